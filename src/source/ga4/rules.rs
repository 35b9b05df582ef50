//! What Google is known to refuse, often without naming the cause.

use std::collections::BTreeSet;

use super::habit::Habit;
use crate::{
    error::{Error, Result},
    model::{Catalog, Level, Node, Notice, Query, Request, journey::Cadence},
};

pub const MOST_DIMENSIONS: usize = 9;

pub fn check_report(node: &Node, request: &Request) -> Result<()> {
    let fields = request.dimensions_used().chain(&request.metrics);
    let of_cohorts = fields.filter_map(|field| Some((&field.id, Cadence::of_field(&field.id)?)));
    if let Some((id, cadence)) = of_cohorts.max_by_key(|(id, cadence)| *id == cadence.dimension()) {
        return Err(Error::input(format!("`{id}` is only for cohorts")).advise(cadence.advice()));
    }
    let mut dimensions: BTreeSet<&str> = request.dimensions_used().map(|field| field.id.as_str()).collect();
    if node.level() == Some(Level::Profile) {
        dimensions.insert("streamId");
    }
    if dimensions.len() > MOST_DIMENSIONS {
        let count = dimensions.len();
        return Err(Error::input(format!("the query needs {count} dimensions, and ga4 allows {MOST_DIMENSIONS}"))
            .advise("Leave some out. Those in the filter count too, and so does choosing a stream."));
    }
    let search_console = request.metrics.iter().find(|field| Habit::of(&field.id) == Some(Habit::SearchConsole));
    if let Some(field) = search_console.filter(|_| request.dimensions.is_empty()) {
        return Err(Error::input(format!("`{}` is from Search Console, whose metrics need a dimension", field.id))
            .advise("Add one, such as -d date."));
    }
    Ok(())
}

pub fn check_realtime(request: &Request) -> Result<()> {
    let is_by_event = request.dimensions_used().any(|field| field.id == "eventName");
    if is_by_event && request.metrics.iter().any(|field| field.id == "activeUsers") {
        return Err(Error::input("the realtime report cannot count `activeUsers` by `eventName`")
            .advise("Use the metric `eventCount` there."));
    }
    Ok(())
}

/// A realtime query with no metric counts users where Google can, and otherwise events.
pub fn complete_realtime(query: &mut Query, catalog: &Catalog) -> Option<Notice> {
    if !query.metrics.is_empty() {
        return None;
    }
    let mut names = query.dimensions.iter().chain(query.filter.terms().map(|term| &term.field));
    let is_by_event = names.any(|name| catalog.find(name).is_some_and(|field| field.id == "eventName"));
    query.metrics.push(if is_by_event { "eventCount" } else { "activeUsers" }.to_owned());
    is_by_event.then(|| Notice::Aside("The realtime report cannot count users by event, so this counts events".into()))
}

/// Refuses the ids that people take for a property's.
pub fn check_target(wanted: &str) -> Result<()> {
    let others = [("G-", "a measurement id"), ("UA-", "a Universal Analytics id"), ("GTM-", "a Tag Manager id")];
    match others.iter().find(|(prefix, _)| wanted.starts_with(prefix)) {
        Some((_, what)) => Err(Error::input(format!("`{wanted}` is {what}, not a GA4 property id"))
            .advise("`gander ls '~all'` lists the properties with their ids.")),
        None => Ok(()),
    }
}
