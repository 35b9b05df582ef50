//! Users of the last 1, 7 or 28 days, and their ratios.
//!
//! Without `date`, Google adds the days' windows up, and says nothing. So they are asked for by day, and a longer
//! period gets the figure of its last day.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use chrono::NaiveDate;

use super::client::Client;
use crate::{
    analysis::{matching_rows, regroup},
    error::Result,
    model::{DateRange, Dimension, Field, Grain, MISSING, Notice, Request, Table},
};

pub async fn report(client: Client<'_>, request: &Request) -> Result<Table> {
    let date = Arc::new(Field::dimension(Grain::Day.dimension()));
    let (periods, others): (Vec<_>, Vec<_>) =
        request.dimensions.iter().cloned().partition(|field| field.follows(Grain::Day));
    let by_day = async |others: &[Arc<Field>]| {
        let dimensions = [std::slice::from_ref(&date), others].concat();
        client.report(&request.regrouped(dimensions, request.metrics.clone())).await
    };
    let mut daily = by_day(&others).await?;

    let days = open_days(request, &daily, client.now().date())?;
    let overall = if others.is_empty() { Ok(daily.clone()) } else { by_day(&[]).await };
    set_totals(&mut daily, overall.ok().as_ref(), days.last());

    let closing = closing_days(&days, &periods, request.range.start);
    let is_closing: Vec<bool> = daily.dimensions[0].labels.iter().map(|day| closing.contains(day)).collect();
    daily.retain(|daily, row| is_closing[daily.dimensions[0].codes[row] as usize]);
    let mut table = regroup(&daily, &request.dimensions, request.range.start)?;
    if days.len() > 1 {
        table.note(explanation(request, closing.len() == days.len()));
    }
    Ok(table)
}

/// The days that the request is about. Today is one only if Google has a figure for it.
fn open_days(request: &Request, daily: &Table, today: NaiveDate) -> Result<Vec<NaiveDate>> {
    let mut days: Vec<NaiveDate> = request.range.days().collect();
    if days.len() > 1 && daily.dimensions[0].labels.code(&today.to_string()).is_none() {
        days.retain(|&day| day != today);
    }
    let mut calendar = Dimension::of(&Field::dimension(Grain::Day.dimension()));
    for day in &days {
        calendar.push(&day.to_string());
    }
    let on_days = request.filter.only(|condition| condition.leaves().all(|term| term.field.follows(Grain::Day)));
    let passes = matching_rows(&Table::new(vec![calendar], Vec::new(), days.len()), &on_days, request.range.start)?;
    Ok(days.into_iter().zip(passes).filter_map(|(day, passes)| passes.then_some(day)).collect())
}

/// The label of the last of `days` in each combination of `periods`.
fn closing_days(days: &[NaiveDate], periods: &[Arc<Field>], origin: NaiveDate) -> HashSet<String> {
    let mut last_days = HashMap::new();
    for &day in days {
        let at = DateRange::day(day).span().from;
        let period: Vec<_> = periods.iter().filter_map(|field| Some(field.time()?.label(at, origin))).collect();
        last_days.insert(period, day);
    }
    last_days.into_values().map(|day| day.to_string()).collect()
}

/// Replaces Google's totals, which are sums over the days, by the figures of the last day in `overall`.
fn set_totals(table: &mut Table, overall: Option<&Table>, last_day: Option<&NaiveDate>) {
    let last_day = last_day.map(ToString::to_string);
    for (n, metric) in table.metrics.iter_mut().enumerate() {
        let figure = overall.and_then(|overall| {
            let row = (0..overall.rows()).find(|&row| Some(overall.dimensions[0].get(row)) == last_day.as_deref())?;
            Some(overall.metrics[n].values[row])
        });
        metric.total = figure.unwrap_or(MISSING);
    }
}

fn explanation(request: &Request, is_by_day: bool) -> Notice {
    let names: Vec<_> = request.metrics.iter().map(|field| format!("`{}`", field.id)).collect();
    let names = names.join(", ");
    if is_by_day {
        Notice::Aside(format!("Days of {names} do not add up, so the total is the last day's figure"))
    } else {
        Notice::remark(format!("Days of {names} do not add up, so each period has its last day's figure"))
    }
}
