//! Which way a metric has to move to be good news.

use std::{collections::HashMap, sync::LazyLock};

use super::{formula::Arithmetic, old_names};
use crate::system::text;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Better {
    Higher,
    Lower,
    /// It depends, or is not known, so a change gets no colour.
    #[default]
    Neither,
}

/// The metrics of which more is not simply better, by their ids without any number.
static EXCEPTIONS: LazyLock<HashMap<String, Better>> = LazyLock::new(|| {
    let mut exceptions = HashMap::new();
    for [way, ids] in text::asset_rows(include_str!("../../assets/better-fields.tsv")) {
        let better = if way == "lower" { Better::Lower } else { Better::Neither };
        exceptions.extend(ids.split(' ').map(|id| (id.replace('#', ""), better)));
    }
    exceptions
});

impl Better {
    /// For the metric that one of Google's APIs calls `id`, from `assets/better-fields.tsv`.
    pub fn of(id: &str) -> Self {
        let id = old_names::bare(id);
        let family = id.split_once(':').map_or(id, |(family, _)| family);
        let unnumbered = family.replace(|c: char| c.is_ascii_digit(), "");
        EXCEPTIONS.get(&unnumbered).copied().unwrap_or(Self::Higher)
    }

    /// For the result of a step of a formula. `None` stands for a constant.
    pub fn of_result(operator: Arithmetic, left: Option<Self>, right: Option<Self>) -> Option<Self> {
        let lowers = matches!(operator, Arithmetic::Subtract | Arithmetic::Divide);
        match (left, right) {
            (left, None) => left,
            (None, Some(right)) => Some(if lowers { right.opposite() } else { right }),
            // So many for each user or session is as good as so many.
            (Some(left), Some(Self::Higher)) if operator == Arithmetic::Divide => Some(left),
            (Some(left), Some(right)) if left == if lowers { right.opposite() } else { right } => Some(left),
            _ => Some(Self::Neither),
        }
    }

    fn opposite(self) -> Self {
        match self {
            Self::Higher => Self::Lower,
            Self::Lower => Self::Higher,
            Self::Neither => Self::Neither,
        }
    }

    /// Whether a change by this much is good news, if it is news of either kind.
    pub fn welcomes(self, change: f64) -> Option<bool> {
        let has_moved = change != 0.0 && !change.is_nan();
        (has_moved && self != Self::Neither).then_some((change > 0.0) == (self == Self::Higher))
    }
}

#[cfg(test)]
mod tests {
    use super::{Better::*, *};

    #[test]
    fn it_goes_by_the_field_and_not_by_words_in_its_name() {
        for (id, better) in [
            ("sessions", Higher),
            ("crashFreeUsersRate", Higher),
            ("keyEvents:refund_avoided", Higher),
            ("ga:goal12AbandonRate", Lower),
            ("organicGoogleSearchAveragePosition", Lower),
            ("customEvent:bounce", Neither),
            ("advertiserAdCost", Neither),
        ] {
            assert_eq!(Better::of(id), better, "{id}");
        }
    }

    #[test]
    fn a_formula_follows_its_parts() {
        assert_eq!(Better::of_result(Arithmetic::Divide, Some(Lower), Some(Higher)), Some(Lower));
        assert_eq!(Better::of_result(Arithmetic::Subtract, None, Some(Lower)), Some(Higher));
        assert_eq!(Better::of_result(Arithmetic::Subtract, Some(Higher), Some(Lower)), Some(Higher));
        assert_eq!(Better::of_result(Arithmetic::Subtract, Some(Higher), Some(Higher)), Some(Neither));
    }
}
