//! The Table and Trends views: one grid, which in Trends has a sparkline among its columns.
//!
//! Only the rows on screen are formatted, so a frame costs the same whatever the size of the table.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::Style,
    text::{Line, Span},
};

use super::{
    chart::period_label,
    columns::{self, Fitted, GAP, Need},
    lines, scroll_to,
};
use crate::{
    analysis::Trends,
    engine::Answer,
    export::sparkline,
    model::{DateRange, Facet, Notice, Rollup, Table, Unit},
    system::text::{self, Align},
    tui::{
        app::{App, Pane},
        theme::{BOLD, DIM, SELECTED, Theme, UNDERLINED},
    },
};

/// The mark of the cursor, and that of a filled or provisional row.
const GUTTER: usize = 2;
const NARROWEST_TEXT: usize = 10;
const WIDEST_HEADING: usize = 24;
const SHORTEST_SPARKLINE: usize = 14;
const SHARE_WIDTH: usize = 16;
/// Widths come from these first rows as well as those on screen, so that scrolling seldom moves a column.
const SAMPLED_ROWS: usize = 200;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Column(usize),
    Sparkline,
    /// The drawn metric's share of its total.
    Share,
}

struct Grid<'a> {
    answer: &'a Answer,
    table: &'a Table,
    trends: Option<&'a Trends>,
    metric: usize,
    theme: &'a Theme,
}

pub fn draw(frame: &mut Frame, area: Rect, app: &mut App, answer: &Answer) {
    let trends = answer.trends.as_ref().filter(|_| app.results.by_series());
    let table = trends.map_or(&answer.table, |trends| &trends.summary);
    let has_totals = table.has_totals() && table.rows() > 1 && area.height > 3;
    let body_height = usize::from(area.height).saturating_sub(1 + usize::from(has_totals)).min(table.rows());
    let [head, body, foot] =
        Layout::vertical([1, body_height as u16, has_totals.into()].map(Constraint::Length)).areas(area);
    let (columns, mut cursor) = (app.results.columns(), app.results.cursor());
    scroll_to(&mut cursor.top, cursor.row, body_height, table.rows());
    let on_screen = cursor.top..(cursor.top + body_height).min(table.rows());
    let grid = Grid { answer, table, trends, metric: app.results.metric(), theme: &app.theme };

    let need = |column: usize| {
        let cells = (0..table.rows().min(SAMPLED_ROWS))
            .chain(on_screen.clone())
            .map(|row| text::width(&table.show(row, column)));
        let content =
            cells.chain([text::width(&table.show_total(column)) * usize::from(has_totals), 1]).max().unwrap_or(0);
        let whole = content.max(text::width(&grid.heading(column)).min(WIDEST_HEADING));
        let is_text = column < table.dimensions.len() && table.dimensions[column].time.is_none();
        // A number or a date is never cut.
        match table.names().nth(column).and_then(|name| app.results.widths.get(name)) {
            Some(&chosen) => Need::exactly(chosen.max(if is_text { 0 } else { content })),
            None if is_text => Need { least: whole.min(NARROWEST_TEXT), whole },
            None => Need::exactly(whole),
        }
    };
    let frozen =
        app.results.frozen.unwrap_or_else(|| columns.partition_point(|&column| column < table.dimensions.len()));
    let width = usize::from(area.width);
    let line_width = trends.map_or(0, |trends| trends.periods.len().clamp(SHORTEST_SPARKLINE, 31).min(width * 2 / 5));
    let room = (width + GAP).saturating_sub(GUTTER + 1 + trends.map_or(0, |_| line_width + GAP));
    let fitted = columns::fit(&columns, frozen, &mut cursor, room, need);
    let slots = grid.slots(&fitted, line_width);

    let focused = app.focus == Pane::Result;
    let header = slots
        .iter()
        .flat_map(|&(kind, width)| [grid.header_cell(kind, width, cursor.column), Span::raw(" ".repeat(GAP))]);
    frame.render_widget(
        Line::from_iter([Span::styled(if cursor.skipped > 0 { "← " } else { "  " }, DIM)].into_iter().chain(header)),
        head,
    );
    frame.render_widget(Line::styled(if fitted.more { "→" } else { "" }, DIM).right_aligned(), head);
    let line = |row: Option<usize>| {
        let is_current = row == Some(cursor.row);
        let mut spans = vec![
            Span::styled(if is_current { "›" } else { " " }, app.theme.accent),
            Span::raw(row.map_or(" ", |row| grid.mark(row))),
        ];
        for &(kind, width) in &slots {
            let style =
                if is_current && focused && kind == Kind::Column(cursor.column) { SELECTED } else { Style::new() };
            spans.extend(
                grid.cell(kind, width, row)
                    .into_iter()
                    .map(|span| span.patch_style(style))
                    .chain([Span::raw(" ".repeat(GAP))]),
            );
        }
        Line::from(spans).style(match row {
            Some(row) if table.filled[row] => DIM,
            Some(_) if !is_current => Style::new(),
            _ => BOLD,
        })
    };
    lines(frame, body, on_screen.clone().map(Some).map(line));
    lines(frame, foot, has_totals.then(|| line(None)));
    (*app.results.cursor_mut(), app.areas.result_rows) = (cursor, body);
}

