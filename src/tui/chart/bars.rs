//! Rows as bars.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::Style,
    text::{Line, Span},
};

use crate::{
    export::sparkline::bar,
    model::{Facet, Table},
    system::text::{self, Align},
    tui::{
        paint::{lines, row},
        theme::{BOLD, DIM, SELECTED, Theme},
    },
};

/// The spaces around a bar's name and figure.
const SPACES: usize = 5;

/// One metric of a table, from the row `top` on.
pub struct Bars<'a> {
    pub table: &'a Table,
    pub metric: usize,
    pub top: usize,
    pub selected: Option<usize>,
}

impl Bars<'_> {
    /// Gives the area of the rows.
    pub fn draw(&self, frame: &mut Frame, area: Rect, theme: &Theme) -> Rect {
        let metric = &self.table.metrics[self.metric];
        let [_, body] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(area);
        let rows = (self.top..self.table.rows()).take(body.height.into());
        let figure = |row: usize| match self.table.show(row, self.table.dimensions.len() + self.metric) {
            missing if missing.is_empty() => "missing".to_owned(),
            figure => figure,
        };
        let width = usize::from(area.width);
        let name_width =
            rows.clone().map(|row| text::width(&self.table.row_name(row))).max().unwrap_or(0).min(width / 2);
        let figure_width = rows.clone().map(|row| text::width(&figure(row))).max().unwrap_or(0);
        let room = width.saturating_sub(name_width + figure_width + SPACES);
        let largest = metric.values.iter().copied().fold(0.0, f64::max);
        let line = |row: usize| {
            let name = text::fit(&self.table.row_name(row), name_width, Align::Left);
            Line::from_iter([
                Span::raw(" "),
                Span::styled(name, if self.selected == Some(row) { SELECTED } else { Style::new() }),
                Span::raw(format!("  {} ", text::fit(&figure(row), figure_width, Align::Right))),
                Span::styled(bar(metric.values[row] / largest, room), theme.accent),
            ])
        };
        frame.render_widget(self.title(), row(area, 0));
        if let below @ 1.. = self.table.rows().saturating_sub(self.top + usize::from(body.height)) {
            let more = format!(" {} more ↓ ", text::grouped(below));
            frame.render_widget(Line::styled(more, DIM).right_aligned(), row(area, 0));
        }
        lines(frame, body, rows.map(line));
        body
    }

    /// Bars show one column, so the title says if there are others.
    fn title(&self) -> Line<'static> {
        let metrics = &self.table.metrics;
        let label = Span::styled(format!(" {}", text::visible(&metrics[self.metric].label)), BOLD);
        let columns = metrics.iter().filter(|metric| metric.facet == Facet::Value).count();
        let others = (columns > 1).then(|| Span::styled(format!(" (one of {} columns)", text::grouped(columns)), DIM));
        std::iter::once(label).chain(others).collect()
    }
}
