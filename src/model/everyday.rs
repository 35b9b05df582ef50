//! What analysts mean and use most, from `assets/everyday-fields.tsv` and `assets/web-metrics.tsv`.

use std::{collections::HashMap, sync::LazyLock};

use super::field::Field;
use crate::system::text::{self, same_name};

/// A field in everyday use.
struct Entry {
    is_metric: bool,
    /// Its id on GA4, and then on other sources.
    ids: Vec<&'static str>,
    plain_name: Option<&'static str>,
}

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let entry = |[kind, ids, plain]: [&'static str; 3]| Entry {
        is_metric: kind == "metric",
        ids: ids.split(' ').collect(),
        plain_name: Some(plain).filter(|plain| !plain.is_empty()),
    };
    text::asset_rows(include_str!("../../assets/everyday-fields.tsv")).map(entry).collect()
});

/// For each id, its place in [`ENTRIES`].
static PLACES: LazyLock<HashMap<&str, usize>> = LazyLock::new(|| {
    ENTRIES.iter().enumerate().flat_map(|(place, entry)| entry.ids.iter().map(move |&id| (id, place))).collect()
});

/// Where a field stands among the everyday ones, the commonest first. One whose name misleads is none of them.
pub(super) fn place(field: &Field) -> Option<usize> {
    PLACES.get(field.id.as_str()).copied().filter(|_| field.caution.is_none())
}

/// Whether a field is in everyday use. One key event's is, if that of all key events is.
pub fn includes(field: &Field) -> bool {
    place(field).is_some() || field.id.split_once(':').is_some_and(|(stem, _)| PLACES.contains_key(stem))
}

pub(super) fn plain_name(field: &Field) -> Option<&'static str> {
    ENTRIES[place(field)?].plain_name
}

/// The ids that a plain name such as `channel` stands for. None if it is no plain name.
pub(super) fn meant_by(name: &str) -> &'static [&'static str] {
    let entry = ENTRIES.iter().find(|entry| entry.plain_name.is_some_and(|plain| same_name(plain, name)));
    entry.map_or(&[], |entry| &entry.ids)
}

fn names(of_metrics: bool) -> impl Iterator<Item = &'static str> {
    let entries = ENTRIES.iter().filter(move |entry| entry.is_metric == of_metrics);
    entries.flat_map(|entry| entry.plain_name.into_iter().chain(entry.ids.first().copied()))
}

/// The plain names and GA4 ids of the everyday metrics, for where there is no catalog to ask.
pub fn metric_names() -> impl Iterator<Item = &'static str> {
    names(true)
}

/// Like [`metric_names`].
pub fn dimension_names() -> impl Iterator<Item = &'static str> {
    names(false)
}

/// The web interface's own metrics, each a formula over the API's.
pub(super) fn web_metrics() -> impl Iterator<Item = Field> {
    let rows = text::asset_rows(include_str!("../../assets/web-metrics.tsv"));
    rows.map(|[id, label, kind, category, formula, description]| Field {
        formula: formula.parse().ok(),
        ..Field::from_asset([id, label, kind, category, "", &format!("{description}: {formula}.")])
    })
}
