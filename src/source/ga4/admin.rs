//! The hierarchy, from the Admin API.

use chrono::DateTime;
use chrono_tz::Tz;
use futures_util::{StreamExt, stream};
use serde_json::Value;

use crate::{
    error::Result,
    model::{Facts, Level, Node, Overlap},
    remote::{Call, Remote},
    source::{
        Listing, PROPERTIES_AT_ONCE, below,
        served::{MOST_PAGES, checked_json, endless_listing, parse_json},
    },
    system::job::{Freshness, Job},
};

async fn get(remote: &Remote, path: &[&str], query: &[(&str, &str)], job: &Job) -> Result<Value> {
    get_in("v1beta", remote, path, query, job).await
}

pub async fn get_in(version: &str, remote: &Remote, path: &[&str], query: &[(&str, &str)], job: &Job) -> Result<Value> {
    let url = remote.http.endpoint.url("analyticsadmin.googleapis.com", &[&[version], path].concat(), query);
    parse_json(remote.fetch(Call::get(url), job, checked_json).await?.value.as_bytes())
}

/// Every item of a listing, whose key is the last part of its path. A short page is not the end.
async fn items(remote: &Remote, path: &[&str], filter: Option<&str>, job: &Job) -> Result<Vec<Value>> {
    let (mut items, mut token) = (Vec::new(), None::<String>);
    for _ in 0..MOST_PAGES {
        let query = [Some(("pageSize", "200")), Some("filter").zip(filter), Some("pageToken").zip(token.as_deref())];
        let page = get(remote, path, &query.into_iter().flatten().collect::<Vec<_>>(), job).await?;
        items.extend(path.last().and_then(|key| page[key].as_array()).into_iter().flatten().cloned());
        match page["nextPageToken"].as_str() {
            None | Some("") => return Ok(items),
            Some(next) => token = Some(next.to_owned()),
        }
    }
    Err(endless_listing())
}

fn text<'a>(item: &'a Value, pointer: &str) -> &'a str {
    item.pointer(pointer).and_then(Value::as_str).unwrap_or("")
}

/// The child of `parent` whose resource name and display name are at these places in `item`.
fn child(parent: &Node, item: &Value, resource: &str, name: &str) -> Node {
    parent.child(text(item, resource).rsplit('/').next().unwrap_or(""), text(item, name))
}

/// `WEB_DATA_STREAM` as `web`.
fn in_words(constant: &str) -> String {
    constant.trim_start_matches("PROPERTY_TYPE_").trim_end_matches("_DATA_STREAM").replace('_', " ").to_lowercase()
}

fn add_settings(node: Node, property: &Value) -> Node {
    let zone = text(property, "/timeZone");
    let overlap = match text(property, "/propertyType") {
        "PROPERTY_TYPE_ROLLUP" => Some(Overlap::RollUp),
        _ => text(property, "/parent").strip_prefix("properties/").map(|parent| Overlap::PartOf(parent.to_owned())),
    };
    let created = DateTime::parse_from_rfc3339(text(property, "/createTime")).ok();
    let created = created.map(|at| at.with_timezone(&zone.parse().unwrap_or(Tz::UTC)).date_naive());
    Node { facts: Facts { created, overlap, ..Facts::default() }, ..node }
        .with("time_zone", zone)
        .with("currency", text(property, "/currencyCode"))
}

/// An account's properties. A subproperty's parent is a property, so only `ancestor:` finds them all.
async fn properties_of(remote: &Remote, account: &Node, job: &Job) -> Result<Vec<Value>> {
    let by = async |relation| {
        items(remote, &["properties"], Some(&format!("{relation}:accounts/{}", account.id())), job).await
    };
    match by("ancestor").await {
        // Version 0.1.0 cached them by parent.
        Err(_) if job.freshness == Freshness::Offline => by("parent").await,
        properties => properties,
    }
}

