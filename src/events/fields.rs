//! Every dimension and metric of raw events. `assets/event-fields.tsv` has their words, and the formulas.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use super::{
    counted::{Context, Fact},
    definition::{Condition, Label, Measure, Quantity},
    goal::Goal,
    hit::{Hit, ItemNumber, ItemText, List, Number, Text, micros},
    seen::Seen,
    settings::{MetricType, SLOTS, Settings},
};
use crate::{
    error::{Error, Result},
    model::{Alias, Catalog, Field, Grain, Request, old_names},
    system::text,
};

const MILLIS: f64 = 1e3;
const MICROS: f64 = 1e6;
/// How the ids of event parameters and of user properties start.
pub(super) const PARAMETER_LEADS: &[&str; 2] = &["customEvent:", "customUser:"];

/// A property's catalog, and what each of its fields means.
pub struct Fields {
    pub catalog: Catalog,
    labels: HashMap<String, Label>,
    measures: HashMap<String, Measure>,
}

impl Fields {
    pub fn new(settings: &Settings, seen: &Seen) -> Self {
        let mut all = Draft::default();
        all.add_standard(settings);
        all.add_custom(settings);
        settings.goal.iter().for_each(|goal| all.add_goal(goal));
        let named: BTreeSet<&String> = seen.purchases.iter().chain(&settings.key_events).collect();
        let of_goals: BTreeSet<&String> =
            settings.goal.iter().filter(|goal| goal.active).flat_map(|goal| &goal.event).collect();
        for name in named.union(&of_goals) {
            all.add_key_event(name, if of_goals.contains(name) { "Goal" } else { "Key event" });
        }
        all.add_parameters(seen);
        all.add_old_names();
        Self { catalog: all.fields.into_iter().collect(), labels: all.labels, measures: all.measures }
    }

    pub fn label(&self, dimension: &Field) -> Result<&Label> {
        self.labels.get(&dimension.id).ok_or_else(|| unknown(dimension))
    }

    /// With a dimension for any parameter or property that is named, seen or not. [`Self::any_label`] knows them.
    pub fn with_any_parameter(mut self) -> Self {
        self.catalog.accept_any(PARAMETER_LEADS);
        self
    }

    pub fn any_label(&self, dimension: &Field) -> Result<Label> {
        parameter(&dimension.id).map_or_else(|| self.label(dimension).cloned(), Ok)
    }

    pub fn measure(&self, metric: &Field) -> Result<&Measure> {
        self.measures.get(&metric.id).ok_or_else(|| unknown(metric))
    }

    /// Whether `request` has a row for each item of an event. If so, its metrics must have a part for each.
    pub fn is_by_item(&self, request: &Request) -> Result<bool> {
        let is_of_items = |field: &&Arc<Field>| self.label(field).is_ok_and(Label::is_of_items);
        let Some(dimension) = request.dimensions_used().find(is_of_items) else { return Ok(false) };
        for metric in &request.metrics {
            if !self.measure(metric)?.suits_items() {
                let cause =
                    format!("`{}` is of whole events, and so has no part for each `{}`", metric.id, dimension.id);
                return Err(
                    Error::input(cause).advise("Use itemRevenue, itemsPurchased, itemsViewed, sessions or users.")
                );
            }
        }
        Ok(true)
    }

    /// Refuses what a funnel cannot be broken down by.
    pub fn check_breakdown(&self, dimension: &Field) -> Result<()> {
        if !self.label(dimension).is_ok_and(Label::is_of_items) {
            return Ok(());
        }
        Err(Error::input("a funnel counts whole events, and so has no part for each item")
            .advise("Name the item in a step instead, as in 'eventName = purchase and itemName = Tarp'."))
    }
}

fn unknown(field: &Field) -> Error {
    Error::input(format!("raw events have no {} `{}`", field.kind(), field.id)).advise("`gander fields` lists them.")
}

#[derive(Default)]
struct Draft {
    fields: Vec<Field>,
    labels: HashMap<String, Label>,
    measures: HashMap<String, Measure>,
}

impl Draft {
    fn dimension(&mut self, field: Field, label: Label) {
        self.labels.insert(field.id.clone(), label);
        self.fields.push(field);
    }

    fn metric(&mut self, field: Field, measure: Measure) {
        self.measures.insert(field.id.clone(), measure);
        self.fields.push(field);
    }

