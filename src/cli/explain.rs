//! `gander explain`.

use std::{num::NonZero, path::PathBuf};

use clap::Args;

use super::{context::Context, output::OutputArgs, query::Traffic, when::RangeArgs};
use crate::{
    engine::{Engine, Selection},
    error::Result,
    model::{Query, split_lists},
    source::file::Opening,
    tabular::Reading,
};

#[derive(Debug, Args)]
pub struct Explain {
    /// A property or profile: its path, id or unique name [default: `target` in the configuration]
    target: Option<String>,
    /// Explain a file's numbers instead; - for standard input
    #[arg(long, value_name = "FILE", conflicts_with = "target")]
    file: Option<PathBuf>,
    /// Which of the file's tables, counting from 1
    #[arg(long, value_name = "N", requires = "file")]
    table: Option<NonZero<usize>>,
    /// The metric that changed [default: sessions, or a file's first]
    #[arg(short, long, alias = "metrics", value_name = "METRIC", help_heading = "Query")]
    metric: Vec<String>,
    /// Where to look for causes [default: the everyday dimensions, or all of a file's]
    #[arg(short, long, value_name = "DIMENSIONS", help_heading = "Query")]
    dimensions: Vec<String>,
    #[command(flatten, next_help_heading = "Query")]
    traffic: Traffic,
    #[command(flatten)]
    range: RangeArgs,
    /// What it changed from: previous, year, year-weekdays, or a range
    #[arg(long, value_name = "WITH", default_value = "previous")]
    compare: String,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    reading: Reading,
}

impl Explain {
    pub fn run(self, cx: &Context) -> Result<()> {
        let query = self.query()?;
        self.output.detail()?;
        let (engine, selection) = match self.file {
            Some(path) => {
                let workbook = Opening::new(path, self.reading)?.read(&cx.job)?;
                let selection = Selection::one(workbook.table(self.table.map_or(1, NonZero::get))?);
                (Engine::on(workbook, &cx.setup), selection)
            }
            None => {
                let engine = cx.engine()?;
                let selection = cx.wait(engine.select(&cx.target(self.target)?, &cx.job))?;
                (engine, selection)
            }
        };
        if self.output.sql {
            return cx.print_statements(&engine, async |job| engine.explain(&selection, &query, job, drop).await);
        }
        let explanation = cx.wait_for_answer(&engine, engine.explain(&selection, &query, &cx.job, drop))?;
        let account = explanation.account();
        self.output.sheet(&explanation.sheet(&account, &selection.trail()), Some(explanation.baseline), cx)
    }

    fn query(&self) -> Result<Query> {
        Ok(Query {
            metrics: split_lists(&self.metric),
            dimensions: split_lists(&self.dimensions),
            range: self.range.parse()?,
            compare: Some(self.compare.parse()?),
            ..self.traffic.parse()?
        })
    }
}
