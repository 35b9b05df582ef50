//! What a range can be set against, and the columns that come of it.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::range_spec::RangeSpec;
use crate::{
    error::{Error, Result},
    system::text,
};

/// Which of a compared metric's columns one is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Facet {
    Value,
    Previous,
    /// As a fraction of the previous value.
    Change,
    /// The difference, in the metric's own unit.
    Delta,
}

impl Facet {
    /// In the order of their columns.
    pub const ALL: [Self; 4] = [Self::Value, Self::Previous, Self::Change, Self::Delta];

    /// What its heading adds to the metric's.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Value => "",
            Self::Previous => "_previous",
            Self::Change => "_change",
            Self::Delta => "_delta",
        }
    }

    /// A heading as the metric's name and the facet that its ending stands for.
    pub fn split(heading: &str) -> (&str, Self) {
        let ending = |&facet: &Self| Some((heading.strip_suffix(facet.suffix())?, facet));
        Self::ALL[1..].iter().find_map(ending).unwrap_or((heading, Self::Value))
    }
}

/// The choice of an earlier period. `R` is a range: as typed, or as days.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compare<R = RangeSpec> {
    /// The period just before.
    Previous,
    /// The same dates a year earlier.
    Year,
    /// 364 days earlier, so that a Monday is set against a Monday.
    YearWeekdays,
    Range(R),
}

impl Compare {
    pub const KEYWORDS: [(&str, Self); 3] =
        [("previous", Self::Previous), ("year", Self::Year), ("year-weekdays", Self::YearWeekdays)];

    pub fn in_words(self) -> String {
        match self {
            Self::Previous => "previous period".into(),
            Self::Year => "previous year".into(),
            Self::YearWeekdays => "same weekdays last year".into(),
            Self::Range(range) => range.to_string(),
        }
    }

    /// The same choice, with a range as `resolve` gives it.
    pub fn resolve<R>(self, resolve: impl FnOnce(RangeSpec) -> Result<R>) -> Result<Compare<R>> {
        Ok(match self {
            Self::Previous => Compare::Previous,
            Self::Year => Compare::Year,
            Self::YearWeekdays => Compare::YearWeekdays,
            Self::Range(spec) => Compare::Range(resolve(spec)?),
        })
    }
}

impl FromStr for Compare {
    type Err = Error;

    fn from_str(given: &str) -> Result<Self> {
        const FORMS: &str = "Compare with previous, year, year-weekdays, or a range such as 2025-03 or DATE..DATE.";
        if let Some(&(_, compare)) = Self::KEYWORDS.iter().find(|(word, _)| text::same_name(word, given.trim())) {
            return Ok(compare);
        }
        match given.parse() {
            Err(error) if given.contains("..") => Err(error),
            Ok(RangeSpec::Published) | Err(_) => Err(Error::input(format!("cannot compare with `{given}`"))
                .advise(text::suggest(given, Self::KEYWORDS.map(|(word, _)| word), FORMS))),
            Ok(range) => Ok(Self::Range(range)),
        }
    }
}

impl fmt::Display for Compare {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Previous => f.write_str("previous"),
            Self::Year => f.write_str("year"),
            Self::YearWeekdays => f.write_str("year-weekdays"),
            Self::Range(range) => range.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_choice_reads_back_and_a_slip_is_named() {
        for text in ["previous", "year", "year-weekdays", "365d", "2024-11-29..2024-12-02", "last-month"] {
            assert_eq!(text.parse::<Compare>().unwrap().to_string(), text);
        }
        assert!("previus".parse::<Compare>().unwrap_err().in_full().contains("Did you mean `previous`"));
        assert!("published".parse::<Compare>().is_err());
    }
}
