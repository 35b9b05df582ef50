//! Pure steps from tables to tables. Nothing here does I/O or knows which source the rows came from.

mod backfill;
mod band;
mod baseline;
pub mod causes;
mod compare;
mod derive;
mod evidence;
mod groups;
mod join;
pub mod journey;
mod order;
mod pairing;
mod pivot;
pub mod plot;
mod proof;
mod quantile;
mod regroup;
mod trends;
pub mod unusual;

pub use backfill::backfill;
pub use band::{Band, Mark};
pub use baseline::{Baseline, Comparison};
pub use compare::{interleave, recompute_totals};
pub use derive::Derived;
pub use evidence::Evidence;
pub use groups::Groups;
pub use join::{gain_rows, outer_join};
pub use order::{order, ordering};
pub use pairing::Pairing;
pub use pivot::{Across, Crossing, Pivoted, pivot};
pub use proof::Proof;
pub use regroup::{matching_rows, merge_repeats, regroup};
pub use trends::{Outlook, Point, Trends};
