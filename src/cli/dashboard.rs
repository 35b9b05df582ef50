//! `gander dashboard`.

use clap::Args;
use futures_util::future::join_all;

use super::{context::Context, output::OutputArgs, when::When};
use crate::{
    engine::{Answer, Tile, Tiling},
    error::{Error, Kind, Result},
    export::{self, Format, Options, Sheet},
    model::{Notice, Table},
    report::Library,
    system::text,
    tui::Start,
};

#[derive(Debug, Args)]
pub struct Show {
    /// [NAME] TARGET. With no name: `site`, or `page` if --page is given
    #[arg(value_name = "NAME_AND_TARGET", num_args = 1..=2, required_unless_present = "list")]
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
        let Some((target, name)) = self.words.split_last() else {
            let (all, errors) = library.dashboards.all();
            errors.iter().for_each(|error| cx.console.say(format_args!("note: skipped {}", error.in_full())));
            let rows = all.into_iter().map(|dashboard| [dashboard.name, dashboard.title, dashboard.reports.join(" ")]);
            return self.output.table(Table::of_text(&["name", "title", "reports"], rows), cx);
        };
        let dashboard = library
            .dashboards
            .get(name.first().map_or(if self.page.is_some() { "page" } else { "site" }, String::as_str))?;
        let mut shared = self.when.parse()?;
        shared.range.get_or_insert_default();
        let engine = cx.engine()?;
        if self.output.is_for_explorer() {
            return cx.explore(Start::Dashboard {
                engine,
                target: target.clone(),
                dashboard,
                page: self.page,
                query: shared,
            });
        }
        let (format, detail, options) = (self.output.format()?, self.output.detail()?, self.output.options(cx));
        if !matches!(format, Format::Table | Format::Markdown | Format::Csv | Format::Tsv) {
            return Err(Error::input("that format holds one table, and a dashboard has several")
                .advise("Use table, markdown, csv or tsv."));
        }
        let selection = cx.wait(engine.select(target, &cx.job))?;
        let tiling = Tiling { library, selection, page: self.page, shared, patience: cx.setup.timeout };
        let tiles = cx.wait(join_all(dashboard.reports.iter().map(|name| engine.tile(name, &tiling, detail, &cx.job))));
        let errors: Vec<&Error> = tiles.iter().filter_map(|tile| tile.outcome.as_ref().err()).collect();
        if let Some(&first) = errors.first().filter(|_| errors.len() == tiles.len()) {
            return Err(first.clone());
        }
        self.output.write_with(|out| {
            out.write_all(if options.bom { "\u{feff}".as_bytes() } else { b"" })?;
            for Tile { title, outcome } in &tiles {
                let range = outcome.as_ref().ok().and_then(|answer| answer.range).map(|range| format!(" ({range})"));
                // The heading must stay one cell.
                let heading = format!("{title}{}", range.unwrap_or_default()).replace([',', ';', '"'], " ");
                writeln!(out, "# {}{}", text::visible(&heading), if format == Format::Markdown { "\n" } else { "" })?;
                match outcome {
                    Ok(answer) => {
                        export::write(
                            &Sheet { trends: answer.trends.as_ref(), ..Sheet::plain(&answer.table) },
                            format,
                            Options { bom: false, ..options },
                            out,
                        )?;
                        answer
                            .table
                            .notices
                            .iter()
                            .filter(|notice| !notice.is_routine())
                            .for_each(|notice| cx.console.say(format_args!("note: {title}: {notice}")));
                    }
                    Err(error) => {
                        writeln!(out, "# failed")?;
                        cx.console.say(format_args!("note: {title} failed: {}", error.in_full()));
                    }
                }
                writeln!(out)?;
            }
            Ok(())
        })?;
        let lacks_targets =
            |answer: &Answer| answer.table.notices.iter().any(|notice| matches!(notice, Notice::Failed { .. }));
        match tiles.iter().filter(|tile| tile.outcome.as_ref().ok().is_none_or(lacks_targets)).count() {
            0 => Ok(()),
            failed => Err(Error::new(
                Kind::Partial,
                format!("{} failed in whole or part; the rest was written", text::count(failed, "report")),
            )),
        }
    }
}
