//! One request: from the cache if it may be, else sent with credentials, in turn, and again if that may help.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, Weak},
    time::Instant,
};

use chrono::{DateTime, TimeDelta, Utc};
use reqwest::Method;
use serde::{Serialize, de::DeserializeOwned};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use url::Url;

use super::{
    cache::{Cache, Entry},
    pace::Pace,
    refusal::{Refusal, Retry},
};
use crate::{
    auth::Authorizer,
    error::{Error, Kind, Lack, Result},
    system::{
        job::{Freshness, Job, Progress, blocking},
        net::{Body, Http},
        parallel::lock,
        text,
    },
};

/// How long listings and catalogs are kept, and reports whose days may still change.
pub const AN_HOUR: TimeDelta = TimeDelta::hours(1);
/// Leads every cache key. Changing it would lose all the replies that users have stored.
const KEY_PREFIX: &str = "0.1.0";
/// Google runs ten reports of a property at once, those of other tools and each one of a batch included.
const REPORTS_PER_PROPERTY: usize = 8;
/// A call takes the room of at least this many, so that everyday work leaves those tools most of it.
const LEAST_ROOM: usize = 2;
/// The Admin API allows a user 600 calls a minute, some of which other tools may need.
const LISTINGS_A_MINUTE: usize = 550;
/// Ten server errors in an hour lock a project out of a property. After this many, none is retried…
const ERRORS_BEFORE_CARE: usize = 5;
/// …and after this many, nothing is sent.
const ERRORS_BEFORE_REST: usize = 8;

/// One request.
#[derive(Clone, Debug)]
pub struct Call {
    pub url: Url,
    /// JSON, which makes it a POST.
    pub body: Option<String>,
    /// The property whose quota it draws on. A listing has none, and draws on the user's.
    pub property: Option<String>,
    /// How long its reply stays good. Zero keeps it out of the cache.
    pub life: TimeDelta,
    /// For a later page, when the first was fetched, so that the pages of different runs are never mixed.
    pub run: Option<DateTime<Utc>>,
    /// Whether it starts work that is paid for, so that only its sender may decide to send it again.
    pub is_paid: bool,
}

impl Call {
    pub fn get(url: Url) -> Self {
        Self { url, body: None, property: None, life: AN_HOUR, run: None, is_paid: false }
    }
}

/// A parsed reply, and where it came from.
pub struct Fetched<T> {
    pub value: T,
    pub at: DateTime<Utc>,
    pub cached: bool,
    pub expired: bool,
}

/// Where the reply to one call belongs in the cache.
pub struct Keeper {
    cache: Arc<Cache>,
    key: String,
    life: TimeDelta,
}

impl Keeper {
    /// This writes to the disk.
    pub fn keep<T: Serialize>(self, value: T) -> Fetched<T> {
        let entry = Entry::new(value, self.life);
        if !self.life.is_zero() {
            self.cache.put(&self.key, &entry);
        }
        Fetched { at: entry.at, cached: false, expired: false, value: entry.value }
    }
}

/// How a protocol words its errors, and what they mean.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub refusal: fn(&[u8]) -> Option<Refusal>,
    /// Is given the status, and the identity that asked.
    pub judge: fn(&Refusal, u16, &str) -> (Error, Retry),
}

/// Why a call failed in the end.
pub struct Failure {
    pub error: Error,
    /// The server's machine-readable one. Empty if it gave none.
    pub reason: String,
    pub retry: Retry,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error, reason: String::new(), retry: Retry::Never }
    }
}

impl Failure {
    /// One that the server had no say in.
    fn unanswered(error: Error) -> Self {
        let may_pass = error.kind == Kind::Unavailable && error.lack != Some(Lack::Passage);
        let retry = if may_pass { Retry::Transient } else { Retry::Never };
        Self { retry, ..error.into() }
    }

    /// The same, of a call that may have started work all the same.
    fn in_doubt(self) -> Self {
        let advice = "The query may have started, so it was not sent again. Try again, and it may be billed twice.";
        Self { error: self.error.advise(advice), retry: Retry::Never, ..self }
    }
}

