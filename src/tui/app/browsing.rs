//! Choosing whom to ask.

use super::App;
use crate::{
    engine::Selection,
    model::{Compare, Level, Node, Query},
    tui::{panes::Pane, session::Question},
};

impl App {
    /// An account opens. A property or profile gets the query as it stands, and a goal charts its completions.
    pub(super) fn choose_node(&mut self, node: &Node) {
        match (node.level(), node.detail("metric")) {
            (Some(Level::Account), _) => {
                self.panes.focus_on(Pane::Tree);
                self.reveal(node);
                return self.unfold(node);
            }
            (Some(Level::Goal), Some(metric)) => self.choose_goal(node, metric),
            _ => self.choose_target(node),
        }
        self.panes.make_way_for_result();
    }

    fn choose_goal(&mut self, goal: &Node, metric: &str) {
        let Query { range, compare, .. } = *self.scene.session.query();
        let query = Query { metrics: vec![metric.to_owned()], range, compare, ..Query::sessions_by_day() };
        let owner = if self.scene.session.abilities().goals_span_property { Level::Property } else { Level::Profile };
        self.board = None;
        self.ask(Question::new(Selection::one(goal.ancestor(owner.depth())), query));
        self.reveal(goal);
    }

    fn choose_target(&mut self, node: &Node) {
        let session = &self.scene.session;
        let mut question = Question { selection: Some(Selection::one(node.clone())), ..session.question().clone() };
        if session.holds_tables() {
            // Each table has columns of its own, and nothing below it.
            return self.ask(Question { query: Query::default(), ..question });
        }
        if question.query.is_blank() {
            question.query = Query::sessions_by_day().overridden_by(question.query);
        }
        self.ask(question);
        self.unfold(node);
    }

    pub(super) fn choose_all(&mut self) {
        let session = &self.scene.session;
        let Some(selection) = self.tree.all_at_cursor(session.selection()).filter(|_| !session.holds_tables()) else {
            return;
        };
        let mut query = if session.query().is_blank() { Query::sessions_by_day() } else { session.query().clone() };
        if selection.is_everything() && !session.question().live {
            // The morning's question is which of them has changed.
            query.compare.get_or_insert(Compare::Previous);
        }
        self.ask(Question { selection: Some(selection), query, ..session.question().clone() });
        self.panes.make_way_for_result();
    }
}
