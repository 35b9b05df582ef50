//! What every view does.

use ratatui::{Frame, layout::Rect};

use crate::{
    engine::Answer,
    report::View,
    tui::{
        commands::Command,
        result::viewport::{Lines, Listed, Viewport},
        theme::Theme,
    },
};

/// What a view draws from.
pub struct Stage<'a> {
    pub listed: Listed<'a>,
    /// Drawing changes only how far it is scrolled.
    pub viewport: &'a mut Viewport,
    pub theme: &'a Theme,
    pub focused: bool,
}

/// One way of showing an answer.
pub trait Viewer {
    /// What its tab and saved reports call it.
    fn kind(&self) -> View;

    fn suits(&self, answer: &Answer) -> bool;

    fn lines(&self) -> Lines;

    /// Returns whether the view gave the command a meaning of its own.
    fn perform(&mut self, _command: Command, _answer: &Answer) -> bool {
        false
    }

    /// Gives the area of the lines that the cursor moves over, for the mouse and for paging.
    fn draw(&self, frame: &mut Frame, area: Rect, stage: Stage) -> Rect;
}
