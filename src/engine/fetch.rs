//! Getting one request's rows: from the source, in parts if that avoids sampling, and with cost joined on.

use chrono::Days;
use futures_util::future::try_join;

use super::{Engine, Subject, plan::Plan};
use crate::{
    analysis::regroup,
    cost,
    error::Result,
    job::Job,
    model::{DatePart, DateRange, Grain, MISSING, Notice, Request, Role, Rollup, Table, TimeField, Total},
};

pub(super) fn is_sampled(table: &Table) -> bool {
    table.notices.iter().any(|notice| matches!(notice, Notice::Sampled(_)))
}

/// The periods at whose edges the range can be cut without changing any number, or why it cannot.
fn seam(request: &Request) -> Result<Grain, String> {
    let counts_from_start =
        |field: &&_| matches!(crate::model::Field::time(field), Some(TimeField::Part(DatePart::Nth(_))));
    if let Some(field) = request.dimensions_used().map(AsRef::as_ref).find(counts_from_start) {
        return Err(format!("`{}` counts from the start of the range", field.id));
    }
    let axis = request.dimensions.iter().filter_map(|field| field.grain()).min();
    match (request.metrics.iter().find(|field| !matches!(field.role, Role::Metric(_, Rollup::Sum))), axis) {
        (None, _) => Ok(Grain::Day),
        (_, Some(grain)) => Ok(grain.max(Grain::Day)),
        (Some(field), None) => {
            Err(format!("`{}` cannot be added up over parts of the range. Add `date` to the dimensions", field.id))
        }
    }
}

impl Engine {
    pub(super) async fn fetch(&self, subject: &Subject, plan: &Plan, request: &Request, job: &Job) -> Result<Table> {
        let mut table = match request.metrics.iter().any(|metric| cost::is_joined(metric)) {
            true => self.with_spend(subject, plan, request, job).await?,
            false => self.traffic(subject, plan, request, job).await?,
        };
        table.currency = table.currency.or_else(|| subject.target.currency.clone());
        Ok(table)
    }

    /// The source's own rows.
    pub(super) async fn traffic(&self, subject: &Subject, plan: &Plan, request: &Request, job: &Job) -> Result<Table> {
        let mut table = self.source.run(&subject.target, request, job).await?;
        if !(plan.query.unsampled && is_sampled(&table)) {
            return Ok(table);
        }
        let outcome = match seam(request) {
            Ok(_) if !self.source.abilities().narrows => Err("these rows were sampled before they were saved".into()),
            Ok(grain) => {
                table = self.unsample(subject, request, grain, table, job).await?;
                if is_sampled(&table) { Err("Google samples even a single period".into()) } else { Ok(()) }
            }
            Err(reason) => Err(reason),
        };
        table.note_all(
            outcome.err().map(|reason: String| Notice::remark(format!("Sampling cannot be avoided: {reason}"))),
        );
        Ok(table)
    }

    /// Halves the range until its parts are no longer sampled, and merges them.
    async fn unsample(
        &self,
        subject: &Subject,
        request: &Request,
        grain: Grain,
        whole: Table,
        job: &Job,
    ) -> Result<Table> {
        let (range, periods) = (request.range, request.range.periods(grain).collect::<Vec<_>>());
        if !is_sampled(&whole) || periods.len() < 2 {
            return Ok(whole);
        }
        drop(whole);
        let middle = periods[periods.len() / 2].date();
        let half = async |range| {
            let request = Request { range, ..request.clone() };
            let table = self.source.run(&subject.target, &request, job).await?;
            Box::pin(self.unsample(subject, &request, grain, table, job)).await
        };
        let (mut merged, later) = try_join(
            half(DateRange { end: middle - Days::new(1), ..range }),
            half(DateRange { start: middle, ..range }),
        )
        .await?;
        merged.append(&later);
        for (own, other) in merged.metrics.iter_mut().zip(&later.metrics) {
            own.total = if own.rollup == Rollup::Sum { Total::of([own.total, other.total]) } else { MISSING };
        }
        regroup(&merged, &request.dimensions, range.start)
    }
}
