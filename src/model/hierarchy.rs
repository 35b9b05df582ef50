//! Account → property → profile → goal, and the paths that name them.

use std::{fmt, str::FromStr};

use chrono::NaiveDate;
use chrono_tz::Tz;
use serde::{Deserialize, Serialize};

use super::{DateRange, Filter, Grain, Notice, Table};
use crate::error::{Error, Result};

/// A level of the hierarchy, from the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Account,
    Property,
    Profile,
    Goal,
}

impl Level {
    pub const ALL: [Self; 4] = [Self::Account, Self::Property, Self::Profile, Self::Goal];

    /// How many steps it lies below the root.
    pub fn depth(self) -> usize {
        self as usize + 1
    }

    /// Whether `heading` is that of a leading column which says what target a row of a `~all` query is from.
    pub fn heads_identity(heading: &str) -> bool {
        Self::ALL.iter().any(|level| heading.strip_suffix("_id").unwrap_or(heading) == level.name())
    }

    pub fn name(self) -> &'static str {
        ["account", "property", "profile", "goal"][self as usize]
    }
}

/// An id and the name that goes with it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Named {
    pub id: String,
    pub name: String,
}

/// How a target's traffic is also that of others.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Overlap {
    /// It is a part of the property with this id.
    PartOf(String),
    /// It gathers several properties.
    RollUp,
    /// It is one of several filtered views of its property's traffic.
    View,
}

/// What bears on a node's figures, and is neither listed nor stored.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Facts {
    /// The first day on which it can have data.
    pub created: Option<NaiveDate>,
    pub overlap: Option<Overlap>,
    /// The steps that lead to a goal and then its own, each as it would be typed. Empty if it has none.
    pub steps: Vec<String>,
}

/// A place in the hierarchy. The default is the root, above all accounts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Node {
    /// Its ancestors and then itself.
    pub lineage: Vec<Named>,
    /// What else the source says of it, by column name.
    pub details: Vec<(String, String)>,
    #[serde(skip)]
    pub facts: Facts,
}

impl Node {
    pub fn child(&self, id: impl Into<String>, name: impl Into<String>) -> Self {
        let own = Named { id: id.into(), name: name.into() };
        Self { lineage: self.lineage.iter().cloned().chain([own]).collect(), ..Self::default() }
    }

    /// Adds a detail.
    pub fn with(mut self, key: &str, value: impl fmt::Display) -> Self {
        self.details.push((key.to_owned(), value.to_string()));
        self
    }

    /// `None` for the root.
    pub fn level(&self) -> Option<Level> {
        Level::ALL.get(self.lineage.len().checked_sub(1)?).copied()
    }

    /// The level of its children, unless it is a goal.
    pub fn child_level(&self) -> Option<Level> {
        Level::ALL.get(self.lineage.len()).copied()
    }

    pub fn id(&self) -> &str {
        self.lineage.last().map_or("", |own| &own.id)
    }

    pub fn name(&self) -> &str {
        self.lineage.last().map_or("", |own| &own.name)
    }

    /// The id of its ancestor at `level`, or its own.
    pub fn id_at(&self, level: Level) -> Option<&str> {
        self.lineage.get(level as usize).map(|named| named.id.as_str())
    }

    /// The node `depth` steps below the root on the way to this one.
    pub fn ancestor(&self, depth: usize) -> Self {
        Self { lineage: self.lineage.iter().take(depth).cloned().collect(), ..Self::default() }
    }

    /// Whether this is `other` or lies below it.
    pub fn is_within(&self, other: &Self) -> bool {
        self.lineage.len() >= other.lineage.len() && self.lineage.iter().zip(&other.lineage).all(|(a, b)| a.id == b.id)
    }

    pub fn detail(&self, key: &str) -> Option<&str> {
        self.details.iter().find(|(own, value)| own == key && !value.is_empty()).map(|(_, value)| value.as_str())
    }

    /// The path of ids that leads here.
    pub fn path(&self) -> Path {
        Path { steps: self.lineage.iter().map(|named| named.id.clone()).collect(), all: 0 }
    }

    /// `Acme › acme.example › Web`.
    pub fn trail(&self) -> String {
        self.lineage.iter().map(|named| named.name.as_str()).collect::<Vec<_>>().join(" › ")
    }

    /// Says that it gave `error` where others gave an answer.
    pub fn failed(&self, error: &Error) -> Notice {
        Notice::Failed { target: format!("{} ({})", self.name(), self.id()), cause: error.in_full() }
    }

