//! A property's settings, as the user writes them in TOML.

use std::path::Path;

use chrono_tz::Tz;
use serde::{Deserialize, Serialize};

use super::{
    goal::{Goal, yes},
    hit::A_SECOND,
};
use crate::{
    error::{Error, Result},
    model::{Node, Segment},
    system::{
        disk,
        text::{self, same_name},
    },
};

const VERSION: u32 = 1;
/// How many custom dimensions, custom metrics and goals there can be.
pub const SLOTS: usize = 20;
const MOST_PROFILES: usize = 25;

/// Universal Analytics' built-in segments, in the local catalog's words. Their ids count down from -1.
const BUILT_IN_SEGMENTS: [(&str, &str); 15] = [
    ("All Sessions", ""),
    ("New Users", "userType==New Visitor"),
    ("Returning Users", "userType==Returning Visitor"),
    ("Paid Search Traffic", "medium=~^(cpa|cpc|cpm|cpp|cpv|ppc)$"),
    ("Non-paid Search Traffic", "medium==organic"),
    ("Search Traffic", "medium=~^(cpa|cpc|cpm|cpp|cpv|ppc|organic)$"),
    ("Direct Traffic", "medium==(none)"),
    ("Referral Traffic", "medium==referral"),
    ("Sessions with Conversions", "goalCompletionsAll>0"),
    ("Sessions with Transactions", "transactions>0"),
    ("Mobile and Tablet Traffic", "deviceCategory==mobile,deviceCategory==tablet"),
    ("Non-bounce Sessions", "bounces==0"),
    ("Tablet Traffic", "deviceCategory==tablet"),
    ("Mobile Traffic", "deviceCategory==mobile"),
    ("Tablet and Desktop Traffic", "deviceCategory==tablet,deviceCategory==desktop"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scope {
    Hit,
    Session,
    User,
}

impl Scope {
    pub fn letter(self) -> u8 {
        b"hsu"[self as usize]
    }

    pub fn of_letter(letter: u8) -> Option<Self> {
        [Self::Hit, Self::Session, Self::User].into_iter().find(|scope| scope.letter() == letter)
    }
}

/// What makes two sessions the same user's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Identity {
    #[default]
    Device,
    /// The id that the site gave at sign-in, or for a session with none the device.
    UserId,
}

impl Identity {
    fn is_device(&self) -> bool {
        *self == Self::Device
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CustomDimension {
    pub index: usize,
    pub name: String,
    pub scope: Scope,
    #[serde(default = "yes")]
    pub active: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MetricType {
    #[default]
    Integer,
    Time,
    Currency,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CustomMetric {
    pub index: usize,
    pub name: String,
    #[serde(default)]
    pub r#type: MetricType,
    pub min: Option<f64>,
    pub max: Option<f64>,
    #[serde(default = "yes")]
    pub active: bool,
}

/// A view of the property's hits: those that pass `include` and do not pass `exclude`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Profile {
    pub name: String,
    pub include: Option<String>,
    pub exclude: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OwnSegment {
    pub name: String,
    pub definition: String,
}

/// Everything that can be set for a property.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    version: u32,
    pub timezone: Tz,
    pub currency: String,
    /// The pause that ends a session in a hit log.
    pub session_minutes: u32,
    /// Sites, such as a payment provider's, whose links start no session.
    pub excluded_referrers: Vec<String>,
    #[serde(skip_serializing_if = "Identity::is_device")]
    pub count_users_by: Identity,
    /// The names of events that count as key events, beside purchases and goals.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub key_events: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub dimension: Vec<CustomDimension>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub metric: Vec<CustomMetric>,
    pub profile: Vec<Profile>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub goal: Vec<Goal>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub segment: Vec<OwnSegment>,
}

impl Default for Settings {
    fn default() -> Self {
        let (excluded_referrers, count_users_by, key_events, dimension, metric, goal, segment) = Default::default();
        let profile = vec![Profile { name: "All data".into(), include: None, exclude: None }];
        Self {
            version: VERSION,
            timezone: Tz::UTC,
            currency: "USD".into(),
            session_minutes: 30,
            excluded_referrers,
            count_users_by,
            key_events,
            dimension,
            metric,
            profile,
            goal,
            segment,
        }
    }
}

impl Settings {
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let mut settings: Self = disk::parse_toml(text, path, VERSION)?;
        settings.currency.make_ascii_uppercase();
        if settings.profile.is_empty() {
            settings.profile = Self::default().profile;
        }
        Ok(settings)
    }

    pub fn to_toml(&self) -> Result<String> {
        toml::to_string(self).map_err(Error::other)
    }

    /// What can be told without its fields. [`super::Rules::new`] finds the rest.
    pub(super) fn check(&self) -> Result<()> {
        let lists: [(&str, Vec<(usize, &str)>); 3] = [
            ("dimension", self.dimension.iter().map(|one| (one.index, one.name.as_str())).collect()),
            ("metric", self.metric.iter().map(|one| (one.index, one.name.as_str())).collect()),
            ("goal", self.goal.iter().map(|one| (one.index, one.name.as_str())).collect()),
        ];
        for (what, list) in &lists {
            for (n, &(index, name)) in list.iter().enumerate() {
                if !(1..=SLOTS).contains(&index) {
                    return Err(Error::input(format!(
                        "{what} `{name}` has index {index}, but indices run from 1 to {SLOTS}"
                    )));
                }
                if let Some((_, other)) = list[..n].iter().find(|other| other.0 == index || same_name(other.1, name)) {
                    return Err(Error::input(format!("{what} `{name}` has the same index or name as `{other}`")));
                }
            }
        }
        let ids: std::collections::HashSet<_> = self.profile.iter().map(|profile| text::slug(&profile.name)).collect();
        let fault = match () {
            () if ids.len() < self.profile.len() || ids.len() > MOST_PROFILES => {
                format!("profiles need different names, and at most {MOST_PROFILES} fit")
            }
            () if self.currency.len() != 3 || !self.currency.bytes().all(|byte| byte.is_ascii_uppercase()) => {
                "currency is not a code such as USD".into()
            }
            () if !(1..=1440).contains(&self.session_minutes) => "session_minutes is not from 1 to 1440".into(),
            () if let Some(metric) =
                self.metric.iter().find(|m| m.min.zip(m.max).is_some_and(|(min, max)| min > max)) =>
            {
                format!("metric `{}` has its min above its max", metric.name)
            }
            () => return Ok(()),
        };
        Err(Error::input(fault))
    }

    /// The longest pause within a hit log's session, in microseconds.
    pub fn longest_pause(&self) -> i64 {
        i64::from(self.session_minutes) * 60 * A_SECOND
    }

    /// Whether hits that were processed under `self` would come out the same under `other`.
    pub fn processes_like(&self, other: &Self) -> bool {
        (self.timezone, self.session_minutes, &self.excluded_referrers, &self.profile, &self.goal)
            == (other.timezone, other.session_minutes, &other.excluded_referrers, &other.profile, &other.goal)
            && (self.count_users_by, &self.key_events) == (other.count_users_by, &other.key_events)
            && self.names_in_filters() == other.names_in_filters()
    }

    /// The custom dimensions that a profile's filter may name, each with the index that the name stands for.
    fn names_in_filters(&self) -> Vec<(&str, usize)> {
        if self.profile.iter().all(|profile| profile.include.is_none() && profile.exclude.is_none()) {
            return Vec::new();
        }
        self.dimension.iter().map(|custom| (custom.name.as_str(), custom.index)).collect()
    }

    /// The account, the property, its profiles and their goals.
    pub fn nodes(&self, account: &str, id: &str, name: &str) -> Vec<Node> {
        let account = Node::default().child(text::slug(account), account);
        let described = |node: Node| node.with("time_zone", self.timezone).with("currency", &self.currency);
        let property = described(account.child(id, name));
        let mut nodes = vec![account];
        for profile in &self.profile {
            let node = described(property.child(format!("{id}.{}", text::slug(&profile.name)), &profile.name));
            let node = node
                .with("include", profile.include.as_deref().unwrap_or(""))
                .with("exclude", profile.exclude.as_deref().unwrap_or(""));
            nodes.extend(self.goal.iter().map(|goal| goal.node(&node)));
            nodes.push(node);
        }
        nodes.push(property);
        nodes
    }

    /// The built-in segments, and each of the others once.
    pub fn segments_of<'a>(all: impl IntoIterator<Item = &'a Self>) -> Vec<Segment> {
        let mut segments = Self::default().segments();
        for segment in all.into_iter().flat_map(Self::segments) {
            if !segments.contains(&segment) {
                segments.push(segment);
            }
        }
        segments
    }

    /// The built-in segments, then the user's own.
    pub fn segments(&self) -> Vec<Segment> {
        let built_in =
            (1..).zip(BUILT_IN_SEGMENTS).map(|(n, (name, definition))| (format!("gaid::-{n}"), name, definition));
        let own = self.segment.iter().map(|own| (text::slug(&own.name), own.name.as_str(), own.definition.as_str()));
        built_in
            .chain(own)
            .map(|(id, name, definition)| Segment { id, name: name.into(), definition: definition.into() })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hits_are_counted_again_when_a_name_in_a_filter_moves_to_another_index() {
        let settings = |index: usize, rest: &str| {
            let text = format!("dimension = [{{ index = {index}, name = 'Plan', scope = 'hit' }}]\n{rest}");
            Settings::parse(&text, "settings".as_ref()).unwrap()
        };
        let filtered = "profile = [{ name = 'Gold', include = 'Plan==gold' }]";
        assert!(!settings(1, filtered).processes_like(&settings(2, filtered)));
        assert!(settings(1, filtered).processes_like(&settings(1, filtered)));
        assert!(settings(1, "").processes_like(&settings(2, "")));
    }
}
