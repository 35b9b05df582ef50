//! The engine's state, and the calls that it only passes on to its source.

use std::sync::Arc;

use chrono::NaiveDateTime;
use futures_util::future::try_join;

use super::subject::Subject;
use crate::{
    auth::Authorizer,
    cost::{self, Ledger},
    error::{Error, Result},
    model::{Bill, Catalog, Clock, DateRange, Grain, Level, Node, Notice, RangeSpec, Segment, Target},
    source::{Abilities, Configurable, Listing, Noted, Registration, Setup, Showcase, Source, Timeline},
    system::job::Job,
};

/// Answers questions from one source. Cloning is cheap.
#[derive(Clone)]
pub struct Engine {
    pub(super) source: Arc<dyn Source>,
    pub(super) clock: Clock,
    pub(super) ledger: Option<Ledger>,
    /// Up to this many, a date that follows the range stays daily, if it would not anyway.
    pub(super) room_for_days: i64,
}

impl Engine {
    pub fn new(source: &Registration, setup: &Setup) -> Result<Self> {
        let ledger = Ledger::new((source.ledger_file)(setup));
        Ok(Self { source: (source.make)(setup)?, clock: setup.clock, ledger: Some(ledger), room_for_days: 0 })
    }

    /// An engine on a source that is not in the list, such as an opened file.
    pub fn on(source: impl Source + 'static, setup: &Setup) -> Self {
        Self { source: Arc::new(source), clock: setup.clock, ledger: None, room_for_days: 0 }
    }

    /// For a front end that can draw this many days side by side.
    pub fn with_room_for_days(self, room_for_days: i64) -> Self {
        Self { room_for_days, ..self }
    }

    /// What a date that follows the range stands for over `range`.
    pub fn grain_for(&self, range: DateRange) -> Grain {
        if range.length() <= self.room_for_days { Grain::Day } else { range.natural_grain() }
    }

    pub fn abilities(&self) -> Abilities {
        self.source.abilities()
    }

    /// The ledger whose spend is joined on, if the source can have any.
    pub fn ledger(&self) -> Option<&Ledger> {
        self.ledger.as_ref()
    }

    /// What the source has read so far, if that is paid for.
    pub fn spent(&self) -> Bill {
        self.source.spent()
    }

    /// Says so, for a front end that asks one question. Not every request's notices reach an answer.
    pub fn bill(&self) -> Option<Notice> {
        Some(self.spent()).filter(|bill| !bill.is_empty()).map(Notice::Billed)
    }

    pub fn authorizer(&self) -> Result<&Authorizer> {
        let takes_none = || Error::input(format!("the {} source takes no sign-in", self.abilities().name));
        self.source.authorizer().ok_or_else(takes_none)
    }

    pub fn configurable(&self) -> Result<&dyn Configurable> {
        self.source.configurable().ok_or_else(|| Error::input(format!("{} has no settings", self.abilities().name)))
    }

    pub fn showcase(&self) -> Option<Showcase> {
        self.source.showcase()
    }

    /// An engine that reports on the last 30 minutes.
    pub fn live(&self) -> Result<Self> {
        let source = self.source.live().ok_or_else(|| {
            Error::input(format!("the {} source has no realtime report", self.abilities().name))
                .advise("Only GA4 has one.")
        })?;
        Ok(Self { source, ledger: None, ..*self })
    }

    /// Every node at `level` below `under`.
    pub async fn list(&self, under: &Node, level: Level, job: &Job) -> Result<Listing> {
        self.source.list(under, level, job).await
    }

    pub async fn segments(&self, job: &Job) -> Result<Vec<Segment>> {
        self.source.segments(job).await
    }

    pub async fn target(&self, node: &Node, job: &Job) -> Result<Target> {
        self.source.target(node, job).await
    }

    pub async fn subject(&self, node: &Node, job: &Job) -> Result<Subject> {
        let (target, catalog) = try_join(self.source.target(node, job), self.source.catalog(node, job)).await?;
        self.joined(target, catalog)
    }

    /// Like [`Self::subject`], for a person who is to look through its fields.
    pub async fn listed_subject(&self, node: &Node, job: &Job) -> Result<Noted<Subject>> {
        let (target, listed) = try_join(self.source.target(node, job), self.source.listed_catalog(node, job)).await?;
        Ok(Noted { value: self.joined(target, listed.value)?, notices: listed.notices })
    }

    /// With the fields that the engine adds to any source's.
    fn joined(&self, target: Target, mut catalog: Catalog) -> Result<Subject> {
        catalog.add_web_metrics();
        let mut linked = Vec::new();
        if let Some(ledger) = &self.ledger {
            linked = ledger.linked_to(self.abilities().name, &target.node)?;
            cost::extend(&mut catalog, !linked.is_empty());
        }
        Ok(Subject { target, catalog, linked })
    }

    /// The days that `spec` means on `subject`.
    pub fn range(&self, subject: &Subject, spec: Option<RangeSpec>) -> Result<DateRange> {
        match (spec, subject.target.span) {
            (None, Some(span)) => Ok(span),
            _ => spec.unwrap_or_default().on(self.clock.now(subject.target.zone).date(), self.abilities().earliest),
        }
    }

    /// The last moment that `subject` can have data for. No flag lets a server see the future.
    pub(super) fn now(&self, subject: &Subject) -> NaiveDateTime {
        let zone = subject.target.zone;
        match self.abilities().timeline {
            Timeline::Arriving => self.clock.now(zone).min(Clock::default().now(zone)),
            Timeline::Stored | Timeline::Saved | Timeline::LastMinutes => self.clock.now(zone),
        }
    }
}
