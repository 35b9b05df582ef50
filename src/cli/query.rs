//! `gander query`, `explore` and `realtime`, and the flags that make a query.

use std::num::NonZero;

use clap::Args;

use super::{context::Context, journey_args::JourneyArgs, output::OutputArgs, when::When};
use crate::{
    engine::Engine,
    error::{Error, Result},
    model::{Compare, Filter, Notice, Path, Query, Sort, split_lists},
    system::job::Job,
    tui::Start,
};

// What every kind of question takes. A doc comment here would become the help of each command that has it.
#[derive(Debug, Args)]
pub struct Traffic {
    /// Conditions such as 'country in (Canada, Mexico) and not page starts /blog and sessions > 10'
    #[arg(short, long)]
    filter: Vec<String>,
    /// A segment's id, name or definition
    #[arg(long, allow_hyphen_values = true)]
    segment: Option<String>,
    /// Add a calculated metric
    #[arg(long, value_name = "NAME=FORMULA", allow_hyphen_values = true)]
    calc: Vec<String>,
}

impl Traffic {
    /// A query that has nothing else.
    pub fn parse(&self) -> Result<Query> {
        let filters = self.filter.iter().map(|text| text.parse::<Filter>()).collect::<Result<Vec<_>>>()?;
        Ok(Query {
            filter: filters.into_iter().fold(Filter::default(), Filter::and),
            segment: self.segment.clone(),
            calc: self.calc.iter().map(|calc| calc.parse()).collect::<Result<_>>()?,
            ..Query::default()
        })
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Query")]
pub struct QueryArgs {
    /// Metrics, separated by commas. Old and new names both work
    #[arg(short, long, value_name = "METRICS")]
    metrics: Vec<String>,
    /// Dimensions, separated by commas
    #[arg(short, long, value_name = "DIMENSIONS")]
    dimensions: Vec<String>,
    #[command(flatten)]
    traffic: Traffic,
    /// Columns to sort by; -sessions sorts descending
    #[arg(short, long, allow_hyphen_values = true)]
    sort: Vec<String>,
    /// Run the query for this segment too, side by side with the others: 'Phones=device = mobile'
    #[arg(long, value_name = "NAME=FILTER", allow_hyphen_values = true)]
    split: Vec<String>,
    #[command(flatten)]
    when: When,
    /// Keep only the first N rows
    #[arg(long, value_name = "N")]
    limit: Option<NonZero<usize>>,
    /// Keep only the N series with the largest first metric, each one whole
    #[arg(long, value_name = "N")]
    top: Option<NonZero<usize>>,
    /// Leave the gaps in a time series
    #[arg(long)]
    no_backfill: bool,
    /// Turn a dimension's values into columns
    #[arg(long, value_name = "DIMENSION", allow_hyphen_values = true)]
    pivot: Option<String>,
    /// Give one row for each series, with its figures for the whole range
    #[arg(long)]
    summary: bool,
    /// Split the range until Google stops sampling, where that is exact
    #[arg(long)]
    unsampled: bool,
    /// Add what was expected of each period, and 1 or -1 where it was unusually high or low
    #[arg(long)]
    unusual: bool,
}

impl QueryArgs {
    /// The query as given: `-d date` means days, however long the range.
    pub fn parse(&self) -> Result<Query> {
        let Query { filter, segment, calc, .. } = self.traffic.parse()?;
        Ok(Query {
            metrics: split_lists(&self.metrics),
            dimensions: split_lists(&self.dimensions),
            calc,
            filter,
            sort: sort_keys(&self.sort)?,
            segment,
            limit: self.limit.map(NonZero::get),
            top: self.top.map(NonZero::get),
            split: self.split.iter().map(|split| split.parse()).collect::<Result<_>>()?,
            pivot: self.pivot.clone(),
            summary: self.summary,
            no_backfill: self.no_backfill,
            unsampled: self.unsampled,
            unusual: self.unusual,
            fixed_grain: !self.dimensions.is_empty(),
            ..self.when.parse()?
        })
    }
}

/// The keys in every `--sort`.
pub fn sort_keys(flags: &[String]) -> Result<Vec<Sort>> {
    split_lists(flags).iter().map(|key| key.parse()).collect()
}

/// Answers `query` on `target` and prints it, with one more notice if there is one.
pub fn print(
    engine: &Engine,
    target: &str,
    query: &Query,
    notice: Option<Notice>,
    output: &OutputArgs,
    cx: &Context,
) -> Result<()> {
    let detail = output.detail()?;
    let ask = async |job: &Job| {
        let selection = engine.select(target, job).await?;
        let answer = engine.answer(&selection, query, detail, job).await?;
        Ok::<_, Error>((selection, answer))
    };
    if output.sql {
        return cx.print_statements(engine, ask);
    }
    let (selection, mut answer) = cx.wait_for_answer(engine, ask(&cx.job))?;
    answer.table.note_all(notice.into_iter().chain(engine.bill()));
    output.answer(answer, &selection.trail(), cx)
}

#[derive(Debug, Args)]
pub struct Run {
    /// A property or profile: its path, id or unique name. With ~all, every match [default: `target` in the configuration]
    target: Option<String>,
    #[command(flatten)]
    pub query: QueryArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Run {
    pub fn run(self, cx: &Context) -> Result<()> {
        let query = self.query.parse()?;
        print(&cx.engine()?, &cx.target(self.target)?, &query, None, &self.output, cx)
    }

    pub fn run_live(self, cx: &Context) -> Result<()> {
        let query = self.query.parse()?;
        print(&cx.engine()?.live()?, &cx.target(self.target)?, &query, None, &self.output, cx)
    }
}

#[derive(Debug, Args)]
pub struct Explore {
    /// A property or profile: its path, id or unique name. With ~all, every match [default: `target` in the configuration]
    target: Option<String>,
    #[command(flatten)]
    query: QueryArgs,
    #[command(flatten)]
    journey: JourneyArgs,
}

impl Explore {
    pub fn run(self, cx: &Context) -> Result<()> {
        let mut query = Query { journey: self.journey.parse()?, ..self.query.parse()? };
        query.check_journey()?;
        let target = cx.target(self.target)?;
        if query.is_blank() && target.parse::<Path>().is_ok_and(|path| path.steps.is_empty()) {
            query.compare.get_or_insert(Compare::Previous);
        }
        if query.metrics.is_empty() && query.calc.is_empty() && query.journey.is_none() {
            query = Query::sessions_by_day().overridden_by(query);
        }
        cx.explore(Start::Query { engine: cx.engine()?, target, query })
    }
}