    /// The ids and names of the lineage, by column name.
    pub fn identity(&self) -> impl Iterator<Item = (String, &str)> {
        Level::ALL.iter().zip(&self.lineage).flat_map(|(level, named)| {
            [(format!("{}_id", level.name()), named.id.as_str()), (level.name().to_owned(), named.name.as_str())]
        })
    }

    /// A row for each of `nodes`, which all lie at `level`: identity first, then details.
    pub fn table(level: Level, nodes: &[Self]) -> Table {
        let levels = Level::ALL.iter().take(level.depth());
        let mut names: Vec<String> = levels.flat_map(|l| [format!("{}_id", l.name()), l.name().to_owned()]).collect();
        let identity_columns = names.len();
        for (key, _) in nodes.iter().flat_map(|node| &node.details) {
            if !names.contains(key) {
                names.push(key.clone());
            }
        }
        let rows = nodes.iter().map(|node| {
            let details = names[identity_columns..].iter().map(|key| node.detail(key).unwrap_or(""));
            node.identity().map(|(_, value)| value).chain(details).collect::<Vec<_>>()
        });
        Table::of_text(&names, rows)
    }
}

/// `ACCOUNT[/PROPERTY[/PROFILE]]`: some ids or names, then some `~all`s.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Path {
    pub steps: Vec<String>,
    /// How many `~all`s follow the steps.
    pub all: usize,
}

impl Path {
    pub fn depth(&self) -> usize {
        self.steps.len() + self.all
    }
}

impl FromStr for Path {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut path = Self::default();
        for step in text.replace("\\/", "\0").split('/').map(str::trim).filter(|step| !step.is_empty()) {
            if step.eq_ignore_ascii_case("~all") || step == "all" {
                path.all += 1;
            } else if path.all > 0 {
                return Err(Error::input(format!("in `{text}`, `{step}` follows ~all, and only ~all may"))
                    .advise(format!("Name every level above it, or give `{step}` alone as a target.")));
            } else {
                path.steps.push(step.replace('\0', "/"));
            }
        }
        Ok(path)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = self.steps.iter().map(|step| step.replace('/', "\\/"));
        f.write_str(&steps.chain(vec!["~all".to_owned(); self.all]).collect::<Vec<_>>().join("/"))
    }
}

/// A property or profile that is ready to be queried.
#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    pub node: Node,
    pub zone: Tz,
    /// An ISO 4217 code.
    pub currency: Option<String>,
    /// The days that a file covers. They take the place of the default range.
    pub span: Option<DateRange>,
    /// The periods that its figures are stored by, if they are already added up. No range can cut those.
    pub stored_by: Option<Grain>,
}

impl Target {
    /// A target whose `time_zone` and `currency` are among its node's details.
    pub fn described_by(node: Node) -> Result<Self> {
        let zone = node.detail("time_zone").map_or(Ok(Tz::UTC), |name| {
            name.parse().map_err(|_| Error::other(format!("{} has the unknown time zone `{name}`", node.name())))
        })?;
        Ok(Self { zone, currency: node.detail("currency").map(str::to_owned), span: None, stored_by: None, node })
    }
}

/// A named choice of sessions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Segment {
    pub id: String,
    pub name: String,
    /// In the filter grammar. Empty for all sessions.
    pub definition: String,
}

impl Segment {
    /// The segment that `given` names by id or name, or defines as a filter.
    pub fn choose(given: &str, known: &[Self]) -> Result<Self> {
        let is_named = |s: &&Self| {
            s.id == given || s.id == format!("gaid::{given}") || crate::system::text::same_name(&s.name, given)
        };
        if let Some(segment) = known.iter().find(is_named) {
            return Ok(segment.clone());
        }
        let definition =
            given.strip_prefix("dynamic::").or(given.strip_prefix("sessions::condition::")).unwrap_or(given);
        if definition == given && !Filter::is_meant_by(given) {
            let names = known.iter().map(|segment| segment.name.as_str());
            return Err(Error::input(format!("there is no segment `{given}`")).advise(crate::system::text::suggest(
                given,
                names,
                "`gander segments` lists them.",
            )));
        }
        Ok(Self { id: String::new(), name: given.to_owned(), definition: definition.to_owned() })
    }

    pub fn table(segments: &[Self]) -> Table {
        Table::of_text(&["id", "name", "definition"], segments.iter().map(|s| [&s.id, &s.name, &s.definition]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_all_may_follow_all() {
        assert_eq!(r"A\/B Ltd/all/~all".parse(), Ok(Path { steps: vec!["A/B Ltd".into()], all: 2 }));
        assert_eq!(Path { steps: vec!["A/B Ltd".into()], all: 1 }.to_string(), r"A\/B Ltd/~all");
        assert!("~all/1001".parse::<Path>().is_err());
    }
}
