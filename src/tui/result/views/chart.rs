//! Lines for a time series, with a cursor that moves through time, and bars for anything else.

use ratatui::{Frame, layout::Rect};

use super::view::{Drawn, Stage, Viewer};
use crate::{
    analysis::{
        Crossing,
        plot::{Figure, Plot},
    },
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
const STRIDE: isize = 7;

#[derive(Default)]
pub struct ChartView {
    /// The cursor, counted back from the last position.
    positions_back: usize,
}

/// `None` if the chart is of bars.
fn plot(listed: Listed, viewport: &Viewport) -> Option<Plot> {
    match listed.answer.chart(viewport.focus(listed))? {
        Figure::Lines(plot) => Some(plot),
        Figure::Bars { .. } | Figure::Heat(_) | Figure::Journey(_) => None,
    }
}

/// Moves to another line, and returns true, if the lines are a pivot's columns and there is no other series.
fn choose_column(command: Command, listed: Listed, viewport: &mut Viewport) -> bool {
    let has_one_series = listed.trends.is_none_or(|trends| trends.summary.rows() == 1);
    let Some(across) = listed.answer.across.as_ref().filter(|_| has_one_series && plot(listed, viewport).is_some())
    else {
        return false;
    };
    let crossing = across.crossing(viewport.metric(listed));
    let head = command.moves(crossing.head, across.heads.len(), 1).unwrap_or(crossing.head);
    viewport.go_to_metric(listed, across.column(Crossing { head, ..crossing }));
    true
}

impl ChartView {
    /// Returns whether there is a line to move along.
    fn go_back(&mut self, by: isize, listed: Listed, viewport: &Viewport) -> bool {
        let Some(furthest) = plot(listed, viewport).map(|plot| plot.positions.last()) else { return false };
        self.positions_back = self.positions_back.min(furthest).saturating_add_signed(by).min(furthest);
        true
    }
}

impl Viewer for ChartView {
    fn kind(&self) -> View {
        View::Chart
    }

    fn suits(&self, answer: &Answer) -> bool {
        !answer.table.metrics.is_empty() && answer.drawing.is_none()
    }

    fn lines(&self) -> Lines {
        Lines::Series
    }

    fn perform(&mut self, command: Command, listed: Listed, viewport: &mut Viewport) -> bool {
        match command {
            Command::Up | Command::Down => choose_column(command, listed, viewport),
            Command::Left => self.go_back(1, listed, viewport),
            Command::Right => self.go_back(-1, listed, viewport),
            Command::Decrease => self.go_back(STRIDE, listed, viewport),
            Command::Increase => self.go_back(-STRIDE, listed, viewport),
            Command::First => self.go_back(isize::MAX, listed, viewport),
            Command::Last => self.go_back(isize::MIN, listed, viewport),
            _ => false,
        }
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
            Some(Figure::Heat(_) | Figure::Journey(_)) | None => Drawn::default(),
        }
    }
}
