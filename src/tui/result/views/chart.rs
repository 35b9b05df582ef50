//! Lines for a time series, with a cursor that moves through time, and bars for anything else.

use ratatui::{Frame, layout::Rect};

use super::view::{Stage, Viewer};
use crate::{
    engine::Answer,
    report::View,
    tui::{
        chart::{Bars, LineChart},
        commands::Command,
        paint::scroll_to,
        result::viewport::Lines,
    },
};

#[derive(Default)]
pub struct ChartView {
    /// The cursor, counted back from the last period.
    periods_back: usize,
}

impl Viewer for ChartView {
    fn kind(&self) -> View {
        View::Chart
    }

    fn suits(&self, answer: &Answer) -> bool {
        !answer.table.metrics.is_empty()
    }

    fn lines(&self) -> Lines {
        Lines::Series
    }

    fn perform(&mut self, command: Command, answer: &Answer) -> bool {
        let Some(trends) = &answer.trends else { return false };
        let furthest = trends.periods.len() - 1;
        self.periods_back = match command {
            Command::Left => (self.periods_back + 1).min(furthest),
            Command::Right => self.periods_back.min(furthest).saturating_sub(1),
            Command::First => furthest,
            Command::Last => 0,
            _ => return false,
        };
        true
    }

    fn draw(&self, frame: &mut Frame, area: Rect, Stage { listed, viewport, theme, .. }: Stage) -> Rect {
        let table = &listed.answer.table;
        let metric = viewport.metric(listed);
        let cursor = viewport.cursor_mut(listed);
        if let Some(trends) = listed.trends {
            LineChart::new(table, trends, cursor.row, metric, theme).with_cursor(self.periods_back).draw(frame, area);
            return Rect::default();
        }
        scroll_to(&mut cursor.top, cursor.row, area.height.saturating_sub(1).into(), table.rows());
        Bars { table, metric, top: cursor.top, selected: Some(cursor.row) }.draw(frame, area, theme)
    }
}
