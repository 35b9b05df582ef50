//! `gander dashboard`.

use clap::Args;
use futures_util::future::join_all;

use super::{context::Context, output::OutputArgs, when::When};
use crate::{
    engine::{Answer, Tile, Tiling},
    error::{Error, Kind, Result},
    export,
    model::{Notice, Table},
    report::{Dashboard, Library},
    system::{job::Job, text},
    tui::Start,
};

#[derive(Debug, Args)]
pub struct Show {
    /// [NAME] [TARGET]. With no name: `site`, or `page` if --page is given
    #[arg(value_name = "NAME_AND_TARGET", num_args = 1..=2)]
    words: Vec<String>,
    /// List the dashboards
    #[arg(long, conflicts_with = "words")]
    list: bool,
    /// Narrow every report to one page
    #[arg(long, value_name = "PATH")]
    page: Option<String>,
    #[command(flatten)]
    when: When,
    #[command(flatten)]
    output: OutputArgs,
}

impl Show {
    pub fn run(self, cx: &Context) -> Result<()> {
        let library = Library::new(&cx.setup.home);
        if self.list {
            return self.output.table(listing(&library, cx), cx);
        }
        let (dashboard, target) = self.dashboard_and_target(&library, cx)?;
        let mut shared = self.when.parse()?;
        shared.range.get_or_insert_default();
        let engine = cx.engine()?;
        if self.output.is_for_explorer() {
            return cx.explore(Start::Dashboard { engine, target, dashboard, page: self.page, query: shared });
        }

        let format = self.output.format()?.for_several()?;
        let detail = self.output.detail()?;
        let selection = cx.wait(engine.select(&target, &cx.job))?;
        let tiling = Tiling { library, selection, page: self.page, shared, patience: cx.setup.timeout };
        let load = async |job: &Job| {
            join_all(dashboard.reports.iter().map(|name| engine.tile(name, &tiling, detail, job))).await
        };
        if self.output.sql {
            return cx.print_statements(&engine, async |job| {
                load(job).await.into_iter().try_for_each(|tile| tile.outcome.map(drop))
            });
        }
        let mut tiles = cx.wait(load(&cx.job));
        if let Some(Err(first)) = tiles.first().map(|tile| &tile.outcome)
            && tiles.iter().all(|tile| tile.outcome.is_err())
        {
            cx.console.note(&engine.bill());
            return Err(first.clone());
        }

        let mut notices: Vec<Notice> = tiles.iter().flat_map(notices).collect();
        // Tiles share statements, so there is one bill for all.
        notices.extend(engine.bill());
        self.output.save_notices(&notices)?;
        if format.has_chart() {
            tiles.iter_mut().for_each(Tile::follow_calendar);
        }
        let sections: Vec<_> = tiles.iter().map(|tile| tile.section(&tiling.selection.trail())).collect();
        let options = self.output.options(cx);
        let written =
            self.output.write_with(|out| export::write_sections(&dashboard.title, &sections, format, options, out));
        cx.console.note(&notices);
        written.and_then(|()| verdict(&tiles))
    }

    /// One word is the target, unless there is a configured one and the word names a dashboard.
    fn dashboard_and_target(&self, library: &Library, cx: &Context) -> Result<(Dashboard, String)> {
        let usual = if self.page.is_some() { "page" } else { "site" };
        let (name, target) = match &self.words[..] {
            [name, target] => (name.as_str(), Some(target)),
            [name] if cx.setup.config.target.is_some() && library.dashboards.is_taken(name) => (name.as_str(), None),
            words => (usual, words.first()),
        };
        Ok((library.dashboards.get(name)?, cx.target(target.cloned())?))
    }
}

fn listing(library: &Library, cx: &Context) -> Table {
    let (all, errors) = library.dashboards.all();
    for error in errors {
        cx.console.say(format_args!("note: skipped {}", error.in_full()));
    }
    let rows = all.into_iter().map(|dashboard| [dashboard.name, dashboard.title, dashboard.reports.join(" ")]);
    Table::of_text(&["name", "title", "reports"], rows)
}

fn notices(Tile { title, outcome, .. }: &Tile) -> Vec<Notice> {
    match outcome {
        Ok(answer) => {
            let notable = answer
                .table
                .notices
                .iter()
                .filter(|notice| !notice.is_routine() && !matches!(notice, Notice::Billed(_)));
            notable.map(|notice| notice.clone().about(title)).collect()
        }
        Err(error) => vec![Notice::Failed { target: title.clone(), cause: error.in_full() }],
    }
}

fn verdict(tiles: &[Tile]) -> Result<()> {
    let lacks_targets =
        |answer: &Answer| answer.table.notices.iter().any(|notice| matches!(notice, Notice::Failed { .. }));
    match tiles.iter().filter(|tile| tile.outcome.as_ref().ok().is_none_or(lacks_targets)).count() {
        0 => Ok(()),
        failed => {
            let cause = format!("{} failed in whole or part; the rest was written", text::count(failed, "report"));
            Err(Error::new(Kind::Partial, cause))
        }
    }
}
