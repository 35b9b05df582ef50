//! The tree pane and the query pane.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::Style,
    text::{Line, Span},
    widgets::Padding,
};

use super::{frame_of, inside, lines, scroll_to, wrap};
use crate::{
    model::{Node, SourceKind},
    system::text::{self, Align},
    tui::{
        actions::chips::Chip,
        app::{App, Pane},
        theme::{BOLD, DIM, SELECTED},
    },
};

pub fn tree(frame: &mut Frame, area: Rect, app: &mut App) {
    let (focused, is_file) = (app.focus == Pane::Tree, app.engine.kind() == SourceKind::File);
    let inner = inside(frame, frame_of(if is_file { " 1 Tables " } else { " 1 Accounts " }, focused, &app.theme), area);
    let width = usize::from(inner.width);
    let details = app.tree.selected().map_or_else(Vec::new, |node| detail_lines(app, node, width.saturating_sub(1)));
    let details_height = if inner.height < 12 { 0 } else { (details.len() as u16).min(inner.height * 2 / 5) };
    let [rows, _, below] = Layout::vertical([
        Constraint::Fill(1),
        Constraint::Length(details_height.min(1)),
        Constraint::Length(details_height),
    ])
    .areas(inner);
    scroll_to(&mut app.tree.scroll, app.tree.cursor, rows.height.into(), app.tree.rows.len());
    app.areas.tree_rows = rows;

    let chosen = app.question.selection.as_ref();
    let line = |(n, node): (usize, &Node)| {
        let mark = match app.tree.children(node) {
            _ if node.child_level().is_none() || (is_file && node.lineage.len() > 1) => ' ',
            Some(Err(_)) => '!',
            Some(Ok(children)) if children.is_empty() => ' ',
            None if app.tree.is_unfolded(node) => '…',
            _ if app.tree.is_unfolded(node) => '▾',
            _ => '▸',
        };
        let is_chosen = chosen.is_some_and(|chosen| {
            node.is_within(&chosen.node) && node.lineage.len() == chosen.node.lineage.len() + chosen.all
        });
        let style = if is_chosen { app.theme.accent.patch(BOLD) } else { Style::new() };
        let indent = " ".repeat((node.lineage.len() - 1) * if width < 28 { 1 } else { 2 });
        Line::styled(
            text::fit(&format!("{indent}{mark} {}", node.name()), width, Align::Left),
            if n == app.tree.cursor && focused { style.patch(SELECTED) } else { style },
        )
    };
    lines(frame, rows, app.tree.rows.iter().enumerate().skip(app.tree.scroll).map(line));
    lines(frame, below, details);
}

fn detail_lines(app: &App, node: &Node, width: usize) -> Vec<Line<'static>> {
    let failure = app.tree.children(node).and_then(|children| children.as_ref().err());
    let failure = failure
        .into_iter()
        .flat_map(|error| wrap(&error.in_full(), width))
        .map(|line| Line::styled(format!(" {line}"), app.theme.fall));
    let details = app.details(node).into_iter().flat_map(|(label, value)| wrap(&format!("{label}: {value}"), width));
    failure.chain(details.map(|line| Line::styled(format!(" {line}"), DIM))).collect()
}

/// The query's chips, flowed into lines. The line with the cursor has `true`.
pub fn query_lines(app: &App, width: usize) -> Vec<(Line<'static>, bool)> {
    let mut chips: Vec<(&str, String)> =
        Chip::all(&app.question.query).into_iter().map(|chip| chip.describe(app)).collect();
    if let Some(board) = &app.board {
        chips.retain(|chip| chip.0 == "vs");
        chips.splice(
            ..0,
            [("dashboard", board.dashboard.title.clone())]
                .into_iter()
                .chain(board.page.clone().map(|page| ("page", page))),
        );
    }
    let (mut lines, mut last_word) = (vec![(Line::default(), false)], "");
    let cursor = app.chip.min(chips.len().saturating_sub(1));
    for (n, (word, label)) in chips.iter().enumerate() {
        let lead = if std::mem::replace(&mut last_word, word) == *word { "· ".to_owned() } else { format!("{word} ") };
        let label = text::clip(label, width.saturating_sub(text::width(&lead))).into_owned();
        let used = lines.last().map_or(0, |(line, _)| line.width());
        let mut gap = if lead.starts_with('·') { " " } else { "    " };
        if used == 0 || used + gap.len() + text::width(&lead) + text::width(&label) > width {
            lines.extend((used > 0).then(Default::default));
            gap = "";
        }
        let is_cursor = n == cursor && app.focus == Pane::Query;
        if let Some((line, has_cursor)) = lines.last_mut() {
            line.spans.extend([
                Span::styled(format!("{gap}{lead}"), DIM),
                Span::styled(label, if is_cursor { SELECTED } else { Style::new() }),
            ]);
            *has_cursor |= is_cursor;
        }
    }
    lines
}

pub fn query(frame: &mut Frame, area: Rect, app: &App, chips: Vec<(Line, bool)>) {
    let height = usize::from(area.height.saturating_sub(2));
    let mut block = frame_of(" 2 Query ", app.focus == Pane::Query, &app.theme).padding(Padding::horizontal(1));
    if chips.len() > height {
        block = block.title_bottom(Line::raw(" more… ").right_aligned());
    }
    let (inner, mut top) = (inside(frame, block, area), 0);
    scroll_to(&mut top, chips.iter().position(|line| line.1).unwrap_or(0), height, chips.len());
    lines(frame, inner, chips.into_iter().skip(top).map(|line| line.0));
}
