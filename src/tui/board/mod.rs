//! A dashboard on screen: a grid of tiles in the place of the result.

mod draw;

use super::{
    commands::Command,
    dialog::{Saving, library},
    query_bar::Caption,
    response::Response,
    scene::Scene,
    status::Hint,
};
use crate::{engine::Tile, report::Dashboard};

pub enum Wish {
    /// Its reports have changed, so the tiles are to be loaded again.
    Reload,
    AddTile,
    /// Show the report with this name in full.
    OpenTile(String),
    Close,
}

#[derive(Debug)]
pub struct Board {
    dashboard: Dashboard,
    page: Option<String>,
    /// For each report, once it has come.
    tiles: Vec<Option<Tile>>,
    cursor: usize,
    /// How many tiles the last frame had side by side.
    across: usize,
}

impl Board {
    pub fn new(dashboard: Dashboard, page: Option<String>) -> Self {
        Self { dashboard, page, tiles: Vec::new(), cursor: 0, across: 1 }
    }

    pub fn hints() -> Vec<Hint> {
        use Command::{AddTile, Cancel, Increase, Open, Remove, Save, Time};
        vec![
            (Open, "open"),
            (Time, "time"),
            (AddTile, "add"),
            (Remove, "remove"),
            (Increase, "move"),
            (Save, "save"),
            (Cancel, "close"),
        ]
    }

    pub fn dashboard(&self) -> &Dashboard {
        &self.dashboard
    }

    /// The page that every tile is narrowed to.
    pub fn page(&self) -> Option<&str> {
        self.page.as_deref()
    }

    /// What the query pane says in the place of a query.
    pub fn captions(&self) -> Vec<Caption> {
        let title = Caption { word: "dashboard", text: self.dashboard.title.clone() };
        std::iter::once(title).chain(self.page.clone().map(|text| Caption { word: "page", text })).collect()
    }

    /// Empties every tile, until [`Self::set_tile`] fills it.
    pub fn clear_tiles(&mut self) {
        self.tiles = self.dashboard.reports.iter().map(|_| None).collect();
    }

    pub fn set_tile(&mut self, place: usize, tile: Tile) {
        if let Some(own) = self.tiles.get_mut(place) {
            *own = Some(tile);
        }
    }

    pub fn perform(&mut self, command: Command, scene: &Scene) -> Response<Wish> {
        let at = self.cursor;
        let reports = &mut self.dashboard.reports;
        let last = reports.len().saturating_sub(1);
        let (before, after) = (at.saturating_sub(1), (at + 1).min(last));
        match command {
            Command::Left => self.cursor = before,
            Command::Right => self.cursor = after,
            Command::Up => self.cursor = at.checked_sub(self.across).unwrap_or(at),
            Command::Down => self.cursor = (at + self.across).min(last),
            Command::First => self.cursor = 0,
            Command::Last => self.cursor = last,
            Command::Remove if !reports.is_empty() => {
                reports.remove(at);
                self.cursor = before;
                return Response::Wants(Wish::Reload);
            }
            Command::Decrease | Command::Increase if !reports.is_empty() => {
                self.cursor = if command == Command::Increase { after } else { before };
                reports.swap(at, self.cursor);
                return Response::Wants(Wish::Reload);
            }
            Command::Open if !reports.is_empty() => return Response::Wants(Wish::OpenTile(reports[at].clone())),
            Command::AddTile => return Response::Wants(Wish::AddTile),
            Command::Save => return Response::Open(library::name(Saving::Dashboard(self.dashboard.clone())).into()),
            Command::Back | Command::Cancel => return Response::Wants(Wish::Close),
            Command::Export
            | Command::Filter
            | Command::Pivot
            | Command::Calculate
            | Command::Segment
            | Command::Grain => {
                return Response::Say(format!("Open a tile with {} first", scene.key(Command::Open)));
            }
            _ => return Response::Unused,
        }
        Response::Done
    }
}
