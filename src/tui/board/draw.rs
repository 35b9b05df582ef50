//! As many tiles as fit, with the one under the cursor among them.

use std::ops::Range;

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    text::Line,
    widgets::Block,
};

use super::Board;
use crate::{
    engine::{Answer, Tile},
    model::Notice,
    system::text,
    tui::{
        commands::Command,
        paint::{Place, error_lines, frame_of, inside, lines, row},
        result::Preview,
        scene::Scene,
        spots::Spots,
        theme::DIM,
    },
};

const NARROWEST_TILE: u16 = 38;
const LOWEST_TILE: u16 = 9;
const WIDTH_FOR_THREE: u16 = 181;
/// About how many columns of the screen a tile needs for its names, and then for each column of figures.
const NAMES_WIDTH: usize = 18;
const FIGURES_WIDTH: usize = 10;

impl Board {
    pub fn draw(&mut self, frame: &mut Frame, Place { area, focused }: Place, scene: &Scene) {
        self.spots = Spots::default();
        if self.dashboard.reports.is_empty() {
            let inner = inside(frame, frame_of(" 3 Dashboard ", focused, &scene.theme), area);
            let advice = format!(" {} adds a report.", scene.key(Command::AddTile));
            return lines(frame, inner, [Line::styled(advice, DIM)]);
        }
        self.shelves = self.shelve(area.width);
        let down = usize::from(area.height / LOWEST_TILE).clamp(1, self.shelves.len());
        let first = (self.shelf_of_cursor() + 1).saturating_sub(down);
        let areas = Layout::vertical(vec![Constraint::Fill(1); down]).split(area);
        for (shelf, &area) in self.shelves[first..].iter().zip(areas.iter()) {
            let areas = Layout::horizontal(vec![Constraint::Fill(1); shelf.len()]).split(area);
            for (n, &area) in shelf.clone().zip(areas.iter()) {
                self.spots.add(area, n);
                self.draw_tile(frame, n, Place { area, focused: focused && n == self.cursor }, scene);
            }
        }
        if let below @ 1.. = self.dashboard.reports.len() - self.shelves[first + down - 1].end {
            let edge = Rect { width: area.width.saturating_sub(1), ..row(area, area.height.saturating_sub(1).into()) };
            frame.render_widget(Line::raw(format!(" {} ↓ ", text::count(below, "more tile"))).right_aligned(), edge);
        }
    }

    /// The tiles that stand side by side. One with many columns has fewer neighbours.
    fn shelve(&self, width: u16) -> Vec<Range<usize>> {
        let most_across = if width >= WIDTH_FOR_THREE { 3 } else { 2 };
        let across = |name: &String| {
            let needed = NAMES_WIDTH + FIGURES_WIDTH * self.breadths.get(name).copied().unwrap_or(1);
            (usize::from(width) / needed.max(NARROWEST_TILE.into())).clamp(1, most_across)
        };
        let reports = &self.dashboard.reports;
        let mut shelves: Vec<Range<usize>> = Vec::new();
        for n in 0..reports.len() {
            match shelves.last_mut() {
                Some(shelf) if reports[shelf.start..=n].iter().all(|name| across(name) > shelf.len()) => shelf.end += 1,
                _ => shelves.push(n..n + 1),
            }
        }
        shelves
    }

    fn draw_tile(&self, frame: &mut Frame, n: usize, place: Place, scene: &Scene) {
        let tile = self.tiles.get(n).and_then(Option::as_deref);
        let title = tile.map_or(&self.dashboard.reports[n], |tile| &tile.title);
        let answer = tile.and_then(|tile| tile.outcome.as_ref().ok());
        let inner = inside(frame, tile_frame(title, answer, place, scene), place.area);
        match tile {
            Some(Tile { outcome: Ok(answer), view, .. }) => {
                if let more @ 1.. = (Preview { answer, view: *view }).draw(frame, inner, &scene.theme) {
                    let note = Line::styled(format!(" {} ", text::count(more, "more row")), DIM).right_aligned();
                    frame.render_widget(note, Rect { y: place.area.y, height: 1, ..inner });
                }
            }
            Some(Tile { outcome: Err(error), .. }) => {
                lines(frame, inner, error_lines(error, inner.width.into(), scene))
            }
            None => lines(frame, inner, [Line::styled(" Loading…", DIM)]),
        }
    }
}

/// A box with the title above. Below it stands the first notice that warns of something, or else how its rows were
/// chosen and what they are compared with.
fn tile_frame(title: &str, answer: Option<&Answer>, place: Place, scene: &Scene) -> Block<'static> {
    let width = usize::from(place.area.width);
    let title = format!(" {}{} ", if place.focused { "› " } else { "" }, text::clip(title, width.saturating_sub(6)));
    let block = frame_of(title, place.focused, &scene.theme);
    let Some(answer) = answer else { return block };
    let notices = || answer.table.notices.iter();
    let is_choice = |notice: &&Notice| matches!(notice, Notice::Top(_) | Notice::CutShort { .. });
    let warns = |notice: &&Notice| notice.warns() && !is_choice(notice);
    let baseline = answer.baseline.map(|range| format!("vs {}", range.in_words()));
    let facts: Vec<String> = baseline.into_iter().chain(notices().find(is_choice).map(Notice::to_string)).collect();
    let (note, style) = match notices().find(warns) {
        Some(notice) => (format!(" ! {} ", scene.reword(&notice.to_string())), scene.theme.warning),
        None if facts.is_empty() => return block,
        None => (format!(" {} ", facts.join(" · ")), DIM),
    };
    block.title_bottom(Line::styled(text::clip(&note, width.saturating_sub(2)).into_owned(), style))
}
