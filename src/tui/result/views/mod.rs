//! The views, and which of them is chosen. A new one is a [`Viewer`] in this folder, and a line in the list.

mod chart;
mod grid;
mod heat;
mod journey;
mod table;
mod trends;
mod view;

pub use self::view::{Drawn, Stage, Viewer};
use super::viewport::{Listed, Viewport};
use crate::{
    engine::Answer,
    model::{Query, journey::Journey},
    report::View,
    tui::{commands::Command, response::Response},
};

pub struct Views {
    /// The first that suits an answer is its usual one. The table suits all.
    all: Vec<Box<dyn Viewer>>,
    wanted: Option<View>,
}

impl Default for Views {
    fn default() -> Self {
        let all: Vec<Box<dyn Viewer>> = vec![
            Box::new(journey::FunnelView),
            Box::new(journey::RetentionView::default()),
            Box::new(journey::FlowView::default()),
            Box::new(trends::TrendsView),
            Box::new(table::TableView),
            Box::new(chart::ChartView::default()),
            Box::new(heat::HeatView),
        ];
        Self { all, wanted: None }
    }
}

impl Views {
    pub fn wanted(&self) -> Option<View> {
        self.wanted
    }

    pub fn want(&mut self, view: Option<View>) {
        self.wanted = view;
    }

    /// With no answer, those that suit most.
    pub fn suiting(&self, answer: Option<&Answer>) -> Vec<View> {
        let Some(answer) = answer else { return vec![View::Trends, View::Table, View::Chart] };
        self.all.iter().filter(|view| view.suits(answer)).map(|view| view.kind()).collect()
    }

    pub fn current(&self, answer: Option<&Answer>) -> &dyn Viewer {
        self.all[self.index(answer)].as_ref()
    }

    /// The answer as the current view lists it.
    pub fn list<'a>(&self, answer: &'a Answer) -> Listed<'a> {
        Listed::new(answer, self.current(Some(answer)).lines())
    }

    pub fn next(&mut self, answer: Option<&Answer>) {
        let current = self.current(answer).kind();
        self.wanted = self.suiting(answer).into_iter().cycle().skip_while(|&view| view != current).nth(1);
    }

    /// Returns whether the current view gave the command a meaning of its own.
    pub fn perform(&mut self, command: Command, answer: &Answer, viewport: &mut Viewport) -> bool {
        let (index, listed) = (self.index(Some(answer)), self.list(answer));
        self.all[index].perform(command, listed, viewport)
    }

    /// See [`Viewer::respond`].
    pub fn respond(
        &mut self,
        command: Command,
        answer: &Answer,
        viewport: &mut Viewport,
        asked: &Query,
    ) -> Response<Journey> {
        let (index, listed) = (self.index(Some(answer)), self.list(answer));
        self.all[index].respond(command, listed, viewport, asked)
    }

    /// How many lines the current view has of the answer.
    pub fn length(&self, answer: &Answer) -> usize {
        self.current(Some(answer)).length(self.list(answer))
    }

    fn index(&self, answer: Option<&Answer>) -> usize {
        let suiting = self.suiting(answer);
        let kind = self.wanted.filter(|wanted| suiting.contains(wanted)).or(suiting.first().copied());
        self.all.iter().position(|view| Some(view.kind()) == kind).unwrap_or(0)
    }
}
