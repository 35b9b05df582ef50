//! The search, tried on generated traffic whose causes are known.
//!
//! `cargo test --release --lib rates_of_causes -- --ignored --nocapture` prints the table in `docs/why.md`.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{
    amount::{Amount, Kind, Pair},
    cube::{Cube, Segment, Value},
    search::{Findings, Search},
};
use crate::{
    model::Dimension,
    testing::chance::{normal, poisson},
};

/// How many values each dimension has: as on a site, and as in a file that someone has typed.
const MANY: &[u32] = &[20, 12, 3, 5, 30];
const FEW: &[u32] = &[4, 2];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Measure {
    Visits,
    Revenue,
    /// About 4% of visits succeed.
    Rate,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Plot {
    Nothing,
    /// Everything falls by a fifth.
    Even,
    /// This many segments each have 3% to 30% of the traffic, and either keep under a third or more than double.
    Causes(usize),
    /// A value that has a fifth of the usual rate triples its traffic.
    Mix,
}

#[derive(Clone, Copy, Debug)]
struct World {
    measure: Measure,
    /// How many values each dimension has. Their shares fall as 1, 1/2, 1/3 and so on.
    values: &'static [u32],
    /// In each period.
    visits: f64,
    /// How far each cell strays beyond counting noise, as a share of itself.
    wobble: f64,
}

/// Every combination of values, and its share of the traffic.
fn lattice(values: &[u32]) -> (Cube, Vec<f64>) {
    let mut dimensions: Vec<Dimension> = (0..values.len()).map(|n| Dimension::text(&format!("d{n}"))).collect();
    for (column, &values) in dimensions.iter_mut().zip(values) {
        for value in 0..values {
            column.intern(&value.to_string());
        }
    }
    let harmonics =
        Vec::from_iter(values.iter().map(|&values| (1..=values).map(|n| f64::from(n).recip()).sum::<f64>()));
    let mut shares = Vec::new();
    for cell in 0..values.iter().product() {
        let (mut left, mut share) = (cell, 1.0);
        for ((column, &values), harmonic) in dimensions.iter_mut().zip(values).zip(&harmonics) {
            column.codes.push(left % values);
            share /= f64::from(left % values + 1) * harmonic;
            left /= values;
        }
        shares.push(share);
    }
    (Cube { dimensions, cells: Vec::new() }, shares)
}

/// A segment that is `depth` dimensions deep and has 3% to 30% of the traffic, if there is one by this choice.
fn segment(rng: &mut Rng, cube: &Cube, shares: &[f64], depth: usize) -> Option<Segment> {
    let dimensions = rng.choose_multiple(0..cube.dimensions.len(), depth);
    let largest = |dimension: usize| cube.dimensions[dimension].labels.len().min(4) as u32;
    let values = dimensions.into_iter().map(|dimension| Value { dimension, code: rng.u32(..largest(dimension)) });
    let segment = values.fold(Segment::default(), |segment, value| segment.with(value));
    let share: f64 = (0..).zip(shares).filter(|&(cell, _)| cube.holds(&segment, cell)).map(|(_, share)| share).sum();
    (0.03..0.3).contains(&share).then_some(segment)
}

impl World {
    /// Revenue has its orders as its base, until [`Self::search`] parts them.
    fn amount(self, rng: &mut Rng, visits: f64, rate: f64) -> Amount {
        let mut wobbly = |mean: f64| mean * (self.wobble * normal(rng) - self.wobble.powi(2) / 2.0).exp();
        let (visits, rate) = (wobbly(visits), wobbly(rate).min(1.0));
        let orders = poisson(rng, visits * rate);
        let visits = orders + poisson(rng, visits * (1.0 - rate));
        match self.measure {
            Measure::Visits => Amount { top: visits, base: 0.0 },
            Measure::Rate => Amount { top: orders, base: visits },
            Measure::Revenue => {
                Amount { top: (0..orders as u32).map(|_| 60.0 * (0.8 * normal(rng)).exp()).sum(), base: orders }
            }
        }
    }

    /// What was planted, and what was found.
    fn trial(self, plot: Plot, seed: u64, (lattice, shares): &(Cube, Vec<f64>)) -> [Vec<(Segment, Kind)>; 2] {
        let rng = &mut Rng::with_seed(seed);
        let (count, kind) = match (plot, self.measure) {
            (Plot::Mix, _) => (1, Kind::Mix),
            (Plot::Causes(count), Measure::Rate) => (count, Kind::Rate),
            (Plot::Causes(count), _) => (count, Kind::Volume),
            (Plot::Nothing | Plot::Even, _) => (0, Kind::Volume),
        };
        let mut planted: Vec<Segment> = Vec::new();
        while planted.len() < count {
            let depth = if plot == Plot::Mix { 1 } else { rng.usize(1..=3) };
            let new = std::iter::repeat_with(|| segment(rng, lattice, shares, depth)).take(200).flatten().next();
            let is_apart = |new: &Segment| !planted.iter().any(|old| old.0.iter().any(|value| new.0.contains(value)));
            planted.extend(new.filter(is_apart));
        }
        let factor = if rng.bool() { rng.f64() * 0.3 } else { 2.0 + rng.f64() * 2.0 };

        let (mut cells, mut used) = (Vec::new(), Vec::new());
        for (cell, share) in (0..).zip(shares) {
            let is_hit = planted.iter().any(|segment| lattice.holds(segment, cell));
            let visits = self.visits * share;
            let rate = if is_hit && plot == Plot::Mix { 0.008 } else { 0.04 };
            let change = match plot {
                Plot::Even => 0.8,
                Plot::Mix if is_hit => 3.0,
                _ if is_hit => factor,
                _ => 1.0,
            };
            let after = match self.measure == Measure::Visits || plot == Plot::Mix {
                true => self.amount(rng, visits * change, rate),
                false => self.amount(rng, visits, rate * change),
            };
            let pair = Pair { before: self.amount(rng, visits, rate), after };
            if pair != Pair::default() {
                cells.push(pair);
                used.push(cell);
            }
        }
        let cube = Cube { dimensions: lattice.dimensions.iter().map(|column| column.take(&used)).collect(), cells };
        let found = self.search(&cube).causes.into_iter().map(|cause| (cause.segment, cause.kind));
        [planted.into_iter().map(|segment| (segment, kind)).collect(), found.collect()]
    }

    fn search(self, cube: &Cube) -> Findings {
        let sum = Search::Sum { stretch: 1.0 };
        let of = |part: fn(Amount) -> f64| {
            let only = |amount| Amount { top: part(amount), base: 0.0 };
            let cells = cube.cells.iter().map(|cell| Pair { before: only(cell.before), after: only(cell.after) });
            Cube { dimensions: cube.dimensions.clone(), cells: cells.collect() }
        };
        match self.measure {
            Measure::Visits => sum.run(cube),
            Measure::Revenue => sum.run_on_money(&of(|amount| amount.top), &of(|amount| amount.base)),
            Measure::Rate => Search::Ratio.run(cube),
        }
    }

    /// In how many of `trials` the answer was exactly what was planted, and in how many it named anything else.
    fn outcomes(self, plot: Plot, trials: u64) -> [u64; 2] {
        let lattice = lattice(self.values);
        let (mut right, mut wrong) = (0, 0);
        for seed in 0..trials {
            let [planted, found] = self.trial(plot, seed, &lattice);
            let set =
                |causes: &[(Segment, Kind)]| causes.iter().map(|cause| format!("{cause:?}")).collect::<BTreeSet<_>>();
            right += u64::from(set(&planted) == set(&found));
            wrong += u64::from(!set(&found).is_subset(&set(&planted)));
        }
        [right, wrong]
    }
}

#[test]
fn each_kind_of_cause_is_found_and_nothing_else() {
    let cases = [
        (Measure::Visits, Plot::Causes(1)),
        (Measure::Visits, Plot::Even),
        (Measure::Revenue, Plot::Nothing),
        (Measure::Rate, Plot::Causes(1)),
        (Measure::Rate, Plot::Mix),
    ];
    for (measure, plot) in cases {
        let world = World { measure, values: MANY, visits: 200_000.0, wobble: 0.1 };
        assert_eq!(world.outcomes(plot, 1), [1, 0], "{measure:?} {plot:?}");
    }
}

#[test]
fn among_few_cells_a_cause_is_not_taken_for_noise() {
    for measure in [Measure::Visits, Measure::Rate] {
        let world = World { measure, values: FEW, visits: 200_000.0, wobble: 0.02 };
        assert_eq!(world.outcomes(Plot::Causes(1), 20), [20, 0], "{measure:?}");
    }
}

#[test]
fn larger_amounts_are_found_where_no_cell_has_both_periods() {
    let (mut cube, _) = lattice(&[4, 20, 100]);
    let (rng, dearer) = (&mut Rng::with_seed(1), Segment(vec![Value { dimension: 0, code: 2 }]));
    for cell in 0..8000 {
        let order = Amount { top: rng.u32(10..200).into(), base: 0.0 };
        let after = order * if cube.holds(&dearer, cell) { 4.0 } else { 1.0 };
        let none = Pair::default();
        cube.cells.push(if rng.bool() { Pair { before: order, ..none } } else { Pair { after, ..none } });
    }
    let causes = Search::Sum { stretch: 1.0 }.run(&cube).causes;
    assert_eq!(causes.into_iter().map(|cause| cause.segment).collect::<Vec<_>>(), [dearer]);
}

#[test]
#[ignore = "a measurement, which takes minutes"]
fn rates_of_causes() {
    const TRIALS: u64 = 100;
    let worlds = [
        (MANY, 5_000.0, 0.0),
        (MANY, 50_000.0, 0.1),
        (MANY, 50_000.0, 0.5),
        (MANY, 1_000_000.0, 0.2),
        (FEW, 50_000.0, 0.1),
    ];
    for measure in [Measure::Visits, Measure::Revenue, Measure::Rate] {
        let mix = (measure == Measure::Rate).then_some(Plot::Mix);
        for plot in [Plot::Causes(1), Plot::Causes(2)].into_iter().chain(mix).chain([Plot::Nothing, Plot::Even]) {
            let cells = worlds.map(|(values, visits, wobble)| {
                let [right, wrong] = World { measure, values, visits, wobble }.outcomes(plot, TRIALS);
                format!("{} / {}", 100 * right / TRIALS, 100 * wrong / TRIALS)
            });
            println!("| {measure:?}, {plot:?} | {} |", cells.join(" | "));
        }
    }
}
