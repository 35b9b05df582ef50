//! Help with typing a filter: it completes fields, operators and real values, and points at a fault.

use std::{collections::HashMap, sync::Arc};

use super::{
    choice::{Choice, Lookup},
    offer::{Fault, Item, Offer, Offerer, fuzzy},
};
use crate::{
    model::{
        Catalog, Field, Filter, Operator, Role, Rollup, Spot, SyntaxError, Unit, escape, spell_name, spell_value,
        spot_at_end,
    },
    tui::{reply::Found, scene::Scene, session::Session},
};

const MOST_FIELDS: usize = 200;
/// What can follow a name in a readable filter, with a space after it if a value is to come.
const FOR_TEXT: [&str; 10] =
    ["= ", "in (", "contains ", "starts ", "ends ", "matches ", "!= ", "not in (", "is empty", "is not empty"];
const FOR_ORDER: [&str; 8] = ["> ", ">= ", "< ", "<= ", "between ", "= ", "!= ", "in ("];

/// A classic filter that ends in a separator is one whose author stopped there.
pub(super) fn finished(typed: &str) -> &str {
    match Filter::last_classic_term(typed) {
        last if last > 0 && typed[last..].trim().is_empty() => &typed[..last - 1],
        _ => typed,
    }
}

fn check(text: &str, session: &Session) -> Result<(), SyntaxError> {
    let Some(subject) = session.subject() else { return Filter::parse(text).map(drop) };
    let resolve = |name: &str| match session.query().calc.iter().any(|calc| calc.name == name) {
        true => Ok(Arc::new(Field::new(name, name, Role::Metric(Unit::Decimal, Rollup::Rate)))),
        false => subject.catalog.resolve(name).map(|(field, _)| field),
    };
    Filter::bind(text, resolve).map(drop)
}

#[derive(Default)]
pub(super) struct Completer {
    /// The values that each dimension really has, by its id. Empty until they have come.
    values: HashMap<String, Vec<String>>,
    /// Whether `Enter` on a dimension leads to its values.
    picks: bool,
}

impl Offerer for Completer {
    fn offer(&mut self, typed: &str, scene: &Scene) -> Offer {
        let mut offer = match scene.session.subject() {
            Some(subject) if Filter::looks_readable(typed) || !typed.contains(['=', '!', '<', '>']) => {
                self.readable(typed, &subject.catalog, scene)
            }
            Some(subject) => self.classic(typed, &subject.catalog, scene),
            None => Offer::default(),
        };
        let is_only_a_name =
            matches!(spot_at_end(typed), Some(Spot::Name(0) | Spot::Operator { .. })) || typed.is_empty();
        if self.picks && is_only_a_name && (!offer.items.is_empty() || scene.session.subject().is_none()) {
            return Offer { is_menu: true, waiting: offer.items.is_empty() && scene.tasks.is_busy(), ..offer };
        }
        offer.fault = check(finished(typed), &scene.session).err().map(|error| match error {
            // What is still being typed is unfinished, not wrong.
            SyntaxError { at, .. } if at == typed.len() && !offer.items.is_empty() => {
                Fault { at: None, message: "Tab completes it".into() }
            }
            SyntaxError { at, message } => Fault { at: Some(at), message },
        });
        offer
    }

    fn receive(&mut self, found: Found) {
        if let Found::Values { dimension, values: Ok(table) } = found {
            self.values.insert(dimension, (0..table.rows()).map(|row| table.raw(row, 0)).collect());
        }
    }
}

impl Completer {
    pub fn picking() -> Self {
        Self { picks: true, ..Self::default() }
    }

