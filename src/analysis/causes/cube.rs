//! Both periods, with a cell for each combination of values that either has.

use super::amount::{Amount, Pair};
use crate::{
    analysis::groups::Groups,
    model::{Dimension, OTHER},
};

/// Fewer cells than this cannot show how far they stray for no reason.
const FEWEST_CELLS: usize = 32;

/// One period's rows. Several may have the same labels.
pub struct Period {
    pub dimensions: Vec<Dimension>,
    pub amounts: Vec<Amount>,
}

/// What is searched. Of two dimensions that name the same cells, the earlier gives its name.
#[derive(Clone, Debug, Default)]
pub struct Cube {
    pub dimensions: Vec<Dimension>,
    pub cells: Vec<Pair>,
}

/// One value of one of a cube's dimensions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value {
    pub dimension: usize,
    pub code: u32,
}

/// The cells that have all these values, which are in the order of their dimensions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Segment(pub Vec<Value>);

impl Segment {
    pub(super) fn with(&self, value: Value) -> Self {
        let mut values = self.0.clone();
        values.insert(values.partition_point(|own| *own < value), value);
        Self(values)
    }

    pub(super) fn without(&self, value: Value) -> Self {
        Self(self.0.iter().copied().filter(|own| *own != value).collect())
    }

    pub fn names(&self, dimension: usize) -> bool {
        self.0.iter().any(|value| value.dimension == dimension)
    }
}

impl Cube {
    pub fn new([before, after]: [Period; 2]) -> Self {
        let mut dimensions = before.dimensions;
        for (own, later) in dimensions.iter_mut().zip(&after.dimensions) {
            own.append(later);
        }
        let groups = Groups::by(&dimensions, before.amounts.len() + after.amounts.len());
        let earlier = before.amounts.iter().map(|&before| Pair { before, ..Pair::default() });
        let later = after.amounts.iter().map(|&after| Pair { after, ..Pair::default() });
        let mut cells = vec![Pair::default(); groups.len()];
        for (&cell, pair) in groups.of_row.iter().zip(earlier.chain(later)) {
            cells[cell as usize] += pair;
        }
        Self { dimensions: dimensions.iter().map(|column| column.take(&groups.first_rows)).collect(), cells }
    }

    pub fn total(&self) -> Pair {
        self.cells.iter().copied().sum()
    }

    /// Whether it has too few cells to tell a cause from noise by them alone.
    pub fn is_small(&self) -> bool {
        self.cells.len() < FEWEST_CELLS
    }

    pub fn label(&self, value: Value) -> &str {
        self.dimensions[value.dimension].labels.get(value.code)
    }

    /// How many values of one size would divide the traffic as finely as those of `dimension` do.
    pub fn variety(&self, dimension: usize) -> f64 {
        let sizes = self.sizes(dimension);
        let whole: f64 = sizes.iter().sum();
        let shares = sizes.iter().filter(|&&size| size > 0.0).map(|size| size / whole);
        shares.map(|share| -share * share.ln()).sum::<f64>().exp()
    }

    /// For each code of `dimension`, how much traffic it has in both periods.
    pub(super) fn sizes(&self, dimension: usize) -> Vec<f64> {
        let column = &self.dimensions[dimension];
        let mut sizes = vec![0.0; column.labels.len()];
        for (&code, cell) in column.codes.iter().zip(&self.cells) {
            let Amount { top, base } = cell.before + cell.after;
            sizes[code as usize] += base.max(top.abs());
        }
        sizes
    }

    pub(super) fn all_cells(&self) -> Vec<u32> {
        (0..self.cells.len() as u32).collect()
    }

    pub(super) fn value_at(&self, cell: u32, dimension: usize) -> Value {
        Value { dimension, code: self.dimensions[dimension].codes[cell as usize] }
    }

    pub(super) fn holds(&self, segment: &Segment, cell: u32) -> bool {
        segment.0.iter().all(|&value| self.value_at(cell, value.dimension) == value)
    }

    /// Those of `cells` that are in `segment`.
    pub(super) fn within(&self, segment: &Segment, cells: &[u32]) -> Vec<u32> {
        cells.iter().copied().filter(|&cell| self.holds(segment, cell)).collect()
    }

    /// Google's `(other)` is no value that a filter could select.
    pub(super) fn can_name(&self, value: Value) -> bool {
        self.label(value) != OTHER
    }

    /// The same cells, named by the earliest dimensions that name exactly them.
    pub(super) fn plainest(&self, mut segment: Segment) -> Segment {
        let all = self.all_cells();
        let own = self.within(&segment, &all);
        let Some(&sample) = own.first() else { return segment };
        for value in segment.0.clone() {
            let earlier = (0..value.dimension).filter(|&dimension| !segment.names(dimension));
            let shared =
                earlier.map(|dimension| self.value_at(sample, dimension)).filter(|&other| self.can_name(other));
            let mut renamed = shared.map(|other| segment.without(value).with(other));
            if let Some(plainer) = renamed.find(|other| self.within(other, &all) == own) {
                segment = plainer;
            }
        }
        segment
    }
}

/// The sum of `cells` at the places `chosen`.
pub(super) fn sum_of(cells: &[Pair], chosen: &[u32]) -> Pair {
    chosen.iter().map(|&cell| cells[cell as usize]).sum()
}
