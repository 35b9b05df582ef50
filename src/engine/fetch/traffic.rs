//! The source's own rows: for the days that have begun, and in parts if that avoids sampling.

use chrono::Days;
use futures_util::future::try_join;

use super::{asker::Asker, circumstances};
use crate::{
    analysis::regroup,
    error::Result,
    model::{DateRange, Grain, MISSING, Notice, Request, Rollup, Table, TimeField, Total},
};

pub async fn traffic(asker: Asker<'_>, request: &Request) -> Result<Table> {
    let Some(request) = begun(asker, request) else { return Ok(request.empty_table()) };
    let mut table = run(asker, &request).await?;
    if asker.unsampled && table.is_sampled() {
        table = without_sampling(asker, &request, table).await?;
    }
    Ok(annotated(asker, &request, table))
}

/// Like [`traffic`] for each of `requests`, sampled or not.
pub async fn together(asker: Asker<'_>, requests: &[Request]) -> Vec<Result<Table>> {
    let sendable: Vec<Request> = requests.iter().filter_map(|request| begun(asker, request)).collect();
    let mut replies = asker.engine.source.run_together(&asker.subject.target, &sendable, asker.job).await.into_iter();
    let reply = |request: &Request| match begun(asker, request) {
        Some(request) => Some(replies.next()?.map(|table| annotated(asker, &request, table))),
        None => Some(Ok(request.empty_table())),
    };
    requests.iter().filter_map(reply).collect()
}

/// The request for those of its days that have begun. Google refuses to convert money at a day's rate before that day.
fn begun(asker: Asker<'_>, request: &Request) -> Option<Request> {
    let range = if asker.follows_clock() { request.range.up_to(asker.now.date())? } else { request.range };
    Some(Request { range, ..request.clone() })
}

/// The reply, with notices for the time before the property was there and the time that has not arrived.
fn annotated(asker: Asker<'_>, request: &Request, mut table: Table) -> Table {
    if let Some(Notice::Created(day)) = circumstances::created(request.range, &asker.subject.target.node) {
        table.note(Notice::Created(day));
        if day > request.range.end && table.rows() == 0 {
            table.drop_totals();
        }
    }
    let has_ended =
        |notice: &Notice| matches!(notice, Notice::Holds(days) if days.is_none_or(|days| days.end < asker.now.date()));
    if asker.follows_clock() && !asker.is_today_finished() && !table.notices.iter().any(has_ended) {
        table.note_all(circumstances::unprocessed(request, &table, asker.now));
    }
    table
}

async fn run(asker: Asker<'_>, request: &Request) -> Result<Table> {
    asker.engine.source.run(&asker.subject.target, request, asker.job).await
}

/// The rows of `sampled` from parts of the range, or else `sampled` with the reason why that cannot be.
async fn without_sampling(asker: Asker<'_>, request: &Request, sampled: Table) -> Result<Table> {
    let unavoidable = |mut table: Table, reason: &str| {
        table.note(Notice::remark(format!("Sampling cannot be avoided: {reason}")));
        table
    };
    let table = match seam(request) {
        Err(reason) => return Ok(unavoidable(sampled, &reason)),
        Ok(_) if !asker.follows_clock() => {
            return Ok(unavoidable(sampled, "these rows were sampled before they were saved"));
        }
        Ok(grain) => in_halves(asker, request, grain, sampled).await?,
    };
    Ok(if table.is_sampled() { unavoidable(table, "Google samples even a single period") } else { table })
}

/// The periods at whose edges the range can be cut without changing any number, or why it cannot.
fn seam(request: &Request) -> Result<Grain, String> {
    if let Some(field) = request.dimensions_used().find(|field| field.time().is_some_and(TimeField::is_ordinal)) {
        return Err(format!("`{}` counts from the start of the range", field.id));
    }
    let Some(field) = request.metrics.iter().find(|field| field.rollup() != Some(Rollup::Sum)) else {
        return Ok(Grain::Day);
    };
    match request.dimensions.iter().filter_map(|field| field.grain()).min() {
        Some(grain) => Ok(grain.max(Grain::Day)),
        None => Err(format!("`{}` cannot be added up over parts of the range. Add `date` to the dimensions", field.id)),
    }
}

/// Halves the range until its parts are no longer sampled, and merges them.
async fn in_halves(asker: Asker<'_>, request: &Request, grain: Grain, whole: Table) -> Result<Table> {
    let range = request.range;
    let periods: Vec<_> = range.periods(grain).collect();
    if !whole.is_sampled() || periods.len() < 2 {
        return Ok(whole);
    }
    drop(whole);
    let half = async |range| {
        let request = Request { range, ..request.clone() };
        let table = run(asker, &request).await?;
        Box::pin(in_halves(asker, &request, grain, table)).await
    };
    let middle = periods[periods.len() / 2].date();
    let first_half = DateRange { end: middle - Days::new(1), ..range };
    let second_half = DateRange { start: middle, ..range };
    let (mut merged, later) = try_join(half(first_half), half(second_half)).await?;
    merged.append(&later);
    for (own, other) in merged.metrics.iter_mut().zip(&later.metrics) {
        own.total = if own.rollup == Rollup::Sum { Total::of([own.total, other.total]) } else { MISSING };
    }
    regroup(&merged, &request.dimensions, range.start)
}
