//! The views of a funnel, of retention and of a flow. Each shows a sketch, with a cursor on its lines.

mod flow;
mod funnel;
mod retention;
mod sketched;

pub use self::{flow::FlowView, funnel::FunnelView, retention::RetentionView};
