//! The v2.4 Management and Core Reporting feeds. Google turned them off on 2024-07-01; archives still speak them.
//!
//! Every address is built here from ids. No link in a feed is ever followed, so none can lead to another host.

mod catalog;
mod feed;
mod management;

use std::sync::Arc;

use async_trait::async_trait;
use chrono::NaiveDate;

pub use self::{
    catalog::{CATALOG, metric_role},
    feed::Feed,
    management::Entry,
};
use super::{Abilities, Listing, Registration, Setup, Source, Timeline, served};
use crate::{
    auth::Authorizer,
    error::{Error, Result},
    model::{Catalog, Clock, Field, Filter, Level, Node, Request, Segment, Table, Target},
    remote::{Call, Dialect, Remote},
    system::{
        decode,
        job::Job,
        net::{Endpoint, Http},
    },
};

const PAGE_SIZE: usize = 10_000;
const MOST_ENTRIES: usize = 1_000_000;
const LONGEST_REGEX: usize = 128;

const NAME: &str = "gdata";

pub const REGISTRATION: Registration = Registration {
    server: Some(server),
    ..Registration::new(NAME, "A server that speaks the v2.4 Atom protocol", |setup| {
        Ok(Arc::new(Gdata::new(setup.remote(server(setup)?, DIALECT), setup.clock)?))
    })
};

fn server(setup: &Setup) -> Result<Arc<Http>> {
    setup.http_or(|| match &setup.config.gdata_endpoint {
        Some(given) => Endpoint::parse(given).map_err(|error| error.within("gdata_endpoint")),
        None => Ok(Endpoint::default()),
    })
}

/// How a v2.4 server words its errors.
const DIALECT: Dialect = Dialect {
    refusal: |body| Feed::parse(str::from_utf8(body).ok()?).ok()?.refusal,
    judge: |refusal, status, who| refusal.judge(status, who, true),
};

fn parse(body: Vec<u8>) -> Result<Feed> {
    let feed = Feed::parse(&decode::text(body)?)?;
    if let Some(refusal) = &feed.refusal {
        return Err(Error::other(&refusal.message));
    }
    Ok(feed)
}

/// The v2.4 source.
struct Gdata {
    remote: Remote,
    clock: Clock,
}

impl Gdata {
    fn new(remote: Remote, clock: Clock) -> Result<Self> {
        if remote.http.endpoint.is_google() {
            return Err(Error::input("Google turned the v2.4 API off on 2024-07-01, so gdata needs another endpoint").advise(
                "Set GANDER_ENDPOINT, or gdata_endpoint in the configuration, to an archive or a compatible server. \
                 `gander open` reads saved feeds.",
            ));
        }
        Ok(Self { remote, clock })
    }

    fn call(&self, path: &[&str], query: &[(&str, &str)], offset: usize, limit: usize) -> Call {
        let (start, limit) = ((offset + 1).to_string(), limit.to_string());
        let query = [query, &[("start-index", &start), ("max-results", &limit)]].concat();
        Call::get(self.remote.http.endpoint.url("www.googleapis.com", &[&["analytics", "v2.4"], path].concat(), &query))
    }

    /// Every entry of a management feed.
    async fn entries(&self, path: &[&str], job: &Job) -> Result<Vec<Entry>> {
        let (mut entries, mut run) = (Vec::new(), None);
        loop {
            let call = Call { run, ..self.call(&[&["management"], path].concat(), &[], entries.len(), 1000) };
            let fetched = self
                .remote
                .fetch(call, job, |body: Vec<u8>| parse(body).map(|feed| (feed.entries, feed.total)))
                .await?;
            let (page, total): (Vec<Entry>, Option<usize>) = fetched.value;
            let (total, stalled) = (total.unwrap_or(0), page.is_empty());
            run = run.or(Some(fetched.at));
            entries.extend(page);
            if entries.len() >= total {
                return Ok(entries);
            }
            if stalled || total > MOST_ENTRIES {
                let cause = format!("the listing promised {total} entries, but ended after {}", entries.len());
                return Err(Error::unavailable(cause).advise("Run it again with --refresh."));
            }
        }
    }

    /// The profile that a node stands for: itself, or a property's first.
    async fn profile(&self, node: &Node, job: &Job) -> Result<Node> {
        if node.detail("table_id").is_some() {
            return Ok(node.clone());
        }
        let profiles = self.list(&node.ancestor(Level::Property.depth()), Level::Profile, job).await?.nodes;
        let profile = profiles.into_iter().find(|profile| profile.is_within(node));
        profile
            .ok_or_else(|| Error::input(format!("{} has no profile", node.name())).advise("Choose another property."))
    }

    /// A segment's id as it is; a name or a definition in the server's words.
    async fn segment(&self, given: &str, job: &Job) -> Result<String> {
        if given.starts_with("gaid::") || given.contains("::condition::") || given.contains("::sequence::") {
            return Ok(given.to_owned());
        }
        let known = if given.starts_with("dynamic::") { Vec::new() } else { self.segments(job).await? };
        match Segment::choose(given, &known)? {
            segment if segment.id.is_empty() => {
                Ok(format!("dynamic::{}", spell(&Filter::bind_definition("segment", &segment.definition, &CATALOG)?)?))
            }
            segment => Ok(segment.id),
        }
    }
}

