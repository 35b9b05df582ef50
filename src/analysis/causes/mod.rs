//! Which few segments account for a change between two periods. `docs/why.md` gives the method in words.
//!
//! A [`Cube`] holds both periods, cell by cell. `lens` makes counts of a cell and weighs the evidence in them, `noise`
//! learns how far counts stray for no reason, `beam` finds the one segment that stands out most, and `search` repeats
//! that and keeps what matters. `timing` dates a change, and `factors` takes a product apart.

mod amount;
mod beam;
mod cube;
mod factors;
mod lens;
mod noise;
mod search;
mod timing;
#[cfg(test)]
mod trials;

pub use self::{
    amount::{Amount, Kind, Pair},
    cube::{Cube, Period, Value},
    factors::{Factor, factors},
    search::{Finding, Findings, Search},
    timing::{Course, Day, Onset},
};
