//! Dimensions and metrics, as a catalog describes them.

use serde::{Deserialize, Serialize};

use super::{Alias, Better, Formula, Grain, TimeField, Unit};

/// What adding a metric over rows gives, which also decides what an absent row means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rollup {
    /// Counts and amounts: they add up, and an absent row is 0.
    Sum,
    /// Users and sessions: one may stand in several rows, so a sum is too high. An absent row is 0.
    Distinct,
    /// Rates, averages and rolling windows: they do not add up, and an absent row has no value.
    Rate,
}

impl Rollup {
    /// How a workbook labels the columns that do not simply add up, so that they are known when it is opened again.
    pub const LABELS: [(Self, &str); 2] = [(Self::Distinct, "Counts once"), (Self::Rate, "Never add up")];
}

/// Whether a field labels rows or measures them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    Text,
    Time(TimeField),
    Metric(Unit, Rollup),
}

impl Role {
    /// The role of the dimension with this API name.
    pub fn dimension(name: &str) -> Self {
        TimeField::named(name).map_or(Self::Text, Self::Time)
    }

    /// Reads the `kind` column of the field tables in `assets`.
    pub fn from_asset(kind: &str) -> Self {
        match kind {
            "count" => Self::Metric(Unit::Count, Rollup::Sum),
            "distinct" => Self::Metric(Unit::Count, Rollup::Distinct),
            "ratio" => Self::Metric(Unit::Decimal, Rollup::Rate),
            "fraction" => Self::Metric(Unit::Fraction, Rollup::Rate),
            "percent" => Self::Metric(Unit::Percent, Rollup::Rate),
            "seconds" => Self::Metric(Unit::Seconds, Rollup::Sum),
            "distinct-seconds" => Self::Metric(Unit::Seconds, Rollup::Distinct),
            "mean-seconds" => Self::Metric(Unit::Seconds, Rollup::Rate),
            "money" => Self::Metric(Unit::Money, Rollup::Sum),
            "mean-money" => Self::Metric(Unit::Money, Rollup::Rate),
            _ => Self::Text,
        }
    }
}

/// How a metric's figures are come by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Supply {
    /// In one request, which can also filter, order and limit by it.
    #[default]
    Direct,
    /// The source puts it together from replies to other requests.
    Assembled,
    /// The engine joins it on from the cost ledger, and the source never sees it.
    Ledger,
}

/// One entry of a catalog.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Field {
    /// The name that the source knows it by.
    pub id: String,
    /// Its everyday name.
    pub label: String,
    pub role: Role,
    pub category: String,
    pub description: String,
    pub aliases: Vec<Alias>,
    /// Said whenever the field is used, because its name misleads.
    pub caution: Option<String>,
    /// Set for a metric that the engine works out from others, and that the source never sees.
    pub formula: Option<Formula>,
    pub supply: Supply,
    #[serde(skip)]
    pub better: Better,
}

impl Field {
    pub fn new(id: impl Into<String>, label: impl Into<String>, role: Role) -> Self {
        let id = id.into();
        Self {
            better: if matches!(role, Role::Metric(..)) { Better::of(&id) } else { Better::Neither },
            id,
            label: label.into(),
            role,
            category: String::new(),
            description: String::new(),
            aliases: Vec::new(),
            caution: None,
            formula: None,
            supply: Supply::Direct,
        }
    }

    /// The dimension that all of Google's APIs call `id`.
    pub fn dimension(id: &str) -> Self {
        Self::new(id, id, Role::dimension(id))
    }

    pub fn about(self, category: impl Into<String>, description: impl Into<String>) -> Self {
        Self { category: category.into(), description: description.into(), ..self }
    }

    /// A field from the first six columns of a table in `assets`: id, label, kind, category, aliases, description.
    pub fn from_asset([id, label, kind, category, aliases, description]: [&str; 6]) -> Self {
        let aliases = aliases.split_whitespace().map(Alias::exact).collect();
        Self { aliases, ..Self::new(id, label, Role::from_asset(kind)).about(category, description) }
    }

    /// The time dimensions that follow from periods of `grain`.
    pub fn calendar(grain: Grain) -> impl Iterator<Item = Self> {
        let following = TimeField::ALL.into_iter().filter(move |(.., time)| time.follows(grain));
        following.map(|(id, label, time)| Self::new(id, label, Role::Time(time)).about("Time", ""))
    }

    pub fn is_metric(&self) -> bool {
        matches!(self.role, Role::Metric(..))
    }

    /// `None` for a dimension.
    pub fn rollup(&self) -> Option<Rollup> {
        match self.role {
            Role::Metric(_, rollup) => Some(rollup),
            Role::Text | Role::Time(_) => None,
        }
    }

    pub fn time(&self) -> Option<TimeField> {
        match self.role {
            Role::Time(time) => Some(time),
            _ => None,
        }
    }

    pub fn grain(&self) -> Option<Grain> {
        self.time()?.grain()
    }

    /// Whether it is a time dimension that has one value throughout any period of `grain`.
    pub fn follows(&self, grain: Grain) -> bool {
        self.time().is_some_and(|time| time.follows(grain))
    }

    /// `metric` or `dimension`.
    pub fn kind(&self) -> &'static str {
        if self.is_metric() { "metric" } else { "dimension" }
    }
}
