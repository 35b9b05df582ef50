//! Results, stored by column, so that a million rows sort and scroll with no `String` for each cell.

use std::sync::Arc;

use chrono::{Month, NaiveDateTime, Weekday};
use serde::{Deserialize, Serialize};

use super::{
    Better, DatePart, Facet, Field, Grain, Labels, MISSING, Notice, PartialPeriod, PartialRows, Role, Rollup, Sort,
    TimeField, Unit,
};

/// Google's label for the rows that it has folded into one.
pub const OTHER: &str = "(other)";

/// A column of text. Periods are text too, spelled by [`Grain::label`], so that `(other)` can stand among them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Dimension {
    /// The heading in exports.
    pub name: String,
    /// The heading on screen.
    pub label: String,
    pub time: Option<TimeField>,
    /// May hold values that no row uses.
    pub labels: Arc<Labels>,
    pub codes: Vec<u32>,
}

impl Dimension {
    pub fn text(name: &str) -> Self {
        Self { name: name.to_owned(), label: name.to_owned(), ..Self::default() }
    }

    pub fn labelled(name: &str, label: &str) -> Self {
        Self { label: label.to_owned(), ..Self::text(name) }
    }

    pub fn of(field: &Field) -> Self {
        Self { label: field.label.clone(), time: field.time(), ..Self::text(&field.id) }
    }

    pub fn get(&self, row: usize) -> &str {
        self.labels.get(self.codes[row])
    }

    pub fn intern(&mut self, label: &str) -> u32 {
        self.labels.code(label).unwrap_or_else(|| Arc::make_mut(&mut self.labels).intern(label))
    }

    pub fn push(&mut self, label: &str) {
        let code = self.intern(label);
        self.codes.push(code);
    }

    pub fn grain(&self) -> Option<Grain> {
        self.time?.grain()
    }

    /// For each code, the period that its label spells.
    pub fn periods(&self) -> Vec<Option<NaiveDateTime>> {
        self.labels.iter().map(|label| self.grain()?.parse(label)).collect()
    }

    /// For each code, the place of its label: on the calendar for weekdays and months, and otherwise in natural order.
    pub fn ranks(&self) -> Vec<u32> {
        let mut ranks = self.labels.ranks();
        if let Some(places) = self.places_on_calendar() {
            let mut codes: Vec<usize> = (0..ranks.len()).collect();
            codes.sort_by_key(|&code| (places[code], ranks[code]));
            for (rank, code) in (0..).zip(codes) {
                ranks[code] = rank;
            }
        }
        ranks
    }

    /// For each code, if its labels are the names of weekdays or of months. `(other)` and the like come last.
    fn places_on_calendar(&self) -> Option<Vec<u32>> {
        let weekday = |label: &str| label.parse::<Weekday>().ok().map(|day| day.num_days_from_monday());
        let month = |label: &str| label.parse::<Month>().ok().map(|month| month.number_from_month());
        let places = |place: &dyn Fn(&str) -> Option<u32>| {
            let place = |label: &str| place(label).or(label.starts_with('(').then_some(u32::MAX));
            self.labels.iter().map(place).collect::<Option<Vec<u32>>>()
        };
        places(&weekday).or_else(|| places(&month)).filter(|places| places.iter().any(|&place| place != u32::MAX))
    }

    /// Whether its values are hours, weekdays, months or the like, which read best in their own order.
    pub fn is_calendar_part(&self) -> bool {
        match self.time {
            Some(TimeField::Period(_) | TimeField::Part(DatePart::Minute)) => false,
            Some(TimeField::Part(_)) => true,
            None => self.places_on_calendar().is_some(),
        }
    }

    /// Replaces each label. Labels that become equal are merged.
    pub fn relabel<S: AsRef<str>>(&mut self, mut change: impl FnMut(&str) -> S) {
        let mut labels = Labels::default();
        let codes: Vec<u32> = self.labels.iter().map(|label| labels.intern(change(label).as_ref())).collect();
        self.codes.iter_mut().for_each(|code| *code = codes[*code as usize]);
        self.labels = Arc::new(labels);
    }

