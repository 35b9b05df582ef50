//! A prompt, clipped to whatever room there is.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::Style,
    text::{Line, Span},
    widgets::Paragraph,
};

use super::Prompt;
use crate::{
    system::text::{self, Align},
    tui::{
        dialog::{
            offer::Item,
            pop_up::{EDGES, PopUp},
        },
        paint::{lines, scroll_to},
        theme::{BOLD, DIM, SELECTED, Theme, UNDERLINED},
    },
};

const WIDTH: u16 = 84;
const MOST_ITEMS: usize = 14;
const ABOUT_LINES: usize = 3;
/// The mark before the typed text.
const MARK: u16 = 2;

impl Prompt {
    /// Gives the room inside its box.
    pub(in crate::tui::dialog) fn draw(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) -> Rect {
        let outer = area.width.min(WIDTH);
        let width = usize::from(outer).saturating_sub(EDGES);
        let items = &self.offer.items;
        let scroll = self.input.visual_scroll(width.saturating_sub(3));
        let preface = if self.preface.is_empty() { Vec::new() } else { text::wrap(&self.preface, width) };
        let status = self.status_lines(width, scroll, theme);
        let has_about = area.height >= 14 && items.iter().any(|item| !item.about.is_empty());
        let about_lines = if has_about { ABOUT_LINES } else { 0 };

        let pop_up = PopUp {
            title: &self.title,
            hint: &self.hint,
            width: outer,
            lines: preface.len() + 1 + status.len() + items.len().min(MOST_ITEMS) + about_lines,
            top: if self.at_bottom { area.height } else { area.height / 8 },
        };
        let inner = pop_up.draw(frame, area, theme);
        let [above, input, below, list, bottom] = Layout::vertical([
            Constraint::Max(preface.len() as u16),
            Constraint::Length(1),
            Constraint::Length(status.len() as u16),
            Constraint::Fill(1),
            Constraint::Length(about_lines as u16),
        ])
        .areas(inner);

        lines(frame, above, preface.into_iter().map(Line::raw));
        self.draw_input(frame, input, scroll, theme);
        lines(frame, below, status);
        let cursor = self.cursor.unwrap_or(0);
        scroll_to(&mut self.top_item, cursor, list.height.into(), items.len());
        self.list_area = list;
        let listed = items.iter().enumerate().skip(self.top_item);
        lines(frame, list, listed.map(|(n, item)| item_line(item, self.selected() == Some(n), width, theme)));
        let unseen = items.len().saturating_sub(self.top_item + usize::from(list.height));
        pop_up.tell_of_more(frame, inner, unseen);
        let about = items.get(cursor).map(|item| abridged(&item.about, width)).unwrap_or_default();
        lines(frame, bottom, std::iter::once(String::new()).chain(about).map(|line| Line::styled(line, DIM)));
        inner
    }

    fn draw_input(&self, frame: &mut Frame, area: Rect, scroll: usize, theme: &Theme) {
        let [mark, field] = Layout::horizontal([Constraint::Length(MARK), Constraint::Fill(1)]).areas(area);
        frame.render_widget(Line::styled("›", theme.accent), mark);
        let typed =
            Span::styled(text::visible(self.input.value()), if self.suggested { UNDERLINED } else { Style::new() });
        frame.render_widget(Paragraph::new(Line::from(typed)).scroll((0, scroll as u16)), field);
        if !field.is_empty() {
            let column = self.input.visual_cursor().saturating_sub(scroll) as u16;
            frame.set_cursor_position((field.x + column.min(field.width - 1), field.y));
        }
    }

    /// What stands between the text and the list: a fault with its place, or why there is no list.
    fn status_lines(&self, width: usize, scroll: usize, theme: &Theme) -> Vec<Line<'static>> {
        match &self.offer.fault {
            Some(fault) => {
                let before = fault.at.and_then(|at| self.input.value().get(..at));
                let column = before.map(|before| (usize::from(MARK) + text::width(before)).saturating_sub(scroll));
                let caret = column.map(|column| format!("{}^", " ".repeat(column)));
                let said = caret.into_iter().chain(text::wrap(&fault.message, width));
                said.map(|line| Line::styled(line, theme.warning)).collect()
            }
            None if self.offer.waiting => vec![Line::styled("Loading…", DIM)],
            None if self.offer.items.is_empty() && self.cursor.is_some() => vec![Line::styled("Nothing matches", DIM)],
            None => Vec::new(),
        }
    }
}

/// The lines that there is room for below the list, after an empty one.
fn abridged(about: &str, width: usize) -> Vec<String> {
    let mut lines = text::wrap(about, width);
    let last = ABOUT_LINES - 2;
    if lines.len() > last {
        let rest = Vec::from_iter(lines.split_off(last).iter().map(|line| line.trim_end())).join(" ");
        lines.push(text::clip(&rest, width).into_owned());
    }
    lines
}

fn item_line(item: &Item, selected: bool, width: usize, theme: &Theme) -> Line<'static> {
    let tag = text::clip(&item.tag, width / 3).into_owned();
    let room = width.saturating_sub(text::width(&tag) + 3);
    let label = text::clip(&item.label, room).into_owned();
    let detail = if item.detail == item.label { "" } else { &item.detail };
    let detail = text::fit(&format!("  {detail}"), room - text::width(&label), Align::Left);
    let faint = if selected { Style::new() } else { DIM };
    let spans = [
        Span::raw(if item.ticked { "✓ " } else { "  " }),
        Span::raw(label),
        Span::styled(detail + " ", faint),
        Span::styled(tag, if item.warns { theme.fall.patch(BOLD) } else { faint }),
    ];
    Line::from_iter(spans).style(if selected { SELECTED } else { Style::new() })
}
