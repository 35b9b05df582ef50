//! Calendar periods and the dimensions that follow from a moment.
//!
//! All times are wall-clock times in the property's zone. They are never shifted between zones, and every day has
//! 24 hours, because that is how Google labels its rows.

use chrono::{Datelike, Days, Months, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Timelike, Weekday};
use serde::{Deserialize, Serialize};

/// The first moment of `day`.
pub fn midnight(day: NaiveDate) -> NaiveDateTime {
    day.and_time(NaiveTime::MIN)
}

/// The length of the periods in a time series, finest first. A period is known by its first moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Grain {
    Hour,
    Day,
    /// Google's week: it starts on Sunday and is split at New Year.
    Week,
    IsoWeek,
    /// Seven days from a Sunday, as exported files count them.
    FullWeek,
    Month,
    Year,
}

impl Grain {
    pub(super) const ALL: [Self; 7] =
        [Self::Hour, Self::Day, Self::Week, Self::IsoWeek, Self::FullWeek, Self::Month, Self::Year];

    /// The start of the period that holds `at`.
    pub fn start(self, at: NaiveDateTime) -> NaiveDateTime {
        let day = at.date();
        let days_back = match self {
            Self::Hour => return midnight(day) + TimeDelta::hours(at.hour().into()),
            Self::Day => 0,
            Self::Week => day.weekday().num_days_from_sunday().min(day.ordinal0()),
            Self::IsoWeek => day.weekday().num_days_from_monday(),
            Self::FullWeek => day.weekday().num_days_from_sunday(),
            Self::Month => day.day0(),
            Self::Year => day.ordinal0(),
        };
        midnight(day - Days::new(days_back.into()))
    }

    /// The start of the period after the one that holds `at`.
    pub fn next(self, at: NaiveDateTime) -> NaiveDateTime {
        let start = self.start(at);
        match self {
            Self::Hour => start + TimeDelta::hours(1),
            Self::Day => start + Days::new(1),
            Self::Week => Self::FullWeek.next(at).min(Self::Year.next(at)),
            Self::IsoWeek | Self::FullWeek => start + Days::new(7),
            Self::Month => start + Months::new(1),
            Self::Year => start + Months::new(12),
        }
    }

    /// The starts of the periods that touch `from..until`.
    pub fn periods(self, from: NaiveDateTime, until: NaiveDateTime) -> impl Iterator<Item = NaiveDateTime> {
        let first = (from < until).then(|| self.start(from));
        std::iter::successors(first, move |&at| Some(self.next(at))).take_while(move |&at| at < until)
    }

    /// How gander spells the period that holds `at`.
    pub fn label(self, at: NaiveDateTime) -> String {
        match self {
            Self::Hour => format!("{}T{:02}:00", at.date(), at.hour()),
            Self::Day | Self::FullWeek => self.start(at).date().to_string(),
            Self::Week => format!("{:04}-w{:02}", at.year(), sunday_week(at.date())),
            Self::IsoWeek => format!("{:04}-W{:02}", at.iso_week().year(), at.iso_week().week()),
            Self::Month => format!("{:04}-{:02}", at.year(), at.month()),
            Self::Year => format!("{:04}", at.year()),
        }
    }

    /// How Google spells it: digits only. Filters match this spelling on every source.
    pub fn compact(self, at: NaiveDateTime) -> String {
        self.label(at).chars().filter(char::is_ascii_digit).take(10).collect()
    }

    /// Reads either spelling. `(other)` and the like are no periods.
    pub fn parse(self, text: &str) -> Option<NaiveDateTime> {
        let marks: &[char] = if self.is_week() { &['-', 'W', 'w'] } else { &['-', 'T'] };
        let digits = text.strip_suffix(":00").unwrap_or(text).replace(marks, "");
        if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let pair = |at: usize| digits.get(at..at + 2)?.parse::<u32>().ok();
        let year = digits.get(..4)?.parse().ok()?;
        let day = |month, day| NaiveDate::from_ymd_opt(year, month, day);
        let first_day = match (self, digits.len()) {
            (Self::Hour, 10) => return day(pair(4)?, pair(6)?)?.and_hms_opt(pair(8)?, 0, 0),
            (Self::Day | Self::FullWeek, 8) => day(pair(4)?, pair(6)?),
            (Self::Week, 6) => {
                let lead = day(1, 1)?.weekday().num_days_from_sunday();
                NaiveDate::from_yo_opt(year, (pair(4)?.checked_sub(1)? * 7).saturating_sub(lead) + 1)
            }
            (Self::IsoWeek, 6) => NaiveDate::from_isoywd_opt(year, pair(4)?, Weekday::Mon),
            (Self::Month, 6) => day(pair(4)?, 1),
            (Self::Year, 4) => day(1, 1),
            _ => None,
        };
        first_day.map(midnight)
    }

