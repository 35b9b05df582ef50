//! Pop-ups, clipped to whatever room there is.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::Style,
    text::{Line, Span},
    widgets::{Clear, Padding},
};

use super::{frame_of, inside, lines, scroll_to, wrap};
use crate::{
    system::text::{self, Align},
    tui::{
        dialog::{Dialog, Item, Pager, Prompt},
        theme::{BOLD, DIM, SELECTED, Theme, UNDERLINED},
    },
};

const PROMPT_WIDTH: u16 = 84;
const MOST_ITEMS: usize = 14;
const HELP_COLUMN: usize = 56;

pub fn draw(frame: &mut Frame, area: Rect, dialog: &mut Dialog, theme: &Theme) {
    match dialog {
        Dialog::Prompt(own) => prompt(frame, area, own, theme),
        Dialog::Pager(own) => pager(frame, area, own, theme),
    }
}

/// Clears and frames a box that is centred across `area`, `top` lines down it. Gives the room inside.
fn pop_up(
    frame: &mut Frame,
    area: Rect,
    (width, height, top): (u16, usize, u16),
    title: &str,
    hint: &str,
    theme: &Theme,
) -> Rect {
    let height = height.saturating_add(2).min(area.height.into()) as u16;
    let place = Rect { x: area.x + (area.width - width) / 2, y: area.y + top.min(area.height - height), width, height };
    let edge = |text: &str| format!(" {} ", text::clip(text, usize::from(width).saturating_sub(4)));
    frame.render_widget(Clear, place);
    let block = frame_of(edge(title), true, theme)
        .title_bottom(Line::styled(edge(hint), Style::new().not_bold()))
        .padding(Padding::horizontal(1));
    inside(frame, block, place)
}

fn prompt(frame: &mut Frame, area: Rect, prompt: &Prompt, theme: &Theme) {
    let outer = area.width.min(PROMPT_WIDTH);
    let (width, offer) = (usize::from(outer).saturating_sub(4), &prompt.offer);
    let preface = if prompt.preface.is_empty() { Vec::new() } else { wrap(&prompt.preface, width) };
    let (typed, scroll) = (text::visible(prompt.input.value()), prompt.input.visual_scroll(width.saturating_sub(3)));
    let status: Vec<Line> = match &offer.fault {
        Some((at, message)) => {
            let caret = at
                .and_then(|at| prompt.input.value().get(..at))
                .map(|before| format!("{}^", " ".repeat((2 + text::width(before)).saturating_sub(scroll))));
            caret.into_iter().chain(wrap(message, width)).map(|line| Line::styled(line, theme.warning)).collect()
        }
        None if offer.waiting => vec![Line::styled("Loading…", DIM)],
        None if offer.items.is_empty() && prompt.cursor.is_some() => vec![Line::styled("Nothing matches", DIM)],
        None => Vec::new(),
    };
    let about = offer.items.get(prompt.cursor.unwrap_or(0)).map(|item| wrap(&item.about, width)).unwrap_or_default();
    let about_height = if offer.items.iter().all(|item| item.about.is_empty()) || area.height < 14 { 0 } else { 3 };
    let heights = [preface.len(), 1, status.len(), offer.items.len().min(MOST_ITEMS), about_height];
    // A bare line of text goes to the bottom, where it hides none of the rows that it may be finding.
    let top = if prompt.title == "Find" { area.height } else { area.height / 8 };
    let inner = pop_up(frame, area, (outer, heights.iter().sum(), top), &prompt.title, &prompt.hint, theme);
    let [above, input, below, list, bottom] = Layout::vertical([
        Constraint::Max(heights[0] as u16),
        Constraint::Length(1),
        Constraint::Length(heights[2] as u16),
        Constraint::Fill(1),
        Constraint::Length(heights[4] as u16),
    ])
    .areas(inner);

    lines(frame, above, preface.into_iter().map(Line::raw));
    let [mark, field] = Layout::horizontal([Constraint::Length(2), Constraint::Fill(1)]).areas(input);
    frame.render_widget(Line::styled("›", theme.accent), mark);
    let text = Line::from(Span::styled(typed, if prompt.suggested { UNDERLINED } else { Style::new() }));
    frame.render_widget(ratatui::widgets::Paragraph::new(text).scroll((0, scroll as u16)), field);
    if !field.is_empty() {
        frame.set_cursor_position((
            field.x + (prompt.input.visual_cursor().saturating_sub(scroll) as u16).min(field.width - 1),
            field.y,
        ));
    }
    lines(frame, below, status);
    let mut first = 0;
    scroll_to(&mut first, prompt.cursor.unwrap_or(0), list.height.into(), offer.items.len());
    lines(
        frame,
        list,
        offer.items.iter().enumerate().skip(first).map(|(n, own)| item(own, prompt.cursor == Some(n), width, theme)),
    );
    lines(frame, bottom, std::iter::once(String::new()).chain(about).map(|line| Line::styled(line, DIM)));
}

fn item(item: &Item, selected: bool, width: usize, theme: &Theme) -> Line<'static> {
    let tag = text::clip(&item.tag, width / 3).into_owned();
    let room = width.saturating_sub(text::width(&tag) + 3);
    let label = text::clip(&item.label, room).into_owned();
    let detail = text::fit(&format!("  {}", item.detail), room - text::width(&label), Align::Left);
    let faint = if selected { Style::new() } else { DIM };
    let spans = [
        Span::raw(if item.ticked { "✓ " } else { "  " }),
        Span::raw(label),
        Span::styled(detail + " ", faint),
        Span::styled(tag, if item.warns { theme.fall.patch(BOLD) } else { faint }),
    ];
    Line::from_iter(spans).style(if selected { SELECTED } else { Style::new() })
}

fn pager(frame: &mut Frame, area: Rect, pager: &mut Pager, theme: &Theme) {
    let across =
        if pager.in_columns { (usize::from(area.width).saturating_sub(4) / HELP_COLUMN).clamp(1, 3) } else { 1 };
    let outer = area.width.min(if pager.in_columns { (across * HELP_COLUMN + 4) as u16 } else { 110 });
    let width = usize::from(outer).saturating_sub(4) / across;
    let labels = pager
        .lines
        .iter()
        .filter(|line| !line.1.is_empty())
        .map(|line| text::width(&line.0))
        .max()
        .unwrap_or(0)
        .min(width / 3);
    let mut all = Vec::new();
    for (label, content) in &pager.lines {
        if content.is_empty() {
            all.extend(
                (!all.is_empty())
                    .then(Line::default)
                    .into_iter()
                    .chain([Line::styled(text::visible(label).into_owned(), BOLD)]),
            );
            continue;
        }
        for (n, part) in wrap(content, width.saturating_sub(labels + 2)).into_iter().enumerate() {
            all.push(Line::from_iter([
                Span::styled(text::fit(if n == 0 { label } else { "" }, labels, Align::Right), theme.accent),
                Span::raw(format!("  {part}")),
            ]));
        }
    }
    let (height, room) = (all.len().div_ceil(across).max(1), usize::from(area.height).saturating_sub(2));
    pager.scroll = pager.scroll.min(height.saturating_sub(room));
    let hint = if height > room { "↑ ↓ scroll · Esc closes" } else { "Esc closes" };
    let inner = pop_up(frame, area, (outer, height, area.height / 8), &pager.title, hint, theme);
    let columns = Layout::horizontal(vec![Constraint::Fill(1); across]).split(inner);
    columns
        .iter()
        .zip(all.chunks(height))
        .for_each(|(&column, part)| lines(frame, column, part.iter().skip(pager.scroll).cloned()));
}
