//! A question, as the user words it. The same value comes from flags, from the explorer and from a saved report.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::{
    Compare, Facet, Filter, Formula, Level, RangeSpec, Sort, Split, escape,
    journey::{Funnel, Journey},
};
use crate::{
    error::{Error, Result},
    system::text,
};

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
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub split: Vec<Split>,
    /// `None` is the last 28 days, or all of a file.
    pub range: Option<RangeSpec>,
    pub limit: Option<usize>,
    pub top: Option<usize>,
    pub compare: Option<Compare>,
    /// Whether a comparison also gives the difference.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub delta: bool,
    pub pivot: Option<String>,
    /// Whether each series of a time series becomes one row, with its figures for the whole range.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub summary: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub no_backfill: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub unsampled: bool,
    /// Whether each metric of a time series also has its expected value, and a mark where it is far from that.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub unusual: bool,
    /// Whether `date` stays `date`. Otherwise it becomes weeks, months or years as the range grows.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub fixed_grain: bool,
    /// Is asked in the place of metrics.
    pub journey: Option<Journey>,
}

impl Query {
    /// What a property shows when it is first chosen.
    pub fn sessions_by_day() -> Self {
        Self { metrics: vec!["sessions".into()], dimensions: vec!["date".into()], ..Self::default() }
    }

    /// Whether it names no column at all.
    pub fn is_blank(&self) -> bool {
        self.metrics.is_empty() && self.dimensions.is_empty() && self.calc.is_empty() && self.journey.is_none()
    }

    /// What it counts, for the name of a file: its metrics, or its kind of journey.
    pub fn subject_words(&self) -> Vec<String> {
        self.journey.as_ref().map_or_else(|| self.metrics.clone(), |journey| vec![journey.command().to_owned()])
    }

    /// Its funnel, if it asks for one.
    pub fn funnel(&self) -> Option<&Funnel> {
        if let Some(Journey::Funnel(funnel)) = &self.journey { Some(funnel) } else { None }
    }

    /// Refuses a journey that no source could count, or that stands beside what only metrics can have.
    pub fn check_journey(&self) -> Result<()> {
        let Some(journey) = &self.journey else { return Ok(()) };
        let parts = [
            ("metrics", !self.metrics.is_empty() || !self.calc.is_empty()),
            ("second dimension", self.funnel().is_some() && self.dimensions.len() > 1),
            ("dimensions", self.funnel().is_none() && !self.dimensions.is_empty()),
            ("split", !self.split.is_empty()),
            ("pivot", self.pivot.is_some()),
            ("series", self.top.is_some() || self.summary || self.no_backfill || self.unusual),
            ("way around sampling but a shorter range", self.unsampled),
        ];
        match parts.into_iter().find(|&(_, is_given)| is_given) {
            Some((part, _)) => Err(Error::input(format!("{} has no {part}", journey.noun())).advise("Leave that out.")),
            None => journey.check(),
        }
    }

    /// Puts another field in a column's place, wherever the query names the column.
    pub fn rename(&mut self, from: &str, to: &str) {
        let names = self.dimensions.iter_mut().chain(&mut self.metrics).chain(&mut self.pivot);
        for name in names.filter(|name| *name == from) {
            to.clone_into(name);
        }
        for sort in &mut self.sort {
            let ending = sort.field.strip_prefix(from).filter(|end| Facet::ALL.iter().any(|own| own.suffix() == *end));
            if let Some(ending) = ending {
                sort.field = format!("{to}{ending}");
            }
        }
    }

    /// Takes a column out, with the ordering and the pivot that depend on it.
    pub fn remove(&mut self, name: &str) {
        self.dimensions.retain(|own| own != name);
        self.metrics.retain(|own| own != name);
        self.calc.retain(|calc| calc.name != name);
        self.sort.retain(|sort| sort.field != name && Facet::split(&sort.field).0 != name);
        if self.pivot.as_deref() == Some(name) {
            self.set_pivot(None);
        }
    }

    /// The limit, if it is on the rows as they are fetched, and not on what a pivot or a summary makes of them.
    pub fn early_limit(&self) -> Option<usize> {
        self.limit.filter(|_| self.pivot.is_none() && !self.summary)
    }

    /// Whether `name` is the column that a split adds.
    pub fn is_split_column(&self, name: &str) -> bool {
        !self.split.is_empty() && name.eq_ignore_ascii_case(Split::COLUMN)
    }

    /// The columns whose values could become columns.
    pub fn pivotable(&self) -> Vec<String> {
        let segments = (!self.split.is_empty()).then(|| Split::COLUMN.to_owned());
        self.dimensions.iter().cloned().chain(segments).collect()
    }

    /// Takes a segment out. With the last goes their column.
    pub fn remove_split(&mut self, index: usize) {
        self.split.remove(index);
        if self.split.is_empty() {
            self.remove(Split::COLUMN);
        }
    }

    /// Pivots another dimension, or none. The ordering goes, because the columns get other headings.
    pub fn set_pivot(&mut self, dimension: Option<String>) {
        self.pivot = dimension;
        self.sort.clear();
    }

    /// Ends the comparison. The difference goes with it, and so does any ordering by the columns that it made.
    pub fn stop_comparing(&mut self) {
        self.compare = None;
        self.delta = false;
        self.sort.retain(|sort| Facet::split(&sort.field).1 == Facet::Value);
    }

    /// Leaves the difference out of the comparison, with any ordering by it.
    pub fn drop_delta(&mut self) {
        self.delta = false;
        self.sort.retain(|sort| Facet::split(&sort.field).1 != Facet::Delta);
    }

