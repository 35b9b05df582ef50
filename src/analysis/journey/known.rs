//! Which days a reply can speak for.

use chrono::NaiveDate;

use crate::model::{DateRange, Grain, Notice, PartialPeriod};

pub struct KnownDays<'a> {
    notices: &'a [Notice],
    today: NaiveDate,
    is_today_finished: bool,
}

impl<'a> KnownDays<'a> {
    pub fn new(notices: &'a [Notice], today: NaiveDate, is_today_finished: bool) -> Self {
        Self { notices, today, is_today_finished }
    }

    fn has(&self, day: NaiveDate) -> bool {
        let lacks = |notice: &Notice| match notice {
            Notice::Holds(held) => held.is_none_or(|held| !held.contains(day)),
            Notice::Gaps(gaps) => gaps.iter().any(|gap| gap.contains(day)),
            Notice::Created(first) => day < *first,
            _ => false,
        };
        day <= self.today && !self.notices.iter().any(lacks)
    }

    pub fn has_any(&self, days: DateRange) -> bool {
        days.days().any(|day| self.has(day))
    }

    /// Whether all of them are known, and over.
    pub fn has_all(&self, days: DateRange) -> bool {
        days.days().all(|day| self.has(day)) && (days.end < self.today || self.is_today_finished)
    }

    /// The period that has these days, if some of it is known and not all.
    pub fn part_of(&self, grain: Grain, period: DateRange) -> Option<PartialPeriod> {
        let known = period.days().filter(|&day| self.has(day)).count() as i64;
        let days = (known < period.length()).then_some(known);
        (known > 0 && !self.has_all(period)).then(|| PartialPeriod { grain, start: period.span().from, days })
    }
}
