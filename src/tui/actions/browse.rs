//! Walking the tree, and choosing what to ask.

use std::{cell::RefCell, rc::Rc};

use super::moved;
use crate::{
    engine::Selection,
    model::{Level, Node, Query, SourceKind},
    system::job::Job,
    tui::{
        app::{App, Pane, Question},
        commands::Command,
        dialog::{Item, Offer, Prompt, fuzzy},
        tasks::Slot,
        tree,
    },
};

impl App {
    /// Returns whether the tree had a use for the command.
    pub(super) fn in_tree(&mut self, command: Command) -> bool {
        if let Some(row) = moved(command, self.tree.cursor, self.tree.rows.len(), self.areas.tree_rows.height.into()) {
            self.tree.move_to(row);
            return true;
        }
        let Some(node) = self.tree.selected().cloned() else { return false };
        self.tree.move_to(self.tree.cursor);
        match command {
            Command::Open if node.level() == Some(Level::Account) && self.tree.is_unfolded(&node) => {
                self.tree.set_unfolded(&node, false)
            }
            Command::Open => self.choose(&node),
            Command::Right => self.unfold(&node),
            Command::Left if self.tree.is_unfolded(&node) => self.tree.set_unfolded(&node, false),
            Command::Left if node.level() > Some(Level::Account) => {
                self.tree.head_for(&node.ancestor(node.lineage.len() - 1))
            }
            Command::Left => {}
            Command::Find => self.find_node(),
            Command::Detail => self.page(crate::tui::dialog::Pager::new(node.trail(), self.details(&node))),
            _ => return false,
        }
        true
    }

    /// What is known of a node, as labelled lines.
    pub fn details(&self, node: &Node) -> Vec<(String, String)> {
        let subject = self.subject().filter(|subject| {
            node.level() > Some(Level::Account)
                && node.level() < Some(Level::Goal)
                && subject.target.node.is_within(&node.ancestor(Level::Property.depth()))
        });
        let mut lines = vec![("id".to_owned(), node.id().to_owned())];
        lines.extend(
            node.details
                .iter()
                .filter(|(_, value)| !value.is_empty())
                .map(|(key, value)| (key.replace('_', " "), value.clone())),
        );
        if let Some(subject) = subject.filter(|_| self.engine.kind() != SourceKind::File) {
            if node.detail("time_zone").is_none() {
                lines.push(("time zone".into(), subject.target.zone.to_string()));
                lines.extend(subject.target.currency.clone().map(|code| ("currency".into(), code)));
            }
            let is_custom = |id: &str| {
                id.starts_with("custom")
                    || (self.engine.kind() != SourceKind::Gdata
                        && (id.starts_with("dimension") || id.starts_with("metric")))
            };
            let custom: Vec<String> = subject
                .catalog
                .fields
                .iter()
                .filter(|field| is_custom(&field.id) && !field.id.starts_with("customVar"))
                .map(|field| field.label.clone())
                .collect();
            lines.extend((!custom.is_empty()).then(|| ("custom".into(), custom.join(", "))));
        }
        lines
    }

    /// Shows a node's children, fetching them if they have not come yet.
    pub(super) fn unfold(&mut self, node: &Node) {
        let (slot, Some(level)) = (Slot::Children(tree::key(node)), node.child_level()) else { return };
        self.tree.set_unfolded(node, true);
        if matches!(self.tree.children(node), Some(Ok(_))) || self.tasks.is_running(&slot) {
            return;
        }
        let (engine, under, parent) = (self.engine.clone(), node.clone(), node.clone());
        self.tasks.start(
            slot,
            |job: Job, _| async move { engine.list(&under, level, &job).await },
            move |app, listing| {
                let children = listing.map(|listing| listing.nodes);
                app.tree.set_children(&parent, children.clone());
                match children.as_deref() {
                    // With only one way to go, go there.
                    Ok([only])
                        if app.question.selection.is_none()
                            && level <= Level::Property
                            && !app.tasks.is_running(&Slot::Result) =>
                    {
                        app.choose(only)
                    }
                    Err(error) if app.question.selection.is_none() => app.results.fail(error.clone()),
                    _ => {}
                }
            },
        );
    }

