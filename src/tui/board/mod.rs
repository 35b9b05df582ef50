//! A dashboard on screen: a grid of tiles in the place of the result.

mod draw;

use std::{collections::HashMap, ops::Range, sync::Arc};

use ratatui::layout::Position;

use super::{
    commands::Command,
    dialog::{Saving, library},
    query_bar::Caption,
    response::Response,
    result::Preview,
    scene::Scene,
    spots::Spots,
    status::Hint,
};
use crate::{
    engine::Tile,
    model::Query,
    report::{Dashboard, Library},
};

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
    /// The reports that its file has, if it has one.
    saved: Option<Vec<String>>,
    /// The reports as they were before each change, for undo.
    earlier: Vec<Vec<String>>,
    /// The query that it stands in the place of, as that was before the dashboard changed it.
    covered: Option<Query>,
    /// For each report, once it has come.
    tiles: Vec<Option<Arc<Tile>>>,
    cursor: usize,
    /// How many columns of figures each report had when it was last loaded, so that reloading moves no tile.
    breadths: HashMap<String, usize>,
    /// The tiles that the last frame had side by side.
    shelves: Vec<Range<usize>>,
    spots: Spots<usize>,
}

impl Board {
    pub fn new(dashboard: Dashboard, page: Option<String>, library: &Library) -> Self {
        let saved = library.dashboards.get(&dashboard.name).ok().map(|saved| saved.reports);
        let (earlier, tiles, breadths, shelves, spots) = Default::default();
        Self { dashboard, page, saved, earlier, covered: None, tiles, cursor: 0, breadths, shelves, spots }
    }

    pub fn covering(self, query: Query) -> Self {
        Self { covered: Some(query), ..self }
    }

    /// The query to go back to when it closes, if that is not the current one.
    pub fn uncover(self) -> Option<Query> {
        self.covered
    }

    pub fn is_saved(&self) -> bool {
        self.saved.as_ref() == Some(&self.dashboard.reports)
    }

    pub fn add(&mut self, report: String) {
        self.cursor = self.dashboard.reports.len();
        self.reports_to_change().push(report);
    }

    fn reports_to_change(&mut self) -> &mut Vec<String> {
        self.earlier.push(self.dashboard.reports.clone());
        &mut self.dashboard.reports
    }

    pub fn hints() -> Vec<Hint> {
        use Command::{AddTile, Cancel, CompareWith, Export, Increase, Open, Remove, Save, Time};
        vec![
            (Open, "open"),
            (Time, "time"),
            (AddTile, "add"),
            (Remove, "remove"),
            (Increase, "move"),
            (Save, "save"),
            (Cancel, "close"),
            (CompareWith, "compare"),
            (Export, "export"),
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
        let title = Caption {
            word: "dashboard",
            text: format!("{}{}", self.dashboard.title, if self.is_saved() { "" } else { " (not saved)" }),
        };
        std::iter::once(title).chain(self.page.clone().map(|text| Caption { word: "page", text })).collect()
    }

    /// `None` until all have come.
    pub fn tiles(&self) -> Option<Vec<Arc<Tile>>> {
        self.tiles.iter().cloned().collect()
    }

    /// Takes the name that it has been saved under.
    pub fn set_dashboard(&mut self, saved: Dashboard) {
        self.saved = Some(saved.reports.clone());
        self.dashboard = saved;
    }

    /// Empties every tile, until [`Self::set_tile`] fills it.
    pub fn clear_tiles(&mut self) {
        self.tiles = self.dashboard.reports.iter().map(|_| None).collect();
    }

    pub fn set_tile(&mut self, place: usize, tile: Tile) {
        let Some(name) = self.dashboard.reports.get(place) else { return };
        if let Ok(answer) = &tile.outcome {
            self.breadths.insert(name.clone(), Preview { answer, view: tile.view }.breadth());
        }
        if let Some(own) = self.tiles.get_mut(place) {
            *own = Some(Arc::new(tile));
        }
    }

    /// Takes a click. A second one on a tile opens it.
    pub fn point_at(&mut self, at: Position) -> Option<Command> {
        let tile = self.spots.at(at).filter(|&tile| tile < self.dashboard.reports.len())?;
        (std::mem::replace(&mut self.cursor, tile) == tile).then_some(Command::Open)
    }

    fn shelf_of_cursor(&self) -> usize {
        self.shelves.iter().position(|shelf| shelf.contains(&self.cursor)).unwrap_or(0)
    }

    /// The tile that is nearest to the cursor on the shelf `by` further down.
    fn tile_on_shelf(&self, by: isize) -> usize {
        let own = self.shelf_of_cursor();
        match own.checked_add_signed(by).and_then(|other| self.shelves.get(other)) {
            Some(other) => (other.start + self.cursor - self.shelves[own].start).min(other.end - 1),
            None => self.cursor,
        }
    }

    pub fn perform(&mut self, command: Command, scene: &Scene) -> Response<Wish> {
        let at = self.cursor;
        let (above, below) = (self.tile_on_shelf(-1), self.tile_on_shelf(1));
        let reports = &self.dashboard.reports;
        let last = reports.len().saturating_sub(1);
        let (before, after) = (at.saturating_sub(1), (at + 1).min(last));
        match command {
            Command::Left => self.cursor = before,
            Command::Right => self.cursor = after,
            Command::Up => self.cursor = above.min(last),
            Command::Down => self.cursor = below.min(last),
            Command::First => self.cursor = 0,
            Command::Last => self.cursor = last,
            Command::Remove if !reports.is_empty() => {
                self.reports_to_change().remove(at);
                self.cursor = before;
                return Response::Wants(Wish::Reload);
            }
            Command::Decrease | Command::Increase if !reports.is_empty() => {
                self.cursor = if command == Command::Increase { after } else { before };
                let to = self.cursor;
                self.reports_to_change().swap(at, to);
                return Response::Wants(Wish::Reload);
            }
            Command::Open if !reports.is_empty() => return Response::Wants(Wish::OpenTile(reports[at].clone())),
            Command::Undo if let Some(earlier) = self.earlier.pop() => {
                self.cursor = at.min(earlier.len().saturating_sub(1));
                self.dashboard.reports = earlier;
                return Response::Wants(Wish::Reload);
            }
            Command::AddTile => return Response::Wants(Wish::AddTile),
            Command::Save => return Response::Open(library::name(Saving::Dashboard(self.dashboard.clone())).into()),
            Command::Back | Command::Cancel => return Response::Wants(Wish::Close),
            Command::Filter
            | Command::Replace
            | Command::Keep
            | Command::Exclude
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
