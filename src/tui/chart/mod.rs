//! Charts, for the result pane and for a dashboard's tiles: lines for a time series, and bars for anything else.

mod bars;
mod legend;
mod line_chart;
mod traces;

pub use self::{
    bars::{Bars, bar},
    line_chart::{LineChart, period_label},
};
