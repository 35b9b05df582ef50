//! The filter editor: it completes fields, operators and real values, and points at a fault as it is typed.

use std::{collections::HashMap, sync::Arc};

use super::{
    choice::{Choice, Lookup},
    offer::{Fault, Item, Offer, Offerer, fuzzy},
    prompt::Prompt,
};
use crate::{
    model::{Catalog, Field, Filter, Operator, Role, Rollup, SyntaxError, Unit, escape},
    tui::{reply::Found, scene::Scene, session::Session},
};

const HINT: &str = "Tab completes · Enter applies · , is OR · ; is AND";
const MOST_FIELDS: usize = 200;

pub fn editor(session: &Session) -> Prompt {
    let submit = |typed: &str, scene: &Scene| match Filter::parse(finished(typed)) {
        Ok(filter) => scene.session.edited(|query| query.filter = filter).into(),
        Err(_) => Choice::Nothing,
    };
    Prompt::text("Filter", HINT, submit).assisted(Completer::default()).holding(session.query().filter.to_string())
}

/// A filter that ends in a separator is one whose author stopped there.
fn finished(typed: &str) -> &str {
    match Filter::offsets(typed).last() {
        Some(&last) if last > 0 && typed[last..].trim().is_empty() => &typed[..last - 1],
        _ => typed,
    }
}

fn check(text: &str, session: &Session) -> Result<(), SyntaxError> {
    let filter = Filter::parse(text)?;
    let Some(subject) = session.subject() else { return Ok(()) };
    let resolve = |name: &str| match session.query().calc.iter().any(|calc| calc.name == name) {
        true => Ok(Arc::new(Field::new(name, name, Role::Metric(Unit::Decimal, Rollup::Rate)))),
        false => subject.catalog.resolve(name).map(|(field, _)| field),
    };
    filter.bind(text, resolve).map(drop)
}

#[derive(Default)]
struct Completer {
    /// The values that each dimension really has, by its id. Empty until they have come.
    values: HashMap<String, Vec<String>>,
}

impl Offerer for Completer {
    fn offer(&mut self, typed: &str, scene: &Scene) -> Offer {
        let mut offer = match scene.session.subject() {
            Some(subject) => self.completions(typed, &subject.catalog, scene),
            None => Offer::default(),
        };
        offer.fault = check(finished(typed), &scene.session).err().map(|error| match error {
            // A name that is still being typed is unfinished, not wrong.
            SyntaxError { at, .. } if at == typed.len() && !offer.items.is_empty() => {
                Fault { at: None, message: "Tab completes it".into() }
            }
            SyntaxError { at, message } => Fault { at: Some(at), message },
        });
        offer
    }

    fn receive(&mut self, found: Found) {
        if let Found::Values { dimension, values } = found {
            self.values.insert(dimension, values);
        }
    }
}

impl Completer {
    fn completions(&mut self, typed: &str, catalog: &Catalog, scene: &Scene) -> Offer {
        let (before, term) = typed.split_at(Filter::offsets(typed).last().copied().unwrap_or(0));
        let Some((at, operator)) = Operator::find_in(term) else {
            return operators(before, term, catalog).into_iter().chain(fields(before, term, catalog, scene)).collect();
        };
        let Some(field) = catalog.find(term[..at].trim()).filter(|field| !field.is_metric()) else {
            return Offer::default();
        };
        let Some(values) = self.values.get(&field.id) else {
            self.values.insert(field.id.clone(), Vec::new());
            return Offer::after(Choice::LookUp(Lookup::Values(field.id.clone())));
        };
        let (stem, value) = typed.split_at(before.len() + at + operator.symbol().len());
        let item = |label: &String| {
            let literal = if operator.is_regex() { regex::escape(label) } else { label.clone() };
            Item::completion(label, format!("{stem}{}", escape(&literal)))
        };
        fuzzy(value, values, |label| (*label).clone()).into_iter().map(item).collect()
    }
}

/// A term that has no operator yet, without the start of one.
fn name_in(term: &str) -> &str {
    term.trim_end_matches(['=', '!'])
}

/// The operators that can follow a whole name. A misleading name gets none until one is begun.
fn operators(before: &str, term: &str, catalog: &Catalog) -> Vec<Item> {
    let name = name_in(term);
    let begun = &term[name.len()..];
    let Some(field) = catalog.find(name.trim()).filter(|field| field.caution.is_none() || !begun.is_empty()) else {
        return Vec::new();
    };
    let mut items = Vec::new();
    for (operator, symbol, meaning) in Operator::ALL {
        if operator.suits(field.is_metric()) && symbol.starts_with(begun) {
            let text = format!("{before}{}{symbol}", escape(&field.id));
            items.push(Item::completion(format!("{}{symbol}", field.id), text).detail(meaning));
        }
    }
    items
}

fn fields(before: &str, term: &str, catalog: &Catalog, scene: &Scene) -> Vec<Item> {
    let name = name_in(term);
    let mut fields = catalog.search(name);
    if name.trim().is_empty() {
        let is_familiar =
            |id| scene.session.query().dimensions.contains(id) || scene.memory.recent_fields().contains(id);
        fields.sort_by_key(|field| (field.is_metric() || field.time().is_some(), !is_familiar(&field.id)));
    }
    let item = |field: &Arc<Field>| {
        let text = format!("{before}{}{}", escape(&field.id), if field.is_metric() { "" } else { "==" });
        Item::completion(&field.id, text).detail(&field.label).tag(&field.category).about(&field.description)
    };
    fields.into_iter().take(MOST_FIELDS).map(item).collect()
}
