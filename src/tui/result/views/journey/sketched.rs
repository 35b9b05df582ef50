//! Putting a sketch on screen.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::Style,
    text::{Line, Span},
};

use crate::{
    export::sketch::{self, Sketch, Stroke, Tone},
    system::text,
    tui::{
        paint::{lines, scroll_to},
        result::views::view::{Drawn, Stage},
        theme::{BOLD, DIM, SELECTED, Theme},
    },
};

/// A space at each side.
const MARGINS: usize = 2;
/// The foot gives way before the body has fewer lines than this.
const LOWEST_BODY: usize = 5;

/// `sketch` is given the width.
pub fn draw(frame: &mut Frame, area: Rect, stage: Stage, sketch: impl FnOnce(usize) -> Sketch) -> Drawn {
    let Sketch { head, body, foot } = sketch(usize::from(area.width).saturating_sub(MARGINS));
    let room = usize::from(area.height).saturating_sub(head.len());
    let foot_height = foot.len().min(room.saturating_sub(body.len().min(LOWEST_BODY)));
    let is_cut = body.len() > room - foot_height;
    let height = body.len().min((room - foot_height).saturating_sub(is_cut.into()));
    let heights = [head.len(), height, is_cut.into(), foot_height].map(|height| Constraint::Length(height as u16));
    let [above, rows, more, below] = Layout::vertical(heights).areas(area);

    let cursor = stage.viewport.cursor_mut(stage.listed);
    cursor.row = cursor.row.min(body.len().saturating_sub(1));
    scroll_to(&mut cursor.top, cursor.row, height, body.len());
    let pointed = stage.has_cursor.then_some(cursor.row);
    let line = |(row, strokes)| styled(strokes, pointed == Some(row), stage.theme);
    lines(frame, above, head.iter().map(|strokes| styled(strokes, false, stage.theme)));
    lines(frame, rows, body.iter().enumerate().skip(cursor.top).map(line));
    if let hidden @ 1.. = body.len().saturating_sub(cursor.top + height) {
        lines(frame, more, [Line::styled(format!(" {} more ↓", text::grouped(hidden)), DIM)]);
    }
    lines(frame, below, foot.iter().map(|strokes| styled(strokes, false, stage.theme)));
    Drawn { rows, ..Drawn::default() }
}

fn styled<'s>(strokes: &'s sketch::Line, is_pointed_at: bool, theme: &Theme) -> Line<'s> {
    let span = |(n, Stroke { text, tone }): (usize, &'s Stroke)| {
        let style = match *tone {
            _ if is_pointed_at && n == 0 => SELECTED,
            Tone::Plain => Style::new(),
            Tone::Strong => BOLD,
            Tone::Faint => DIM,
            Tone::Ink => theme.accent,
            Tone::Warning => theme.warning,
            Tone::News(is_good) => theme.news(is_good),
        };
        Span::styled(text, style)
    };
    let mark = Span::raw(if is_pointed_at { "›" } else { " " });
    std::iter::once(mark).chain(strokes.iter().enumerate().map(span)).collect()
}
