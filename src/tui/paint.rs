//! Small helpers for drawing. Drawing does no I/O, and all that it changes is how far things are scrolled.
//!
//! Every piece of data passes through [`crate::system::text`] on its way to the screen, so none can drive the terminal.

use ratatui::{
    Frame,
    layout::{Position, Rect},
    style::Style,
    text::Line,
    widgets::{Block, BorderType},
};

use super::{
    scene::Scene,
    theme::{BOLD, DIM, Theme},
};
use crate::{error::Error, system::text::wrap};

/// Where a pane is drawn, and whether keys go to it.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub area: Rect,
    pub focused: bool,
}

/// A box with a title. The one with the focus is bold as well as coloured.
pub fn frame_of<'a>(title: impl Into<Line<'a>>, focused: bool, theme: &Theme) -> Block<'a> {
    let (border, heading) =
        if focused { (theme.accent.patch(BOLD), Style::new()) } else { (DIM, Style::new().not_dim()) };
    Block::bordered().border_type(BorderType::Rounded).border_style(border).title_style(heading).title(title)
}

/// Draws `block` on `area`, and gives the room inside it.
pub fn inside(frame: &mut Frame, block: Block, area: Rect) -> Rect {
    let inner = block.inner(area);
    frame.render_widget(block, area);
    inner
}

/// The `n`th line of `area`, which is empty if the area has no such line.
pub fn row(area: Rect, n: usize) -> Rect {
    let y = area.y.saturating_add(n.min(u16::MAX.into()) as u16);
    Rect { y: y.min(area.bottom()), height: (y < area.bottom()).into(), ..area }
}

/// Draws `lines` from the top of `area`, as far as they fit.
pub fn lines<'a>(frame: &mut Frame, area: Rect, lines: impl IntoIterator<Item = Line<'a>>) {
    for (n, line) in lines.into_iter().take(area.height.into()).enumerate() {
        frame.render_widget(line, row(area, n));
    }
}

/// Moves `top` as little as it takes for `cursor` to be among the `height` rows on show, of `count`.
pub fn scroll_to(top: &mut usize, cursor: usize, height: usize, count: usize) {
    *top = (*top).min(count.saturating_sub(height)).min(cursor).max((cursor + 1).saturating_sub(height.max(1)));
}

/// Which line of `area` a position is on, if it is within it.
pub fn line_at(area: Rect, at: Position) -> Option<usize> {
    area.contains(at).then(|| usize::from(at.y - area.y))
}

/// An error's cause, and its next step below.
pub fn error_lines(error: &Error, width: usize, scene: &Scene) -> Vec<Line<'static>> {
    let cause = wrap(&error.cause, width).into_iter().map(|line| Line::styled(line, scene.theme.fall.patch(BOLD)));
    let advice = error.advice.iter().flat_map(|advice| wrap(&format!("\n{}", scene.reword(advice)), width));
    cause.chain(advice.map(Line::raw)).collect()
}
