//! A question, as the user words it. The same value comes from flags, from the explorer and from a saved report.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::{Filter, Formula, RangeSpec, escape, filter::pieces};
use crate::error::{Error, Result};

/// The items of a comma list. `\,` is a comma within one.
pub fn split_list(text: &str) -> Vec<String> {
    pieces(text).iter().map(|piece| piece.text.trim().to_owned()).filter(|item| !item.is_empty()).collect()
}

/// One key of an ordering. `F` is the field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sort<F = String> {
    pub field: F,
    pub descending: bool,
}

impl FromStr for Sort {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let field = text.strip_prefix(['-', '+']).unwrap_or(text).to_owned();
        Ok(Self { field, descending: text.starts_with('-') })
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.descending { "-" } else { "" }, self.field)
    }
}

/// What to set the range against.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Compare {
    /// The period just before
    Previous,
    /// The same period a year earlier
    Year,
}

/// A calculated metric: `NAME=FORMULA`.
#[derive(Clone, Debug, PartialEq)]
pub struct Calc {
    pub name: String,
    pub formula: Formula,
}

impl FromStr for Calc {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, formula) = text.split_once('=').filter(|(name, _)| !name.trim().is_empty()).ok_or_else(|| {
            Error::input(format!("`{text}` is not NAME=FORMULA")).advise("For example: perUser=sessions/totalUsers")
        })?;
        Ok(Self { name: name.trim().to_owned(), formula: formula.parse()? })
    }
}

impl fmt::Display for Calc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.name, self.formula)
    }
}

/// Everything that can be asked of a target. Names are as typed; the engine resolves them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Query {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub metrics: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub dimensions: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub calc: Vec<Calc>,
    #[serde(skip_serializing_if = "Filter::is_empty")]
    pub filter: Filter,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sort: Vec<Sort>,
    pub segment: Option<String>,
    /// `None` is the last 28 days, or all of a file.
    pub range: Option<RangeSpec>,
    pub limit: Option<usize>,
    pub top: Option<usize>,
    pub compare: Option<Compare>,
    pub pivot: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub no_backfill: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub unsampled: bool,
    /// Whether `date` stays `date`. Otherwise it becomes weeks, months or years as the range grows.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub fixed_grain: bool,
}

impl Query {
    /// What a property shows when it is first chosen.
    pub fn sessions_by_day() -> Self {
        Self { metrics: vec!["sessions".into()], dimensions: vec!["date".into()], ..Self::default() }
    }

    /// Whether it names no column at all.
    pub fn is_blank(&self) -> bool {
        self.metrics.is_empty() && self.dimensions.is_empty() && self.calc.is_empty()
    }

    /// Puts another field in a column's place, wherever the query names the column.
    pub fn rename(&mut self, from: &str, to: &str) {
        let sorted = self.sort.iter_mut().map(|sort| &mut sort.field);
        let names = self.dimensions.iter_mut().chain(&mut self.metrics).chain(&mut self.pivot).chain(sorted);
        names.filter(|name| *name == from).for_each(|name| to.clone_into(name));
    }

    /// Takes a column out, with the ordering and the pivot that depend on it.
    pub fn remove(&mut self, name: &str) {
        self.dimensions.retain(|own| own != name);
        self.metrics.retain(|own| own != name);
        self.calc.retain(|calc| calc.name != name);
        self.sort
            .retain(|sort| !["", "_previous", "_change"].iter().any(|end| sort.field.strip_suffix(end) == Some(name)));
        if self.pivot.as_deref() == Some(name) {
            (self.pivot, self.sort) = (None, Vec::new());
        }
    }

    /// This query with every part that `other` gives taken from `other`.
    pub fn overridden_by(self, other: Self) -> Self {
        fn either<T>(given: Vec<T>, own: Vec<T>) -> Vec<T> {
            if given.is_empty() { own } else { given }
        }
        // An ordering that names a column which has been replaced cannot stay.
        let replaced = |name: &String| {
            let gone =
                |own: &[String], given: &[String]| own.contains(name) && !given.is_empty() && !given.contains(name);
            gone(&self.metrics, &other.metrics) || gone(&self.dimensions, &other.dimensions)
        };
        let sort = self.sort.iter().filter(|sort| !replaced(&sort.field)).cloned().collect();
        Self {
            fixed_grain: self.fixed_grain || !other.dimensions.is_empty(),
            pivot: other.pivot.clone().or(self.pivot.clone().filter(|name| !replaced(name))),
            sort: either(other.sort, sort),
            metrics: either(other.metrics, self.metrics),
            dimensions: either(other.dimensions, self.dimensions),
            calc: either(other.calc, self.calc),
            filter: Filter { groups: either(other.filter.groups, self.filter.groups) },
            segment: other.segment.or(self.segment),
            range: other.range.or(self.range),
            limit: other.limit.or(self.limit),
            top: other.top.or(self.top),
            compare: other.compare.or(self.compare),
            no_backfill: other.no_backfill || self.no_backfill,
            unsampled: other.unsampled || self.unsampled,
        }
    }

    /// The command-line arguments that ask this query.
    pub fn arguments(&self) -> Vec<String> {
        fn list(items: &[impl ToString]) -> Option<String> {
            let items: Vec<_> = items.iter().map(|item| escape(&item.to_string())).collect();
            (!items.is_empty()).then(|| items.join(","))
        }
        let compare = self.compare.map(|compare| if compare == Compare::Year { "year" } else { "previous" }.to_owned());
        let valued = [
            ("-m", list(&self.metrics)),
            ("-d", list(&self.dimensions)),
            ("-f", (!self.filter.is_empty()).then(|| self.filter.to_string())),
            ("-s", list(&self.sort)),
            ("--segment", self.segment.clone()),
            ("--range", self.range.map(|range| range.to_string())),
            ("--limit", self.limit.map(|n| n.to_string())),
            ("--top", self.top.map(|n| n.to_string())),
            ("--compare", compare),
            ("--pivot", self.pivot.clone()),
        ];
        let calcs = self.calc.iter().map(|calc| ("--calc", Some(calc.to_string())));
        let valued = valued.into_iter().chain(calcs).filter_map(|(flag, value)| Some([flag.to_owned(), value?]));
        let switches = [("--no-backfill", self.no_backfill), ("--unsampled", self.unsampled)];
        valued.flatten().chain(switches.iter().filter(|switch| switch.1).map(|switch| switch.0.to_owned())).collect()
    }
}
