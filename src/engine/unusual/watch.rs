//! Which targets had unusual days of late, and why.

use futures_util::future::{join_all, try_join_all};

use super::{
    alert::{Alert, alerts_of},
    past::{Past, unjudged},
    roll::Watch,
};
use crate::{
    analysis::unusual::History,
    engine::{door::Engine, each::Reply, fetch::Asker, query, targets::Selection, why},
    error::{Error, Kind, Result},
    model::{Catalog, DateRange, Field, Grain, Node, Notice, Period, Query, RangeSpec, Table},
    source::Timeline,
    system::{job::Job, text},
};

const USUAL_RANGE: RangeSpec = RangeSpec::Last(7, Period::Day);
/// Half of what a request takes, since a ratio brings its base along.
const METRICS_AT_ONCE: usize = 5;
/// Each explanation costs about ten reports.
const MOST_EXPLAINED: usize = 8;

/// One target's share of a [`Watch`].
struct Watched {
    alerts: Vec<Alert>,
    range: DateRange,
    notices: Vec<Notice>,
}

impl Engine {
    /// Takes from `query` its metrics, its formulas, its filter and its range. `glimpse` gets what there is so far
    /// whenever another target has an unusual day.
    pub async fn watch(
        &self,
        selection: &Selection,
        query: &Query,
        job: &Job,
        glimpse: impl Fn(Watch),
    ) -> Result<Watch> {
        let ask = |node: Node| async move { self.watch_one(&node, query, job).await };
        let mut shown = 0;
        let so_far = |replies: &[Reply<Watched>]| {
            let alerted = replies.iter().filter(|reply| !reply.value.alerts.is_empty()).count();
            if alerted > shown
                && let Some(watch) = gathered(replies)
            {
                shown = alerted;
                glimpse(watch);
            }
        };
        let all = self.ask_each(selection, job, ask, so_far).await?;
        let mut watch = gathered(&all.replies).ok_or_else(|| Error::other("no target replied"))?;
        watch.notices.extend(all.failures);
        Ok(watch)
    }

    async fn watch_one(&self, node: &Node, asked: &Query, job: &Job) -> Result<Watched> {
        let subject = self.subject(node, job).await?;
        let asker = Asker::new(self, &subject, job);
        if !matches!(asker.timeline(), Timeline::Arriving | Timeline::Stored) {
            return Err(Error::input("only a source that gains data day by day can be watched"));
        }
        let range = self.range(asker.subject, asked.range.or(Some(USUAL_RANGE)))?;
        let queries = daily_queries(asked, &asker.subject.catalog, self.abilities().most_metrics);
        let histories = try_join_all(queries.iter().map(|query| history(asker, query, range))).await?;

        let (mut alerts, mut remarks) = (Vec::new(), Table::default());
        let mut has_bands = false;
        for (query, history) in queries.iter().zip(histories) {
            let Some(history) = history else { continue };
            let names = query.metrics.iter().chain(query.calc.iter().map(|calc| &calc.name));
            for found in names.filter_map(|name| alerts_of(node, query, &history, name, range)) {
                has_bands = true;
                alerts.extend(found);
            }
            remarks.note_all(history.table.notices.into_iter().filter(bears_on_marks));
        }
        alerts.sort_by(|a, b| b.severity.total_cmp(&a.severity));
        remarks.note_all(explain(asker, &mut alerts).await);
        remarks.note_all((!has_bands).then(unjudged));
        Ok(Watched { alerts, range, notices: remarks.notices })
    }
}

fn bears_on_marks(notice: &Notice) -> bool {
    use Notice::{Billed, Cached, Demo, Provisional, Sampled, Thresholded};
    matches!(notice, Demo | Sampled(_) | Thresholded | Cached { .. } | Billed(_) | Provisional(_))
}

/// Sessions, revenue and each key event or goal.
fn usual_metrics(catalog: &Catalog) -> Vec<String> {
    let is_goal = |id: &str| id.strip_prefix("goal").and_then(|rest| rest.strip_suffix("Completions")).is_some();
    // A key event among the goals is one of them by another name.
    let is_key_event = |field: &Field| field.id.starts_with("keyEvents:") && field.category != "Goal";
    let goals = catalog.fields.iter().filter(|field| is_key_event(field) || is_goal(&field.id));
    let chief = ["sessions", "revenue"].into_iter().filter_map(|name| catalog.find(name));
    chief.chain(goals).map(|field| field.id.clone()).collect()
}

