//! How far cells stray for no reason, learnt from the cells themselves.
//!
//! Plain counts stray by their square root. Views come several to a visit, money an order at a time, and real traffic
//! in bursts, so they stray further, and the more so the larger they are. A cell's weight turns its amounts into the
//! plain counts that would tell as much.

use super::{
    amount::Pair,
    lens::{Counts, Lens},
};
use crate::analysis::quantile::is_whole;

/// No cell is taken to be steadier than this share of itself, however large it is.
const LEAST_WOBBLE: f64 = 0.02;
/// The fewest cells that a spread is estimated from, if there are that many.
const FEWEST_CELLS: usize = 16;
/// The fewest cells with only one period that are searched by themselves.
const FEWEST_SPARSE: usize = 1000;
/// A squared miss counts as no more than this many usual ones, so that further causes do not pass for noise.
const CLIP: f64 = 2.25;
/// What is left of the mean of squared normal misses after that.
const LEFT_BY_CLIP: f64 = 0.778;

/// Whether plain counts differ by more than three times what chance and the least wobble would make.
pub fn has_moved(counts: Counts) -> bool {
    let variance = counts.sum() + (counts.sum() * LEAST_WOBBLE / 2.0).powi(2);
    (counts.after - counts.before).powi(2) > 9.0 * variance
}

/// How far one cell is from where its group would have it.
struct Miss {
    size: f64,
    /// In units of what plain counts would miss by.
    squared: f64,
}

/// Cells of about one size.
#[derive(Debug)]
struct Class {
    smallest: f64,
    typical: f64,
    /// By how much their variance exceeds that of plain counts.
    excess: f64,
}

/// The variance of cells, as a multiple of that of plain counts.
#[derive(Debug)]
pub struct Noise {
    lens: Lens,
    /// 1 for whole numbers. Other amounts have no natural unit.
    least: f64,
    /// The largest first.
    classes: Vec<Class>,
}

impl Noise {
    /// No more than there must be.
    pub fn least(cells: &[Pair], lens: Lens) -> Self {
        // A count that is recovered from a rate is whole but for the rate's last digits.
        let are_counts = cells.iter().flat_map(|&cell| lens.counted(cell)).all(is_whole);
        Self { lens, least: f64::from(are_counts), classes: Vec::new() }
    }

    /// What is left when each of `groups` has changed in its own way.
    pub fn learn(&mut self, cells: &[Pair], groups: &[&[u32]]) {
        let mut misses: Vec<Miss> = groups.iter().flat_map(|group| self.misses(cells, group)).collect();
        misses.sort_unstable_by(|a, b| b.size.total_cmp(&a.size));
        self.classes.clear();
        let mut left = &misses[..];
        while let Some(largest) = left.first() {
            let alike = left.partition_point(|miss| 2.0 * miss.size > largest.size).max(FEWEST_CELLS);
            let (class, smaller) = left.split_at(if alike + FEWEST_CELLS > left.len() { left.len() } else { alike });
            self.classes.push(self.class(class));
            left = smaller;
        }
    }

    fn misses(&self, cells: &[Pair], group: &[u32]) -> Vec<Miss> {
        let counts = group.iter().map(|&cell| self.lens.counts(cells[cell as usize]));
        let counts: Vec<Counts> = counts.filter(|counts| counts.sum() > 0.0).collect();
        let size: f64 = counts.iter().map(|counts| counts.sum()).sum();
        let later_part = counts.iter().map(|counts| counts.after).sum::<f64>() / size;
        let miss = |counts: &Counts| {
            // A cell that makes much of its group has drawn the group's figure towards itself.
            let variance = counts.sum() * later_part * (1.0 - later_part) * (1.0 - counts.sum() / size);
            let squared = (counts.after - later_part * counts.sum()).powi(2) / variance;
            (variance > 0.0).then_some(Miss { size: counts.sum(), squared })
        };
        counts.iter().filter_map(miss).collect()
    }

    fn class(&self, misses: &[Miss]) -> Class {
        let count = misses.len() as f64;
        let typical = misses[misses.len() / 2].size;
        let mut variance = self.floor(typical);
        for _ in 0..40 {
            let clipped = misses.iter().map(|miss| miss.squared.min(CLIP * variance)).sum::<f64>();
            let next = clipped / count / LEFT_BY_CLIP;
            if next < variance * 1.01 {
                break;
            }
            variance = next;
        }
        // Few cells show some excess by chance, and may also hide much of a real one.
        let by_chance = self.floor(typical) * (1.0 + 2.0 / count.sqrt());
        let excess = (variance - by_chance).max(0.0) * (1.0 + 8.0 / count);
        Class { smallest: misses[misses.len() - 1].size, typical, excess }
    }

    fn floor(&self, size: f64) -> f64 {
        self.least + size * LEAST_WOBBLE.powi(2) / 4.0
    }

    fn variance(&self, size: f64) -> f64 {
        let class = self.classes.iter().find(|class| class.smallest <= size).or(self.classes.last());
        let Some(class) = class else { return self.floor(size) };
        self.floor(size.max(class.smallest)) + class.excess * (size / class.typical).max(1.0)
    }

    /// Each cell in plain counts.
    pub fn weigh(&self, cells: &[Pair]) -> Vec<Pair> {
        let size = |cell: Pair| self.lens.counts(cell).sum();
        let smallest = cells.iter().map(|&cell| size(cell)).filter(|&size| size > 0.0).reduce(f64::min).unwrap_or(1.0);
        cells.iter().map(|&cell| cell * self.variance(size(cell).max(smallest)).recip()).collect()
    }
}

/// In a sparse cube most cells have only one period, and [`Noise::weigh`] makes about one count of each, however much
/// it holds. This weighs them by the root of that instead, and the other cells not at all. `None` if it is not sparse.
pub fn weigh_sparse(cells: &[Pair]) -> Option<Vec<Pair>> {
    let size = |cell: &Pair| cell.before.top + cell.after.top;
    let is_alone = |cell: &Pair| (cell.before.top > 0.0) != (cell.after.top > 0.0);
    let mut sizes: Vec<f64> = cells.iter().filter(|cell| is_alone(cell)).map(size).collect();
    if sizes.len() < FEWEST_SPARSE || 2.0 * sizes.iter().sum::<f64>() < cells.iter().map(size).sum() {
        return None;
    }
    let nearly_all = sizes.len() * 99 / 100;
    let cap = *sizes.select_nth_unstable_by(nearly_all, f64::total_cmp).1;
    // No cell counts for more than one, so none strays further than a plain count would.
    let weight = |cell: &Pair| if is_alone(cell) { (size(cell) / cap).min(1.0).sqrt() / size(cell) } else { 0.0 };
    Some(cells.iter().map(|cell| *cell * weight(cell)).collect())
}
