//! The hierarchy as far as it has been loaded, and which of it is unfolded.

use std::collections::{HashMap, HashSet};

use crate::{error::Result, model::Node};

pub fn key(node: &Node) -> String {
    node.path().to_string()
}

/// The state of the tree pane.
#[derive(Debug, Default)]
pub struct Tree {
    children: HashMap<String, Result<Vec<Node>>>,
    unfolded: HashSet<String>,
    /// What is on show, from the top.
    pub rows: Vec<Node>,
    pub cursor: usize,
    pub scroll: usize,
    /// Where the cursor goes once that node has been loaded.
    heading_for: Option<Node>,
}

impl Tree {
    pub fn selected(&self) -> Option<&Node> {
        self.rows.get(self.cursor)
    }

    pub fn children(&self, node: &Node) -> Option<&Result<Vec<Node>>> {
        self.children.get(&key(node))
    }

    pub fn loaded(&self) -> impl Iterator<Item = &Node> {
        self.children.values().flatten().flatten()
    }

    pub fn is_unfolded(&self, node: &Node) -> bool {
        self.unfolded.contains(&key(node))
    }

    pub fn set_unfolded(&mut self, node: &Node, unfolded: bool) {
        _ = if unfolded { self.unfolded.insert(key(node)) } else { self.unfolded.remove(&key(node)) };
        self.rebuild();
    }

    pub fn set_children(&mut self, node: &Node, children: Result<Vec<Node>>) {
        self.children.insert(key(node), children);
        self.rebuild();
    }

    pub fn move_to(&mut self, row: usize) {
        (self.cursor, self.heading_for) = (row.min(self.rows.len().saturating_sub(1)), None);
    }

    pub fn head_for(&mut self, node: &Node) {
        self.heading_for = Some(node.clone());
        self.rebuild();
    }

    fn rebuild(&mut self) {
        let wanted = self.heading_for.clone().or_else(|| self.selected().cloned());
        let (mut rows, root) = (Vec::new(), Node::default());
        let mut pending = vec![&root];
        while let Some(node) = pending.pop() {
            rows.extend(node.level().map(|_| node.clone()));
            if node.level().is_none() || self.is_unfolded(node) {
                pending.extend(self.children(node).into_iter().flatten().flatten().rev());
            }
        }
        // The node itself, or else the nearest of its ancestors that is on show.
        self.cursor = wanted.and_then(|wanted| rows.iter().rposition(|row| wanted.is_within(row))).unwrap_or(0);
        self.rows = rows;
    }
}
