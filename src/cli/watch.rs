//! `gander watch`.

use clap::Args;

use super::{context::Context, output::OutputArgs, query::Traffic, when::RangeArgs};
use crate::{
    error::{Error, Kind, Result},
    export::Format,
    model::{Query, split_lists},
};

#[derive(Debug, Args)]
#[command(mut_arg("range", |range| range.help("The days to look at, as for `query` [default: 7d]")))]
pub struct Watch {
    /// A property or profile: its path, id or unique name. With ~all, every match [default: `target` in the configuration]
    target: Option<String>,
    /// Exit with status 6 if any day is unusual
    #[arg(long)]
    fail: bool,
    /// Metrics, separated by commas [default: sessions, revenue and each key event]
    #[arg(short, long, value_name = "METRICS", help_heading = "Query")]
    metrics: Vec<String>,
    #[command(flatten, next_help_heading = "Query")]
    traffic: Traffic,
    #[command(flatten)]
    range: RangeArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Watch {
    pub fn run(self, cx: &Context) -> Result<()> {
        let metrics = split_lists(&self.metrics);
        let query = Query { metrics, range: self.range.parse()?, ..self.traffic.parse()? };
        self.output.detail()?;
        let engine = cx.engine()?;
        let selection = cx.wait(engine.select(&cx.target(self.target)?, &cx.job))?;
        if self.output.sql {
            return cx.print_statements(&engine, async |job| engine.watch(&selection, &query, job, drop).await);
        }
        let watch = cx.wait_for_answer(&engine, engine.watch(&selection, &query, &cx.job, drop))?;
        let mut table = watch.table();
        table.note_all(engine.bill());
        if self.output.format()? == Format::Table {
            let is_redundant: Vec<bool> = table.dimensions.iter().map(|column| table.is_redundant(column)).collect();
            table.retain_columns(|column| is_redundant.get(column) != Some(&true));
        }
        let written = self.output.sheet(&watch.sheet(&table, &selection.trail()), None, cx);
        // Whoever waits for an alarm must get it, whatever else has failed or stopped reading.
        let is_out = written.as_ref().err().is_none_or(|error| matches!(error.kind, Kind::Partial | Kind::ClosedPipe));
        if self.fail && is_out && !watch.alerts.is_empty() {
            return Err(Error::new(Kind::Unusual, "--fail makes that exit status 6"));
        }
        written
    }
}