    fn readable(&mut self, typed: &str, catalog: &Catalog, scene: &Scene) -> Offer {
        match spot_at_end(typed) {
            Some(Spot::Operator { field, from }) if let Some(field) = catalog.find(&field) => {
                let is_ordered = field.is_metric() || field.time().is_some();
                let operators = if is_ordered { &FOR_ORDER[..] } else { &FOR_TEXT };
                operators
                    .iter()
                    .map(|operator| Item::completion(*operator, format!("{}{operator}", &typed[..from])))
                    .collect()
            }
            Some(Spot::Name(from)) => {
                let (before, name) = typed.split_at(from);
                let text = |field: &Field| {
                    format!("{before}{} {}", spell_name(&field.id), if field.is_metric() { "" } else { "= " })
                };
                fields(name.trim_start_matches(['"', '\'']), self.picks && before.is_empty(), catalog, scene, text)
                    .collect()
            }
            Some(Spot::Value { field, from }) => {
                let (before, value) = typed.split_at(from);
                let is_regex = before.trim_end().to_lowercase().ends_with("matches");
                let text = |label: &str| format!("{before}{}", spell_value(&literal(label, is_regex)));
                self.values(catalog.find(&field), value.trim_matches(['"', '\'']), text)
            }
            Some(Spot::Operator { .. }) | None => Offer::default(),
        }
    }

    fn classic(&mut self, typed: &str, catalog: &Catalog, scene: &Scene) -> Offer {
        let (before, term) = typed.split_at(Filter::last_classic_term(typed));
        let Some((symbol, operator)) = Operator::find_in(term) else {
            let text =
                |field: &Field| format!("{before}{}{}", escape(&field.id), if field.is_metric() { "" } else { "==" });
            let name = term.trim_end_matches(['=', '!']);
            return classic_operators(before, name, &term[name.len()..], catalog)
                .chain(fields(name, false, catalog, scene, text))
                .collect();
        };
        let (stem, value) = typed.split_at(before.len() + symbol.end);
        let text = |label: &str| format!("{stem}{}", escape(&literal(label, operator.is_regex())));
        self.values(catalog.find(term[..symbol.start].trim()), value, text)
    }

    /// The real values of a dimension that are like `typed`, each completing to its `text`.
    fn values(&mut self, field: Option<&Arc<Field>>, typed: &str, text: impl Fn(&str) -> String) -> Offer {
        let Some(field) = field.filter(|field| !field.is_metric()) else { return Offer::default() };
        let Some(values) = self.values.get(&field.id) else {
            self.values.insert(field.id.clone(), Vec::new());
            return Offer::after(Choice::LookUp(Lookup::Values(field.id.clone())));
        };
        fuzzy(typed, values, |label| (*label).clone())
            .into_iter()
            .map(|label| Item::completion(label, text(label)))
            .collect()
    }
}

fn literal(label: &str, is_regex: bool) -> String {
    if is_regex { regex::escape(label) } else { label.to_owned() }
}

/// The operators that can follow a whole name and start as `begun`. A misleading name gets none until one is begun.
fn classic_operators(before: &str, name: &str, begun: &str, catalog: &Catalog) -> impl Iterator<Item = Item> {
    let mut items = Vec::new();
    if let Some(field) = catalog.find(name.trim()).filter(|field| field.caution.is_none() || !begun.is_empty()) {
        for (operator, symbol, meaning) in Operator::CLASSIC {
            if operator.suits(field.is_metric()) && symbol.starts_with(begun) {
                let text = format!("{before}{}{symbol}", escape(&field.id));
                items.push(Item::completion(format!("{}{symbol}", field.id), text).detail(meaning));
            }
        }
    }
    items.into_iter()
}

/// The fields that are like `name`, each completing to its `text`. If nothing else is typed, one can be picked too.
fn fields(
    name: &str,
    is_whole_text: bool,
    catalog: &Catalog,
    scene: &Scene,
    text: impl Fn(&Field) -> String,
) -> impl Iterator<Item = Item> {
    let mut fields = catalog.search(name);
    if name.trim().is_empty() {
        let is_shown = |field| scene.session.query().dimensions.iter().any(|name| catalog.find(name) == Some(field));
        let is_recent = |field: &Field| scene.memory.recent_fields().contains(&field.id);
        fields.sort_by_key(|&field| (field.is_metric() || field.time().is_some(), !is_shown(field), !is_recent(field)));
    }
    fields.into_iter().take(MOST_FIELDS).map(move |field| {
        let item = Item::completion(&field.id, text(field)).detail(&field.label).tag(&field.category);
        let has_values = is_whole_text && !field.is_metric() && field.grain().is_none();
        Item { choice: has_values.then(|| Choice::PickValues(field.clone())), ..item.about(&field.description) }
    })
}
