//! What every view does.

use ratatui::{Frame, layout::Rect};

use crate::{
    engine::Answer,
    model::{DateRange, Query, journey::Journey},
    report::View,
    tui::{
        commands::Command,
        response::Response,
        result::viewport::{Lines, Listed, Viewport},
        spots::Spots,
        status::Hint,
        theme::Theme,
    },
};

/// What a view draws from.
pub struct Stage<'a> {
    pub listed: Listed<'a>,
    /// Drawing changes only how far it is scrolled.
    pub viewport: &'a mut Viewport,
    pub theme: &'a Theme,
    /// A dashboard's tile has none.
    pub has_cursor: bool,
    pub focused: bool,
}

/// Where a view has put things, for the mouse and for paging.
#[derive(Default)]
pub struct Drawn {
    /// The lines that the cursor moves over.
    pub rows: Rect,
    pub headings: Spots<usize>,
    pub columns: Spots<usize>,
    /// What it had no use for.
    pub rest: Rect,
}

/// One way of showing an answer.
pub trait Viewer {
    /// What its tab and saved reports call it.
    fn kind(&self) -> View;

    fn suits(&self, answer: &Answer) -> bool;

    fn lines(&self) -> Lines;

    /// How many lines the cursor moves over.
    fn length(&self, listed: Listed) -> usize {
        listed.table.rows()
    }

    /// The keys that are worth pressing here, if they are not those of a table.
    fn hints(&self) -> Option<&'static [Hint]> {
        None
    }

    /// For a command that may change the journey that it shows. `_asked` is the query that it answers.
    fn respond(
        &mut self,
        _command: Command,
        _listed: Listed,
        _viewport: &mut Viewport,
        _asked: &Query,
    ) -> Response<Journey> {
        Response::Unused
    }

    /// Returns whether the view gave the command a meaning of its own.
    fn perform(&mut self, _command: Command, _listed: Listed, _viewport: &mut Viewport) -> bool {
        false
    }

    /// The days under the cursor, if that moves through time rather than over rows.
    fn days_at_cursor(&self, _answer: &Answer) -> Option<DateRange> {
        None
    }

    fn draw(&self, frame: &mut Frame, area: Rect, stage: Stage) -> Drawn;
}
