//! The box that every dialog is drawn in.

use ratatui::{
    Frame,
    layout::Rect,
    style::Style,
    text::{Line, Span},
    widgets::{Clear, Padding},
};

use crate::{
    system::text,
    tui::{
        paint::{frame_of, inside},
        theme::Theme,
    },
};

/// How many lines a page key moves in a dialog.
pub const PAGE: usize = 10;
/// The columns that the border and its padding take.
pub const EDGES: usize = 4;

pub struct PopUp<'a> {
    pub title: &'a str,
    pub hint: &'a str,
    /// With the edges.
    pub width: u16,
    /// Without the edges.
    pub lines: usize,
    /// How far down it is, if there is room.
    pub top: u16,
}

impl PopUp<'_> {
    /// Clears and frames a box that is centred across `area`, and gives the room inside.
    pub fn draw(&self, frame: &mut Frame, area: Rect, theme: &Theme) -> Rect {
        let width = self.width;
        let height = self.lines.saturating_add(2).min(area.height.into()) as u16;
        let place = Rect {
            x: area.x + (area.width - width) / 2,
            y: area.y + self.top.min(area.height - height),
            width,
            height,
        };
        let edge = |text: &str| format!(" {} ", text::clip(text, usize::from(width).saturating_sub(EDGES)));
        frame.render_widget(Clear, place);
        let block = frame_of(edge(self.title), true, theme)
            .title_bottom(Line::styled(edge(self.hint), Style::new().not_bold()))
            .padding(Padding::horizontal(1));
        inside(frame, block, place)
    }

    /// Says on the lower edge how many lines are out of sight, if the hint leaves room. `inner` is the room inside.
    pub fn tell_of_more(&self, frame: &mut Frame, inner: Rect, unseen: usize) {
        let more = format!(" {} more ↓ ", text::grouped(unseen));
        let fits = text::width(self.hint) + 1 + text::width(&more) <= inner.width.into();
        if unseen > 0 && fits && !inner.is_empty() {
            let edge = Rect { y: inner.bottom(), height: 1, ..inner };
            frame.render_widget(Line::from(Span::styled(more, Style::new().not_bold())).right_aligned(), edge);
        }
    }
}
