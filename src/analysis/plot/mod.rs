//! What a chart shows, before anything draws it. The terminal and an SVG file both start from here.

mod heat;
mod lines;
mod positions;
mod scale;

pub use self::{
    heat::Heat,
    lines::{Focus, Plot, Role, Trace},
    positions::period_label,
    scale::Scale,
};
use crate::{analysis::journey::Drawing, model::Table};

/// A chart of an answer.
pub enum Figure<'a> {
    Lines(Plot),
    /// A bar for each row of one metric.
    Bars {
        table: &'a Table,
        metric: usize,
    },
    Heat(Heat<'a>),
    Journey(&'a Drawing),
}
