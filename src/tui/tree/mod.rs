//! The tree pane: the hierarchy as far as it has been loaded, and which of it is unfolded.

mod details;
mod draw;
mod finder;

use std::collections::{HashMap, HashSet};

use ratatui::layout::{Position, Rect};

use super::{
    commands::Command,
    dialog::{Pager, Prompt},
    paint::line_at,
    response::Response,
    scene::Scene,
    status::{ASKING, Hint},
};
use crate::{
    engine::Selection,
    error::Result,
    model::{Level, Node},
};

pub enum Wish {
    /// Show the node's children, fetching them if need be.
    Unfold(Node),
    Choose(Node),
}

fn key(node: &Node) -> String {
    node.path().to_string()
}

fn parent(node: &Node) -> Node {
    node.ancestor(node.lineage.len().saturating_sub(1))
}

#[derive(Debug, Default)]
pub struct Tree {
    children: HashMap<String, Result<Vec<Node>>>,
    unfolded: HashSet<String>,
    /// What is on show, from the top.
    rows: Vec<Node>,
    cursor: usize,
    scroll: usize,
    /// Where the cursor goes once that node has been loaded.
    heading_for: Option<Node>,
    /// Where the last frame put the rows.
    rows_area: Rect,
}

impl Tree {
    pub fn hints() -> Vec<Hint> {
        [&[(Command::Open, "open"), (Command::Find, "find"), (Command::All, "all")], &ASKING[..]].concat()
    }

    pub fn perform(&mut self, command: Command, scene: &Scene) -> Response<Wish> {
        let session = &scene.session;
        if let Some(row) = command.moves(self.cursor, self.rows.len(), self.rows_area.height.into()) {
            self.move_to(row);
            return Response::Done;
        }
        let Some(node) = self.selected().cloned() else { return Response::Unused };
        self.heading_for = None;
        let is_account = node.level() == Some(Level::Account);
        match command {
            Command::Open if is_account && self.is_unfolded(&node) => self.fold(&node),
            Command::Open => return Response::Wants(Wish::Choose(node)),
            Command::Right => return Response::Wants(Wish::Unfold(node)),
            Command::Left if self.is_unfolded(&node) => self.fold(&node),
            Command::Left if !is_account => self.head_for(&parent(&node)),
            Command::Left => {}
            Command::Find => return Response::Open(self.finder(scene).into()),
            Command::Detail => return Response::Open(Pager::new(node.trail(), details::of(&node, session)).into()),
            _ => return Response::Unused,
        }
        Response::Done
    }

    pub fn finder(&self, scene: &Scene) -> Prompt {
        finder::prompt(self.loaded(), scene)
    }

    /// Puts the cursor on the row at a position, and returns whether there is one.
    pub fn point_at(&mut self, at: Position) -> bool {
        let row = line_at(self.rows_area, at).map(|line| line + self.scroll);
        let Some(row) = row.filter(|&row| row < self.rows.len()) else { return false };
        self.move_to(row);
        true
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Every node at the cursor's level under its parent; when that is `current` already, under the parent's parent.
    pub fn all_at_cursor(&self, current: Option<&Selection>) -> Option<Selection> {
        let node = self.selected()?;
        let depth = node.lineage.len().min(Level::Profile.depth());
        Some(match current {
            Some(current) if current.all > 0 && current.node.is_within(node) && current.node.level().is_some() => {
                Selection { node: parent(&current.node), all: current.all + 1 }
            }
            _ => Selection { node: node.ancestor(depth - 1), all: if depth == 1 { 2 } else { 1 } },
        })
    }

    pub fn unfold(&mut self, node: &Node) {
        self.unfolded.insert(key(node));
        self.rebuild();
    }

    pub fn has_children_of(&self, node: &Node) -> bool {
        matches!(self.children(node), Some(Ok(_)))
    }

    pub fn set_children(&mut self, node: &Node, children: Result<Vec<Node>>) {
        self.children.insert(key(node), children);
        self.rebuild();
    }

    /// Puts the cursor on a node, now or once it is on show.
    pub fn head_for(&mut self, node: &Node) {
        self.heading_for = Some(node.clone());
        self.rebuild();
    }

    fn selected(&self) -> Option<&Node> {
        self.rows.get(self.cursor)
    }

    fn children(&self, node: &Node) -> Option<&Result<Vec<Node>>> {
        self.children.get(&key(node))
    }

    fn loaded(&self) -> impl Iterator<Item = &Node> {
        self.children.values().flatten().flatten()
    }

    fn is_unfolded(&self, node: &Node) -> bool {
        self.unfolded.contains(&key(node))
    }

    fn fold(&mut self, node: &Node) {
        self.unfolded.remove(&key(node));
        self.rebuild();
    }

    fn move_to(&mut self, row: usize) {
        self.cursor = row;
        self.heading_for = None;
    }

    fn rebuild(&mut self) {
        let wanted = self.heading_for.clone().or_else(|| self.selected().cloned());
        let mut rows = Vec::new();
        self.add_children(&Node::default(), &mut rows);
        // The node itself, or else the nearest of its ancestors that is on show.
        self.cursor = wanted.and_then(|wanted| rows.iter().rposition(|row| wanted.is_within(row))).unwrap_or(0);
        self.rows = rows;
    }

    fn add_children(&self, node: &Node, rows: &mut Vec<Node>) {
        let Some(Ok(children)) = self.children(node) else { return };
        for child in children {
            rows.push(child.clone());
            if self.is_unfolded(child) {
                self.add_children(child, rows);
            }
        }
    }
}
