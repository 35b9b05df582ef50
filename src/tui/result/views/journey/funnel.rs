//! A funnel's bars. Its steps are changed where they stand.

use ratatui::{Frame, layout::Rect};

use super::sketched;
use crate::{
    analysis::journey::{Drawing, FunnelChart},
    engine::Answer,
    export::sketch,
    model::journey::Journey,
    report::View,
    tui::{
        commands::Command,
        dialog::steps,
        response::Response,
        result::{
            viewport::{Lines, Listed, Viewport},
            views::view::{Drawn, Stage, Viewer},
        },
        status::Hint,
    },
};

pub struct FunnelView;

fn chart(answer: &Answer) -> Option<&FunnelChart> {
    if let Some(Drawing::Funnel(chart)) = &answer.drawing { Some(chart) } else { None }
}

impl Viewer for FunnelView {
    fn kind(&self) -> View {
        View::Funnel
    }

    fn suits(&self, answer: &Answer) -> bool {
        chart(answer).is_some()
    }

    fn lines(&self) -> Lines {
        Lines::Journey
    }

    fn length(&self, listed: Listed) -> usize {
        chart(listed.answer).map_or(0, |chart| chart.lines().len())
    }

    fn hints(&self) -> Option<&'static [Hint]> {
        use Command::{AddTile, CompareWith, Dimensions, Increase, Journeys, Open, Remove};
        Some(&[
            (AddTile, "add"),
            (Remove, "remove"),
            (Increase, "move"),
            (Journeys, "rules"),
            (Dimensions, "break down"),
            (CompareWith, "compare"),
            (Open, "swap"),
        ])
    }

    fn respond(&mut self, command: Command, listed: Listed, viewport: &mut Viewport) -> Response<Journey> {
        let cursor = viewport.cursor_mut(listed);
        let pointed = chart(listed.answer).and_then(|chart| Some((chart, chart.lines().get(cursor.row)?.step?)));
        let Some((chart, step)) = pointed else { return Response::Unused };
        let mut funnel = chart.funnel.clone();
        match command {
            Command::Open | Command::Replace => return Response::Open(steps::replacement(funnel, step).into()),
            Command::Remove if funnel.steps.len() == 1 => return Response::Say("A funnel needs a step".into()),
            Command::Remove => _ = funnel.steps.remove(step),
            Command::Decrease if step > 0 => {
                funnel.steps.swap(step, step - 1);
                cursor.row -= 1;
            }
            Command::Increase if step + 1 < funnel.steps.len() => {
                funnel.steps.swap(step, step + 1);
                cursor.row += 1;
            }
            Command::Decrease | Command::Increase => return Response::Done,
            _ => return Response::Unused,
        }
        Response::Wants(Journey::Funnel(funnel))
    }

    fn draw(&self, frame: &mut Frame, area: Rect, stage: Stage) -> Drawn {
        let Some(chart) = chart(stage.listed.answer) else { return Drawn::default() };
        sketched::draw(frame, area, stage, |width| sketch::funnel(chart, width))
    }
}
