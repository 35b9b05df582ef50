//! How many users take some steps in order.

use serde::{Deserialize, Serialize};

use super::{step::FunnelStep, wait::Wait};
use crate::{
    error::{Error, Result},
    model::unit::MISSING,
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Funnel {
    pub steps: Vec<FunnelStep>,
    /// Whether users may begin at any step.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub open: bool,
    /// Whether no other event may come between two steps.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub directly: bool,
    pub within: Option<Wait>,
    /// Whether its rows have the median time to the next step.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub times: bool,
}

impl Funnel {
    /// Google's limit. It holds everywhere, so that a saved funnel suits any source.
    pub const MOST_STEPS: usize = 10;

    pub(super) fn check(&self) -> Result<()> {
        match self.steps.len() {
            0 => Err(Error::input("the funnel has no steps").advise("Add some, such as --step purchase.")),
            1..=Self::MOST_STEPS => Ok(()),
            count => Err(Error::input(format!("the funnel has {count} steps, and can have {}", Self::MOST_STEPS))
                .advise("Leave some out, or make two funnels of it.")),
        }
    }

    pub(super) fn arguments(&self) -> Vec<String> {
        let mut words = Vec::new();
        for step in &self.steps {
            words.extend(["--step".to_owned(), step.to_string()]);
        }
        if let Some(wait) = self.within {
            words.extend(["--within".to_owned(), wait.to_string()]);
        }
        for (flag, is_on) in [("--open", self.open), ("--directly", self.directly), ("--times", self.times)] {
            words.extend(is_on.then(|| flag.to_owned()));
        }
        words
    }
}

/// What became of the users of one step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Passage {
    pub users: f64,
    /// Those of them who did not take the next step. Missing for the last.
    pub dropped: f64,
    /// How long the others took, if the source knows.
    pub median_seconds: f64,
}

impl Passage {
    pub const UNKNOWN: Self = Self { users: MISSING, dropped: MISSING, median_seconds: MISSING };

    /// Those of a funnel of this many steps that nobody entered.
    pub fn of_nobody(steps: usize) -> Vec<Self> {
        let dropped = |step: usize| if step + 1 < steps { 0.0 } else { MISSING };
        (0..steps).map(|step| Self { users: 0.0, dropped: dropped(step), ..Self::UNKNOWN }).collect()
    }

    /// The share of its users who went on.
    pub fn completion_rate(self) -> f64 {
        (self.users - self.dropped) / self.users
    }
}

/// The users who have one value of the dimension that a funnel is broken down by.
#[derive(Clone, Debug)]
pub struct FunnelPart {
    pub value: String,
    pub steps: Vec<Passage>,
}

/// What a source counts for a funnel.
#[derive(Clone, Debug, Default)]
pub struct FunnelCounts {
    pub whole: Vec<Passage>,
    /// In any order.
    pub parts: Vec<FunnelPart>,
    /// Whether there may be values that `parts` does not have.
    pub lacks_parts: bool,
}
