//! A line for each series, with its sparkline, and below them a chart of the one under the cursor.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
};

use super::{
    grid,
    view::{Stage, Viewer},
};
use crate::{
    engine::Answer,
    report::View,
    tui::{chart::LineChart, result::viewport::Lines},
};

/// The least room that is worth a chart under the sparklines.
const CHART_HEIGHT: u16 = 8;
/// The heading, the totals and a line to spare.
const OTHER_LINES: usize = 3;

pub struct TrendsView;

impl Viewer for TrendsView {
    fn kind(&self) -> View {
        View::Trends
    }

    fn suits(&self, answer: &Answer) -> bool {
        answer.trends.is_some()
    }

    fn lines(&self) -> Lines {
        Lines::Series
    }

    fn draw(&self, frame: &mut Frame, area: Rect, mut stage: Stage) -> Rect {
        let listed = stage.listed;
        let needed = listed.table.rows().saturating_add(OTHER_LINES).min(area.height.into()) as u16;
        let [list, spare] = Layout::vertical([Constraint::Length(needed), Constraint::Fill(1)]).areas(area);
        let rows = grid::draw(frame, list, &mut stage);
        if let Some(trends) = listed.trends
            && spare.height >= CHART_HEIGHT
        {
            let series = stage.viewport.cursor(listed).row;
            LineChart::new(&listed.answer.table, trends, series, stage.viewport.metric(listed), stage.theme)
                .draw(frame, spare);
        }
        rows
    }
}
