//! Charts on the terminal: lines for a time series, and bars for anything else.

mod bars;
mod legend;
mod line_chart;

pub use self::{bars::Bars, line_chart::LineChart};
