//! Asking `runReport` with a `cohortSpec`.

use std::sync::Arc;

use futures_util::future::try_join_all;
use serde_json::json;

use crate::{
    error::Result,
    model::{
        DateRange, Field, MISSING, Node, Notice, Request, Role, Table,
        journey::{Cadence, Cohort},
    },
    source::{
        CohortRequest, Noted,
        ga4::{ask, client::Client},
    },
};

/// Google states no limit, and its own interface asks for about this many.
const COHORTS_AT_A_TIME: usize = 10;

pub async fn cohorts(client: Client<'_>, request: &CohortRequest) -> Result<Noted<Vec<Cohort>>> {
    let own_periods: Vec<DateRange> = request.all_periods().take(request.cohorts()).collect();
    let groups = own_periods.chunks(COHORTS_AT_A_TIME);
    let replies = try_join_all(groups.clone().map(|group| report(client, request, group))).await?;

    let (mut value, mut notices) = (Vec::new(), Vec::new());
    for (group, reply) in groups.zip(replies) {
        value.extend(group.iter().map(|days| cohort(&reply, &days.start.to_string(), request.periods)));
        notices.extend(reply.notices);
    }
    Ok(Noted { value, notices })
}

/// Each cohort is named by its first day.
async fn report(client: Client<'_>, request: &CohortRequest, cohorts: &[DateRange]) -> Result<Table> {
    let dimensions = ["cohort", request.by.dimension()].map(|id| Arc::new(Field::dimension(id)));
    let metrics =
        ["cohortActiveUsers", "cohortTotalUsers"].map(|id| Arc::new(Field::new(id, id, Role::from_asset("distinct"))));
    let columns = Request { range: request.days(), ..request.traffic.regrouped(dimensions.into(), metrics.into()) };

    let cohort = |days: &DateRange| {
        let range = json!({"startDate": days.start, "endDate": days.end.min(request.today)});
        json!({"name": days.start, "dimension": "firstSessionDate", "dateRange": range})
    };
    // Google reads 30 days for each month, which may cut the last one short.
    let (granularity, last) = match request.by {
        Cadence::Day => ("DAILY", request.periods),
        Cadence::Week => ("WEEKLY", request.periods),
        Cadence::Month => ("MONTHLY", request.periods + 1 + request.periods / 48),
    };
    let spec = json!({
        "cohorts": Vec::from_iter(cohorts.iter().map(cohort)),
        "cohortsRange": {"granularity": granularity, "startOffset": 0, "endOffset": last},
    });
    let columns = &columns.with_times_listed()?;
    let body = |node: &Node| {
        let mut body = ask::fields(columns, node);
        body["cohortSpec"] = spec.clone();
        body["returnPropertyQuota"] = json!(true);
        body
    };
    client.paged(columns, body).await
}

/// A period in which nobody came has no row.
fn cohort(reply: &Table, name: &str, periods: usize) -> Cohort {
    let is_withheld = |notice: &Notice| matches!(notice, Notice::Thresholded | Notice::OtherRow);
    let absent = if reply.notices.iter().any(is_withheld) { MISSING } else { 0.0 };
    let mut cohort = Cohort { size: absent, active: vec![absent; periods + 1] };
    for row in (0..reply.rows()).filter(|&row| reply.dimensions[0].get(row) == name) {
        let period = reply.dimensions[1].get(row).parse::<usize>().ok();
        if let Some(active) = period.and_then(|period| cohort.active.get_mut(period)) {
            *active = reply.metrics[0].values[row];
            cohort.size = reply.metrics[1].values[row];
        }
    }
    cohort
}