impl Grid<'_> {
    fn heading(&self, column: usize) -> String {
        let sort = self.answer.query.sort.first().filter(|sort| self.table.names().nth(column) == Some(&sort.field));
        format!("{}{}", sort.map_or("", |sort| if sort.descending { "▼ " } else { "▲ " }), self.table.label(column))
    }

    /// The columns that fit, with the sparkline or the share bars among them.
    fn slots(&self, fitted: &Fitted, line_width: usize) -> Vec<(Kind, usize)> {
        let mut slots: Vec<_> = fitted.columns.iter().map(|&(column, width)| (Kind::Column(column), width)).collect();
        let drawn = self.table.metrics.get(self.metric);
        let has_shares =
            drawn.is_some_and(|metric| metric.rollup != Rollup::Rate && metric.total > 0.0) && self.table.rows() > 1;
        match self.trends {
            Some(trends) => {
                // After the first metric and its change, where it stays whichever metric is drawn.
                let is_value = |&n: &usize| {
                    self.table.metric_at(fitted.columns[n].0).is_some_and(|metric| metric.facet == Facet::Value)
                };
                let place = (0..slots.len()).filter(is_value).nth(1).unwrap_or(slots.len());
                slots.insert(
                    place,
                    (
                        Kind::Sparkline,
                        sparkline::length(trends.periods.len(), line_width + fitted.spare).max(line_width),
                    ),
                );
            }
            None if has_shares && fitted.spare >= SHARE_WIDTH + GAP => {
                slots.push((Kind::Share, (fitted.spare - GAP).min(2 * SHARE_WIDTH)))
            }
            None => {}
        }
        slots
    }

    fn align(&self, column: usize) -> Align {
        if column < self.table.dimensions.len() { Align::Left } else { Align::Right }
    }

    fn header_cell(&self, kind: Kind, width: usize, current: usize) -> Span<'static> {
        match (kind, self.trends) {
            (Kind::Column(column), _) => Span::styled(
                text::fit(&self.heading(column), width, self.align(column)),
                if column == current { BOLD.patch(UNDERLINED) } else { BOLD },
            ),
            (_, Some(trends)) => {
                let [first, last] = [trends.periods.first(), trends.periods.last()]
                    .map(|at| at.map(|&at| period_label(trends.grain, at)).unwrap_or_default());
                let length = sparkline::length(trends.periods.len(), width);
                let between = length.saturating_sub(first.len() + last.len());
                let name = Some(&self.table.metrics[self.metric].label)
                    .filter(|name| self.metric > 0 && text::width(name) + 2 <= between);
                let ends = if between == 0 {
                    first
                } else {
                    format!("{first}{:^between$}{last}", name.map(|name| text::visible(name)).unwrap_or_default())
                };
                Span::styled(text::fit(&ends, width, Align::Left), DIM)
            }
            _ => Span::styled(text::fit("Share", width, Align::Left), DIM),
        }
    }

    /// `*` for a row of a partial period, `○` for a filled row and `~` for a provisional one.
    fn mark(&self, row: usize) -> &'static str {
        let days = self.table.axis().and_then(|(axis, grain)| {
            Some(DateRange::period(grain, grain.parse(self.table.dimensions[axis].get(row))?))
        });
        let is_provisional =
            |notice: &Notice| matches!((notice, days), (Notice::Provisional(from), Some(days)) if days.end >= *from);
        match self.table.filled[row] {
            _ if self.table.is_partial(row) => "*",
            true => "○",
            false if self.table.notices.iter().any(is_provisional) => "~",
            false => " ",
        }
    }

    /// A cell of `row`, or of the totals.
    fn cell(&self, kind: Kind, width: usize, row: Option<usize>) -> Vec<Span<'static>> {
        let table = self.table;
        match (kind, self.trends) {
            (Kind::Column(column), _) => {
                let (shown, metric) = (
                    row.map_or_else(|| table.show_total(column), |row| table.show(row, column)),
                    table.metric_at(column),
                );
                let (shown, style) = match metric {
                    Some(_) if shown.is_empty() => ("–".to_owned(), DIM),
                    Some(metric) if metric.unit == Unit::Change && shown.starts_with(['▲', '▼']) => {
                        let style = if shown.starts_with('▲') != is_better_lower(&metric.name) {
                            self.theme.rise
                        } else {
                            self.theme.fall
                        };
                        (shown, style)
                    }
                    _ => (shown, Style::new()),
                };
                vec![Span::styled(text::fit(&shown, width, self.align(column)), style)]
            }
            (_, Some(trends)) => {
                let marks = sparkline::marks(&trends.points(&self.answer.table, row, self.metric), width);
                let padding = Span::raw(" ".repeat(width - marks.len()));
                let mark = |(symbol, point): sparkline::Mark| {
                    let style = if point.filled { DIM } else { self.theme.accent }.not_bold();
                    Span::styled(symbol.to_string(), if point.provisional { style.patch(UNDERLINED) } else { style })
                };
                marks.into_iter().map(mark).chain([padding]).collect()
            }
            _ => {
                let metric = &table.metrics[self.metric];
                let share = row.map(|row| metric.values[row] / metric.total).filter(|share| !share.is_nan());
                let figure = share.map(|share| Unit::Fraction.show(share, None)).unwrap_or_default();
                vec![
                    Span::styled(format!("{figure:>6} "), DIM),
                    Span::styled(super::chart::bar(share.unwrap_or(0.0), width - 7), self.theme.accent),
                ]
            }
        }
    }
}

/// Whether a fall in the metric of this name is good news, as for a bounce rate or the cost of a click.
fn is_better_lower(name: &str) -> bool {
    let name = name.to_lowercase().replace([' ', '_'], "");
    let name = name.trim_start_matches("ga:");
    ["bounce", "exitrate", "costper", "abandon", "refund", "crashaffected"].iter().any(|word| name.contains(word))
        || ["cpc", "cpm"].iter().any(|word| name.starts_with(word))
}