    /// Unfolds the way to a node, and puts the cursor on it.
    pub(super) fn reveal(&mut self, node: &Node) {
        (0..node.lineage.len()).for_each(|depth| self.unfold(&node.ancestor(depth)));
        self.tree.head_for(node);
    }

    /// An account opens. A property or profile gets the query as it stands, and a goal charts its completions.
    fn choose(&mut self, node: &Node) {
        let mut question = Question { selection: Some(Selection::one(node.clone())), ..self.question.clone() };
        match (node.level(), node.detail("metric")) {
            (Some(Level::Account), _) => {
                self.reveal(node);
                return self.unfold(node);
            }
            (Some(Level::Goal), Some(metric)) => {
                let query = Query {
                    metrics: vec![metric.to_owned()],
                    range: question.query.range,
                    compare: question.query.compare,
                    ..Query::sessions_by_day()
                };
                self.board = None;
                self.ask(Question {
                    selection: Some(Selection::one(node.ancestor(Level::Profile.depth()))),
                    query,
                    ..Question::default()
                });
                return self.reveal(node);
            }
            // Each table of a file has columns of its own.
            _ if self.engine.kind() == SourceKind::File => question.query = Query::default(),
            _ if question.query.is_blank() => question.query = Query::sessions_by_day().overridden_by(question.query),
            _ => {}
        }
        self.ask(question);
        if self.engine.kind() != SourceKind::File {
            self.unfold(node);
        }
    }

    /// Every node at the cursor's level under its parent; when that is chosen already, under the parent's parent.
    pub(super) fn select_all(&mut self) {
        let Some(node) = self.tree.selected().filter(|_| self.engine.kind() != SourceKind::File) else { return };
        let (node, depth) = (node.clone(), node.lineage.len().min(Level::Profile.depth()));
        let selection = match &self.question.selection {
            Some(current) if current.all > 0 && current.node.is_within(&node) && current.node.level().is_some() => {
                Selection { node: current.node.ancestor(current.node.lineage.len() - 1), all: current.all + 1 }
            }
            _ => Selection { node: node.ancestor(depth - 1), all: if depth == 1 { 2 } else { 1 } },
        };
        let query = if self.question.query.is_blank() { Query::sessions_by_day() } else { self.question.query.clone() };
        self.ask(Question { selection: Some(selection), query, ..self.question.clone() });
    }

    fn find_node(&mut self) {
        // On GA4, every stream would take a request for each property.
        let deepest = if matches!(self.engine.kind(), SourceKind::Ga4 | SourceKind::File) {
            Level::Property
        } else {
            Level::Goal
        };
        let engine = self.engine.clone();
        let work = move |job: Job, _| async move {
            let mut nodes = Vec::new();
            for level in Level::ALL.into_iter().filter(|&level| level <= deepest) {
                nodes.extend(engine.list(&Node::default(), level, &job).await?.nodes);
            }
            Ok(nodes)
        };
        let everything = self.fetch_for_dialog(work);
        let known = Rc::new(RefCell::new(None::<Vec<Node>>));
        self.prompt(Prompt::search("Find an account, property, profile or goal", move |app, typed| {
            let mut known = known.borrow_mut();
            let nodes = match (everything.get(), &mut *known) {
                (None, _) => return Offer::waiting(),
                (Some(Err(error)), _) => return Offer::fault(error.in_full()),
                (Some(Ok(listed)), known) => known.get_or_insert_with(|| {
                    listed
                        .iter()
                        .chain(app.tree.loaded().filter(|node| node.level() > Some(deepest)))
                        .cloned()
                        .collect()
                }),
            };
            let item = |node: &Node| {
                let (chosen, above) = (node.clone(), node.ancestor(node.lineage.len() - 1).trail());
                let item = Item::new(node.name(), move |app| {
                    app.focus = Pane::Tree;
                    app.choose(&chosen);
                });
                item.detail(above).tag(node.id())
            };
            fuzzy(typed, nodes.iter(), |node| format!("{} {}", node.name(), node.id()))
                .into_iter()
                .take(500)
                .map(item)
                .collect::<Vec<_>>()
                .into()
        }));
    }
}
