//! Getting one request's rows, with all the notices that decide what their absence means.

mod asker;
mod circumstances;
mod spend;
mod traffic;

pub(super) use self::asker::Asker;
use crate::{
    error::Result,
    model::{Request, Supply, Table},
};

/// The source's rows, with cost joined on if the request has any.
pub(super) async fn rows(asker: Asker<'_>, request: &Request) -> Result<Table> {
    let mut table = match request.metrics.iter().any(|metric| metric.supply == Supply::Ledger) {
        true => spend::with_spend(asker, request).await?,
        false => traffic::traffic(asker, request).await?,
    };
    let target = &asker.subject.target;
    table.currency = table.currency.or_else(|| target.currency.clone());
    table.note_all(circumstances::skipped_hours(request, target.zone));
    table.note_all(circumstances::to_come(request, asker.now));
    Ok(table)
}
