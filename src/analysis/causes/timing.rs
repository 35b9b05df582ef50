//! When a change happened, and whether it is more than days differ by anyway.

use std::ops::Range;

use chrono::{Datelike, NaiveDate};

use super::amount::Amount;
use crate::{
    analysis::quantile::{is_whole, median},
    model::DateRange,
};

/// The evidence, in units of the days' own variance, for a change on a day that had to be searched for…
const DATED: f64 = 16.0;
/// …for one between the two periods, whose edge is given…
const BETWEEN_PERIODS: f64 = 9.0;
/// …and for its having ended again.
const ENDED: f64 = 10.0;
/// Days are taken to differ by at least this share, and by [`WOBBLE_UNSEEN`] when there are too few to tell.
const LEAST_WOBBLE: f64 = 0.02;
const WOBBLE_UNSEEN: f64 = 0.07;
const LONGEST_BURST: usize = 31;

/// What came on one day, and as its base what that is to be held against.
#[derive(Clone, Copy, Debug)]
pub struct Day {
    pub date: NaiveDate,
    pub amount: Amount,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Onset {
    From(NaiveDate),
    During(DateRange),
    /// It is the earlier period that was unlike itself, on these days.
    After(DateRange),
}

/// The days of both periods, the earlier period's first.
#[derive(Clone, Debug)]
pub struct Course {
    pub days: Vec<Day>,
    /// The first day of the later period.
    pub turn: usize,
}

/// The days from `from`, and before `until`.
#[derive(Clone, Copy)]
struct Stretch {
    from: usize,
    until: usize,
    evidence: f64,
}

impl Course {
    /// Holds each day against what is usual for its weekday in `whole`, if that has two weeks or more.
    pub fn against_weekdays(mut self, whole: &Self) -> Self {
        let (earlier, later) = whole.days.split_at(whole.turn);
        let mut weeks: Vec<[f64; 7]> =
            earlier.chunks_exact(7).chain(later.chunks_exact(7)).filter_map(rhythm).collect();
        if weeks.len() < 3 {
            // There is no majority to outvote a burst, which is likelier in the later one.
            weeks.truncate(weeks.len().saturating_sub(1));
        }
        let usual: [f64; 7] = std::array::from_fn(|weekday| median(weeks.iter().map(|week| week[weekday])));
        let is_known = usual.iter().all(|&factor| factor > 0.0);
        for day in &mut self.days {
            day.amount.base = if is_known { usual[weekday(day)] } else { 1.0 };
        }
        self
    }

    /// Whether the later period differs from the earlier by more than its days do among themselves.
    pub fn is_beyond_noise(&self) -> bool {
        let sums = self.running_sums();
        let later = stretch(&sums, self.turn, self.days.len());
        later.evidence.abs() / self.variance(&sums, later) > BETWEEN_PERIODS
    }

    /// When it rose, if `direction` is above zero, and otherwise when it fell. `None` if no day stands out.
    pub fn onset(&self, direction: f64) -> Option<Onset> {
        let count = self.days.len();
        let is_in_order = self.days.is_sorted_by(|a, b| a.date < b.date);
        if self.turn == 0 || count < self.turn + 2 || !is_in_order || self.days.iter().any(|day| day.amount.top < 0.0) {
            return None;
        }
        let sums = self.running_sums();
        let steps = (1..count).map(|from| (from, count));
        let step = strongest(&sums, steps, direction)?;
        let later = strongest(&sums, bursts(self.turn + 1..count), direction)?;
        let earlier = strongest(&sums, bursts(2..self.turn + 1), -direction);

        let burst = earlier.filter(|earlier| earlier.evidence > later.evidence).unwrap_or(later);
        let has_ended = (burst.evidence - step.evidence) / self.variance(&sums, burst) > ENDED;
        let best = if has_ended { burst } else { step };
        let days = DateRange { start: self.days[best.from].date, end: self.days[best.until - 1].date };
        // With a gap between the periods, it may have begun on any day of that.
        let follows_gap = self.days[best.from - 1].date.succ_opt() != Some(days.start);
        match has_ended {
            _ if best.evidence / self.variance(&sums, best) < DATED => None,
            true if best.until <= self.turn => Some(Onset::After(days)),
            true => Some(Onset::During(days)),
            false => (!follows_gap).then_some(Onset::From(days.start)),
        }
    }

    /// For each day the sum of those before it, and then the sum of all.
    fn running_sums(&self) -> Vec<Amount> {
        let mut sums = vec![Amount::default()];
        for day in &self.days {
            sums.push(sums[sums.len() - 1] + day.amount);
        }
        sums
    }

