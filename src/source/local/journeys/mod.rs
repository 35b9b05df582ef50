//! Funnels, cohorts and flows, counted exactly from a property's files.
//!
//! Files are in order of days, and these questions are about one user or session at a time. So each takes the little
//! that it needs of every file, and `regroup` hands that back by user or by session, in flat memory.

mod cohorts;
mod flow;
mod funnel;
mod matching;
mod regroup;
mod walk;

pub use self::{cohorts::cohorts, flow::flow, funnel::funnel};
