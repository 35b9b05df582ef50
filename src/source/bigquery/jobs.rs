//! Running one statement: a dry run, the job, its polls and its pages.
//!
//! A job is paid for whether or not anybody waits for it. So it is sent once, and cancelled if it is abandoned.

use std::{
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use bytesize::ByteSize;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    api,
    names::ProjectId,
    refusal::calls_for_new_job,
    rows::{Rows, SentRow},
    schema::Described,
    sql::Statement,
};
use crate::{
    error::{Error, Kind, Result},
    model::Bill,
    remote::{Call, Failure, Remote, Retry},
    source::served::parse_json,
    system::{
        job::{Job, Progress, Spending, blocking},
        loose_ends::{self, Interest},
        parallel::lock,
        text::grouped,
    },
};

/// How long the server may hold a call. Until the first returns, the job has no id to be cancelled by.
const FIRST_WAIT_MILLIS: u64 = 1000;
const LATER_WAIT_MILLIS: &str = "2000";
/// Between polls, in case the server does not hold them.
const BREATH: Duration = Duration::from_millis(100);
/// BigQuery stops a job after this, even if gander was killed.
const LONGEST_JOB: Duration = Duration::from_mins(30);
/// A bill is rounded up, and has a least size for each table. One that was agreed to must not fail for that.
const ROUNDING: u64 = 64 << 20;
const MOST_ROWS: usize = 20_000_000;

/// Who pays, and how much they may.
#[derive(Clone)]
pub struct Payer {
    pub remote: Arc<Remote>,
    pub project: ProjectId,
    pub most_bytes: u64,
    /// Every job of this process.
    pub spent: Arc<Mutex<Bill>>,
}

