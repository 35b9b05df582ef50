//! `gander funnel`, `cohort` and `flow`.

use std::num::NonZero;

use clap::Args;

use super::{
    context::Context,
    journey_args::{CohortArgs, FlowArgs, FunnelArgs},
    output::OutputArgs,
    query::{self, Traffic},
    when::{RangeArgs, When},
};
use crate::{
    error::{Error, Result},
    model::{Query, journey::Journey, split_lists},
};

const FILTER_HELP: &str = "Conditions on the events that take part, such as 'country in (Canada, Mexico)'";

// What the three share.
#[derive(Debug, Args)]
#[command(mut_arg("calc", |calc| calc.hide(true)), mut_arg("filter", |filter| filter.help(FILTER_HELP)))]
struct Common {
    /// A property or profile: its path, id or unique name. With ~all, every match [default: `target` in the configuration]
    target: Option<String>,
    #[command(flatten)]
    traffic: Traffic,
    /// Columns to sort by; -users sorts descending
    #[arg(short, long, allow_hyphen_values = true)]
    sort: Vec<String>,
    /// Keep only the first N rows
    #[arg(long, value_name = "N")]
    limit: Option<NonZero<usize>>,
    #[command(flatten)]
    output: OutputArgs,
}

impl Common {
    /// `rest` has the query's range, and what else is its command's own.
    fn run(self, journey: Option<Journey>, rest: Query, cx: &Context) -> Result<()> {
        let Query { filter, segment, calc, .. } = self.traffic.parse()?;
        let sort = query::sort_keys(&self.sort)?;
        let query = Query { journey, filter, segment, calc, sort, limit: self.limit.map(NonZero::get), ..rest };
        query.check_journey()?;
        query::print(&cx.engine()?, &cx.target(self.target)?, &query, None, &self.output, cx)
    }
}

#[derive(Debug, Args)]
#[command(mut_arg("step", |step| step.required(true)))]
pub struct Funnel {
    #[command(flatten)]
    funnel: FunnelArgs,
    /// Break it down by this dimension
    #[arg(short, long, alias = "dimensions", value_name = "DIMENSION")]
    dimension: Vec<String>,
    #[command(flatten)]
    when: When,
    #[command(flatten)]
    common: Common,
}

impl Funnel {
    pub fn run(self, cx: &Context) -> Result<()> {
        if self.funnel.step.len() < 2 {
            return Err(Error::input("a funnel needs two steps").advise("Add another --step."));
        }
        let rest = Query { dimensions: split_lists(&self.dimension), ..self.when.parse()? };
        self.common.run(self.funnel.parse()?, rest, cx)
    }
}

#[derive(Debug, Args)]
pub struct Cohort {
    #[command(flatten)]
    cohorts: CohortArgs,
    #[command(flatten)]
    range: RangeArgs,
    #[command(flatten)]
    common: Common,
}

impl Cohort {
    pub fn run(self, cx: &Context) -> Result<()> {
        let journey = self.cohorts.parse().unwrap_or(Journey::Cohort(Default::default()));
        self.common.run(Some(journey), Query { range: self.range.parse()?, ..Query::default() }, cx)
    }
}

#[derive(Debug, Args)]
#[command(mut_group("page_of_flow", |group| group.required(true)))]
pub struct Flow {
    #[command(flatten)]
    flow: FlowArgs,
    #[command(flatten)]
    range: RangeArgs,
    #[command(flatten)]
    common: Common,
}

impl Flow {
    pub fn run(self, cx: &Context) -> Result<()> {
        self.common.run(self.flow.parse(), Query { range: self.range.parse()?, ..Query::default() }, cx)
    }
}
