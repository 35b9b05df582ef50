//! The editor for one segment of a split: a name, and then a filter.

use super::{
    choice::Choice,
    completion::{Completer, finished},
    offer::{Offer, Offerer},
    prompt::Prompt,
};
use crate::{
    model::Split,
    tui::{reply::Found, scene::Scene},
};

/// Adds a segment, or replaces `earlier`.
pub fn editor(earlier: Option<&Split>) -> Prompt {
    let earlier_name = earlier.map(|split| split.name.clone());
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
        .assisted(AfterName::default())
        .holding(earlier.map(Split::to_string).unwrap_or_default())
}

/// The filter editor's help, for what follows the name.
#[derive(Default)]
struct AfterName(Completer);

impl Offerer for AfterName {
    fn offer(&mut self, typed: &str, scene: &Scene) -> Offer {
        let Some((_, filter)) = Split::parts(typed) else { return Offer::fault("Start with a name and =") };
        let lead = &typed[..typed.len() - filter.len()];
        let mut offer = self.0.offer(filter, scene);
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
        self.0.receive(found);
    }
}