    /// Turns Google's spelling of periods into gander's.
    pub fn respell_periods(&mut self) {
        if let Some(grain) = self.grain() {
            self.relabel(|label| grain.parse(label).map_or_else(|| label.to_owned(), |at| grain.label(at)));
        }
    }

    pub fn append(&mut self, other: &Self) {
        let codes: Vec<u32> = other.labels.iter().map(|label| self.intern(label)).collect();
        self.codes.extend(other.codes.iter().map(|&code| codes[code as usize]));
    }

    /// The column with only `rows`, in that order.
    pub fn take(&self, rows: &[u32]) -> Self {
        let (name, label, labels) = (self.name.clone(), self.label.clone(), self.labels.clone());
        Self { name, label, time: self.time, labels, codes: gather(&self.codes, rows) }
    }
}

/// A column of numbers. Whole numbers are exact up to 2⁵³.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Metric {
    /// The heading in exports.
    pub name: String,
    /// The heading on screen.
    pub label: String,
    pub unit: Unit,
    pub rollup: Rollup,
    pub facet: Facet,
    pub values: Vec<f64>,
    /// The source's own figure for all rows together.
    pub total: f64,
    /// Whether `total` adds up rows of a [`Rollup::Distinct`] metric, for want of anything better.
    pub total_is_sum: bool,
    /// Set from the field for each answer, so no cached reply holds it.
    #[serde(skip)]
    pub better: Better,
}

impl Metric {
    pub fn new(name: &str, unit: Unit, rollup: Rollup) -> Self {
        Self {
            name: name.to_owned(),
            label: name.to_owned(),
            unit,
            rollup,
            facet: Facet::Value,
            values: Vec::new(),
            total: MISSING,
            total_is_sum: false,
            better: Better::Neither,
        }
    }

    /// Whether its total counts again whoever is in several rows.
    pub fn sums_people(&self) -> bool {
        self.total_is_sum && self.rollup == Rollup::Distinct && self.facet == Facet::Value
    }

    /// Says in its heading that its figures only add up rows of users or sessions, and gives the notice for that.
    #[must_use]
    pub fn label_as_sum(&mut self) -> Notice {
        self.label += " (sum of rows)";
        Notice::SumOfRows(self.name.clone())
    }

    pub fn of(field: &Field) -> Self {
        let (unit, rollup) = match field.role {
            Role::Metric(unit, rollup) => (unit, rollup),
            Role::Text | Role::Time(_) => (Unit::Decimal, Rollup::Rate),
        };
        Self { label: field.label.clone(), better: field.better, ..Self::new(&field.id, unit, rollup) }
    }

    /// The same column with other cells.
    pub fn with_values(&self, values: Vec<f64>) -> Self {
        Self { name: self.name.clone(), label: self.label.clone(), values, ..*self }
    }

    /// One of its values, for the screen.
    pub fn show(&self, value: f64, currency: Option<&str>) -> String {
        match self.facet {
            Facet::Delta => self.unit.show_difference(value, currency),
            Facet::Value | Facet::Previous | Facet::Change => self.unit.show(value, currency),
        }
    }

    /// Whether a row, or with `None` the total, is a change for the better, if it is a change either way.
    pub fn is_good_news(&self, row: Option<usize>) -> Option<bool> {
        let value = row.map_or(self.total, |row| self.values[row]);
        self.better.welcomes(value).filter(|_| self.facet == Facet::Delta || self.unit == Unit::Change)
    }

    /// The value of a row that the source did not return, given whether that proves there was nothing.
    pub fn absent(&self, proven: bool) -> f64 {
        if proven && self.rollup != Rollup::Rate { 0.0 } else { MISSING }
    }
}

/// One cell, borrowed from a table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    Text(&'a str),
    Number(f64),
}

