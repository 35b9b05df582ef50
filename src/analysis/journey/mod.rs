//! From what a source counts for a journey to its rows, and to what is drawn of it.

mod funnel;
mod known;
mod tree;
mod triangle;

pub use self::{
    funnel::{FunnelChart, FunnelLine, Group},
    known::KnownDays,
    tree::{Branch, FlowTree, Fold, Unfolding},
    triangle::{Returned, Triangle},
};

/// A journey in the shape that shows it best.
#[derive(Clone, Debug)]
pub enum Drawing {
    Funnel(FunnelChart),
    Retention(Triangle),
    Flow(FlowTree),
}

impl Drawing {
    pub fn title(&self) -> String {
        match self {
            Self::Funnel(chart) => chart.title(),
            Self::Retention(triangle) => format!("Retention by {}", triangle.by.name()),
            Self::Flow(tree) => format!("Flow {} {}", tree.flow.direction.word(), tree.flow.page),
        }
    }
}
