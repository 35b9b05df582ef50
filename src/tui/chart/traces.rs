//! The lines of a chart, before they are drawn.

use ratatui::style::Style;

use crate::{
    analysis::{Point, Trends},
    model::{Facet, Table},
    tui::theme::Theme,
};

/// How many series share the chart.
const SERIES_AT_ONCE: usize = 5;

/// A metric's value as a chart labels it.
pub fn figure(table: &Table, metric: usize, value: f64) -> String {
    if value.is_nan() { "missing".into() } else { table.metrics[metric].unit.show(value, table.currency.as_deref()) }
}

pub struct Trace {
    pub name: String,
    pub points: Vec<Point>,
    pub style: Style,
    /// The earlier period is dotted, so that it differs without colour.
    pub is_previous: bool,
}

/// One metric of one series in a table.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub table: &'a Table,
    pub trends: &'a Trends,
    pub series: usize,
    pub metric: usize,
}

impl Subject<'_> {
    /// The series itself, and its earlier period if it has one.
    pub fn alone(&self, theme: &Theme) -> Vec<Trace> {
        self.with_previous(theme.series[0])
    }

    /// Like [`Self::alone`], and then its neighbours.
    pub fn among_others(&self, theme: &Theme) -> Vec<Trace> {
        let style_of = |series: usize| theme.series[series % SERIES_AT_ONCE];
        let mut traces = self.with_previous(style_of(self.series));
        let first = self.series / SERIES_AT_ONCE * SERIES_AT_ONCE;
        let neighbours =
            (first..self.trends.summary.rows()).take(SERIES_AT_ONCE).filter(|&series| series != self.series);
        traces.extend(neighbours.map(|series| self.trace(series, style_of(series))));
        traces
    }

    fn with_previous(&self, style: Style) -> Vec<Trace> {
        let mut traces = vec![self.trace(self.series, style)];
        if self.table.metrics.get(self.metric + 1).is_some_and(|next| next.facet == Facet::Previous) {
            let points = self.trends.points(self.table, Some(self.series), self.metric + 1);
            traces.push(Trace { name: "previous".into(), points, style: Style::new(), is_previous: true });
        }
        traces
    }

    fn trace(&self, series: usize, style: Style) -> Trace {
        let name = match self.trends.summary.dimensions.is_empty() {
            true => self.table.metrics[self.metric].label.clone(),
            false => self.trends.name(series),
        };
        Trace { name, points: self.trends.points(self.table, Some(series), self.metric), style, is_previous: false }
    }
}
