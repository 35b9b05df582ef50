//! A filter, whichever way it was written.

use super::{
    term::{Term, Test},
    tree::Tree,
};
use crate::error::Result;

/// The most terms in a filter. A list has one for each of its values.
pub(super) const MOST_TERMS: usize = 1000;

pub type Condition<F = String> = Tree<Term<F>>;

impl<F> Condition<F> {
    /// One of these terms.
    pub fn any_of(terms: impl IntoIterator<Item = Term<F>>) -> Self {
        Self::any(terms.into_iter().map(Self::Leaf))
    }

    /// What holds where this does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Leaf(term) => Self::Leaf(Term { operator: term.operator.opposite(), ..term }),
            Self::All(parts) => Self::Any(parts.into_iter().map(Self::negated).collect()),
            Self::Any(parts) => Self::All(parts.into_iter().map(Self::negated).collect()),
        }
    }
}

impl<F> From<Term<F>> for Condition<F> {
    fn from(term: Term<F>) -> Self {
        Self::Leaf(term)
    }
}

/// A term, ready to be tried on many values.
pub struct Check<F> {
    pub field: F,
    pub test: Test,
}

/// How a filter was written, and so how it is written again.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Grammar {
    Classic,
    Readable,
    /// Readable, unless there are fields with the odd names that this text has when it is read as classic.
    Either(String),
}

/// Conditions that must all hold. `F` is a field: a name as typed, or what it was resolved to.
#[derive(Clone, Debug, PartialEq)]
pub struct Filter<F = String> {
    pub(super) conditions: Vec<Condition<F>>,
    pub(super) grammar: Grammar,
}

impl<F> Default for Filter<F> {
    fn default() -> Self {
        Self::from_iter([])
    }
}

impl<F> FromIterator<Condition<F>> for Filter<F> {
    fn from_iter<I: IntoIterator<Item = Condition<F>>>(conditions: I) -> Self {
        Self { conditions: Vec::from_iter(conditions), grammar: Grammar::Classic }
    }
}

impl<F> Filter<F> {
    pub fn is_empty(&self) -> bool {
        self.conditions.is_empty()
    }

    pub fn conditions(&self) -> &[Condition<F>] {
        &self.conditions
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term<F>> {
        self.conditions.iter().flat_map(Tree::leaves)
    }

    /// The same conditions on what `convert` makes of each field.
    pub fn try_map<G>(&self, mut convert: impl FnMut(&F) -> Result<G>) -> Result<Filter<G>> {
        self.conditions.iter().map(|condition| condition.try_map(|term| Ok(term.on(convert(&term.field)?)))).collect()
    }

    /// The whole filter, compiled. Its leaves are in the order of [`Self::terms`].
    pub fn checks(&self) -> Result<Tree<Check<&F>>> {
        let check = |term| Term::test(term).map(|test| Check { field: &term.field, test });
        self.conditions.iter().map(|condition| condition.try_map(check)).collect::<Result<_>>().map(Tree::All)
    }

    /// Takes out the condition at `index`.
    pub fn remove(&mut self, index: usize) {
        self.conditions.remove(index);
        self.settle();
    }

    /// Puts conditions in the place of the one at `index`, or else after the last. It is readable from then on.
    pub fn put(&mut self, index: Option<usize>, conditions: impl IntoIterator<Item = Condition<F>>) {
        let end = self.conditions.len();
        self.conditions.splice(index.map_or(end..end, |index| index..index + 1), conditions);
        self.grammar = Grammar::Readable;
        self.settle();
    }

    /// Once it is changed, the text that it came from no longer stands for it.
    fn settle(&mut self) {
        if self.is_empty() {
            self.grammar = Grammar::Classic;
        } else if self.grammar != Grammar::Classic {
            self.grammar = Grammar::Readable;
        }
    }
}

impl<F: Clone + PartialEq> Filter<F> {
    /// Adds a condition, unless it is there already.
    pub fn require(&mut self, condition: impl Into<Condition<F>>) {
        let condition = condition.into();
        if !self.conditions.contains(&condition) {
            self.conditions.push(condition);
            self.settle();
        }
    }

    /// What passes both.
    pub fn and(mut self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self };
        }
        if other.grammar != Grammar::Classic {
            self.grammar = Grammar::Readable;
        }
        self.conditions.extend(other.conditions);
        self.settle();
        self
    }

    /// The condition at `index`, by itself.
    pub fn alone(&self, index: usize) -> Self {
        self.only(|own| *own == self.conditions[index])
    }

    /// The conditions that `keep` accepts.
    pub fn only(&self, keep: impl Fn(&Condition<F>) -> bool) -> Self {
        let conditions = self.conditions.iter().filter(|condition| keep(condition)).cloned().collect();
        let mut kept = Self { conditions, grammar: self.grammar.clone() };
        if kept.conditions.len() < self.conditions.len() {
            kept.settle();
        }
        kept
    }
}

/// Conditions as they were read.
#[derive(Default)]
pub(super) struct Parsed {
    pub conditions: Vec<Condition>,
    /// Where in the text each term starts.
    pub offsets: Vec<usize>,
}

impl Parsed {
    pub fn fields(&self) -> impl Iterator<Item = &String> {
        self.conditions.iter().flat_map(Tree::leaves).map(|term| &term.field)
    }
}
