//! From cells to dimensions and metrics.

mod caveats;
mod header;
mod metric;
mod rules;
mod time;

use std::collections::BTreeSet;

use self::metric::Measure;
pub use self::{
    caveats::{keep_currencies_apart, note_absent_rows},
    header::column_names,
    rules::{Rules, Vocabulary},
};
use super::{
    grid::Grid,
    instants::{Instants, MomentReader},
    numbers, periods,
    words::{self, Class},
};
use crate::{
    error::Result,
    model::{DateRange, Role, Table},
};

/// A table whose columns have their types.
#[derive(Clone)]
pub struct Typed {
    pub table: Table,
    /// The days that the file says it covers.
    pub range: Option<DateRange>,
    /// The columns that are taken to add up only because they hold whole numbers.
    pub guessed: Vec<String>,
    pub instants: Option<Instants>,
    /// The file that it is in, within an archive.
    pub file: Option<String>,
}

pub fn table(mut grid: Grid, rules: Rules) -> Result<Typed> {
    let Rules { conventions, reading, .. } = rules;
    header::check(&grid, conventions.mark)?;
    let mut moments = MomentReader::new(conventions.order);
    let mut table = take_columns(&mut grid, rules, &mut moments)?;
    table.currency = grid.about.currency.take().or(table.currency);
    time::demote_unrelated(&mut table, grid.range);
    caveats::note_longer_periods(&mut table, grid.range);
    let instants = Instants::find(&mut table, moments);
    keep_currencies_apart(&mut table, reading);
    note_absent_rows(&mut table, &grid, grid.rows());
    let guessed = caveats::guessed_sums(&table, &grid, reading);
    table.note_all(grid.about.notices);
    Ok(Typed { table, range: grid.range, guessed, instants, file: grid.file })
}

/// Moves each column out of `grid` as periods, a metric or text. Settings come after the other metrics.
fn take_columns(grid: &mut Grid, rules: Rules, moments: &mut MomentReader) -> Result<Table> {
    let mut table = Table::new(Vec::new(), Vec::new(), grid.rows());
    let mut settings = Vec::new();
    let mut currencies = BTreeSet::<&str>::new();
    let columns = Vec::from_iter((0..grid.header.len()).filter(|&column| !header::is_idle(grid, column)));
    grid.header = column_names(grid);
    for column in columns {
        let name = &grid.header[column];
        let is_metric = rules.reading.makes_metric(name) || matches!(grid.about.role_of(name), Some(Role::Metric(..)));
        let periods = if is_metric { None } else { periods::read(grid, column, rules.conventions.order)? };
        if let Some(periods) = periods {
            table.dimensions.push(time::of_periods(grid.take_text(column), periods));
        } else if let Some(Measure { metric, currency }) = metric::read(grid, column, rules, moments)? {
            grid.columns[column] = Default::default();
            currencies.extend(currency);
            if words::classify(&metric.name) == Class::Setting {
                settings.push(metric)
            } else {
                table.metrics.push(metric)
            }
        } else {
            table.dimensions.push(time::of_text(grid.take_text(column)));
        }
    }
    table.metrics.extend(settings);
    // A table has one currency for all its money, so where the columns differ it has none.
    table.currency = match currencies.len() {
        0 => stated_currency(&table).map(str::to_owned),
        1 => currencies.pop_first().map(str::to_owned),
        _ => None,
    };
    Ok(table)
}

/// The one code in a column of currencies.
fn stated_currency(table: &Table) -> Option<&'static str> {
    let mut columns = table.dimensions.iter();
    let stated =
        columns.find(|column| column.name.to_lowercase().starts_with("currency") && column.labels.len() == 1)?;
    numbers::currency_code(stated.labels.get(0))
}
