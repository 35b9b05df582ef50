//! Choosing the days that a range is compared with.
//!
//! They follow from the range and the choice, not from the dimensions. The one exception is that weeks and months
//! must line up.

use chrono::{Datelike, Days, NaiveDate};

use crate::{
    model::{Compare, DateRange, Grain, Notice, Shift},
    system::text::count,
};

const DAYS_IN_A_YEAR: f64 = 365.25;

/// All that the choice depends on.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub range: DateRange,
    pub against: Compare<DateRange>,
    /// The length of the period, if the range was named as one so far, such as `mtd`.
    pub to_date: Option<Shift>,
    /// Days after this one have not passed, and are not compared.
    pub last_day: NaiveDate,
    /// How long a row is.
    pub rows_by: Option<Grain>,
    /// The periods that the source cannot cut.
    pub stored_by: Option<Grain>,
}

/// The earlier range, and how its days correspond to the current ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Baseline {
    /// The part of the current range that has passed.
    pub current: DateRange,
    pub range: DateRange,
    shift: Shift,
    /// The day that corresponds to the last of `current`. A chosen range may end elsewhere.
    last_equal: NaiveDate,
    /// Whether the 5th is set against the 5th, rather than the fifth day against the fifth.
    pairs_by_date: bool,
    stored_by: Option<Grain>,
}

/// What becomes of a range that ends on a month's last day, when it moves by months.
#[derive(Clone, Copy, PartialEq)]
enum MonthEnd {
    StaysLast,
    KeepsItsNumber,
}

impl Comparison {
    /// `None` if there is no time to compare. Adds to `notices` whatever the user would not expect.
    pub fn baseline(&self, notices: &mut Vec<Notice>) -> Option<Baseline> {
        let month_end = if self.range.is_whole_months() { self.whole_month_end() } else { MonthEnd::KeepsItsNumber };
        let asked = self.at(self.asked_shift(), month_end)?;
        let baseline = self.lined_up(asked)?;
        if baseline.range != asked.range {
            let range = baseline.range;
            notices.push(Notice::remark(format!("The earlier period is moved to {range}, so that the rows line up")));
        }
        if let Compare::Range(chosen) = self.against
            && chosen.length() != self.range.length()
        {
            let [own, other] = [self.range, chosen].map(|range| count(range.length() as usize, "day"));
            notices.push(Notice::remark(format!("The periods differ in length: {own} against {other}")));
        }
        Some(baseline)
    }

    fn whole_month_end(&self) -> MonthEnd {
        if self.to_date.is_some() { MonthEnd::KeepsItsNumber } else { MonthEnd::StaysLast }
    }

    fn asked_shift(&self) -> Shift {
        let start = self.range.start;
        match self.against {
            Compare::Previous => self.to_date.unwrap_or(self.range.stride()),
            Compare::Year => Shift::Months(12),
            Compare::YearWeekdays => Shift::Days(364),
            Compare::Range(chosen) if chosen.is_whole_months() && self.range.is_whole_months() => {
                let months = |day: NaiveDate| day.year() * 12 + day.month() as i32;
                Shift::Months(months(start) - months(chosen.start))
            }
            Compare::Range(chosen) => Shift::Days((start - chosen.start).num_days()),
        }
    }

    /// The baseline that starts `shift` before the range.
    fn at(&self, shift: Shift, month_end: MonthEnd) -> Option<Baseline> {
        let current = self.range.up_to(self.last_day)?;
        let start = shift.before(current.start);
        let last_equal = match shift {
            Shift::Months(count) if month_end == MonthEnd::StaysLast => current.shifted_months(-count).end,
            _ => shift.before(current.end),
        };
        let is_cut = current != self.range;
        let mut range = DateRange { start, end: last_equal };
        if let Compare::Range(chosen) = self.against
            && (chosen.start == start || chosen.length() != self.range.length())
        {
            let end = chosen.end + (start - chosen.start);
            range.end = if is_cut { end.min(last_equal) } else { end };
        }
        let pairs_by_date = match shift {
            Shift::Months(count) => count % 12 == 0 || is_cut || self.to_date.is_some(),
            Shift::Days(_) => false,
        };
        let range = range.up_to(self.last_day)?;
        Some(Baseline { current, range, shift, last_equal, pairs_by_date, stored_by: self.stored_by })
    }

