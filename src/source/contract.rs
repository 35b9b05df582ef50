//! What every source does.

use std::sync::Arc;

use async_trait::async_trait;
use futures_util::future::join_all;

use super::{
    abilities::Abilities,
    journeys::{Journeys, Noted},
};
use crate::{
    auth::Authorizer,
    error::{Error, Result},
    events::Settings,
    model::{Bill, Catalog, Level, Node, Notice, Path, Query, Request, Segment, Table, Target},
    system::job::Job,
};

/// How many properties are asked at the same time.
pub const PROPERTIES_AT_ONCE: usize = 24;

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

/// A query that shows a source at its best.
pub struct Showcase {
    pub node: Node,
    pub query: Query,
}

/// A back end.
#[async_trait]
pub trait Source: Send + Sync {
    fn abilities(&self) -> Abilities;

    /// What gives its requests their tokens, if it takes a sign-in.
    fn authorizer(&self) -> Option<&Authorizer> {
        None
    }

    /// Every node at `level` below `under`. Skipping levels is what `~all` means.
    async fn list(&self, under: &Node, level: Level, job: &Job) -> Result<Listing>;

    /// The node with this id below `parent`, if it can be reached without a listing.
    async fn child(&self, _parent: &Node, _id: &str, _job: &Job) -> Result<Option<Node>> {
        Ok(None)
    }

    /// What querying a property or profile takes.
    async fn target(&self, node: &Node, job: &Job) -> Result<Target>;

    async fn catalog(&self, node: &Node, job: &Job) -> Result<Catalog>;

    /// The catalog for a person to look through, with the fields that it costs something to find.
    async fn listed_catalog(&self, node: &Node, job: &Job) -> Result<Noted<Catalog>> {
        Ok(Noted { value: self.catalog(node, job).await?, notices: Vec::new() })
    }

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

    /// Like [`Self::run`] for each of `requests`, which a source may send as one.
    async fn run_together(&self, target: &Target, requests: &[Request], job: &Job) -> Vec<Result<Table>> {
        join_all(requests.iter().map(|request| self.run(target, request, job))).await
    }

    async fn segments(&self, job: &Job) -> Result<Vec<Segment>>;

    /// The ids of the fields that could not be added to `request`.
    async fn incompatible(&self, _target: &Target, _request: &Request, _job: &Job) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// What to show someone who has not looked at this source before.
    fn showcase(&self) -> Option<Showcase> {
        None
    }

    /// `None` if it cannot follow users from one event to the next.
    fn journeys(&self) -> Option<&dyn Journeys> {
        None
    }

    /// The same source, reporting on the last 30 minutes.
    fn live(&self) -> Option<Arc<dyn Source>> {
        None
    }

    /// Where [`Abilities::exports_to`] has the events of a property or profile, if it has them.
    async fn export_of(&self, _node: &Node, _job: &Job) -> Result<Option<Path>> {
        Ok(None)
    }

    fn configurable(&self) -> Option<&dyn Configurable> {
        None
    }

    /// What it has read so far, if that is paid for.
    fn spent(&self) -> Bill {
        Bill::default()
    }
}

/// What a source does if the user can say how a property's raw events count.
#[async_trait]
pub trait Configurable: Send + Sync {
    /// Those in force.
    async fn settings(&self, node: &Node, job: &Job) -> Result<Settings>;

    fn apply(&self, node: &Node, settings: &Settings) -> Result<()>;
}

/// The refusal of a source that has no segments.
pub fn no_segments(source: &str) -> Error {
    Error::input(format!("{source} has no segments")).advise("Use a filter instead, such as -f 'country==Canada'.")
}

/// The nodes at `level` below `under`, out of all the nodes that a source has.
pub fn below(nodes: impl IntoIterator<Item = Node>, under: &Node, level: Level) -> Listing {
    nodes.into_iter().filter(|node| node.level() == Some(level) && node.is_within(under)).collect::<Vec<_>>().into()
}
