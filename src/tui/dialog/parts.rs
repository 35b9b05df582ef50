//! The dialogs for a query's pivot, segment and top series.

use super::{
    awaited::Awaited,
    choice::{Choice, Lookup},
    offer::{Item, Offer, Offerer, fuzzy},
    prompt::Prompt,
};
use crate::{
    model::{Filter, Segment},
    tui::{commands::Command, reply::Found, scene::Scene, session::Session},
};

/// The query's dimensions, with the one that is `pointed_at` first.
pub fn pivot(session: &Session, pointed_at: Option<&str>) -> Prompt {
    let mut names = session.query().pivotable();
    names.reverse();
    names.sort_by_key(|name| pointed_at != Some(name.as_str()));
    let item = |name: &String| {
        Item::new(session.label_of(name), session.edited(|query| query.set_pivot(Some(name.clone())))).detail(name)
    };
    Prompt::menu("Pivot into columns", names.iter().map(item))
}

pub fn segment() -> Prompt {
    Prompt::search("Segment: pick one, or type a definition", Segments(Awaited::new(Lookup::Segments)))
}

struct Segments(Awaited<Vec<Segment>>);

impl Offerer for Segments {
    fn offer(&mut self, typed: &str, scene: &Scene) -> Offer {
        let Some(known) = self.0.found() else {
            let mut offer = self.0.meanwhile();
            if offer.fault.is_some() {
                offer.items.push(Item::new("See filters side by side", Choice::Perform(Command::Split)));
            }
            return offer;
        };
        let current = scene.session.query().segment.as_ref();
        let with = |segment: Option<&str>| scene.session.edited(|query| query.segment = segment.map(str::to_owned));
        let item = |own: &Segment| {
            Item::new(&own.name, with(Some(&own.name)))
                .tag(&own.id)
                .about(&own.definition)
                .ticked(current == Some(&own.name))
        };
        let none = current.map(|_| Item::new("No segment", with(None)));
        let listed = fuzzy(typed, none.into_iter().chain(known.iter().map(item)), |item| item.label.clone());
        let defined =
            Filter::is_meant_by(typed).then(|| Item::new(format!("Sessions where {typed}"), with(Some(typed))));
        defined.into_iter().chain(listed).collect()
    }

    fn receive(&mut self, found: Found) {
        if let Found::Segments(known) = found {
            self.0.receive(known);
        }
    }
}

pub fn top(session: &Session) -> Prompt {
    fn count(typed: &str) -> Option<usize> {
        typed.trim().parse().ok().filter(|&count| count > 0)
    }
    let check = |typed: &str, _: &Scene| match typed.trim().is_empty() || count(typed).is_some() {
        true => Offer::default(),
        false => Offer::fault("Give a whole number above 0"),
    };
    let submit = |typed: &str, scene: &Scene| scene.session.edited(|query| query.top = count(typed)).into();
    Prompt::text("Keep the top", "A number of series, or nothing for all", submit)
        .assisted(check)
        .suggesting(session.query().top.unwrap_or(10).to_string())
}
