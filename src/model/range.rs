//! Date ranges: as typed ([`RangeSpec`]) and as days ([`DateRange`]).

use std::{fmt, str::FromStr};

use chrono::{Datelike, Days, NaiveDate, NaiveDateTime, TimeDelta, Utc};
use chrono_tz::Tz;
use serde::{Deserialize, Serialize};

use super::{Grain, midnight};
use crate::{
    error::{Error, Result},
    system::text,
};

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

/// A range as the user gives it, which may depend on what day it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RangeSpec {
    Today,
    /// This many whole days, ending yesterday.
    Days(u32),
    MonthToDate,
    YearToDate,
    LastMonth,
    /// From the first day on which the query's filter matches a view, to today.
    Published,
    /// From a day to today.
    Since(NaiveDate),
    Fixed(DateRange),
}

impl Default for RangeSpec {
    fn default() -> Self {
        Self::Days(28)
    }
}

impl RangeSpec {
    const MOST_DAYS: u32 = 36_500;
    const KEYWORDS: [(&str, Self); 10] = [
        ("today", Self::Today),
        ("yesterday", Self::Days(1)),
        ("mtd", Self::MonthToDate),
        ("ytd", Self::YearToDate),
        ("last-month", Self::LastMonth),
        ("published", Self::Published),
        ("week", Self::Days(7)),
        ("month", Self::Days(30)),
        ("quarter", Self::Days(90)),
        ("year", Self::Days(365)),
    ];

    /// The days meant on `today`. [`Self::Published`] gives all days since `earliest`, for the engine to narrow.
    pub fn on(self, today: NaiveDate, earliest: NaiveDate) -> Result<DateRange> {
        let first_day = |grain: Grain| grain.start(midnight(today)).date();
        let start = match self {
            Self::Fixed(range) => return Ok(range),
            Self::Days(n) => return DateRange::new(today - Days::new(n.into()), today - Days::new(1)),
            Self::LastMonth => return Ok(DateRange::period(Grain::Month, midnight(today)).shifted_months(-1)),
            Self::Today => today,
            Self::MonthToDate => first_day(Grain::Month),
            Self::YearToDate => first_day(Grain::Year),
            Self::Published => earliest,
            Self::Since(day) => day,
        };
        DateRange::new(start, today)
    }

    /// For a period so far, how long the whole period is.
    pub fn to_date(self) -> Option<Shift> {
        match self {
            Self::MonthToDate => Some(Shift::Months(1)),
            Self::YearToDate => Some(Shift::Months(12)),
            _ => None,
        }
    }

    fn calendar(text: &str) -> Result<DateRange> {
        let period = |grain: Grain| Some(DateRange::period(grain, grain.parse(text)?));
        let coarse = if text.contains(['W', 'w']) { None } else { period(Grain::Year).or(period(Grain::Month)) };
        match coarse.filter(|range| (1900..3000).contains(&range.start.year())) {
            Some(range) => Ok(range),
            None => parse_day(text).map(DateRange::day),
        }
    }
}

impl FromStr for RangeSpec {
    type Err = Error;

    fn from_str(given: &str) -> Result<Self> {
        const FORMS: &str = "A range is today, yesterday, 28d, week, month, quarter, year, mtd, ytd, last-month, \
                             2025, 2025-03 or 2025-03-01..2025-03-31.";
        let word = given.trim().to_lowercase();
        if let Some(&(_, spec)) = Self::KEYWORDS.iter().find(|keyword| keyword.0 == word) {
            return Ok(spec);
        }
        if let Some(days) = word.strip_suffix('d').and_then(|n| n.parse::<u32>().ok()) {
            let fault = || Error::input(format!("`{given}` is not between 1d and {}d", Self::MOST_DAYS)).advise(FORMS);
            return (1..=Self::MOST_DAYS).contains(&days).then_some(Self::Days(days)).ok_or_else(fault);
        }
        if let Some((start, end)) = word.split_once("..") {
            let start = Self::calendar(start.trim())?.start;
            return match end.trim() {
                "" | "today" => Ok(Self::Since(start)),
                end => DateRange::new(start, Self::calendar(end)?.end).map(Self::Fixed),
            };
        }
        Self::calendar(&word).map(Self::Fixed).map_err(|_| {
            let keywords = Self::KEYWORDS.iter().map(|keyword| keyword.0);
            Error::input(format!("`{given}` is not a range")).advise(text::suggest(&word, keywords, FORMS))
        })
    }
}

impl fmt::Display for RangeSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Days(n @ 2..) => write!(f, "{n}d"),
            Self::Since(day) => write!(f, "{day}..today"),
            Self::Fixed(range) => range.fmt(f),
            _ => Self::KEYWORDS.iter().find(|keyword| keyword.1 == *self).map_or(Ok(()), |found| f.write_str(found.0)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days(spec: &str) -> DateRange {
        let spec: RangeSpec = spec.parse().unwrap();
        assert_eq!(spec.to_string().parse(), Ok(spec));
        spec.on(parse_day("2024-03-09").unwrap(), NaiveDate::MIN).unwrap()
    }

    #[test]
    fn every_form_gives_its_days() {
        for (spec, expected) in [
            ("today", "2024-03-09"),
            ("Yesterday", "2024-03-08"),
            ("week", "2024-03-02..2024-03-08"),
            ("28d", "2024-02-10..2024-03-08"),
            ("mtd", "2024-03-01..2024-03-09"),
            ("ytd", "2024-01-01..2024-03-09"),
            ("last-month", "2024-02-01..2024-02-29"),
            ("2023", "2023-01-01..2023-12-31"),
            ("2023-02", "2023-02-01..2023-02-28"),
            ("2023-11..2024-01-05", "2023-11-01..2024-01-05"),
            ("2024-03-07..", "2024-03-07..2024-03-09"),
        ] {
            assert_eq!(days(spec).to_string(), expected, "{spec}");
        }
    }

    #[test]
    fn bad_ranges_are_refused() {
        for spec in ["0d", "99999999d", "2024-02-30", "2024-13", "2024-W10", "2024-03-02..2024-03-01", "..", ""] {
            assert!(spec.parse::<RangeSpec>().is_err(), "{spec}");
        }
        assert!("yesterdy".parse::<RangeSpec>().unwrap_err().in_full().contains("Did you mean `yesterday`"));
    }

    #[test]
    fn whole_months_step_by_months() {
        assert_eq!(days("2024-03").stepped(false), days("2024-02"));
        assert_eq!(days("2024").stepped(true), days("2025"));
        assert_eq!(days("7d").stepped(false).to_string(), "2024-02-24..2024-03-01");
    }
}
