//! What a source is asked: a query with its names resolved, its range settled and its analysis left out.

use std::sync::Arc;

use chrono::NaiveDate;

use super::{DateRange, Dimension, Field, Filter, Metric, Operator, Sort, Table, Term, TimeField};
use crate::error::Result;

/// One plain report. The reply has these dimensions and metrics in this order, named by their ids.
#[derive(Clone, Debug)]
pub struct Request {
    pub dimensions: Vec<Arc<Field>>,
    pub metrics: Vec<Arc<Field>>,
    /// On dimensions, before rows are added up.
    pub filter: Filter<Arc<Field>>,
    pub segment: Option<String>,
    pub range: DateRange,
    /// Whether a row whose metrics are all 0 is wanted. Otherwise a source may leave it out.
    pub keep_empty: bool,
    /// On metrics. Like `sort` and `limit`, set only for a source that narrows its own replies.
    pub having: Filter<Arc<Field>>,
    pub sort: Vec<Sort<Arc<Field>>>,
    pub limit: Option<usize>,
}

impl Request {
    /// A request with no filter, ordering or limit.
    pub fn new(dimensions: Vec<Arc<Field>>, metrics: Vec<Arc<Field>>, range: DateRange) -> Self {
        Self {
            dimensions,
            metrics,
            filter: Filter::default(),
            segment: None,
            range,
            keep_empty: false,
            having: Filter::default(),
            sort: Vec::new(),
            limit: None,
        }
    }

    /// A request for other columns over the same traffic.
    pub fn regrouped(&self, dimensions: Vec<Arc<Field>>, metrics: Vec<Arc<Field>>) -> Self {
        Self {
            filter: self.filter.clone(),
            segment: self.segment.clone(),
            keep_empty: self.keep_empty,
            ..Self::new(dimensions, metrics, self.range)
        }
    }

    /// The dimensions that it groups or filters by.
    pub fn dimensions_used(&self) -> impl Iterator<Item = &Arc<Field>> {
        self.dimensions.iter().chain(self.filter.terms().map(|term| &term.field))
    }

    /// What its dimensions have to do with time.
    pub fn times(&self) -> Vec<TimeField> {
        self.dimensions.iter().filter_map(|field| field.time()).collect()
    }

    /// Leaves out the traffic of `day` from the hour `first` on. `hours` is the source's `dateHour`.
    pub fn exclude_hours(&mut self, hours: Arc<Field>, day: NaiveDate, first: u32) {
        let later: Vec<String> = (first..24).map(|hour| format!("{hour:02}")).collect();
        if !later.is_empty() {
            let pattern = format!("^{}({})$", day.format("%Y%m%d"), later.join("|"));
            self.filter.require(Term::new(hours, Operator::Avoids, pattern));
        }
    }

    /// The same request, with no condition that would have a server order values of time.
    pub fn with_times_listed(&self) -> Result<Self> {
        Ok(Self { filter: self.filter.with_times_listed(self.range)?, ..self.clone() })
    }

    /// The ordering asked for, then every other dimension, so that pages neither overlap nor miss a row.
    pub fn stable_order(&self) -> Vec<Sort<Arc<Field>>> {
        let unsorted = self.dimensions.iter().filter(|field| !self.sort.iter().any(|sort| sort.field == **field));
        self.sort
            .iter()
            .cloned()
            .chain(unsorted.map(|field| Sort { field: field.clone(), descending: false }))
            .collect()
    }

    /// The reply's columns, with no rows yet.
    pub fn empty_table(&self) -> Table {
        let dimensions = self.dimensions.iter().map(|field| Dimension::of(field)).collect();
        Table::new(dimensions, self.metrics.iter().map(|field| Metric::of(field)).collect(), 0)
    }
}
