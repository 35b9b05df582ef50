//! Choosing whom to ask.

use super::App;
use crate::{
    engine::Selection,
    error::Result,
    model::{
        Compare, Level, Node, Query,
        journey::{Funnel, Journey},
    },
    tui::{panes::Pane, session::Question},
};

impl App {
    /// An account opens. A property or profile gets the query as it stands, and a goal shows its funnel or its completions.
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
        let mut query = Query { metrics: vec![metric.to_owned()], range, compare, ..Query::sessions_by_day() };
        if goal.detail("steps").is_some_and(|steps| !steps.is_empty()) {
            match self.funnel_of(goal) {
                Ok(funnel) => query = Query { journey: Some(funnel), range, compare, ..Query::default() },
                Err(error) => self.status.say(format!("These are its completions, since {}", error.cause)),
            }
        }
        let owner = if self.scene.session.abilities().goals_span_property { Level::Property } else { Level::Profile };
        self.board = None;
        self.ask(Question::new(Selection::one(goal.ancestor(owner.depth())), query));
        self.reveal(goal);
    }

    /// It is open, since a goal can be reached without its steps.
    fn funnel_of(&self, goal: &Node) -> Result<Journey> {
        self.scene.session.engine().check_journeys("a funnel")?;
        let steps = goal.facts.steps.iter().map(|step| step.parse()).collect::<Result<_>>()?;
        let funnel = Journey::Funnel(Funnel { steps, open: true, ..Funnel::default() });
        funnel.check().map(|()| funnel)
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
