//! Pure steps from tables to tables. Nothing here does I/O or knows which source the rows came from.

mod backfill;
mod compare;
mod derive;
mod evidence;
mod groups;
mod join;
mod order;
mod pivot;
mod proof;
mod regroup;
mod trends;

pub use backfill::backfill;
pub use compare::{Baseline, change, interleave};
pub use derive::Derived;
pub use evidence::Evidence;
pub use join::outer_join;
pub use order::{order, ordering};
pub use pivot::pivot;
pub use proof::Proof;
pub use regroup::{matching_rows, merge_repeats, regroup};
pub use trends::{Point, Trends};
