//! `gander open`.

use std::{num::NonZero, path::PathBuf};

use clap::Args;

use super::{context::Context, output::OutputArgs, query::QueryArgs};
use crate::{
    engine::{Engine, Selection},
    error::{Kind, Result},
    model::Notice,
    source::file::Opening,
    system::disk,
    tabular::Reading,
    tui::{FileVisit, Start},
};

#[derive(Debug, Args)]
pub struct Open {
    /// A CSV, TSV, xlsx, Parquet, JSON, Atom or zip file; - or nothing for standard input
    #[arg(default_value = disk::STANDARD_STREAM)]
    file: PathBuf,
    /// Which of the file's tables, counting from 1
    #[arg(long, value_name = "N")]
    table: Option<NonZero<usize>>,
    #[command(flatten)]
    query: QueryArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    reading: Reading,
}

impl Open {
    pub fn run(self, cx: &Context) -> Result<()> {
        let query = self.query.parse()?;
        let detail = self.output.detail()?;
        let n = self.table.map_or(1, NonZero::get);
        let opening = Opening::new(self.file, self.reading)?;
        let read =
            if self.output.is_for_explorer() { opening.read(&cx.job) } else { opening.read_for(&query, &cx.job) };
        cx.console.end_progress();
        // The explorer can ask what an ambiguous file means. Any other fault ends here.
        let can_ask = read.as_ref().err().is_none_or(|error| matches!(error.kind, Kind::Ambiguous(_)));
        if self.output.is_for_explorer() && can_ask {
            if let Ok(workbook) = &read {
                workbook.table(n)?;
            }
            return cx.explore(Start::File { visit: FileVisit { opening, table: n, query }, read });
        }
        let workbook = read?;
        let (selection, count) = (Selection::one(workbook.table(n)?), workbook.tables().len());
        let mut answer = cx.wait(Engine::on(workbook, &cx.setup).answer(&selection, &query, detail, &cx.job))?;
        if count > 1 && self.table.is_none() {
            answer
                .table
                .note(Notice::remark(format!("This is the first of {count} tables; --table N chooses another")));
        }
        self.output.answer(answer, &selection.trail(), cx)
    }
}