fn daily_queries(asked: &Query, catalog: &Catalog, most_metrics: usize) -> Vec<Query> {
    let daily = Query {
        dimensions: vec![Grain::Day.dimension().to_owned()],
        filter: asked.filter.clone(),
        segment: asked.segment.clone(),
        fixed_grain: true,
        ..Query::default()
    };
    let is_formula = |name: &String| asked.calc.iter().any(|calc| text::same_name(&calc.name, name));
    let (metrics, at_once) = match asked.metrics.is_empty() && asked.calc.is_empty() {
        true => (usual_metrics(catalog), most_metrics),
        false => (asked.metrics.iter().filter(|name| !is_formula(name)).cloned().collect(), METRICS_AT_ONCE),
    };
    let plain = metrics.chunks(at_once).map(|metrics| Query { metrics: metrics.to_vec(), ..daily.clone() });
    let formulas = (!asked.calc.is_empty()).then(|| Query { calc: asked.calc.clone(), ..daily.clone() });
    plain.chain(formulas).collect()
}

async fn history(asker: Asker<'_>, query: &Query, range: DateRange) -> Result<Option<History>> {
    let Past { query, bases } = Past::new(asker.engine, asker.subject, query, range, Grain::Day)?;
    Ok(History::new(query::rows_of(asker, &query).await?, bases))
}

/// Finds the causes of the worst runs, each once. Where nothing came at all, no segment stands out.
async fn explain(asker: Asker<'_>, alerts: &mut [Alert]) -> Vec<Notice> {
    let mut queries: Vec<Query> = Vec::new();
    for alert in alerts.iter().filter(|alert| alert.value != 0.0) {
        if !queries.contains(&alert.query) {
            queries.push(alert.query.clone());
        }
    }
    let mut notices = Vec::new();
    if queries.len() > MOST_EXPLAINED {
        queries.truncate(MOST_EXPLAINED);
        notices.push(Notice::remark(format!("Only the {MOST_EXPLAINED} worst changes were explained")));
    }
    let quiet = asker.job.quiet();
    let causes = join_all(queries.iter().map(|query| why::first_cause(Asker { job: &quiet, ..asker }, query))).await;
    for (query, cause) in queries.iter().zip(causes) {
        match cause {
            Ok(cause) => {
                alerts.iter_mut().filter(|alert| alert.query == *query).for_each(|alert| alert.cause = cause.clone())
            }
            Err(error) if error.kind == Kind::Input => {
                notices.push(Notice::Aside(format!("No cause is given: {error}")))
            }
            Err(error) => notices.push(Notice::Lacking(format!("A cause could not be looked for: {error}"))),
        }
    }
    notices
}

/// `None` if there are no replies.
fn gathered(replies: &[Reply<Watched>]) -> Option<Watch> {
    let worst = |reply: &Reply<Watched>| reply.value.alerts.first().map_or(0.0, |alert| alert.severity);
    let mut worst_first: Vec<&Reply<Watched>> = replies.iter().collect();
    worst_first.sort_by(|a, b| worst(b).total_cmp(&worst(a)));

    let mut remarks = Table::default();
    let mut too_new = Vec::new();
    for Reply { node, value } in replies {
        for notice in value.notices.iter().cloned() {
            match notice {
                _ if replies.len() == 1 => remarks.note(notice),
                _ if notice == unjudged() => too_new.push(node.name().to_owned()),
                Notice::Demo | Notice::Cached { .. } | Notice::Billed(_) | Notice::Provisional(_) => {
                    remarks.note(notice)
                }
                _ => remarks.note(notice.about(node.name())),
            }
        }
    }
    remarks.note_all((!too_new.is_empty()).then(|| unjudged().about(text::some_of(&too_new, 3))));
    Some(Watch {
        alerts: worst_first.iter().flat_map(|reply| reply.value.alerts.clone()).collect(),
        targets: replies.iter().map(|reply| reply.node.clone()).collect(),
        range: replies.iter().map(|reply| reply.value.range).reduce(DateRange::hull)?,
        notices: remarks.notices,
    })
}

#[cfg(test)]
mod tests {
    use super::daily_queries;
    use crate::engine::testing::{catalog, query};

    #[test]
    fn a_formula_may_be_listed_among_the_metrics_in_any_letter_case() {
        let queries = daily_queries(&query("metrics = ['DEPTH']; calc = ['depth=views/users']"), &catalog(), 10);
        assert_eq!(queries.len(), 1);
        assert!(queries[0].metrics.is_empty());
    }
}
