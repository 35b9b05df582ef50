//! Ranges as people name them. Which days they are may depend on what day it is.

use std::{fmt, str::FromStr};

use chrono::{Datelike, Days, NaiveDate};

use super::{
    range::{DateRange, Shift, parse_day},
    time::{Grain, midnight},
};
use crate::{
    error::{Error, Result},
    system::text,
};

/// No relative range or day reaches further back.
const MOST_DAYS: u32 = 36_500;
const FORMS: &str = "A range is today, yesterday, 28d, 4w, 12m, last 7 days, last-week, last-month, this-quarter, ytd, \
                     2025, 2025-Q3, 2025-03, March 2025, 2025-W10 or 2025-03-01..2025-03-31.";

const DAY_FORMS: &str = "Write it as 2025-03-09, today, yesterday or 30daysAgo.";

/// What people count ranges in. A week runs from Monday to Sunday.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Period {
    Day,
    Week,
    Month,
    Quarter,
    Year,
}

impl Period {
    /// Those that can be counted. The first letter of each name is its short form.
    const COUNTED: [(&str, Self); 3] = [("day", Self::Day), ("week", Self::Week), ("month", Self::Month)];

    fn letter(self) -> Option<&'static str> {
        Self::COUNTED.iter().find(|(_, own)| *own == self).map(|(name, _)| &name[..1])
    }

    /// The first day of the one that holds `day`.
    fn start(self, day: NaiveDate) -> NaiveDate {
        let start = |grain: Grain| grain.start(midnight(day)).date();
        match self {
            Self::Day => day,
            Self::Week => start(Grain::IsoWeek),
            Self::Month => start(Grain::Month),
            Self::Quarter => start(Grain::Month) - chrono::Months::new(day.month0() % 3),
            Self::Year => start(Grain::Year),
        }
    }

    fn times(self, count: u32) -> Shift {
        match self {
            Self::Day => Shift::Days(count.into()),
            Self::Week => Shift::Days(7 * i64::from(count)),
            Self::Month => Shift::Months(count as i32),
            Self::Quarter => Shift::Months(3 * count as i32),
            Self::Year => Shift::Months(12 * count as i32),
        }
    }

    /// How many can be counted back.
    fn most(self) -> u32 {
        match self.times(1) {
            Shift::Days(days) => MOST_DAYS / days as u32,
            Shift::Months(months) => MOST_DAYS / 365 * 12 / months as u32,
        }
    }
}

/// One end of a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Day {
    On(NaiveDate),
    /// This many days before today.
    Ago(u32),
}

impl Day {
    const TODAY: Self = Self::Ago(0);

    fn on(self, today: NaiveDate) -> NaiveDate {
        match self {
            Self::On(day) => day,
            Self::Ago(days) => today - Days::new(days.into()),
        }
    }

    /// `today`, `yesterday` or `30daysAgo`, however it is spaced.
    fn relative(text: &str) -> Option<Self> {
        match text.to_lowercase().replace([' ', '-'], "").as_str() {
            "today" => Some(Self::TODAY),
            "yesterday" => Some(Self::Ago(1)),
            other if text.trim_start().starts_with(|c: char| c.is_ascii_digit()) => {
                let count = other.strip_suffix("daysago").or(other.strip_suffix("dayago"))?;
                count.parse().ok().filter(|&days| days <= MOST_DAYS).map(Self::Ago)
            }
            _ => None,
        }
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::On(day) => day.fmt(f),
            Self::Ago(0) => f.write_str("today"),
            Self::Ago(1) => f.write_str("yesterday"),
            Self::Ago(days) => write!(f, "{days}daysAgo"),
        }
    }
}

/// A range as the user gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RangeSpec {
    /// This many whole periods, ending before the one that is under way.
    Last(u32, Period),
    /// The period that is under way, up to and including today.
    ToDate(Period),
    /// From the first day on which the query's filter matches a view, to today.
    Published,
    /// At least one end moves with the day.
    Between(Day, Day),
    Fixed(DateRange),
}

impl Default for RangeSpec {
    fn default() -> Self {
        Self::Last(28, Period::Day)
    }
}

impl RangeSpec {
    pub const TODAY: Self = Self::ToDate(Period::Day);

    /// Of two words for one range, the first is how it is written again.
    pub const KEYWORDS: [(&str, Self); 19] = [
        ("today", Self::TODAY),
        ("yesterday", Self::Last(1, Period::Day)),
        ("last-week", Self::Last(1, Period::Week)),
        ("last-month", Self::Last(1, Period::Month)),
        ("last-quarter", Self::Last(1, Period::Quarter)),
        ("last-year", Self::Last(1, Period::Year)),
        ("wtd", Self::ToDate(Period::Week)),
        ("mtd", Self::ToDate(Period::Month)),
        ("qtd", Self::ToDate(Period::Quarter)),
        ("ytd", Self::ToDate(Period::Year)),
        ("this-week", Self::ToDate(Period::Week)),
        ("this-month", Self::ToDate(Period::Month)),
        ("this-quarter", Self::ToDate(Period::Quarter)),
        ("this-year", Self::ToDate(Period::Year)),
        ("published", Self::Published),
        ("week", Self::Last(7, Period::Day)),
        ("month", Self::Last(30, Period::Day)),
        ("quarter", Self::Last(90, Period::Day)),
        ("year", Self::Last(365, Period::Day)),
    ];

