//! The explorer.
//!
//! It is made of components: `tree`, `query_bar`, `result`, `why`, `board`, `watch`, `welcome`, `dialog`, `panes` and
//! `status`. Each keeps its state to itself, reads the shared `Scene`, takes a command and returns what it wants done.
//! `app` does it.
//!
//! One thread owns all that and draws it. Everything slow runs as a task and posts a `Reply`, so no request can block
//! a key. Nothing is drawn unless something has happened.

mod advice;
mod app;
mod board;
mod chart;
mod commands;
mod dialog;
mod keys;
mod memory;
mod paint;
mod panes;
mod query_bar;
mod reply;
mod response;
mod result;
mod run;
mod scene;
mod session;
mod spots;
mod start;
mod status;
mod tasks;
mod terminal;
mod theme;
mod tree;
mod watch;
mod welcome;
mod why;

pub use self::{
    memory::forget,
    run::run,
    start::{FileVisit, Start},
};
