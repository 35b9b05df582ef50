//! Drawing. It reads the state and does no I/O; all that it changes is how far things are scrolled.
//!
//! Every piece of data passes through [`crate::system::text`] on its way to the screen, so none can drive the terminal.

mod board;
mod chart;
mod columns;
mod dialog;
mod grid;
mod panes;
mod result;
mod status;

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::Style,
    text::Line,
    widgets::{Block, BorderType},
};
use unicode_segmentation::UnicodeSegmentation;

use super::{
    app::{App, Areas, Pane},
    theme::{BOLD, DIM, Theme},
};
use crate::{export::sparkline, system::text};

/// Below this width the tree is shown only while it has the focus.
const WIDTH_FOR_TREE: u16 = 72;

pub fn all(frame: &mut Frame, app: &mut App) {
    let [header, body, footer] =
        Layout::vertical([Constraint::Length(1), Constraint::Fill(1), Constraint::Length(1)]).areas(frame.area());
    let has_tree = app.focus == Pane::Tree || (!app.tree_hidden && body.width >= WIDTH_FOR_TREE);
    let tree_width = if has_tree { (body.width / 5).clamp(22, 40) } else { 0 };
    let [tree, main] = Layout::horizontal([Constraint::Length(tree_width), Constraint::Fill(1)]).areas(body);
    let query_lines = panes::query_lines(app, main.width.saturating_sub(4).into());
    let query_height = if body.height < 10 { 0 } else { (query_lines.len() as u16).clamp(1, body.height / 5) + 2 };
    let [query, result] = Layout::vertical([Constraint::Length(query_height), Constraint::Fill(1)]).areas(main);

    app.areas =
        Areas { panes: vec![(Pane::Tree, tree), (Pane::Query, query), (Pane::Result, result)], ..Areas::default() };
    status::header(frame, header, app);
    panes::tree(frame, tree, app);
    panes::query(frame, query, app, query_lines);
    if app.board.is_some() {
        board::draw(frame, result, app)
    } else {
        result::draw(frame, result, app)
    }
    status::footer(frame, footer, app);
    if let Some(top) = app.dialogs.last_mut() {
        dialog::draw(frame, body, top, &app.theme);
    }
    if app.setup.config.ascii {
        for cell in &mut frame.buffer_mut().content {
            if let Ok(symbol) = cell.symbol().parse() {
                cell.set_char(sparkline::ascii(symbol));
            }
        }
    }
}

/// A box with a title. The one with the focus is bold as well as coloured.
fn frame_of<'a>(title: impl Into<Line<'a>>, focused: bool, theme: &Theme) -> Block<'a> {
    let (border, heading) =
        if focused { (theme.accent.patch(BOLD), Style::new()) } else { (DIM, Style::new().not_dim()) };
    Block::bordered().border_type(BorderType::Rounded).border_style(border).title_style(heading).title(title)
}

/// Draws `block` on `area`, and gives the room inside it.
fn inside(frame: &mut Frame, block: Block, area: Rect) -> Rect {
    let inner = block.inner(area);
    frame.render_widget(block, area);
    inner
}

/// The `n`th line of `area`, which is empty if the area has no such line.
fn row(area: Rect, n: usize) -> Rect {
    let y = area.y.saturating_add(n.min(u16::MAX.into()) as u16);
    Rect { y: y.min(area.bottom()), height: (y < area.bottom()).into(), ..area }
}

/// Draws `lines` from the top of `area`, as far as they fit.
fn lines<'a>(frame: &mut Frame, area: Rect, lines: impl IntoIterator<Item = Line<'a>>) {
    lines
        .into_iter()
        .take(area.height.into())
        .enumerate()
        .for_each(|(n, line)| frame.render_widget(line, row(area, n)));
}

/// Moves `top` as little as it takes for `cursor` to be among the `height` rows on show, of `count`.
fn scroll_to(top: &mut usize, cursor: usize, height: usize, count: usize) {
    *top = (*top).min(count.saturating_sub(height)).min(cursor).max((cursor + 1).saturating_sub(height.max(1)));
}

/// `text` as lines of at most `width` columns, broken at spaces where it can be.
fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.split('\n').map(text::visible) {
        let (mut line, mut used) = (String::new(), 0);
        for word in paragraph.split_inclusive(' ') {
            let length = text::width(word.trim_end());
            for (n, grapheme) in word.graphemes(true).enumerate() {
                let needed = if n == 0 && length <= width { length } else { text::width(grapheme.trim_end()) };
                if used + needed > width && used > 0 && grapheme != " " {
                    lines.push(std::mem::take(&mut line));
                    used = 0;
                }
                line.push_str(grapheme);
                used += text::width(grapheme);
            }
        }
        lines.push(line);
    }
    lines
}
