//! A line for each series, with its sparkline, and below them a chart of the one under the cursor.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
};

use super::{
    grid,
    view::{Drawn, Stage, Viewer},
};
use crate::{
    analysis::plot::Plot,
    engine::Answer,
    model::Table,
    report::View,
    tui::{chart::LineChart, result::viewport::Lines},
};

/// The least room that is worth a chart under the sparklines.
const CHART_HEIGHT: u16 = 8;

pub struct TrendsView;

impl Viewer for TrendsView {
    fn kind(&self) -> View {
        View::Trends
    }

    fn suits(&self, answer: &Answer) -> bool {
        // The users or rates of a pivot have no figure for the whole range, and one row says nothing by itself.
        let tells =
            |summary: &Table| summary.rows() > 1 && summary.metrics[0].values.iter().any(|value| !value.is_nan());
        answer.trends.as_ref().is_some_and(|trends| answer.across.is_none() || tells(&trends.summary))
    }

    fn lines(&self) -> Lines {
        Lines::Series
    }

    fn draw(&self, frame: &mut Frame, area: Rect, mut stage: Stage) -> Drawn {
        let drawn = grid::draw(frame, area, &mut stage);
        let Stage { listed, viewport, theme, .. } = stage;
        if let Some(trends) = listed.trends
            && drawn.rest.height > CHART_HEIGHT
        {
            let [_gap, below] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(drawn.rest);
            let (table, focus) = (&listed.answer.table, viewport.focus(listed));
            let pivoted =
                listed.answer.across.as_ref().and_then(|across| Plot::of_pivot(table, across, Some(trends), focus));
            let plot = pivoted.unwrap_or_else(|| Plot::alone(table, trends, focus));
            LineChart { plot: &plot, cursor: None, theme }.draw(frame, below);
        }
        drawn
    }
}
