//! The lines of a chart. What does not get a line of its own is added up as one, or else counted.

use std::ops::Range;

use super::{positions::Positions, scale::Scale};
use crate::{
    analysis::{
        band::Band,
        pivot::{Across, Crossing},
        trends::{Point, Trends},
    },
    model::{Facet, Rollup, Table, Total, Unit},
    system::text::{count, grouped},
};

/// How many series share a chart when there are many.
const SERIES_AT_ONCE: usize = 5;
/// Up to this many all get a line, so that no weekday is left out.
const FEW_SERIES: usize = 7;
/// The most rows of hours or the like that a line runs through.
const MOST_POSITIONS: usize = 400;
/// The most columns of a pivot that are added up for each frame.
const MOST_SUMMED: usize = 200;

/// What a chart is chiefly about.
#[derive(Clone, Copy, Debug, Default)]
pub struct Focus {
    pub series: usize,
    /// Among the table's metric columns.
    pub metric: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Its place among the series that are drawn, which gives its colour and its letter.
    Series(usize),
    /// The first trace's earlier period.
    Previous,
    Others,
}

#[derive(Clone, Debug)]
pub struct Trace {
    pub name: String,
    /// One for each position.
    pub points: Vec<Point>,
    pub role: Role,
}

#[derive(Clone, Debug)]
pub struct Plot {
    /// What is measured. Empty if the only trace's name says it.
    pub title: String,
    pub positions: Positions,
    /// The one in focus comes first.
    pub traces: Vec<Trace>,
    /// How many series are in no trace.
    left_out: usize,
    unit: Unit,
    currency: Option<String>,
}

/// The series that are drawn together with `focused`, of `count`.
fn page_of(focused: usize, count: usize) -> Range<usize> {
    let first = focused / SERIES_AT_ONCE * SERIES_AT_ONCE;
    if count <= FEW_SERIES { 0..count } else { first..count.min(first + SERIES_AT_ONCE) }
}

impl Plot {
    fn empty(table: &Table, metric: usize, title: String, positions: Positions) -> Self {
        let unit = table.metrics[metric].unit;
        Self { title, positions, traces: Vec::new(), left_out: 0, unit, currency: table.currency.clone() }
    }

    /// One series, and its earlier period if it has one. `trends` indexes `table`.
    pub fn alone(table: &Table, trends: &Trends, Focus { series, metric }: Focus) -> Self {
        let label = table.metrics[metric].label.clone();
        let (title, name) = match trends.summary.dimensions.is_empty() {
            true => (String::new(), label),
            false => (label, trends.summary.row_name(series)),
        };
        let mut plot = Self::empty(table, metric, title, Positions::of(trends));
        plot.traces.push(Trace { name, points: trends.points(table, Some(series), metric), role: Role::Series(0) });
        if table.metrics.get(metric + 1).is_some_and(|next| next.facet == Facet::Previous) {
            let points = trends.points(table, Some(series), metric + 1);
            plot.traces.push(Trace { name: "previous".into(), points, role: Role::Previous });
        }
        plot
    }

    /// Like [`Self::alone`], with its neighbours and then all the rest.
    pub fn among_others(table: &Table, trends: &Trends, focus: Focus) -> Self {
        let mut plot = Self::alone(table, trends, focus);
        let page = page_of(focus.series, trends.summary.rows());
        plot.traces[0].role = Role::Series(focus.series - page.start);
        if let [own, previous] = &mut plot.traces[..]
            && page.len() > 1
        {
            previous.name = format!("{}, previous", own.name);
        }
        for (place, series) in page.clone().enumerate().filter(|&(_, series)| series != focus.series) {
            let points = trends.points(table, Some(series), focus.metric);
            plot.traces.push(Trace { name: trends.summary.row_name(series), points, role: Role::Series(place) });
        }
        plot.left_out = trends.summary.rows() - page.len();
        if plot.left_out > 0
            && let Some(points) = trends.sum_of_others(table, page, focus.metric)
        {
            plot.add_others(points);
        }
        plot
    }

