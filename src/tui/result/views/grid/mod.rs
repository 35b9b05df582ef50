//! The grid of the Table and Trends views, which in Trends has a sparkline among its columns.
//!
//! Only the rows on screen are formatted, so a frame costs the same whatever the size of the table.

mod columns;
mod header;
mod heading;
mod row;

use std::{
    cell::{OnceCell, RefCell},
    collections::HashMap,
    ops::Range,
    rc::Rc,
};

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    text::{Line, Span},
};

use self::columns::{Fitted, GAP, Need};
use super::view::{Drawn, Stage};
use crate::{
    analysis::{Point, Trends},
    export::sparkline,
    model::{Facet, Rollup},
    system::text::{self, Align},
    tui::{
        paint::{lines, scroll_to},
        result::viewport::{Cursor, Listed, Viewport},
        theme::{DIM, Theme},
    },
};

/// The mark of the cursor, and that of a partial, filled or provisional row.
const GUTTER: usize = 2;
const NARROWEST_TEXT: usize = 12;
const SHORTEST_SPARKLINE: usize = 14;
const SHARE_WIDTH: usize = 16;
const MARKS_HEADING: &str = "Unusual";
const TALLEST_HEADER: usize = 3;
/// Widths come from these first rows as well as those on screen, so that scrolling seldom moves a column.
const SAMPLED_ROWS: usize = 200;

#[derive(Clone, Copy)]
enum Content<'a> {
    Column(usize),
    Sparkline(&'a Trends),
    /// The most unusual period of each series.
    Marks(&'a Trends),
    /// The drawn metric's share of its total.
    Share,
}

/// A column on screen.
#[derive(Clone, Copy)]
struct Slot<'a> {
    content: Content<'a>,
    width: usize,
}

/// How the width is shared out.
struct Arrangement<'a> {
    slots: Vec<Slot<'a>>,
    /// The most lines that a heading may take.
    header_height: usize,
    /// Whether more columns lie to the right.
    more: bool,
    /// Scrolled sideways as far as it takes.
    cursor: Cursor,
}

struct Grid<'a> {
    listed: Listed<'a>,
    /// The one that the sparklines and the shares are of.
    metric: usize,
    has_totals: bool,
    theme: &'a Theme,
    has_cursor: bool,
    focused: bool,
    /// Of each series, or of all together, once they have been gathered for this frame.
    points: RefCell<HashMap<Option<usize>, Rc<Vec<Point>>>>,
}

/// Takes as much of `area` as it needs, from the top.
pub fn draw(frame: &mut Frame, area: Rect, stage: &mut Stage) -> Drawn {
    let Stage { listed, theme, focused, has_cursor, .. } = *stage;
    let rows = listed.table.rows();
    let has_totals = listed.table.has_totals() && rows > 1 && area.height > 3;
    let metric = stage.viewport.metric(listed);
    let grid = Grid { listed, metric, has_totals, theme, has_cursor, focused, points: RefCell::default() };

    let Arrangement { slots, header_height, more, mut cursor } = grid.arrange(area, stage.viewport);
    let header = grid.header(&slots, cursor, header_height);
    let height = usize::from(area.height).saturating_sub(header.len() + usize::from(has_totals)).min(rows);
    let heights = [header.len(), height, has_totals.into()].map(|height| Constraint::Length(height as u16));
    let [head, body, foot, rest] = Layout::vertical(heights.into_iter().chain([Constraint::Fill(1)])).areas(area);
    scroll_to(&mut cursor.top, cursor.row, height, rows);
    *stage.viewport.cursor_mut(listed) = cursor;

    lines(frame, head, header);
    frame.render_widget(Line::styled(if more { "→" } else { "" }, DIM).right_aligned(), head);
    lines(frame, body, (cursor.top..rows).map(|row| grid.line(Some(row), &slots, cursor)));
    lines(frame, foot, has_totals.then(|| grid.line(None, &slots, cursor)));

    let mut drawn = Drawn { rows: body, rest, ..Drawn::default() };
    let mut from = GUTTER;
    for Slot { content, width } in slots {
        if let Content::Column(column) = content {
            drawn.headings.add_within(head, from, width, column);
            drawn.columns.add_within(body, from, width, column);
        }
        from += width + GAP;
    }
    drawn
}

