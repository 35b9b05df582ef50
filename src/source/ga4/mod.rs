//! Google Analytics 4, through its Admin and Data APIs (v1beta). A profile is a data stream, and a goal a key event.

mod admin;
mod ask;
mod catalog;
pub mod reply;

use std::sync::Arc;

use async_trait::async_trait;
use chrono::{NaiveDate, TimeDelta};
use serde::Deserialize;
use serde_json::{Value, json};

pub use self::catalog::metric_role;
use super::{Listing, Source, Traits};
use crate::{
    error::{Error, Result},
    job::Job,
    model::{Catalog, Clock, Level, Node, Request, SourceKind, Table, Target},
    remote::{Call, Dialect, Refusal, Remote},
};

/// The most rows that Google puts on a page.
const PAGE_SIZE: usize = 250_000;

/// How GA4 words its errors.
pub const DIALECT: Dialect = Dialect { refusal, atom: false };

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

fn parse<T: serde::de::DeserializeOwned>(body: &[u8]) -> Result<T> {
    serde_json::from_slice(body).map_err(Error::other)
}

/// The GA4 source.
#[derive(Clone)]
pub struct Ga4 {
    remote: Arc<Remote>,
    clock: Clock,
    live: bool,
}

impl Ga4 {
    pub fn new(remote: Remote, clock: Clock) -> Self {
        Self { remote: Arc::new(remote), clock, live: false }
    }

    /// A call to the Data API about `node`'s property: a custom `verb` with a body, or else its metadata.
    fn data_call(&self, node: &Node, verb: Option<(&str, Value)>) -> Call {
        let property = node.id_at(Level::Property).unwrap_or("0");
        let method = verb.as_ref().map(|(verb, _)| format!("{property}:{verb}"));
        let path: &[&str] = match &method {
            Some(method) => &["v1beta", "properties", method],
            None => &["v1beta", "properties", property, "metadata"],
        };
        let url = self.remote.http.endpoint.url("analyticsdata.googleapis.com", path, &[("prettyPrint", "false")]);
        Call { body: verb.map(|(_, body)| body.to_string()), property: Some(property.to_owned()), ..Call::get(url) }
    }
}

#[async_trait]
impl Source for Ga4 {
    fn traits(&self) -> Traits {
        let earliest = NaiveDate::from_ymd_opt(2015, 8, 14).unwrap_or_default();
        Traits { kind: SourceKind::Ga4, most_dimensions: 9, most_metrics: 10, earliest, narrows: true, live: self.live }
    }

    async fn list(&self, under: &Node, level: Level, job: &Job) -> Result<Listing> {
        admin::list(&self.remote, under, level, job).await
    }

    async fn target(&self, node: &Node, job: &Job) -> Result<Target> {
        Target::described_by(admin::with_settings(&self.remote, node, job).await?)
    }

    async fn catalog(&self, node: &Node, job: &Job) -> Result<Catalog> {
        let metadata =
            self.remote.fetch(self.data_call(node, None), job, |body| parse::<catalog::Metadata>(&body)).await?.value;
        Ok(if self.live { metadata.realtime_catalog() } else { metadata.catalog() })
    }

    async fn run(&self, target: &Target, request: &Request, job: &Job) -> Result<Table> {
        if request.segment.is_some() {
            return Err(super::no_segments(SourceKind::Ga4));
        }
        let parse = |body: Vec<u8>| reply::page(&body);
        if self.live {
            let mut body = ask::report(request, &target.node);
            body["limit"] = json!(request.limit.unwrap_or(PAGE_SIZE).to_string());
            let call =
                Call { life: TimeDelta::zero(), ..self.data_call(&target.node, Some(("runRealtimeReport", body))) };
            let mut page = self.remote.fetch(call, job, parse).await?.value;
            if page.table.rows() < page.promised {
                page.table.note(crate::model::Notice::CutShort { shown: page.table.rows(), total: page.promised });
            }
            let mut table = super::conform(page.table, request)?;
            if table.rows() == 0 && table.dimensions.is_empty() {
                // When nobody is there, Google sends no row at all.
                table.metrics.iter_mut().for_each(|metric| metric.values.push(metric.total));
                table.filled.push(true);
            }
            return Ok(table);
        }
        let (provisional, life) = super::provisional(request.range, target, self.clock);
        let call = |offset: usize, limit: usize| {
            let mut body = ask::report(request, &target.node);
            body["dateRanges"] = json!([{"startDate": request.range.start, "endDate": request.range.end}]);
            (body["offset"], body["limit"]) = (json!(offset.to_string()), json!(limit.to_string()));
            Call { life, ..self.data_call(&target.node, Some(("runReport", body))) }
        };
        let mut table = super::conform(self.remote.report(PAGE_SIZE, request.limit, job, call, parse).await?, request)?;
        table.note_all(provisional);
        Ok(table)
    }

    async fn incompatible(&self, target: &Target, request: &Request, job: &Job) -> Result<Vec<String>> {
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "camelCase")]
        struct Verdicts {
            dimension_compatibilities: Vec<Value>,
            metric_compatibilities: Vec<Value>,
        }
        if self.live {
            return Ok(Vec::new());
        }
        let mut body = ask::fields(request, &target.node);
        body["compatibilityFilter"] = json!("INCOMPATIBLE");
        let clashing = |body: Vec<u8>| {
            let verdicts: Verdicts = parse(&body)?;
            let all = verdicts.dimension_compatibilities.iter().chain(&verdicts.metric_compatibilities);
            let name = |verdict: &Value| {
                Some(
                    verdict.get("dimensionMetadata").or(verdict.get("metricMetadata"))?["apiName"].as_str()?.to_owned(),
                )
            };
            Ok(all.filter(|verdict| verdict["compatibility"] == "INCOMPATIBLE").filter_map(name).collect())
        };
        Ok(self
            .remote
            .fetch(self.data_call(&target.node, Some(("checkCompatibility", body))), job, clashing)
            .await?
            .value)
    }

    fn live(&self) -> Option<Arc<dyn Source>> {
        Some(Arc::new(Self { live: true, ..self.clone() }))
    }
}
