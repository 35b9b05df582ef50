//! The axis of values. Zero is on it, and every tick is a round number that falls exactly on a line.

use crate::model::Unit;

/// Round lengths of time, in seconds.
const TIMES: [f64; 14] = [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0, 7200.0];
/// The share of the height that the values should take.
const WELL_FILLED: f64 = 0.85;

/// A line is a row of a terminal, or a pixel. They are counted from the top.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    step: f64,
    lines_per_step: usize,
    pub zero_line: usize,
    last_line: usize,
}

/// The round steps from `least` upwards.
fn round_steps(least: f64, unit: Unit) -> impl Iterator<Item = f64> {
    let first_power = least.log10().floor() as i32;
    let decimal = (first_power..first_power + 4).flat_map(|power| [1.0, 2.0, 5.0].map(|m| m * 10_f64.powi(power)));
    let is_time = unit == Unit::Seconds && least >= TIMES[0];
    let times = TIMES.into_iter().filter(move |_| is_time);
    let others = decimal.map(move |step| if is_time { (step / 1000.0).max(5.0) * 3600.0 } else { step });
    times.chain(others).filter(move |&step| step >= least)
}

impl Scale {
    pub(super) fn fit(values: impl Iterator<Item = f64>, unit: Unit, lines: usize, closest: usize) -> Self {
        let (mut low, mut high) = (0.0_f64, 0.0_f64);
        for value in values.filter(|value| value.is_finite()) {
            low = low.min(value);
            high = high.max(value);
        }
        let span = if high > low { high - low } else { 1.0 };
        let lines = lines.max(1);
        let with_step = |step: f64| {
            let most = ((lines as f64 * step / span) as usize).min(lines);
            (closest.min(lines)..=most).rev().find_map(|lines_per_step| {
                let lines_for = |value: f64| (value / step * lines_per_step as f64).ceil() as usize;
                let zero_line = lines.checked_sub(lines_for(-low)).filter(|&above| above >= lines_for(high))?;
                Some(Self { step, lines_per_step, zero_line, last_line: lines })
            })
        };
        let finest = if unit == Unit::Count && span >= 1.0 { 1.0 } else { 0.0 };
        let least = (span * closest.min(lines) as f64 / lines as f64).max(finest);
        let mut candidates: Vec<Self> = round_steps(least, unit).filter_map(with_step).take(3).collect();
        let has_enough_ticks = |scale: &Self| scale.ticks().count() > 2;
        if candidates.iter().any(has_enough_ticks) {
            candidates.retain(has_enough_ticks);
        }
        let filled = |scale: &&Self| span / scale.per_line() / lines as f64;
        let fullest = || candidates.iter().rev().max_by(|a, b| filled(a).total_cmp(&filled(b)));
        let chosen = candidates.iter().find(|scale| filled(scale) >= WELL_FILLED).or_else(fullest);
        chosen.copied().unwrap_or(Self { step: span, lines_per_step: lines, zero_line: lines, last_line: lines })
    }

    fn per_line(self) -> f64 {
        self.step / self.lines_per_step as f64
    }

    /// How far down a value lies, in lines.
    pub fn line_of(self, value: f64) -> f64 {
        self.zero_line as f64 - value / self.per_line()
    }

    /// The value of each tick, from the top.
    pub fn ticks(self) -> impl Iterator<Item = f64> {
        let above = (self.zero_line / self.lines_per_step) as i64;
        let below = ((self.last_line - self.zero_line) / self.lines_per_step) as i64;
        (-below..=above).rev().map(move |n| n as f64 * self.step)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn ticks(values: &[f64], unit: Unit, lines: usize) -> Vec<f64> {
        Scale::fit(values.iter().copied(), unit, lines, 2).ticks().collect()
    }

    #[test]
    fn ticks_are_round_in_their_own_unit() {
        assert_eq!(ticks(&[137.0], Unit::Count, 9), [150.0, 100.0, 50.0, 0.0]);
        assert_eq!(ticks(&[1.0, f64::NAN], Unit::Count, 9), [1.0, 0.0]);
        assert_eq!(ticks(&[170.0], Unit::Seconds, 9), [180.0, 120.0, 60.0, 0.0]);
        assert_eq!(ticks(&[-19.0, 38.0], Unit::Money, 9), [40.0, 20.0, 0.0, -20.0]);
    }

    proptest! {
        #![proptest_config(seeded(500))]
        #[test]
        fn every_value_and_zero_are_on_the_scale(low in -1e3..1e3, high in 0.0..1e3, power in -6..9, lines in 4..60_usize) {
            let values = [low, high].map(|value: f64| value * 10_f64.powi(power));
            let scale = Scale::fit(values.into_iter(), Unit::Seconds, lines, 2);
            for value in values {
                prop_assert!((-1e-6..=lines as f64 + 1e-6).contains(&scale.line_of(value)), "{scale:?}");
            }
            prop_assert!(scale.ticks().any(|tick| tick == 0.0));
        }
    }
}