fn gap() -> Span<'static> {
    Span::raw(" ".repeat(GAP))
}

impl<'a> Grid<'a> {
    /// Headings get another line for as long as a column would be cut or lost.
    fn arrange(&self, area: Rect, viewport: &Viewport) -> Arrangement<'a> {
        let listed = self.listed;
        let width = usize::from(area.width);
        let sparkline_width =
            listed.trends.map(|trends| trends.periods.len().clamp(SHORTEST_SPARKLINE, 31).min(width / 4));
        let room = (width + GAP).saturating_sub(GUTTER + 1 + sparkline_width.map_or(0, |width| width + GAP));
        let shown = viewport.columns(listed);

        let mut cursor = viewport.cursor(listed);
        let mut top = cursor.top;
        scroll_to(&mut top, cursor.row, area.height.into(), listed.table.rows());
        let on_screen = top..listed.table.rows().min(top + usize::from(area.height) + TALLEST_HEADER);
        let contents = vec![OnceCell::new(); listed.table.columns()];
        let tallest = usize::from(area.height / 3).clamp(1, TALLEST_HEADER);
        let mut header_height = 1;
        loop {
            let need = |column: usize| {
                let content = *contents[column].get_or_init(|| self.content_width(column, on_screen.clone()));
                self.need(column, content, header_height, viewport.chosen_width(listed.heading(column)))
            };
            cursor.skipped = viewport.cursor(listed).skipped;
            let fitted = columns::fit(&shown, viewport.frozen(listed, &shown), &mut cursor, room, need);
            let fits = |&(column, width): &(usize, usize)| self.heading(column).fits(width, header_height);
            let is_whole = !fitted.more && cursor.skipped == 0 && fitted.spare > 0 && fitted.columns.iter().all(fits);
            if is_whole || header_height == tallest {
                let slots = self.slots(&fitted, sparkline_width.unwrap_or(0));
                return Arrangement { slots, header_height, more: fitted.more, cursor };
            }
            header_height += 1;
        }
    }

    fn content_width(&self, column: usize, on_screen: Range<usize>) -> usize {
        let table = self.listed.table;
        let sampled = (0..table.rows().min(SAMPLED_ROWS)).chain(on_screen);
        let total = self.has_totals.then(|| table.show_total(column));
        let cells = sampled.map(|row| table.show(row, column)).chain(total);
        cells.map(|cell| text::width(&cell)).fold(1, usize::max)
    }

    /// A number or a date is never cut, whatever width is `chosen`.
    fn need(&self, column: usize, content: usize, header_height: usize, chosen: Option<usize>) -> Need {
        let whole = content.max(self.heading(column).width_in(header_height));
        let is_text = self.listed.table.dimensions.get(column).is_some_and(|column| column.time.is_none());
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
            let mut room = sparkline_width + fitted.spare;
            if let Some(width) = self.marks_width(trends).filter(|width| room >= SHORTEST_SPARKLINE + width + GAP) {
                slots.insert(place, Slot { content: Content::Marks(trends), width });
                room -= width + GAP;
            }
            let width = sparkline::length(trends.periods.len(), room).max(sparkline_width.min(room));
            slots.insert(place, Slot { content: Content::Sparkline(trends), width });
        } else if adds_up && table.rows() > 1 && fitted.spare >= SHARE_WIDTH + GAP {
            slots.push(Slot { content: Content::Share, width: (fitted.spare - GAP).min(2 * SHARE_WIDTH) });
        }
        slots
    }

    /// `None` if none of the first series has an unusual period.
    fn marks_width(&self, trends: &Trends) -> Option<usize> {
        let series = (0..self.listed.table.rows().min(SAMPLED_ROWS)).map(Some).chain(self.has_totals.then_some(None));
        let judged = series.filter(|&series| trends.bands(series, self.metric).is_some());
        let widest = judged.map(|series| self.marks(trends, series).width()).max().filter(|&width| width > 0)?;
        Some(widest.max(MARKS_HEADING.len()))
    }

    fn align(&self, column: usize) -> Align {
        if column < self.listed.table.dimensions.len() { Align::Left } else { Align::Right }
    }
}
