//! Where rows come from. A source lists its hierarchy, gives its catalog and runs plain requests; it never fills
//! a gap or formats a number.

pub mod file;
pub mod ga4;
pub mod gdata;
pub mod local;

use std::sync::Arc;

use async_trait::async_trait;
use chrono::{Days, NaiveDate, TimeDelta};

use crate::{
    error::{Error, Result},
    model::{Catalog, Clock, DateRange, Level, Node, Notice, Query, Request, Segment, SourceKind, Table, Target},
    system::job::Job,
};

/// How many properties are asked at the same time.
pub const PROPERTIES_AT_ONCE: usize = 24;

/// How a source's data stands to the clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timeline {
    /// It grows as real time passes, whatever day gander is told that it is.
    Arriving,
    /// It lies on this machine, and may reach up to whatever day gander is told that it is.
    Stored,
    /// It was saved once, and covers the days that it says, if any.
    Saved,
    /// It is about the last 30 minutes.
    LastMinutes,
}

/// What a source declares of itself. Everything above the sources goes by this, and never by which one it has.
#[derive(Clone, Copy, Debug)]
pub struct Abilities {
    /// What it is called in flags, in messages and in stored links.
    pub kind: SourceKind,
    pub timeline: Timeline,
    pub earliest: NaiveDate,
    pub most_dimensions: usize,
    pub most_metrics: usize,
    /// Whether it applies a request's metric filter, order and limit itself, to save sending rows.
    pub narrows: bool,
    /// Whether a property's profiles are views of the same traffic, rather than parts of it.
    pub profiles_overlap: bool,
    /// Whether listing every profile takes a call for each property.
    pub lists_profiles_singly: bool,
}

impl Abilities {
    /// A source on this machine, which has no reason to refuse a wide request.
    pub fn local(kind: SourceKind) -> Self {
        Self {
            kind,
            timeline: Timeline::Stored,
            earliest: NaiveDate::from_ymd_opt(1900, 1, 1).unwrap_or_default(),
            most_dimensions: usize::MAX,
            most_metrics: usize::MAX,
            narrows: false,
            profiles_overlap: true,
            lists_profiles_singly: false,
        }
    }
}

/// Some nodes of one level. A part of the hierarchy that could not be listed leaves a notice.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    pub nodes: Vec<Node>,
    pub notices: Vec<Notice>,
}

impl From<Vec<Node>> for Listing {
    fn from(nodes: Vec<Node>) -> Self {
        Self { nodes, notices: Vec::new() }
    }
}

/// A back end.
#[async_trait]
pub trait Source: Send + Sync {
    fn abilities(&self) -> Abilities;

    /// Every node at `level` below `under`. Skipping levels is what `~all` means.
    async fn list(&self, under: &Node, level: Level, job: &Job) -> Result<Listing>;

    /// What querying a property or profile takes.
    async fn target(&self, node: &Node, job: &Job) -> Result<Target>;

    async fn catalog(&self, node: &Node, job: &Job) -> Result<Catalog>;

    /// Fills in the columns that `query` leaves to the source, and says what is worth saying about them.
    fn complete(&self, _query: &mut Query, _catalog: &Catalog) -> Option<Notice> {
        None
    }

    /// Refuses what [`Self::run`] is known to fail on, before anything is sent.
    fn check(&self, _target: &Target, _request: &Request) -> Result<()> {
        Ok(())
    }

    /// Refuses a target that is known to be something else, before it is searched for.
    fn check_target(&self, _wanted: &str) -> Result<()> {
        Ok(())
    }

    /// The rows, in any order, with the totals and whatever notices apply.
    async fn run(&self, target: &Target, request: &Request, job: &Job) -> Result<Table>;

    async fn segments(&self, job: &Job) -> Result<Vec<Segment>>;

    /// The ids of the fields that could not be added to `request`.
    async fn incompatible(&self, _target: &Target, _request: &Request, _job: &Job) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// The same source, reporting on the last 30 minutes.
    fn live(&self) -> Option<Arc<dyn Source>> {
        None
    }
}

/// The refusal of a source that has no segments.
fn no_segments(source: &str) -> Error {
    Error::input(format!("{source} has no segments")).advise("Use a filter instead, such as -f 'country==Canada'.")
}

/// Google goes on revising a day for about two more. Gives the notice for a range that has such days, and how
/// long a report on it stays good.
fn provisional(range: DateRange, target: &Target, clock: Clock) -> (Option<Notice>, TimeDelta) {
    let from = |clock: Clock| clock.now(target.zone).date() - Days::new(2);
    let notice = (range.end >= from(clock)).then(|| Notice::Provisional(from(clock).max(range.start)));
    let is_final = notice.is_none() && range.end < from(Clock::default());
    (notice, if is_final { TimeDelta::days(7) } else { crate::remote::AN_HOUR })
}

/// The nodes at `level` below `under`, out of all the nodes that a source has.
pub fn below(nodes: impl IntoIterator<Item = Node>, under: &Node, level: Level) -> Listing {
    nodes.into_iter().filter(|node| node.level() == Some(level) && node.is_within(under)).collect::<Vec<_>>().into()
}

/// Gives a reply's columns the names and meanings of the fields that were asked for, and checks that they are those.
fn conform(reply: Table, request: &Request) -> Result<Table> {
    use crate::model::old_names::bare;
    let mut table = Table { currency: reply.currency.clone(), notices: reply.notices.clone(), ..request.empty_table() };
    let lacking =
        |name: &str| Error::unavailable(format!("the reply has no column `{name}`")).advise("Check the endpoint.");
    let (rows, mut dimensions, mut metrics) = (reply.rows(), reply.dimensions, reply.metrics);
    for column in &mut table.dimensions {
        match dimensions
            .iter_mut()
            .find(|given| bare(&given.name).eq_ignore_ascii_case(&column.name) && !given.codes.is_empty())
        {
            Some(given) => (column.labels, column.codes) = (given.labels.clone(), std::mem::take(&mut given.codes)),
            None if rows > 0 => return Err(lacking(&column.name)),
            None => {}
        }
    }
    for column in &mut table.metrics {
        match metrics
            .iter()
            .position(|given| bare(&given.name).eq_ignore_ascii_case(&column.name))
            .map(|n| metrics.remove(n))
        {
            Some(given) => (column.values, column.total) = (given.values, given.total),
            None if rows > 0 => return Err(lacking(&column.name)),
            None => {}
        }
        if rows == 0 && column.total.is_nan() {
            column.total = column.absent(!table.notices.contains(&Notice::Thresholded));
        }
        if table.notices.contains(&Notice::Restricted(column.name.clone())) {
            // Google reports a restricted metric as 0, which it is not.
            column.values.fill(crate::model::MISSING);
            (column.total, column.rollup) = (crate::model::MISSING, crate::model::Rollup::Rate);
        }
    }
    table.filled = reply.filled;
    if crate::analysis::merge_repeats(&mut table) {
        table.note(Notice::remark("Google sent some rows twice. Their counts are added up, and their rates left out"));
    }
    Ok(table)
}
