//! Filtering without syntax: a dimension's values, with their sizes, to tick.

use std::sync::Arc;

use super::{
    awaited::Awaited,
    choice::{Choice, ListChange, Lookup},
    offer::{Item, Offer, Offerer, fuzzy},
    prompt::Prompt,
};
use crate::{
    model::{Field, Operator, Query, Table, Term, ValueList},
    tui::{reply::Found, scene::Scene, session::Session},
};

const HINT: &str = "Tab ticks · Enter ticks and closes · Ctrl-X leaves out instead";

pub fn picker(field: Arc<Field>) -> Prompt {
    let known = Awaited::new(Lookup::Values(field.id.clone()));
    Prompt::search(field.label.clone(), Values { field, known }).ticking().hint(HINT)
}

/// The filter's list of the field's values, with its index if it is there yet.
fn list_of(field: &Field, session: &Session) -> (Option<usize>, ValueList) {
    let is_own = |list: &ValueList| session.field(&list.field).is_some_and(|own| own.id == field.id);
    match session.query().filter.lists().find(|(_, list)| is_own(list)) {
        Some((index, list)) => (Some(index), list),
        None => (None, ValueList::new(&field.id, false)),
    }
}

pub fn changed(field: &Field, change: &ListChange, session: &Session) -> Query {
    let (index, mut list) = list_of(field, session);
    match change {
        ListChange::Toggle(value) => list.toggle(value),
        ListChange::Exclude(value) => list = ValueList { values: vec![value.clone()], excludes: true, ..list },
        ListChange::Invert => list.excludes = !list.excludes,
    }
    session.edited(|query| query.filter.put(index, list.condition()))
}

struct Values {
    field: Arc<Field>,
    known: Awaited<Table>,
}

impl Offerer for Values {
    fn offer(&mut self, typed: &str, scene: &Scene) -> Offer {
        let (_, list) = list_of(&self.field, &scene.session);
        let mut offer = match self.known.found() {
            Some(table) => self.listed(typed, table, &list).into_iter().collect(),
            None => self.known.meanwhile(),
        };
        if !typed.is_empty() && !offer.waiting {
            self.add_patterns(typed, &mut offer.items, &scene.session);
        }
        offer
    }

    fn receive(&mut self, found: Found) {
        if let Found::Values { dimension, values } = found
            && dimension == self.field.id
        {
            self.known.receive(values);
        }
    }
}

impl Values {
    fn change(&self, change: ListChange) -> Choice {
        Choice::ChangeList { field: self.field.clone(), change }
    }

    /// A value that is ticked is offered even if the range does not have it, so that it can be unticked.
    fn listed(&self, typed: &str, table: &Table, list: &ValueList) -> Vec<Item> {
        let item = |value: &str| {
            let is_ticked = list.values.iter().any(|own| own == value);
            let label = if value.is_empty() { "(empty)" } else { value };
            let item = Item::new(label, self.change(ListChange::Toggle(value.to_owned()))).ticked(is_ticked);
            let leave_out =
                if list.values.is_empty() { ListChange::Exclude(value.to_owned()) } else { ListChange::Invert };
            let item = Item { alternative: Some(self.change(leave_out)), ..item };
            if is_ticked && list.excludes { item.detail("left out") } else { item }
        };
        let values = || (0..table.rows()).map(|row| table.dimensions[0].get(row));
        let present = values().enumerate().map(|(row, value)| item(value).sized(table, row));
        let absent = list.values.iter().filter(|&ticked| !values().any(|value| value == ticked));
        fuzzy(typed, absent.map(|value| item(value)).chain(present), |item| item.label.clone())
    }

    /// They follow the values, except that the start of several paths is most likely meant as a section.
    fn add_patterns(&self, typed: &str, items: &mut Vec<Item>, session: &Session) {
        let item = |words: &str, operator| {
            let term = Term::new(&self.field.id, operator, typed);
            Item::new(format!("{words} {typed}"), session.edited(|query| query.filter.put(None, [term.into()])))
        };
        let is_section =
            typed.starts_with('/') && items.iter().filter(|item| item.label.starts_with(typed)).count() > 1;
        items.insert(if is_section { 0 } else { items.len() }, item("All that start with", Operator::Starts));
        items.extend([item("All that contain", Operator::Contains), item("None that contain", Operator::Lacks)]);
    }
}
