//! Picking from a property's own events and pages: the steps of a funnel, and the page of a flow.

use super::{
    awaited::Awaited,
    choice::Lookup,
    offer::{Item, Offer, Offerer, matching},
    prompt::Prompt,
};
use crate::{
    model::{
        Table,
        journey::{Direction, Flow, Funnel, FunnelStep, Journey},
    },
    tui::{reply::Found, scene::Scene},
};

const BOTH: &[&str] = &[FunnelStep::EVENTS, FunnelStep::PAGES];

/// Adds steps to the funnel that is on screen.
pub fn adder() -> Prompt {
    ticker(Purpose::Add { replaces: None })
}

/// Starts a funnel in the place of `current`, and then adds to it.
pub fn starter(current: Option<Funnel>) -> Prompt {
    ticker(Purpose::Add { replaces: current })
}

fn ticker(purpose: Purpose) -> Prompt {
    Prompt::search("Steps: pick events and pages in order, or type a filter", Picker::new(purpose, BOTH))
        .ticking()
        .hint("Tab adds or takes out · Enter adds and closes · Esc closes")
}

pub fn replacement(funnel: Funnel, step: usize) -> Prompt {
    let title = format!("Instead of {}", funnel.steps[step]);
    Prompt::search(title, Picker::new(Purpose::Replace { funnel, step }, BOTH))
}

pub fn origin(direction: Direction) -> Prompt {
    let title = format!("Flow {} which page?", direction.word());
    Prompt::search(title, Picker::new(Purpose::Origin(direction), &[FunnelStep::PAGES]))
}

enum Purpose {
    /// `replaces` is a funnel that is not to be added to.
    Add {
        replaces: Option<Funnel>,
    },
    Replace {
        funnel: Funnel,
        step: usize,
    },
    Origin(Direction),
}

struct Picker {
    purpose: Purpose,
    lists: Vec<List>,
}

/// One dimension's values, with their sizes.
struct List {
    dimension: &'static str,
    known: Awaited<Table>,
}

impl Picker {
    fn new(purpose: Purpose, dimensions: &[&'static str]) -> Self {
        let list =
            |&dimension: &&'static str| List { dimension, known: Awaited::new(Lookup::Values(dimension.into())) };
        Self { purpose, lists: dimensions.iter().map(list).collect() }
    }

    fn listed(&self, list: &List, scene: &Scene) -> Vec<Item> {
        let Some(table) = list.known.found() else { return Vec::new() };
        let value = |row| table.dimensions[0].get(row);
        let item = |row| {
            let item = self.item(value(row), FunnelStep::of(list.dimension, value(row)), scene);
            if item.ticked { item } else { item.sized(table, row) }
        };
        (0..table.rows()).filter(|&row| value(row) != "(not set)").map(item).collect()
    }

    /// `name` is the value that `step` stands for, or what was typed.
    fn item(&self, name: &str, step: FunnelStep, scene: &Scene) -> Item {
        let mut funnel = match &self.purpose {
            Purpose::Origin(direction) => return Item::new(name, Journey::Flow(Flow::new(*direction, name))),
            Purpose::Replace { funnel, step: place } => {
                let mut funnel = funnel.clone();
                funnel.steps[*place] = step;
                return Item::new(name, Journey::Funnel(funnel));
            }
            Purpose::Add { replaces: Some(_) } => Funnel::default(),
            Purpose::Add { replaces: None } => scene.session.query().funnel().cloned().unwrap_or_default(),
        };
        match funnel.steps.iter().position(|own| own.filter() == step.filter()) {
            Some(place) => {
                funnel.steps.remove(place);
                Item::new(name, Journey::Funnel(funnel)).ticked(true).tag(format!("step {}", place + 1))
            }
            None => {
                funnel.steps.push(step);
                Item::new(name, Journey::Funnel(funnel))
            }
        }
    }
}

impl Offerer for Picker {
    fn offer(&mut self, typed: &str, scene: &Scene) -> Offer {
        if scene.session.subject().is_none() {
            return Offer::without_catalog(scene);
        }
        if let Some(asking) = self.lists.iter_mut().find_map(|list| list.known.ask()) {
            return asking;
        }
        if let Purpose::Add { replaces } = &mut self.purpose {
            // The new funnel may come to have the same steps.
            replaces.take_if(|old| scene.session.query().funnel() != Some(old));
        }
        if let Some(list) = self.lists.iter_mut().find(|list| list.known.found().is_none()) {
            return list.known.meanwhile();
        }
        let mut items = matching(typed, self.lists.iter().flat_map(|list| self.listed(list, scene)));
        let typed = typed.trim();
        match typed.parse() {
            _ if typed.is_empty() || items.iter().any(|item| item.label == typed) => {}
            Ok(FunnelStep::Where(_)) if matches!(self.purpose, Purpose::Origin(_)) => {}
            Ok(step @ FunnelStep::Where(_)) => items.insert(0, self.item(typed, step, scene).detail("as a filter")),
            Ok(step) => items.push(self.item(typed, step, scene).detail("as it is typed")),
            Err(error) if items.is_empty() => return Offer::fault(error.in_full()),
            Err(_) => {}
        }
        Offer::from_iter(items)
    }

    fn receive(&mut self, found: Found) {
        if let Found::Values { dimension, values } = found
            && let Some(list) = self.lists.iter_mut().find(|list| list.dimension == dimension)
        {
            list.known.receive(values);
        }
    }
}
