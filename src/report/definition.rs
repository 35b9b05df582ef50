//! What a report and a dashboard are, and how their files are laid out.

use serde::{Deserialize, Serialize};

use super::page::Page;
use crate::{
    error::{Error, Result},
    model::{Notice, Query, RangeSpec, journey::Journey},
};

/// Of report files, dashboard files and the list that orders them.
pub(super) const VERSION: u32 = 1;

fn current_version() -> u32 {
    VERSION
}

/// A way of looking at a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum View {
    Trends,
    Table,
    Chart,
    Heat,
    Funnel,
    Retention,
    Flow,
}

/// What a report does differently on one source.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Variant {
    /// Says how the result differs from what the title promises.
    notice: Option<String>,
    page_dimension: Option<String>,
    query: Option<Query>,
}

/// A query with a name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Report {
    #[serde(default = "current_version")]
    pub(super) version: u32,
    /// A saved report's name is that of its file.
    #[serde(default, skip_serializing)]
    pub name: String,
    #[serde(default)]
    pub title: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub description: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub category: String,
    pub view: Option<View>,
    /// Whether it is about one page, and so cannot run without one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub page: bool,
    /// What the page is matched against, if not `pagePath`.
    page_dimension: Option<String>,
    pub query: Query,
    ga4: Option<Variant>,
    gdata: Option<Variant>,
}

impl Report {
    pub fn new(name: &str, query: Query) -> Self {
        Self { version: VERSION, name: name.to_owned(), title: name.to_owned(), query, ..Self::default() }
    }

    /// The query for the source of this name and for one page, with `overrides` in force, and what to know about it there.
    pub fn query_for(&self, source: &str, page: Option<&str>, overrides: Query) -> Result<(Query, Option<Notice>)> {
        let variants = [("ga4", &self.ga4), ("gdata", &self.gdata)];
        let variant = variants.into_iter().find(|(key, _)| *key == source).and_then(|(_, variant)| variant.clone());
        let variant = variant.unwrap_or_default();
        let mut query = variant.query.unwrap_or_else(|| self.query.clone()).overridden_by(overrides);
        match page {
            Some(page) if let Some(Journey::Flow(flow)) = &mut query.journey => {
                flow.page = Page::parse(page).into_path()
            }
            // With only that page's events, nobody would take a further step.
            Some(_) if let Some(journey) = &query.journey => {
                let remark = format!("This is of the whole site, since {} is not about one page", journey.noun());
                return Ok((query, Some(Notice::Remark(remark))));
            }
            Some(page) => {
                let dimension = variant.page_dimension.as_ref().or(self.page_dimension.as_ref());
                Page::parse(page).narrow(&mut query.filter, dimension.map_or("pagePath", String::as_str));
            }
            None if self.page || (query.range == Some(RangeSpec::Published) && query.filter.is_empty()) => {
                return Err(Error::input(format!("`{}` is about one page", self.name))
                    .advise("Give it as --page /path, or as its address."));
            }
            None => {}
        }
        Ok((query, variant.notice.map(Notice::Remark)))
    }

    pub fn to_toml(&self) -> Result<String> {
        toml::to_string(self).map_err(Error::other)
    }
}

/// Reports that are shown together, on one target and one range.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dashboard {
    #[serde(default = "current_version")]
    pub(super) version: u32,
    #[serde(default, skip_serializing)]
    pub name: String,
    #[serde(default)]
    pub title: String,
    pub reports: Vec<String>,
}

impl Dashboard {
    pub fn new(name: &str, reports: Vec<String>) -> Self {
        Self { version: VERSION, name: name.to_owned(), title: name.to_owned(), reports }
    }
}
