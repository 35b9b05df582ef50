//! Text to read.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    text::{Line, Span},
};

use super::pop_up::{EDGES, PAGE, PopUp};
use crate::{
    system::text::{self, Align},
    tui::{
        commands::Command,
        paint::{lines, wrap},
        theme::{BOLD, Theme},
    },
};

const WIDTH: u16 = 110;
const COLUMN_WIDTH: usize = 56;

/// A label and its text. With no text, the label is a heading.
pub struct Entry {
    pub label: String,
    pub text: String,
}

impl Entry {
    pub fn new(label: impl Into<String>, text: impl Into<String>) -> Self {
        Self { label: label.into(), text: text.into() }
    }

    pub fn heading(label: impl Into<String>) -> Self {
        Self::new(label, "")
    }
}

pub struct Pager {
    title: String,
    entries: Vec<Entry>,
    in_columns: bool,
    scroll: usize,
}

impl Pager {
    pub fn new(title: impl Into<String>, entries: impl IntoIterator<Item = Entry>) -> Self {
        Self { title: title.into(), entries: Vec::from_iter(entries), in_columns: false, scroll: 0 }
    }

    /// For entries that are short enough to stand in several columns.
    pub fn in_columns(self) -> Self {
        Self { in_columns: true, ..self }
    }

    /// Returns whether it stays open.
    pub(super) fn perform(&mut self, command: Command) -> bool {
        use Command::{Back, Detail, Help, Notices, Open, Quit};
        // Drawing brings the scroll back to the last page.
        self.scroll = command.moves(self.scroll, usize::MAX / 2, PAGE).unwrap_or(self.scroll);
        !matches!(command, Quit | Help | Open | Back | Detail | Notices)
    }

    pub(super) fn draw(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        let (across, widest) = match self.in_columns {
            true => {
                let across = (usize::from(area.width).saturating_sub(EDGES) / COLUMN_WIDTH).clamp(1, 3);
                (across, (across * COLUMN_WIDTH + EDGES) as u16)
            }
            false => (1, WIDTH),
        };
        let width = area.width.min(widest);
        let all = self.lines(usize::from(width).saturating_sub(EDGES) / across, theme);
        let height = all.len().div_ceil(across).max(1);
        let room = usize::from(area.height).saturating_sub(2);
        self.scroll = self.scroll.min(height.saturating_sub(room));
        let hint = if height > room { "↑ ↓ scroll · Esc closes" } else { "Esc closes" };
        let inner =
            PopUp { title: &self.title, hint, width, lines: height, top: area.height / 8 }.draw(frame, area, theme);
        let columns = Layout::horizontal(vec![Constraint::Fill(1); across]).split(inner);
        for (&column, part) in columns.iter().zip(all.chunks(height)) {
            lines(frame, column, part.iter().skip(self.scroll).cloned());
        }
    }

    fn lines(&self, width: usize, theme: &Theme) -> Vec<Line<'static>> {
        let labelled = self.entries.iter().filter(|entry| !entry.text.is_empty());
        let label_width = labelled.map(|entry| text::width(&entry.label)).max().unwrap_or(0).min(width / 3);
        let mut all = Vec::new();
        for entry in &self.entries {
            if entry.text.is_empty() {
                if !all.is_empty() {
                    all.push(Line::default());
                }
                all.push(Line::styled(text::visible(&entry.label).into_owned(), BOLD));
                continue;
            }
            for (n, part) in wrap(&entry.text, width.saturating_sub(label_width + 2)).into_iter().enumerate() {
                let label = text::fit(if n == 0 { &entry.label } else { "" }, label_width, Align::Right);
                all.push(Line::from_iter([Span::styled(label, theme.accent), Span::raw(format!("  {part}"))]));
            }
        }
        all
    }
}