    /// A line for each head of a pivot, through its periods or else through its rows. `None` if the rows are in
    /// no order that a line could follow.
    pub fn of_pivot(table: &Table, across: &Across, trends: Option<&Trends>, focus: Focus) -> Option<Self> {
        let Crossing { head: focused, metric } = across.crossing(focus.metric);
        let mut title = across.metrics[metric].clone();
        if let Some(summary) = trends.map(|trends| &trends.summary).filter(|summary| summary.rows() > 1) {
            title += &format!(", {} ({} of {})", summary.row_name(focus.series), focus.series + 1, summary.rows());
        }
        let rows = if trends.is_some() { Vec::new() } else { rows_in_calendar_order(table)? };
        let labels = || Positions::Labels(rows.iter().map(|&row| table.row_name(row)).collect());
        let points = |column: usize| match trends {
            Some(trends) => trends.points(table, Some(focus.series), column),
            None => rows.iter().map(|&row| Point::from(table.metrics[column].values[row])).collect(),
        };

        let mut plot = Self::empty(table, focus.metric, title, trends.map_or_else(labels, Positions::of));
        let column = |head| across.column(Crossing { head, metric });
        let drawn = heads_to_draw(table, across, Crossing { head: focused, metric });
        for (place, &head) in drawn.iter().enumerate() {
            let trace =
                Trace { name: across.heads[head].clone(), points: points(column(head)), role: Role::Series(place) };
            plot.traces.insert(if head == focused { 0 } else { place }, trace);
        }
        let others = (0..across.heads.len()).filter(|head| !drawn.contains(head));
        plot.left_out = others.clone().count();
        if (1..=MOST_SUMMED).contains(&plot.left_out) && table.metrics[focus.metric].rollup != Rollup::Rate {
            let others: Vec<Vec<Point>> = others.map(|head| points(column(head))).collect();
            let sum = |n: usize| Point {
                value: Total::of(others.iter().map(|own| own[n].value)),
                filled: false,
                band: None,
                ..others[0][n]
            };
            plot.add_others((0..=plot.positions.last()).map(sum).collect());
        }
        Some(plot)
    }

    /// Gives all that was left out one line.
    fn add_others(&mut self, points: Vec<Point>) {
        let name = format!("sum of {}", count(std::mem::take(&mut self.left_out), "other"));
        self.traces.push(Trace { name, points, role: Role::Others });
    }

    /// The letter that tells a trace from the others without colour, if there are others.
    pub fn letter(&self, trace: &Trace) -> Option<char> {
        let has_company = self.traces.iter().filter(|trace| trace.role != Role::Previous).count() > 1;
        match trace.role {
            Role::Series(place) if has_company => ('A'..='Z').nth(place),
            Role::Others => Some('+'),
            Role::Series(_) | Role::Previous => None,
        }
    }

    /// Where each trace's letter stands, `times` along it, and never where another's does.
    pub fn letter_places(&self, times: usize) -> impl Iterator<Item = (&Trace, usize, char)> {
        let places = times * self.traces.len();
        (0..places).filter_map(move |place| {
            let trace = &self.traces[place % self.traces.len()];
            let position = (2 * place + 1) * trace.points.len() / (2 * places);
            Some((trace, position, self.letter(trace).filter(|_| !trace.points[position].value.is_nan())?))
        })
    }

    /// The traces as a legend lists them.
    pub fn in_order(&self) -> Vec<&Trace> {
        let mut traces: Vec<&Trace> = self.traces.iter().collect();
        traces.sort_by_key(|trace| if let Role::Series(place) = trace.role { place } else { usize::MAX });
        traces
    }

    /// Says what is not drawn.
    pub fn omission(&self) -> Option<String> {
        (self.left_out > 0).then(|| format!("{} more not drawn", grouped(self.left_out)))
    }

    /// The axis of values, on `lines` beside that of zero, with ticks at least `closest` lines apart.
    pub fn scale(&self, lines: usize, closest: usize) -> Scale {
        let values = self.traces.iter().flat_map(|trace| &trace.points).map(|point| point.value);
        Scale::fit(values, self.unit, lines, closest)
    }

    pub fn show(&self, value: f64) -> String {
        self.unit.show_or_missing(value, self.currency.as_deref())
    }

