//! Google Analytics 4, through its Admin and Data APIs. A profile is a data stream, and a goal a key event.

mod admin;
mod advertising;
mod arriving;
mod ask;
mod assembly;
mod catalog;
mod client;
mod columns;
mod habit;
mod journeys;
mod links;
pub mod reply;
mod rolling;
mod rules;
mod search_console;
mod stencil;

use std::sync::Arc;

use async_trait::async_trait;
use chrono::NaiveDate;
use futures_util::future::join_all;
use serde_json::Value;

use self::client::Client;
pub use self::{catalog::metric_role, links::Links};
use super::{
    Abilities, CohortRequest, FlowRequest, FunnelRequest, Journeys, Listing, Noted, Registration, Setup, Source,
    Timeline, no_segments,
};
use crate::{
    auth::Authorizer,
    error::Result,
    model::{
        Catalog, Clock, Level, Node, Notice, Path, Query, Request, Segment, Table, Target,
        journey::{Cohort, FunnelCounts, Route},
    },
    remote::{Dialect, Refusal, Remote},
    system::job::Job,
};

const NAME: &str = "ga4";

/// Whether the explorer starts here depends on the sign-in, not on where it was left.
pub const REGISTRATION: Registration = Registration {
    server: Some(Setup::http),
    resumes: false,
    ..Registration::new(NAME, "Google Analytics 4", |setup| Ok(Arc::new(Ga4::new(setup)?)))
};

/// How GA4 words its errors.
const DIALECT: Dialect = Dialect { refusal, judge: |refusal, status, who| refusal.judge(status, who, false) };

/// The reason and message in one of Google's JSON error bodies.
pub fn refusal(body: &[u8]) -> Option<Refusal> {
    let json: Value = serde_json::from_slice(body).ok()?;
    let error = &json["error"];
    let is_info = |detail: &&Value| detail["@type"].as_str().is_some_and(|kind| kind.ends_with("ErrorInfo"));
    let info =
        error["details"].as_array().and_then(|details| details.iter().find(is_info)).unwrap_or(&error["errors"][0]);
    let message = error["message"].as_str().or(error.as_str())?;
    Some(Refusal { reason: info["reason"].as_str().unwrap_or("").to_owned(), message: message.to_owned() })
}

/// The GA4 source.
#[derive(Clone)]
struct Ga4 {
    remote: Arc<Remote>,
    clock: Clock,
    live: bool,
}

impl Ga4 {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { remote: Arc::new(setup.remote(setup.http()?, DIALECT)), clock: setup.clock, live: false })
    }

    fn client<'a>(&'a self, target: &'a Target, job: &'a Job) -> Client<'a> {
        Client { remote: &self.remote, clock: self.clock, target, job }
    }
}

impl Links {
    pub fn new(setup: &Setup) -> Result<Self> {
        Ok(Self(setup.remote(setup.http()?, DIALECT)))
    }
}

#[async_trait]
impl Source for Ga4 {
    fn abilities(&self) -> Abilities {
        Abilities {
            timeline: if self.live { Timeline::LastMinutes } else { Timeline::Arriving },
            earliest: NaiveDate::from_ymd_opt(2015, 8, 14).unwrap_or_default(),
            most_dimensions: rules::MOST_DIMENSIONS,
            most_metrics: 10,
            narrows: true,
            times_steps: false,
            profiles_overlap: false,
            goals_span_property: true,
            lists_profiles_singly: true,
            exports_to: Some("bigquery"),
            ..Abilities::new(NAME)
        }
    }

    fn authorizer(&self) -> Option<&Authorizer> {
        Some(&self.remote.auth)
    }

    async fn list(&self, under: &Node, level: Level, job: &Job) -> Result<Listing> {
        admin::list(&self.remote, under, level, job).await
    }

    async fn target(&self, node: &Node, job: &Job) -> Result<Target> {
        Target::described_by(admin::with_settings(&self.remote, node, job).await?)
    }

    async fn catalog(&self, node: &Node, job: &Job) -> Result<Catalog> {
        let metadata = client::metadata(&self.remote, node, job).await?;
        Ok(if self.live { metadata.realtime_catalog() } else { metadata.catalog() })
    }

    fn complete(&self, query: &mut Query, catalog: &Catalog) -> Option<Notice> {
        if self.live { rules::complete_realtime(query, catalog) } else { None }
    }

    fn check(&self, target: &Target, request: &Request) -> Result<()> {
        if request.segment.is_some() {
            return Err(no_segments("GA4's API"));
        }
        if self.live { rules::check_realtime(request) } else { rules::check_report(&target.node, request) }
    }

    fn check_target(&self, wanted: &str) -> Result<()> {
        rules::check_target(wanted)
    }

    async fn run(&self, target: &Target, request: &Request, job: &Job) -> Result<Table> {
        let client = self.client(target, job);
        if self.live { client.realtime(request).await } else { assembly::report(client, request).await }
    }

    async fn run_together(&self, target: &Target, requests: &[Request], job: &Job) -> Vec<Result<Table>> {
        match self.live {
            true => join_all(requests.iter().map(|request| self.run(target, request, job))).await,
            false => assembly::reports(self.client(target, job), requests).await,
        }
    }

    async fn segments(&self, _: &Job) -> Result<Vec<Segment>> {
        Err(no_segments("GA4's API"))
    }

    async fn incompatible(&self, target: &Target, request: &Request, job: &Job) -> Result<Vec<String>> {
        if self.live { Ok(Vec::new()) } else { assembly::clashing(self.client(target, job), request).await }
    }

    fn journeys(&self) -> Option<&dyn Journeys> {
        (!self.live).then_some(self)
    }

    async fn export_of(&self, node: &Node, job: &Job) -> Result<Option<Path>> {
        let property = node.id_at(Level::Property).unwrap_or("");
        let path = |project: String| {
            let stream = node.id_at(Level::Profile).map(str::to_owned);
            Path { steps: [project, format!("analytics_{property}")].into_iter().chain(stream).collect(), all: 0 }
        };
        Ok(links::project_number(&self.remote, property, job).await?.map(path))
    }

    fn live(&self) -> Option<Arc<dyn Source>> {
        Some(Arc::new(Self { live: true, ..self.clone() }))
    }
}

#[async_trait]
impl Journeys for Ga4 {
    fn check_funnel(&self, request: &FunnelRequest) -> Result<()> {
        journeys::check_funnel(request)
    }

    async fn funnel(&self, target: &Target, request: &FunnelRequest, job: &Job) -> Result<Noted<FunnelCounts>> {
        journeys::funnel(self.client(target, job), request).await
    }

    async fn cohorts(&self, target: &Target, request: &CohortRequest, job: &Job) -> Result<Noted<Vec<Cohort>>> {
        journeys::cohorts(self.client(target, job), request).await
    }

    async fn flow(&self, target: &Target, request: &FlowRequest, job: &Job) -> Result<Noted<Vec<Route>>> {
        journeys::flow(self.client(target, job), request).await
    }
}
