//! Which pane has the focus, and where each one goes.

use ratatui::layout::{Constraint, Layout, Position, Rect};

use super::{commands::Command, paint::Place};

/// Below this width the tree is shown only while it has the focus.
const WIDTH_FOR_TREE: u16 = 100;
/// Below this height the query is not shown.
const HEIGHT_FOR_QUERY: u16 = 10;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pane {
    Tree,
    Query,
    #[default]
    Result,
}

const ORDER: [Pane; 3] = [Pane::Tree, Pane::Query, Pane::Result];

#[derive(Debug, Default)]
pub struct Panes {
    focus: Pane,
    /// Unless the user or a file has settled it, the width does.
    shows_tree: Option<bool>,
    width: u16,
    /// Of the last frame, in [`ORDER`].
    areas: [Rect; 3],
}

impl Panes {
    pub fn focus(&self) -> Pane {
        self.focus
    }

    pub fn focus_on(&mut self, pane: Pane) {
        self.focus = pane;
    }

    pub fn hide_tree(&mut self, hidden: bool) {
        self.shows_tree = hidden.then_some(false);
    }

    /// Whether the tree is on screen even without the focus.
    fn keeps_tree(&self) -> bool {
        self.shows_tree.unwrap_or(self.width >= WIDTH_FOR_TREE)
    }

    /// Gives the result the screen, if the tree has only borrowed its part.
    pub fn make_way_for_result(&mut self) {
        if self.focus == Pane::Tree && !self.keeps_tree() {
            self.focus = Pane::Result;
        }
    }

    /// Returns whether the command was about panes.
    pub fn perform(&mut self, command: Command) -> bool {
        let after = |steps: usize| ORDER[(self.focus as usize + steps) % ORDER.len()];
        self.focus = match command {
            Command::NextPane => after(1),
            Command::PreviousPane => after(ORDER.len() - 1),
            Command::FocusTree => Pane::Tree,
            Command::FocusQuery => Pane::Query,
            Command::FocusResult => Pane::Result,
            Command::Zoom => {
                self.shows_tree = Some(!self.keeps_tree() && self.focus != Pane::Tree);
                Pane::Result
            }
            _ => return false,
        };
        true
    }

    /// Divides `body`. `query_lines` says how many lines the query takes in a pane of some width.
    pub fn arrange(&mut self, body: Rect, query_lines: impl FnOnce(u16) -> usize) {
        self.width = body.width;
        let has_tree = self.focus == Pane::Tree || self.keeps_tree();
        let tree_width = if has_tree { (body.width / 5).clamp(22, 40) } else { 0 };
        let [tree, main] = Layout::horizontal([Constraint::Length(tree_width), Constraint::Fill(1)]).areas(body);
        let query_height = match body.height {
            ..HEIGHT_FOR_QUERY => 0,
            height => (query_lines(main.width) as u16).clamp(1, height / 5) + 2,
        };
        let [query, result] = Layout::vertical([Constraint::Length(query_height), Constraint::Fill(1)]).areas(main);
        self.areas = [tree, query, result];
    }

    pub fn place(&self, pane: Pane) -> Place {
        Place { area: self.areas[pane as usize], focused: self.focus == pane }
    }

    pub fn at(&self, position: Position) -> Option<Pane> {
        ORDER.into_iter().find(|&pane| self.areas[pane as usize].contains(position))
    }
}
