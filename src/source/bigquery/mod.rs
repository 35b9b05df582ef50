//! GA4's export to BigQuery. gander writes the SQL, BigQuery runs it, and only the answer travels.
//!
//! An account is a project, a property a dataset of `events_*` tables, and a profile a stream.
//!
//! | step | files |
//! | --- | --- |
//! | requests that come together become one batch | `gather` |
//! | the dataset's tables, schema and settings are looked up | `dataset`, with `api`, `export`, `schema`, `settings` |
//! | what the cache lacks becomes one statement | `warehouse`, with `sql` |
//! | it is priced, run and read | `jobs`, with `under_way`, `refusal`, `rows`, `reported` |

mod api;
mod dataset;
mod export;
mod gather;
mod hierarchy;
mod jobs;
mod names;
mod refusal;
mod reported;
mod rows;
mod schema;
mod settings;
mod sql;
mod under_way;
mod warehouse;

use std::sync::Arc;

use async_trait::async_trait;

use self::{
    dataset::Dataset,
    gather::Gatherer,
    names::{DatasetName, ProjectId},
    settings::Keeper,
    under_way::UnderWay,
    warehouse::Warehouse,
};
use super::{
    Abilities, CohortRequest, Configurable, FlowRequest, FunnelRequest, Journeys, Listing, Noted, Registration, Setup,
    Source, Timeline, ga4::Links,
};
use crate::{
    auth::{Authorizer, Scope},
    error::{Error, Result},
    events::{Seen, Settings},
    model::{
        Bill, Catalog, Level, Node, Notice, Path, Request, Segment, Table, Target,
        journey::{Cohort, FunnelCounts, Route},
    },
    remote::{Cache, Remote},
    system::{
        job::{Freshness, Job, Spending},
        parallel::lock,
    },
};

const NAME: &str = "bigquery";

/// The explorer does not start here unasked, since even looking is paid for.
pub const REGISTRATION: Registration = Registration {
    server: Some(Setup::http),
    scope: Scope::BigQuery,
    resumes: false,
    has_settings: true,
    ..Registration::new(NAME, "GA4's export to BigQuery", |setup| Ok(Arc::new(BigQuery::new(setup)?)))
};

/// What requests must have in common to share a statement.
#[derive(PartialEq)]
struct Occasion {
    target: Path,
    freshness: Freshness,
    spending: Spending,
}

struct BigQuery {
    warehouse: Arc<Warehouse>,
    gatherer: Gatherer<Occasion, Request, Result<Table>>,
}

impl BigQuery {
    fn new(setup: &Setup) -> Result<Self> {
        let (google, config) = (setup.http()?, &setup.config);
        let own = setup.http_from("GANDER_BIGQUERY_ENDPOINT")?.unwrap_or_else(|| google.clone());
        let auth = setup.authorizer(google.clone(), Scope::BigQuery).bound_for(&own.endpoint);
        // A token for a stand-in must not go to Google.
        let is_at_odds = google.endpoint.is_google() && !own.endpoint.is_google();
        let links = (!is_at_odds).then(|| Links::new(setup)).transpose()?;
        let remote = Arc::new(Remote::new(own, auth, Cache::new(&setup.home), refusal::DIALECT));
        let billing_project = config.billing_project.as_deref().or(remote.quota_project());
        let warehouse = Warehouse {
            billing_project: billing_project.map(ProjectId::new).transpose()?,
            remote,
            keeper: Keeper::new(setup.home.config.join(NAME), links),
            clock: setup.clock,
            most_bytes: config.max_bytes.as_u64(),
            lookback_days: config.lookback_days,
            spent: Arc::default(),
            under_way: UnderWay::default(),
        };
        Ok(Self { warehouse: Arc::new(warehouse), gatherer: Gatherer::default() })
    }
}

#[async_trait]
impl Source for BigQuery {
    fn abilities(&self) -> Abilities {
        Abilities {
            timeline: Timeline::Arriving,
            narrows: true,
            is_billed: true,
            profiles_overlap: false,
            goals_span_property: true,
            lists_profiles_singly: true,
            badge: Some("BIGQUERY"),
            when_empty: "This sign-in has a role in no project. `gander explore PROJECT/DATASET` needs none.",
            ..Abilities::new(NAME)
        }
    }

