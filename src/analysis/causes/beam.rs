//! The one segment that stands out most.
//!
//! A segment that is three dimensions deep shows, diluted, in its parents. So each level looks only within the
//! segments of the level above that stood out most.

use rustc_hash::FxHashSet;

use super::{
    amount::Pair,
    cube::{Cube, Segment, Value, sum_of},
    lens::{Counts, Lens},
};

const DEEPEST: usize = 3;
const WIDTH: usize = 32;
/// The evidence that the remainder of a parent has moved too.
const REMAINDER_MOVED: f64 = 10.0;

#[derive(Clone, Debug)]
pub struct Candidate {
    pub segment: Segment,
    /// The evidence for it, less the price of naming it.
    pub score: f64,
}

/// What it costs to name each value. The more segments are tried, the likelier it is that one stands out by chance,
/// so each must make up for the odds against having picked it beforehand.
pub struct Prices(Vec<Vec<f64>>);

impl Prices {
    pub fn new(cube: &Cube) -> Self {
        let prices = (0..cube.dimensions.len()).map(|dimension| {
            let sizes = cube.sizes(dimension);
            let whole = sizes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            let alike = (sizes.iter().filter(|&&size| size > 0.0).count().max(1) as f64).recip();
            let chance = |size: f64| alike.midpoint(size / whole) / cube.dimensions.len() as f64;
            sizes.into_iter().map(|size| -2.0 * chance(size).ln()).collect()
        });
        Self(prices.collect())
    }

    fn of(&self, value: Value) -> f64 {
        self.0[value.dimension][value.code as usize]
    }

    fn of_segment(&self, segment: &Segment) -> f64 {
        segment.0.iter().map(|&value| self.of(value)).sum()
    }
}

/// A segment one level below one of the beam's.
struct Child {
    parent: usize,
    value: Value,
    evidence: f64,
    /// `None` if it cannot be a cause, though a segment within it may.
    score: Option<f64>,
}

/// Some cells of a cube, seen through a lens.
pub struct Field<'a> {
    pub cube: &'a Cube,
    pub prices: &'a Prices,
    pub lens: Lens,
    /// Every cell of the cube, in plain counts.
    pub weighed: &'a [Pair],
    /// The cells that are searched.
    pub open: &'a [u32],
}

impl Field<'_> {
    pub fn best(&self) -> Option<Candidate> {
        let whole = sum_of(self.weighed, self.open);
        let mut best: Option<Candidate> = None;
        let mut beam = vec![Segment::default()];
        for _ in 0..DEEPEST {
            let mut children = self.children(&beam, whole);
            let segment = |child: &Child| beam[child.parent].with(child.value);
            for child in &children {
                if let Some(score) = child.score.filter(|&score| best.as_ref().is_none_or(|best| score > best.score)) {
                    best = Some(Candidate { segment: segment(child), score });
                }
            }
            // Each can be reached from as many parents as it has values.
            let enough = DEEPEST * WIDTH;
            let strongest_first = |a: &Child, b: &Child| b.evidence.total_cmp(&a.evidence);
            if children.len() > enough {
                children.select_nth_unstable_by(enough, strongest_first);
                children.truncate(enough);
            }
            children.sort_by(strongest_first);
            let mut seen = FxHashSet::default();
            beam = children.iter().map(segment).filter(|segment| seen.insert(segment.clone())).take(WIDTH).collect();
        }
        best.map(|Candidate { segment, score }| Candidate { segment: self.widened(segment, whole), score })
    }

    /// For each dimension, the most evidence that one of its values has.
    pub fn evidence_by_dimension(&self) -> Vec<f64> {
        let mut most = vec![f64::NEG_INFINITY; self.cube.dimensions.len()];
        for Child { value, evidence, .. } in self.children(&[Segment::default()], sum_of(self.weighed, self.open)) {
            most[value.dimension] = most[value.dimension].max(evidence - self.prices.of(value));
        }
        most
    }

    fn children(&self, parents: &[Segment], whole: Pair) -> Vec<Child> {
        let mut children = Vec::new();
        let most_values = self.cube.dimensions.iter().map(|column| column.labels.len()).max().unwrap_or(0);
        let mut sums = Sums { by_code: vec![Pair::default(); most_values], used: Vec::new() };
        for (parent, segment) in parents.iter().enumerate() {
            let cells = self.cube.within(segment, self.open);
            let price = self.prices.of_segment(segment);
            for (dimension, column) in self.cube.dimensions.iter().enumerate() {
                if segment.names(dimension) {
                    continue;
                }
                for &cell in &cells {
                    sums.add(column.codes[cell as usize], self.weighed[cell as usize]);
                }
                // A value that all the cells share narrows nothing.
                let narrows = sums.used.len() > 1;
                for (code, own) in sums.drain() {
                    let value = Value { dimension, code };
                    if narrows && self.cube.can_name(value) {
                        let (own, rest) = (self.lens.counts(own), self.lens.counts(whole - own));
                        let evidence = own.evidence_against(rest);
                        let net = evidence - price - self.prices.of(value);
                        let score = self.lens.favour(own, rest).map(|favour| net + favour);
                        children.push(Child { parent, value, evidence, score });
                    }
                }
            }
        }
        children
    }

    /// The widest parent of `segment` in which the other cells have moved much as its own have, or else itself.
    fn widened(&self, segment: Segment, whole: Pair) -> Segment {
        let sum = |segment: &Segment| sum_of(self.weighed, &self.cube.within(segment, self.open));
        let own = sum(&segment);
        let has_moved_along = |parent: &Segment| {
            let inside = sum(parent);
            let [own, remainder, outside] = [own, inside - own, whole - inside].map(|pair| self.lens.counts(pair));
            let distance = |counts: Counts| counts.later_part() - outside.later_part();
            remainder.evidence_against(outside) > REMAINDER_MOVED && distance(remainder) / distance(own) > 0.5
        };
        let mut parents = segment.0.iter().map(|&value| segment.without(value)).filter(|parent| !parent.0.is_empty());
        match parents.find(has_moved_along) {
            Some(parent) => self.widened(parent, whole),
            None => segment,
        }
    }
}

/// Sums by code, which cost nothing for the codes that are not used.
struct Sums {
    by_code: Vec<Pair>,
    used: Vec<u32>,
}

impl Sums {
    fn add(&mut self, code: u32, cell: Pair) {
        let sum = &mut self.by_code[code as usize];
        if *sum == Pair::default() && cell != Pair::default() {
            self.used.push(code);
        }
        *sum += cell;
    }

    fn drain(&mut self) -> impl Iterator<Item = (u32, Pair)> {
        self.used.drain(..).map(|code| (code, std::mem::take(&mut self.by_code[code as usize])))
    }
}
