//! The terms in which dimensions and metrics are defined.

use super::{
    counted::{Context, Fact},
    hit::{ItemNumber, ItemText, List, Number, Text},
};
use crate::model::{TimeField, Tree};

/// A dimension. Where it comes out empty, it shows as `(not set)`.
#[derive(Clone, Debug, PartialEq)]
pub enum Label {
    Sent(Text),
    Context(Context),
    Time(TimeField),
    Item(ItemText),
    /// The value under this key.
    Listed(List, String),
    /// The custom dimension with this `cdN`, as far as its scope reaches.
    Custom(String),
    /// The first as it shows, this text, and the second as it is.
    Joined(Box<[Self; 2]>, &'static str),
    /// The first, or where that is empty the second.
    Either(Box<[Self; 2]>),
    ByFact {
        fact: Fact,
        yes: &'static str,
        no: &'static str,
    },
}

impl Label {
    pub fn is_of_items(&self) -> bool {
        matches!(self, Self::Item(_))
    }
}

/// Something that holds for a hit, or does not.
#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    /// It is not 0.
    Has(Quantity),
    Lacks(Quantity),
    Is(Text, String),
}

/// A whole number that each hit has.
#[derive(Clone, Debug, PartialEq)]
pub enum Quantity {
    One,
    Sent(Number),
    Fact(Fact),
    /// Of each of its items.
    Item(ItemNumber),
    /// The number under this `cmN`.
    Custom(String),
    /// The first less the second.
    Less(Box<[Self; 2]>),
    /// The weights of the bits that are set in it, from the lowest bit on.
    Bits(Fact, Vec<i64>),
}

/// What a quantity is added up over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Over {
    Hits,
    /// Each different value of this fact, other than 0, counts once.
    Distinct(Fact),
}

/// A metric that is no formula: the sum `of` something, `over` those hits for which `when` holds, divided by `per`.
#[derive(Clone, Debug, PartialEq)]
pub struct Measure {
    pub of: Quantity,
    pub over: Over,
    pub when: Tree<Condition>,
    pub per: f64,
}

impl Measure {
    pub(super) fn sum(of: Quantity) -> Self {
        Self { of, over: Over::Hits, when: Tree::All(Vec::new()), per: 1.0 }
    }

    pub(super) fn hits() -> Self {
        Self::sum(Quantity::One)
    }

    pub(super) fn distinct(key: Fact) -> Self {
        Self { over: Over::Distinct(key), ..Self::hits() }
    }

    pub(super) fn when(self, condition: Condition) -> Self {
        self.when_any([condition])
    }

    pub(super) fn when_any(self, conditions: impl IntoIterator<Item = Condition>) -> Self {
        let any = Tree::any(conditions.into_iter().map(Tree::Leaf));
        Self { when: Tree::all(self.when.into_conjuncts().into_iter().chain([any])), ..self }
    }

    pub(super) fn per(self, per: f64) -> Self {
        Self { per, ..self }
    }

    /// Whether it still adds up when a hit has a row for each of its items.
    pub fn suits_items(&self) -> bool {
        matches!(self.of, Quantity::Item(_)) || self.over != Over::Hits
    }
}
