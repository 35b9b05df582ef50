//! Saying which days a source of raw events does not know, so that they are not taken for zero.

use crate::model::{DateRange, Notice, Table};

/// What is to be said of the days of `range` that are not `covered`. Those runs are in order, and none touch.
pub fn notices(range: DateRange, covered: &[DateRange]) -> Vec<Notice> {
    let held = covered.iter().copied().reduce(DateRange::hull);
    let edges = held.is_none_or(|held| !held.covers(range)).then_some(Notice::Holds(held));
    let between = |pair: &[DateRange]| {
        DateRange { start: pair[0].end.succ_opt()?, end: pair[1].start.pred_opt()? }.intersect(range)
    };
    let gaps: Vec<DateRange> = covered.windows(2).filter_map(between).collect();
    edges.into_iter().chain((!gaps.is_empty()).then_some(Notice::Gaps(gaps))).collect()
}

/// Adds those notices. If no day is covered, the table has no row and no total.
pub fn note(table: &mut Table, range: DateRange, covered: &[DateRange]) {
    table.note_all(notices(range, covered));
    if covered.iter().all(|days| days.intersect(range).is_none()) {
        table.select(&[]);
        table.drop_totals();
    }
}