    /// The length of time that a row stands for, given its time dimensions: `year` beside `month` makes months.
    pub fn of_rows(times: &[TimeField]) -> Option<Self> {
        let finest = times.iter().filter_map(|time| time.calendar_grain()).min()?;
        let has_days = finest == Self::Month && times.contains(&TimeField::Part(DatePart::Day));
        Some(if has_days { Self::Day } else { finest })
    }

    pub fn is_week(self) -> bool {
        matches!(self, Self::Week | Self::IsoWeek | Self::FullWeek)
    }

    /// The API name of the dimension with this grain.
    pub fn dimension(self) -> &'static str {
        match self {
            Self::Hour => "dateHour",
            Self::Day => "date",
            Self::Week | Self::FullWeek => "yearWeek",
            Self::IsoWeek => "isoYearIsoWeek",
            Self::Month => "yearMonth",
            Self::Year => "year",
        }
    }
}

fn sunday_week(day: NaiveDate) -> u32 {
    (day.ordinal0() + 6 - day.weekday().num_days_from_sunday()) / 7 + 1
}

/// A property of a moment that is no period of its own, such as the weekday.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DatePart {
    /// `dateHourMinute`: finer than anything that is filled, but it belongs to one hour only.
    Minute,
    Hour,
    Day,
    Weekday,
    WeekdayName,
    Week,
    IsoWeek,
    IsoYear,
    Month,
    /// Periods since the start of the range.
    Nth(Grain),
}

/// What a dimension has to do with time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TimeField {
    Period(Grain),
    Part(DatePart),
}

impl TimeField {
    /// Every time dimension, by API name and everyday name. The API names are the same in all of Google's APIs.
    pub const ALL: [(&str, &str, Self); 20] = [
        ("date", "Date", Self::Period(Grain::Day)),
        ("dateHour", "Date and hour", Self::Period(Grain::Hour)),
        ("yearWeek", "Year and week", Self::Period(Grain::Week)),
        ("isoYearIsoWeek", "ISO year and week", Self::Period(Grain::IsoWeek)),
        ("yearMonth", "Year and month", Self::Period(Grain::Month)),
        ("year", "Year", Self::Period(Grain::Year)),
        ("dateHourMinute", "Date, hour and minute", Self::Part(DatePart::Minute)),
        ("hour", "Hour of the day", Self::Part(DatePart::Hour)),
        ("day", "Day of the month", Self::Part(DatePart::Day)),
        ("dayOfWeek", "Weekday number", Self::Part(DatePart::Weekday)),
        ("dayOfWeekName", "Weekday", Self::Part(DatePart::WeekdayName)),
        ("week", "Week of the year", Self::Part(DatePart::Week)),
        ("isoWeek", "ISO week of the year", Self::Part(DatePart::IsoWeek)),
        ("isoYear", "ISO year", Self::Part(DatePart::IsoYear)),
        ("month", "Month of the year", Self::Part(DatePart::Month)),
        ("nthHour", "Nth hour", Self::Part(DatePart::Nth(Grain::Hour))),
        ("nthDay", "Nth day", Self::Part(DatePart::Nth(Grain::Day))),
        ("nthWeek", "Nth week", Self::Part(DatePart::Nth(Grain::FullWeek))),
        ("nthMonth", "Nth month", Self::Part(DatePart::Nth(Grain::Month))),
        ("nthYear", "Nth year", Self::Part(DatePart::Nth(Grain::Year))),
    ];

    /// The meaning of an API name, with or without `ga:`.
    pub fn named(name: &str) -> Option<Self> {
        let name = super::old_names::bare(name);
        Self::ALL.iter().find(|known| known.0.eq_ignore_ascii_case(name)).map(|known| known.2)
    }

    pub fn grain(self) -> Option<Grain> {
        match self {
            Self::Period(grain) => Some(grain),
            Self::Part(_) => None,
        }
    }

    /// The periods that it names or numbers. A weekday or an hour of the day comes round too often to name any.
    pub fn calendar_grain(self) -> Option<Grain> {
        match self {
            Self::Period(grain) | Self::Part(DatePart::Nth(grain)) => Some(grain),
            Self::Part(DatePart::Week) => Some(Grain::Week),
            Self::Part(DatePart::IsoWeek | DatePart::IsoYear) => Some(Grain::IsoWeek),
            Self::Part(DatePart::Month) => Some(Grain::Month),
            Self::Part(_) => None,
        }
    }

