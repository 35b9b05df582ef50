//! A property's catalog, from its metadata.

use serde::{Deserialize, Serialize};

use super::habit::Habit;
use crate::model::{Alias, Catalog, Field, Formula, Role, Rollup, Supply, Unit, old_names};

/// Fields that bear the everyday name of a traffic source, but mean credit for key events.
const CREDIT_FIELDS: [(&str, &str); 6] = [
    ("source", "sessionSource"),
    ("medium", "sessionMedium"),
    ("sourceMedium", "sessionSourceMedium"),
    ("campaignName", "sessionCampaignName"),
    ("campaignId", "sessionCampaignId"),
    ("defaultChannelGroup", "sessionDefaultChannelGroup"),
];

/// Ad cost is fetched by day and campaign and then added up, so its ratios are worked out afterwards.
const AD_RATIOS: [(&str, &str); 3] = [
    ("advertiserAdCostPerClick", "advertiserAdCost / advertiserAdClicks"),
    ("advertiserAdCostPerKeyEvent", "advertiserAdCost / keyEvents"),
    ("returnOnAdSpend", "totalRevenue / advertiserAdCost"),
];

/// What the realtime report takes, beside `minutesAgo` and `customUser:` dimensions. The API cannot be asked.
const REALTIME_FIELDS: &str = "activeUsers eventCount keyEvents screenPageViews appVersion audienceId audienceName \
    audienceResourceName city cityId country countryId deviceCategory eventName platform streamId streamName unifiedScreenName";

#[derive(Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Entry {
    api_name: String,
    ui_name: String,
    description: String,
    category: String,
    r#type: String,
    deprecated_api_names: Vec<String>,
    expression: String,
}

/// The reply to `getMetadata`.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Metadata {
    dimensions: Vec<Entry>,
    metrics: Vec<Entry>,
}

/// What a metric measures and whether it adds up. The API says neither of a rate, so it is told from the name.
pub fn metric_role(name: &str, kind: &str) -> Role {
    let (name, parameter) = name.split_once(':').unwrap_or((name, ""));
    let has_word =
        |word: &str| name.match_indices(word).any(|(at, _)| !name[at + word.len()..].starts_with(char::is_lowercase));
    let is_fraction = name.ends_with("Rate") || matches!(name, "dauPerMau" | "dauPerWau" | "wauPerMau");
    let is_ratio =
        is_fraction || has_word("Per") || has_word("average") || has_word("Average") || name == "returnOnAdSpend";
    let is_window = matches!(name, "active7DayUsers" | "active28DayUsers" | "cohortTotalUsers");
    let is_distinct =
        parameter.is_empty() && ["Users", "Purchasers", "essions", "bounces"].iter().any(|end| name.ends_with(end));
    let rollup = match () {
        () if is_ratio || is_window || name == "calcMetric" => Rollup::Rate,
        () if is_distinct => Rollup::Distinct,
        () => Rollup::Sum,
    };
    let unit = match kind.trim_start_matches("TYPE_") {
        "CURRENCY" => Unit::Money,
        "MILLISECONDS" => Unit::Milliseconds,
        "SECONDS" => Unit::Seconds,
        "MINUTES" => Unit::Minutes,
        "HOURS" => Unit::Hours,
        _ if is_fraction => Unit::Fraction,
        _ if is_ratio => Unit::Decimal,
        _ => Unit::Count,
    };
    Role::Metric(unit, rollup)
}

impl Entry {
    fn field(self, role: Role) -> Field {
        let label = if self.ui_name.is_empty() { self.api_name.clone() } else { self.ui_name };
        let aliases = self.deprecated_api_names.into_iter().map(Alias::exact).collect();
        let supply = if Habit::of(&self.api_name).is_some() { Supply::Assembled } else { Supply::Direct };
        Field { aliases, supply, ..Field::new(self.api_name, label, role).about(self.category, self.description) }
    }
}

fn has_parts(fields: &[Field], formula: &Formula) -> bool {
    formula.metrics().all(|id| fields.iter().any(|field| field.id == id))
}

impl Metadata {
    fn fields(self) -> Vec<Field> {
        let dimensions = self.dimensions.into_iter().map(|entry| (Role::dimension(&entry.api_name), entry));
        let metrics = self.metrics.into_iter().map(|entry| match metric_role(&entry.api_name, &entry.r#type) {
            Role::Metric(unit, _) if entry.expression.contains('/') => (Role::Metric(unit, Rollup::Rate), entry),
            role => (role, entry),
        });
        let mut fields: Vec<Field> = dimensions.chain(metrics).map(|(role, entry)| entry.field(role)).collect();
        if !fields.iter().any(|field| field.id == "bounces") {
            let bounces = Field::new("bounces", "Bounces", metric_role("bounces", ""))
                .about("Session", "Sessions that were not engaged.");
            fields.push(Field { formula: "sessions - engagedSessions".parse().ok(), ..bounces });
        }
        for (id, formula) in AD_RATIOS {
            let formula = formula.parse().ok().filter(|formula| has_parts(&fields, formula));
            if let Some(field) = fields.iter_mut().find(|field| field.id == id) {
                field.formula = formula;
            }
        }
        for old in old_names::all() {
            if let Some(field) = fields.iter_mut().find(|field| field.id == old.ga4) {
                field.aliases.extend(old.aliases());
            }
        }
        for (id, meant) in CREDIT_FIELDS {
            if let Some(field) = fields.iter_mut().find(|field| field.id == id) {
                field.caution =
                    Some(format!("On GA4, `{id}` is key-event credit. For what began the session, use `{meant}`"));
            }
        }
        fields
    }

    pub fn catalog(self) -> Catalog {
        self.fields().into_iter().collect()
    }

    pub fn realtime_catalog(self) -> Catalog {
        let offered =
            |field: &Field| field.id.starts_with("customUser:") || REALTIME_FIELDS.split(' ').any(|id| id == field.id);
        let minutes = Field::new("minutesAgo", "Minutes ago", Role::Text)
            .about("Time", "How long ago it happened; 00 is this minute.");
        self.fields().into_iter().filter(offered).chain([minutes]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_tell_what_adds_up() {
        for (name, kind, unit, rollup) in [
            ("keyEvents:signUpRate", "TYPE_FLOAT", Unit::Count, Rollup::Sum),
            ("sessionKeyEventRate:purchase", "TYPE_FLOAT", Unit::Fraction, Rollup::Rate),
            ("engagedSessions", "TYPE_INTEGER", Unit::Count, Rollup::Distinct),
            ("active1DayUsers", "TYPE_INTEGER", Unit::Count, Rollup::Distinct),
            ("active7DayUsers", "TYPE_INTEGER", Unit::Count, Rollup::Rate),
            ("eventsPerSession", "TYPE_FLOAT", Unit::Decimal, Rollup::Rate),
            ("averageCustomEvent:wait", "TYPE_SECONDS", Unit::Seconds, Rollup::Rate),
            ("organicGoogleSearchAveragePosition", "TYPE_FLOAT", Unit::Decimal, Rollup::Rate),
            ("totalRevenue", "TYPE_CURRENCY", Unit::Money, Rollup::Sum),
        ] {
            assert_eq!(metric_role(name, kind), Role::Metric(unit, rollup), "{name}");
        }
    }
}
