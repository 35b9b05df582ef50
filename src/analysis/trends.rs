//! A time series seen series by series: what sparklines and charts are drawn from.

use std::{collections::HashMap, ops::Range, sync::Arc};

use chrono::NaiveDateTime;

use super::{
    band::{Band, Mark},
    groups::{Groups, Members, lookup},
    order::ordering,
};
use crate::model::{DateRange, Dimension, Facet, Grain, MISSING, Metric, Notice, Rollup, Sort, Table, Total};

/// One period of one series.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub value: f64,
    pub filled: bool,
    pub provisional: bool,
    /// Whether it is only a part of its period.
    pub partial: bool,
    /// What was to be expected, if that has been worked out and can be told.
    pub band: Option<Band>,
}

impl Point {
    /// `None` unless it is unusual.
    pub fn mark(&self) -> Option<Mark> {
        self.band?.mark(self.value)
    }

    /// The place of the one that is furthest outside its band, if any is.
    pub fn most_unusual(points: &[Self]) -> Option<usize> {
        Self::most_unusual_of(points, &[Mark::High, Mark::Low])
    }

    /// The same, among those that have one of `marks`.
    pub fn most_unusual_of(points: &[Self], marks: &[Mark]) -> Option<usize> {
        let severity = |(n, point): (usize, &Self)| {
            let band = point.mark().filter(|mark| marks.contains(mark)).and(point.band)?;
            Some((n, band.severity(point.value)))
        };
        points.iter().enumerate().filter_map(severity).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(n, _)| n)
    }
}

impl From<f64> for Point {
    fn from(value: f64) -> Self {
        Self { value, filled: false, provisional: false, partial: false, band: None }
    }
}

/// One metric of one series, or of all together. It stays the same however the series are sorted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    first_member: Option<usize>,
    metric: usize,
}

/// The band of each period, for some of the series of one [`Trends`].
#[derive(Clone, Debug, Default)]
pub struct Outlook(HashMap<Place, Vec<Option<Band>>>);

impl Outlook {
    pub(super) fn insert(&mut self, place: Place, bands: Vec<Option<Band>>) {
        self.0.insert(place, bands);
    }

    pub fn is_blank(&self) -> bool {
        self.0.values().flatten().all(Option::is_none)
    }
}

/// An index of a table by series. It holds no points: they are read from the table, for the visible series only.
#[derive(Clone, Debug)]
pub struct Trends {
    /// A row for each series, with its figures for the whole range, and the notices that bear on those alone.
    pub summary: Table,
    pub grain: Grain,
    /// Every period from the first to the last.
    pub periods: Vec<NaiveDateTime>,
    /// `None` until the series have been judged.
    pub outlook: Option<Arc<Outlook>>,
    axis: usize,
    slot_of_code: Vec<Option<usize>>,
    members: Vec<u32>,
    /// For each row of the summary, its stretch of `members`.
    spans: Vec<Range<usize>>,
    /// For each metric, all series together, where that is known.
    overall: Vec<Vec<f64>>,
    /// For each metric that is no rate and each period, the rows of all series added up.
    tallies: Vec<Vec<Tally>>,
}

/// A sum, and how many values are in it.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    sum: Total,
    terms: usize,
}

impl Trends {
    /// `None` unless the table is a time series with a metric.
    ///
    /// Users and rates cannot be added over periods or series, so they are taken from `by_series` and `by_period`:
    /// the source's answers to the same query without the period, and with nothing else.
    pub fn new(table: &Table, by_series: Option<&Table>, by_period: Option<&Table>) -> Option<Self> {
        let (axis, grain) = table.axis().filter(|_| !table.metrics.is_empty())?;
        let period_of_code = periods_in_use(&table.dimensions[axis]);
        let first = period_of_code.iter().flatten().min()?;
        let last = period_of_code.iter().flatten().max()?;
        let periods: Vec<_> = grain.periods(*first, grain.next(*last)).collect();
        let slot_of_code = period_of_code.iter().map(|at| periods.binary_search(at.as_ref()?).ok()).collect();

        let columns: Vec<_> = table.series_columns().into_iter().map(|column| &table.dimensions[column]).collect();
        let series = Groups::by(columns.iter().copied(), table.rows());
        let members = series.members();
        let labels = columns.iter().map(|column| column.take(&series.first_rows)).collect();
        let summary = summarised(table, labels, &members, by_series);

        let mut trends = Self {
            summary,
            grain,
            periods,
            outlook: None,
            axis,
            slot_of_code,
            members: members.rows,
            spans: members.spans,
            overall: Vec::new(),
            tallies: Vec::new(),
        };
        trends.tallies = table.metrics.iter().map(|metric| trends.tally(table, metric)).collect();
        trends.overall = (0..table.metrics.len()).map(|metric| trends.combined(table, metric, by_period)).collect();
        trends.sort(&[]);
        Some(trends)
    }