/// `node` with its property's time zone and currency among its details.
pub async fn with_settings(remote: &Remote, node: &Node, job: &Job) -> Result<Node> {
    if node.detail("time_zone").is_some() {
        return Ok(node.clone());
    }
    let property = get(remote, &["properties", node.id_at(Level::Property).unwrap_or("")], &[], job).await?;
    Ok(add_settings(node.clone(), &property))
}

pub async fn list(remote: &Remote, under: &Node, level: Level, job: &Job) -> Result<Listing> {
    if (under.level(), level) == (Some(Level::Account), Level::Property) {
        let properties = properties_of(remote, under, job).await?;
        let node = |item: &Value| {
            add_settings(
                child(under, item, "/name", "/displayName").with("type", in_words(text(item, "/propertyType"))),
                item,
            )
        };
        return Ok(properties.iter().map(node).collect::<Vec<_>>().into());
    }
    if under.level() >= Some(Level::Property) {
        return Ok(below(
            within_property(remote, &under.ancestor(Level::Property.depth()), level, job).await?,
            under,
            level,
        ));
    }
    let summaries = summaries(remote, job).await?;
    if level <= Level::Property {
        return Ok(below(summaries, under, level));
    }
    let properties = below(summaries, under, Level::Property).nodes;
    let (total, mut listing, mut first_error) = (properties.len(), Listing::default(), None);
    let ask = |property: Node| async move { (within_property(remote, &property, level, job).await, property) };
    let mut replies = stream::iter(properties).map(ask).buffered(PROPERTIES_AT_ONCE).enumerate();
    while let Some((n, (reply, property))) = replies.next().await {
        job.step("Listing properties", n + 1, total);
        match reply {
            Ok(nodes) => listing.nodes.extend(nodes),
            Err(error) => {
                listing.notices.push(property.failed(&error));
                first_error.get_or_insert(error);
            }
        }
    }
    let have_all_failed = listing.notices.len() == total;
    match first_error {
        Some(error) if have_all_failed => Err(error),
        _ => Ok(listing),
    }
}

/// Every account and property. One listing holds them all.
async fn summaries(remote: &Remote, job: &Job) -> Result<Vec<Node>> {
    let mut nodes = Vec::new();
    for summary in items(remote, &["accountSummaries"], None, job).await? {
        let account = child(&Node::default(), &summary, "/account", "/displayName");
        let properties = summary["propertySummaries"].as_array().map_or(&[][..], Vec::as_slice);
        let property = |item| {
            child(&account, item, "/property", "/displayName").with("type", in_words(text(item, "/propertyType")))
        };
        nodes.extend(properties.iter().map(property));
        nodes.push(account.with("properties", properties.len()));
    }
    Ok(nodes)
}

pub async fn key_events(remote: &Remote, property: &str, job: &Job) -> Result<Vec<Value>> {
    items(remote, &["properties", property, "keyEvents"], None, job).await
}

/// A property's streams, or their goals. Key events belong to the property, so each stream has all of them.
async fn within_property(remote: &Remote, property: &Node, level: Level, job: &Job) -> Result<Vec<Node>> {
    let stream = |item: &Value| {
        child(property, item, "/name", "/displayName")
            .with("type", in_words(text(item, "/type")))
            .with("url", text(item, "/webStreamData/defaultUri"))
            .with("measurement_id", text(item, "/webStreamData/measurementId"))
            .with(
                "app",
                [text(item, "/androidAppStreamData/packageName"), text(item, "/iosAppStreamData/bundleId")].concat(),
            )
    };
    let streams: Vec<Node> =
        items(remote, &["properties", property.id(), "dataStreams"], None, job).await?.iter().map(stream).collect();
    if level == Level::Profile {
        return Ok(streams);
    }
    let events = key_events(remote, property.id(), job).await?;
    let goal = |stream: &Node, item: &Value| {
        child(stream, item, "/name", "/eventName")
            .with("counting", in_words(text(item, "/countingMethod")))
            .with("metric", format!("keyEvents:{}", text(item, "/eventName")))
    };
    Ok(streams.iter().flat_map(|stream| events.iter().map(|item| goal(stream, item))).collect())
}
