//! Answering a request from rows that are already added up: a file's, or the cost ledger's.

use std::{borrow::Cow, hash::Hasher, sync::Arc};

use chrono::NaiveDate;
use rustc_hash::FxHasher;

use super::groups::Groups;
use crate::{
    error::{Error, Result},
    model::{Dimension, Field, Filter, MISSING, Metric, Rollup, Table, Test, TimeField, Total},
};

/// The table's column for `field`. A time dimension that it lacks is worked out from its axis.
fn column<'a>(table: &'a Table, field: &Field, origin: NaiveDate) -> Result<Cow<'a, Dimension>> {
    if let Some(own) = table.dimensions.iter().find(|column| column.name == field.id) {
        return Ok(Cow::Borrowed(own));
    }
    let (axis, grain, time) = match (table.axis(), field.time()) {
        (Some((axis, grain)), Some(time)) if time.follows(grain) => (axis, grain, time),
        _ => return Err(Error::input(format!("there is no column `{}`", field.id))),
    };
    let mut column = table.dimensions[axis].clone();
    column.relabel(|label| grain.parse(label).map_or_else(|| label.to_owned(), |at| time.label(at, origin)));
    Ok(Cow::Owned(Dimension { labels: column.labels, codes: column.codes, ..Dimension::of(field) }))
}

/// Whether each row passes a filter on dimensions. `origin` is the first day of the range.
pub fn matching_rows(table: &Table, filter: &Filter<Arc<Field>>, origin: NaiveDate) -> Result<Vec<bool>> {
    if filter.is_empty() {
        return Ok(vec![true; table.rows()]);
    }
    let judged = filter.checks()?.try_map(|check| {
        let column = column(table, check.field, origin)?;
        let by_code: Vec<bool> = column.labels.iter().map(|label| passes(&check.test, &column, label)).collect();
        Result::<_>::Ok((column, by_code))
    })?;
    Ok((0..table.rows()).map(|row| judged.holds(&|(column, by_code)| by_code[column.codes[row] as usize])).collect())
}

/// Filters see time in Google's spelling.
fn passes(test: &Test, column: &Dimension, label: &str) -> bool {
    match column.grain().and_then(|grain| Some(grain.compact(grain.parse(label)?))) {
        Some(compact) => test.passes_text(&compact),
        // A file may write March as `3`.
        None if column.time.is_some() && label.len() == 1 && column.time != TimeField::named("dayOfWeek") => {
            test.passes_text(&format!("0{label}"))
        }
        None => test.passes_text(label),
    }
}

/// One row for each combination of `dimensions`. Where rows merge, counts are added and a rate is missing.
pub fn regroup(table: &Table, dimensions: &[Arc<Field>], origin: NaiveDate) -> Result<Table> {
    let columns = dimensions.iter().map(|field| column(table, field, origin)).collect::<Result<Vec<_>>>()?;
    Ok(merged(table, &columns.iter().map(AsRef::as_ref).collect::<Vec<_>>()))
}

/// Makes one row of those that have the same labels. Returns whether there were any.
pub fn merge_repeats(table: &mut Table) -> bool {
    if !may_repeat(table) {
        return false;
    }
    let rows = table.rows();
    *table = merged(table, &table.dimensions.iter().collect::<Vec<_>>());
    table.rows() < rows
}

/// Repeats are rare, and this rules them out far faster than grouping does.
fn may_repeat(table: &Table) -> bool {
    let columns = &table.dimensions;
    let combinations = columns.iter().try_fold(1_usize, |all, column| all.checked_mul(column.labels.len()));
    if let Some(combinations) = combinations.filter(|&all| all <= 8 * table.rows()) {
        let mut seen = vec![false; combinations];
        let number = |row: usize| {
            columns.iter().fold(0, |number, column| number * column.labels.len() + column.codes[row] as usize)
        };
        return (0..table.rows()).any(|row| std::mem::replace(&mut seen[number(row)], true));
    }
    let hash = |row: usize| {
        let mut hasher = FxHasher::default();
        columns.iter().for_each(|column| hasher.write_u32(column.codes[row]));
        hasher.finish()
    };
    let mut hashes: Vec<u64> = (0..table.rows()).map(hash).collect();
    hashes.sort_unstable();
    hashes.windows(2).any(|pair| pair[0] == pair[1])
}

fn merged(table: &Table, columns: &[&Dimension]) -> Table {
    let groups = Groups::by(columns.iter().copied(), table.rows());
    let merge = |metric: &Metric| {
        let mut sums = vec![(Total::default(), 0_u32); groups.len()];
        for (&group, &value) in groups.of_row.iter().zip(&metric.values) {
            let (sum, rows) = &mut sums[group as usize];
            sum.add(value);
            *rows += 1;
        }
        let value =
            |(sum, rows): (Total, u32)| if rows > 1 && metric.rollup == Rollup::Rate { MISSING } else { sum.value() };
        metric.with_values(sums.into_iter().map(value).collect())
    };
    let dimensions = columns.iter().map(|column| column.take(&groups.first_rows)).collect();
    let merged = Table::new(dimensions, table.metrics.iter().map(merge).collect(), groups.len());
    Table { currency: table.currency.clone(), notices: table.notices.clone(), ..merged }
}
