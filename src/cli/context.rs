//! What the global flags, the configuration and the environment come to.

use super::console::Console;
use crate::{
    engine::{Engine, Setup},
    error::Result,
    model::SourceKind,
    system::job::Job,
    tui::{self, Start},
};

/// What every subcommand works with.
pub struct Context {
    pub setup: Setup,
    /// The source that a flag or the configuration names.
    pub chosen: Option<SourceKind>,
    pub job: Job,
    pub console: Console,
    pub runtime: tokio::runtime::Handle,
}

impl Context {
    /// Never the demo unless it is asked for: a script that has lost its credentials must fail.
    pub fn kind(&self) -> SourceKind {
        self.chosen.unwrap_or_default()
    }

    pub fn engine(&self) -> Result<Engine> {
        self.setup.engine(self.kind())
    }

    pub fn wait<T>(&self, work: impl Future<Output = T>) -> T {
        let done = self.runtime.block_on(work);
        self.console.end_progress();
        done
    }

    pub fn explore(&self, start: Start) -> Result<()> {
        tui::run(self.setup.clone(), self.runtime.clone(), self.job.freshness, start)
    }
}
