//! Text to read.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::Style,
    text::{Line, Span},
};

use super::pop_up::{EDGES, PAGE, PopUp};
use crate::{
    model::Notice,
    system::text::{self, Align},
    tui::{
        commands::Command,
        keys::{Key, Keymap},
        paint::lines,
        scene::Scene,
        theme::{BOLD, DIM, Theme},
    },
};

const WIDTH: u16 = 110;
const COLUMN_WIDTH: usize = 38;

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
    /// Whether each entry is a line of code, whose spaces matter.
    is_verbatim: bool,
    scroll: usize,
    /// Set once a search has begun.
    sought: Option<String>,
}

impl Pager {
    pub fn new(title: impl Into<String>, entries: impl IntoIterator<Item = Entry>) -> Self {
        Self {
            title: title.into(),
            entries: Vec::from_iter(entries),
            in_columns: false,
            is_verbatim: false,
            scroll: 0,
            sought: None,
        }
    }

    pub fn verbatim(title: impl Into<String>, code: &str) -> Self {
        Self { is_verbatim: true, ..Self::new(title, code.lines().map(|line| Entry::new("", line))) }
    }

    pub fn notices<'a>(notices: impl IntoIterator<Item = &'a Notice>, scene: &Scene) -> Self {
        let entry = |notice: &Notice| Entry::new("•", scene.reword(&notice.to_string()));
        Self::new("Notices", notices.into_iter().map(entry))
    }

    /// For entries that are short enough to stand in several columns.
    pub fn in_columns(self) -> Self {
        Self { in_columns: true, ..self }
    }

    /// Returns whether it stays open.
    pub(super) fn press(&mut self, event: KeyEvent, keymap: &Keymap) -> bool {
        use Command::{Back, Detail, Find, Help, Notices, Open, Quit};
        let key = Key::from(event);
        match (&mut self.sought, key.code, keymap.command(key)) {
            (Some(sought), KeyCode::Char(typed), _) if key.modifiers.is_empty() => sought.push(typed),
            (Some(sought), KeyCode::Backspace, _) => drop(sought.pop()),
            (_, _, Some(Quit | Help | Open | Back | Detail | Notices)) => return false,
            (_, _, Some(Find)) => self.sought = Some(String::new()),
            // Drawing brings the scroll back to the last page.
            (_, _, Some(command)) => {
                self.scroll = command.moves(self.scroll, usize::MAX / 2, PAGE).unwrap_or(self.scroll)
            }
            (_, _, None) => {}
        }
        true
    }

    /// Gives the room inside its box.
    pub(super) fn draw(&mut self, frame: &mut Frame, area: Rect, scene: &Scene) -> Rect {
        let (across, width) = match self.in_columns {
            true if self.sought.is_some() => (1, area.width),
            true => ((usize::from(area.width).saturating_sub(EDGES) / COLUMN_WIDTH).clamp(1, 4), area.width),
            false if self.is_verbatim => (1, area.width),
            false => (1, area.width.min(WIDTH)),
        };
        let all = self.lines(usize::from(width).saturating_sub(EDGES) / across, &scene.theme);
        let height = all.len().div_ceil(across).max(1);
        let room = usize::from(area.height).saturating_sub(2);
        self.scroll = self.scroll.min(height.saturating_sub(room));
        let scrolls = if height > room { "↑ ↓ scroll · " } else { "" };
        let hint = &format!("{scrolls}{} searches · Esc closes", scene.key(Command::Find));
        let title = &self.sought.as_ref().map_or(self.title.clone(), |sought| format!("{} › {sought}", self.title));
        let inner = PopUp { title, hint, width, lines: height, top: area.height / 8 }.draw(frame, area, &scene.theme);
        let columns = Layout::horizontal(vec![Constraint::Fill(1); across]).split(inner);
        for (&column, part) in columns.iter().zip(all.chunks(height)) {
            lines(frame, column, part.iter().skip(self.scroll).cloned());
        }
        inner
    }

    /// While something is sought, the entries that have all its words, without the headings.
    fn found(&self) -> impl Iterator<Item = &Entry> {
        let sought = self.sought.as_deref().unwrap_or_default().to_lowercase();
        self.entries.iter().filter(move |entry| {
            let whole = format!("{} {}", entry.label, entry.text).to_lowercase();
            sought.is_empty() || (!entry.text.is_empty() && sought.split(' ').all(|word| whole.contains(word)))
        })
    }

    fn lines(&self, width: usize, theme: &Theme) -> Vec<Line<'static>> {
        let labelled = self.entries.iter().filter(|entry| !entry.text.is_empty());
        let label_width = labelled.map(|entry| text::width(&entry.label)).max().unwrap_or(0).min(width / 3);
        let mut all = Vec::new();
        for entry in self.found() {
            if self.is_verbatim {
                all.extend(code_lines(&entry.text, width));
                continue;
            }
            if entry.text.is_empty() {
                if !all.is_empty() {
                    all.push(Line::default());
                }
                all.push(Line::styled(text::visible(&entry.label).into_owned(), BOLD));
                continue;
            }
            for (n, part) in text::wrap(&entry.text, width.saturating_sub(label_width + 3)).into_iter().enumerate() {
                let label = text::fit(if n == 0 { &entry.label } else { "" }, label_width, Align::Right);
                all.push(Line::from_iter([Span::styled(label, theme.accent), Span::raw(format!("  {part}"))]));
            }
        }
        if all.is_empty() {
            all.push(Line::raw("Nothing"));
        }
        all
    }
}

/// One line of code with its indentation. What does not fit hangs below it.
fn code_lines(line: &str, width: usize) -> impl Iterator<Item = Line<'static>> {
    const HANGING: usize = 4;
    let code = line.trim_start();
    let indent = (line.len() - code.len()).min(width / 2);
    let style = if code.starts_with("--") { DIM } else { Style::new() };
    let parts = text::wrap(code, width.saturating_sub(indent + HANGING)).into_iter().enumerate();
    parts.map(move |(n, part)| Line::styled(" ".repeat(indent + HANGING * n.min(1)) + &part, style))
}
