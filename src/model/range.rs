//! Days, runs of days, and what time it is.

use std::fmt;

use chrono::{Datelike, Days, NaiveDate, NaiveDateTime, TimeDelta, Utc};
use chrono_tz::Tz;
use serde::{Deserialize, Serialize};

use super::{Grain, midnight};
use crate::error::{Error, Result};

/// What time it is, unless `--as-of` says otherwise.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clock {
    pub as_of: Option<NaiveDate>,
}

impl Clock {
    /// The wall-clock time in `zone`. A day given by `--as-of` counts as run to its last second.
    pub fn now(self, zone: Tz) -> NaiveDateTime {
        let real = Utc::now().with_timezone(&zone).naive_local();
        match self.as_of {
            Some(day) if day != real.date() => Grain::Day.next(midnight(day)) - TimeDelta::seconds(1),
            _ => real,
        }
    }
}

/// Reads `2025-03-09` or `20250309`.
pub fn parse_day(text: &str) -> Result<NaiveDate> {
    let text = text.trim();
    let day = Grain::Day.parse(text).map(|at| at.date()).or_else(|| text.parse().ok());
    day.filter(|day| (1900..3000).contains(&day.year())).ok_or_else(|| {
        Error::input(format!("`{text}` is not a date")).advise("Write it as YYYY-MM-DD, such as 2025-03-09.")
    })
}

/// Consecutive days. Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DateRange {
    pub start: NaiveDate,
    pub end: NaiveDate,
}

impl DateRange {
    pub fn new(start: NaiveDate, end: NaiveDate) -> Result<Self> {
        if start > end {
            return Err(Error::input(format!("the range starts on {start}, after it ends on {end}"))
                .advise("Put the earlier date first."));
        }
        Ok(Self { start, end })
    }

    pub fn day(day: NaiveDate) -> Self {
        Self { start: day, end: day }
    }

    /// The days of the period that holds `at`.
    pub fn period(grain: Grain, at: NaiveDateTime) -> Self {
        Span::period(grain, at).days()
    }

    pub fn length(self) -> i64 {
        (self.end - self.start).num_days() + 1
    }

    pub fn days(self) -> impl Iterator<Item = NaiveDate> {
        self.start.iter_days().take_while(move |&day| day <= self.end)
    }

    pub fn contains(self, day: NaiveDate) -> bool {
        (self.start..=self.end).contains(&day)
    }

    /// The first moment after the range.
    pub fn until(self) -> NaiveDateTime {
        midnight(self.end + Days::new(1))
    }

    /// From its first moment to its last.
    pub fn span(self) -> Span {
        Span { from: midnight(self.start), until: self.until() }
    }

    /// Whether every day of `other` is one of its own.
    pub fn covers(self, other: Self) -> bool {
        self.hull(other) == self
    }

    /// The days up to and including `last`, if there are any.
    pub fn up_to(self, last: NaiveDate) -> Option<Self> {
        (self.start <= last).then(|| Self { start: self.start, end: self.end.min(last) })
    }

    /// The range with its ends moved outwards to the edges of periods.
    pub fn widened(self, grain: Grain) -> Self {
        Self::period(grain, midnight(self.start)).hull(Self::period(grain, midnight(self.end)))
    }

    pub fn periods(self, grain: Grain) -> impl Iterator<Item = NaiveDateTime> {
        grain.periods(midnight(self.start), self.until())
    }

    pub fn intersect(self, other: Self) -> Option<Self> {
        let (start, end) = (self.start.max(other.start), self.end.min(other.end));
        (start <= end).then_some(Self { start, end })
    }

    /// The shortest range that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// With a day more at each end, where a session that touches it may begin or end.
    pub fn padded(self) -> Self {
        self.shifted(-1).hull(self.shifted(1))
    }

    pub fn shifted(self, days: i64) -> Self {
        Self { start: self.start + TimeDelta::days(days), end: self.end + TimeDelta::days(days) }
    }

