//! A pivot, or two parts of the calendar, as cells that are denser where the value is higher.

use std::ops::Range;

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::Style,
    text::{Line, Span},
};

use super::view::{Drawn, Stage, Viewer};
use crate::{
    analysis::{Crossing, plot::Heat},
    engine::Answer,
    export::sparkline::{self, SHADES},
    report::View,
    system::text::{self, Align},
    tui::{
        commands::Command,
        paint::{lines, scroll_to},
        result::viewport::{Cursor, Lines, Listed, Viewport},
        theme::{BOLD, DIM, SELECTED, Theme, UNDERLINED},
    },
};

/// The columns of shade that stand beside a figure.
const SWATCH: usize = 2;
/// From this width on, every column has its name. An hour or a day can be told from its neighbours', but no other.
const NAMED_CELL: usize = 9;
const WIDEST_CELL: usize = 14;

pub struct HeatView;

impl Viewer for HeatView {
    fn kind(&self) -> View {
        View::Heat
    }

    fn suits(&self, answer: &Answer) -> bool {
        answer.grid().is_some()
    }

    fn lines(&self) -> Lines {
        Lines::Cells
    }

    fn perform(&mut self, command: Command, listed: Listed, viewport: &mut Viewport) -> bool {
        let Some((_, across)) = listed.answer.grid() else { return false };
        let Crossing { head, metric } = across.crossing(viewport.metric(listed));
        let to = match command {
            Command::Left => Crossing { head: head.saturating_sub(1), metric },
            Command::Right => Crossing { head: (head + 1).min(across.heads.len() - 1), metric },
            Command::NextMetric => Crossing { head, metric: (metric + 1) % across.metrics.len() },
            // The calendar gives the order, and these columns are not the query's.
            Command::Sort if listed.answer.crossed.is_some() => return true,
            Command::Remove | Command::Decrease | Command::Increase | Command::Freeze => return true,
            _ => return false,
        };
        viewport.go_to_metric(listed, across.column(to));
        true
    }

    fn draw(&self, frame: &mut Frame, area: Rect, Stage { listed, viewport, theme, has_cursor, .. }: Stage) -> Drawn {
        let column = viewport.metric(listed);
        let Some(heat) = listed.answer.heat(column) else { return Drawn::default() };
        let height = usize::from(area.height).saturating_sub(3).min(heat.table.rows());
        let [title, head, body, key] = Layout::vertical([1, 1, height as u16, 1].map(Constraint::Length)).areas(area);

        let crossing = heat.across.crossing(column);
        let cursor = viewport.cursor_mut(listed);
        scroll_to(&mut cursor.top, cursor.row, height, heat.table.rows());
        let map = Map::fit(heat, cursor, crossing.head, body, theme);
        let pointed = has_cursor.then_some(Cell { row: cursor.row, head: crossing.head });

        frame.render_widget(map.title(pointed), title);
        frame.render_widget(map.header(pointed), head);
        lines(frame, body, map.rows.clone().map(|row| map.line(row, pointed)));
        frame.render_widget(map.key(), key);

        let mut drawn = Drawn { rows: body, ..Drawn::default() };
        for (n, head) in map.heads.clone().enumerate() {
            let column = listed.table.dimensions.len() + map.heat.across.column(Crossing { head, ..crossing });
            drawn.columns.add_within(body, map.margin + n * map.cell_width, map.cell_width, column);
        }
        drawn
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Cell {
    row: usize,
    head: usize,
}

/// The part of a heat map that is on screen.
struct Map<'a> {
    heat: Heat<'a>,
    rows: Range<usize>,
    heads: Range<usize>,
    /// The columns of the rows' names.
    margin: usize,
    cell_width: usize,
    has_figures: bool,
    theme: &'a Theme,
}

impl<'a> Map<'a> {
    /// Scrolls `cursor` sideways as far as it takes to show `head`.
    fn fit(heat: Heat<'a>, cursor: &mut Cursor, head: usize, area: Rect, theme: &'a Theme) -> Self {
        let width = usize::from(area.width);
        let rows = cursor.top..cursor.top + usize::from(area.height);
        let longest_name = rows.clone().map(|row| text::width(&heat.table.row_name(row))).max().unwrap_or(0);
        let margin = longest_name.min(width / 3) + 2;
        let room = width.saturating_sub(margin);
        let count = heat.across.heads.len();
        let cell_width = (room / count).clamp(if heat.across.follows_calendar { 1 } else { NAMED_CELL }, WIDEST_CELL);
        let shown = (room / cell_width).clamp(1, count);
        scroll_to(&mut cursor.skipped, head, shown, count);
        let heads = cursor.skipped..cursor.skipped + shown;
        let fits = |value: &f64| SWATCH + text::width(&heat.show(*value)) + 2 <= cell_width;
        let has_figures = heads.clone().all(|head| heat.column(head).values[rows.clone()].iter().all(fits));
        Self { heat, rows, heads, margin, cell_width, has_figures, theme }
    }

