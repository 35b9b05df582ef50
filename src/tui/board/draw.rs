//! As many tiles as fit, with the one under the cursor among them.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    text::Line,
    widgets::Block,
};

use super::Board;
use crate::{
    engine::{Answer, Tile},
    model::{Facet, Notice},
    system::text,
    tui::{
        chart::{Bars, LineChart},
        commands::Command,
        paint::{Place, error_lines, frame_of, inside, lines, row},
        scene::Scene,
        theme::{DIM, Theme},
    },
};

const NARROWEST_TILE: u16 = 28;
const LOWEST_TILE: u16 = 8;
const WIDTH_FOR_THREE: u16 = 181;

impl Board {
    pub fn draw(&mut self, frame: &mut Frame, Place { area, focused }: Place, scene: &Scene) {
        let theme = &scene.theme;
        let count = self.dashboard.reports.len();
        if count == 0 {
            let inner = inside(frame, frame_of(" 3 Dashboard ", focused, theme), area);
            return lines(
                frame,
                inner,
                [Line::styled(format!(" {} adds a report.", scene.key(Command::AddTile)), DIM)],
            );
        }
        let most_across = if area.width >= WIDTH_FOR_THREE { 3 } else { 2 };
        self.across = usize::from(area.width / NARROWEST_TILE).clamp(1, most_across).min(count);
        let down = usize::from(area.height / LOWEST_TILE).clamp(1, count.div_ceil(self.across));
        let first = (self.cursor / self.across + 1).saturating_sub(down) * self.across;
        let hidden_after = count.saturating_sub(first + down * self.across);
        let rows = Layout::vertical(vec![Constraint::Fill(1); down]).split(area);
        let columns = Layout::horizontal(vec![Constraint::Fill(1); self.across]);
        let areas = rows.iter().flat_map(|&row| columns.split(row).to_vec());
        for (n, area) in (first..count).zip(areas) {
            let tile = self.tiles.get(n).and_then(Option::as_ref);
            let title = tile.map_or(&self.dashboard.reports[n], |tile| &tile.title);
            let mut block = tile_frame(title, tile, Place { area, focused: focused && n == self.cursor }, theme);
            if hidden_after > 0 && n + hidden_after + 1 == count {
                block = block.title_bottom(Line::raw(format!(" {hidden_after} more ↓ ")).right_aligned());
            }
            let inner = inside(frame, block, area);
            match tile.map(|tile| &tile.outcome) {
                Some(Ok(answer)) => draw_answer(frame, inner, answer, theme),
                Some(Err(error)) => lines(frame, inner, error_lines(error, inner.width.into(), theme)),
                None => lines(frame, inner, [Line::styled(" Loading…", DIM)]),
            }
        }
    }
}

/// A box with the title above, and below it the first notice that warns of something.
fn tile_frame(title: &str, tile: Option<&Tile>, place: Place, theme: &Theme) -> Block<'static> {
    let width = usize::from(place.area.width);
    let title = format!(" {}{} ", if place.focused { "› " } else { "" }, text::clip(title, width.saturating_sub(6)));
    let block = frame_of(title, place.focused, theme);
    let warns = |notice: &&Notice| {
        !notice.is_routine() && !matches!(notice, Notice::Demo | Notice::Provisional(_) | Notice::Aside(_))
    };
    let answer = tile.and_then(|tile| tile.outcome.as_ref().ok());
    match answer.and_then(|answer| answer.table.notices.iter().find(warns)) {
        Some(notice) => {
            let warning = text::clip(&format!(" ! {notice} "), width.saturating_sub(2)).into_owned();
            block.title_bottom(Line::styled(warning, theme.warning))
        }
        None => block,
    }
}

fn draw_answer(frame: &mut Frame, area: Rect, answer: &Answer, theme: &Theme) {
    let table = &answer.table;
    match &answer.trends {
        Some(trends) if trends.summary.rows() == 1 => {
            LineChart::new(table, trends, 0, 0, theme).draw(frame, area);
            let is_headline = |&n: &usize| n == 0 || table.metrics[n].facet == Facet::Change;
            let headline = (0..table.metrics.len().min(3)).filter(is_headline);
            let figures: Vec<_> = headline.map(|n| table.show_total(table.dimensions.len() + n)).collect();
            frame.render_widget(Line::raw(format!(" {} ", figures.join(" "))).right_aligned(), row(area, 0));
        }
        Some(trends) => {
            Bars::of(&trends.summary).draw(frame, area, theme);
        }
        None if !table.metrics.is_empty() => {
            Bars::of(table).draw(frame, area, theme);
        }
        None => {
            let line = |row| Line::raw(format!(" {}", text::visible(&table.show(row, 0))));
            lines(frame, area, (0..table.rows()).map(line));
        }
    }
}
