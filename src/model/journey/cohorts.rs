//! How many of the users who first came in one period come back in later ones.

use serde::{Deserialize, Serialize};

use crate::{
    error::{Error, Result},
    model::time::Grain,
};

/// How long a cohort's period is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Cadence {
    Day,
    /// From Sunday to Saturday
    #[default]
    Week,
    Month,
}

impl Cadence {
    pub const ALL: [Self; 3] = [Self::Day, Self::Week, Self::Month];

    pub fn grain(self) -> Grain {
        match self {
            Self::Day => Grain::Day,
            Self::Week => Grain::FullWeek,
            Self::Month => Grain::Month,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Day => "day",
            Self::Week => "week",
            Self::Month => "month",
        }
    }

    /// The next longer one, and after months days.
    pub fn next(self) -> Self {
        Self::ALL[(self as usize + 1) % Self::ALL.len()]
    }

    /// GA4's dimension for the periods since a cohort's own.
    pub fn dimension(self) -> &'static str {
        match self {
            Self::Day => "cohortNthDay",
            Self::Week => "cohortNthWeek",
            Self::Month => "cohortNthMonth",
        }
    }

    /// The one that suits a field, if that is one of GA4's that only a cohort report can have.
    pub fn of_field(id: &str) -> Option<Self> {
        let of_any = ["cohort", "cohortActiveUsers", "cohortTotalUsers"].contains(&id).then(Self::default);
        Self::ALL.into_iter().find(|cadence| cadence.dimension() == id).or(of_any)
    }

    /// What to tell someone who has put such a field in an ordinary query.
    pub fn advice(self) -> String {
        format!("Retention is a question of its own: `gander cohort TARGET --by {}`.", self.name())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Cohorts {
    pub by: Cadence,
    /// The last period that each is followed for. Its own is 0.
    pub periods: Option<usize>,
}

impl Cohorts {
    /// Of cohorts, and of periods: over a year of days.
    pub const MOST: usize = 400;

    pub fn by(by: Cadence) -> Self {
        Self { by, periods: None }
    }

    pub(super) fn check(self) -> Result<()> {
        match self.periods {
            Some(periods) if !(1..=Self::MOST).contains(&periods) => {
                Err(Error::input(format!("a cohort cannot be followed for {periods} periods"))
                    .advise(format!("Give from 1 to {}.", Self::MOST)))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn arguments(self) -> Vec<String> {
        let periods = self.periods.map(|periods| ["--periods".to_owned(), periods.to_string()]);
        ["--by".to_owned(), self.by.name().to_owned()].into_iter().chain(periods.into_iter().flatten()).collect()
    }
}

/// What a source counts for one cohort.
#[derive(Clone, Debug, PartialEq)]
pub struct Cohort {
    pub size: f64,
    /// For each period from its own on, whether or not that has begun.
    pub active: Vec<f64>,
}
