//! A journey drawn in characters. The explorer and the `table` format both show these lines.

mod flow;
mod funnel;
mod retention;
mod stroke;

pub use self::{
    flow::flow,
    funnel::funnel,
    retention::{Window, retention},
    stroke::{Line, Sketch, Stroke, Tone},
};
use crate::analysis::journey::Drawing;

/// As it is where it cannot be scrolled or opened.
pub fn still(drawing: &Drawing, width: usize) -> Sketch {
    match drawing {
        Drawing::Funnel(chart) => funnel(chart, width),
        Drawing::Retention(triangle) => retention(triangle, Window::default(), width),
        Drawing::Flow(tree) => flow(tree, &tree.outline(), width),
    }
}
