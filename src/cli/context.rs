//! What the global flags, the configuration and the environment come to.

use super::console::Console;
use crate::{
    engine::Engine,
    error::{Error, Result},
    source::{Registration, Setup},
    system::job::Job,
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
}

impl Context {
    pub fn engine(&self) -> Result<Engine> {
        Engine::new(self.source, &self.setup)
    }

    /// The target that was given, or else the configured one.
    pub fn target(&self, given: Option<String>) -> Result<String> {
        given.or_else(|| self.setup.config.target.clone()).ok_or_else(|| {
            Error::input("there is no TARGET")
                .advise("Name a property, which `gander ls '~all'` lists, or set `target` in the configuration.")
        })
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
