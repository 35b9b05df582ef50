//! The editor for a calculated metric.

use std::sync::Arc;

use super::{
    choice::Choice,
    offer::{Fault, Item, Offer},
    prompt::Prompt,
};
use crate::{
    model::{Calc, Field, Formula},
    tui::scene::Scene,
};

const MOST_COMPLETIONS: usize = 100;

/// Adds a calculated metric, or replaces `earlier`.
pub fn editor(earlier: Option<&Calc>) -> Prompt {
    let earlier_name = earlier.map(|calc| calc.name.clone());
    let submit = move |typed: &str, scene: &Scene| {
        let Ok(calc) = typed.parse::<Calc>() else { return Choice::Nothing };
        let replaced = earlier_name.clone().unwrap_or_else(|| calc.name.clone());
        let query = scene.session.edited(|query| match query.calc.iter_mut().find(|own| own.name == replaced) {
            Some(own) => *own = calc,
            None => query.calc.push(calc),
        });
        query.into()
    };
    Prompt::text("Calculated metric", "name=formula, with + - * / and ( ) · Tab completes", submit)
        .assisted(assist)
        .holding(earlier.map(Calc::to_string).unwrap_or_default())
}

/// Whether a name can have this character without square brackets around it.
fn is_plain(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | ':')
}

fn assist(typed: &str, scene: &Scene) -> Offer {
    let Some((name, formula)) = typed.split_once('=').filter(|(name, _)| !name.trim().is_empty()) else {
        return Offer::fault("Start with a name and =");
    };
    let stem = typed.trim_end_matches(is_plain);
    let fields = scene.session.subject().map(|subject| subject.catalog.search(&typed[stem.len()..]));
    let item = |field: &Arc<Field>| {
        let id = &field.id;
        let text = if id.chars().all(is_plain) { format!("{stem}{id}") } else { format!("{stem}[{id}]") };
        Item::completion(id, text).detail(&field.label)
    };
    let metrics = fields.into_iter().flatten().filter(|field| field.is_metric());
    let fault = Formula::parse(formula).err();
    Offer {
        fault: fault.map(|error| Fault { at: Some(name.len() + 1 + error.at), message: error.message }),
        ..metrics.take(MOST_COMPLETIONS).map(item).collect()
    }
}
