//! Calls to the Data API: one reply for each request.

use std::sync::Arc;

use chrono::{NaiveDateTime, TimeDelta};
use futures_util::future::join_all;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{admin, arriving::Arriving, ask, catalog::Metadata, reply};
use crate::{
    error::{Error, Kind, Result},
    model::{Clock, DateRange, Level, Node, Notice, Request, Table, Target},
    remote::{Batching, Call, Page, Remote},
    source::served::{conform, parse_json, provisional},
    system::job::Job,
};

/// The most rows that Google puts on a page.
const PAGE_SIZE: usize = 250_000;
const VERSION: &str = "v1beta";

/// The Data API, as it bears on one target during one piece of work.
#[derive(Clone, Copy)]
pub struct Client<'a> {
    pub remote: &'a Arc<Remote>,
    pub clock: Clock,
    pub target: &'a Target,
    pub job: &'a Job,
}

fn call(remote: &Remote, version: &str, node: &Node, tail: impl Fn(&str) -> Vec<String>) -> Call {
    let property = node.id_at(Level::Property).unwrap_or("0");
    let tail = tail(property);
    let path: Vec<&str> = [version, "properties"].into_iter().chain(tail.iter().map(String::as_str)).collect();
    let url = remote.http.endpoint.url("analyticsdata.googleapis.com", &path, &[("prettyPrint", "false")]);
    Call { property: Some(property.to_owned()), ..Call::get(url) }
}

/// The fields of `node`'s property.
pub async fn metadata(remote: &Remote, node: &Node, job: &Job) -> Result<Metadata> {
    let call = call(remote, VERSION, node, |property| vec![property.into(), "metadata".into()]);
    Ok(remote.fetch(call, job, |body: Vec<u8>| parse_json(&body)).await?.value)
}

/// All of an ordinary report but its page.
fn report_body(node: &Node, request: &Request) -> Value {
    let mut body = ask::report(request, node);
    body["dateRanges"] = json!([{"startDate": request.range.start, "endDate": request.range.end}]);
    if request.keep_empty {
        body["keepEmptyRows"] = json!(true);
    }
    body
}

/// Whether Google refused a request because of the fields that stand together in it.
fn is_clash(error: &Error) -> bool {
    error.kind == Kind::Input && error.cause.contains("incompatible")
}

impl Batching for Client<'_> {
    const MOST: usize = 5;

    fn wrap(&self, calls: &[&Call]) -> Call {
        let requests: Vec<&str> = calls.iter().filter_map(|call| call.body.as_deref()).collect();
        let body = format!(r#"{{"requests":[{}]}}"#, requests.join(","));
        Call { body: Some(body), ..self.post("batchRunReports", &Value::Null) }
    }

    fn unwrap(body: &[u8]) -> Result<Vec<Page>> {
        #[derive(Deserialize)]
        struct Batch {
            reports: Vec<reply::Report>,
        }
        parse_json::<Batch>(body)?.reports.into_iter().map(reply::Report::into_page).collect()
    }
}

