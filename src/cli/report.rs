//! `gander report` and `gander snippet`.

use std::{num::NonZero, path::PathBuf};

use clap::{Args, Subcommand};

use super::{
    context::Context,
    journey_args::JourneyArgs,
    output::{OutputArgs, print},
    query::{self, QueryArgs},
};
use crate::{
    error::{Error, Result},
    model::{Level, Query, Table},
    report::{Library, Report, View, snippet},
    system::disk::{self, Access},
};

#[derive(Debug, Subcommand)]
pub enum Command {
    /// List the built-in reports, then your own
    #[command(after_help = "Example:\n  gander report list")]
    List(OutputArgs),
    /// Print a report's definition
    #[command(after_help = "Example:\n  gander report show channels")]
    Show { name: String },
    /// Run a report. Query flags override its file
    #[command(after_help = "Example:\n  gander report run page-sources acme.example --page /tents --range 90d")]
    Run {
        name: String,
        /// [default: `target` in the configuration]
        target: Option<String>,
        /// Narrow it to one page, given as a path or an address
        #[arg(long, value_name = "PATH")]
        page: Option<String>,
        #[command(flatten)]
        query: QueryArgs,
        #[command(flatten)]
        output: OutputArgs,
    },
    /// Save a query under a name
    #[command(
        after_help = "Example:\n  gander report save browsers -m sessions -d date,browser --title 'Sessions by browser'"
    )]
    Save(Save),
    /// Copy a report, built in or saved
    #[command(after_help = "Example:\n  gander report copy channels my-channels")]
    Copy(Pair),
    /// Rename a saved report
    #[command(after_help = "Example:\n  gander report rename browsers by-browser")]
    Rename(Pair),
    /// Put a saved report at a position among the saved ones
    #[command(alias = "reorder", after_help = "Example:\n  gander report move browsers 1")]
    Move { name: String, position: NonZero<usize> },
    /// Delete a saved report
    #[command(after_help = "Example:\n  gander report remove browsers")]
    Remove { name: String },
    /// Add a report from a file
    #[command(after_help = "Example:\n  gander report import team/browsers.toml")]
    Import {
        file: PathBuf,
        /// The name to give it [default: the file's]
        #[arg(long)]
        name: Option<String>,
        /// Replace a report of that name
        #[arg(long)]
        force: bool,
    },
    /// Print a report's file, or write it
    #[command(after_help = "Example:\n  gander report export browsers -o team/browsers.toml")]
    Export {
        name: String,
        /// The file to write
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

#[derive(Debug, Args)]
pub struct Pair {
    from: String,
    to: String,
    /// Replace a report of the new name
    #[arg(long)]
    force: bool,
}

#[derive(Debug, Args)]
pub struct Save {
    name: String,
    /// The heading to show it under [default: its name]
    #[arg(long)]
    title: Option<String>,
    /// What it is for
    #[arg(long)]
    description: Option<String>,
    /// The group to list it in
    #[arg(long)]
    category: Option<String>,
    /// The view that the explorer opens it in
    #[arg(long)]
    view: Option<View>,
    /// It is about one page, and needs --page to run
    #[arg(long)]
    about_page: bool,
    /// Keep `date` as days, however long the range
    #[arg(long)]
    fixed_grain: bool,
    /// Replace a report of that name
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    query: QueryArgs,
    #[command(flatten)]
    journey: JourneyArgs,
}

impl Save {
    fn report(self) -> Result<Report> {
        let query = Query { fixed_grain: self.fixed_grain, journey: self.journey.parse()?, ..self.query.parse()? };
        query.check_journey()?;
        let mut report = Report::new(&self.name, query);
        if report.query.is_blank() {
            return Err(
                Error::input("the query has no metric or dimension").advise("Add one, such as -m sessions -d date.")
            );
        }
        report.title = self.title.unwrap_or(self.name);
        report.description = self.description.unwrap_or_default();
        report.category = self.category.unwrap_or_default();
        report.view = self.view;
        report.page = self.about_page;
        Ok(report)
    }
}

impl Command {
    pub fn run(self, cx: &Context) -> Result<()> {
        let library = Library::new(&cx.setup.home);
        let reports = &library.reports;
        match self {
            Self::List(output) => {
                let (all, errors) = reports.all();
                errors.iter().for_each(|error| cx.console.say(format_args!("note: skipped {}", error.in_full())));
                let rows = all.iter().map(|report| {
                    let scope = if report.page { "page" } else { "site" };
                    let origin = if reports.is_saved(&report.name) { "saved" } else { "built-in" };
                    [&report.name, &report.title, &report.category, scope, origin, &report.description]
                });
                output.table(Table::of_text(&["name", "title", "category", "scope", "origin", "description"], rows), cx)
            }
            Self::Export { name, output: Some(path) } if !disk::is_standard_stream(&path) => {
                disk::write(&path, Access::Usual, reports.get(&name)?.to_toml()?)
            }
            Self::Show { name } | Self::Export { name, .. } => print(reports.get(&name)?.to_toml()?),
            Self::Run { name, target, page, query, output } => {
                let (query, notice) = reports.get(&name)?.query_for(cx.source.name, page.as_deref(), query.parse()?)?;
                query::print(&cx.engine()?, &cx.target(target)?, &query, notice, &output, cx)
            }
            Self::Save(save) => {
                let force = save.force;
                reports.save(&save.report()?, force)
            }
            Self::Copy(Pair { from, to, force }) => reports.save_as(reports.get(&from)?, &to, force),
            Self::Rename(Pair { from, to, force }) => library.rename_report(&from, &to, force),
            Self::Move { name, position } => reports.move_to(&name, position.get() - 1),
            Self::Remove { name } => reports.remove(&name),
            Self::Import { file, name, force } => {
                let report = reports.read(&file)?;
                let name = name.unwrap_or_else(|| report.name.clone());
                reports.save_as(report, &name, force)
            }
        }
    }
}

#[derive(Debug, Args)]
pub struct Snippet {
    /// A web stream, or a property that has just one [default: `target` in the configuration]
    target: Option<String>,
    #[command(flatten)]
    trackers: snippet::Trackers,
}

impl Snippet {
    pub fn run(self, cx: &Context) -> Result<()> {
        let target = cx.target(self.target)?;
        let engine = cx.engine()?;
        let (node, streams) = cx.wait(async {
            let node = engine.select(&target, &cx.job).await?.node;
            let streams = engine.list(&node.ancestor(Level::Property.depth()), Level::Profile, &cx.job).await?.nodes;
            Ok::<_, Error>((node, streams))
        })?;
        let ids: Vec<&str> = streams
            .iter()
            .filter(|stream| stream.is_within(&node))
            .filter_map(|stream| stream.detail("measurement_id"))
            .collect();
        match ids[..] {
            [id] => print(snippet::html(id, &self.trackers)?),
            _ => Err(Error::input(format!("{} has {} GA4 web streams, and a tag is for one", node.trail(), ids.len()))
                .advise(format!("`gander ls {}` lists the streams.", node.ancestor(Level::Property.depth()).path()))),
        }
    }
}
