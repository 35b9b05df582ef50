//! `gander import` and `gander settings`.

use std::{
    fs,
    path::{Path, PathBuf},
};

use clap::Args;

use super::{context::Context, output::print};
use crate::{
    error::{Error, Result},
    events::Rules,
    model::Level,
    source::local::{self, Local, Located, Offered, Wanted},
    system::{
        decode,
        text::{count, grouped},
    },
    tabular::Input,
};

#[derive(Debug, Args)]
pub struct Import {
    /// GA4 BigQuery exports (Parquet, JSON or flat CSV), hit logs, or folders of them; - for standard input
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
    /// The files' encoding, such as cp1252 or cp949, where it is guessed wrongly
    #[arg(long, value_name = "NAME")]
    encoding: Option<decode::Named>,
}

impl Import {
    pub fn run(self, cx: &Context) -> Result<()> {
        let local = Local::of(&cx.setup);
        let Located { id, mut property, exists } = local.locate(&self.into)?;
        if let Some(path) = &self.settings {
            property.settings = Rules::read(path, exists)?.settings;
        }
        let mut import = local::Import { skip_bad: self.skip_bad, encoding: self.encoding, ..local::Import::default() };
        self.files.iter().try_for_each(|path| gather(path, 0, &mut import.files))?;
        let wanted = if self.settings.is_some() { Wanted::Anew(&property) } else { Wanted::AsFound(&property) };
        let done = local.import(&id, wanted, import, &cx.job)?;
        for what in &done.passed_over {
            cx.console.say(format_args!("note: {what}, so it is left out"));
        }
        for guessed in &done.guessed {
            cx.console.say(format_args!("note: {}: {}", guessed.file, decode::guess_note(guessed.encoding)));
        }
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

/// Adds the file at `path`, or all that a folder and its folders hold but hidden files, in order of their names.
fn gather(path: &Path, depth: usize, files: &mut Vec<Offered>) -> Result<()> {
    const DEEPEST: usize = 8;
    if !path.is_dir() {
        files.push(Offered { input: Input::open(path)?, is_incidental: depth > 0 });
        return Ok(());
    }
    let entries = fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = entries.map_err(|error| Error::unreadable(path, &error))?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(fs::DirEntry::file_name);
    if depth == DEEPEST || (depth == 0 && entries.is_empty()) {
        let fault = if depth == 0 { "is an empty folder".into() } else { format!("is {DEEPEST} folders deep") };
        return Err(Error::input(format!("{} {fault}", path.display())).advise("Name the folder that has the files."));
    }
    entries.iter().try_for_each(|entry| gather(&entry.path(), depth + 1, files))
}

#[derive(Debug, Args)]
pub struct Configure {
    /// The local property, or with --source bigquery PROJECT/DATASET
    #[arg(value_name = "[ACCOUNT/]PROPERTY")]
    property: String,
    /// Replace its settings with those in a file, making the property if it is new
    #[arg(long, value_name = "FILE")]
    apply: Option<PathBuf>,
}

impl Configure {
    pub fn run(self, cx: &Context) -> Result<()> {
        if cx.source.has_settings { self.of_source(cx) } else { self.of_local(cx) }
    }

    fn of_source(self, cx: &Context) -> Result<()> {
        let engine = cx.engine()?;
        let selection = cx.wait(engine.select(&self.property, &cx.job))?;
        if selection.all > 0 {
            return Err(Error::input("each property has settings of its own").advise("Name one."));
        }
        let (source, node) = (engine.configurable()?, &selection.node);
        let Some(path) = &self.apply else { return print(cx.wait(source.settings(node, &cx.job))?.to_toml()?) };
        source.apply(node, &Rules::read(path, true)?.settings)?;
        cx.console.say(format_args!("Applied the settings to `{}`.", node.ancestor(Level::Property.depth()).name()));
        Ok(())
    }

    fn of_local(self, cx: &Context) -> Result<()> {
        let local = Local::of(&cx.setup);
        let Located { id, mut property, exists } = local.locate(&self.property)?;
        match &self.apply {
            Some(path) => {
                property.settings = Rules::read(path, exists)?.settings;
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
