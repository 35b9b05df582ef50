//! What qualifies the numbers of a typed table.

use crate::{
    model::{DateRange, Dimension, Grain, Metric, Notice, Rollup, Table, Total, Unit},
    tabular::{
        grid::Grid,
        numbers, periods,
        reading::Reading,
        words::{self, Class},
    },
};

/// Money does not add up if a column of currency codes has more than one.
pub fn keep_currencies_apart(table: &mut Table, reading: &Reading) {
    let is_currency = |column: &Dimension| {
        column.labels.len() > 1 && column.labels.iter().all(|code| numbers::currency_code(code).is_some())
    };
    if table.dimensions.iter().any(is_currency) {
        let amounts =
            table.metrics.iter_mut().filter(|metric| metric.unit == Unit::Money && !reading.adds_up(&metric.name));
        amounts.for_each(|metric| metric.rollup = Rollup::Rate);
        table.note(Notice::remark("The rows are in different currencies, so money is not added up"));
    }
}

/// Says so if what stands around a file's `rows` shows that they are not all there is.
pub fn note_absent_rows(table: &mut Table, grid: &Grid, rows: usize) {
    let first_count = table.metrics.iter().find(|metric| metric.rollup == Rollup::Sum && metric.unit == Unit::Count);
    let falls_short =
        first_count.is_some_and(|metric| Total::of(metric.values.iter().copied()) < metric.total * 0.999 - 1.0);
    match grid.matched.filter(|&total| total > rows) {
        Some(total) => table.note(Notice::CutShort { shown: rows, total }),
        None if falls_short || grid.lacks_rows => table
            .note(Notice::Incomplete("The file holds only the top rows: they add up to less than its total".into())),
        None => {}
    }
    let is_sampled = |note: &String| note.contains("contain sampled data") && !note.contains("not contain");
    table.note_all(grid.notes.iter().any(is_sampled).then_some(Notice::Sampled(None)));
}

/// Says so if a row covers more time than its label tells.
pub fn note_longer_periods(table: &mut Table, range: Option<DateRange>) {
    if holds_starts(table, range) {
        table.note(Notice::Incomplete("Each row's date is only where a longer period starts".into()));
    } else if periods::is_sparse(table) {
        let reason = "The rows are evenly far apart in time, so each is taken to cover the time between";
        table.note(Notice::Incomplete(reason.into()));
    }
}

/// Whether its days are only where the weeks, the months or the whole of `range` start.
fn holds_starts(table: &Table, range: Option<DateRange>) -> bool {
    let (Some((axis, Grain::Day)), Some(range)) = (table.axis(), range) else { return false };
    let column = &table.dimensions[axis];
    let days: Vec<_> = column.periods().into_iter().flatten().map(|at| at.date()).collect();
    periods::open_longer_periods(&column.name, &days, range)
}

/// The metrics that are taken to add up only because they hold whole numbers.
pub fn guessed_sums(table: &Table, grid: &Grid, reading: &Reading) -> Vec<String> {
    let is_guess = |metric: &&Metric| {
        metric.rollup == Rollup::Sum
            && metric.unit == Unit::Count
            && metric.total.is_nan()
            && grid.about.metrics.is_none()
            && words::classify(&metric.name) == Class::Unknown
            && !metric.name.starts_with("ga:")
            && !reading.adds_up(&metric.name)
    };
    table.metrics.iter().filter(is_guess).map(|metric| metric.name.clone()).collect()
}
