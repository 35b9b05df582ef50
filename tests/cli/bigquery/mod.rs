//! The `bigquery` source, against a mock. `agreement` has Google's own evaluator run the statements.

mod agreement;
mod events;
mod explorer;
mod jobs;
pub mod mock;
mod statements;
