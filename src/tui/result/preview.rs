//! An answer in one of the views, with no cursor: what a dashboard's tile shows.

use ratatui::{
    Frame,
    layout::Rect,
    text::{Line, Span},
};

use super::{
    viewport::Viewport,
    views::{Stage, Views},
};
use crate::{
    analysis::plot::{Focus, Plot},
    engine::Answer,
    model::Facet,
    report::View,
    tui::{chart::LineChart, paint::row, theme::Theme},
};

pub struct Preview<'a> {
    pub answer: &'a Answer,
    /// The one that its report asks for.
    pub view: Option<View>,
}

impl Preview<'_> {
    /// How many columns of figures it has.
    pub fn breadth(&self) -> usize {
        let hides_previous = self.answer.trends.is_some() && self.view != Some(View::Table);
        self.answer.table.metrics.iter().filter(|metric| !(hides_previous && metric.facet == Facet::Previous)).count()
    }

    /// Gives how many rows did not fit.
    pub fn draw(&self, frame: &mut Frame, area: Rect, theme: &Theme) -> usize {
        if let Some(plot) = self.single_line() {
            LineChart { plot: &plot, cursor: None, theme }.draw(frame, area);
            frame.render_widget(self.headline(theme), row(area, 0));
            return 0;
        }
        let mut views = Views::default();
        views.want(self.view);
        let listed = views.list(self.answer);
        let stage = Stage { listed, viewport: &mut Viewport::default(), theme, has_cursor: false, focused: false };
        let viewer = views.current(Some(self.answer));
        let drawn = viewer.draw(frame, area, stage);
        match viewer.kind() {
            View::Trends | View::Table => listed.table.rows().saturating_sub(drawn.rows.height.into()),
            // They say so themselves.
            View::Chart | View::Heat | View::Funnel | View::Retention | View::Flow => 0,
        }
    }

    /// One metric of one series needs no grid.
    fn single_line(&self) -> Option<Plot> {
        let table = &self.answer.table;
        let trends = self.answer.trends.as_ref().filter(|trends| trends.summary.dimensions.is_empty())?;
        let has_one_metric = table.metrics.iter().filter(|metric| metric.facet == Facet::Value).count() == 1;
        (has_one_metric && self.view != Some(View::Table)).then(|| Plot::alone(table, trends, Focus::default()))
    }

    /// The total, and its change.
    fn headline(&self, theme: &Theme) -> Line<'static> {
        let table = &self.answer.table;
        let mut line = Line::raw(" ").right_aligned();
        for (n, metric) in table.metrics.iter().enumerate().filter(|(_, metric)| metric.facet != Facet::Previous) {
            let figure = table.show_total(table.dimensions.len() + n) + " ";
            line.push_span(Span::styled(figure, theme.news(metric.is_good_news(None))));
        }
        line
    }
}
