//! What a query of a file means where it names no columns.

use super::{COLUMN, ROWS};
use crate::model::{Catalog, Notice, Query, Role, Rollup};

/// Whether `query` leaves out a dimension of the file, and so merges rows.
pub fn regroups(query: &Query, catalog: &Catalog) -> bool {
    let mut dimensions = catalog.fields.iter().filter(|field| field.category == COLUMN && !field.is_metric());
    !dimensions.all(|field| query.dimensions.iter().any(|name| catalog.find(name) == Some(field)))
}

/// With no columns named, a query means the whole table. With only dimensions, it means every metric that adds up.
pub fn complete(query: &mut Query, catalog: &Catalog) -> Option<Notice> {
    let (metrics, dimensions): (Vec<_>, Vec<_>) =
        catalog.fields.iter().filter(|field| field.category == COLUMN).partition(|field| field.is_metric());
    if !query.metrics.is_empty() || (!query.calc.is_empty() && !query.dimensions.is_empty()) {
        return None;
    }
    if query.dimensions.is_empty() {
        query.dimensions = dimensions.iter().map(|field| field.id.clone()).collect();
    }
    let regroups = regroups(query, catalog);
    let (rates, kept): (Vec<_>, Vec<_>) =
        metrics.into_iter().partition(|field| regroups && matches!(field.role, Role::Metric(_, Rollup::Rate)));
    let count = catalog.fields.iter().filter(|field| regroups && field.category == ROWS);
    query.metrics = kept.into_iter().chain(count).map(|field| field.id.clone()).collect();
    let rates: Vec<String> = rates.iter().map(|field| field.id.clone()).collect();
    (!rates.is_empty()).then(|| {
        Notice::remark(format!(
            "Left out, because rates do not add up: {}. --adds-up names a column that does",
            rates.join(", ")
        ))
    })
}
