//! The one door for both front ends: it resolves targets and names, asks sources, and runs the analysis.

mod answer;
mod fetch;
mod merge;
mod plan;
mod resolve;
mod setup;
mod spend;
mod tile;

use std::sync::Arc;

use futures_util::future::try_join;

pub use self::{
    answer::{Answer, Detail},
    resolve::Selection,
    setup::Setup,
    tile::Tiling,
};
use crate::{
    cost::{self, Ledger},
    error::{Error, Result},
    job::Job,
    model::{Catalog, Clock, DateRange, Level, Node, Query, RangeSpec, Segment, SourceKind, Target},
    source::{Listing, Source},
};

/// Answers questions from one source. Cloning is cheap.
#[derive(Clone)]
pub struct Engine {
    source: Arc<dyn Source>,
    clock: Clock,
    ledger: Option<Ledger>,
}

/// A target with all that is known about it before any query.
#[derive(Clone, Debug)]
pub struct Subject {
    pub target: Target,
    pub catalog: Catalog,
    /// The cost data sources that are linked to it.
    linked: Vec<i64>,
}

impl Engine {
    pub fn kind(&self) -> SourceKind {
        self.source.abilities().kind
    }

    /// An engine that reports on the last 30 minutes.
    pub fn live(&self) -> Result<Self> {
        let source = self.source.live().ok_or_else(|| {
            Error::input(format!("the {} source has no realtime report", self.kind())).advise("Only GA4 has one.")
        })?;
        Ok(Self { source, clock: self.clock, ledger: None })
    }

    /// Every node at `level` below `under`.
    pub async fn list(&self, under: &Node, level: Level, job: &Job) -> Result<Listing> {
        self.source.list(under, level, job).await
    }

    pub async fn segments(&self, job: &Job) -> Result<Vec<Segment>> {
        self.source.segments(job).await
    }

    pub async fn target(&self, node: &Node, job: &Job) -> Result<Target> {
        self.source.target(node, job).await
    }

    pub async fn subject(&self, node: &Node, job: &Job) -> Result<Subject> {
        let (target, mut catalog) = try_join(self.source.target(node, job), self.source.catalog(node, job)).await?;
        let mut linked = Vec::new();
        if let Some(ledger) = &self.ledger {
            linked = ledger.linked_to(self.kind(), &target.node)?;
            cost::extend(&mut catalog, !linked.is_empty());
        }
        Ok(Subject { target, catalog, linked })
    }

    /// The days that `spec` means on `subject`.
    pub fn range(&self, subject: &Subject, spec: Option<RangeSpec>) -> Result<DateRange> {
        match (spec, subject.target.span) {
            (None, Some(span)) => Ok(span),
            _ => spec
                .unwrap_or_default()
                .on(self.clock.now(subject.target.zone).date(), self.source.abilities().earliest),
        }
    }

    /// The ids of the fields that the source would refuse beside those in `query`.
    pub async fn incompatible(&self, subject: &Subject, query: &Query, job: &Job) -> Result<Vec<String>> {
        let mut request = self.plan(subject, query, job).await?.request;
        request.metrics.retain(|metric| !cost::is_joined(metric));
        self.source.incompatible(&subject.target, &request, job).await
    }

    /// The commonest values of a dimension in the query's range, for completing a filter.
    pub async fn values(&self, subject: &Subject, query: &Query, dimension: &str, job: &Job) -> Result<Vec<String>> {
        let size = subject.catalog.find("sessions").filter(|field| field.is_metric()).map(|field| field.id.clone());
        let query = Query {
            metrics: size.into_iter().collect(),
            dimensions: vec![dimension.to_owned()],
            range: query.range,
            limit: Some(1000),
            no_backfill: true,
            fixed_grain: true,
            ..Query::default()
        };
        let table = self.rows(subject, &query, job).await?;
        Ok((0..table.rows()).map(|row| table.dimensions[0].get(row).to_owned()).collect())
    }
}