    fn between(start: Day, end: Day) -> Result<Self> {
        match (start, end) {
            (Day::On(start), Day::On(end)) => DateRange::new(start, end).map(Self::Fixed),
            _ => Ok(Self::Between(start, end)),
        }
    }

    /// The days meant on `today`. [`Self::Published`] gives all days since `earliest`, for the engine to narrow.
    pub fn on(self, today: NaiveDate, earliest: NaiveDate) -> Result<DateRange> {
        match self {
            Self::Last(count, period) => {
                let after = period.start(today);
                DateRange::new(period.times(count).before(after), after - Days::new(1))
            }
            Self::ToDate(period) => DateRange::new(period.start(today), today),
            Self::Published => DateRange::new(earliest, today),
            Self::Between(start, end) => DateRange::new(start.on(today), end.on(today)),
            Self::Fixed(range) => Ok(range),
        }
    }

    /// For a period of several days so far, how long the whole period is.
    pub fn to_date(self) -> Option<Shift> {
        match self {
            Self::ToDate(period) if period != Period::Day => Some(period.times(1)),
            _ => None,
        }
    }

    /// `28d`, `4w`, `12m` or `last 7 days`, if `text` has that shape.
    fn counted(text: &str) -> Option<Result<Self>> {
        let words = text.to_lowercase();
        let words = words
            .strip_prefix("last")
            .or(words.strip_prefix("past"))
            .map_or(&*words, |rest| rest.trim_start_matches([' ', '-']));
        let (count, unit) = words.split_at(words.find(|c: char| !c.is_ascii_digit() && c != '+')?);
        let unit = unit.trim_start_matches([' ', '-']);
        let is_meant = |name: &str| unit == &name[..1] || unit.strip_suffix('s').unwrap_or(unit) == name;
        let (name, period) = Period::COUNTED.into_iter().find(|(name, _)| is_meant(name))?;
        let count: u32 = count.parse().ok()?;
        if !(1..=period.most()).contains(&count) {
            let cause = format!("`{text}` is not between 1{0} and {1}{0}", &name[..1], period.most());
            return Some(Err(Error::input(cause).advise(FORMS)));
        }
        Some(Ok(Self::Last(count, period)))
    }

    /// From one day or period of the calendar to another. No end means today.
    pub fn spanned(start: &str, end: &str) -> Result<Self> {
        let day = |text: &str, edge: fn(DateRange) -> NaiveDate| match Day::relative(text) {
            Some(day) => Ok(day),
            None => calendar(text.trim()).map(edge).map(Day::On).map_err(|error| error.advise(DAY_FORMS)),
        };
        let end = if end.trim().is_empty() { Day::TODAY } else { day(end, |range| range.end)? };
        Self::between(day(start, |range| range.start)?, end)
    }
}

/// A year, a quarter, a month, a week or a day, by its name on the calendar.
fn calendar(text: &str) -> Result<DateRange> {
    let period = |grain: Grain| Some(DateRange::period(grain, grain.parse(text)?));
    let coarse = if let Some(named) = with_months_name(text) {
        Some(named)
    } else if let Some((before, after)) = text.split_once(['Q', 'q']) {
        match after.split_once([' ', '-']) {
            Some((number, year)) if before.is_empty() => quarter(year, number),
            _ => quarter(before.trim_end_matches(['-', ' ']), after),
        }
    } else if text.contains('W') {
        period(Grain::IsoWeek)
    } else if text.contains('w') {
        // As gander labels Google's own weeks.
        period(Grain::Week)
    } else {
        period(Grain::Year).or(period(Grain::Month))
    };
    match coarse.filter(|range| (1900..3000).contains(&range.start.year())) {
        Some(range) => Ok(range),
        None => parse_day(text).map(DateRange::day),
    }
}

/// `June 2025`, `5 Jun 2025` or `June 5, 2025`.
fn with_months_name(text: &str) -> Option<DateRange> {
    let text = text.replace([',', '-'], " ");
    let words: Vec<&str> = text.split_whitespace().collect();
    let on = |day: &str, month: &str, year: &str| {
        let month: chrono::Month = if month.eq_ignore_ascii_case("sept") { "sep" } else { month }.parse().ok()?;
        NaiveDate::from_ymd_opt(Grain::Year.parse(year)?.year(), month.number_from_month(), day.parse().ok()?)
    };
    match words[..] {
        [month, year] => Some(DateRange::period(Grain::Month, midnight(on("1", month, year)?))),
        [first, second, year] => on(first, second, year).or(on(second, first, year)).map(DateRange::day),
        _ => None,
    }
}

fn quarter(year: &str, number: &str) -> Option<DateRange> {
    let number: u32 = number.parse().ok().filter(|number| (1..=4).contains(number))?;
    let first_month = DateRange::period(Grain::Month, Grain::Year.parse(year)?.with_month(3 * number - 2)?);
    Some(first_month.hull(first_month.shifted_months(2)))
}

