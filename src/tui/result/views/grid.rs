//! The grid of the Table and Trends views, which in Trends has a sparkline among its columns.
//!
//! Only the rows on screen are formatted, so a frame costs the same whatever the size of the table.

use std::ops::Range;

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::Style,
    text::{Line, Span},
};

use super::{
    columns::{self, Fitted, GAP, Need},
    view::Stage,
};
use crate::{
    analysis::Trends,
    export::sparkline,
    model::{DateRange, Facet, Metric, Notice, PartialPeriod, Rollup, Unit},
    system::text::{self, Align},
    tui::{
        chart::{bar, period_label},
        paint::{lines, scroll_to},
        result::viewport::{Cursor, Listed},
        theme::{BOLD, DIM, SELECTED, Theme, UNDERLINED},
    },
};

/// The mark of the cursor, and that of a partial, filled or provisional row.
const GUTTER: usize = 2;
const NARROWEST_TEXT: usize = 10;
const WIDEST_HEADING: usize = 24;
const SHORTEST_SPARKLINE: usize = 14;
const SHARE_WIDTH: usize = 16;
/// A share's figure, and the space after it.
const SHARE_FIGURE: usize = 7;
/// Widths come from these first rows as well as those on screen, so that scrolling seldom moves a column.
const SAMPLED_ROWS: usize = 200;

#[derive(Clone, Copy)]
enum Content<'a> {
    Column(usize),
    Sparkline(&'a Trends),
    /// The drawn metric's share of its total.
    Share,
}

/// A column on screen.
#[derive(Clone, Copy)]
struct Slot<'a> {
    content: Content<'a>,
    width: usize,
}

struct Grid<'a> {
    listed: Listed<'a>,
    /// The one that the sparklines and the shares are of.
    metric: usize,
    on_screen: Range<usize>,
    has_totals: bool,
    theme: &'a Theme,
    focused: bool,
}

/// Gives the area of the rows.
pub fn draw(frame: &mut Frame, area: Rect, stage: &mut Stage) -> Rect {
    let Stage { listed, theme, focused, .. } = *stage;
    let viewport = &mut *stage.viewport;
    let rows = listed.table.rows();
    let has_totals = listed.table.has_totals() && rows > 1 && area.height > 3;
    let height = usize::from(area.height).saturating_sub(1 + usize::from(has_totals)).min(rows);
    let [head, body, foot] =
        Layout::vertical([1, height as u16, has_totals.into()].map(Constraint::Length)).areas(area);
    let mut cursor = viewport.cursor(listed);
    scroll_to(&mut cursor.top, cursor.row, height, rows);
    let on_screen = cursor.top..(cursor.top + height).min(rows);
    let grid = Grid { listed, metric: viewport.metric(listed), on_screen, has_totals, theme, focused };

    let width = usize::from(area.width);
    let sparkline_width =
        listed.trends.map(|trends| trends.periods.len().clamp(SHORTEST_SPARKLINE, 31).min(width * 2 / 5));
    let room = (width + GAP).saturating_sub(GUTTER + 1 + sparkline_width.map_or(0, |width| width + GAP));
    let shown = viewport.columns(listed);
    let need = |column| grid.need(column, viewport.chosen_width(listed.heading(column)));
    let fitted = columns::fit(&shown, viewport.frozen(listed, &shown), &mut cursor, room, need);
    let slots = grid.slots(&fitted, sparkline_width.unwrap_or(0));
    *viewport.cursor_mut(listed) = cursor;

    frame.render_widget(grid.header(&slots, cursor), head);
    frame.render_widget(Line::styled(if fitted.more { "→" } else { "" }, DIM).right_aligned(), head);
    lines(frame, body, grid.on_screen.clone().map(|row| grid.line(Some(row), &slots, cursor)));
    lines(frame, foot, has_totals.then(|| grid.line(None, &slots, cursor)));
    body
}

fn gap() -> Span<'static> {
    Span::raw(" ".repeat(GAP))
}

impl<'a> Grid<'a> {
    fn heading(&self, column: usize) -> String {
        let arrow = match self.listed.answer.query.sort.first() {
            Some(sort) if sort.field != self.listed.heading(column) => "",
            Some(sort) if sort.descending => "▼ ",
            Some(_) => "▲ ",
            None => "",
        };
        format!("{arrow}{}", self.listed.table.label(column))
    }