    /// Whether ordering by `keys` would lead with the rows of zeros, which a source otherwise leaves out.
    pub fn puts_zeros_first(&self, keys: &[Sort]) -> bool {
        let is_label = |heading: &String| self.dimensions.contains(heading) || Level::heads_identity(heading);
        keys.iter().any(|key| !key.descending && !is_label(&key.field))
    }

    /// The columns that each metric has.
    pub fn facets(&self) -> &'static [Facet] {
        match self.compare {
            None => &Facet::ALL[..1],
            Some(_) if self.delta => &Facet::ALL,
            Some(_) => &Facet::ALL[..3],
        }
    }

    /// The names of its columns that `other` gives others in the place of.
    fn columns_replaced_by(&self, other: &Self) -> Vec<String> {
        fn dropped(own: &[String], given: &[String]) -> Vec<String> {
            own.iter().filter(|name| !given.is_empty() && !given.contains(name)).cloned().collect()
        }
        let calcs = |query: &Self| Vec::from_iter(query.calc.iter().map(|calc| calc.name.clone()));
        let mut names = dropped(&self.metrics, &other.metrics);
        names.extend(dropped(&self.dimensions, &other.dimensions));
        names.extend(dropped(&calcs(self), &calcs(other)));
        names
    }

    /// This query with every part that `other` gives taken from `other`.
    pub fn overridden_by(self, other: Self) -> Self {
        fn either<T>(given: Vec<T>, own: Vec<T>) -> Vec<T> {
            if given.is_empty() { own } else { given }
        }
        // An ordering that names a column which has been replaced cannot stay.
        let replaced = self.columns_replaced_by(&other);
        let stays = |name: &str| !replaced.iter().any(|gone| [name, Facet::split(name).0].contains(&gone.as_str()));
        let sort = self.sort.iter().filter(|sort| stays(&sort.field)).cloned().collect();
        Self {
            fixed_grain: self.fixed_grain || !other.dimensions.is_empty(),
            pivot: other.pivot.clone().or(self.pivot.clone().filter(|name| !replaced.contains(name))),
            sort: either(other.sort, sort),
            metrics: either(other.metrics, self.metrics),
            dimensions: either(other.dimensions, self.dimensions),
            calc: either(other.calc, self.calc),
            filter: if other.filter.is_empty() { self.filter } else { other.filter },
            segment: other.segment.or(self.segment),
            split: either(other.split, self.split),
            summary: other.summary || self.summary,
            range: other.range.or(self.range),
            limit: other.limit.or(self.limit),
            top: other.top.or(self.top),
            compare: other.compare.or(self.compare),
            delta: other.delta || self.delta,
            no_backfill: other.no_backfill || self.no_backfill,
            unsampled: other.unsampled || self.unsampled,
            unusual: other.unusual || self.unusual,
            journey: other.journey.or(self.journey),
        }
    }

    /// The command-line arguments that ask this query.
    pub fn arguments(&self) -> Vec<String> {
        fn list(items: &[impl ToString]) -> Option<String> {
            let items: Vec<_> = items.iter().map(|item| escape(&item.to_string())).collect();
            (!items.is_empty()).then(|| items.join(","))
        }
        let valued = [
            ("-m", list(&self.metrics)),
            ("-d", list(&self.dimensions)),
            ("-f", (!self.filter.is_empty()).then(|| self.filter.to_string())),
            ("-s", list(&self.sort)),
            ("--segment", self.segment.clone()),
            ("--range", self.range.map(|range| range.to_string())),
            ("--limit", self.limit.map(|n| n.to_string())),
            ("--top", self.top.map(|n| n.to_string())),
            ("--compare", self.compare.map(|compare| compare.to_string())),
            ("--pivot", self.pivot.clone()),
        ];
        let calcs = self.calc.iter().map(|calc| ("--calc", Some(calc.to_string())));
        let splits = self.split.iter().map(|split| ("--split", Some(split.to_string())));
        let valued =
            valued.into_iter().chain(calcs).chain(splits).filter_map(|(flag, value)| Some([flag.to_owned(), value?]));
        let switches = [
            ("--delta", self.delta),
            ("--summary", self.summary),
            ("--no-backfill", self.no_backfill),
            ("--unsampled", self.unsampled),
            ("--unusual", self.unusual),
        ];
        let switches = switches.into_iter().filter(|&(_, is_on)| is_on).map(|(flag, _)| flag.to_owned());
        self.journey.iter().flat_map(Journey::arguments).chain(valued.flatten()).chain(switches).collect()
    }

    /// Those arguments as a line, after the command if it is not the usual one.
    pub fn shell_line(&self) -> String {
        let command = self.journey.iter().map(|journey| journey.command().to_owned());
        text::shell_line(&Vec::from_iter(command.chain(self.arguments())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ordering_goes_with_the_metric_or_the_calculation_that_it_is_by() {
        let query = |metric: &str, calc: &str| Query {
            metrics: vec!["views".into(), metric.into()],
            calc: vec![calc.parse().unwrap()],
            ..Query::default()
        };
        let by = |field: &str| Sort { field: field.to_owned(), descending: true };
        let sort = vec![by("sessions_change"), by("twice"), by("views_change")];
        let saved = Query { sort, ..query("sessions", "twice=2*views") };
        assert_eq!(saved.overridden_by(query("users", "half=views/2")).sort, [by("views_change")]);
    }
}
