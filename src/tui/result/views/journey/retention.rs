//! The cohort triangle.

use ratatui::{Frame, layout::Rect};

use super::sketched;
use crate::{
    analysis::journey::{Drawing, Triangle},
    engine::Answer,
    export::sketch::{self, Window},
    report::View,
    tui::{
        commands::Command,
        result::{
            viewport::{Lines, Listed, Viewport},
            views::view::{Drawn, Stage, Viewer},
        },
        status::Hint,
    },
};

#[derive(Default)]
pub struct RetentionView {
    shows_users: bool,
}

fn triangle(answer: &Answer) -> Option<&Triangle> {
    if let Some(Drawing::Retention(triangle)) = &answer.drawing { Some(triangle) } else { None }
}

impl Viewer for RetentionView {
    fn kind(&self) -> View {
        View::Retention
    }

    fn suits(&self, answer: &Answer) -> bool {
        triangle(answer).is_some()
    }

    fn lines(&self) -> Lines {
        Lines::Journey
    }

    fn hints(&self) -> Option<&'static [Hint]> {
        Some(&[
            (Command::Grain, "day, week, month"),
            (Command::NextMetric, "users or rates"),
            (Command::Right, "later"),
        ])
    }

    fn perform(&mut self, command: Command, listed: Listed, viewport: &mut Viewport) -> bool {
        let last = triangle(listed.answer).map_or(0, |triangle| triangle.average.len().saturating_sub(1));
        let first_period = &mut viewport.cursor_mut(listed).skipped;
        match command {
            Command::Left => *first_period = (*first_period).min(last).saturating_sub(1),
            Command::Right => *first_period = (*first_period + 1).min(last),
            Command::NextMetric => self.shows_users = !self.shows_users,
            _ => return false,
        }
        true
    }

    fn draw(&self, frame: &mut Frame, area: Rect, stage: Stage) -> Drawn {
        let Some(triangle) = triangle(stage.listed.answer) else { return Drawn::default() };
        let window =
            Window { first_period: stage.viewport.cursor(stage.listed).skipped, shows_users: self.shows_users };
        sketched::draw(frame, area, stage, |width| sketch::retention(triangle, window, width))
    }
}
