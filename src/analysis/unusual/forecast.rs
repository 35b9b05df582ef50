//! The band of each period of one series: a level, times the factor of its weekday, with the spread of late.

use crate::{
    analysis::{
        band::Band,
        quantile::{is_whole, median, quantile},
    },
    model::{Grain, MISSING},
};

/// No series is taken to be steadier than this share of itself.
const LEAST_WOBBLE: f64 = 0.02;
/// The spread is read off the miss that this share of the others stay below. It forgives a fortnight of trouble…
const SPREAD_AT: f64 = 0.8;
/// …and that miss is this many standard deviations, if they are normal.
const SPREAD_IN_SIGMAS: f64 = 1.2816;
/// A period that is this many spreads from the middle one has no say in the level.
const OUTLYING: f64 = 3.0;
/// A period that may still grow is low only below this share of what was expected.
const ALMOST_NOTHING: f64 = 0.1;
/// A rate says nothing where fewer successes than this are expected.
const FEWEST_SUCCESSES: f64 = 5.0;

/// How periods of one length repeat, and how many of them each estimate looks back over.
#[derive(Clone, Copy, Debug)]
pub struct Rhythm {
    /// How many periods make a week. 1 if a period is no shorter.
    cycle: usize,
    cycles_for_factors: usize,
    for_level: usize,
    for_spread: usize,
    /// Nothing is marked with fewer earlier periods than this.
    fewest: usize,
    /// How many standard deviations make a period unusual.
    sigmas: f64,
    days_in_a_period: f64,
}

impl Rhythm {
    /// `None` for years, of which nobody has enough.
    pub fn of(grain: Grain) -> Option<Self> {
        let days = Self {
            cycle: 7,
            cycles_for_factors: 8,
            for_level: 14,
            for_spread: 56,
            fewest: 28,
            sigmas: 4.5,
            days_in_a_period: 1.0,
        };
        let longer =
            Self { cycle: 1, cycles_for_factors: 1, for_level: 5, for_spread: 20, fewest: 12, sigmas: 6.0, ..days };
        Some(match grain {
            Grain::Hour => Self {
                cycle: 168,
                cycles_for_factors: 4,
                for_level: 72,
                for_spread: 336,
                fewest: 504,
                sigmas: 6.0,
                days_in_a_period: 1.0 / 24.0,
            },
            Grain::Day => days,
            Grain::Week | Grain::IsoWeek | Grain::FullWeek => Self { days_in_a_period: 7.0, ..longer },
            Grain::Month => Self { days_in_a_period: 31.0, ..longer },
            Grain::Year => return None,
        })
    }

    /// How many days before a period bear on its band.
    pub fn days_back(self) -> i64 {
        (self.periods_back() as f64 * self.days_in_a_period).ceil() as i64
    }

    fn periods_back(self) -> usize {
        self.for_spread + self.for_level.max(self.cycle * self.cycles_for_factors)
    }
}

/// One period of a series.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// What was counted. Missing if that is not known, or if it is only a part of its period.
    pub count: f64,
    /// What it was counted among, if the metric is a ratio, and otherwise 1.
    pub exposure: f64,
    pub provisional: bool,
}

impl Sample {
    fn is_known(&self) -> bool {
        self.count >= 0.0 && self.exposure > 0.0
    }
}

/// A series, and what is worked out for each of its periods from those before it.
struct Forecast<'a> {
    samples: &'a [Sample],
    rhythm: Rhythm,
    is_ratio: bool,
    /// Whether its counts are whole numbers, which stray by their square root at least.
    is_counted: bool,
    /// The count that was expected. Missing where it cannot be told.
    expected: Vec<f64>,
}

/// The band of each of `samples` from the one at `first` on, as a count for each unit of exposure.
pub fn bands(samples: &[Sample], first: usize, rhythm: Rhythm, is_ratio: bool) -> Vec<Option<Band>> {
    // Before its first count, a series was not being measured.
    let begins = samples.iter().position(|sample| sample.count > 0.0).unwrap_or(samples.len());
    let unknown = Sample { count: MISSING, exposure: 1.0, provisional: false };
    let samples = &[&vec![unknown; begins], &samples[begins..]].concat();
    let is_counted = samples.iter().filter(|sample| sample.is_known()).all(|sample| is_whole(sample.count));
    let mut forecast = Forecast { samples, rhythm, is_ratio, is_counted, expected: Vec::new() };
    let needed = first.saturating_sub(rhythm.for_spread);
    forecast.expected = (0..samples.len()).map(|n| if n < needed { MISSING } else { forecast.expect(n) }).collect();
    (first..samples.len()).map(|n| forecast.band(n)).collect()
}