    fn formula(&mut self, field: Field, formula: &str) {
        self.fields.push(Field { formula: formula.parse().ok(), ..field });
    }

    fn add_standard(&mut self, settings: &Settings) {
        for field in Field::calendar(Grain::Hour) {
            if let Some(time) = field.time() {
                self.dimension(field, Label::Time(time));
            }
        }
        for [id, name, kind, category, aliases, description, formula] in
            text::asset_rows(include_str!("../../assets/event-fields.tsv"))
        {
            let field = Field::from_asset([id, name, kind, category, aliases, description]);
            match (label(id), measure(id, settings)) {
                (Some(label), _) => self.dimension(field, label),
                (_, Some(measure)) => self.metric(field, measure),
                (None, None) => self.formula(field, formula),
            }
        }
    }

    fn add_custom(&mut self, settings: &Settings) {
        for custom in &settings.dimension {
            let (id, about) = (format!("dimension{}", custom.index), format!("{:?} scope.", custom.scope));
            let field = Field::from_asset([&id, &custom.name, "", "Custom", "", &about]);
            self.dimension(field, Label::Custom(format!("cd{}", custom.index)));
        }
        for custom in &settings.metric {
            let kind = match custom.r#type {
                MetricType::Integer => "count",
                MetricType::Time => "seconds",
                MetricType::Currency => "money",
            };
            let id = format!("metric{}", custom.index);
            let field = Field::from_asset([&id, &custom.name, kind, "Custom", "", "Sent with hits."]);
            self.metric(field, Measure::sum(Quantity::Custom(format!("cm{}", custom.index))).per(MICROS));
        }
    }

    fn add_goal(&mut self, goal: &Goal) {
        let n = goal.index;
        let field = |end: &str, words: &str, kind: &str, about: &str| {
            Field::from_asset([&format!("goal{n}{end}"), &format!("{} {words}", goal.name), kind, "Goal", "", about])
        };
        let sum = |fact, weight| Measure::sum(goal_bits(fact, |index| if index == n { weight } else { 0 }));
        self.metric(field("Completions", "completions", "count", "Times the goal was reached."), sum(Fact::Goals, 1));
        self.metric(
            field("Starts", "starts", "count", "Sessions that reached any step of the goal."),
            sum(Fact::GoalStarts, 1),
        );
        self.metric(
            field("Value", "value", "money", "What the completions are worth."),
            sum(Fact::Goals, micros(goal.value)).per(MICROS),
        );
        self.formula(
            field("ConversionRate", "conversion rate", "fraction", "Completions as a share of sessions."),
            &format!("goal{n}Completions / sessions"),
        );
        self.formula(
            field("AbandonRate", "abandon rate", "fraction", "Starts that were not completed, as a share of starts."),
            &format!("1 - goal{n}Completions / goal{n}Starts"),
        );
    }

    fn add_key_event(&mut self, name: &str, category: &str) {
        let field = |id: &str, words: &str, kind: &str, about: &str| {
            Field::from_asset([&format!("{id}:{name}"), &format!("{words} for {name}"), kind, category, "", about])
        };
        let of_it = |measure: Measure| measure.when(has(Fact::KeyEvents)).when(named(name));
        self.metric(field("keyEvents", "Key events", "count", "Times it happened."), of_it(Measure::hits()));
        self.metric(
            field("keyEventSessions", "Key event sessions", "distinct", "Sessions in which it happened."),
            of_it(Measure::distinct(Fact::Session)),
        );
        // A formula cannot spell every name.
        if !name.contains(['[', ']']) {
            self.formula(
                field("sessionKeyEventRate", "Session key event rate", "fraction", "The share of sessions with it."),
                &format!("[keyEventSessions:{name}] / sessions"),
            );
        }
    }

    fn add_parameters(&mut self, seen: &Seen) {
        for (lead, keys) in PARAMETER_LEADS.iter().zip([&seen.event_params, &seen.user_properties]) {
            for id in BTreeSet::from_iter(keys).into_iter().map(|key| format!("{lead}{key}")) {
                if let Some(label) = parameter(&id) {
                    self.dimension(Field::dimension(&id).about("Custom", "Sent with events."), label);
                }
            }
        }
    }

    /// A name that the table gives to a field of its own keeps that meaning.
    fn add_old_names(&mut self) {
        for old in old_names::all() {
            let Some(place) = self.fields.iter().position(|field| field.id == old.ga4) else { continue };
            let taken = self.fields.iter().flat_map(|field| &field.aliases);
            let aliases = old.names().map(|name| Alias::exact(format!("ga:{name}")));
            let free: Vec<Alias> = aliases.filter(|alias| taken.clone().all(|own| own.name != alias.name)).collect();
            self.fields[place].aliases.extend(free);
        }
    }
}