impl FromStr for RangeSpec {
    type Err = Error;

    fn from_str(given: &str) -> Result<Self> {
        let given = given.trim();
        let word = given.to_lowercase().replace([' ', '_'], "-");
        if let Some(&(_, spec)) = Self::KEYWORDS.iter().find(|(keyword, _)| *keyword == word) {
            return Ok(spec);
        }
        if let Some((start, end)) = given.split_once("..") {
            return Self::spanned(start, end);
        }
        if let Some(counted) = Self::counted(given) {
            return counted;
        }
        if let Some(start) = Day::relative(given) {
            return Self::between(start, Day::TODAY);
        }
        calendar(given).map(Self::Fixed).map_err(|_| {
            let keywords = Self::KEYWORDS.map(|(keyword, _)| keyword);
            Error::input(format!("`{given}` is not a range")).advise(text::suggest(&word, keywords, FORMS))
        })
    }
}

impl fmt::Display for RangeSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Last(count @ 2.., period) if let Some(letter) = period.letter() => write!(f, "{count}{letter}"),
            Self::Between(start, end) => write!(f, "{start}..{end}"),
            Self::Fixed(range) => range.fmt(f),
            _ => Self::KEYWORDS.iter().find(|(_, spec)| spec == self).map_or(Ok(()), |(word, _)| f.write_str(word)),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// On a Saturday.
    fn days(spec: &str) -> Result<DateRange> {
        let spec: RangeSpec = spec.parse()?;
        assert_eq!(spec.to_string().parse(), Ok(spec));
        spec.on(parse_day("2024-03-09").unwrap(), NaiveDate::MIN)
    }

    #[test]
    fn every_form_gives_its_days() {
        for (spec, expected) in [
            ("today", "2024-03-09"),
            ("Yesterday", "2024-03-08"),
            ("week", "2024-03-02..2024-03-08"),
            ("28d", "2024-02-10..2024-03-08"),
            ("2w", "2024-02-19..2024-03-03"),
            ("12M", "2023-03-01..2024-02-29"),
            ("Last 7 days", "2024-03-02..2024-03-08"),
            ("last-2-weeks", "2024-02-19..2024-03-03"),
            ("past 1 month", "2024-02-01..2024-02-29"),
            ("3 days", "2024-03-06..2024-03-08"),
            ("feb 2024", "2024-02-01..2024-02-29"),
            ("Sept 2023", "2023-09-01..2023-09-30"),
            ("Q3 2023", "2023-07-01..2023-09-30"),
            ("5 June 2023..July 4, 2023", "2023-06-05..2023-07-04"),
            ("wtd", "2024-03-04..2024-03-09"),
            ("mtd", "2024-03-01..2024-03-09"),
            ("This quarter", "2024-01-01..2024-03-09"),
            ("ytd", "2024-01-01..2024-03-09"),
            ("last week", "2024-02-26..2024-03-03"),
            ("last-month", "2024-02-01..2024-02-29"),
            ("last-quarter", "2023-10-01..2023-12-31"),
            ("last-year", "2023-01-01..2023-12-31"),
            ("2023", "2023-01-01..2023-12-31"),
            ("2023-q3", "2023-07-01..2023-09-30"),
            ("2023-02", "2023-02-01..2023-02-28"),
            ("2020-W53", "2020-12-28..2021-01-03"),
            ("2024-w02", "2024-01-07..2024-01-13"),
            ("2023-11..2024-01-05", "2023-11-01..2024-01-05"),
            ("2023-Q1..2023-Q2", "2023-01-01..2023-06-30"),
            ("2024-03-07..", "2024-03-07..2024-03-09"),
            ("3daysAgo", "2024-03-06..2024-03-09"),
            ("7 days ago..yesterday", "2024-03-02..2024-03-08"),
        ] {
            assert_eq!(days(spec).unwrap().to_string(), expected, "{spec}");
        }
    }

    #[test]
    fn bad_ranges_are_refused() {
        let counts = ["0d", "99999999d", "1201m", "-3daysAgo", "99999daysAgo", "last 0 days", "-3 days", "2ds"];
        let dates =
            ["2024-02-30", "2024-13", "2024-W53", "2024-Q5", "2024-03-02..2024-03-01", "today..yesterday", "..", ""];
        let named = ["June", "June 5", "31 June 2023", "5 June 23", "December 262142"];
        for spec in counts.into_iter().chain(dates).chain(named) {
            assert!(days(spec).is_err(), "{spec}");
        }
        assert!(days("yesterdy").unwrap_err().in_full().contains("Did you mean `yesterday`"));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(512))]

        #[test]
        fn any_text_is_refused_or_survives_being_written(text in r"(20[0-9]{2}|[0-9]{1,6}|[-dwmWQ é]|\.\.|daysAgo|today|last|May){1,5}") {
            prop_assert!(days(&text).ok().is_none_or(|range| range.start <= range.end));
        }
    }
}
