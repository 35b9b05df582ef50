//! The calls that only look at what there is. None is paid for.

use chrono::TimeDelta;
use serde::{Deserialize, de::DeserializeOwned};
use url::Url;

use super::{
    export::Listed,
    names::{DatasetName, ProjectId},
    schema::{Described, Schema},
};
use crate::{
    error::Result,
    remote::{Call, Remote},
    source::served::{MOST_PAGES, checked_json, endless_listing, parse_json},
    system::job::Job,
};

const PAGE_SIZE: &str = "1000";
/// A new day's table shows up no later than this.
const LIFE_OF_TABLES: TimeDelta = TimeDelta::minutes(10);

pub fn url(remote: &Remote, path: &[&str], query: &[(&str, &str)]) -> Url {
    let query = [query, &[("prettyPrint", "false")]].concat();
    remote.http.endpoint.url("bigquery.googleapis.com", &[&["bigquery", "v2", "projects"], path].concat(), &query)
}

pub fn dataset_url(remote: &Remote, dataset: &DatasetName, rest: &[&str], query: &[(&str, &str)]) -> Url {
    url(remote, &[&[dataset.project.as_str(), "datasets", dataset.id()], rest].concat(), query)
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Page<T> {
    #[serde(default = "Vec::new", alias = "projects", alias = "datasets", alias = "tables")]
    items: Vec<T>,
    #[serde(default)]
    next_page_token: String,
}

pub struct Listing<T> {
    pub items: Vec<T>,
    pub is_cached: bool,
}

/// `call` makes the request for one page, from its query.
async fn list<T: DeserializeOwned>(
    remote: &Remote,
    call: impl Fn(&[(&str, &str)]) -> Call,
    job: &Job,
) -> Result<Listing<T>> {
    let mut listing = Listing { items: Vec::new(), is_cached: false };
    let (mut token, mut run) = (String::new(), None);
    for _ in 0..MOST_PAGES {
        let query = [("maxResults", PAGE_SIZE), ("pageToken", &token)];
        let call = Call { run, ..call(&query[..if token.is_empty() { 1 } else { 2 }]) };
        let fetched = remote.fetch(call, job, checked_json).await?;
        let page: Page<T> = parse_json(fetched.value.as_bytes()).map_err(Remote::unreadable)?;
        listing.items.extend(page.items);
        listing.is_cached |= fetched.cached;
        if page.next_page_token.is_empty() {
            return Ok(listing);
        }
        token = page.next_page_token;
        run = run.or(Some(fetched.at));
    }
    Err(endless_listing())
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Project {
    pub id: String,
    pub numeric_id: String,
    pub friendly_name: String,
}

/// Only those in which the user has a role.
pub async fn projects(remote: &Remote, job: &Job) -> Result<Vec<Project>> {
    Ok(list(remote, |query| Call::get(url(remote, &[], query)), job).await?.items)
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Reference {
    pub dataset_id: String,
    table_id: String,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Dataset {
    pub dataset_reference: Reference,
    pub location: String,
}

pub async fn datasets(remote: &Remote, project: &ProjectId, job: &Job) -> Result<Vec<Dataset>> {
    Ok(list(remote, |query| Call::get(url(remote, &[project.as_str(), "datasets"], query)), job).await?.items)
}

pub async fn tables(remote: &Remote, dataset: &DatasetName, job: &Job) -> Result<Listing<Listed>> {
    #[derive(Default, Deserialize)]
    #[serde(default, rename_all = "camelCase")]
    struct Table {
        table_reference: Reference,
        creation_time: String,
    }
    let call = |query: &[(&str, &str)]| Call {
        life: LIFE_OF_TABLES,
        ..Call::get(dataset_url(remote, dataset, &["tables"], query))
    };
    let Listing { items, is_cached } = list::<Table>(remote, call, job).await?;
    let listed = |table: Table| Listed {
        name: table.table_reference.table_id,
        created: table.creation_time.parse().unwrap_or(0),
    };
    Ok(Listing { items: items.into_iter().map(listed).collect(), is_cached })
}

pub async fn schema(remote: &Remote, dataset: &DatasetName, table: &str, job: &Job) -> Result<Schema> {
    #[derive(Deserialize)]
    struct Table {
        schema: Described,
    }
    let call = Call::get(dataset_url(remote, dataset, &["tables", table], &[]));
    Ok(remote.fetch(call, job, |body: Vec<u8>| Ok(Schema::new(&parse_json::<Table>(&body)?.schema))).await?.value)
}
