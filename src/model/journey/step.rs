//! One step of a funnel.

use std::{fmt, str::FromStr};

use crate::{
    error::{Error, Result},
    model::{
        address::spellings,
        filter::{Condition, Filter, Operator, Term},
    },
};

/// Ends the name of an event that a funnel can do without.
const OPTIONAL: char = '?';

/// What a user must do to fill it.
#[derive(Clone, Debug, PartialEq)]
pub enum FunnelStep {
    Event(String),
    /// An event that is left out of the funnel if nobody sent it.
    IfSent(String),
    /// Any event on the page with this path, percent-encoded or not.
    Page(String),
    Where(Filter),
}

impl FunnelStep {
    pub const EVENTS: &str = "eventName";
    pub const PAGES: &str = "pagePath";
    pub const PAGES_WITH_QUERY: &str = "pagePathPlusQueryString";

    /// The step for any value of a dimension, also one that would be read as something else if it were typed.
    pub fn of(dimension: &str, value: &str) -> Self {
        let is_meant = |step: &Self| !matches!(step, Self::IfSent(_)) && step.value() == Some((dimension, value));
        value.parse().ok().filter(is_meant).unwrap_or_else(|| Self::Where(term(dimension, Operator::Is, value)))
    }

    /// Any event on a page whose path passes this test, with its query if the pattern has one.
    pub fn on_pages(operator: Operator, pattern: &str) -> Self {
        let has_query = pattern.contains(if operator.is_regex() { r"\?" } else { "?" });
        let dimension = if has_query { Self::PAGES_WITH_QUERY } else { Self::PAGES };
        match operator {
            Operator::Is => Self::of(dimension, pattern),
            _ => Self::Where(term(dimension, operator, pattern)),
        }
    }

    /// The dimension and the value that it stands for, unless it is a filter.
    pub fn value(&self) -> Option<(&'static str, &str)> {
        match self {
            Self::Event(name) | Self::IfSent(name) => Some((Self::EVENTS, name)),
            Self::Page(path) if path.contains('?') => Some((Self::PAGES_WITH_QUERY, path)),
            Self::Page(path) => Some((Self::PAGES, path)),
            Self::Where(_) => None,
        }
    }

    /// What an event must pass.
    pub fn filter(&self) -> Filter {
        match (self, self.value()) {
            (Self::Where(filter), _) => filter.clone(),
            (Self::Page(path), Some((dimension, _))) => readable(Condition::any_of(
                spellings(path).into_iter().map(|path| Term::new(dimension, Operator::Is, path)),
            )),
            (_, value) => value.map(|(dimension, value)| term(dimension, Operator::Is, value)).unwrap_or_default(),
        }
    }
}

fn term(dimension: &str, operator: Operator, value: &str) -> Filter {
    readable(Term::new(dimension, operator, value).into())
}

fn readable(condition: Condition) -> Filter {
    let mut filter = Filter::default();
    filter.put(None, [condition]);
    filter
}

impl FromStr for FunnelStep {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim() {
            "" | "?" => Err(Error::input("a step is empty").advise("Give an event's name, a page's path or a filter.")),
            address if address.starts_with("https://") || address.starts_with("http://") => {
                Err(Error::input(format!("the step `{address}` is a whole address"))
                    .advise("Give the page's path, which starts with /."))
            }
            path if path.starts_with('/') => Ok(Self::Page(path.to_owned())),
            filter if Filter::is_meant_by(filter) => filter.parse().map(Self::Where),
            name => Ok(match name.strip_suffix(OPTIONAL) {
                Some(name) => Self::IfSent(name.to_owned()),
                None => Self::Event(name.to_owned()),
            }),
        }
    }
}

impl fmt::Display for FunnelStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Event(text) | Self::Page(text) => f.write_str(text),
            Self::IfSent(name) => write!(f, "{name}{OPTIONAL}"),
            Self::Where(filter) => filter.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn its_kind_follows_from_how_it_is_written() {
        let step = |text: &str| text.parse::<FunnelStep>().unwrap();
        assert_eq!(step("sign up"), FunnelStep::Event("sign up".into()));
        assert_eq!(step("refund?"), FunnelStep::IfSent("refund".into()));
        assert_eq!(step("/search?q=a").value(), Some(("pagePathPlusQueryString", "/search?q=a")));
        assert!(matches!(step("page starts /blog"), FunnelStep::Where(_)));
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn a_picked_value_means_itself_after_being_saved(value in r#"[a/?=", ]{1,5}( in b)?"#, is_page: bool) {
            let dimension = if is_page { FunnelStep::PAGES } else { FunnelStep::EVENTS };
            let read: FunnelStep = FunnelStep::of(dimension, &value).to_string().parse().unwrap();
            prop_assert!(!matches!(read, FunnelStep::IfSent(_)));
            prop_assert_eq!(read.filter().terms().next().cloned(), Some(Term::new(dimension, Operator::Is, value)));
        }
    }
}