/// Semaphores by name, each living only while someone holds or awaits it.
#[derive(Default)]
struct Lanes(Mutex<HashMap<String, Weak<Semaphore>>>);

impl Lanes {
    /// Waits for `room` places in a lane that has `width`.
    async fn enter(&self, name: &str, width: usize, room: usize) -> Option<OwnedSemaphorePermit> {
        let lane = {
            let mut lanes = lock(&self.0);
            lanes.retain(|_, lane| lane.strong_count() > 0);
            let lane = lanes.get(name).and_then(Weak::upgrade).unwrap_or_else(|| Arc::new(Semaphore::new(width)));
            lanes.insert(name.to_owned(), Arc::downgrade(&lane));
            lane
        };
        lane.acquire_many_owned(room as u32).await.ok()
    }
}

/// A connection to one of Google's APIs, as one identity.
pub struct Remote {
    pub http: Arc<Http>,
    pub auth: Authorizer,
    cache: Arc<Cache>,
    dialect: Dialect,
    lanes: Lanes,
    listings: Pace,
}

impl Remote {
    pub fn new(http: Arc<Http>, auth: Authorizer, cache: Cache, dialect: Dialect) -> Self {
        Self {
            http,
            auth,
            cache: Arc::new(cache),
            dialect,
            lanes: Lanes::default(),
            listings: Pace::new(LISTINGS_A_MINUTE),
        }
    }

    /// The reply to `call`, from the cache if `job` allows. `parse` runs off the async threads.
    pub async fn fetch<B: Body, T>(
        &self,
        call: Call,
        job: &Job,
        parse: impl FnOnce(B) -> Result<T> + Send + 'static,
    ) -> Result<Fetched<T>>
    where
        T: Serialize + DeserializeOwned + Send + 'static,
    {
        // Whoever asks the same thing second waits, and then finds it in the cache.
        let _turn =
            if job.freshness == Freshness::Usual { self.lanes.enter(&self.key(&call)?, 1, 1).await } else { None };
        if let Some(recalled) = self.recall(&call, job).await? {
            return Ok(recalled);
        }
        let keeper = self.keeper(&call)?;
        let body = self.send(&call, 1, job).await?;
        blocking(move || Ok(keeper.keep(parse(body).map_err(Self::unreadable)?))).await
    }

    pub fn quota_project(&self) -> Option<&str> {
        self.auth.quota_project()
    }

    fn key(&self, call: &Call) -> Result<String> {
        let run = call.run.map(|at| at.to_rfc3339()).unwrap_or_default();
        let body = call.body.as_deref().unwrap_or("");
        Ok(text::digest(&[KEY_PREFIX, self.auth.identity()?, call.url.as_str(), body, &run].map(str::as_bytes)))
    }

    /// The cached reply, if `job` allows it. `None` means that the call is to be sent.
    pub async fn recall<T>(&self, call: &Call, job: &Job) -> Result<Option<Fetched<T>>>
    where
        T: DeserializeOwned + Send + 'static,
    {
        if job.freshness != Freshness::Refresh && !call.life.is_zero() {
            let (cache, key) = (self.cache.clone(), self.key(call)?);
            let entry = blocking(move || cache.get::<T>(&key)).await;
            if let Some(entry) = entry.filter(|entry| job.freshness == Freshness::Offline || !entry.is_expired()) {
                let expired = entry.is_expired();
                return Ok(Some(Fetched { at: entry.at, cached: true, expired, value: entry.value }));
            }
        }
        if job.freshness == Freshness::Offline {
            return Err(Error::unavailable("that is not in the cache").advise("Run it once without --offline."));
        }
        Ok(None)
    }

    pub fn keeper(&self, call: &Call) -> Result<Keeper> {
        Ok(Keeper { cache: self.cache.clone(), key: self.key(call)?, life: call.life })
    }

    pub fn unreadable(error: Error) -> Error {
        Error::unavailable(format!("the reply cannot be read: {error}")).advise("Try again, and check the endpoint.")
    }

    /// `reports` is how many the call holds.
    pub(super) async fn send<B: Body>(&self, call: &Call, reports: usize, job: &Job) -> Result<B> {
        let _lane = match &call.property {
            Some(property) => self.lanes.enter(property, REPORTS_PER_PROPERTY, reports.max(LEAST_ROOM)).await,
            None => None,
        };
        self.exchange(call, job).await.map_err(|failure| failure.error)
    }

