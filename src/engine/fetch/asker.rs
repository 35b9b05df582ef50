//! The circumstances that all the requests for one answer share.

use chrono::{NaiveDateTime, TimeDelta};

use crate::{
    engine::{door::Engine, subject::Subject},
    source::Timeline,
    system::job::Job,
};

/// One engine, asking one subject, at one moment.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Asker<'a> {
    pub engine: &'a Engine,
    pub subject: &'a Subject,
    pub job: &'a Job,
    pub now: NaiveDateTime,
    /// Whether a sampled range is to be split until it is not.
    pub unsampled: bool,
}

impl<'a> Asker<'a> {
    pub fn new(engine: &'a Engine, subject: &'a Subject, job: &'a Job) -> Self {
        Self { engine, subject, job, now: engine.now(subject), unsampled: false }
    }

    pub fn timeline(&self) -> Timeline {
        self.engine.abilities().timeline
    }

    /// Whether the source gains data as the day goes on.
    pub fn follows_clock(&self) -> bool {
        matches!(self.timeline(), Timeline::Arriving | Timeline::Stored)
    }

    /// The day of `--as-of` has run to its last second, and so counts as finished.
    pub fn is_today_finished(&self) -> bool {
        (self.now + TimeDelta::seconds(1)).date() != self.now.date()
    }
}
