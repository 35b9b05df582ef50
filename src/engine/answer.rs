//! The steps from a query to its answer, in order.

use std::time::{Duration, Instant};

use futures_util::{
    StreamExt,
    future::{OptionFuture, join, try_join},
    stream,
};

use super::{
    Engine, Selection, Subject,
    fetch::is_sampled,
    merge,
    plan::{Plan, unsortable},
    resolve::nothing_in,
};
use crate::{
    analysis::{self, Derived, Evidence, Proof, Trends},
    error::Result,
    job::Job,
    model::{DateRange, MISSING, Node, Notice, Query, RangeSpec, Request, Rollup, Sort, Table},
    source::PROPERTIES_AT_ONCE,
    text::same_name,
};

/// How often a `~all` query shows what it has so far.
const GLIMPSE_EVERY: Duration = Duration::from_millis(250);

/// How much an answer is to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Rows,
    /// Also what sparklines need, which can take two more requests.
    Trends,
}

/// A finished result.
#[derive(Clone, Debug)]
pub struct Answer {
    pub table: Table,
    pub trends: Option<Trends>,
    /// The query with its columns and its grain settled. Asking it again gives this table.
    pub query: Query,
    /// `None` for a realtime report, or a file with no dates.
    pub range: Option<DateRange>,
    /// The range that it is compared with.
    pub baseline: Option<DateRange>,
}

impl Answer {
    /// What was asked of `subject`, as labelled lines.
    pub fn about(&self, subject: &str) -> Vec<(&'static str, String)> {
        let range = |range: DateRange| format!("{}..{}", range.start, range.end);
        let lines = [
            ("Target", Some(subject.to_owned())),
            ("Query", Some(crate::text::shell_line(&self.query.arguments()))),
            ("Range", self.range.map(range)),
            ("Compared with", self.baseline.map(range)),
        ];
        lines.into_iter().filter_map(|(label, line)| Some((label, line?))).collect()
    }

    /// Orders the rows and the series by the columns with these headings.
    pub fn sort(&mut self, keys: &[Sort]) {
        let rows = analysis::ordering(&self.table, &self.table.sort_keys(keys));
        if !rows.is_sorted() {
            self.table.select(&rows);
            self.trends.iter_mut().for_each(|trends| trends.follow(&rows));
        }
        if let Some(trends) = &mut self.trends {
            trends.sort(&trends.summary.sort_keys(keys));
        }
        self.query.sort = keys.to_vec();
    }
}

/// One target's share of an answer.
pub(super) struct Part {
    pub node: Node,
    pub answer: Answer,
    /// Where a row that is absent from the table is a zero.
    pub proof: Proof,
    /// The source's figures for each series over the whole range, and for each period over all series.
    pub by_series: Option<Table>,
    pub by_period: Option<Table>,
}

impl Part {
    fn finish(mut self, detail: Detail) -> Result<Answer> {
        let mut answer = self.answer;
        let across = answer.query.pivot.as_ref().and_then(|name| answer.table.names().position(|own| own == name));
        if let Some(column) = across {
            answer.table = analysis::pivot(&answer.table, column, &self.proof)?;
            (self.by_series, self.by_period) = (None, None);
        }
        let mut keys = std::mem::take(&mut answer.query.sort);
        for key in &mut keys {
            let heading = answer
                .table
                .names()
                .find(|name| *name == key.field)
                .or(answer.table.names().find(|name| same_name(name, &key.field)));
            key.field = heading.ok_or_else(|| unsortable(&key.field, answer.table.names()))?.to_owned();
        }
        answer.sort(&keys);
        across.and(answer.query.limit).into_iter().for_each(|limit| answer.table.cut(limit));
        if detail == Detail::Trends {
            answer.trends = Trends::new(&answer.table, self.by_series.as_ref(), self.by_period.as_ref());
            answer.trends.iter_mut().for_each(|trends| trends.sort(&trends.summary.sort_keys(&keys)));
        }
        if answer.table.rows() == 0 {
            let during = answer.range.map(|range| format!(" for {range}")).unwrap_or_default();
            let filter = Some(&answer.query.filter).filter(|filter| !filter.is_empty());
            answer.table.note(Notice::remark(format!(
                "No rows{during}{}",
                filter.map(|f| format!(" where {f}")).unwrap_or_default()
            )));
        }
        Ok(answer)
    }
}

