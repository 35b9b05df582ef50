//! Which periods of a time series are unusual, judged by earlier ones alone, so that a mark never moves.
//! `docs/why.md` gives the method in words.

mod columns;
mod forecast;
mod history;
#[cfg(test)]
mod trials;

pub use self::{
    columns::with_expectations,
    forecast::Rhythm,
    history::{Base, History, calm_before},
};
