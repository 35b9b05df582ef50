//! Lines for a time series, with a cursor that moves through time, and bars for anything else.

use ratatui::{Frame, layout::Rect};

use super::view::{Drawn, Stage, Viewer};
use crate::{
    analysis::{Crossing, plot::Figure},
    engine::Answer,
    model::DateRange,
    report::View,
    tui::{
        chart::{Bars, LineChart},
        commands::Command,
        paint::scroll_to,
        result::viewport::{Lines, Listed, Viewport},
    },
};

/// How far the cursor jumps: a week of days.
const STRIDE: usize = 7;

#[derive(Default)]
pub struct ChartView {
    /// The cursor, counted back from the last position.
    positions_back: usize,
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

    fn perform(&mut self, command: Command, listed: Listed, viewport: &mut Viewport) -> bool {
        let Some(Figure::Lines(plot)) = listed.answer.chart(viewport.focus(listed)) else { return false };
        let has_one_series = listed.trends.is_none_or(|trends| trends.summary.rows() == 1);
        if let Some(across) = listed.answer.across.as_ref().filter(|_| has_one_series)
            && matches!(command, Command::Up | Command::Down)
        {
            // The lines are the pivot's columns.
            let crossing = across.crossing(viewport.metric(listed));
            let head = command.moves(crossing.head, across.heads.len(), 1).unwrap_or(crossing.head);
            viewport.cursor_mut(listed).column =
                listed.table.dimensions.len() + across.column(Crossing { head, ..crossing });
            return true;
        }
        let furthest = plot.positions.last();
        let back = self.positions_back.min(furthest);
        self.positions_back = match command {
            Command::Left => (back + 1).min(furthest),
            Command::Right => back.saturating_sub(1),
            Command::Decrease => (back + STRIDE).min(furthest),
            Command::Increase => back.saturating_sub(STRIDE),
            Command::First => furthest,
            Command::Last => 0,
            _ => return false,
        };
        true
    }

    fn days_at_cursor(&self, answer: &Answer) -> Option<DateRange> {
        let trends = answer.trends.as_ref()?;
        let start = trends.periods.iter().nth_back(self.positions_back).or(trends.periods.first())?;
        Some(DateRange::period(trends.grain, *start))
    }

    fn draw(&self, frame: &mut Frame, area: Rect, Stage { listed, viewport, theme, has_cursor, .. }: Stage) -> Drawn {
        match listed.answer.chart(viewport.focus(listed)) {
            Some(Figure::Lines(plot)) => {
                let cursor = has_cursor.then(|| plot.positions.last().saturating_sub(self.positions_back));
                LineChart { plot: &plot, cursor, theme }.draw(frame, area);
                Drawn::default()
            }
            Some(Figure::Bars { table, metric }) => {
                let cursor = viewport.cursor_mut(listed);
                scroll_to(&mut cursor.top, cursor.row, area.height.saturating_sub(1).into(), table.rows());
                let bars = Bars { table, metric, top: cursor.top, selected: has_cursor.then_some(cursor.row) };
                Drawn { rows: bars.draw(frame, area, theme), ..Drawn::default() }
            }
            Some(Figure::Heat(_)) | None => Drawn::default(),
        }
    }
}