impl Engine {
    pub async fn answer(&self, selection: &Selection, query: &Query, detail: Detail, job: &Job) -> Result<Answer> {
        self.answer_gradually(selection, query, detail, job, None).await
    }

    /// Like [`Self::answer`]. While a `~all` query runs, `glimpse` gets the targets that have replied so far.
    pub async fn answer_gradually(
        &self,
        selection: &Selection,
        query: &Query,
        detail: Detail,
        job: &Job,
        glimpse: Option<&(dyn Fn(Answer) + Sync)>,
    ) -> Result<Answer> {
        if selection.all == 0 {
            return self.part(selection.node.clone(), query, detail, job).await?.finish(detail);
        }
        let members = self.members(selection, job).await?;
        let (total, mut notices, mut parts, mut errors) =
            (members.nodes.len(), members.notices, Vec::new(), Vec::new());
        let ask = |node: Node| async move { (self.part(node.clone(), query, detail, job).await, node) };
        let mut replies = stream::iter(members.nodes).map(ask).buffer_unordered(PROPERTIES_AT_ONCE);
        let mut next_glimpse = Instant::now() + GLIMPSE_EVERY;
        while let Some((reply, node)) = replies.next().await {
            match reply {
                Ok(part) => parts.insert(
                    parts.partition_point(|other: &Part| other.node.path().steps < part.node.path().steps),
                    part,
                ),
                Err(error) => {
                    notices.push(Notice::failed(&node, &error));
                    errors.push(error.within(node.name()));
                }
            }
            job.step("Querying targets", parts.len() + errors.len(), total);
            if let Some(glimpse) = glimpse.filter(|_| Instant::now() >= next_glimpse) {
                let started = Instant::now();
                merge::parts(&parts, false).and_then(|part| part.finish(detail).ok()).into_iter().for_each(glimpse);
                next_glimpse = Instant::now() + GLIMPSE_EVERY.max(4 * started.elapsed());
            }
        }
        let Some(mut whole) = merge::parts(&parts, notices.is_empty()) else {
            // When all fail, it is the query that is at fault, and the commonest cause tells most.
            let commonest =
                errors.iter().max_by_key(|error| errors.iter().filter(|other| other.kind == error.kind).count());
            return Err(commonest.cloned().unwrap_or_else(|| nothing_in(selection)));
        };
        whole.answer.table.note_all(notices);
        whole.finish(detail)
    }

    async fn part(&self, node: Node, query: &Query, detail: Detail, job: &Job) -> Result<Part> {
        let subject = self.subject(&node, job).await?;
        let plan = self.plan(&subject, query, job).await?;
        let (series_query, period_query) = companions(&plan, detail);
        let companion = async |query: Option<Query>| {
            let query = query?;
            let rows = async {
                // The earlier range depends on the grain, which a companion may not have.
                let plan = Plan { baseline: plan.baseline, ..self.plan(&subject, &query, job).await? };
                Ok(self.table(&subject, &plan, job).await?.0)
            };
            Some::<Result<Table>>(rows.await)
        };
        let beside = async { Ok(join(companion(series_query), companion(period_query)).await) };
        let ((mut table, mut proof), (by_series, by_period)) =
            try_join(self.table(&subject, &plan, job), beside).await?;
        // Sampled figures must not stand beside rows that were fetched so as to avoid them.
        let is_fit = |companion: &Table| !(plan.query.unsampled && is_sampled(companion));
        let [by_series, by_period] =
            [by_series.transpose()?, by_period.transpose()?].map(|companion| companion.filter(is_fit));
        for companion in by_series.iter().chain(&by_period) {
            let bears_on_figures =
                |notice: &&Notice| matches!(notice, Notice::Quota(_) | Notice::Cached { .. } | Notice::Sampled(_));
            table.note_all(companion.notices.iter().filter(bears_on_figures).cloned());
        }

        let query = plan.query;
        if query.top.is_some_and(|count| keep_top(&mut table, count, by_series.as_ref())) && query.pivot.is_some() {
            // The cells that were dropped are not zeros, and the columns that are left no longer add up.
            proof = Proof::default();
            table.metrics.iter_mut().for_each(|metric| metric.total = MISSING);
        }
        if let Some(limit) = query.limit.filter(|&limit| table.rows() > limit && query.pivot.is_none()) {
            let keys = table.sort_keys(&query.sort);
            analysis::order(&mut table, &keys);
            table.cut(limit);
        }
        let (range, baseline) =
            (plan.dated.then_some(plan.request.range), plan.baseline.map(|baseline| baseline.range()));
        Ok(Part { node, answer: Answer { table, trends: None, query, range, baseline }, proof, by_series, by_period })
    }

