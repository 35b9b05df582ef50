//! The explorer.
//!
//! One thread owns the state and draws it. Everything slow runs as a task and posts its result back, so no request
//! can block a key. Nothing is drawn unless something has happened.

mod actions;
mod app;
mod commands;
mod dialog;
mod draw;
mod memory;
mod results;
mod tasks;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod tree;

use std::{
    sync::mpsc::{self, RecvTimeoutError},
    time::Duration,
};

pub use self::memory::forget;
use self::{
    app::{App, Request},
    tasks::{Message, Tasks},
    terminal::Screen,
};
use crate::{
    engine::{Engine, Setup},
    error::Result,
    model::{Query, SourceKind},
    report::Dashboard,
    source::file::{Opening, Workbook},
    system::job::Freshness,
};

/// How often the spinner turns while something is under way.
const TICK: Duration = Duration::from_millis(120);

/// What the explorer opens on.
pub enum Start {
    /// Where it was left, on this source if one is given.
    Resume(Option<SourceKind>),
    Query {
        engine: Engine,
        target: String,
        query: Query,
    },
    /// `query` holds the range and the comparison.
    Dashboard {
        engine: Engine,
        target: String,
        dashboard: Dashboard,
        page: Option<String>,
        query: Query,
    },
    /// `read` is an error if the file is ambiguous.
    File {
        opening: Opening,
        read: Result<Workbook>,
        table: usize,
        query: Query,
    },
}

/// Runs the explorer until the user leaves it.
pub fn run(setup: Setup, runtime: tokio::runtime::Handle, freshness: Freshness, start: Start) -> Result<()> {
    let (sender, messages) = mpsc::channel();
    terminal::require()?;
    let mut app = App::new(setup, Tasks::new(runtime.clone(), sender.clone(), freshness), start)?;
    let mut screen = Screen::open(app.setup.config.mouse, &runtime, sender)?;
    loop {
        screen.draw(&mut app)?;
        let first = if app.tasks.is_busy() {
            messages.recv_timeout(TICK)
        } else {
            messages.recv().map_err(RecvTimeoutError::from)
        };
        app.ticks += usize::from(first.is_err());
        // Keys that have piled up are all handled before the next frame.
        first.into_iter().chain(messages.try_iter()).for_each(|message: Message| app.handle(message));
        for request in app.requests.drain(..) {
            match request {
                Request::Quit(outcome) => return outcome,
                other => screen.carry_out(other)?,
            }
        }
    }
}
