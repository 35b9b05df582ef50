//! A funnel's bars. Its steps are changed where they stand.

use ratatui::{Frame, layout::Rect};

use super::sketched;
use crate::{
    analysis::journey::{Drawing, FunnelChart},
    engine::Answer,
    export::sketch,
    model::{
        Query,
        journey::{Funnel, Journey},
    },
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

/// Where each drawn step is among those that were asked for. An optional one that was not seen is not drawn.
fn places(drawn: &Funnel, asked: &Funnel) -> Vec<usize> {
    let mut places = Vec::new();
    for (place, step) in asked.steps.iter().enumerate() {
        if drawn.steps.get(places.len()).is_some_and(|next| next.filter() == step.filter()) {
            places.push(place);
        }
    }
    places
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

    fn respond(
        &mut self,
        command: Command,
        listed: Listed,
        viewport: &mut Viewport,
        asked: &Query,
    ) -> Response<Journey> {
        let cursor = viewport.cursor_mut(listed);
        let pointed = chart(listed.answer).and_then(|chart| Some((chart, chart.lines().get(cursor.row)?.step?)));
        let Some((chart, step)) = pointed else { return Response::Unused };
        let Some(mut funnel) = asked.funnel().cloned() else { return Response::Unused };
        let places = places(&chart.funnel, &funnel);
        let Some(&place) = places.get(step) else { return Response::Unused };
        match command {
            Command::Open | Command::Replace => return Response::Open(steps::replacement(funnel, place).into()),
            Command::Remove if places.len() == 1 => return Response::Say("A funnel needs a step".into()),
            Command::Remove => _ = funnel.steps.remove(place),
            Command::Decrease if step > 0 => {
                funnel.steps.swap(place, places[step - 1]);
                cursor.row -= 1;
            }
            Command::Increase if step + 1 < places.len() => {
                funnel.steps.swap(place, places[step + 1]);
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