/// How far `count` is from `expected`, on a scale on which plain counts are nearly normal with a spread of 1.
fn miss(count: f64, expected: f64) -> f64 {
    1.5 * expected.sqrt() * ((count / expected).cbrt().powi(2) - 1.0)
}

/// The count that has this miss.
fn count_at(miss: f64, expected: f64) -> f64 {
    expected * (1.0 + miss / (1.5 * expected.sqrt())).max(0.0).powf(1.5)
}

impl Forecast<'_> {
    /// The places of the known ones among the `count` periods before the one at `now`.
    fn known_before(&self, now: usize, count: usize) -> impl Iterator<Item = usize> + Clone {
        (now.saturating_sub(count)..now).filter(|&n| self.samples[n].is_known())
    }

    fn expect(&self, now: usize) -> f64 {
        let Rhythm { cycle, for_level, for_spread, .. } = self.rhythm;
        let Some(factors) = self.factors(now).filter(|_| self.samples[now].is_known()) else { return MISSING };
        let weight = |n: usize| self.samples[n].exposure * factors[n % cycle];
        let level_of = |periods: &mut dyn Iterator<Item = usize>| {
            let (count, weights) =
                periods.fold((0.0, 0.0), |(count, sum), n| (count + self.samples[n].count, sum + weight(n)));
            count / weights
        };
        let lately = self.known_before(now, for_level);
        let middle = median(lately.clone().map(|n| self.samples[n].count / weight(n)));
        if middle == 0.0 {
            // Most periods have nothing, so it takes more of them to tell the level.
            return level_of(&mut self.known_before(now, for_spread)) * weight(now);
        }
        let distance = |n: usize| miss(self.samples[n].count, middle * weight(n)).abs();
        let spread = (1.4826 * median(lately.clone().map(distance))).max(f64::from(self.is_counted));
        level_of(&mut lately.filter(|&n| distance(n) <= OUTLYING * spread)) * weight(now)
    }

    /// For each place in the cycle, how it stands to the others. `None` without two whole cycles to go by.
    fn factors(&self, now: usize) -> Option<Vec<f64>> {
        let Rhythm { cycle, cycles_for_factors, .. } = self.rhythm;
        if cycle == 1 {
            return Some(vec![1.0]);
        }
        let ends = (0..cycles_for_factors).filter_map(|back| now.checked_sub(back * cycle));
        let with_level = |end: usize| {
            let known = || self.known_before(end, cycle).map(|n| self.samples[n]);
            let level =
                known().map(|sample| sample.count).sum::<f64>() / known().map(|sample| sample.exposure).sum::<f64>();
            (end >= cycle && 2 * known().count() > cycle && level > 0.0).then(|| (end - cycle, level))
        };
        let cycles: Vec<(usize, f64)> = ends.filter_map(with_level).collect();
        let factor = |place: usize| {
            let of_cycle = |&(start, level): &(usize, f64)| {
                let sample = self.samples[start + (place + cycle - start % cycle) % cycle];
                let even = level * sample.exposure;
                // A few counts say little of a weekday, so each is drawn a little towards the even share.
                let prior = if self.is_counted { 1.0 } else { 0.02 * even };
                sample.is_known().then(|| (sample.count + prior) / (even + prior))
            };
            Some(median(cycles.iter().filter_map(of_cycle))).filter(|factor| !factor.is_nan()).unwrap_or(1.0)
        };
        (cycles.len() >= 2).then(|| (0..cycle).map(factor).collect())
    }

    fn band(&self, now: usize) -> Option<Band> {
        let Sample { exposure, provisional, .. } = self.samples[now];
        let expected = Some(self.expected[now]).filter(|&expected| expected > 0.0)?;
        let has_history = self.known_before(now, self.rhythm.periods_back()).count() >= self.rhythm.fewest;
        if !has_history || (self.is_ratio && self.is_counted && expected < FEWEST_SUCCESSES) {
            return None;
        }
        let reach = self.rhythm.sigmas * self.spread(now)?;
        let mut low = count_at(-reach, expected);
        if miss(0.0, expected + self.missed_before(now)) < -reach {
            low = low.max(f64::MIN_POSITIVE);
        }
        if provisional {
            low = low.min(ALMOST_NOTHING * expected);
        }
        Some(Band { expected: expected / exposure, low: low / exposure, high: count_at(reach, expected) / exposure })
    }

    /// What was expected of the unbroken run of empty periods before this one. A goal that is reached five times a
    /// day can miss one day, but not two.
    fn missed_before(&self, now: usize) -> f64 {
        let run = (0..now).rev().take(self.rhythm.for_level).take_while(|&n| self.samples[n].count == 0.0);
        run.map(|n| self.expected[n].max(0.0)).sum()
    }

    /// The standard deviation of recent misses. `None` if there are too few, or if they are of rare amounts of money.
    fn spread(&self, now: usize) -> Option<f64> {
        let judged = self.known_before(now, self.rhythm.for_spread).filter(|&n| self.expected[n] > 0.0);
        let count = judged.clone().count();
        let empty = judged.clone().filter(|&n| self.samples[n].count == 0.0).count();
        if 2 * count < self.rhythm.fewest || (!self.is_counted && empty as f64 > count as f64 * (1.0 - SPREAD_AT)) {
            return None;
        }
        let misses = judged.map(|n| miss(self.samples[n].count, self.expected[n]).abs());
        // What few periods show may be too little by chance.
        let seen = quantile(misses, SPREAD_AT) / SPREAD_IN_SIGMAS * (1.0 + 2.0 / count as f64);
        let (expected, exposure) = (self.expected[now], self.samples[now].exposure);
        let of_counts = if self.is_ratio && expected < exposure { (1.0 - expected / exposure).sqrt() } else { 1.0 };
        let least = if self.is_counted { of_counts } else { 0.0 };
        Some(seen.max(least).max(LEAST_WOBBLE * expected.sqrt()))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{analysis::band::Mark, testing::seeded};

    fn days(counts: impl IntoIterator<Item = f64>) -> Vec<Sample> {
        counts.into_iter().map(|count| Sample { count, exposure: 1.0, provisional: false }).collect()
    }

    /// Ten weeks of `level` with half as much at weekends, and then `later` from a Monday on.
    fn after_ten_weeks(level: f64, later: &[f64]) -> Vec<Sample> {
        let usual =
            |n: u32| (level * if n % 7 < 5 { 1.0 } else { 0.5 } * (0.95 + f64::from(n * 3 % 11) / 100.0)).round();
        days((0..70).map(usual).chain(later.iter().copied()))
    }

    /// `.` for usual and `?` for no band.
    fn marks(samples: &[Sample], first: usize) -> String {
        let judged = bands(samples, first, Rhythm::of(Grain::Day).unwrap(), false).into_iter().zip(&samples[first..]);
        judged
            .map(|(band, sample)| band.map_or('?', |band| band.mark(sample.count).map_or('.', Mark::symbol)))
            .collect()
    }

    #[test]
    fn a_weekend_is_usual_unless_it_is_like_a_weekday() {
        let week = [1000.0, 1900.0, 1000.0, 500.0, 1000.0, 500.0, 1000.0];
        assert_eq!(marks(&after_ten_weeks(1000.0, &week), 70), ".▲.▼..▲");
    }

    #[test]
    fn a_new_level_becomes_usual() {
        let doubled: Vec<f64> = (0..14).map(|n| if n % 7 < 5 { 2000.0 } else { 1000.0 }).collect();
        assert_eq!(marks(&after_ten_weeks(1000.0, &doubled), 70), "▲▲▲▲▲▲▲▲......");
    }

    #[test]
    fn a_small_goal_may_miss_one_day_but_not_two() {
        assert_eq!(marks(&after_ten_weeks(6.0, &[0.0, 0.0, 0.0, 5.0]), 70), ".▼▼.");
    }

    #[test]
    fn a_provisional_day_is_low_only_if_almost_nothing_came() {
        for (count, mark) in [(300.0, "."), (40.0, "▼"), (3000.0, "▲")] {
            let mut samples = after_ten_weeks(1000.0, &[count]);
            samples[70].provisional = true;
            assert_eq!(marks(&samples, 70), mark);
        }
    }

    #[test]
    fn nothing_is_judged_until_four_weeks_after_the_first_count() {
        let samples = days([0.0; 40].into_iter().chain([100.0; 30]));
        assert_eq!(marks(&samples, 66), "??..");
    }

    proptest! {
        #![proptest_config(seeded(12))]

        #[test]
        fn a_band_depends_on_no_later_day_and_on_none_beyond_its_reach(
            counts in prop::collection::vec(1..500_u16, 140), cut in 0..12_usize,
        ) {
            let rhythm = Rhythm::of(Grain::Day).unwrap();
            let samples = days(counts.into_iter().map(f64::from));
            let alone = &samples[cut..=cut + rhythm.periods_back()];
            let band = bands(alone, rhythm.periods_back(), rhythm, false)[0].unwrap();
            prop_assert_eq!(Some(band), bands(&samples, 0, rhythm, false)[cut + rhythm.periods_back()]);
            prop_assert!(band.low < band.expected && band.expected < band.high);
        }
    }
}