    fn authorizer(&self) -> Option<&Authorizer> {
        Some(&self.warehouse.remote.auth)
    }

    async fn list(&self, under: &Node, level: Level, job: &Job) -> Result<Listing> {
        self.warehouse.list(under, level, job).await
    }

    async fn child(&self, parent: &Node, id: &str, job: &Job) -> Result<Option<Node>> {
        self.warehouse.child(parent, id, job).await
    }

    /// Searching every dataset's streams would be paid for.
    fn check_target(&self, wanted: &str) -> Result<()> {
        Err(Error::input(format!("there is no dataset `{wanted}` in the projects that can be listed"))
            .advise("Give it as PROJECT/DATASET. `gander ls '~all'` lists them."))
    }

    async fn target(&self, node: &Node, job: &Job) -> Result<Target> {
        let Settings { timezone, currency, .. } = self.settings(node, job).await?;
        Target::described_by(node.ancestor(node.lineage.len()).with("time_zone", timezone).with("currency", currency))
    }

    async fn catalog(&self, node: &Node, job: &Job) -> Result<Catalog> {
        Ok(dataset::fields(&self.settings(node, job).await?, Seen::default()).catalog)
    }

    async fn listed_catalog(&self, node: &Node, job: &Job) -> Result<Noted<Catalog>> {
        let last_day = |dataset: &Dataset| dataset.export.tables.latest(1);
        let property = node.ancestor(Level::Property.depth());
        let (seen, notices) = match self.warehouse.answer(&property, last_day, sql::survey::parameters, job).await {
            Ok(Noted { value, notices }) => (value, notices.into_iter().filter(Notice::is_provenance).collect()),
            Err(error) => (Seen::default(), vec![Notice::Lacking(format!("Parameters are not listed: {error}"))]),
        };
        Ok(Noted { value: dataset::fields(&self.settings(node, job).await?, seen).catalog, notices })
    }

    async fn run(&self, target: &Target, request: &Request, job: &Job) -> Result<Table> {
        let occasion = Occasion { target: target.node.path(), freshness: job.freshness, spending: job.spending };
        let (warehouse, node, job) = (self.warehouse.clone(), target.node.clone(), job.clone());
        let answer = async move |requests: Vec<Request>| {
            warehouse.reports(&node, &requests, &job).await.unwrap_or_else(|error| vec![Err(error); requests.len()])
        };
        let reply = self.gatherer.join(occasion, request.clone(), answer).await;
        reply.unwrap_or_else(|| Err(Error::other("a report went unanswered")))
    }

    async fn segments(&self, _: &Job) -> Result<Vec<Segment>> {
        Ok(Settings::segments_of(&self.warehouse.keeper.all_own()))
    }

    fn journeys(&self) -> Option<&dyn Journeys> {
        Some(self)
    }

    fn configurable(&self) -> Option<&dyn Configurable> {
        Some(self)
    }

    fn spent(&self) -> Bill {
        lock(&self.warehouse.spent).clone()
    }
}

#[async_trait]
impl Configurable for BigQuery {
    async fn settings(&self, node: &Node, job: &Job) -> Result<Settings> {
        Ok(self.warehouse.keeper.of(&DatasetName::of(node)?, job).await?.settings)
    }

    fn apply(&self, node: &Node, settings: &Settings) -> Result<()> {
        sql::check_goals(settings)?;
        self.warehouse.keeper.apply(&DatasetName::of(node)?, settings)
    }
}

#[async_trait]
impl Journeys for BigQuery {
    async fn funnel(&self, target: &Target, request: &FunnelRequest, job: &Job) -> Result<Noted<FunnelCounts>> {
        self.warehouse
            .answer(&target.node, |_| request.traffic.range, |context, _| sql::funnel(context, request), job)
            .await
    }

    async fn cohorts(&self, target: &Target, request: &CohortRequest, job: &Job) -> Result<Noted<Vec<Cohort>>> {
        self.warehouse.answer(&target.node, |_| request.days(), |context, _| sql::cohorts(context, request), job).await
    }

    async fn flow(&self, target: &Target, request: &FlowRequest, job: &Job) -> Result<Noted<Vec<Route>>> {
        self.warehouse
            .answer(&target.node, |_| request.traffic.range, |context, _| sql::flow(context, request), job)
            .await
    }
}