/// What the id of an event's parameter, or of a user's property, means.
fn parameter(id: &str) -> Option<Label> {
    let [of_event, of_user] = PARAMETER_LEADS.map(|lead| id.strip_prefix(lead));
    match (Hit::PARAMETER_TEXTS.iter().find(|(own, _)| Some(*own) == of_event), of_event) {
        (Some(&(_, text)), _) => Some(Label::Sent(text)),
        (None, Some(key)) => Some(Label::Listed(List::EventParams, key.to_owned())),
        (None, None) => Some(Label::Listed(List::UserProperties, of_user?.to_owned())),
    }
}

fn label(id: &str) -> Option<Label> {
    let (sent, context) = (Label::Sent, Label::Context);
    let joined = |first, between, second| Label::Joined(Box::new([first, second]), between);
    let or_label =
        |key: &str| Label::Either(Box::new([Label::Listed(List::EventParams, key.into()), sent(Text::Label)]));
    Some(match id {
        "sessionSource" => context(Context::Source),
        "sessionMedium" => context(Context::Medium),
        "sessionSourceMedium" => joined(context(Context::Source), " / ", context(Context::Medium)),
        "sessionCampaignName" => context(Context::Campaign),
        "sessionManualTerm" => context(Context::Term),
        "sessionManualAdContent" => context(Context::Content),
        "sessionDefaultChannelGroup" => context(Context::Channel),
        "firstUserSource" => context(Context::FirstSource),
        "firstUserMedium" => context(Context::FirstMedium),
        "firstUserCampaignName" => context(Context::FirstCampaign),

        "pagePath" => sent(Text::Path),
        "pagePathPlusQueryString" => joined(sent(Text::Path), "", sent(Text::Query)),
        "pageTitle" => sent(Text::Title),
        "hostName" => sent(Text::Host),
        "pageReferrer" => sent(Text::Referrer),
        "landingPage" => context(Context::LandingPage),
        "landingPagePlusQueryString" => joined(context(Context::LandingPage), "", context(Context::LandingQuery)),
        "exitPagePath" => context(Context::ExitPage),
        "previousPagePath" => context(Context::PreviousPage),
        "nextPagePath" => context(Context::NextPage),
        "screenName" => sent(Text::Screen),

        "eventName" => sent(Text::EventName),
        "eventCategory" => sent(Text::Category),
        "eventAction" => sent(Text::Action),
        "eventLabel" => sent(Text::Label),
        "linkUrl" => or_label("link_url"),
        "fileName" => or_label("file_name"),
        "transactionId" => sent(Text::TransactionId),

        "itemId" => Label::Item(ItemText::Id),
        "itemName" => Label::Item(ItemText::Name),
        "itemBrand" => Label::Item(ItemText::Brand),
        "itemCategory" => Label::Item(ItemText::Category),
        "itemVariant" => Label::Item(ItemText::Variant),

        "newVsReturning" => Label::ByFact { fact: Fact::IsFirstSession, yes: "new", no: "returning" },
        "userType" => Label::ByFact { fact: Fact::IsFirstSession, yes: "New Visitor", no: "Returning Visitor" },
        "deviceCategory" => context(Context::Device),
        "browser" => context(Context::Browser),
        "operatingSystem" => context(Context::System),
        "languageCode" => context(Context::Language),
        "screenResolution" => sent(Text::Resolution),
        "platform" => sent(Text::Platform),
        "streamId" => sent(Text::Stream),
        "continent" => sent(Text::Continent),
        "country" => context(Context::Country),
        "region" => context(Context::Region),
        "city" => context(Context::City),
        _ => return None,
    })
}

