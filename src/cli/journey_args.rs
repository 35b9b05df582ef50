//! The flags that make a funnel, cohorts or a flow.

use clap::{ArgGroup, Args};

use crate::{
    error::{Error, Result},
    model::journey::{Cadence, Cohorts, Direction, Flow, Funnel, Journey},
};

#[derive(Debug, Args)]
pub struct FunnelArgs {
    /// A step: an event's name, a page's path or a filter. `NAME?` is left out if it is not seen
    #[arg(long)]
    pub step: Vec<String>,
    /// Let users begin at any step
    #[arg(long, requires = "step")]
    open: bool,
    /// The longest time from one step to the next, such as 45s, 30m, 2h or 7d
    #[arg(long, value_name = "TIME", requires = "step")]
    within: Option<String>,
    /// Let no other event come between two steps
    #[arg(long, requires = "step")]
    directly: bool,
    /// Add the median seconds to the next step, on raw events
    #[arg(long, requires = "step")]
    times: bool,
}

impl FunnelArgs {
    pub fn parse(&self) -> Result<Option<Journey>> {
        let step =
            |(n, text): (usize, &String)| text.parse().map_err(|error: Error| error.within(format!("step {}", n + 1)));
        let funnel = Funnel {
            steps: self.step.iter().enumerate().map(step).collect::<Result<_>>()?,
            open: self.open,
            directly: self.directly,
            within: self.within.as_deref().map(str::parse).transpose()?,
            times: self.times,
        };
        Ok((!funnel.steps.is_empty()).then_some(Journey::Funnel(funnel)))
    }
}

#[derive(Debug, Args)]
pub struct CohortArgs {
    /// A cohort is the users who were new in one such period [default: week]
    #[arg(long, ignore_case = true)]
    by: Option<Cadence>,
    /// How many later periods to follow each cohort for [default: until the last cohort's]
    #[arg(long, value_name = "N")]
    periods: Option<usize>,
}

impl CohortArgs {
    pub fn parse(&self) -> Option<Journey> {
        let cohorts = Cohorts { by: self.by.unwrap_or_default(), periods: self.periods };
        (self.by.is_some() || self.periods.is_some()).then_some(Journey::Cohort(cohorts))
    }
}

#[derive(Debug, Args)]
#[command(group = ArgGroup::new("page_of_flow"))]
pub struct FlowArgs {
    /// Follow each view of this page forward
    #[arg(long, value_name = "PAGE", group = "page_of_flow")]
    from: Option<String>,
    /// Follow each view of this page back
    #[arg(long, value_name = "PAGE", group = "page_of_flow")]
    to: Option<String>,
    /// How many views to follow [default: 2]
    #[arg(long, value_name = "N", requires = "page_of_flow")]
    depth: Option<usize>,
}

impl FlowArgs {
    pub fn parse(&self) -> Option<Journey> {
        let direction = if self.from.is_some() { Direction::From } else { Direction::To };
        let usual = Flow::new(direction, self.from.as_ref().or(self.to.as_ref())?);
        Some(Journey::Flow(Flow { depth: self.depth.unwrap_or(usual.depth), ..usual }))
    }
}

// For the commands that take any question.
#[derive(Debug, Args)]
#[command(next_help_heading = "Funnel, cohorts or flow")]
pub struct JourneyArgs {
    #[command(flatten)]
    funnel: FunnelArgs,
    #[command(flatten)]
    cohorts: CohortArgs,
    #[command(flatten)]
    flow: FlowArgs,
}

impl JourneyArgs {
    pub fn parse(&self) -> Result<Option<Journey>> {
        let mut given = [self.funnel.parse()?, self.cohorts.parse(), self.flow.parse()].into_iter().flatten();
        match (given.next(), given.next()) {
            (Some(one), Some(other)) => {
                Err(Error::input(format!("these flags ask for {} and for {}", one.noun(), other.noun()))
                    .advise("Keep those of one."))
            }
            (only, _) => Ok(only),
        }
    }
}
