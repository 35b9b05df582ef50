//! The editor for one segment of a split: a name, and then a filter.

use super::{
    choice::Choice,
    completion::{Completer, finished},
    offer::{Offer, Offerer},
    prompt::Prompt,
};
use crate::{
    model::Split,
    system::text::same_name,
    tui::{reply::Found, scene::Scene},
};

/// Adds a segment, or replaces `earlier`.
pub fn editor(earlier: Option<&Split>) -> Prompt {
    let earlier_name = earlier.map(|split| split.name.clone());
    let check = AfterName { editing: earlier_name.clone(), completer: Completer::default() };
    let submit = move |typed: &str, scene: &Scene| {
        let Ok(split) = finished(typed).parse::<Split>() else { return Choice::Nothing };
        let replaced = earlier_name.clone().unwrap_or_else(|| split.name.clone());
        let query = scene.session.edited(|query| match query.split.iter_mut().find(|own| own.name == replaced) {
            Some(own) => *own = split,
            None => query.split.push(split),
        });
        query.into()
    };
    Prompt::text("Segment", "name=filter, such as Phones=device = mobile · Tab completes", submit)
        .assisted(check)
        .holding(earlier.map(Split::to_string).unwrap_or_default())
}

/// The filter editor's help, for what follows the name.
struct AfterName {
    /// The name that the segment has now, unless it is new.
    editing: Option<String>,
    completer: Completer,
}

impl AfterName {
    /// A new segment replaces one of the very same name. Any other likeness would make two of one name.
    fn clashes(&self, name: &str, others: &[Split]) -> bool {
        let replaced = self.editing.as_deref().unwrap_or(name);
        others.iter().any(|other| other.name != replaced && same_name(&other.name, name))
    }
}

impl Offerer for AfterName {
    fn offer(&mut self, typed: &str, scene: &Scene) -> Offer {
        let Some((name, filter)) = Split::parts(typed) else { return Offer::fault("Start with a name and =") };
        if self.clashes(name, &scene.session.query().split) {
            return Offer::fault(format!("There is a segment `{name}` already; choose another name"));
        }
        let lead = &typed[..typed.len() - filter.len()];
        let mut offer = self.completer.offer(filter, scene);
        for item in &mut offer.items {
            if let Some(text) = &mut item.completion {
                text.insert_str(0, lead);
            }
        }
        if let Some(fault) = &mut offer.fault {
            fault.at = fault.at.map(|at| lead.len() + at);
        }
        offer
    }

    fn receive(&mut self, found: Found) {
        self.completer.receive(found);
    }
}
