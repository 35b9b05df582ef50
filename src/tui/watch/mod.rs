//! The unusual days of the last week, in the place of the result.

mod draw;

use std::sync::Arc;

use ratatui::layout::{Position, Rect};

use super::{
    commands::Command, dialog::Pager, paint::line_at, query_bar::Caption, response::Response, scene::Scene,
    status::Hint,
};
use crate::{
    engine::{Alert, Selection, Watch},
    error::Result,
    model::RangeSpec,
};

pub enum Wish {
    /// Its selection has changed.
    Load,
    Open(Box<Alert>),
    Close,
}

pub struct WatchPane {
    selection: Selection,
    /// The days that are watched, unless they are the last seven.
    pub range: Option<RangeSpec>,
    /// `None` until the first unusual day has been found, or all targets have replied.
    outcome: Option<Result<Arc<Watch>>>,
    cursor: usize,
    top: usize,
    /// Where the last frame had the alerts.
    rows: Rect,
}

impl WatchPane {
    pub fn new(selection: Selection) -> Self {
        Self { selection, range: None, outcome: None, cursor: 0, top: 0, rows: Rect::default() }
    }

    pub fn hints(&self) -> Vec<Hint> {
        use Command::{All, Cancel, Earlier, Export, Notices, Open, Refresh};
        let wider = (!self.selection.is_everything()).then_some((All, "all properties"));
        let others =
            [(Earlier, "earlier"), (Export, "export"), (Cancel, "close"), (Refresh, "refresh"), (Notices, "notices")];
        let open = (!self.alerts().is_empty()).then_some((Open, "show it, and why"));
        open.into_iter().chain(wider).chain(others).collect()
    }

    /// What the query pane says in the place of a query.
    pub fn captions() -> Vec<Caption> {
        vec![Caption { word: "watching", text: "sessions, revenue and each key event".into() }]
    }

    pub fn selection(&self) -> &Selection {
        &self.selection
    }

    pub fn watch(&self) -> Option<&Arc<Watch>> {
        self.outcome.as_ref()?.as_ref().ok()
    }

    fn alerts(&self) -> &[Alert] {
        self.watch().map_or(&[], |watch| &watch.alerts)
    }

    /// A cursor that has been moved stays on its alert while worse ones come in above it.
    pub fn show(&mut self, outcome: Result<Arc<Watch>>) {
        let held = self.alerts().get(self.cursor).filter(|_| self.cursor > 0).cloned();
        self.outcome = Some(outcome);
        let is_held = |alert: &Alert| {
            held.as_ref()
                .is_some_and(|held| held.node == alert.node && held.date == alert.date && held.query == alert.query)
        };
        self.cursor = self.alerts().iter().position(is_held).unwrap_or(0);
    }

    /// Takes a click. A second one on an alert opens it.
    pub fn point_at(&mut self, at: Position) -> Option<Command> {
        let row = Some(self.top + line_at(self.rows, at)?).filter(|&row| row < self.alerts().len())?;
        (std::mem::replace(&mut self.cursor, row) == row).then_some(Command::Open)
    }

    pub fn perform(&mut self, command: Command, scene: &Scene) -> Response<Wish> {
        if let Some(row) = command.moves(self.cursor, self.alerts().len(), self.rows.height.into()) {
            self.cursor = row;
            return Response::Done;
        }
        match command {
            Command::Open | Command::Why => match self.alerts().get(self.cursor) {
                Some(alert) => Response::Wants(Wish::Open(Box::new(alert.clone()))),
                None => Response::Done,
            },
            Command::All if self.selection.is_everything() => Response::Done,
            Command::All => {
                *self = Self { range: self.range, ..Self::new(Selection::everything()) };
                Response::Wants(Wish::Load)
            }
            Command::Notices => {
                let notices = self.watch().into_iter().flat_map(|watch| &watch.notices);
                Response::Open(Pager::notices(notices, scene).into())
            }
            Command::Back | Command::Cancel | Command::Watch => Response::Wants(Wish::Close),
            _ => Response::Unused,
        }
    }
}