    /// Whether it counts from the start of the range, and so changes with the range.
    pub fn is_ordinal(self) -> bool {
        matches!(self, Self::Part(DatePart::Nth(_)))
    }

    /// A value in a form that does not depend on its padding, nor on the minute within the hour.
    pub fn comparable(self, label: &str) -> String {
        let label = if self == Self::Part(DatePart::Minute) { label.get(..10).unwrap_or(label) } else { label };
        label.trim_start_matches('0').to_owned()
    }

    /// Whether this has one value throughout any period of `grain`.
    pub fn follows(self, grain: Grain) -> bool {
        let own = match self {
            Self::Part(DatePart::Minute) => return false,
            Self::Period(own) | Self::Part(DatePart::Nth(own)) => own,
            Self::Part(DatePart::Hour) => Grain::Hour,
            Self::Part(DatePart::Day | DatePart::Weekday | DatePart::WeekdayName) => Grain::Day,
            Self::Part(DatePart::Week) => Grain::Week,
            Self::Part(DatePart::IsoWeek | DatePart::IsoYear) => Grain::IsoWeek,
            Self::Part(DatePart::Month) => Grain::Month,
        };
        match (grain, own) {
            (Grain::Week, Grain::FullWeek | Grain::Year) | (Grain::Month, Grain::Year) => true,
            (Grain::Hour | Grain::Day, _) => grain <= own,
            _ => grain == own,
        }
    }

    /// The value at `at`, in a range that starts on `origin`.
    pub fn label(self, at: NaiveDateTime, origin: NaiveDate) -> String {
        let part = match self {
            Self::Period(grain) => return grain.label(at),
            Self::Part(part) => part,
        };
        match part {
            DatePart::Minute => format!("{}{:02}", Grain::Hour.compact(at), at.minute()),
            DatePart::Hour => format!("{:02}", at.hour()),
            DatePart::Day => format!("{:02}", at.day()),
            DatePart::Weekday => at.weekday().num_days_from_sunday().to_string(),
            DatePart::WeekdayName => at.format("%A").to_string(),
            DatePart::Week => format!("{:02}", sunday_week(at.date())),
            DatePart::IsoWeek => format!("{:02}", at.iso_week().week()),
            DatePart::IsoYear => at.iso_week().year().to_string(),
            DatePart::Month => format!("{:02}", at.month()),
            DatePart::Nth(grain) => {
                let (elapsed, years) = (at - grain.start(midnight(origin)), i64::from(at.year() - origin.year()));
                let n = match grain {
                    Grain::Hour => elapsed.num_hours(),
                    Grain::Day => elapsed.num_days(),
                    Grain::Week | Grain::IsoWeek | Grain::FullWeek => elapsed.num_weeks(),
                    Grain::Month => years * 12 + i64::from(at.month()) - i64::from(origin.month()),
                    Grain::Year => years,
                };
                format!("{n:04}")
            }
        }
    }

    /// The value at `at` as filters see it.
    pub fn compact(self, at: NaiveDateTime, origin: NaiveDate) -> String {
        self.grain().map_or_else(|| self.label(at, origin), |grain| grain.compact(at))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(grain: Grain, from: &str, until: &str) -> Vec<String> {
        let at = |day: &str| midnight(day.parse().unwrap());
        grain.periods(at(from), at(until)).map(|at| grain.label(at)).collect()
    }

    #[test]
    fn only_googles_week_splits_at_new_year() {
        assert_eq!(labels(Grain::Week, "2024-12-28", "2025-01-06"), ["2024-w52", "2024-w53", "2025-w01", "2025-w02"]);
        assert_eq!(labels(Grain::IsoWeek, "2020-12-28", "2021-01-05"), ["2020-W53", "2021-W01"]);
        assert_eq!(labels(Grain::Week, "2028-12-30", "2029-01-02"), ["2028-w53", "2028-w54", "2029-w01"]);
    }

    #[test]
    fn a_week_is_not_read_as_the_month_of_its_number() {
        assert_eq!(Grain::Month.parse("2026-W12"), None);
    }

    #[test]
    fn both_spellings_of_every_period_read_back() {
        let (from, until) = (midnight("2015-12-20".parse().unwrap()), midnight("2029-01-10".parse().unwrap()));
        for grain in Grain::ALL {
            for at in grain.periods(from, until).take(800) {
                assert_eq!(grain.parse(&grain.label(at)), Some(at));
                assert_eq!(grain.parse(&grain.compact(at)), Some(at));
            }
            assert_eq!(grain.parse("(other)"), None);
        }
    }
}
