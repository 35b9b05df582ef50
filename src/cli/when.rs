//! The flags for a range, and for what it is compared with.

use clap::Args;

use crate::{
    error::Result,
    model::{Query, RangeSpec},
};

#[derive(Debug, Args)]
pub struct RangeArgs {
    /// today, yesterday, 7d, 4w, 12m, last-week, last-month, last-quarter, last-year, wtd, mtd, qtd, ytd, 2025,
    /// 2025-Q3, 2025-03, 2025-W10 or DATE..DATE [default: 28d]
    #[arg(long, conflicts_with_all = ["start", "end"])]
    range: Option<String>,
    /// The first day: a date, today, yesterday or 30daysAgo
    #[arg(long, value_name = "DATE")]
    start: Option<String>,
    /// The last day [default: today]
    #[arg(long, value_name = "DATE", requires = "start")]
    end: Option<String>,
}

impl RangeArgs {
    pub fn parse(&self) -> Result<Option<RangeSpec>> {
        let Some(start) = &self.start else { return self.range.as_deref().map(str::parse).transpose() };
        RangeSpec::spanned(start, self.end.as_deref().unwrap_or_default()).map(Some)
    }
}

#[derive(Debug, Args)]
pub struct When {
    #[command(flatten)]
    range: RangeArgs,
    /// Add each metric's earlier value and its change: previous, year, year-weekdays, or a range
    #[arg(long, value_name = "WITH")]
    compare: Option<String>,
    /// With --compare, add the difference too
    #[arg(long)]
    delta: bool,
}

impl When {
    /// A query that has nothing but its range and its comparison.
    pub fn parse(&self) -> Result<Query> {
        let compare = self.compare.as_deref().map(str::parse).transpose()?;
        Ok(Query { range: self.range.parse()?, compare, delta: self.delta, ..Query::default() })
    }
}
