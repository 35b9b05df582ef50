//! Finding a node anywhere in the hierarchy.

use std::collections::HashMap;

use crate::{
    model::{Level, Node},
    tui::{
        dialog::{Awaited, Choice, Item, Lookup, Offer, Offerer, Prompt, fuzzy},
        reply::Found,
        scene::Scene,
    },
};

const MOST_ITEMS: usize = 500;

/// `loaded` are the nodes that the tree has, which may lie deeper than it is cheap to list.
pub fn prompt<'a>(loaded: impl Iterator<Item = &'a Node>, scene: &Scene) -> Prompt {
    let session = &scene.session;
    let stops_early = session.abilities().lists_profiles_singly || session.holds_tables();
    let deepest = if stops_early { Level::Property } else { Level::Goal };
    let deeper = loaded.filter(|node| node.level() > Some(deepest)).cloned().collect();
    let recent = scene.memory.recent_properties(session.abilities().name);
    let finder = Finder { listed: Awaited::new(Lookup::Nodes(deepest)), deeper, recent };
    Prompt::search("Find an account, property, profile or goal", finder)
}

fn properties_by_account(nodes: &[Node]) -> HashMap<&str, usize> {
    let mut counts = HashMap::new();
    for property in nodes.iter().filter(|node| node.level() == Some(Level::Property)) {
        *counts.entry(property.id_at(Level::Account).unwrap_or_default()).or_default() += 1;
    }
    counts
}

struct Finder {
    listed: Awaited<Vec<Node>>,
    deeper: Vec<Node>,
    recent: Vec<Node>,
}

impl Offerer for Finder {
    fn offer(&mut self, typed: &str, _: &Scene) -> Offer {
        let Some(listed) = self.listed.found() else { return self.listed.meanwhile() };
        let item = |node: &Node| {
            let above = node.ancestor(node.lineage.len() - 1).trail();
            Item::new(node.name(), Choice::Node(node.clone())).detail(above).tag(node.id())
        };
        // Of those that match equally well, a recent property comes first, and then any property.
        let mut nodes: Vec<&Node> = listed.iter().chain(&self.deeper).collect();
        let counts = properties_by_account(listed);
        let has_one = |node: &Node| node.id_at(Level::Account).and_then(|id| counts.get(id)) == Some(&1);
        nodes.retain(|node| !(node.level() == Some(Level::Account) && has_one(node)));
        nodes.sort_by_key(|node| match node.level() {
            Some(Level::Property) => {
                self.recent.iter().position(|own| node.is_within(own)).unwrap_or(self.recent.len())
            }
            _ => usize::MAX,
        });
        let matching = fuzzy(typed, nodes, |node| {
            // An only property stands for its account too.
            let account = node.lineage.first().filter(|_| node.level() == Some(Level::Property) && has_one(node));
            let names = node.lineage.last().into_iter().chain(account);
            names.map(|named| format!("{} {} ", named.name, named.id)).collect()
        });
        matching.into_iter().take(MOST_ITEMS).map(item).collect()
    }

    fn receive(&mut self, found: Found) {
        if let Found::Nodes(listed) = found {
            self.listed.receive(listed);
        }
    }
}