/// Rows of dimensions and then metrics, with what there is to know about them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Table {
    pub dimensions: Vec<Dimension>,
    pub metrics: Vec<Metric>,
    /// For each row, whether gander made it up to close a gap.
    pub filled: Vec<bool>,
    /// The currency of every [`Unit::Money`] column, if they share a known one.
    pub currency: Option<String>,
    pub notices: Vec<Notice>,
    /// How many of the last dimensions an export puts after the metrics.
    #[serde(skip)]
    pub trailing: usize,
}

fn gather<T: Copy>(cells: &[T], rows: &[u32]) -> Vec<T> {
    rows.iter().map(|&row| cells[row as usize]).collect()
}

impl Table {
    /// A table of columns that each have `rows` cells, none of them filled in.
    pub fn new(dimensions: Vec<Dimension>, metrics: Vec<Metric>, rows: usize) -> Self {
        Self { dimensions, metrics, filled: vec![false; rows], ..Self::default() }
    }

    /// A listing. Each row has a cell for every name.
    pub fn of_text<R, S>(names: &[impl AsRef<str>], rows: impl IntoIterator<Item = R>) -> Self
    where
        R: IntoIterator<Item = S>,
        S: AsRef<str>,
    {
        let mut table = Self::new(names.iter().map(|name| Dimension::text(name.as_ref())).collect(), Vec::new(), 0);
        for row in rows {
            table.dimensions.iter_mut().zip(row).for_each(|(column, cell)| column.push(cell.as_ref()));
            table.filled.push(false);
        }
        table
    }

    pub fn rows(&self) -> usize {
        self.filled.len()
    }

    pub fn columns(&self) -> usize {
        self.dimensions.len() + self.metrics.len()
    }