#[derive(Clone)]
pub struct Ran {
    pub rows: Rows,
    pub bill: Bill,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Reference {
    job_id: String,
    /// Outside the US and the EU, a job is found only by one who names it.
    location: String,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Reply {
    job_reference: Reference,
    job_complete: bool,
    schema: Described,
    rows: Vec<SentRow>,
    total_rows: Option<String>,
    page_token: String,
    total_bytes_processed: Option<String>,
}

impl Reply {
    fn bytes(&self) -> Option<u64> {
        self.total_bytes_processed.as_ref()?.parse().ok()
    }
}

fn request(statement: &Statement) -> Value {
    let parameters = statement.parameters.iter().map(|parameter| {
        json!({"name": parameter.name, "parameterType": {"type": "STRING"}, "parameterValue": {"value": parameter.value}})
    });
    json!({"query": statement.text, "useLegacySql": false, "parameterMode": "NAMED", "queryParameters": Vec::from_iter(parameters)})
}

impl Payer {
    pub async fn run(&self, statement: &Statement, job: &Job) -> Result<Ran> {
        let most_bytes = match job.spending {
            Spending::Agreed(bytes) => self.most_bytes.max(bytes.saturating_add(bytes / 20 + ROUNDING)),
            Spending::Usual | Spending::Rehearsal => self.most_bytes,
        };
        let mut request = request(statement);
        let bytes = self.estimate(request.clone(), job).await?;
        if bytes > most_bytes {
            let cause =
                format!("this would read {}. The limit is {}", Bill::words(bytes), ByteSize(most_bytes).display().si());
            return Err(Error::new(Kind::TooCostly(bytes), cause)
                .advise("Nothing was run. Ask for fewer days, or raise --max-bytes."));
        }
        request["maximumBytesBilled"] = most_bytes.to_string().into();
        request["timeoutMs"] = FIRST_WAIT_MILLIS.into();
        request["jobTimeoutMs"] = LONGEST_JOB.as_millis().to_string().into();
        request["labels"] = json!({"application": "gander"});
        let running = Running { payer: self.clone(), job: job.clone(), bytes, started: Instant::now() };
        loose_ends::see_through(|interest| running.until_done(request, interest)).await
    }

    /// The bytes that it would read.
    async fn estimate(&self, mut request: Value, job: &Job) -> Result<u64> {
        job.report(Progress::Waiting("Asking what it would cost".into()));
        request["dryRun"] = true.into();
        let reply = self.send(&self.post(&["queries"], &[], &request), job).await.map_err(|failure| failure.error)?;
        reply.bytes().ok_or_else(|| Remote::unreadable(Error::other("the dry run does not say what it would read")))
    }

    fn get(&self, path: &[&str], query: &[(&str, &str)]) -> Call {
        let query = Vec::from_iter(query.iter().copied().filter(|(_, value)| !value.is_empty()));
        Call::get(api::url(&self.remote, &[&[self.project.as_str()], path].concat(), &query))
    }

    fn post(&self, path: &[&str], query: &[(&str, &str)], body: &Value) -> Call {
        Call { body: Some(if body.is_null() { String::new() } else { body.to_string() }), ..self.get(path, query) }
    }

    async fn send(&self, call: &Call, job: &Job) -> Result<Reply, Failure> {
        let body: Vec<u8> = self.remote.exchange(call, job).await?;
        Ok(blocking(move || parse_json(&body)).await.map_err(Remote::unreadable)?)
    }
}

/// A statement whose price is known, and allowed.
struct Running {
    payer: Payer,
    job: Job,
    bytes: u64,
    started: Instant,
}

impl Running {
    /// `None` if it was abandoned.
    async fn until_done(self, mut request: Value, mut interest: Interest) -> Option<Result<Ran>> {
        for failures in 0.. {
            request["requestId"] = format!("{:032x}", fastrand::u128(..)).into();
            let failure = match self.attempt(&request, &mut interest).await? {
                Ok(ran) => return Some(Ok(ran)),
                Err(failure) => failure,
            };
            let pause = Retry::ServerError { most: 2 }.pause(failures).filter(|_| calls_for_new_job(&failure.reason));
            let Some(after) = pause else { return Some(Err(failure.error)) };
            self.job.report(Progress::Retrying { reason: failure.error.cause, after });
            interest.while_it_lasts(tokio::time::sleep(after)).await?;
        }
        None
    }

    async fn attempt(&self, request: &Value, interest: &mut Interest) -> Option<Result<Ran, Failure>> {
        self.report();
        let first = match self.submit(request, interest).await? {
            Ok(first) => first,
            Err(failure) => return Some(Err(failure)),
        };
        let (reference, was_done) = (first.job_reference.clone(), first.job_complete);
        // A job that is cancelled may be billed all the same.
        self.charge(&reference, self.bytes);
        let outcome = interest.while_it_lasts(self.collect(&reference, first)).await;
        match &outcome {
            Some(Ok(_)) => {}
            Some(Err(failure)) if calls_for_new_job(&failure.reason) => _ = self.charge(&reference, 0),
            _ if was_done => {}
            _ => self.cancel(&reference).await,
        }
        outcome
    }

    /// A call that is under way is seen through, since only its reply names the job. The pause after a refusal is not.
    async fn submit(&self, request: &Value, interest: &mut Interest) -> Option<Result<Reply, Failure>> {
        let call = Call { is_paid: true, ..self.payer.post(&["queries"], &[], request) };
        for failures in 0.. {
            let failure = match self.payer.send(&call, &self.job).await {
                Ok(reply) => return Some(Ok(reply)),
                Err(failure) => failure,
            };
            let Some(after) = failure.retry.pause(failures) else { return Some(Err(failure)) };
            self.job.report(Progress::Retrying { reason: failure.error.cause, after });
            interest.while_it_lasts(tokio::time::sleep(after)).await?;
        }
        None
    }

    fn report(&self) {
        let (size, seconds) = (Bill::words(self.bytes), self.started.elapsed().as_secs());
        self.job.report(Progress::Waiting(format!("Reading {size}: {seconds} s")));
    }

    fn charge(&self, reference: &Reference, bytes: u64) -> Bill {
        let bill = Bill::of(&reference.job_id, bytes);
        lock(&self.payer.spent).absorb(&bill);
        bill
    }

    async fn collect(&self, reference: &Reference, mut reply: Reply) -> Result<Ran, Failure> {
        while !reply.job_complete {
            self.report();
            tokio::time::sleep(BREATH).await;
            reply = self.results(reference, "").await?;
        }
        let bill = self.charge(reference, reply.bytes().unwrap_or(self.bytes));
        let promised = promised_rows(&reply)?;
        let mut rows = Rows::new(&reply.schema);
        loop {
            reply.rows.iter().try_for_each(|row| rows.push(row))?;
            if reply.page_token.is_empty() || reply.rows.is_empty() || rows.len() >= promised {
                break;
            }
            self.job.step("Fetching rows", rows.len(), promised);
            reply = self.results(reference, &reply.page_token).await?;
        }
        if rows.len() != promised {
            let cause = format!("the result promised {} rows, but had {}", grouped(promised), grouped(rows.len()));
            return Err(Error::unavailable(cause)
                .advise("Nothing is shown, since rows could be missing. Run it again.")
                .into());
        }
        Ok(Ran { rows, bill })
    }

    async fn results(&self, Reference { job_id, location }: &Reference, token: &str) -> Result<Reply, Failure> {
        let query = [("location", location.as_str()), ("timeoutMs", LATER_WAIT_MILLIS), ("pageToken", token)];
        self.payer.send(&self.payer.get(&["queries", job_id], &query), &self.job).await
    }

    /// If this fails, the job still ends by itself.
    async fn cancel(&self, Reference { job_id, location }: &Reference) {
        let call = self.payer.post(&["jobs", job_id, "cancel"], &[("location", location)], &Value::Null);
        let _ = self.payer.remote.exchange::<Vec<u8>>(&call, &self.job.quiet()).await;
    }
}

fn promised_rows(reply: &Reply) -> Result<usize> {
    let promised = reply.total_rows.as_ref().and_then(|count| count.parse().ok());
    match promised.ok_or_else(|| Remote::unreadable(Error::other("it does not say how many rows it has")))? {
        count @ ..=MOST_ROWS => Ok(count),
        count => Err(Error::input(format!(
            "the result has {} rows, and gander takes {}",
            grouped(count),
            grouped(MOST_ROWS)
        ))
        .advise("Ask for fewer dimensions, or give a filter or --limit.")),
    }
}
