//! The unusual days of one metric of one target.

use chrono::NaiveDate;

use crate::{
    analysis::{
        Mark, Point,
        unusual::{History, calm_before},
    },
    model::{Compare, DateRange, Filter, Metric, Node, Query, RangeSpec},
};

/// How far before the range a day is still known to be unusual, and so is not held up as the usual.
const DAYS_IN_VIEW: i64 = 28;

/// One unusual day of one metric.
#[derive(Clone, Debug)]
pub struct Alert {
    pub node: Node,
    pub date: NaiveDate,
    /// It has no rows, but a name, a label and a unit.
    pub metric: Metric,
    pub currency: Option<String>,
    pub value: f64,
    pub expected: f64,
    pub mark: Mark,
    /// How far it is from what was expected, in units of how far its band reaches.
    pub severity: f64,
    /// The ordinary query that sets its run of unusual days against usual ones.
    pub query: Query,
    pub cause: Option<Filter>,
}

/// Those of the column `name` of `history`, which answers `query`. `None` if no day of `range` can be judged.
pub fn alerts_of(node: &Node, query: &Query, history: &History, name: &str, range: DateRange) -> Option<Vec<Alert>> {
    let periods = &history.trends.periods;
    let first = periods.partition_point(|at| at.date() < range.shifted(-DAYS_IN_VIEW).start);
    let dates = periods[first..].iter().map(|at| at.date());
    let days: Vec<(NaiveDate, Point)> = dates.zip(history.judged(Some(0), name, first)?).collect();
    days.iter().find(|(date, point)| range.contains(*date) && point.band.is_some())?;

    let mark_on = |day: NaiveDate| days.iter().find(|(date, _)| *date == day).and_then(|(_, point)| point.mark());
    let metric = history.table.metrics.iter().find(|metric| metric.name == name)?.with_values(Vec::new());
    let alert = |&(date, point): &(NaiveDate, Point)| {
        let (mark, band) = point.mark().zip(point.band)?;
        let alike = range.days().filter(|&day| mark_on(day) == Some(mark));
        let run = DateRange::runs(alike).into_iter().find(|run| run.contains(date))?;
        let usual = calm_before(run, |day| mark_on(day).is_some());
        let query = Query {
            metrics: vec![name.to_owned()],
            dimensions: Vec::new(),
            range: Some(RangeSpec::Fixed(run)),
            compare: Some(Compare::Range(RangeSpec::Fixed(usual))),
            ..query.clone()
        };
        Some(Alert {
            node: node.clone(),
            metric: metric.clone(),
            currency: history.table.currency.clone(),
            value: point.value,
            expected: band.expected,
            severity: band.severity(point.value),
            cause: None,
            date,
            mark,
            query,
        })
    };
    Some(days.iter().filter_map(alert).collect())
}
