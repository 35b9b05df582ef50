//! The figures of whole series, and of all series together, where adding up rows would give wrong ones.
//!
//! The user did not ask for these requests, so one that fails costs its figures and nothing else.

use futures_util::future::join;

use super::{comparing::Comparing, plan::Plan, rows::Rows};
use crate::{
    analysis::Derived,
    engine::{answer::Detail, fetch::Asker},
    error::Result,
    model::{Notice, Rollup, Table},
};

/// The same query with fewer dimensions. `T` is a reply, or what is kept of it.
#[derive(Clone, Debug)]
pub struct Companions<T = Table> {
    /// Each series over the whole range.
    pub by_series: Option<T>,
    /// Each period over all series.
    pub by_period: Option<T>,
}

impl<T> Default for Companions<T> {
    fn default() -> Self {
        Self { by_series: None, by_period: None }
    }
}

fn adds_up(column: &Derived) -> bool {
    column.plain().is_some() && column.field.rollup() == Some(Rollup::Sum)
}

/// The plans of the companions that are needed.
fn needed(plan: &Plan, detail: Detail) -> Companions<Plan> {
    let query = &plan.query;
    let fields = &plan.request.dimensions;
    let periods = fields.iter().enumerate().filter_map(|(n, field)| Some((field.grain()?, n)));
    let Some((grain, axis)) = periods.min() else { return Companions::default() };
    let series: Vec<usize> = (0..fields.len()).filter(|&n| !fields[n].follows(grain)).collect();
    if series.is_empty() {
        return Companions::default();
    }
    let shown = &plan.columns[..plan.shown];
    let rows_suffice = query.compare.is_none() && query.early_limit().is_none() && shown.iter().all(adds_up);
    // With rows hidden, figures for whole series would not be those of the rows on screen.
    let lacks_figures = !rows_suffice && !plan.filters_metrics();
    let for_summary = query.summary && lacks_figures;
    let for_trends = detail == Detail::Trends && query.pivot.is_none() && !query.summary && lacks_figures;
    let for_top = query.top.is_some() && !shown.first().is_none_or(adds_up);
    Companions {
        by_series: (for_trends || for_summary || for_top).then(|| plan.regrouped(&series)),
        by_period: for_trends.then(|| plan.regrouped(&[axis])),
    }
}

impl Companions<Result<Rows>> {
    pub async fn fetch(asker: Asker<'_>, plan: &Plan, comparing: Option<&Comparing>, detail: Detail) -> Self {
        let fetch = async |plan: Option<Plan>| Some(Rows::new(asker, &plan?, comparing).await);
        let needed = needed(plan, detail);
        let (by_series, by_period) = join(fetch(needed.by_series), fetch(needed.by_period)).await;
        Self { by_series, by_period }
    }

    /// Those that can stand beside `main`, which gains the notices that bear on them.
    pub fn beside(self, main: &mut Rows, plan: &Plan) -> Companions {
        let mut accept = |reply: Result<Rows>| {
            let rows = match reply {
                Ok(rows) => rows,
                Err(error) => {
                    main.table.note(Notice::Lacking(format!("Some figures for whole series are left out: {error}")));
                    return None;
                }
            };
            // Sampled figures must not stand beside rows that were fetched so as to avoid them.
            if (plan.query.unsampled && rows.table.is_sampled()) || rows.today != main.today {
                return None;
            }
            let bears_on_figures = |notice: &&Notice| notice.is_provenance() || matches!(notice, Notice::Sampled(_));
            main.table.note_all(rows.table.notices.iter().filter(bears_on_figures).cloned());
            Some(rows.table)
        };
        Companions { by_series: self.by_series.and_then(&mut accept), by_period: self.by_period.and_then(&mut accept) }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::engine::testing::{Site, Visit, query};

    fn site() -> Site {
        Site::of([Visit::at("2025120108", "Oslo"), Visit::at("2025120208", "Oslo")])
    }

    #[test]
    fn they_are_asked_for_only_when_rows_do_not_add_up() {
        for (metric, detail, requests) in
            [("views", Detail::Trends, 1), ("users", Detail::Rows, 1), ("users", Detail::Trends, 3)]
        {
            let site = Arc::new(site());
            site.answer(&query(&format!("metrics = ['{metric}']; dimensions = ['date', 'city']")), detail).unwrap();
            assert_eq!(site.requests.lock().unwrap().len(), requests);
        }
    }

    #[test]
    fn one_that_is_refused_costs_only_its_figures() {
        let site = Arc::new(Site { refuses: |request| request.dimensions.len() < 2, ..site() });
        let asked = query("metrics = ['users']; dimensions = ['date', 'city']; range = '2025-12'");
        let answer = site.answer(&asked, Detail::Trends).unwrap();
        assert_eq!(answer.table.rows(), 31);
        assert!(answer.trends.unwrap().summary.metrics[0].values[0].is_nan());
        assert!(answer.table.notices.iter().any(|notice| matches!(notice, Notice::Lacking(_))));
    }
}
