//! What an explanation says, in figures.

use crate::{
    analysis::causes::{Factor, Kind, Onset},
    model::{DateRange, Filter, Metric, Notice, Query, Total},
};

/// One figure in both periods.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    pub previous: f64,
    pub value: f64,
}

impl Change {
    pub fn difference(self) -> f64 {
        Total::of([self.value, -self.previous])
    }
}

/// A segment that changed unlike the rest.
#[derive(Clone, Debug)]
pub struct Cause {
    pub kind: Kind,
    /// In the source's own names.
    pub filter: Filter,
    /// `Browser Safari and Device mobile`.
    pub name: String,
    pub own: Change,
    /// Its part of the whole's change, in the metric's unit.
    pub effect: f64,
    /// That as a fraction. Missing if nothing changed, or if segments overlap.
    pub share: f64,
    pub onset: Option<Onset>,
    pub shift: Option<Shift>,
}

/// What there is to know of a shift in mix.
#[derive(Clone, Copy, Debug)]
pub struct Shift {
    /// The segment's share of what the metric is over.
    pub weight: Change,
    /// The metric for all the rest, in the later period.
    pub elsewhere: f64,
}

/// What no cause accounts for.
#[derive(Clone, Copy, Debug)]
pub enum Remainder {
    /// There is no cause, and days differ this much anyway.
    Noise,
    /// There is no cause, though the change is real.
    Even,
    /// There is no dimension to search.
    Unsearched,
    /// Segments overlap, so nothing can be said to remain.
    Unknown,
    Rest {
        effect: f64,
        share: f64,
        /// Its own figures, if the metric is a sum.
        own: Option<Change>,
    },
}

/// A metric that counts people, in whose place another is explained.
#[derive(Clone, Debug)]
pub struct Replaced {
    pub metric: Metric,
    pub change: Change,
}

/// Where the change of one metric happened. That is not proof of why.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// The ordinary query for the change.
    pub query: Query,
    pub range: DateRange,
    pub baseline: DateRange,
    /// It has no rows, but a label and a unit.
    pub metric: Metric,
    pub currency: Option<String>,
    /// What a ratio is over, such as `sessions`, if that has a name.
    pub(super) base: Option<String>,
    pub whole: Change,
    pub(super) replaced: Option<Replaced>,
    /// For revenue: traffic, conversion and order value.
    pub(super) factors: Option<[Factor; 3]>,
    /// The strongest first.
    pub causes: Vec<Cause>,
    pub(super) remainder: Remainder,
    /// When the whole changed, if a day stands out.
    pub(super) onset: Option<Onset>,
    /// The labels of the dimensions that were searched.
    pub searched: Vec<String>,
    pub notices: Vec<Notice>,
    /// How many were asked for, of the source or of the cache.
    pub reports: usize,
}

impl Explanation {
    /// The ordinary query for the change within one cause.
    pub fn query_within(&self, cause: &Cause) -> Query {
        let mut query = self.query.clone();
        query.filter.put(None, cause.filter.conditions().iter().cloned());
        query
    }

    /// The ordinary query that shows a cause. A shift in mix shows in what the metric is over.
    pub fn query_showing(&self, cause: &Cause) -> Query {
        let mut query = self.query_within(cause);
        if cause.kind == Kind::Mix {
            query.metrics.splice(..0, self.base.clone());
        }
        query
    }
}