    /// The nearest baseline to `asked` that is a whole number of the rows' periods away.
    fn lined_up(&self, asked: Baseline) -> Option<Baseline> {
        let stored = self.stored_by.filter(|&grain| grain > Grain::Day);
        let (period_days, shift): (f64, fn(i32) -> Shift) = match (stored, stored.or(self.rows_by)) {
            (_, Some(grain)) if grain.is_week() => (7.0, |weeks| Shift::Days(7 * i64::from(weeks))),
            (_, Some(Grain::Month)) => (DAYS_IN_A_YEAR / 12.0, Shift::Months),
            (Some(Grain::Year), _) => (DAYS_IN_A_YEAR, |years| Shift::Months(12 * years)),
            _ => return Some(asked),
        };
        let days = (asked.current.start - asked.range.start).num_days();
        let nearest = (days as f64 / period_days).round() as i32;
        let away = if days < 0 { -1 } else { 1 };
        let candidates = (0..).map_while(|steps| self.at(shift(nearest + steps * away), self.whole_month_end()));
        candidates.into_iter().find(|candidate| asked.overlaps() || !candidate.overlaps())
    }
}

impl Baseline {
    fn overlaps(&self) -> bool {
        self.range.intersect(self.current).is_some()
    }

    /// The earlier day that `day` is set against. The 29th of February may have none.
    pub fn equal_day(&self, day: NaiveDate) -> Option<NaiveDate> {
        let equal = match self.pairs_by_date {
            true => Some(self.shift.before(day)).filter(|equal| equal.day() == day.day())?,
            false => day - (self.current.start - self.range.start),
        };
        self.range.contains(equal).then_some(equal)
    }

    /// The earlier days that a week, month or year of the current range is set against.
    pub(super) fn equal_days(&self, days: DateRange) -> Option<DateRange> {
        let end = match days.end == self.current.end {
            true => self.last_equal,
            false => self.shift.before(days.until().date()) - Days::new(1),
        };
        let equal = DateRange::new(self.shift.before(days.start), end).ok()?;
        self.range.covers(equal).then_some(equal)
    }

    /// Whether the source can give figures for exactly these days.
    pub(super) fn can_fetch(&self, days: DateRange) -> bool {
        self.stored_by.is_none_or(|grain| days.widened(grain) == days)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        model::RangeSpec,
        testing::{comparison, range},
    };

    fn earlier(comparison: Comparison) -> String {
        comparison.baseline(&mut Vec::new()).map(|baseline| baseline.range.to_string()).unwrap_or_default()
    }

    #[test]
    fn the_baseline_follows_from_the_range_and_the_choice() {
        for (days, against, expected) in [
            ("2025-03", "previous", "2025-02-01..2025-02-28"),
            ("2025-03..2025-04", "previous", "2025-01-01..2025-02-28"),
            ("2025-03-02..2025-03-31", "previous", "2025-01-31..2025-03-01"),
            ("2025-02", "year", "2024-02-01..2024-02-29"),
            ("2025-02-10..2025-02-28", "year", "2024-02-10..2024-02-28"),
            ("2025-03-03..2025-03-09", "year-weekdays", "2024-03-04..2024-03-10"),
            ("2025-03", "2024-11-05..2024-11-09", "2024-11-05..2024-11-09"),
        ] {
            for rows_by in [None, Some(Grain::Hour), Some(Grain::Day), Some(Grain::Year)] {
                assert_eq!(earlier(Comparison { rows_by, ..comparison(days, against) }), expected, "{days} {against}");
            }
        }
    }

    #[test]
    fn time_that_has_not_passed_is_not_compared() {
        let on = |today: &str, days, against| Comparison { last_day: range(today).end, ..comparison(days, against) };
        assert_eq!(earlier(on("2025-03-10", "2025", "previous")), "2024-01-01..2024-03-10");
        assert_eq!(earlier(on("2025-03-10", "2025-03", "2024-11")), "2024-11-01..2024-11-10");
        assert_eq!(earlier(on("2025-03-10", "2025-04", "year")), "");
        let month_so_far = Comparison {
            to_date: "mtd".parse::<RangeSpec>().unwrap().to_date(),
            ..on("2025-04-30", "2025-04", "previous")
        };
        assert_eq!(earlier(month_so_far), "2025-03-01..2025-03-30");
    }

    #[test]
    fn weeks_and_months_move_it_to_where_they_line_up() {
        for (days, against, grain, expected) in [
            ("2025-03", "previous", Grain::IsoWeek, "2025-01-25..2025-02-24"),
            ("2025-03", "year", Grain::Week, "2024-03-02..2024-04-01"),
            ("2025-01-10..2025-02-28", "previous", Grain::Month, "2024-11-10..2024-12-31"),
            ("2025-03", "year-weekdays", Grain::Month, "2024-03-01..2024-03-31"),
        ] {
            let mut notices = Vec::new();
            Comparison { rows_by: Some(grain), ..comparison(days, against) }.baseline(&mut notices);
            assert!(notices[0].to_string().contains(expected), "{days} {against}: {notices:?}");
        }
    }
}
