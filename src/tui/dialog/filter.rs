//! Adding a condition to the filter, and editing one.

use super::{
    choice::Choice,
    completion::{Completer, finished},
    offer::{Item, Offer, Offerer},
    prompt::Prompt,
    values,
};
use crate::{
    model::{Filter, ValueList},
    tui::{reply::Found, scene::Scene, session::Session},
};

/// A field to pick the values of, or a condition to type. It joins those that are there.
pub fn adder() -> Prompt {
    let submit = |typed: &str, scene: &Scene| match Filter::parse(finished(typed)) {
        Ok(more) => scene.session.edited(|query| query.filter = query.filter.clone().and(more)).into(),
        Err(_) => Choice::Nothing,
    };
    Prompt::text(
        "Filter: pick a field, or type a condition",
        "Enter picks or applies · Tab completes · Esc closes",
        submit,
    )
    .assisted(Adder(Completer::picking()))
}

/// Replaces the condition at `index`. A list of values is ticked, and anything else is typed.
pub fn condition(index: usize, session: &Session) -> Prompt {
    let filter = &session.query().filter;
    let listed = ValueList::of(&filter.conditions()[index]).and_then(|list| session.field(&list.field));
    let is_first_on =
        |field| filter.lists().all(|(other, list)| other >= index || session.field(&list.field) != Some(field));
    if let Some(field) = listed.filter(|&field| !field.is_metric() && is_first_on(field)) {
        return values::picker(field.clone());
    }
    let submit = move |typed: &str, scene: &Scene| match Filter::parse(finished(typed)) {
        Ok(new) => scene.session.edited(|query| query.filter.put(Some(index), new.conditions().to_vec())).into(),
        Err(_) => Choice::Nothing,
    };
    Prompt::text("Condition", "Tab completes · Enter applies · and, or, not, in (…), contains, starts", submit)
        .assisted(Completer::default())
        .holding(filter.alone(index).to_string())
}

/// Until something is typed, the conditions that are there follow the first field.
struct Adder(Completer);

impl Offerer for Adder {
    fn offer(&mut self, typed: &str, scene: &Scene) -> Offer {
        let mut offer = self.0.offer(typed, scene);
        if typed.is_empty() && !offer.items.is_empty() {
            let filter = &scene.session.query().filter;
            let item = |index| {
                Item::new(filter.alone(index).to_string(), Choice::EditCondition(index)).ticked(true).tag("edit")
            };
            offer.items.splice(1..1, (0..filter.conditions().len()).map(item));
        }
        offer
    }

    fn receive(&mut self, found: Found) {
        self.0.receive(found);
    }
}
