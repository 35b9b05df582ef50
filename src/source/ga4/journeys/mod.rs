//! Funnels from the Data API's alpha call, cohorts from `runReport`, and flows from referrers.

mod cohorts;
mod flow;
mod funnel;
mod funnel_reply;

pub use self::{
    cohorts::cohorts,
    flow::flow,
    funnel::{check_funnel, funnel},
};
