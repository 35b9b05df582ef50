//! From a question to its figures: out of the cache if they are there, and otherwise by one statement.

use std::sync::{Arc, Mutex};

use serde::{Serialize, de::DeserializeOwned};

use super::{
    api,
    dataset::Dataset,
    jobs::{Payer, Ran},
    names::ProjectId,
    reported::Reported,
    rows::Rows,
    settings::Keeper,
    sql::{self, Context, Plan, Row, Statement, Style},
    under_way::UnderWay,
};
use crate::{
    error::{Error, Result},
    model::{Bill, Clock, DateRange, Level, Node, Notice, Request, Table},
    remote::{Call, Remote},
    source::{Noted, coverage},
    system::job::{Freshness, Job, Progress, Spending, blocking},
};

pub struct Warehouse {
    pub remote: Arc<Remote>,
    pub keeper: Keeper,
    pub clock: Clock,
    /// With none, each dataset's own project pays.
    pub billing_project: Option<ProjectId>,
    pub most_bytes: u64,
    pub lookback_days: u16,
    pub spent: Arc<Mutex<Bill>>,
    pub under_way: UnderWay<Result<Ran>>,
}

/// One request of several, on its way.
struct Wanted<'r> {
    request: &'r Request,
    row: Row,
    /// Its statement if it were asked alone. It is cached by that, so it does not matter what it came with.
    alone: Plan<Vec<Reported>>,
    found: Option<Result<Noted<Reported>>>,
}

impl Warehouse {
    pub async fn dataset(&self, node: &Node, job: &Job) -> Result<Dataset> {
        Dataset::load(&self.remote, &self.keeper, node, self.lookback_days, job).await
    }

    /// The same dataset, fit to run a statement on.
    async fn brought_up_to_date(&self, dataset: Dataset, node: &Node, job: &Job) -> Result<Dataset> {
        if !dataset.may_be_outdated || job.spending == Spending::Rehearsal {
            return Ok(dataset);
        }
        api::tables(&self.remote, &dataset.export.name, &job.with_freshness(Freshness::Refresh)).await?;
        self.dataset(node, job).await
    }

    /// The answer to a statement about `days`, with what qualifies it.
    pub async fn answer<T>(
        &self,
        node: &Node,
        days: impl Fn(&Dataset) -> DateRange,
        write: impl Fn(Context, DateRange) -> Result<Plan<T>>,
        job: &Job,
    ) -> Result<Noted<T>> {
        let mut dataset = self.dataset(node, job).await?;
        let days = days(&dataset);
        let plan = write(dataset.context(Style::Bound), days)?;
        let recalled = self.recall::<Rows>(&dataset, &plan.statement, days, job).await?;
        let Noted { value: Outcome { plan, rows }, mut notices } = match recalled {
            Some(Noted { value: rows, notices }) => Noted { value: Outcome { plan, rows }, notices },
            None => {
                dataset = self.brought_up_to_date(dataset, node, job).await?;
                let ran = self.run(&dataset, |context| write(context, days), job).await?;
                let Noted { value: Outcome { plan, rows }, notices } = ran;
                let rows = self.keep(&dataset, &plan.statement, days, rows, job).await?;
                Noted { value: Outcome { plan, rows }, notices }
            }
        };
        notices.extend(coverage::notices(days, &dataset.export.tables.covered()));
        notices.extend(dataset.notices(days, plan.reach, self.clock));
        Ok(Noted { value: (plan.read)(&rows)?, notices })
    }

    /// A table for each of `requests`, from one statement for those about events and one for those about items.
    pub async fn reports(&self, node: &Node, requests: &[Request], job: &Job) -> Result<Vec<Result<Table>>> {
        let mut dataset = self.dataset(node, job).await?;
        let mut wanted = self.recall_each(&dataset, requests, job).await;
        if dataset.may_be_outdated && wanted.iter().flatten().any(|wanted| wanted.found.is_none()) {
            dataset = self.brought_up_to_date(dataset, node, job).await?;
            wanted = self.recall_each(&dataset, requests, job).await;
        }
        for row in [Row::Event, Row::Item] {
            let lacking = wanted.iter_mut().flatten().filter(|wanted| wanted.found.is_none() && wanted.row == row);
            self.fetch_together(&dataset, lacking.collect(), row, job).await;
        }
        let table = |Wanted { request, alone, found, .. }: Wanted| {
            let Noted { value, notices } = found.unwrap_or_else(|| Err(Error::other("a report went unanswered")))?;
            let mut table = value.into_table(request)?;
            let is_silent =
                table.metrics.iter().flat_map(|metric| &metric.values).all(|value| value.is_nan() || *value == 0.0);
            if is_silent && is_unlisted_stream(node) && dataset.export.tables.has_any(request.range) {
                let id = node.id();
                table.note(Notice::remark(format!(
                    "Nothing was found in stream {id}. `gander ls` shows whether there is one"
                )));
            }
            coverage::note(&mut table, request.range, &dataset.export.tables.covered());
            table.note_all(notices.into_iter().chain(dataset.notices(request.range, alone.reach, self.clock)));
            Ok(table)
        };
        Ok(wanted.into_iter().map(|wanted| table(wanted?)).collect())
    }