    fn value(&self, Cell { row, head }: Cell) -> f64 {
        self.heat.column(head).values[row]
    }

    fn title(&self, pointed: Option<Cell>) -> Line<'static> {
        let mut title = self.heat.title().to_owned();
        if let Some(cell) = pointed.filter(|cell| self.rows.contains(&cell.row)) {
            let figure = Some(self.heat.show(self.value(cell))).filter(|figure| !figure.is_empty());
            let names = [self.heat.table.row_name(cell.row), self.heat.across.heads[cell.head].clone()];
            let place = names.into_iter().filter(|name| !name.is_empty()).collect::<Vec<_>>().join(" · ");
            title += &format!("   {place}: {}", figure.as_deref().unwrap_or("missing"));
        }
        Line::styled(format!(" {}", text::visible(&title)), BOLD)
    }

    /// Names every head that there is room to name.
    fn header(&self, pointed: Option<Cell>) -> Line<'static> {
        let names = &self.heat.across.heads[self.heads.clone()];
        let longest = names.iter().map(|name| text::width(name)).max().unwrap_or(0).min(WIDEST_CELL - 1);
        let every = if self.cell_width >= NAMED_CELL { 1 } else { (longest + 1).div_ceil(self.cell_width) };
        let mut line = Line::raw(text::fit(if self.heads.start > 0 { "←" } else { "" }, self.margin, Align::Left));
        for (head, name) in self.heads.clone().zip(names).step_by(every) {
            let style = if pointed.is_some_and(|cell| cell.head == head) { BOLD.patch(UNDERLINED) } else { BOLD };
            line.extend([
                Span::styled(text::fit(name, every * self.cell_width - 1, Align::Left), style),
                Span::raw(" "),
            ]);
        }
        line
    }

    fn line(&self, row: usize, pointed: Option<Cell>) -> Line<'static> {
        let name = text::fit(&self.heat.table.row_name(row), self.margin - 2, Align::Left);
        let is_current = pointed.is_some_and(|cell| cell.row == row);
        let mut line = Line::from(Span::styled(format!(" {name} "), if is_current { BOLD } else { Style::new() }));
        for cell in self.heads.clone().map(|head| Cell { row, head }) {
            let value = self.value(cell);
            let shade = self.shade(value);
            if self.has_figures {
                let figure = text::fit(&self.heat.show(value), self.cell_width - SWATCH - 2, Align::Left);
                let style = if pointed == Some(cell) { SELECTED } else { Style::new() };
                line.push_span(Span::styled(shade.repeat(SWATCH) + " ", self.theme.accent));
                line.extend([Span::styled(figure, style), Span::raw(" ")]);
            } else if pointed == Some(cell) {
                // Reversing a shade would turn it into another.
                line.push_span(Span::styled("+".repeat(self.cell_width), SELECTED));
            } else {
                line.push_span(Span::styled(shade.repeat(self.cell_width), self.theme.accent));
            }
        }
        line
    }

    fn shade(&self, value: f64) -> &'static str {
        match self.heat.warmth(value) {
            None => " ",
            Some(_) if value < 0.0 => "▾",
            Some(warmth) => sparkline::shade(warmth),
        }
    }

    /// What the shades stand for, and how much lies off the screen.
    fn key(&self) -> Line<'static> {
        let mut line = Line::from_iter([
            Span::styled(" · 0  ", DIM),
            Span::styled(SHADES.concat(), self.theme.accent),
            Span::styled(format!(" up to {}", self.heat.show(self.heat.highest)), DIM),
        ]);
        let beyond =
            [(self.heat.table.rows() - self.rows.end, '↓'), (self.heat.across.heads.len() - self.heads.end, '→')];
        for (count, arrow) in beyond.into_iter().filter(|&(count, _)| count > 0) {
            line.push_span(Span::styled(format!("   {} more {arrow}", text::grouped(count)), DIM));
        }
        line
    }
}
