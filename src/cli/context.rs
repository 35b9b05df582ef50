//! What the global flags, the configuration and the environment come to.

use std::{
    cell::Cell,
    io::{self, Write},
};

use super::console::Console;
use crate::{
    engine::Engine,
    error::{Error, Result},
    source::{Registration, Setup},
    system::{job::Job, loose_ends},
    tui::{self, Start},
};

/// What every subcommand works with.
pub struct Context {
    pub setup: Setup,
    /// Never the demo unless it is asked for: a script that has lost its credentials must fail.
    pub source: &'static Registration,
    pub job: Job,
    pub console: Console,
    pub runtime: tokio::runtime::Handle,
    /// Whether a signal could leave work running on a server. The explorer sees to signals itself.
    pub may_leave_jobs: Cell<bool>,
}

impl Context {
    pub fn engine(&self) -> Result<Engine> {
        let engine = Engine::new(self.source, &self.setup)?;
        self.may_leave_jobs.set(engine.abilities().is_billed);
        Ok(engine)
    }

    /// Prints the statements that `work` would run.
    pub fn print_statements<T>(&self, engine: &Engine, work: impl AsyncFnOnce(&Job) -> Result<T>) -> Result<()> {
        Ok(io::stdout().write_all(self.wait(engine.statements(&self.job, async |job| work(&job).await))?.as_bytes())?)
    }

    /// The target that was given, or else the configured one.
    pub fn target(&self, given: Option<String>) -> Result<String> {
        given.or_else(|| self.setup.config.target.clone()).ok_or_else(|| {
            Error::input("there is no TARGET")
                .advise("Name a property, which `gander ls '~all'` lists, or set `target` in the configuration.")
        })
    }

    pub fn wait<T>(&self, work: impl Future<Output = T>) -> T {
        if self.may_leave_jobs.take() {
            self.runtime.spawn(cancel_on_interrupt(self.console.clone()));
        }
        let done = self.runtime.block_on(work);
        self.console.end_progress();
        done
    }

    /// Like [`Self::wait`], for work that may be paid for. If it fails, no table is left to carry the bill.
    pub fn wait_for_answer<T>(&self, engine: &Engine, work: impl Future<Output = Result<T>>) -> Result<T> {
        self.wait(work).inspect_err(|_| self.console.note(&engine.bill()))
    }

    pub fn explore(&self, start: Start) -> Result<()> {
        tui::run(self.setup.clone(), self.runtime.clone(), self.job.freshness, start)
    }
}

/// Ends the process as the signal would have, but cancels its jobs first.
async fn cancel_on_interrupt(console: Console) -> io::Result<()> {
    let status = interruption().await?;
    console.end_progress();
    loose_ends::tie_up().await;
    std::process::exit(status)
}

/// The exit status that a shell gives for the signal.
#[cfg(unix)]
async fn interruption() -> io::Result<i32> {
    use std::io::IsTerminal;

    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    // Listening would undo `nohup`, which leaves no output on a terminal.
    let mut hangup = io::stderr().is_terminal().then(|| signal(SignalKind::hangup())).transpose()?;
    let hung_up = async { hangup.as_mut()?.recv().await };
    tokio::select! {
        Some(()) = hung_up => Ok(129),
        _ = interrupt.recv() => Ok(130),
        _ = terminate.recv() => Ok(143),
    }
}

#[cfg(not(unix))]
async fn interruption() -> io::Result<i32> {
    tokio::signal::ctrl_c().await.map(|()| 130)
}
