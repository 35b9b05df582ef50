//! What the pickers and the filter editor ask while a query is being built.

use super::{plan::Plan, rows::Rows};
use crate::{
    analysis,
    engine::{door::Engine, fetch::Asker, subject::Subject},
    error::Result,
    model::{Query, Supply},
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

    /// The commonest values of a dimension in the query's range, for completing a filter.
    pub async fn values(&self, subject: &Subject, query: &Query, dimension: &str, job: &Job) -> Result<Vec<String>> {
        let size = subject.catalog.find("sessions").filter(|field| field.is_metric()).map(|field| field.id.clone());
        let query = Query {
            metrics: Vec::from_iter(size),
            dimensions: vec![dimension.to_owned()],
            range: query.range,
            limit: Some(MOST_VALUES),
            no_backfill: true,
            fixed_grain: true,
            ..Query::default()
        };
        let asker = Asker::new(self, subject, job);
        let mut table = Rows::new(asker, &Plan::new(asker, &query).await?, None).await?.table;
        analysis::order(&mut table, &[]);
        Ok((0..table.rows().min(MOST_VALUES)).map(|row| table.dimensions[0].get(row).to_owned()).collect())
    }
}