    /// How far days stray once `stretch` has a level of its own, as a multiple of how far plain counts would.
    fn variance(&self, sums: &[Amount], stretch: Stretch) -> f64 {
        let [inside, outside] = parts(sums, stretch.from, stretch.until);
        let squared_miss = |(n, day): (usize, &Day)| {
            let level = if (stretch.from..stretch.until).contains(&n) { inside } else { outside };
            let expected = day.amount.base * level.ratio();
            (expected > 0.0).then(|| (day.amount.top - expected).powi(2) / expected)
        };
        let misses: Vec<f64> = self.days.iter().enumerate().filter_map(squared_miss).collect();
        let freedom = misses.len().saturating_sub(2);
        let seen = misses.iter().sum::<f64>() / freedom.max(1) as f64;
        let daily = (inside.top + outside.top).abs() / self.days.len() as f64;
        let are_counts = self.days.iter().all(|day| is_whole(day.amount.top));
        let wobble = if freedom < 5 { WOBBLE_UNSEEN } else { LEAST_WOBBLE };
        seen.max(f64::from(are_counts) + daily * wobble.powi(2))
    }
}

/// The stretches that end before one of `ends`.
fn bursts(ends: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
    ends.flat_map(|until| (until.saturating_sub(LONGEST_BURST).max(1)..until).map(move |from| (from, until)))
}

/// The one of `stretches` with the most evidence of a level that differs in `direction`.
fn strongest(sums: &[Amount], stretches: impl Iterator<Item = (usize, usize)>, direction: f64) -> Option<Stretch> {
    let directed = stretches.map(|(from, until)| {
        let stretch = stretch(sums, from, until);
        Stretch { evidence: stretch.evidence * direction.signum(), ..stretch }
    });
    directed.max_by(|a, b| a.evidence.total_cmp(&b.evidence))
}

fn weekday(day: &Day) -> usize {
    day.date.weekday().num_days_from_monday() as usize
}

/// Each weekday of seven days, as a multiple of the middle one. `None` if that had nothing.
fn rhythm(week: &[Day]) -> Option<[f64; 7]> {
    let middle = median(week.iter().map(|day| day.amount.top));
    let mut rhythm = [0.0; 7];
    for day in week {
        rhythm[weekday(day)] = day.amount.top / middle;
    }
    (middle > 0.0).then_some(rhythm)
}

/// The sums of some days, and of all the others.
fn parts(sums: &[Amount], from: usize, until: usize) -> [Amount; 2] {
    let inside = sums[until] + sums[from] * -1.0;
    [inside, sums[sums.len() - 1] + inside * -1.0]
}

/// Its evidence is the G statistic for a level of its own, and is below zero if that level is lower.
fn stretch(sums: &[Amount], from: usize, until: usize) -> Stretch {
    let [inside, outside] = parts(sums, from, until);
    let fit =
        |amount: Amount| if amount.top > 0.0 && amount.base > 0.0 { amount.top * amount.ratio().ln() } else { 0.0 };
    let evidence = 2.0 * (fit(inside) + fit(outside) - fit(inside + outside));
    Stretch { from, until, evidence: if inside.ratio() < outside.ratio() { -evidence } else { evidence } }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::range;

    /// Two fortnights from Monday, 3 March, with quiet weekends, each day scaled by `factor` of its date's number.
    fn march(factor: impl Fn(u32) -> f64) -> Course {
        let day = |date: NaiveDate| {
            let usual = if date.weekday().number_from_monday() > 5 { 200.0 } else { 500.0 };
            let wobble = 1.0 + f64::from(date.day() * 7 % 5) / 50.0;
            Day { date, amount: Amount { top: (usual * wobble * factor(date.day())).round(), base: 0.0 } }
        };
        let course = Course { days: range("2025-03-03..2025-03-30").days().map(day).collect(), turn: 14 };
        course.clone().against_weekdays(&course)
    }

    #[test]
    fn a_step_is_dated_in_either_period() {
        for first in [12, 17, 22] {
            let course = march(|day| if day >= first { 0.5 } else { 1.0 });
            assert_eq!(course.onset(-1.0), Some(Onset::From(range(&format!("2025-03-{first}")).start)));
            assert!(course.is_beyond_noise());
        }
    }

    #[test]
    fn a_burst_has_an_end() {
        let course = march(|day| if (20..=21).contains(&day) { 3.0 } else { 1.0 });
        assert_eq!(course.onset(1.0), Some(Onset::During(range("2025-03-20..2025-03-21"))));
        let course = march(|day| if day == 11 { 3.0 } else { 1.0 });
        assert_eq!(course.onset(-1.0), Some(Onset::After(range("2025-03-11"))));
    }

    #[test]
    fn weekends_are_no_change() {
        let course = march(|_| 1.0);
        assert_eq!((course.onset(1.0), course.onset(-1.0), course.is_beyond_noise()), (None, None, false));
    }

    #[test]
    fn what_began_between_the_periods_has_no_date() {
        let mut course = march(|day| if day >= 17 { 0.5 } else { 1.0 });
        for day in &mut course.days[..14] {
            day.date = day.date - chrono::Days::new(364);
        }
        assert_eq!(course.onset(-1.0), None);
    }
}