    fn combined(&self, table: &Table, column: usize, by_period: Option<&Table>) -> Vec<f64> {
        let metric = &table.metrics[column];
        let mut sums = vec![Total::default(); self.periods.len()];
        let given = by_period
            .and_then(|other| Some((other.dimensions.first()?, other.metrics.iter().find(|m| m.name == metric.name)?)));
        if let Some((axis, given)) = given {
            let periods = axis.periods();
            for (&code, &value) in axis.codes.iter().zip(&given.values) {
                if let Some(slot) = periods[code as usize].and_then(|at| self.periods.binary_search(&at).ok()) {
                    sums[slot].add(value);
                }
            }
        } else if table.adds_up(metric) {
            sums = self.tallies[column].iter().map(|tally| tally.sum).collect();
        }
        sums.into_iter().map(Total::value).collect()
    }

    fn tally(&self, table: &Table, metric: &Metric) -> Vec<Tally> {
        if metric.rollup == Rollup::Rate {
            return Vec::new();
        }
        let mut tallies = vec![Tally::default(); self.periods.len()];
        for (slot, value) in (0..table.rows()).filter_map(|row| self.placed(table, metric, row)) {
            tallies[slot].sum.add(value);
            tallies[slot].terms += 1;
        }
        tallies
    }

    /// A row's period and value, if it has both.
    fn placed(&self, table: &Table, metric: &Metric, row: usize) -> Option<(usize, f64)> {
        let slot = self.slot_of_code[table.dimensions[self.axis].codes[row] as usize]?;
        Some((slot, metric.values[row])).filter(|(_, value)| !value.is_nan())
    }

    /// For each period, the rows of all series but those in `shown`, added up. `None` for a rate.
    pub fn sum_of_others(&self, table: &Table, shown: Range<usize>, metric: usize) -> Option<Vec<Point>> {
        let mut left = Some(self.tallies[metric].clone()).filter(|tallies| !tallies.is_empty())?;
        let rows = self.spans[shown].iter().flat_map(|span| &self.members[span.clone()]);
        for (slot, value) in rows.filter_map(|&row| self.placed(table, &table.metrics[metric], row as usize)) {
            left[slot].sum.add(-value);
            left[slot].terms -= 1;
        }
        let point = |(point, Tally { sum, terms }): (Point, Tally)| {
            // Subtracting leaves binary dust, which would keep a zero from being one.
            let value = if terms == 0 { MISSING } else { (sum.value() * 1e6).round() / 1e6 + 0.0 };
            Point { value, band: None, ..point }
        };
        Some(self.points(table, None, metric).into_iter().zip(left).map(point).collect())
    }

    /// Orders the series by columns of the summary, and otherwise largest first.
    pub fn sort(&mut self, keys: &[Sort<usize>]) {
        let rows = ordering(&self.summary, keys);
        self.summary.select(&rows);
        self.spans = rows.iter().map(|&row| self.spans[row as usize].clone()).collect();
    }

    /// Orders the series by the first metric that has a figure for each, largest first, and gives that metric.
    /// A sum of daily rates or users is no such figure.
    pub fn rank(&mut self, table: &Table) -> Option<usize> {
        let has_figures = |&n: &usize| {
            let is_blank = |span: &Range<usize>| {
                self.members[span.clone()].iter().all(|&row| table.metrics[n].values[row as usize].is_nan())
            };
            let mut series = self.summary.metrics[n].values.iter().zip(&self.spans);
            table.metrics[n].facet == Facet::Value && series.all(|(figure, span)| !figure.is_nan() || is_blank(span))
        };
        let metric = (0..table.metrics.len()).find(has_figures)?;
        self.sort(&[Sort { field: self.summary.dimensions.len() + metric, descending: true }]);
        Some(metric)
    }

    /// Keeps the index true after the table has been put in the order `rows`.
    pub fn follow(&mut self, rows: &[u32]) {
        let mut moved_to = vec![0; rows.len()];
        (0..).zip(rows).for_each(|(new, &old)| moved_to[old as usize] = new);
        self.members.iter_mut().for_each(|row| *row = moved_to[*row as usize]);
    }

    /// The rows of the table that belong to the first `count` series, in the table's order.
    pub fn rows_of_first(&self, count: usize) -> Vec<u32> {
        let mut rows: Vec<u32> =
            self.spans.iter().take(count).flat_map(|span| &self.members[span.clone()]).copied().collect();
        rows.sort_unstable();
        rows
    }

    /// The rows of the table that belong to one series, each with the place of its period.
    pub(super) fn rows_of(&self, table: &Table, series: usize) -> impl Iterator<Item = (usize, usize)> {
        let codes = &table.dimensions[self.axis].codes;
        let rows = self.members[self.spans[series].clone()].iter().map(|&row| row as usize);
        rows.filter_map(|row| Some((row, self.slot_of_code[codes[row] as usize]?)))
    }

    pub(super) fn place_of(&self, series: Option<usize>, metric: usize) -> Place {
        Place { first_member: series.map(|series| self.spans[series].start), metric }
    }

    /// The bands of one series, or of all together, if it has been judged.
    pub fn bands(&self, series: Option<usize>, metric: usize) -> Option<&[Option<Band>]> {
        Some(self.outlook.as_ref()?.0.get(&self.place_of(series, metric))?)
    }