impl Client<'_> {
    pub fn now(&self) -> NaiveDateTime {
        self.clock.now(self.target.zone)
    }

    fn post(&self, verb: &str, body: &Value) -> Call {
        self.post_to(VERSION, verb, body)
    }

    fn post_to(&self, version: &str, verb: &str, body: &Value) -> Call {
        let call = call(self.remote, version, &self.target.node, |property| vec![format!("{property}:{verb}")]);
        Call { body: Some(body.to_string()), ..call }
    }

    /// Every page of one report.
    pub async fn report(&self, request: &Request) -> Result<Table> {
        let request = &request.with_times_listed()?;
        self.paged(request, |node| report_body(node, request)).await
    }

    /// Every page of the report that `body` asks of a node. `columns` has its fields, and the days that it reads.
    pub async fn paged(&self, columns: &Request, body: impl Fn(&Node) -> Value) -> Result<Table> {
        let node = &self.target.node;
        match self.pages_of(body(node), columns).await {
            // A stream is chosen by a filter that the user never wrote, and some fields cannot stand beside it.
            Err(error) if is_clash(&error) && node.level() == Some(Level::Profile) => {
                let property = node.ancestor(Level::Property.depth());
                let streams = admin::list(self.remote, &property, Level::Profile, self.job).await;
                if streams.is_ok_and(|streams| streams.nodes.len() == 1) {
                    return self.pages_of(body(&property), columns).await;
                }
                let id = property.id();
                Err(error.advise(format!("If it is `streamId` that clashes, ask the whole property, {id}, instead.")))
            }
            reply => reply,
        }
    }

    async fn pages_of(&self, body: Value, columns: &Request) -> Result<Table> {
        let page = |offset: usize, limit: usize| self.page_call(body.clone(), columns.range, offset, limit);
        let reply = self.remote.report(PAGE_SIZE, columns.limit, self.job, page, Arriving::into_page).await?;
        self.finished(reply, columns)
    }

    /// Like [`Self::report`] for each of `requests`, in batches.
    pub async fn reports(&self, requests: &[&Request]) -> Vec<Result<Table>> {
        let first_page = |request: &&Request| {
            let limit = PAGE_SIZE.min(request.limit.unwrap_or(usize::MAX));
            Ok(self.page_call(report_body(&self.target.node, &request.with_times_listed()?), request.range, 0, limit))
        };
        let calls = match requests.iter().map(first_page).collect::<Result<Vec<Call>>>() {
            Ok(calls) if calls.len() > 1 => calls,
            _ => return join_all(requests.iter().map(|request| self.report(request))).await,
        };
        let finish = async |(request, page): (&&Request, Result<Page>)| {
            match page.map(|page| page.whole(request.limit)) {
                Ok(Some(reply)) => self.finished(reply, request),
                Err(error) if error.kind != Kind::Input => Err(error),
                // It has more pages, or else one report has had its whole batch refused.
                Ok(None) | Err(_) => self.report(request).await,
            }
        };
        join_all(requests.iter().zip(self.remote.pages(&calls, self, self.job).await).map(finish)).await
    }

    /// `days` are those that the report reads.
    fn page_call(&self, mut body: Value, days: DateRange, offset: usize, limit: usize) -> Call {
        let (_, life) = provisional(days, self.target, self.clock);
        body["offset"] = json!(offset.to_string());
        body["limit"] = json!(limit.to_string());
        Call { life, ..self.post("runReport", &body) }
    }

    /// The one page of a funnel report on these days.
    pub async fn funnel(&self, body: &Value, days: DateRange, parse: fn(&[u8]) -> Result<Page>) -> Result<Table> {
        let (provisional, life) = provisional(days, self.target, self.clock);
        let call = Call { life, ..self.post_to("v1alpha", "runFunnelReport", body) };
        let mut table = self.remote.fetch(call, self.job, move |body: Vec<u8>| parse(&body)).await?.into_page().table;
        table.note_all(provisional);
        Ok(table)
    }

    fn finished(&self, reply: Table, request: &Request) -> Result<Table> {
        let (provisional, _) = provisional(request.range, self.target, self.clock);
        let mut table = conform(reply, request)?;
        table.note_all(provisional);
        Ok(table)
    }

    /// The report on the last 30 minutes, which has one page and is never cached.
    pub async fn realtime(&self, request: &Request) -> Result<Table> {
        let mut body = ask::report(request, &self.target.node);
        body["limit"] = json!(request.limit.unwrap_or(PAGE_SIZE).to_string());
        let call = Call { life: TimeDelta::zero(), ..self.post("runRealtimeReport", &body) };
        let mut page = self.remote.fetch(call, self.job, Arriving::into_page).await?.value;
        if page.table.rows() < page.promised {
            page.table.note(Notice::CutShort { shown: page.table.rows(), total: page.promised });
        }
        let mut table = conform(page.table, request)?;
        if table.rows() == 0 && table.dimensions.is_empty() {
            // When nobody is there, Google sends no row at all.
            for metric in &mut table.metrics {
                metric.values.push(metric.total);
            }
            table.filled.push(true);
        }
        Ok(table)
    }

    /// The ids of the fields that Google would refuse beside those of `request`.
    pub async fn clashing(&self, request: &Request) -> Result<Vec<String>> {
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "camelCase")]
        struct Verdicts {
            dimension_compatibilities: Vec<Value>,
            metric_compatibilities: Vec<Value>,
        }
        fn name(verdict: &Value) -> Option<String> {
            let field = verdict.get("dimensionMetadata").or(verdict.get("metricMetadata"))?;
            Some(field["apiName"].as_str()?.to_owned())
        }
        let names = |body: Vec<u8>| {
            let verdicts: Verdicts = parse_json(&body)?;
            let all = verdicts.dimension_compatibilities.iter().chain(&verdicts.metric_compatibilities);
            Ok(all.filter(|verdict| verdict["compatibility"] == "INCOMPATIBLE").filter_map(name).collect())
        };
        let mut body = ask::fields(&request.with_times_listed()?, &self.target.node);
        body["compatibilityFilter"] = json!("INCOMPATIBLE");
        Ok(self.remote.fetch(self.post("checkCompatibility", &body), self.job, names).await?.value)
    }
}
