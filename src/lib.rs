//! A terminal explorer for Google Analytics.
//!
//! gander's interface for programs is its command line. The library exposes that and nothing else, so that
//! everything inside is free to change. `docs/architecture.md` is the map.

mod analysis;
mod auth;
mod cli;
mod config;
mod cost;
mod demo;
mod doctor;
mod engine;
mod error;
mod events;
mod export;
mod model;
mod remote;
mod report;
mod source;
mod system;
mod tabular;
#[cfg(test)]
mod testing;
mod tui;

pub use cli::run;
