//! What the pickers and the filter editor ask while a query is being built.

use std::sync::Arc;

use super::{plan::Plan, rows::Rows};
use crate::{
    analysis,
    engine::{door::Engine, fetch::Asker, subject::Subject},
    error::Result,
    model::{Catalog, Condition, Field, Query, Rollup, Sort, Supply, Table},
    system::job::Job,
};

const MOST_VALUES: usize = 1000;

impl Engine {
    /// The ids of the fields that the source would refuse beside those in `query`.
    pub async fn incompatible(&self, subject: &Subject, query: &Query, job: &Job) -> Result<Vec<String>> {
        let mut request = Plan::new(Asker::new(self, subject, job), query).await?.request;
        request.metrics.retain(|metric| metric.supply != Supply::Ledger);
        self.source.incompatible(&subject.target, &request, job).await
    }

    /// The commonest values of a dimension, beside their sizes, in the query's range and under its other conditions.
    pub async fn values(&self, subject: &Subject, query: &Query, dimension: &str, job: &Job) -> Result<Table> {
        let catalog = &subject.catalog;
        let is_on_others = |condition: &Condition| {
            let is_other = |field: &Arc<Field>| !field.is_metric() && Some(field) != catalog.find(dimension);
            condition.leaves().all(|term| catalog.find(&term.field).is_some_and(is_other))
        };
        let query = Query {
            metrics: Vec::from_iter(size_of(dimension, query, catalog)),
            dimensions: vec![dimension.to_owned()],
            filter: query.filter.only(is_on_others),
            range: query.range,
            limit: Some(MOST_VALUES),
            no_backfill: true,
            fixed_grain: true,
            ..Query::default()
        };
        let asker = Asker::new(self, subject, job);
        let mut table = Rows::new(asker, &Plan::new(asker, &query).await?, None).await?.table;
        let by_calendar = table.dimensions[0].is_calendar_part().then_some(Sort { field: 0, descending: false });
        analysis::order(&mut table, by_calendar.as_slice());
        table.cut(MOST_VALUES);
        Ok(table)
    }
}

/// The metric that says how large a value is: the query's own if that counts something. GA4 refuses sessions beside
/// the fields of an item.
fn size_of(dimension: &str, query: &Query, catalog: &Catalog) -> Option<String> {
    let of_items = dimension.starts_with("item").then_some("itemsViewed");
    let names = of_items.into_iter().chain(query.metrics.iter().map(String::as_str)).chain(["sessions"]);
    let counts =
        |field: &&Arc<Field>| field.supply == Supply::Direct && field.rollup().is_some_and(|own| own != Rollup::Rate);
    names.filter_map(|name| catalog.find(name)).find(counts).map(|field| field.id.clone())
}
