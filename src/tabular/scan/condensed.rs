//! From a finished tally to a typed table, unless the rows have contradicted what the file's ends suggested.

use std::slice;

use super::{figures::Seen, tally::Tally};
use crate::{
    error::{Error, Result},
    model::{Labels, MISSING, Metric, Notice, OTHER, Rollup, Table, Total},
    tabular::{
        conventions::Conventions,
        delimited,
        grid::{Column, Grid},
        numbers::{Evidence, Numeral},
        totals::MOST_SEARCHED_LABELS,
        typing::{self, Rules, Typed},
        words::{self, Caption, Class},
    },
};

/// A table in which one row stands for many of the file's.
pub struct Condensed {
    /// The wanted columns.
    pub typed: Typed,
    /// For each row, how many it stands for.
    pub weights: Vec<f64>,
    /// The file's first and last rows, with every column.
    pub ends: Typed,
    /// Every period of the file, if `typed` has no column of them.
    pub periods: Vec<Typed>,
}

pub struct Scanned<'a> {
    pub tally: Tally,
    /// The file's first and last rows.
    pub ends: Grid,
    pub rules: Rules<'a>,
}

impl Scanned<'_> {
    pub fn condensed(self) -> Result<Condensed> {
        self.check_for_subtotals()?;
        self.check_decimal_mark()?;
        let names = typing::column_names(&self.ends);
        let sums = &self.tally.sums;
        let mut order = Vec::from_iter(0..sums.groups.len());
        order.sort_unstable_by_key(|&group| sums.groups[group].first_line);

        let mut keys = Grid::new(&Vec::from_iter(self.tally.keys.iter().map(|&column| names[column].as_str())));
        keys.lines = order.iter().map(|&group| sums.groups[group].first_line.try_into().unwrap_or(u32::MAX)).collect();
        for (n, labels) in sums.labels.iter().enumerate() {
            keys.columns[n] =
                Column { labels: labels.clone(), codes: order.iter().map(|&group| sums.codes(group)[n]).collect() };
        }
        let mut typed = self.dimensions(keys)?;
        let axes = self.tally.watched.iter().filter(|watched| watched.is_axis);
        let periods = axes
            .map(|axis| self.dimensions(each_once(&names[axis.column], &axis.labels)))
            .collect::<Result<Vec<_>>>()?;

        let mut ends = typing::table(self.ends.clone(), self.rules)?;
        agree_on_time(&mut typed.table, &mut ends.table, &periods);
        for (n, figures) in self.tally.figures.iter().enumerate() {
            let name = &names[figures.column];
            let metric = ends.table.metrics.iter().find(|metric| metric.name == *name);
            let metric = metric.ok_or_else(|| Error::input(format!("`{name}` has text in its last rows")))?;
            typed.table.metrics.push(self.metric(metric, n, &order)?);
        }
        let weights = Vec::from_iter(order.iter().map(|&group| sums.groups[group].rows as f64));
        self.qualify(&mut typed.table, &ends.table, &periods, Total::of(weights.iter().copied()));
        typed.guessed.clone_from(&ends.guessed);
        Ok(Condensed { typed, weights, ends, periods })
    }

    /// Types columns of labels, as the whole file would have them.
    fn dimensions(&self, mut grid: Grid) -> Result<Typed> {
        grid.range = self.ends.range;
        (0..grid.header.len())
            .for_each(|column| delimited::clean(&mut grid, column, |_| self.tally.has_quoted_padding));
        let reading = &self.rules.reading.with_dimensions(&grid.header);
        let order = Conventions::settle(slice::from_ref(&grid), reading, false)?.order;
        typing::table(
            grid,
            Rules { conventions: Conventions { order, ..self.rules.conventions }, reading, ..self.rules },
        )
    }

    /// The sums of the `n`th wanted metric. `of_ends` is that metric in the file's first and last rows.
    fn metric(&self, of_ends: &Metric, n: usize, order: &[usize]) -> Result<Metric> {
        let (sums, name) = (&self.tally.sums, &of_ends.name);
        let value = |&group: &usize| {
            let is_merged_rate = of_ends.rollup == Rollup::Rate && sums.groups[group].rows > 1;
            if is_merged_rate { MISSING } else { sums.totals(group)[n].value() }
        };
        let metric = of_ends.with_values(order.iter().map(value).collect());
        if metric.rollup == Rollup::Rate {
            return Ok(metric);
        }
        let adds_up_as_whole = words::classify(name) == Class::Unknown
            && of_ends.values.iter().all(|value| value.is_nan() || value.fract() == 0.0)
            && !self.rules.reading.adds_up(name);
        if adds_up_as_whole && self.tally.figures[n].seen.fraction {
            return Err(Error::input(format!("`{name}` has fractions, and so may be a rate"))
                .advise(format!("If it is none, give --adds-up '{name}'.")));
        }
        let sum = Total::of(metric.values.iter().copied());
        let is_total = |value: &f64| sum > 0.0 && (value * 2.0 / sum - 1.0).abs() < 0.001;
        let has_unmarked_total = of_ends.values.first().into_iter().chain(of_ends.values.last()).any(is_total);
        if has_unmarked_total || (metric.rollup == Rollup::Sum && sum > metric.total * 1.001) {
            return Err(Error::input(format!("its first or last row may or may not be the total of `{name}`")));
        }
        Ok(metric)
    }

    fn qualify(&self, table: &mut Table, ends: &Table, periods: &[Typed], rows: f64) {
        table.currency.clone_from(&ends.currency);
        table.note_all(periods.iter().flat_map(|typed| &typed.table.notices).cloned());
        typing::keep_currencies_apart(table, self.rules.reading);
        typing::note_absent_rows(table, &self.ends, rows as usize);
        if self.tally.watched.iter().any(|watched| watched.labels.code(OTHER).is_some()) {
            table.note(Notice::OtherRow);
        }
    }

    /// Only the rows around a caption can tell whether it is a subtotal's.
    fn check_for_subtotals(&self) -> Result<()> {
        let Tally { keys, sums, watched, .. } = &self.tally;
        let columns =
            keys.iter().zip(&sums.labels).chain(watched.iter().map(|watched| (&watched.column, &watched.labels)));
        for (&column, labels) in columns.filter(|(_, labels)| labels.len() <= MOST_SEARCHED_LABELS) {
            let names_others =
                |label: &str| label.rsplit_once(' ').is_some_and(|(name, _)| labels.code(name).is_some());
            let is_caption = |label: &&str| match words::caption(label) {
                Some(Caption::Total) => true,
                Some(Caption::Mention) => names_others(label),
                _ => false,
            };
            if let Some(label) = labels.iter().find(is_caption) {
                return Err(Error::input(format!(
                    "`{label}` in column `{}` may mark subtotals",
                    self.ends.header[column]
                )));
            }
        }
        Ok(())
    }

    /// Where the first rows have only whole numbers, the mark was no more than a default.
    fn check_decimal_mark(&self) -> Result<()> {
        let seen = self.tally.figures.iter().fold(Seen::default(), |all, figures| all.and(figures.seen));
        let tells = |cell: &str| Numeral::read(cell).is_some_and(|numeral| numeral.evidence() != Evidence::Nothing);
        let was_told = || self.ends.columns.iter().any(|column| column.labels.iter().any(tells));
        let mark = Conventions::settle(slice::from_ref(&self.ends), self.rules.reading, false)?.mark;
        let is_open = self.rules.reading.decimal.is_none() && seen.doubt && !seen.proof && !was_told();
        if is_open || mark != self.rules.conventions.mark {
            return Err(Error::input("its decimal mark cannot be told from its first rows").advise("Give --decimal."));
        }
        Ok(())
    }
}

/// The file's ends tell which columns are its time, since any column of days looks like an axis when it is alone.
/// All their labels tell how fine they are.
fn agree_on_time(keys: &mut Table, ends: &mut Table, periods: &[Typed]) {
    for column in &mut keys.dimensions {
        if !ends.dimensions.iter().any(|own| own.name == column.name && own.time.is_some()) {
            column.time = None;
        }
    }
    if keys.axis().is_none() {
        keys.notices.clear();
    }
    for column in ends.dimensions.iter_mut().filter(|column| column.time.is_some()) {
        let mut whole = keys.dimensions.iter().chain(periods.iter().flat_map(|typed| &typed.table.dimensions));
        column.time = whole.find(|whole| whole.name == column.name).map_or(column.time, |whole| whole.time);
    }
}

/// A table with one row for each label.
fn each_once(name: &str, labels: &Labels) -> Grid {
    let columns = vec![Column { labels: labels.clone(), codes: (0..labels.len() as u32).collect() }];
    Grid { columns, lines: vec![0; labels.len()], ..Grid::new(&[name]) }
}