    async fn recall_each<'r>(&self, dataset: &Dataset, requests: &'r [Request], job: &Job) -> Vec<Result<Wanted<'r>>> {
        let recall = async |request: &'r Request| {
            let row = if dataset.fields.is_by_item(request)? { Row::Item } else { Row::Event };
            let alone = sql::reports(dataset.context(Style::Bound), &[request], row)?;
            let found = self.recall(dataset, &alone.statement, request.range, job).await.transpose();
            Ok(Wanted { request, row, alone, found })
        };
        futures_util::future::join_all(requests.iter().map(recall)).await
    }

    async fn fetch_together(&self, dataset: &Dataset, mut lacking: Vec<&mut Wanted<'_>>, row: Row, job: &Job) {
        if lacking.is_empty() {
            return;
        }
        let requests = Vec::from_iter(lacking.iter().map(|wanted| wanted.request));
        let ran = self.run(dataset, |context| sql::reports(context, &requests, row), job).await;
        match ran.and_then(|Noted { value, notices }| Ok(((value.plan.read)(&value.rows)?, notices))) {
            Err(error) => lacking.iter_mut().for_each(|wanted| wanted.found = Some(Err(error.clone()))),
            Ok((all, notices)) => {
                for (wanted, reported) in lacking.into_iter().zip(all) {
                    let kept = self.keep(dataset, &wanted.alone.statement, wanted.request.range, reported, job).await;
                    wanted.found = Some(kept.map(|value| Noted { value, notices: notices.clone() }));
                }
            }
        }
    }

    /// A rehearsal finds no rows, and says that it knows of no day.
    async fn run<T>(
        &self,
        dataset: &Dataset,
        write: impl Fn(Context) -> Result<Plan<T>>,
        job: &Job,
    ) -> Result<Noted<Outcome<T>>> {
        if job.spending == Spending::Rehearsal {
            let plan = write(dataset.context(Style::Spelled))?;
            job.report(Progress::Statement(plan.statement.text.clone()));
            return Ok(Noted { value: Outcome { plan, rows: Rows::default() }, notices: vec![Notice::Holds(None)] });
        }
        let plan = write(dataset.context(Style::Bound))?;
        let project = self.billing_project.clone().unwrap_or_else(|| dataset.export.name.project.clone());
        let payer =
            Payer { remote: self.remote.clone(), project, most_bytes: self.most_bytes, spent: self.spent.clone() };
        let (statement, own_job) = (plan.statement.clone(), job.clone());
        let start = async move { payer.run(&statement, &own_job).await };
        let key = format!("{:?} {:?}", job.spending, plan.statement);
        let Ran { rows, bill } = self.under_way.join(key, start).await?;
        Ok(Noted { value: Outcome { plan, rows }, notices: vec![Notice::Billed(bill)] })
    }

    /// Stands for a statement in the cache, and is never sent.
    fn entry(&self, dataset: &Dataset, statement: &Statement, days: DateRange) -> Call {
        let url = api::dataset_url(&self.remote, &dataset.export.name, &[], &[]);
        Call { body: Some(format!("{statement:?}")), life: dataset.life(days), ..Call::get(url) }
    }

    /// `None` if the statement has to be run. Days that have no table have nothing, and need none.
    async fn recall<T>(
        &self,
        dataset: &Dataset,
        statement: &Statement,
        days: DateRange,
        job: &Job,
    ) -> Result<Option<Noted<T>>>
    where
        T: DeserializeOwned + Default + Send + 'static,
    {
        if !dataset.export.tables.has_any(days) {
            return Ok(Some(Noted::default()));
        }
        if job.spending == Spending::Rehearsal {
            return Ok(None);
        }
        let cached = self.remote.recall(&self.entry(dataset, statement, days), job).await?;
        Ok(cached.map(|cached| Noted {
            value: cached.value,
            notices: vec![Notice::Cached { at: cached.at, expired: cached.expired }],
        }))
    }

    async fn keep<T>(&self, dataset: &Dataset, statement: &Statement, days: DateRange, value: T, job: &Job) -> Result<T>
    where
        T: Serialize + Send + 'static,
    {
        if job.spending == Spending::Rehearsal {
            return Ok(value);
        }
        let keeper = self.remote.keeper(&self.entry(dataset, statement, days))?;
        Ok(blocking(move || keeper.keep(value).value).await)
    }
}

/// Whether it is a stream that was given by its number, with no listing to vouch for it.
fn is_unlisted_stream(node: &Node) -> bool {
    node.level() == Some(Level::Profile) && node.name() == node.id()
}

struct Outcome<T> {
    plan: Plan<T>,
    rows: Rows,
}
