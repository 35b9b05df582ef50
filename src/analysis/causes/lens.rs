//! Every kind of change as one question: do a segment's two counts stand to each other as those of the rest do?

use super::amount::{Amount, Pair};

/// Two numbers that would be alike, but for chance, if nothing had changed.
#[derive(Clone, Copy, Debug)]
pub struct Counts {
    pub before: f64,
    pub after: f64,
}

impl Counts {
    pub fn sum(self) -> f64 {
        self.before + self.after
    }

    /// From 0, if it vanished, to 1, if it is new.
    pub fn later_part(self) -> f64 {
        self.after / self.sum()
    }

    /// The logarithm of its growth. Half a count on each side keeps that finite.
    pub fn growth(self) -> f64 {
        ((self.after + 0.5) / (self.before + 0.5)).ln()
    }

    /// The G statistic for having changed otherwise than `rest`. By chance it is about 1.
    pub fn evidence_against(self, rest: Self) -> f64 {
        let both = Self { before: self.before + rest.before, after: self.after + rest.after };
        2.0 * (both.disorder() - self.disorder() - rest.disorder())
    }

    fn disorder(self) -> f64 {
        let term = |count: f64| if count > 0.0 { count * count.ln() } else { 0.0 };
        term(self.sum()) - term(self.before) - term(self.after)
    }
}

/// What is counted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lens {
    /// The tops. The later period is `stretch` times as long as the earlier.
    Volume { stretch: f64 },
    /// The bases.
    Mix,
    /// The tops, as they would be on equal bases.
    Ratio,
    /// Like `Ratio`, where a top counts successes among its base, so that failures tell as much.
    Odds,
}

impl Lens {
    /// The lens for the ratios of `cells`.
    pub fn for_ratios(cells: &[Pair]) -> Self {
        let is_share = |amount: Amount| (0.0..=amount.base * 1.000_001).contains(&amount.top);
        if cells.iter().all(|cell| is_share(cell.before) && is_share(cell.after)) { Self::Odds } else { Self::Ratio }
    }

    /// The numbers of a cell that chance acts on.
    pub fn counted(self, cell: Pair) -> [f64; 2] {
        match self {
            Self::Mix => [cell.before.base, cell.after.base],
            Self::Volume { .. } | Self::Ratio | Self::Odds => [cell.before.top, cell.after.top],
        }
    }

    /// The scaling is such that the difference of the two varies as it would for plain counts of their size.
    pub fn counts(self, Pair { before, after }: Pair) -> Counts {
        let mean_base = before.base.midpoint(after.base);
        let (before, after) = match self {
            Self::Volume { stretch } => {
                let mean_length = stretch.midpoint(1.0);
                (before.top * stretch / mean_length, after.top / mean_length)
            }
            Self::Mix => (before.base, after.base),
            Self::Ratio | Self::Odds if mean_base <= 0.0 => (0.0, 0.0),
            Self::Ratio => (before.top * after.base / mean_base, after.top * before.base / mean_base),
            Self::Odds => {
                (before.top * (after.base - after.top) / mean_base, after.top * (before.base - before.top) / mean_base)
            }
        };
        // Subtracting a segment from the whole leaves binary dust.
        Counts { before: before.max(0.0), after: after.max(0.0) }
    }

    /// How much a segment looks like the one that moved, rather than like one that the rest moved away from.
    /// `None` if it cannot be a cause.
    pub fn favour(self, own: Counts, rest: Counts) -> Option<f64> {
        const TIE_BREAK: f64 = 3.0;
        let (own, rest) = (own.growth(), rest.growth());
        match self {
            // One share grows as another shrinks, and people name the one that grew.
            Self::Mix if own > rest => Some(if 2.0 * own.abs() > rest.abs() { TIE_BREAK } else { 0.0 }),
            Self::Mix => Some(if own.abs() > 2.0 * rest.abs() { TIE_BREAK } else { 0.0 }),
            _ => (own.abs() > rest.abs()).then_some(0.0),
        }
    }
}

/// The cell with the same change and no top below zero: a loss in one period counts as a gain in the other.
pub fn without_losses(mut cell: Pair) -> Pair {
    let (before, after) = (cell.before.top, cell.after.top);
    cell.before.top = before.max(0.0) - after.min(0.0);
    cell.after.top = after.max(0.0) - before.min(0.0);
    cell
}