    /// `expected 150 (110 to 200)`, if that is known.
    pub fn expectation(&self, point: Point) -> Option<String> {
        let Band { expected, low, high } = point.band?;
        let edges =
            if self.unit == Unit::Count { [low.ceil(), high.floor()] } else { [(low * 1e9).round() / 1e9, high] };
        let [low, high] = edges.map(|value| self.show(value));
        let expected = self.show(if self.unit == Unit::Count && expected > 1.0 { expected.round() } else { expected });
        Some(format!("expected {expected} ({low} to {high})"))
    }

    /// The first trace's most unusual period, in words.
    pub fn most_unusual(&self) -> Option<String> {
        let points = &self.traces.first()?.points;
        let position = Point::most_unusual(points)?;
        let (point, when) = (points[position], self.positions.short_name(position));
        Some(format!("{} {when}: {}, {}", point.mark()?.symbol(), self.show(point.value), self.expectation(point)?))
    }

    /// A round value, without decimals that are all 0.
    pub fn show_round(&self, value: f64) -> String {
        let shown = self.show(value);
        let Some((whole, rest)) = shown.split_once('.') else { return shown };
        let after = rest.trim_start_matches('0');
        if after.starts_with(|c: char| c.is_ascii_digit()) { shown } else { format!("{whole}{after}") }
    }
}

/// The largest heads and the one in focus. Those of the calendar, and rates, are taken in their own order.
fn heads_to_draw(table: &Table, across: &Across, focus: Crossing) -> Vec<usize> {
    let metric = |head| &table.metrics[across.column(Crossing { head, ..focus })];
    let mut heads: Vec<usize> = (0..across.heads.len()).collect();
    if heads.len() <= FEW_SERIES || across.follows_calendar || metric(0).rollup == Rollup::Rate {
        return page_of(focus.head, heads.len()).collect();
    }
    let size = |&head: &usize| metric(head).values.iter().filter(|value| !value.is_nan()).sum::<f64>();
    let sizes: Vec<f64> = heads.iter().map(size).collect();
    heads.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
    heads.truncate(SERIES_AT_ONCE);
    if !heads.contains(&focus.head) {
        heads.push(focus.head);
    }
    heads
}

/// `None` unless the rows are told apart by one part of the calendar, such as the hour.
fn rows_in_calendar_order(table: &Table) -> Option<Vec<usize>> {
    let [column] = &table.dimensions[..] else { return None };
    if !column.is_calendar_part() || !(2..=MOST_POSITIONS).contains(&table.rows()) {
        return None;
    }
    let ranks = column.ranks();
    let mut rows: Vec<usize> = (0..table.rows()).collect();
    rows.sort_by_key(|&row| ranks[column.codes[row] as usize]);
    Some(rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::table;

    /// Nine cities. The last has a spike on the second day, and on the third only the first is known.
    fn plot(metric: &str, series: usize) -> Plot {
        let mut text = format!("date,city,{metric}\n2025-03-03,c1,1");
        for n in 1..=9 {
            text += &format!("\n2025-03-01,c{n},{}\n2025-03-02,c{n},{}", 100 - 10 * n, if n == 9 { 7 } else { 0 });
        }
        let table = table(&text);
        let mut trends = Trends::new(&table, None, None).unwrap();
        trends.sort(&[crate::model::Sort { field: 0, descending: false }]);
        Plot::among_others(&table, &trends, Focus { series, metric: 0 })
    }

    #[test]
    fn the_rest_is_one_line_with_no_zero_where_nothing_is_known() {
        let plot = plot("views", 1);
        let names: Vec<&str> = plot.traces.iter().map(|trace| trace.name.as_str()).collect();
        assert_eq!(names, ["c2", "c1", "c3", "c4", "c5", "sum of 4 others"]);
        let others: Vec<String> = plot.traces[5].points.iter().map(|point| plot.show(point.value)).collect();
        assert_eq!(others, ["100", "7", "missing"]);
        assert_eq!(String::from_iter(plot.traces.iter().filter_map(|trace| plot.letter(trace))), "BACDE+");
        assert_eq!(plot.omission(), None);
    }

    #[test]
    fn rates_are_counted_and_never_added_up() {
        let plot = plot("rate", 8);
        assert_eq!((plot.traces.len(), plot.omission().unwrap().as_str()), (4, "5 more not drawn"));
        assert_eq!([0.2, 0.025].map(|value| plot.show_round(value)), ["20%", "2.5%"]);
    }
}