    /// A number or a date is never cut, whatever width is `chosen`.
    fn need(&self, column: usize, chosen: Option<usize>) -> Need {
        let table = self.listed.table;
        let sampled = (0..table.rows().min(SAMPLED_ROWS)).chain(self.on_screen.clone());
        let total = self.has_totals.then(|| table.show_total(column));
        let cells = sampled.map(|row| table.show(row, column)).chain(total);
        let content = cells.map(|cell| text::width(&cell)).fold(1, usize::max);
        let whole = content.max(text::width(&self.heading(column)).min(WIDEST_HEADING));
        let is_text = table.dimensions.get(column).is_some_and(|column| column.time.is_none());
        match chosen {
            Some(chosen) if is_text => Need::exactly(chosen),
            Some(chosen) => Need::exactly(chosen.max(content)),
            None if is_text => Need { least: whole.min(NARROWEST_TEXT), whole },
            None => Need::exactly(whole),
        }
    }

    /// The columns that fit, with the sparkline or the share bars among them.
    fn slots(&self, fitted: &Fitted, sparkline_width: usize) -> Vec<Slot<'a>> {
        let table = self.listed.table;
        let columns = || fitted.columns.iter().copied();
        let mut slots: Vec<Slot> =
            columns().map(|(column, width)| Slot { content: Content::Column(column), width }).collect();
        let adds_up =
            table.metrics.get(self.metric).is_some_and(|metric| metric.rollup != Rollup::Rate && metric.total > 0.0);
        if let Some(trends) = self.listed.trends {
            // After the first metric and its change, where it stays whichever metric is drawn.
            let is_value = |column| table.metric_at(column).is_some_and(|metric| metric.facet == Facet::Value);
            let mut values = columns().enumerate().filter(|&(_, (column, _))| is_value(column));
            let place = values.nth(1).map_or(slots.len(), |(place, _)| place);
            let width = sparkline::length(trends.periods.len(), sparkline_width + fitted.spare).max(sparkline_width);
            slots.insert(place, Slot { content: Content::Sparkline(trends), width });
        } else if adds_up && table.rows() > 1 && fitted.spare >= SHARE_WIDTH + GAP {
            slots.push(Slot { content: Content::Share, width: (fitted.spare - GAP).min(2 * SHARE_WIDTH) });
        }
        slots
    }

    fn align(&self, column: usize) -> Align {
        if column < self.listed.table.dimensions.len() { Align::Left } else { Align::Right }
    }

    fn header(&self, slots: &[Slot], cursor: Cursor) -> Line<'static> {
        let mut line = Line::from(Span::styled(if cursor.skipped > 0 { "← " } else { "  " }, DIM));
        for &Slot { content, width } in slots {
            let cell = match content {
                Content::Column(column) => {
                    let style = if column == cursor.column { BOLD.patch(UNDERLINED) } else { BOLD };
                    Span::styled(text::fit(&self.heading(column), width, self.align(column)), style)
                }
                Content::Sparkline(trends) => {
                    Span::styled(text::fit(&self.ends(trends, width), width, Align::Left), DIM)
                }
                Content::Share => Span::styled(text::fit("Share", width, Align::Left), DIM),
            };
            line.extend([cell, gap()]);
        }
        line
    }

    /// A sparkline's first and last period, and between them its metric unless that is the first.
    fn ends(&self, trends: &Trends, width: usize) -> String {
        let label = |at: Option<&_>| at.map(|&at| period_label(trends.grain, at)).unwrap_or_default();
        let (first, last) = (label(trends.periods.first()), label(trends.periods.last()));
        let between = sparkline::length(trends.periods.len(), width).saturating_sub(first.len() + last.len());
        if between == 0 {
            return first;
        }
        let name = text::visible(&self.listed.table.metrics[self.metric].label);
        let name = if self.metric > 0 && text::width(&name) + 2 <= between { &name } else { "" };
        format!("{first}{name:^between$}{last}")
    }

    /// A row, or with `None` the totals.
    fn line(&self, row: Option<usize>, slots: &[Slot], cursor: Cursor) -> Line<'static> {
        let is_current = row == Some(cursor.row);
        let mut line = Line::from_iter([
            Span::styled(if is_current { "›" } else { " " }, self.theme.accent),
            Span::raw(row.map_or(' ', |row| self.mark(row)).to_string()),
        ]);
        for &Slot { content, width } in slots {
            match content {
                Content::Column(column) if is_current && self.focused && column == cursor.column => {
                    line.push_span(self.cell(row, column, width).patch_style(SELECTED));
                }
                Content::Column(column) => line.push_span(self.cell(row, column, width)),
                Content::Sparkline(trends) => line.extend(self.sparkline(trends, row, width)),
                Content::Share => line.extend(self.share(row, width)),
            }
            line.push_span(gap());
        }
        line.style(match row {
            Some(row) if self.listed.table.filled[row] => DIM,
            Some(_) if !is_current => Style::new(),
            _ => BOLD,
        })
    }

    fn mark(&self, row: usize) -> char {
        let table = self.listed.table;
        let period = table
            .axis()
            .and_then(|(axis, grain)| Some(DateRange::period(grain, grain.parse(table.dimensions[axis].get(row))?)));
        let is_provisional =
            |notice: &Notice| matches!((notice, period), (Notice::Provisional(from), Some(days)) if days.end >= *from);
        if table.is_partial(row) {
            PartialPeriod::MARK
        } else if table.filled[row] {
            '○'
        } else if table.notices.iter().any(is_provisional) {
            '~'
        } else {
            ' '
        }
    }

    fn cell(&self, row: Option<usize>, column: usize, width: usize) -> Span<'static> {
        let table = self.listed.table;
        let shown = row.map_or_else(|| table.show_total(column), |row| table.show(row, column));
        let (shown, style) = match table.metric_at(column) {
            Some(_) if shown.is_empty() => ("–", DIM),
            Some(metric) => (shown.as_str(), self.style_of(metric, &shown)),
            None => (shown.as_str(), Style::new()),
        };
        Span::styled(text::fit(shown, width, self.align(column)), style)
    }

    /// A change is coloured by whether it is good news.
    fn style_of(&self, metric: &Metric, shown: &str) -> Style {
        if metric.unit != Unit::Change || !shown.starts_with(['▲', '▼']) {
            return Style::new();
        }
        if shown.starts_with('▲') == is_better_lower(&metric.name) { self.theme.fall } else { self.theme.rise }
    }

    fn sparkline(&self, trends: &Trends, row: Option<usize>, width: usize) -> Vec<Span<'static>> {
        let marks = sparkline::marks(&trends.points(&self.listed.answer.table, row, self.metric), width);
        let padding = Span::raw(" ".repeat(width - marks.len()));
        let span = |(symbol, point): sparkline::Mark| {
            let style = if point.filled { DIM } else { self.theme.accent }.not_bold();
            Span::styled(symbol.to_string(), if point.provisional { style.patch(UNDERLINED) } else { style })
        };
        marks.into_iter().map(span).chain([padding]).collect()
    }

    fn share(&self, row: Option<usize>, width: usize) -> [Span<'static>; 2] {
        let metric = &self.listed.table.metrics[self.metric];
        let share = row.map(|row| metric.values[row] / metric.total).filter(|share| !share.is_nan());
        let figure = share.map(|share| Unit::Fraction.show(share, None) + " ").unwrap_or_default();
        [
            Span::styled(format!("{figure:>SHARE_FIGURE$}"), DIM),
            Span::styled(bar(share.unwrap_or(0.0), width - SHARE_FIGURE), self.theme.accent),
        ]
    }
}

/// Whether a fall in the metric of this name is good news, as for a bounce rate or the cost of a click.
fn is_better_lower(name: &str) -> bool {
    let name = name.to_lowercase().replace([' ', '_'], "");
    let name = name.trim_start_matches("ga:");
    ["bounce", "exitrate", "costper", "abandon", "refund", "crashaffected"].iter().any(|word| name.contains(word))
        || ["cpc", "cpm"].iter().any(|word| name.starts_with(word))
}
