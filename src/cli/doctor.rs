//! `gander doctor`.

use clap::Args;

use super::{context::Context, output::print};
use crate::{doctor, engine::sources, error::Result, system::desktop};

#[derive(Debug, Args)]
pub struct Doctor {
    /// The property to try [default: the configured one, or the first that is listed]
    target: Option<String>,
}

impl Doctor {
    pub fn run(self, cx: &Context) -> Result<()> {
        // The configured target is the configured source's, which may not be one that signs in.
        let configured = cx.setup.config.target.as_deref().filter(|_| cx.source.server.is_some());
        let target = self.target.as_deref().or(configured);
        let report = cx.wait(doctor::examine(sources::for_sign_in(cx.source), &cx.setup, target, &cx.job));
        print(report.written(desktop::terminal_size().map_or(usize::MAX, |size| size.columns.into())))?;
        report.failure().map_or(Ok(()), |failure| Err(failure.clone().told()))
    }
}
