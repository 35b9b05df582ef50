//! Saying what a property does not know, so that it is not taken for zero.

use super::store::Manifest;
use crate::model::{Coverage, DateRange, MISSING, Notice, Table};

/// What is to be said of the days of `range` that no file covered.
pub fn notices(range: DateRange, Manifest { contents, .. }: &Manifest) -> Vec<Notice> {
    let held = contents.held();
    let edges = held.is_none_or(|held| !held.covers(range)).then_some(Notice::Holds(held));
    let between = |pair: &[DateRange]| {
        DateRange { start: pair[0].end.succ_opt()?, end: pair[1].start.pred_opt()? }.intersect(range)
    };
    let gaps: Vec<DateRange> = contents.covered.windows(2).filter_map(between).collect();
    edges.into_iter().chain((!gaps.is_empty()).then_some(Notice::Gaps(gaps))).collect()
}

pub fn note(table: &mut Table, range: DateRange, manifest: &Manifest) {
    let contents = &manifest.contents;
    if !contents.seen.has_engagement {
        blank_engagement(table);
    }
    table.note_all(notices(range, manifest));
    if contents.covered.iter().all(|days| days.intersect(range).is_none()) {
        table.select(&[]);
        table.metrics.iter_mut().for_each(|metric| metric.total = MISSING);
    }
}

/// Hit logs do not measure time in the foreground, and that is not the same as measuring none.
fn blank_engagement(table: &mut Table) {
    let Some(metric) = table.metrics.iter_mut().find(|metric| metric.name == "userEngagementDuration") else { return };
    metric.values.fill(MISSING);
    metric.total = MISSING;
    let metrics = vec![metric.name.clone()];
    table.note(Notice::Covers(Coverage { what: "Engagement time".into(), metrics, days: None }));
}