    /// Sends `call`, past the cache, and again for as long as that may help.
    pub async fn exchange<B: Body>(&self, call: &Call, job: &Job) -> Result<B, Failure> {
        let (mut failures, mut rejected_token) = (0, None);
        loop {
            if self.server_errors(call, false) >= ERRORS_BEFORE_REST {
                let cause = format!("Google failed {ERRORS_BEFORE_REST} times on this property within an hour");
                let advice = "Ten failures would lock you out, so gander is waiting. Try later, or use --offline.";
                return Err(Failure::unanswered(Error::unavailable(cause).advise(advice)));
            }
            if call.property.is_none() {
                self.wait_for_listing_turn(job).await;
            }
            let failure = match self.auth.bearer(rejected_token.as_deref(), job).await {
                Err(error) => Failure::unanswered(error),
                Ok(token) => match self.attempt(call, &token).await {
                    Ok(body) => return Ok(body),
                    Err(Failure { retry: Retry::NewToken, .. })
                        if rejected_token.is_none() && self.auth.can_refresh() =>
                    {
                        rejected_token = Some(token);
                        continue;
                    }
                    Err(failure) if call.is_paid && failure.retry == Retry::Transient => return Err(failure.in_doubt()),
                    Err(failure) if call.is_paid => return Err(failure),
                    Err(failure) => failure,
                },
            };
            let is_servers = matches!(failure.retry, Retry::ServerError { .. });
            let too_many = is_servers && self.server_errors(call, true) >= ERRORS_BEFORE_CARE;
            let Some(after) = failure.retry.pause(failures).filter(|_| !too_many) else { return Err(failure) };
            job.report(Progress::Retrying { reason: failure.error.cause, after });
            tokio::time::sleep(after).await;
            failures += 1;
        }
    }

    async fn wait_for_listing_turn(&self, job: &Job) {
        let wait = self.listings.take_turn(Instant::now());
        if !wait.is_zero() {
            job.step("Waiting, to stay within Google's calls a minute", 0, 0);
            tokio::time::sleep(wait).await;
        }
    }

    async fn attempt<B: Body>(&self, call: &Call, token: &str) -> Result<B, Failure> {
        let method = if call.body.is_some() { Method::POST } else { Method::GET };
        let mut request = self.http.request(method, call.url.clone())?.bearer_auth(token);
        if let Some(project) = self.auth.quota_project() {
            request = request.header("x-goog-user-project", project);
        }
        if let Some(body) = &call.body {
            request = request.header("content-type", "application/json").header("content-length", body.len());
            request = request.body(body.clone());
        }
        let reply = self.http.start(request).await.map_err(Failure::unanswered)?;
        let status = reply.status();
        if status.is_success() {
            return self.http.read(reply).await.map_err(Failure::unanswered);
        }
        let body: Vec<u8> = self.http.read(reply).await.map_err(Failure::unanswered)?;
        let mut refusal = (self.dialect.refusal)(&body).unwrap_or_else(|| Refusal::unstructured(&body));
        refusal.message = refusal.message.replace(token, "[token]");
        let (error, retry) = (self.dialect.judge)(&refusal, status.as_u16(), &self.auth.who());
        Err(Failure { error, reason: refusal.reason, retry })
    }

    /// The server errors on the call's property in the last hour, by any process, after adding one if `add`.
    fn server_errors(&self, call: &Call, add: bool) -> usize {
        static COUNTING: Mutex<()> = Mutex::new(());
        let Some(property) = &call.property else { return 0 };
        let _alone = lock(&COUNTING);
        let key = text::digest(&["server errors", self.http.endpoint.name(), property].map(str::as_bytes));
        let mut times: Vec<DateTime<Utc>> = self.cache.get(&key).map_or_else(Vec::new, |entry| entry.value);
        times.retain(|&at| Utc::now() - at < AN_HOUR);
        if add {
            times.push(Utc::now());
            self.cache.put(&key, &Entry::new(&times, AN_HOUR));
        }
        times.len()
    }
}