/// The filter in the classic grammar, which is the only one that v2.4 has.
fn spell(filter: &Filter<Arc<Field>>) -> Result<String> {
    for term in filter.terms() {
        let id = &term.field.id;
        let is_sent_as_regex = term.operator.is_regex() || term.operator.symbol().is_none();
        let regex = if term.operator.is_regex() { term.value.clone() } else { term.pattern().unwrap_or_default() };
        if is_sent_as_regex && regex.chars().count() > LONGEST_REGEX {
            return Err(Error::input(format!("the regex on {id} is longer than v2.4's {LONGEST_REGEX} characters"))
                .advise("Split it into several terms, joined by commas."));
        }
        if term.operator.is_ordering() && !term.field.is_metric() {
            return Err(
                Error::input(format!("v2.4 cannot order the dimension `{id}`")).advise("List its values with `in`.")
            );
        }
    }
    filter.try_map(|field| Ok(format!("ga:{}", field.id)))?.to_classic().ok_or_else(|| {
        Error::input("v2.4 has no brackets, and without them this filter would have over 1,000 terms")
            .advise("Put fewer `and`s within an `or`, or give each side of the `or` as a --split.")
    })
}

#[async_trait]
impl Source for Gdata {
    fn abilities(&self) -> Abilities {
        let earliest = NaiveDate::from_ymd_opt(2005, 1, 1).unwrap_or_default();
        Abilities {
            timeline: Timeline::Arriving,
            earliest,
            most_dimensions: 7,
            most_metrics: 10,
            narrows: true,
            knows_custom_fields: false,
            badge: Some("v2.4"),
            ..Abilities::new(NAME)
        }
    }

    fn authorizer(&self) -> Option<&Authorizer> {
        Some(&self.remote.auth)
    }

    async fn list(&self, under: &Node, level: Level, job: &Job) -> Result<Listing> {
        let feeds = Level::ALL.iter().zip(["accounts", "webproperties", "profiles", "goals"]).take(level.depth());
        let mut path: Vec<&str> =
            feeds.flat_map(|(&level, feed)| [feed, under.id_at(level).unwrap_or("~all")]).collect();
        path.pop();
        let entries = self.entries(&path, job).await?;
        // An entry has its ancestors' ids at most. Their names take one more listing, not one for each parent.
        let named = if level == Level::Goal { Level::Profile } else { Level::Account };
        let ancestors = match level > named && under.level() < Some(named) {
            true => self.list(under, named, job).await?.nodes,
            false => Vec::new(),
        };
        let by_id: std::collections::HashMap<&str, &Node> = ancestors.iter().map(|node| (node.id(), node)).collect();
        let node =
            |entry: &Entry| entry.node(entry.id(named).and_then(|id| by_id.get(id).copied()).unwrap_or(under), level);
        Ok(entries.iter().map(node).collect::<Vec<_>>().into())
    }

    async fn target(&self, node: &Node, job: &Job) -> Result<Target> {
        Target::described_by(self.profile(node, job).await?)
    }

    async fn catalog(&self, _: &Node, _: &Job) -> Result<Catalog> {
        Ok(CATALOG.clone())
    }

    async fn run(&self, target: &Target, request: &Request, job: &Job) -> Result<Table> {
        if request.metrics.is_empty() {
            return Err(Error::input("a v2.4 query needs a metric").advise("Add one, such as -m sessions."));
        }
        let list =
            |fields: &[Arc<Field>]| fields.iter().map(|field| format!("ga:{}", field.id)).collect::<Vec<_>>().join(",");
        let order = request
            .stable_order()
            .into_iter()
            .map(|sort| format!("{}ga:{}", if sort.descending { "-" } else { "" }, sort.field.id));
        let segment = match &request.segment {
            Some(given) => self.segment(given, job).await?,
            None => String::new(),
        };
        let node = &target.node;
        let query = [
            ("ids", node.detail("table_id").map_or_else(|| format!("ga:{}", node.id()), str::to_owned)),
            ("start-date", request.range.start.to_string()),
            ("end-date", request.range.end.to_string()),
            ("dimensions", list(&request.dimensions)),
            ("metrics", list(&request.metrics)),
            ("filters", spell(&request.with_times_listed()?.filter.and(request.having.clone()))?),
            ("segment", segment),
            ("sort", order.collect::<Vec<_>>().join(",")),
        ];
        let query: Vec<_> =
            query.iter().filter(|(_, value)| !value.is_empty()).map(|(key, value)| (*key, value.as_str())).collect();
        let (provisional, life) = served::provisional(request.range, target, self.clock);
        let property = node.id_at(Level::Property).map(str::to_owned);
        let call =
            |offset, limit| Call { life, property: property.clone(), ..self.call(&["data"], &query, offset, limit) };
        let reply = self
            .remote
            .report(PAGE_SIZE, request.limit, job, call, |body: Vec<u8>| Ok(parse(body)?.into_page()))
            .await?;
        let mut table = served::conform(reply, request)?;
        table.note_all(provisional);
        Ok(table)
    }

    async fn segments(&self, job: &Job) -> Result<Vec<Segment>> {
        Ok(self.entries(&["segments"], job).await?.into_iter().filter_map(|entry| entry.segment).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        remote::Cache,
        system::{home::Home, net::Http},
    };

    #[test]
    fn googles_own_endpoint_is_explained_and_not_asked() {
        let folder = tempfile::tempdir().unwrap();
        let (home, http) =
            (Home::under(folder.path().into()), Arc::new(Http::new(Default::default(), Default::default())));
        let remote = Remote::new(
            http.clone(),
            Authorizer::discover(&home, http, Some("nobody"), crate::auth::Scope::Analytics),
            Cache::new(&home),
            DIALECT,
        );
        assert!(Gdata::new(remote, Clock::default()).err().unwrap().cause.contains("2024-07-01"));
    }
}
