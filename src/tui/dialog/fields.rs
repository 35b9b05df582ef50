//! The pickers for metrics and dimensions.

use std::sync::Arc;

use super::{
    choice::{Choice, Lookup},
    offer::{Item, Offer, Offerer},
    prompt::Prompt,
};
use crate::{
    model::{Catalog, Field, Query},
    tui::{reply::Found, scene::Scene, session::Session},
};

pub fn metrics() -> Prompt {
    Prompt::search("Metrics", Picker { of_metrics: true, ..Picker::default() }).toggling()
}

/// `first` is a field to offer ahead of all others.
pub fn dimensions(first: Option<&'static str>) -> Prompt {
    Prompt::search("Dimensions", Picker { first, ..Picker::default() }).toggling()
}

/// Another field for the place of the column `earlier`.
pub fn replacement(earlier: &str, session: &Session) -> Prompt {
    let of_metrics = !session.query().dimensions.iter().any(|name| name == earlier);
    let picker = Picker { of_metrics, replaces: Some(earlier.to_owned()), ..Picker::default() };
    Prompt::search(format!("Instead of {}", session.label_of(earlier)), picker)
}

#[derive(Default)]
struct Picker {
    replaces: Option<String>,
    of_metrics: bool,
    first: Option<&'static str>,
    /// The query that `clashes` are about, or are being looked up for.
    checked: Option<Query>,
    clashes: Vec<String>,
}

fn ids<'a>(names: impl IntoIterator<Item = &'a str>, catalog: &Catalog) -> Vec<&str> {
    names.into_iter().filter_map(|name| Some(catalog.find(name)?.id.as_str())).collect()
}

impl Offerer for Picker {
    fn offer(&mut self, typed: &str, scene: &Scene) -> Offer {
        let Some(subject) = scene.session.subject() else { return Offer::without_catalog(scene) };
        let query = scene.session.query();
        // A field may clash with just the one that it would replace.
        if self.replaces.is_none() && query.journey.is_none() && self.checked.as_ref() != Some(query) {
            self.checked = Some(query.clone());
            self.clashes.clear();
            return Offer::after(Choice::LookUp(Lookup::Clashes));
        }
        let catalog = &subject.catalog;
        let chosen = if self.of_metrics { &query.metrics } else { &query.dimensions };
        let mut fields = catalog.search(typed);
        fields.retain(|field| field.is_metric() == self.of_metrics);
        if typed.trim().is_empty() {
            let familiar = scene.memory.recent_fields().iter().chain(chosen).map(String::as_str);
            let leading = ids(self.first.into_iter().chain(familiar), catalog);
            fields.sort_by_key(|field| leading.iter().position(|id| *id == field.id).unwrap_or(usize::MAX));
        }
        let in_use = ids(chosen.iter().map(String::as_str), catalog);
        if self.replaces.is_some() {
            fields.retain(|field| !in_use.contains(&field.id.as_str()));
        }
        fields.into_iter().map(|field| self.item(field).ticked(in_use.contains(&field.id.as_str()))).collect()
    }

    fn receive(&mut self, found: Found) {
        if let Found::Clashes(clashes) = found {
            self.clashes = clashes;
        }
    }
}

impl Picker {
    fn item(&self, field: &Arc<Field>) -> Item {
        let choice = match self.replaces.clone() {
            Some(earlier) => Choice::ReplaceField { earlier, field: field.clone() },
            None => Choice::ToggleField(field.clone()),
        };
        let item = Item::new(&field.label, choice)
            .detail(if field.id == field.label { "" } else { &field.id })
            .about(field.caution.as_ref().unwrap_or(&field.description));
        if self.clashes.contains(&field.id) { item.warning("incompatible") } else { item.tag(&field.category) }
    }
}

/// Adds `field` to `query`, or takes it out under whichever name it has there.
pub fn toggle(query: &mut Query, field: &Field, catalog: &Catalog) {
    let names = if field.is_metric() { &mut query.metrics } else { &mut query.dimensions };
    let own_name = names.iter().find(|name| catalog.find(name).is_some_and(|own| own.id == field.id));
    match own_name.cloned() {
        Some(name) => query.remove(&name),
        None => {
            if query.journey.is_some() && !field.is_metric() {
                // A funnel is broken down by one.
                names.clear();
            }
            names.push(field.id.clone());
            query.fixed_grain |= field.time().is_some() && field.id != "date";
        }
    }
}

pub fn replace(query: &mut Query, earlier: &str, field: &Field) {
    if query.pivot.is_some() {
        // The columns get other headings.
        query.sort.clear();
    }
    query.rename(earlier, &field.id);
    query.fixed_grain |= field.time().is_some() && field.id != "date";
}
