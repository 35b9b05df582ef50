//! `gander import` and `gander settings`.

use std::path::PathBuf;

use clap::Args;

use super::{context::Context, output::print};
use crate::{
    error::{Error, Result},
    source::local::{Local, Settings},
    system::text::{count, grouped},
    tabular::Input,
};

#[derive(Debug, Args)]
pub struct Import {
    /// GA4 BigQuery exports (JSON lines or an array) or hit logs, plain or gzipped; - for standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The local property, which is made if it is new
    #[arg(long, value_name = "[ACCOUNT/]PROPERTY")]
    into: String,
    /// Settings to apply first
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    /// Skip bad lines and count them, instead of storing nothing
    #[arg(long)]
    skip_bad: bool,
}

impl Import {
    pub fn run(self, cx: &Context) -> Result<()> {
        let local = Local::of(&cx.setup);
        let (id, mut property, exists) = local.locate(&self.into)?;
        if let Some(path) = &self.settings {
            property.settings = Settings::read(path, exists)?;
        }
        let inputs = self.files.iter().map(|path| Input::open(path)).collect::<Result<_>>()?;
        let done = local.import(&id, &property, inputs, self.skip_bad, &cx.job)?;
        if done.skipped.count() > 0 {
            cx.console.say(format_args!(
                "Skipped {}:\n  {}",
                count(done.skipped.count(), "bad line"),
                done.skipped.listed().join("\n  ")
            ));
        }
        if done.foreign > 0 {
            let (purchases, currency) = (count(done.foreign as usize, "purchase"), &property.settings.currency);
            cx.console.say(format_args!(
                "note: the revenue of {purchases} is left out, because it is not in the property's currency, {currency}"
            ));
        }
        if done.undefined > 0 {
            let hits = count(done.undefined as usize, "hit");
            cx.console.say(format_args!(
                "note: {hits} had cd or cm values that the settings do not define, and those are not stored"
            ));
        }
        let (added, known) = (count(done.added as usize, "new event"), grouped(done.read - done.added));
        cx.console
            .say(format_args!("Stored {added}; {known} were there already. Try: gander --source local explore {id}"));
        Ok(())
    }
}

#[derive(Debug, Args)]
pub struct Configure {
    /// The local property
    #[arg(value_name = "[ACCOUNT/]PROPERTY")]
    property: String,
    /// Replace its settings with those in a file, making the property if it is new
    #[arg(long, value_name = "FILE")]
    apply: Option<PathBuf>,
}

impl Configure {
    pub fn run(self, cx: &Context) -> Result<()> {
        let local = Local::of(&cx.setup);
        let (id, mut property, exists) = local.locate(&self.property)?;
        match &self.apply {
            Some(path) => {
                property.settings = Settings::read(path, exists)?;
                local.apply(&id, &property, &cx.job)?;
                cx.console.say(format_args!(
                    "{} `{}`.",
                    if exists { "Applied the settings to" } else { "Made the property" },
                    property.name
                ));
                Ok(())
            }
            None if exists => print(property.settings.to_toml()?),
            None => Err(Error::input(format!("there is no local property `{}`", self.property))
                .advise("`gander --source local ls '~all'` lists them.")),
        }
    }
}
