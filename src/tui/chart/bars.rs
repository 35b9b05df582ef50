//! Rows as bars.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::Style,
    text::{Line, Span},
};

use super::traces::figure;
use crate::{
    model::{PartialPeriod, Table},
    system::text::{self, Align},
    tui::{
        paint::{lines, row},
        theme::{BOLD, SELECTED, Theme},
    },
};

/// The spaces around a bar's name and figure.
const SPACES: usize = 5;

/// A bar that fills `share` of `width` columns, to an eighth of one. Anything above zero shows.
pub fn bar(share: f64, width: usize) -> String {
    let eighths = (share.clamp(0.0, 1.0) * width as f64 * 8.0).ceil() as usize;
    let rest = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
    text::fit(&("█".repeat(eighths / 8) + rest), width, Align::Left)
}

/// One metric of a table, from the row `top` on.
pub struct Bars<'a> {
    pub table: &'a Table,
    pub metric: usize,
    pub top: usize,
    pub selected: Option<usize>,
}

impl<'a> Bars<'a> {
    /// The first metric of the first rows.
    pub fn of(table: &'a Table) -> Self {
        Self { table, metric: 0, top: 0, selected: None }
    }

    /// Gives the area of the rows.
    pub fn draw(&self, frame: &mut Frame, area: Rect, theme: &Theme) -> Rect {
        let metric = &self.table.metrics[self.metric];
        let [_, body] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(area);
        let rows = (self.top..self.table.rows()).take(body.height.into());
        let figure = |row: usize| figure(self.table, self.metric, metric.values[row]);
        let width = usize::from(area.width);
        let name_width = rows.clone().map(|row| text::width(&self.name(row))).max().unwrap_or(0).min(width / 2);
        let figure_width = rows.clone().map(|row| text::width(&figure(row))).max().unwrap_or(0);
        let room = width.saturating_sub(name_width + figure_width + SPACES);
        let largest = metric.values.iter().copied().fold(0.0, f64::max);
        let line = |row: usize| {
            let name = text::fit(&self.name(row), name_width, Align::Left);
            Line::from_iter([
                Span::raw(" "),
                Span::styled(name, if self.selected == Some(row) { SELECTED } else { Style::new() }),
                Span::raw(format!("  {} ", text::fit(&figure(row), figure_width, Align::Right))),
                Span::styled(bar(metric.values[row] / largest, room), theme.accent),
            ])
        };
        frame.render_widget(Line::styled(format!(" {}", text::visible(&metric.label)), BOLD), row(area, 0));
        lines(frame, body, rows.map(line));
        body
    }

    fn name(&self, row: usize) -> String {
        let columns = self.table.dimensions.iter().filter(|column| !self.table.is_redundant(column));
        let mut name = columns.map(|column| column.get(row)).collect::<Vec<_>>().join(" · ");
        if self.table.is_partial(row) {
            name.push(PartialPeriod::MARK);
        }
        name
    }
}
