//! A flow's tree. Opening a line at its edge asks for one step more.

use std::collections::HashMap;

use ratatui::{Frame, layout::Rect};

use super::sketched;
use crate::{
    analysis::journey::{Branch, Drawing, FlowTree, Fold, Unfolding},
    engine::Answer,
    export::sketch,
    model::{
        Query,
        journey::{Direction, Flow, Journey},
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

#[derive(Default)]
pub struct FlowView {
    /// For each flow that has been looked at, so that its lines stay open when the range or the filter changes.
    unfoldings: HashMap<(Direction, String), Unfolding>,
}

fn tree(answer: &Answer) -> Option<&FlowTree> {
    if let Some(Drawing::Flow(tree)) = &answer.drawing { Some(tree) } else { None }
}

fn key(flow: &Flow) -> (Direction, String) {
    (flow.direction, flow.page.clone())
}

impl FlowView {
    fn branches(&self, tree: &FlowTree) -> Vec<Branch> {
        tree.lines(self.unfoldings.get(&key(&tree.flow)).unwrap_or(&Unfolding::default()))
    }

    fn toggle(&mut self, branch: &Branch, flow: &Flow) -> Response<Journey> {
        self.unfoldings.entry(key(flow)).or_default().toggle(branch);
        match branch.fold == Fold::Closed && branch.steps.len() == flow.depth {
            true => Response::Wants(Journey::Flow(Flow { depth: flow.depth + 1, ..flow.clone() })),
            false => Response::Done,
        }
    }
}

impl Viewer for FlowView {
    fn kind(&self) -> View {
        View::Flow
    }

    fn suits(&self, answer: &Answer) -> bool {
        tree(answer).is_some()
    }

    fn lines(&self) -> Lines {
        Lines::Journey
    }

    fn length(&self, listed: Listed) -> usize {
        tree(listed.answer).map_or(0, |tree| self.branches(tree).len())
    }

    fn hints(&self) -> Option<&'static [Hint]> {
        Some(&[
            (Command::Open, "open"),
            (Command::Keep, "start here"),
            (Command::Replace, "page"),
            (Command::Journeys, "reverse"),
        ])
    }

    fn respond(&mut self, command: Command, listed: Listed, viewport: &mut Viewport, _: &Query) -> Response<Journey> {
        let Some(tree @ FlowTree { flow, .. }) = tree(listed.answer) else { return Response::Unused };
        if command == Command::Replace {
            return Response::Open(steps::origin(flow.direction).into());
        }
        let (branches, cursor) = (self.branches(tree), viewport.cursor_mut(listed));
        let Some(branch) = branches.get(cursor.row) else { return Response::Unused };
        match (command, branch.fold) {
            (Command::Open, _) | (Command::Right, Fold::Closed | Fold::Rest(_)) | (Command::Left, Fold::Open) => {
                return self.toggle(branch, flow);
            }
            (Command::Left, _) => {
                let parent = branches[..cursor.row].iter().rposition(|above| above.depth() < branch.depth());
                cursor.row = parent.unwrap_or(cursor.row);
            }
            (Command::Keep, Fold::Open | Fold::Closed) => {
                return Response::Wants(Journey::Flow(Flow::new(flow.direction, branch.name())));
            }
            (Command::Right | Command::Keep, _) => {}
            _ => return Response::Unused,
        }
        Response::Done
    }

    fn draw(&self, frame: &mut Frame, area: Rect, stage: Stage) -> Drawn {
        let Some(tree) = tree(stage.listed.answer) else { return Drawn::default() };
        sketched::draw(frame, area, stage, |width| sketch::flow(tree, &self.branches(tree), width))
    }
}
