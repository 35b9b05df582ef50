//! The editor for a calculated metric.

use std::sync::Arc;

use super::{
    choice::Choice,
    offer::{Fault, Item, Offer},
    prompt::Prompt,
};
use crate::{
    model::{Calc, Field, Formula, Query, SyntaxError},
    system::text::same_name,
    tui::{scene::Scene, session::Session},
};

const MOST_COMPLETIONS: usize = 100;

/// Adds a calculated metric, or replaces `earlier`.
pub fn editor(earlier: Option<&Calc>) -> Prompt {
    let earlier_name = earlier.map(|calc| calc.name.clone());
    let editing = earlier_name.clone();
    let submit = move |typed: &str, scene: &Scene| {
        let Ok(calc) = typed.parse::<Calc>() else { return Choice::Nothing };
        let replaced = earlier_name.clone().unwrap_or_else(|| calc.name.clone());
        scene.session.edited(|query| put(query, calc, &replaced)).into()
    };
    Prompt::text("Calculated metric", "name=formula, with + - * / and ( ) · Tab completes", submit)
        .assisted(move |typed: &str, scene: &Scene| assist(typed, editing.as_deref(), scene))
        .holding(earlier.map(Calc::to_string).unwrap_or_default())
}

/// Puts `calc` in the place of the one called `replaced`, wherever that is named, or else at the end.
fn put(query: &mut Query, calc: Calc, replaced: &str) {
    query.rename(replaced, &calc.name);
    let Some(place) = query.calc.iter().position(|own| own.name == replaced) else { return query.calc.push(calc) };
    for later in &mut query.calc[place + 1..] {
        if let Some(formula) = later.formula.renamed(replaced, &calc.name) {
            later.formula = formula;
        }
    }
    query.calc[place] = calc;
}

fn assist(typed: &str, editing: Option<&str>, scene: &Scene) -> Offer {
    let Some((name, formula)) = typed.split_once('=').filter(|(name, _)| !name.trim().is_empty()) else {
        return Offer::fault("Start with a name and =");
    };
    let stem = typed.trim_end_matches(Formula::is_plain);
    let fields = scene.session.subject().map(|subject| subject.catalog.search(&typed[stem.len()..]));
    let item = |field: &Arc<Field>| {
        Item::completion(&field.id, format!("{stem}{}", Formula::spell(&field.id))).detail(&field.label)
    };
    let metrics = fields.into_iter().flatten().filter(|field| field.is_metric());
    let place = |error: SyntaxError| Fault { at: Some(name.len() + 1 + error.at), message: error.message };
    let in_formula = || check(formula, editing.unwrap_or(name.trim()), &scene.session).err().map(place);
    Offer {
        fault: taken(name.trim(), editing, &scene.session).or_else(in_formula),
        ..metrics.take(MOST_COMPLETIONS).map(item).collect()
    }
}

/// A new calculated metric replaces one of the same name, but one that is being edited cannot take another's.
fn taken(name: &str, editing: Option<&str>, session: &Session) -> Option<Fault> {
    let Query { metrics, dimensions, calc, .. } = session.query();
    let is_renamed = editing.is_some_and(|earlier| earlier != name);
    let is_anothers = is_renamed && calc.iter().any(|other| other.name == name);
    let is_taken = is_anothers || metrics.iter().chain(dimensions).any(|own| own == name);
    is_taken.then(|| Fault { at: Some(0), message: format!("There is a column `{name}` already; choose another name") })
}

/// A formula can use the catalog's metrics, and the calculated ones that come before the one called `own`.
fn check(formula: &str, own: &str, session: &Session) -> Result<(), SyntaxError> {
    let parsed = Formula::parse(formula)?;
    let Some(subject) = session.subject() else { return Ok(()) };
    let earlier = || session.query().calc.iter().take_while(|calc| calc.name != own);
    for name in parsed.metrics().filter(|name| !earlier().any(|calc| same_name(&calc.name, name))) {
        let fault = |message: String| SyntaxError::new(formula.find(name).unwrap_or(0), message);
        let (field, _) = subject.catalog.resolve(name).map_err(|error| fault(error.in_full()))?;
        if !field.is_metric() {
            return Err(fault(format!("`{name}` is a dimension, and a formula takes metrics")));
        }
    }
    Ok(())
}