    /// The rows of a query that has no `--top` or pivot, in their usual order.
    pub(super) async fn rows(&self, subject: &Subject, query: &Query, job: &Job) -> Result<Table> {
        let (mut table, _) = self.table(subject, &self.plan(subject, query, job).await?, job).await?;
        analysis::order(&mut table, &[]);
        query.limit.into_iter().for_each(|limit| table.cut(limit));
        Ok(table)
    }

    /// Fetches, fills, compares and calculates. The proof says where an absent row is a zero.
    async fn table(&self, subject: &Subject, plan: &Plan, job: &Job) -> Result<(Table, Proof)> {
        let (query, request) = (&plan.query, &plan.request);
        let earlier = plan.baseline.map(|baseline| Request {
            range: baseline.range(),
            ..request.regrouped(request.dimensions.clone(), request.metrics.clone())
        });
        let fetch_earlier = async {
            OptionFuture::from(earlier.as_ref().map(|request| self.fetch(subject, plan, request, job)))
                .await
                .transpose()
        };
        let (mut table, before) = try_join(self.fetch(subject, plan, request, job), fetch_earlier).await?;
        table.note_all(plan.notices.iter().cloned());
        if request.range.end > plan.now.date() {
            table.note(Notice::ToCome(plan.now.date()));
        }

        let mut evidence = Evidence::new(request, plan.now, &table.notices);
        let hides_rows = evidence.hidden_by.is_some() || !request.having.is_empty();
        if !(request.having.is_empty() && plan.residual.is_empty()) {
            evidence.hidden_by = Some("a metric filter hides rows");
        } else if query.top.is_none()
            && query.pivot.is_none()
            && query.limit.is_some_and(|limit| table.rows() > limit || hides_rows)
        {
            evidence.hidden_by = Some("the limit cut the result");
        }
        let fill = |table: &mut Table, evidence: &Evidence| {
            if query.no_backfill { Ok(()) } else { analysis::backfill(table, evidence) }
        };
        fill(&mut table, &evidence)?;
        let proof = evidence.proof(&table)?;

        let mut previous = None;
        if let Some(((baseline, earlier), mut before)) = plan.baseline.zip(earlier).zip(before) {
            let evidence_before = Evidence::new(&earlier, plan.now, &before.notices);
            let notices = before.notices.clone();
            if evidence.hidden_by.is_none() {
                fill(&mut before, &evidence_before)?;
            }
            let proof_before = evidence_before.proof(&before)?;
            if proof_before.is_empty() && before.rows() == 0 {
                before.metrics.iter_mut().for_each(|metric| metric.total = MISSING);
            }
            if request.filter.terms().any(|term| term.field.time().is_some()) {
                table.note(Notice::remark("The filter on time applies to the earlier period as it is written"));
            }
            let proof_before = baseline.align(&mut before, proof_before);
            // A filter that is applied here has hidden nothing yet, so the join can still prove its zeros.
            let own_proof = Evidence::new(request, plan.now, &table.notices).proof(&table)?;
            table = analysis::outer_join(table, (!hides_rows).then_some(&own_proof), &before, &proof_before);
            previous = Some(table.metrics.split_off(request.metrics.len()));
            table.note_all(notices.into_iter().filter_map(about_baseline));
        }

        let rows = table.rows();
        table.metrics = Derived::all(&plan.columns, std::mem::take(&mut table.metrics), rows);
        let tests = plan.residual.tests()?;
        let passes = |row: usize| {
            tests.iter().all(|any_of| any_of.iter().any(|(n, test)| test.passes_number(table.metrics[**n].values[row])))
        };
        let kept: Option<Vec<u32>> =
            (!tests.is_empty()).then(|| (0..rows as u32).filter(|&row| passes(row as usize)).collect());
        table.metrics.truncate(plan.shown);
        if let Some(previous) = previous {
            table.metrics =
                analysis::interleave(table.metrics, Derived::all(&plan.columns[..plan.shown], previous, rows));
        }
        kept.into_iter().for_each(|rows| table.select(&rows));
        table.dimensions.iter_mut().zip(&query.dimensions).for_each(|(column, name)| column.name.clone_from(name));
        if !(request.having.is_empty() && tests.is_empty()) {
            table.metrics.iter_mut().for_each(|metric| metric.total = MISSING);
        }
        Ok((table, proof))
    }
}

