//! Where to look: the dimensions that are searched, and which of them share a report.

use std::sync::Arc;

use super::topic::Topic;
use crate::{
    engine::{fetch::Asker, query::Names},
    error::{Error, Result},
    model::{Catalog, Field, Operator, Query, Relation, Request, Supply, Tree, everyday},
    source::Timeline,
};

/// Each has one value for a whole session, and GA4 takes any of them together. Of two that name the same sessions,
/// the earlier gives its name. The last ones take the places of those that a filter has settled.
const USUAL: [&str; 12] = [
    "sessionSource",
    "campaign",
    "channel",
    "country",
    "device",
    "browser",
    "landingPage",
    "newVsReturning",
    "userType",
    "operatingSystem",
    "city",
    "language",
];
const SEARCHED: usize = 8;
/// Spend is known by these alone.
const WITH_SPEND: usize = 2;
const TO_A_REPORT: usize = 3;
/// Each costs two reports, and an explanation has 25.
const MOST_GROUPS: usize = 6;

/// The dimensions, in the groups that are asked for together.
pub async fn groups(
    asker: Asker<'_>,
    asked: &[String],
    topic: &Topic,
    request: &Request,
) -> Result<Vec<Vec<Arc<Field>>>> {
    let catalog = &asker.subject.catalog;
    let mut fields = match asker.timeline() {
        _ if !asked.is_empty() => named(asked, catalog)?,
        Timeline::Saved => columns(asker).into_iter().filter(|field| field.time().is_none()).collect(),
        _ => compatible(asker, usual(topic, request, catalog), request).await,
    };
    // Where each round is paid for, one wide report costs less than several narrow ones.
    if asker.timeline() != Timeline::Arriving || asker.engine.abilities().is_billed || fields.is_empty() {
        return Ok(Vec::from_iter((!fields.is_empty()).then_some(fields)));
    }
    // Nothing is known of what the others can stand beside.
    let others: Vec<Arc<Field>> = fields.extract_if(.., |field| !everyday::includes(field)).collect();
    let groups: Vec<Vec<Arc<Field>>> = fields.chunks(TO_A_REPORT).chain(others.chunks(1)).map(Vec::from).collect();
    if groups.len() > MOST_GROUPS {
        return Err(Error::input(format!("searching {} dimensions would take too many reports", asked.len()))
            .advise(format!("Name up to {MOST_GROUPS}. Everyday ones count a third each.")));
    }
    Ok(groups)
}

/// The dimensions that a file really has.
pub fn columns(asker: Asker<'_>) -> Vec<Arc<Field>> {
    let catalog = &asker.subject.catalog;
    let mut whole = Query::default();
    asker.engine.source.complete(&mut whole, catalog);
    whole.dimensions.iter().filter_map(|name| catalog.find(name)).cloned().collect()
}

fn named(names: &[String], catalog: &Catalog) -> Result<Vec<Arc<Field>>> {
    let mut fields = Vec::new();
    for name in names {
        let field = Names::new(catalog).dimension(name)?;
        if field.grain().is_some() || field.time().is_some_and(|time| time.is_ordinal()) {
            return Err(Error::input(format!("the two periods have no `{name}` in common, so it can be no cause"))
                .advise("Leave it out. The day on which each cause began is found anyway."));
        }
        if !fields.contains(&field) {
            fields.push(field);
        }
    }
    Ok(fields)
}

fn usual(topic: &Topic, request: &Request, catalog: &Catalog) -> Vec<Arc<Field>> {
    let is_settled = |field: &Arc<Field>| {
        request.filter.conditions().iter().any(|condition| match condition {
            Tree::Leaf(term) => term.field == *field && term.operator == Operator::Is,
            Tree::All(_) | Tree::Any(_) => false,
        })
    };
    let has_spend = topic.parts.iter().any(|part| part.supply == Supply::Ledger);
    let names = if has_spend { &USUAL[..WITH_SPEND] } else { &USUAL };
    // Two sources have two names for whether a visitor is new, and one source has both.
    let is_twin = |name: &&&str| **name == "userType" && catalog.find("newVsReturning").is_some();
    let known = names.iter().filter(|name| !is_twin(name)).filter_map(|name| catalog.find(name));
    let own = Relation::By.other(&topic.column.field, catalog);
    let unsettled = |field: &&Arc<Field>| !is_settled(field);
    known.filter(unsettled).take(SEARCHED).chain(own.filter(unsettled)).cloned().collect()
}

/// Those of `fields` that can stand in `request`. Asking costs a round trip, so everyday fields are taken on trust.
async fn compatible(asker: Asker<'_>, mut fields: Vec<Arc<Field>>, request: &Request) -> Vec<Arc<Field>> {
    let mut own = request.clone();
    own.metrics.retain(|field| field.supply != Supply::Ledger);
    let is_trusted = |field: &Arc<Field>| everyday::includes(field) && field.supply == Supply::Direct;
    if !own.metrics.iter().chain(own.dimensions_used()).all(is_trusted) {
        let clashing = asker.engine.source.incompatible(&asker.subject.target, &own, asker.job).await;
        fields.retain(|field| !clashing.iter().flatten().any(|id| *id == field.id));
    }
    fields
}
