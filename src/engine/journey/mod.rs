//! Funnels, retention and flows.
//!
//! `run` settles what the three share as a `Trip`, hands that to `funnel`, `retention` or `flow`, and stacks the targets
//! of `~all`. Each of those asks the source's [`Journeys`](crate::source::Journeys), and `analysis::journey` makes rows
//! and a drawing of what comes back. `sent` finds out whether a name that led to nobody was ever sent.

mod flow;
mod funnel;
mod retention;
mod run;
mod sent;
mod trip;
