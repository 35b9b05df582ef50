//! The marks, tried on generated series whose unusual days are known.
//!
//! `cargo test --release --lib rates_of_marks -- --ignored --nocapture` prints the table in `docs/why.md`.

use fastrand::Rng;

use super::forecast::{Rhythm, Sample, bands};
use crate::{
    analysis::band::Mark,
    model::Grain,
    testing::chance::{normal, poisson},
};

const WEEK: [f64; 7] = [1.1, 1.2, 1.15, 1.1, 1.0, 0.7, 0.75];
const EARLIER_DAYS: usize = 112;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Measure {
    Visits,
    /// 4% of visits order.
    Revenue,
    Rate,
}

#[derive(Clone, Copy, Debug)]
struct World {
    measure: Measure,
    /// On an average day. They grow by a quarter in a year.
    visits: f64,
    /// How far a day strays beyond counting noise, as a share of itself.
    wobble: f64,
}

impl World {
    fn day(self, rng: &mut Rng, n: usize, factor: f64) -> Sample {
        let visits = self.visits * WEEK[n % 7] * 1.25_f64.powf(n as f64 / 365.0) * (self.wobble * normal(rng)).exp();
        let orders = poisson(rng, visits * 0.04 * factor);
        let (count, exposure) = match self.measure {
            Measure::Visits => (poisson(rng, visits * factor), 1.0),
            Measure::Revenue => ((0..orders as u32).map(|_| 60.0 * (0.8 * normal(rng)).exp()).sum(), 1.0),
            Measure::Rate => (orders, orders + poisson(rng, visits * (1.0 - 0.04 * factor))),
        };
        Sample { count, exposure, provisional: false }
    }

    /// The share of `trials` in which a day that is `factor` times the usual is marked, and if it is not 1, rightly.
    fn marked(self, factor: f64, trials: u64) -> f64 {
        let is_marked = |&seed: &u64| {
            let rng = &mut Rng::with_seed(seed);
            let last = EARLIER_DAYS + rng.usize(..7);
            let samples: Vec<Sample> =
                (0..=last).map(|n| self.day(rng, n, if n == last { factor } else { 1.0 })).collect();
            let band = bands(&samples, last, Rhythm::of(Grain::Day).unwrap(), self.measure == Measure::Rate)[0];
            let mark = band.and_then(|band| band.mark(samples[last].count / samples[last].exposure));
            mark.is_some_and(|mark| factor == 1.0 || (mark == Mark::High) == (factor > 1.0))
        };
        (0..trials).filter(is_marked).count() as f64 / trials as f64
    }
}

#[test]
fn a_day_that_triples_or_stops_is_marked_and_others_are_not() {
    for measure in [Measure::Visits, Measure::Revenue, Measure::Rate] {
        let world = World { measure, visits: 3000.0, wobble: 0.05 };
        assert_eq!([1.0, 3.0, 0.0].map(|factor| world.marked(factor, 5)), [0.0, 1.0, 1.0], "{measure:?}");
    }
}

#[test]
#[ignore = "a measurement, which takes minutes"]
fn rates_of_marks() {
    let worlds = [(30.0, 0.05), (600.0, 0.05), (600.0, 0.15), (10_000.0, 0.05)];
    for measure in [Measure::Visits, Measure::Revenue, Measure::Rate] {
        let cells = worlds.map(|(visits, wobble)| {
            let world = World { measure, visits, wobble };
            let [doubled, halved, stopped] = [2.0, 0.5, 0.0].map(|factor| 100.0 * world.marked(factor, 200));
            format!("{doubled:.0} / {halved:.0} / {stopped:.0} / {:.2}", 100.0 * world.marked(1.0, 10_000))
        });
        println!("| {measure:?} | {} |", cells.join(" | "));
    }
}
