//! Questions about what users do one thing after another, and what a source counts for each.

mod cohorts;
mod flow;
mod funnel;
mod step;
mod wait;

use serde::{Deserialize, Serialize};

pub use self::{
    cohorts::{Cadence, Cohort, Cohorts},
    flow::{Direction, Flow, Route},
    funnel::{Funnel, FunnelCounts, FunnelPart, Passage},
    step::FunnelStep,
    wait::Wait,
};
use crate::error::Result;

/// What a query asks in the place of metrics.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Journey {
    Funnel(Funnel),
    Cohort(Cohorts),
    Flow(Flow),
}

impl Journey {
    /// The command that asks it.
    pub fn command(&self) -> &'static str {
        match self {
            Self::Funnel(_) => "funnel",
            Self::Cohort(_) => "cohort",
            Self::Flow(_) => "flow",
        }
    }

    /// What messages call it.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Funnel(_) => "a funnel",
            Self::Cohort(_) => "retention",
            Self::Flow(_) => "a flow",
        }
    }

    /// Whether this dimension changes as a user goes on, so that a filter on it takes events out of their way.
    pub fn walks_through(id: &str) -> bool {
        ["eventName", "page", "screenName", "unifiedPage", "unifiedScreen", "fullPageUrl"]
            .iter()
            .any(|start| id.starts_with(start))
    }

    /// Refuses what no source could count.
    pub fn check(&self) -> Result<()> {
        match self {
            Self::Funnel(funnel) => funnel.check(),
            Self::Cohort(cohorts) => cohorts.check(),
            Self::Flow(flow) => flow.check(),
        }
    }

    /// Its flags for [`Self::command`].
    pub fn arguments(&self) -> Vec<String> {
        match self {
            Self::Funnel(funnel) => funnel.arguments(),
            Self::Cohort(cohorts) => cohorts.arguments(),
            Self::Flow(flow) => flow.arguments(),
        }
    }
}
