//! Which pages are viewed after one page, or before it.

use serde::{Deserialize, Serialize};

use crate::{
    error::{Error, Result},
    model::table::OTHER,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// Forward from the page.
    #[default]
    From,
    /// Back from it.
    To,
}

impl Direction {
    pub fn word(self) -> &'static str {
        match self {
            Self::From => "from",
            Self::To => "to",
        }
    }

    /// Stands for the edge of a session.
    pub fn end(self) -> &'static str {
        match self {
            Self::From => "(exit)",
            Self::To => "(entrance)",
        }
    }

    pub fn reversed(self) -> Self {
        match self {
            Self::From => Self::To,
            Self::To => Self::From,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Flow {
    #[serde(default)]
    pub direction: Direction,
    /// Its path, or the name of an app's screen.
    pub page: String,
    /// How many views are followed.
    #[serde(default = "Flow::usual_depth")]
    pub depth: usize,
}

impl Flow {
    pub const MOST_DEPTH: usize = 10;

    pub fn new(direction: Direction, page: impl Into<String>) -> Self {
        Self { direction, page: page.into(), depth: Self::usual_depth() }
    }

    fn usual_depth() -> usize {
        2
    }

    /// Whether nothing can follow this step of a route.
    pub fn ends_at(&self, step: &str) -> bool {
        step == self.direction.end() || step == OTHER
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.page.is_empty() || self.page.contains("://") || (self.page.starts_with('/') && self.page.contains('?'))
        {
            return Err(Error::input(format!("`{}` is not a page's path", self.page))
                .advise("Give the part of its address that starts with /, up to any ?."));
        }
        if !(1..=Self::MOST_DEPTH).contains(&self.depth) {
            return Err(Error::input(format!("a flow cannot be {} views deep", self.depth))
                .advise(format!("Give from 1 to {}.", Self::MOST_DEPTH)));
        }
        Ok(())
    }

    pub(super) fn arguments(&self) -> Vec<String> {
        vec![format!("--{}", self.direction.word()), self.page.clone(), "--depth".into(), self.depth.to_string()]
    }
}

/// One way through the site, and how many views of the flow's page it was taken from.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    /// The nearest first. It is shorter than the flow is deep only if its last step ends it.
    pub steps: Vec<String>,
    pub count: f64,
}