fn measure(id: &str, settings: &Settings) -> Option<Measure> {
    let (users, sessions) = (Measure::distinct(Fact::User), Measure::distinct(Fact::Session));
    let hits = |fact| Measure::hits().when(has(fact));
    let once = |measure: Measure| measure.when(Condition::Lacks(Quantity::Fact(Fact::IsRepeat)));
    let money = |amount| once(Measure::sum(amount).per(MICROS));
    let [revenue, refund] = [Number::RevenueMicros, Number::RefundMicros].map(Quantity::Sent);
    let items = |action: &str| {
        once(Measure::sum(Quantity::Item(ItemNumber::Quantity))).when(Condition::Is(Text::ItemAction, action.into()))
    };
    let worth = |index| settings.goal.iter().find(|goal| goal.index == index).map_or(0, |goal| micros(goal.value));
    Some(match id {
        "totalUsers" => users,
        "activeUsers" => users.when(has(Fact::IsActiveSession)),
        "newUsers" => users.when(has(Fact::IsNewUser)),
        "totalPurchasers" => users.when(has(Fact::IsOrder)),

        "sessions" => sessions,
        "bounces" => sessions.when(has(Fact::IsBounce)),
        "engagedSessions" => sessions.when(has(Fact::IsEngagedSession)),
        "keyEventSessions" => sessions.when(has(Fact::KeyEvents)),
        "sessionDuration" => Measure { of: Quantity::Fact(Fact::SessionMillis), ..sessions }.per(MILLIS),
        "userEngagementDuration" => Measure::sum(Quantity::Sent(Number::EngagementMillis)).per(MILLIS),

        "screenPageViews" => Measure::hits().when_any([has(Fact::IsPageView), has(Fact::IsScreenView)]),
        "pageviews" => hits(Fact::IsPageView),
        "screenviews" => hits(Fact::IsScreenView),
        "uniquePageviews" => hits(Fact::IsUniqueView),
        "entrances" => hits(Fact::IsEntrance),
        "exits" => hits(Fact::IsExit),
        "timeOnPage" => Measure::sum(Quantity::Fact(Fact::PageMillis)).per(MILLIS),

        "eventCount" => Measure::hits(),
        "totalEvents" => hits(Fact::IsEvent),
        "eventValue" => Measure::sum(Quantity::Sent(Number::ValueMicros)).per(MICROS),
        "addToCarts" => Measure::hits().when(named("add_to_cart")),
        "checkouts" => Measure::hits().when(named("begin_checkout")),

        "transactions" => hits(Fact::IsOrder),
        "ecommercePurchases" => hits(Fact::IsOrder).when(Condition::Is(Text::ItemAction, "purchase".into())),
        "pricedTransactions" => hits(Fact::IsOrder).when(Condition::Lacks(Quantity::Sent(Number::IsForeign))),
        "totalRevenue" => money(Quantity::Less(Box::new([revenue, refund]))),
        "grossPurchaseRevenue" => money(revenue),
        "refundAmount" => money(refund),

        "itemsViewed" => items("view_item"),
        "itemsAddedToCart" => items("add_to_cart"),
        "itemsCheckedOut" => items("begin_checkout"),
        "itemsPurchased" => items("purchase"),
        "itemRevenue" => money(Quantity::Item(ItemNumber::RevenueMicros)),

        "keyEvents" => Measure::sum(Quantity::Fact(Fact::KeyEvents)),
        "goalCompletionsAll" => Measure::sum(goal_bits(Fact::Goals, |_| 1)),
        "goalValueAll" => Measure::sum(goal_bits(Fact::Goals, worth)).per(MICROS),
        _ => return None,
    })
}

fn has(fact: Fact) -> Condition {
    Condition::Has(Quantity::Fact(fact))
}

fn named(name: &str) -> Condition {
    Condition::Is(Text::EventName, name.to_owned())
}

/// `weight` is given each goal's index.
fn goal_bits(fact: Fact, weight: impl Fn(usize) -> i64) -> Quantity {
    Quantity::Bits(fact, (1..=SLOTS).map(weight).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_field_is_defined_as_what_it_is() {
        let settings = Settings::parse("key_events = ['sign up']", "settings".as_ref()).unwrap();
        let fields = Fields::new(&settings, &Seen::default());
        for field in &fields.catalog.fields {
            let is_defined = match &field.formula {
                Some(formula) => formula.metrics().all(|part| fields.catalog.find(part).is_some()),
                None if field.is_metric() => fields.measure(field).is_ok(),
                None => fields.label(field).is_ok(),
            };
            assert!(is_defined, "{}", field.id);
        }
    }
}
