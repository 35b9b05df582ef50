//! The steps from a query to its answer, in order.

use std::time::{Duration, Instant};

use futures_util::future::{try_join, try_join_all};

use super::{
    companions::Companions,
    comparing::Comparing,
    hints::near_misses,
    merge::{Targets, merge},
    plan::Plan,
    remarks::remarks,
    rows::Rows,
    shape::Part,
    split,
    top::keep_top,
};
use crate::{
    analysis::{self, Proof},
    engine::{
        answer::{Answer, Detail},
        door::Engine,
        each::Reply,
        fetch::Asker,
        targets::{Selection, nothing_in},
    },
    error::{Error, Result},
    model::{Node, Overlap, Query, Table},
    system::job::Job,
};

/// How often a `~all` query shows what it has so far.
const GLIMPSE_EVERY: Duration = Duration::from_millis(250);

/// Whether a target is asked by itself. A hint for each of hundreds would cost more than it is worth.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Company {
    Alone,
    AmongOthers,
}

impl Engine {
    /// The answer, without what was to be expected of it.
    pub(in crate::engine) async fn unjudged(
        &self,
        selection: &Selection,
        query: &Query,
        detail: Detail,
        job: &Job,
        glimpse: Option<&(dyn Fn(Answer) + Sync)>,
    ) -> Result<Answer> {
        if selection.all == 0 {
            return self.part(selection.node.clone(), query, detail, Company::Alone, job).await?.shape(detail);
        }
        let mut next_glimpse = Instant::now() + GLIMPSE_EVERY;
        let so_far = |parts: &[Reply<Part>]| {
            let started = Instant::now();
            if let Some(glimpse) = glimpse
                && started >= next_glimpse
                && let Some(Ok(answer)) = merge(parts, Targets::Some).map(|part| part.shape(detail))
            {
                glimpse(answer);
                next_glimpse = Instant::now() + GLIMPSE_EVERY.max(4 * started.elapsed());
            }
        };
        let ask = |node| self.part(node, query, detail, Company::AmongOthers, job);
        let gathered = self.ask_each(selection, job, ask, so_far).await?;
        let targets = if gathered.failures.is_empty() { Targets::All } else { Targets::Some };
        let mut whole = merge(&gathered.replies, targets).ok_or_else(|| nothing_in(selection))?;
        whole.answer.table.note_all(gathered.failures);
        whole.shape(detail)
    }

    async fn part(&self, node: Node, query: &Query, detail: Detail, company: Company, job: &Job) -> Result<Part> {
        let subject = self.subject(&node, job).await?;
        let asker = Asker { unsampled: query.unsampled, ..Asker::new(self, &subject, job) };
        let plan = Plan::new(asker, query).await?;
        if query.split.is_empty() {
            return carry_out(asker, plan, detail, company).await;
        }
        let plans = split::plans(asker, &plan).await?;
        let parts = try_join_all(plans.into_iter().map(|plan| carry_out(asker, plan, detail, company))).await?;
        split::side_by_side(plan, &parts).ok_or_else(|| Error::input("the split has no segment"))
    }
}

async fn carry_out(asker: Asker<'_>, plan: Plan, detail: Detail, company: Company) -> Result<Part> {
    let comparing = Comparing::new(asker, &plan).await?;

    let companions = async { Ok(Companions::fetch(asker, &plan, comparing.as_ref(), detail).await) };
    let (mut rows, companions) = try_join(Rows::new(asker, &plan, comparing.as_ref()), companions).await?;
    let mut companions = companions.beside(&mut rows, &plan);

    let mut notices = plan.notices.clone();
    notices.extend(comparing.iter().flat_map(|comparing| comparing.notices.clone()));
    if company == Company::Alone && !asker.engine.abilities().is_billed {
        notices.extend(near_misses(asker, &plan, &rows.table).await);
    }
    notices.extend(remarks(&rows, &plan, asker.timeline()));
    rows.table.note_all(notices);

    narrow(&mut rows, &plan.query, &companions);
    if plan.filters_metrics() {
        // They served to rank whole series, and are not the figures of the rows that are left.
        companions = Companions::default();
    }
    let answer = Answer {
        baseline: comparing.and_then(|comparing| comparing.baseline).map(|baseline| baseline.range),
        has_empty_rows: plan.has_empty_rows,
        ..Answer::of(rows.table, plan.query, plan.counted.map(|_| plan.request.range))
    };
    let as_view = asker.engine.abilities().profiles_overlap.then_some(Overlap::View);
    let overlap = asker.subject.target.node.facts.overlap.clone().or(as_view);
    Ok(Part { answer, proof: rows.proof, companions, overlap })
}

/// The rows of a plain query, for another kind of question to build on.
pub async fn rows_of(asker: Asker<'_>, query: &Query) -> Result<Table> {
    let plan = Plan::new(asker, query).await?;
    Ok(carry_out(asker, plan, Detail::Rows, Company::AmongOthers).await?.answer.table)
}

/// Applies `--top` and `--limit`, which hold for each target. A pivot's or a summary's limit is on its own rows,
/// and comes later.
fn narrow(rows: &mut Rows, query: &Query, companions: &Companions) {
    let dropped_series = query.top.is_some_and(|count| keep_top(&mut rows.table, count, companions.by_series.as_ref()));
    if query.pivot.is_some() {
        if dropped_series {
            // The cells that were dropped are not zeros, and the columns that are left no longer add up.
            rows.proof = Proof::default();
            rows.table.drop_totals();
        }
    } else if let Some(limit) = query.early_limit().filter(|&limit| rows.table.rows() > limit) {
        let keys = rows.table.sort_keys(&query.sort);
        analysis::order(&mut rows.table, &keys);
        rows.table.cut(limit);
    }
}
