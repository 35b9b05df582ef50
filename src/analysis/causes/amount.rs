//! A metric in a form that adds up, and how much of its change falls to a part.

use std::{
    iter::Sum,
    ops::{Add, AddAssign, Mul, Sub},
};

use crate::model::Arithmetic;

/// A sum, or the two sums that a ratio is made of. A plain sum has no `base`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Amount {
    pub top: f64,
    pub base: f64,
}

impl Amount {
    pub fn is_missing(self) -> bool {
        self.top.is_nan() || self.base.is_nan()
    }

    /// Missing if there is no base.
    pub fn ratio(self) -> f64 {
        Arithmetic::Divide.apply(self.top, self.base)
    }
}

impl Add for Amount {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { top: self.top + other.top, base: self.base + other.base }
    }
}

impl Mul<f64> for Amount {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { top: self.top * factor, base: self.base * factor }
    }
}

/// The same traffic in both periods.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pair {
    pub before: Amount,
    pub after: Amount,
}

impl Pair {
    /// Its ratio over both periods, each counting alike. A period without it borrows from the other.
    pub(super) fn mean_ratio(self) -> f64 {
        let (before, after) = (self.before.ratio(), self.after.ratio());
        if before.is_nan() || after.is_nan() { before.max(after) } else { before.midpoint(after) }
    }

    /// Its share of the whole's base in each period, the earlier first.
    pub fn shares_of(self, whole: Self) -> [f64; 2] {
        let share = |own: Amount, whole: Amount| Arithmetic::Divide.apply(own.base, whole.base);
        [share(self.before, whole.before), share(self.after, whole.after)]
    }
}

impl Add for Pair {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { before: self.before + other.before, after: self.after + other.after }
    }
}

impl AddAssign for Pair {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Pair {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Pair {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { before: self.before * factor, after: self.after * factor }
    }
}

impl Sum for Pair {
    fn sum<I: Iterator<Item = Self>>(pairs: I) -> Self {
        pairs.fold(Self::default(), Add::add)
    }
}

/// How a segment bears on the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It has more or less of a sum.
    Volume,
    /// Its own ratio changed.
    Rate,
    /// Its share changed, and its ratio is unlike that of the rest.
    Mix,
}

impl Kind {
    /// What scripts know it by.
    pub fn name(self) -> &'static str {
        match self {
            Self::Volume => "volume",
            Self::Rate => "rate",
            Self::Mix => "mix",
        }
    }

    /// The part of the whole's change that is `own`'s in this way.
    pub fn effect(self, own: Pair, whole: Pair) -> f64 {
        let [share_before, share_after] = own.shares_of(whole);
        let effect = match self {
            Self::Volume => own.after.top - own.before.top,
            Self::Rate => share_before.midpoint(share_after) * (own.after.ratio() - own.before.ratio()),
            Self::Mix => (share_after - share_before) * (own.mean_ratio() - (whole - own).mean_ratio()),
        };
        if effect.is_nan() { 0.0 } else { effect }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn pair([top_before, base_before, top_after, base_after]: [u16; 4]) -> Pair {
        let amount = |top: u16, base: u16| Amount { top: top.into(), base: base.into() };
        Pair { before: amount(top_before, base_before), after: amount(top_after, base_after) }
    }

    #[test]
    fn a_segment_that_is_new_changes_the_mix_and_no_rate() {
        let (old, new) = (pair([50, 1000, 50, 1000]), pair([0, 0, 10, 1000]));
        assert_eq!(Kind::Rate.effect(new, old + new), 0.0);
        assert!((Kind::Mix.effect(new, old + new) - (0.03 - 0.05)).abs() < 1e-12);
    }

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn two_rate_effects_and_the_mix_effect_make_the_whole_change(
            own in [0..99_u16, 1..999, 0..99, 1..999], rest in [0..99_u16, 1..999, 0..99, 1..999],
        ) {
            let (own, rest) = (pair(own), pair(rest));
            let whole = own + rest;
            let effects = Kind::Rate.effect(own, whole) + Kind::Rate.effect(rest, whole) + Kind::Mix.effect(own, whole);
            prop_assert!((effects - (whole.after.ratio() - whole.before.ratio())).abs() < 1e-9);
        }
    }
}