/// A notice on the earlier range, worded so that it is not taken for one on the current range.
fn about_baseline(notice: Notice) -> Option<Notice> {
    match notice {
        Notice::Provisional(_) | Notice::Demo => None,
        Notice::Quota(_) | Notice::Cached { .. } => Some(notice),
        other => Some(Notice::remark(format!("In the earlier period: {other}"))),
    }
}

/// The queries for each series' figures and for each period's, where adding up rows would give wrong ones.
fn companions(plan: &Plan, detail: Detail) -> (Option<Query>, Option<Query>) {
    let (query, fields) = (&plan.query, &plan.request.dimensions);
    let Some((axis, grain)) =
        fields.iter().enumerate().filter_map(|(n, field)| Some((n, field.grain()?))).min_by_key(|axis| axis.1)
    else {
        return (None, None);
    };
    let makes_series = |(_, field): &(&String, &std::sync::Arc<crate::model::Field>)| {
        !field.time().is_some_and(|time| time.follows(grain))
    };
    let series: Vec<String> =
        query.dimensions.iter().zip(fields).filter(makes_series).map(|(name, _)| name.clone()).collect();
    let adds_up = |column: &Derived| {
        column.plain().is_some() && matches!(column.field.role, crate::model::Role::Metric(_, Rollup::Sum))
    };
    let shown = &plan.columns[..plan.shown];
    // With rows hidden, figures for whole series would not be those of the rows on screen.
    let hides_rows = !(plan.request.having.is_empty() && plan.residual.is_empty());
    let for_trends = detail == Detail::Trends && query.pivot.is_none() && !hides_rows;
    let for_trends = for_trends && (query.compare.is_some() || query.limit.is_some() || !shown.iter().all(adds_up));
    let for_top = query.top.is_some() && !hides_rows && !shown.first().is_none_or(adds_up);
    let with = |dimensions| {
        let range = query.range.map(|_| RangeSpec::Fixed(plan.request.range));
        Query {
            dimensions,
            range,
            sort: Vec::new(),
            limit: None,
            top: None,
            pivot: None,
            fixed_grain: true,
            ..query.clone()
        }
    };
    let by_period = (for_trends && !series.is_empty()).then(|| with(vec![query.dimensions[axis].clone()]));
    (((for_trends || for_top) && !series.is_empty()).then(|| with(series)), by_period)
}

/// Keeps the series with the largest first metric, each one whole. With no calendar dimension, each row is a series.
/// Returns whether any was dropped.
fn keep_top(table: &mut Table, count: usize, by_series: Option<&Table>) -> bool {
    let total = match Trends::new(table, by_series, None) {
        Some(mut trends) => {
            trends.rank_unknown_by_rows(table);
            table.select(&trends.rows_of_first(count));
            trends.summary.rows()
        }
        None => {
            let total = table.rows();
            analysis::order(table, &[]);
            table.retain(|_, row| row < count);
            total
        }
    };
    if total > count {
        table.note(Notice::remark(format!("The top {count} of {}", crate::text::grouped(total))));
    }
    total > count
}