    /// A point for every period, of one series or of all together. `table` is the one that this indexes.
    pub fn points(&self, table: &Table, series: Option<usize>, metric: usize) -> Vec<Point> {
        let provisional_from = table.notices.iter().find_map(|notice| match notice {
            Notice::Provisional(day) => Some(*day),
            _ => None,
        });
        let partial = table.partial();
        let blank = |&at| {
            let provisional = provisional_from.is_some_and(|day| DateRange::period(self.grain, at).end >= day);
            Point { provisional, partial: partial.contains_period(self.grain, at), ..MISSING.into() }
        };
        let mut points: Vec<Point> = self.periods.iter().map(blank).collect();
        for (point, &band) in points.iter_mut().zip(self.bands(series, metric).unwrap_or_default()) {
            point.band = band.filter(|_| !point.partial);
        }
        let Some(series) = series else {
            points.iter_mut().zip(&self.overall[metric]).for_each(|(point, &value)| point.value = value);
            return points;
        };
        let metric = &table.metrics[metric];
        let mut has_figure = vec![false; points.len()];
        for (row, slot) in self.rows_of(table, series) {
            let (point, value) = (&mut points[slot], metric.values[row]);
            // Only a file can have several rows for one period of a series.
            point.value = match (has_figure[slot], metric.rollup) {
                (false, _) => value,
                (true, Rollup::Sum) => Total::of([point.value, value]),
                (true, _) => MISSING,
            };
            has_figure[slot] |= !value.is_nan();
            point.filled = table.filled[row];
        }
        points
    }
}

/// The period of each label of `axis`, if it is one and a row still has it.
fn periods_in_use(axis: &Dimension) -> Vec<Option<NaiveDateTime>> {
    let periods = axis.periods();
    let mut in_use = vec![None; periods.len()];
    for &code in &axis.codes {
        in_use[code as usize] = periods[code as usize];
    }
    in_use
}

/// A row for each of the `series` of `table`, which `labels` name, with its figures for the whole range.
fn summarised(table: &Table, labels: Vec<Dimension>, series: &Members, by_series: Option<&Table>) -> Table {
    let count = series.spans.len();
    let partners = by_series.map(|other| lookup(&labels, count, &other.dimensions, other.rows()));
    let is_of_sums = |notice: &&Notice| matches!(notice, Notice::SumOfRows(_));
    let mut notices: Vec<Notice> =
        by_series.iter().flat_map(|other| &other.notices).filter(is_of_sums).cloned().collect();
    let mut metrics = Vec::new();
    for metric in &table.metrics {
        let given = by_series.and_then(|other| other.metrics.iter().find(|other| other.name == metric.name));
        let figure = |n: usize| {
            let rows = &series.rows[series.spans[n].clone()];
            let partner = partners.as_ref().and_then(|partners| partners[n]);
            match (given, partner) {
                (Some(given), Some(row)) => given.values[row as usize],
                _ if labels.is_empty() && !metric.total.is_nan() => metric.total,
                _ if metric.rollup == Rollup::Sum || rows.len() == 1 => {
                    Total::of(rows.iter().map(|&row| metric.values[row as usize]))
                }
                _ => MISSING,
            }
        };
        let label = given.unwrap_or(metric).label.clone();
        let mut whole = Metric { label, ..metric.with_values((0..count).map(figure).collect()) };
        if labels.is_empty() && given.is_none() && metric.sums_people() {
            notices.push(whole.label_as_sum());
        }
        metrics.push(whole);
    }
    Table { currency: table.currency.clone(), notices, ..Table::new(labels, metrics, count) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{csv, table};

    const DAYS: &str =
        "date,city,views,users\n2025-03-01,Oslo,1,1\n2025-03-03,Oslo,2,1\n2025-03-01,Lima,5,2\n2025-03-02,Lima,1,1";

    #[test]
    fn users_are_never_added_over_days() {
        let summary = |given: Option<&Table>| csv(&Trends::new(&table(DAYS), given, None).unwrap().summary);
        assert_eq!(summary(None), "city,views,users\nLima,6,\nOslo,3,\n");
        assert_eq!(summary(Some(&table("city,users\nOslo,1\nLima,2"))), "city,views,users\nLima,6,2\nOslo,3,1\n");
    }

    #[test]
    fn a_period_with_no_row_is_a_gap() {
        let table = table(DAYS);
        let points = Trends::new(&table, None, None).unwrap().points(&table, Some(1), 0);
        assert_eq!(points.iter().map(|point| point.value.to_string()).collect::<Vec<_>>(), ["1", "NaN", "2"]);
    }

    #[test]
    fn three_rows_of_one_period_have_a_sum_but_no_rate() {
        let table = table("date,views,rate\n2025-03-01,1,0.1\n2025-03-01,2,0.2\n2025-03-01,3,0.9");
        let trends = Trends::new(&table, None, None).unwrap();
        assert_eq!(trends.points(&table, Some(0), 0)[0].value, 6.0);
        assert!(trends.points(&table, Some(0), 1)[0].value.is_nan());
    }
}