    /// The range moved by whole months. An end on a month's last day stays on a last day.
    pub fn shifted_months(self, months: i32) -> Self {
        let by = chrono::Months::new(months.unsigned_abs());
        let shift = |day: NaiveDate| if months < 0 { day - by } else { day + by };
        let after = self.until().date();
        let end = if after.day() == 1 { shift(after) - Days::new(1) } else { shift(self.end) };
        Self { start: shift(self.start), end }
    }

    pub fn is_whole_months(self) -> bool {
        self.start.day() == 1 && self.until().day() == 1
    }

    /// How far it is to the next range of the same kind: months for whole months, and otherwise days.
    pub fn stride(self) -> Shift {
        match self.is_whole_months() {
            true => Shift::Months(self.periods(Grain::Month).count() as i32),
            false => Shift::Days(self.length()),
        }
    }

    /// The next range of the same kind, forwards or backwards.
    pub fn stepped(self, forwards: bool) -> Self {
        let sign = if forwards { 1 } else { -1 };
        match self.stride() {
            Shift::Months(count) => self.shifted_months(sign * count),
            Shift::Days(count) => self.shifted(i64::from(sign) * count),
        }
    }

    /// The grain at which a range of this length reads best.
    pub fn natural_grain(self) -> Grain {
        match self.length() {
            ..=31 => Grain::Day,
            32..=211 => Grain::Week,
            212..=1161 => Grain::Month,
            _ => Grain::Year,
        }
    }

    /// `23 Nov – 20 Dec 2026`.
    pub fn in_words(self) -> String {
        let end = self.end.format("%-d %b %Y");
        match (self.start == self.end, self.start.year() == self.end.year()) {
            (true, _) => end.to_string(),
            (_, true) => format!("{} – {end}", self.start.format("%-d %b")),
            _ => format!("{} – {end}", self.start.format("%-d %b %Y")),
        }
    }

    /// Ascending `days` as runs of consecutive ones.
    pub fn runs(days: impl IntoIterator<Item = NaiveDate>) -> Vec<Self> {
        let mut runs: Vec<Self> = Vec::new();
        for day in days {
            match runs.last_mut() {
                Some(run) if run.until().date() == day => run.end = day,
                _ => runs.push(Self::day(day)),
            }
        }
        runs
    }
}

impl fmt::Display for DateRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.start == self.end { self.start.fmt(f) } else { write!(f, "{}..{}", self.start, self.end) }
    }
}

/// A distance on the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shift {
    Days(i64),
    Months(i32),
}

impl Shift {
    /// The day that lies this far before `day`. In a month that is too short for it, the last.
    pub fn before(self, day: NaiveDate) -> NaiveDate {
        match self {
            Self::Days(count) => day - TimeDelta::days(count),
            Self::Months(count) => DateRange::day(day).shifted_months(-count).start,
        }
    }
}

/// A stretch of wall-clock time. It does not include `until`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub from: NaiveDateTime,
    pub until: NaiveDateTime,
}

impl Span {
    /// The period that holds `at`.
    pub fn period(grain: Grain, at: NaiveDateTime) -> Self {
        Self { from: grain.start(at), until: grain.next(at) }
    }

    pub fn intersect(self, other: Self) -> Option<Self> {
        let from = self.from.max(other.from);
        let until = self.until.min(other.until);
        (from < until).then_some(Self { from, until })
    }

    /// The days that it touches.
    pub fn days(self) -> DateRange {
        DateRange { start: self.from.date(), end: (self.until - TimeDelta::seconds(1)).date() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days(start: &str, end: &str) -> DateRange {
        DateRange::new(parse_day(start).unwrap(), parse_day(end).unwrap()).unwrap()
    }

    #[test]
    fn whole_months_step_by_months() {
        assert_eq!(days("2024-03-01", "2024-03-31").stepped(false), days("2024-02-01", "2024-02-29"));
        assert_eq!(days("2024-01-01", "2024-12-31").stepped(true), days("2025-01-01", "2025-12-31"));
        assert_eq!(days("2024-03-02", "2024-03-08").stepped(false), days("2024-02-24", "2024-03-01"));
    }
}