    /// The export headings, dimensions first.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.dimensions.iter().map(|c| c.name.as_str()).chain(self.metrics.iter().map(|c| c.name.as_str()))
    }

    /// Its columns, in the order in which an export has them.
    pub fn export_order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.columns()).collect();
        order[self.dimensions.len() - self.trailing..].rotate_left(self.trailing);
        order
    }

    /// The heading of `column` in exports.
    pub fn name(&self, column: usize) -> &str {
        self.metric_at(column).map_or_else(|| &self.dimensions[column].name, |metric| &metric.name)
    }

    /// The metric at `column`, which counts dimensions too.
    pub fn metric_at(&self, column: usize) -> Option<&Metric> {
        self.metrics.get(column.checked_sub(self.dimensions.len())?)
    }

    /// The heading of `column` on screen.
    pub fn label(&self, column: usize) -> &str {
        self.metric_at(column).map_or_else(|| &self.dimensions[column].label, |metric| &metric.label)
    }

    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        match self.metric_at(column) {
            Some(metric) => Cell::Number(metric.values[row]),
            None => Cell::Text(self.dimensions[column].get(row)),
        }
    }

    /// The cell as the screen shows it.
    pub fn show(&self, row: usize, column: usize) -> String {
        match self.metric_at(column) {
            Some(metric) => metric.show(metric.values[row], self.currency.as_deref()),
            None => self.dimensions[column].get(row).to_owned(),
        }
    }

    /// Whether a cell is a change that has no percentage, because there was nothing before.
    pub fn is_new(&self, row: usize, column: usize) -> bool {
        let value = |back: usize| self.metric_at(column.checked_sub(back)?).map(|metric| metric.values[row]);
        self.metric_at(column).is_some_and(|metric| metric.facet == Facet::Change && metric.values[row].is_nan())
            && value(1) == Some(0.0)
            && value(2).is_some_and(|now| now > 0.0)
    }

    pub fn is_sampled(&self) -> bool {
        self.notices.iter().any(|notice| matches!(notice, Notice::Sampled(_)))
    }

    pub fn has_totals(&self) -> bool {
        self.metrics.iter().any(|metric| !metric.total.is_nan())
    }

    /// Whether adding up rows of `metric` gives the figure for all of them together.
    pub fn adds_up(&self, metric: &Metric) -> bool {
        let overlaps = self.notices.iter().any(|notice| matches!(notice, Notice::Overlapping(_)));
        metric.rollup == Rollup::Sum && !metric.total.is_nan() && !overlaps
    }

    /// Leaves the totals out, where they would not be those of the rows.
    pub fn drop_totals(&mut self) {
        for metric in &mut self.metrics {
            metric.total = MISSING;
        }
    }

    /// The cell of the totals row. A total that only adds up rows of users or sessions says so.
    pub fn show_total(&self, column: usize) -> String {
        let is_first = || self.dimensions[..column].iter().all(|earlier| self.is_redundant(earlier));
        match self.metric_at(column) {
            Some(metric) if metric.total.is_nan() => String::new(),
            Some(metric) => {
                let figure = metric.show(metric.total, self.currency.as_deref());
                if metric.total_is_sum { format!("sum of rows {figure}") } else { figure }
            }
            None if !self.is_redundant(&self.dimensions[column]) && is_first() => "Total".into(),
            None => String::new(),
        }
    }

    /// The cell as an export holds it.
    pub fn raw(&self, row: usize, column: usize) -> String {
        let mut out = String::new();
        match self.cell(row, column) {
            Cell::Text(text) => out.push_str(text),
            Cell::Number(value) => super::plain(value, &mut out),
        }
        out
    }

    /// The finest calendar dimension, which makes the table a time series.
    pub fn axis(&self) -> Option<(usize, Grain)> {
        self.dimensions
            .iter()
            .enumerate()
            .filter_map(|(n, column)| Some((n, column.grain()?)))
            .min_by_key(|axis| axis.1)
    }

    /// Whether the dimension at `column` is the axis, or follows from it.
    pub fn follows_axis(&self, column: usize) -> bool {
        self.axis().zip(self.dimensions[column].time).is_some_and(|((_, grain), time)| time.follows(grain))
    }

    /// The dimensions that tell one series from another.
    pub fn series_columns(&self) -> Vec<usize> {
        (0..self.dimensions.len()).filter(|&column| !self.follows_axis(column)).collect()
    }

    /// The time dimensions, in the order of their columns.
    pub fn times(&self) -> Vec<TimeField> {
        self.dimensions.iter().filter_map(|column| column.time).collect()
    }

    /// The periods of which the table holds only a part.
    pub fn partial(&self) -> PartialRows<'_> {
        let named = self.notices.iter().find_map(|notice| match notice {
            Notice::Partial(periods) => Some(PartialRows(periods)),
            _ => None,
        });
        named.unwrap_or_default()
    }

    /// Whether `row` is about a period of which the table holds only a part.
    pub fn is_partial(&self, row: usize) -> bool {
        self.partial().contains(self.dimensions.iter().filter_map(|column| Some((column.time?, column.get(row)))))
    }

    /// Whether a column says which target of a `~all` query a row is from, and the other columns say it well enough.
    pub fn is_redundant(&self, column: &Dimension) -> bool {
        // The segments of a split come before them.
        let mut leading = self.dimensions.iter().take(2);
        let names_targets = leading.any(|column| column.name == "account_id") && !self.metrics.is_empty();
        let values = |name: &str| self.dimensions.iter().find(|own| own.name == name).map_or(0, |own| own.labels.len());
        names_targets
            && match column.name.as_str() {
                "account_id" | "account" => true,
                "property_id" => values("property_id") == values("property"),
                "property" => values("property_id") == 1 && values("profile") > 0,
                "profile_id" => values("property_id") > 1 || values("profile_id") == values("profile"),
                _ => false,
            }
    }

    /// The values that name a row, with the mark of a partial period.
    pub fn row_name(&self, row: usize) -> String {
        let columns = self.dimensions.iter().filter(|column| !self.is_redundant(column));
        let mut name = columns.map(|column| column.get(row)).collect::<Vec<_>>().join(" · ");
        if self.is_partial(row) {
            name.push(PartialPeriod::MARK);
        }
        name
    }

    /// The columns that `keys` name, where the table has them.
    pub fn sort_keys(&self, keys: &[Sort]) -> Vec<Sort<usize>> {
        let column = |key: &Sort| self.names().position(|name| name == key.field);
        keys.iter().filter_map(|key| Some(Sort { field: column(key)?, descending: key.descending })).collect()
    }

    /// Adds a notice, unless it is there already. Of two about cache age or quota, the worse one stays.
    /// Two bills become one.
    pub fn note(&mut self, notice: Notice) {
        for own in &mut self.notices {
            match (own, &notice) {
                (Notice::Cached { at, expired }, Notice::Cached { at: other_at, expired: other_expired }) => {
                    (*at, *expired) = ((*at).min(*other_at), *expired || *other_expired);
                }
                (Notice::Quota(own), Notice::Quota(other)) => *own = own.and(*other),
                (Notice::Billed(own), Notice::Billed(other)) => own.absorb(other),
                (Notice::Provisional(own), Notice::Provisional(other)) => *own = (*own).min(*other),
                (Notice::Unprocessed(own), Notice::Unprocessed(other)) => *own = (*own).min(*other),
                (Notice::Partial(own), Notice::Partial(other)) => {
                    own.extend(other);
                    own.sort_by_key(|period| period.start);
                    own.dedup_by_key(|period| period.start);
                }
                (own, notice) if own == notice => {}
                _ => continue,
            }
            return;
        }
        self.notices.push(notice);
    }

    /// Says so, if Google has folded some of its rows into one.
    pub fn note_other_row(&mut self) {
        if self.dimensions.iter().any(|column| column.labels.code(OTHER).is_some()) {
            self.note(Notice::OtherRow);
        }
    }

    pub fn note_all(&mut self, notices: impl IntoIterator<Item = Notice>) {
        notices.into_iter().for_each(|notice| self.note(notice));
    }

    /// Adds the rows and notices of a table with the same columns. Totals are left as they are.
    pub fn append(&mut self, other: &Self) {
        self.dimensions.iter_mut().zip(&other.dimensions).for_each(|(own, other)| own.append(other));
        self.metrics.iter_mut().zip(&other.metrics).for_each(|(own, other)| own.values.extend(&other.values));
        self.filled.extend(&other.filled);
        self.note_all(other.notices.iter().cloned());
    }

    /// Keeps only `rows`, in that order. One column at a time, so memory does not double.
    pub fn select(&mut self, rows: &[u32]) {
        self.dimensions.iter_mut().for_each(|column| column.codes = gather(&column.codes, rows));
        self.metrics.iter_mut().for_each(|column| column.values = gather(&column.values, rows));
        self.filled = gather(&self.filled, rows);
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&Self, usize) -> bool) {
        let rows: Vec<u32> = (0..self.rows() as u32).filter(|&row| keep(self, row as usize)).collect();
        if rows.len() < self.rows() {
            self.select(&rows);
        }
    }

    /// Keeps the first `limit` rows, and says so if there were more.
    pub fn cut(&mut self, limit: usize) {
        if self.rows() > limit {
            self.note(Notice::CutShort { shown: limit, total: self.rows() });
            self.retain(|_, row| row < limit);
        }
    }

    /// Keeps the columns that `keep` accepts, by their index among all columns.
    pub fn retain_columns(&mut self, keep: impl Fn(usize) -> bool) {
        let mut columns = 0..;
        self.dimensions.retain(|_| columns.next().is_some_and(&keep));
        self.metrics.retain(|_| columns.next().is_some_and(&keep));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_several_time_zones_the_earliest_provisional_day_is_told() {
        let from = |day| Notice::Provisional(chrono::NaiveDate::from_ymd_opt(2025, 3, day).unwrap());
        let mut table = Table::default();
        table.note_all([from(9), from(8), from(9)]);
        assert_eq!(table.notices, [from(8)]);
    }
}
