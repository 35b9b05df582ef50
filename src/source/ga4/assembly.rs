//! Answering a request in as many parts as its metrics' [`Habit`]s call for, and joining those.

use std::sync::Arc;

use futures_util::future::{join, join_all, try_join_all};

use super::{advertising, catalog::metric_role, client::Client, habit::Habit, rolling, search_console};
use crate::{
    analysis::{Evidence, outer_join},
    error::Result,
    model::{Field, Metric, Operator, Request, Table, Term},
};

/// Metrics that can be asked for together.
struct Part {
    habit: Option<Habit>,
    metrics: Vec<Arc<Field>>,
}

fn parts(request: &Request) -> Vec<Part> {
    let is_safe_for_ads = advertising::safe_dimensions(request) == request.dimensions;
    let mut parts: Vec<Part> = Vec::new();
    for field in &request.metrics {
        let habit = Habit::of(&field.id).filter(|habit| !(*habit == Habit::Advertising && is_safe_for_ads));
        match parts.iter_mut().find(|part| part.habit == habit) {
            Some(part) => part.metrics.push(field.clone()),
            None => parts.push(Part { habit, metrics: vec![field.clone()] }),
        }
    }
    parts
}

/// Whether it can be sent as it is.
fn is_plain(request: &Request) -> bool {
    parts(request).iter().all(|part| part.habit.is_none())
}

/// The plain ones go in batches.
pub async fn reports(client: Client<'_>, requests: &[Request]) -> Vec<Result<Table>> {
    let (plain, others): (Vec<&Request>, Vec<&Request>) = requests.iter().partition(|request| is_plain(request));
    let assembled = join_all(others.into_iter().map(|request| report(client, request)));
    let (plain, others) = join(client.reports(&plain), assembled).await;
    let (mut plain, mut others) = (plain.into_iter(), others.into_iter());
    requests.iter().filter_map(|request| if is_plain(request) { plain.next() } else { others.next() }).collect()
}

pub async fn report(client: Client<'_>, request: &Request) -> Result<Table> {
    if is_plain(request) {
        return client.report(request).await;
    }
    let tables = try_join_all(parts(request).into_iter().map(|part| report_part(client, request, part))).await?;
    let proof = |table: &Table| Evidence::new(request, client.now(), &table.notices).proof(table);
    let mut tables = tables.into_iter();
    let mut whole = tables.next().unwrap_or_default();
    for table in tables {
        let own_proof = proof(&whole)?;
        whole = outer_join(whole, Some(&own_proof), &table, &proof(&table)?);
        whole.currency = whole.currency.or(table.currency);
        whole.note_all(table.notices);
    }
    // A row that any part has is as real as the others.
    whole.filled.fill(false);
    whole.metrics.sort_by_key(|metric| request.metrics.iter().position(|field| field.id == metric.name));
    Ok(whole)
}

async fn report_part(client: Client<'_>, whole: &Request, part: Part) -> Result<Table> {
    let request = whole.regrouped(whole.dimensions.clone(), part.metrics);
    match part.habit {
        None => client.report(&request).await,
        Some(Habit::Advertising) => advertising::report(client, &request).await,
        Some(Habit::Rolling) => rolling::report(client, &request).await,
        Some(Habit::SearchConsole) => search_console::report(client, &request).await,
        Some(Habit::OddKeyEvent(name)) => key_event(client, &request, &name).await,
    }
}

/// One key event's count, as that of all key events with its name.
async fn key_event(client: Client<'_>, request: &Request, name: &str) -> Result<Table> {
    let all = Field::new("keyEvents", "keyEvents", metric_role("keyEvents", ""));
    let mut by_name = request.regrouped(request.dimensions.clone(), vec![Arc::new(all)]);
    by_name.filter.require(Term::new(Field::dimension("eventName"), Operator::Is, name));
    let mut table = client.report(&by_name).await?;
    for (metric, field) in table.metrics.iter_mut().zip(&request.metrics) {
        *metric = Metric { values: std::mem::take(&mut metric.values), total: metric.total, ..Metric::of(field) };
    }
    Ok(table)
}

/// The ids of the fields that could not be added to `request`, given how it would be asked.
pub async fn clashing(client: Client<'_>, request: &Request) -> Result<Vec<String>> {
    let is_advertising = |id: &str| Habit::of(id) == Some(Habit::Advertising);
    let mut asked = request.clone();
    asked.metrics.retain(|field| !matches!(Habit::of(&field.id), Some(Habit::OddKeyEvent(_))));
    if asked.metrics.iter().any(|field| is_advertising(&field.id)) {
        asked.dimensions = advertising::safe_dimensions(request);
    }
    let mut clashing = client.clashing(&asked).await?;
    if advertising::suits(request) {
        clashing.retain(|id| !is_advertising(id));
    }
    Ok(clashing)
}
