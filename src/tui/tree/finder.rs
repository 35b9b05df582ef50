//! Finding a node anywhere in the hierarchy.

use crate::{
    error::Result,
    model::{Level, Node},
    tui::{
        dialog::{Choice, Item, Lookup, Offer, Offerer, Prompt, fuzzy},
        reply::Found,
        scene::Scene,
        session::Session,
    },
};

const MOST_ITEMS: usize = 500;

/// `loaded` are the nodes that the tree has, which may lie deeper than it is cheap to list.
pub fn prompt<'a>(loaded: impl Iterator<Item = &'a Node>, session: &Session) -> Prompt {
    let stops_early = session.abilities().lists_profiles_singly || session.holds_tables();
    let deepest = if stops_early { Level::Property } else { Level::Goal };
    let deeper = loaded.filter(|node| node.level() > Some(deepest)).cloned().collect();
    let finder = Finder { lookup: Some(Lookup::Nodes(deepest)), listed: None, deeper };
    Prompt::search("Find an account, property, profile or goal", finder)
}

struct Finder {
    /// Until it has been asked for.
    lookup: Option<Lookup>,
    listed: Option<Result<Vec<Node>>>,
    deeper: Vec<Node>,
}

impl Offerer for Finder {
    fn offer(&mut self, typed: &str, _: &Scene) -> Offer {
        if let Some(lookup) = self.lookup.take() {
            return Offer::after(Choice::LookUp(lookup));
        }
        let listed = match &self.listed {
            None => return Offer::waiting(),
            Some(Err(error)) => return Offer::fault(error.in_full()),
            Some(Ok(listed)) => listed,
        };
        let item = |node: &Node| {
            let above = node.ancestor(node.lineage.len() - 1).trail();
            Item::new(node.name(), Choice::Node(node.clone())).detail(above).tag(node.id())
        };
        let matching = fuzzy(typed, listed.iter().chain(&self.deeper), |node| format!("{} {}", node.name(), node.id()));
        matching.into_iter().take(MOST_ITEMS).map(item).collect()
    }

    fn receive(&mut self, found: Found) {
        if let Found::Nodes(listed) = found {
            self.listed = Some(listed);
        }
    }
}
