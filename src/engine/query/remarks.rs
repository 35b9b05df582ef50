//! What a reader would otherwise take for a crash, a quiet year or a mistake in the sums.

use chrono::TimeDelta;

use super::{plan::Plan, rows::Rows};
use crate::{
    model::{DateRange, Facet, Grain, Notice, Rollup, Table, Total, midnight},
    source::Timeline,
    system::text::count,
};

/// Users and sessions are estimates at Google, so rows may exceed their total by this share for no reason.
const ESTIMATION_ERROR: f64 = 0.005;

pub fn remarks(rows: &Rows, plan: &Plan, timeline: Timeline) -> Vec<Notice> {
    let table = &rows.table;
    let mut remarks = Vec::new();
    if let Some(counted) = plan.counted {
        remarks.extend(partial_periods(rows, counted));
        let is_by_choice = rows.evidence.hidden_by.is_some() || rows.evidence.filters_time();
        if !is_by_choice && timeline != Timeline::Saved {
            remarks.extend(late_start(table, counted, plan.request.filter.is_empty()));
        }
    }
    if timeline == Timeline::Saved {
        remarks.extend(filled_rows(table));
    }
    remarks.extend(rows_exceed_total(table));
    remarks
}

fn partial_periods(rows: &Rows, counted: DateRange) -> Option<Notice> {
    let grain = Grain::of_rows(&rows.table.times()).filter(|_| rows.table.rows() > 0)?;
    let periods = rows.evidence.partial_periods(grain, counted);
    (!periods.is_empty()).then_some(Notice::Partial(periods))
}

/// Names the first period with data, if the silence before it is unlike any after it.
fn late_start(table: &Table, range: DateRange, is_whole_property: bool) -> Option<Notice> {
    let (axis, grain) = table.axis()?;
    let column = &table.dimensions[axis];
    let mut has_data = vec![false; column.labels.len()];
    for (&code, &filled) in column.codes.iter().zip(&table.filled) {
        has_data[code as usize] |= !filled;
    }
    let mut periods: Vec<_> =
        column.periods().into_iter().zip(has_data).filter_map(|(at, has)| at.filter(|_| has)).collect();
    periods.sort_unstable();
    let first = *periods.first()?;
    let silence = first - midnight(range.start);
    let longest_later = periods.windows(2).map(|pair| pair[1] - grain.next(pair[0])).max().unwrap_or_default();
    let is_late = grain.periods(midnight(range.start), first).nth(1).is_some()
        && silence >= TimeDelta::days(3)
        && silence > longest_later * 2;
    let is_explained = |notice: &Notice| matches!(notice, Notice::Holds(Some(days)) if midnight(days.start) >= first);
    if !is_late || table.notices.iter().any(is_explained) {
        return None;
    }
    let start = format!("The data starts in {}, well into the range", grain.label(first));
    Some(match is_whole_property {
        true => Notice::remark(format!("{start}. Tracking may have begun late, or older data is no longer kept")),
        false => Notice::Aside(start),
    })
}

/// A file may have gaps for any reason, so the user should know that they were closed.
fn filled_rows(table: &Table) -> Option<Notice> {
    let filled = table.filled.iter().filter(|&&filled| filled).count();
    (filled > 0 && table.axis().is_some())
        .then(|| Notice::Aside(format!("{} filled in, for periods that the file lacks", count(filled, "row"))))
}

fn rows_exceed_total(table: &Table) -> Option<Notice> {
    let distinct =
        table.metrics.iter().filter(|metric| metric.rollup == Rollup::Distinct && metric.facet == Facet::Value);
    let exceeding =
        distinct.filter(|metric| Total::of(metric.values.iter().copied()) > metric.total * (1.0 + ESTIMATION_ERROR));
    let names: Vec<String> = exceeding.map(|metric| format!("`{}`", metric.name)).collect();
    (!names.is_empty()).then(|| {
        let reason = "one user or session can be in several rows, and the total counts it once";
        Notice::Aside(format!("The rows of {} add up to more than the total: {reason}", names.join(", ")))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{range, table};

    #[test]
    fn a_late_start_is_told_from_a_sparse_series() {
        let told = |rows| late_start(&table(rows), range("2025"), true).map(|notice| notice.to_string());
        assert!(told("yearMonth\n2025-11\n2025-12").unwrap().contains("starts in 2025-11"));
        assert_eq!(told("yearMonth\n2025-04\n2025-09"), None);
        assert_eq!(told("yearMonth\n2025-02\n2025-03"), None);
    }

    #[test]
    fn users_in_several_rows_are_explained() {
        let mut table = table("city,users\nOslo,7\nLima,5");
        for (total, is_told) in [(10.0, true), (12.0, false), (f64::NAN, false)] {
            table.metrics[0].total = total;
            assert_eq!(rows_exceed_total(&table).is_some(), is_told);
        }
    }
}
