//! A dashboard: a grid of tiles.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    text::Line,
};

use super::{chart::Picture, frame_of, inside, lines, result::error_lines};
use crate::{
    engine::Answer,
    model::{Facet, Notice},
    system::text,
    tui::{
        app::{App, Pane},
        commands::Command,
        theme::{DIM, Theme},
    },
};

const NARROWEST_TILE: u16 = 28;
const LOWEST_TILE: u16 = 8;

pub fn draw(frame: &mut Frame, area: Rect, app: &mut App) {
    let Some(board) = &mut app.board else { return };
    let count = board.dashboard.reports.len();
    if count == 0 {
        let inner = inside(frame, frame_of(" 3 Dashboard ", app.focus == Pane::Result, &app.theme), area);
        return lines(
            frame,
            inner,
            [Line::styled(format!(" {} adds a report.", app.keymap.key(Command::AddTile)), DIM)],
        );
    }
    board.across = usize::from(area.width / NARROWEST_TILE).clamp(1, if area.width > 180 { 3 } else { 2 }).min(count);
    let down = usize::from(area.height / LOWEST_TILE).clamp(1, count.div_ceil(board.across));
    let first = (board.cursor / board.across + 1).saturating_sub(down) * board.across;
    let rows = Layout::vertical(vec![Constraint::Fill(1); down]).split(area);
    let places =
        rows.iter().flat_map(|&row| Layout::horizontal(vec![Constraint::Fill(1); board.across]).split(row).to_vec());
    for (n, place) in (first..count).zip(places) {
        let tile = board.tiles.get(n).and_then(Option::as_ref);
        let title = tile.map_or(&board.dashboard.reports[n], |(title, _)| title);
        let is_current = n == board.cursor && app.focus == Pane::Result;
        let title = format!(
            " {}{} ",
            if is_current { "› " } else { "" },
            text::clip(title, usize::from(place.width).saturating_sub(6))
        );
        let mut block = frame_of(title, is_current, &app.theme);
        let hidden_after = count.saturating_sub(first + down * board.across);
        if let Some((_, Ok(answer))) = tile {
            let notice = answer.table.notices.iter().find(|notice| {
                !notice.is_routine() && !matches!(notice, Notice::Demo | Notice::Provisional(_) | Notice::Aside(_))
            });
            block = block.title_bottom(Line::styled(
                notice
                    .map(|notice| {
                        text::clip(&format!(" ! {notice} "), usize::from(place.width).saturating_sub(2)).into_owned()
                    })
                    .unwrap_or_default(),
                app.theme.warning,
            ));
        }
        if hidden_after > 0 && n + hidden_after + 1 == count {
            block = block.title_bottom(Line::raw(format!(" {hidden_after} more ↓ ")).right_aligned());
        }
        let inner = inside(frame, block, place);
        match tile.map(|(_, outcome)| outcome) {
            Some(Ok(answer)) => content(frame, inner, answer, &app.theme),
            Some(Err(error)) => lines(frame, inner, error_lines(error, inner.width.into(), &app.theme)),
            None => lines(frame, inner, [Line::styled(" Loading…", DIM)]),
        }
    }
}

fn content(frame: &mut Frame, area: Rect, answer: &Answer, theme: &Theme) {
    let (table, picture) = (&answer.table, Picture { answer, series: 0, metric: 0, theme });
    match &answer.trends {
        Some(trends) if trends.summary.rows() == 1 => {
            picture.lines(frame, area, trends, None);
            let headline =
                table.metrics.iter().take(3).enumerate().filter(|(n, metric)| *n == 0 || metric.facet == Facet::Change);
            let figures: Vec<_> = headline.map(|(n, _)| table.show_total(table.dimensions.len() + n)).collect();
            frame.render_widget(Line::raw(format!(" {} ", figures.join(" "))).right_aligned(), super::row(area, 0));
        }
        Some(trends) => {
            let by_series =
                Answer { table: trends.summary.clone(), trends: None, query: answer.query.clone(), ..*answer };
            Picture { answer: &by_series, ..picture }.bars(frame, area, None);
        }
        None if !table.metrics.is_empty() => _ = picture.bars(frame, area, None),
        None => lines(
            frame,
            area,
            (0..table.rows()).map(|row| Line::raw(format!(" {}", text::visible(&table.show(row, 0))))),
        ),
    }
}
