//! One line of a hit log: a time and a Measurement Protocol query string, or a web server's line that holds one.

use std::{borrow::Cow, collections::HashMap, sync::LazyLock};

use chrono::{DateTime, NaiveDateTime, TimeZone};

use super::{
    hit::{Hit, Item, ItemNumber, ItemText, List, Number, Pair, TIMES, Text, first_given, micros, split_url},
    settings::{MetricType, SLOTS, Settings},
    traffic,
};
use crate::system::text;

/// Each type, and the name that its hits get. An event is named by its action.
const HIT_TYPES: [(&str, &str); 8] = [
    ("pageview", "page_view"),
    ("screenview", "screen_view"),
    ("event", ""),
    ("transaction", "purchase"),
    ("item", "item"),
    ("social", "social"),
    ("exception", "exception"),
    ("timing", "timing"),
];

/// Parameters that are kept as they are.
const KEPT: [(&str, Text); 18] = [
    ("uid", Text::UserId),
    ("dt", Text::Title),
    ("dr", Text::Referrer),
    ("cd", Text::Screen),
    ("cs", Text::Source),
    ("cm", Text::Medium),
    ("cn", Text::Campaign),
    ("ck", Text::Term),
    ("cc", Text::Content),
    ("ci", Text::CampaignId),
    ("gclid", Text::ClickId),
    ("ec", Text::Category),
    ("ea", Text::Action),
    ("el", Text::Label),
    ("sc", Text::SessionControl),
    ("ti", Text::TransactionId),
    ("ul", Text::Language),
    ("sr", Text::Resolution),
];

/// Enhanced Ecommerce's `pa`, and GA4's name for each.
const PRODUCT_ACTIONS: [(&str, &str); 5] = [
    ("detail", "view_item"),
    ("add", "add_to_cart"),
    ("checkout", "begin_checkout"),
    ("purchase", "purchase"),
    ("refund", "refund"),
];
/// The parameter of an item hit, and what follows `prN` in Enhanced Ecommerce.
const ITEM_TEXTS: [ItemKeys; 5] = [
    ("ic", "id", ItemText::Id),
    ("in", "nm", ItemText::Name),
    ("", "br", ItemText::Brand),
    ("iv", "ca", ItemText::Category),
    ("", "va", ItemText::Variant),
];
const MOST_PRODUCTS: usize = 200;
const LONGEST_CUSTOM_VALUE: usize = 150;

static COUNTRIES: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    text::asset_rows(include_str!("../../assets/countries.tsv")).map(|[code, name]| (code, name)).collect()
});

/// The line's time in microseconds, its query string, and the user agent that a web server logged.
fn split<'a>(line: &'a str, settings: &Settings) -> Result<(i64, &'a str, &'a str), String> {
    let (first, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
    // A time with no offset is the property's.
    let local = || {
        settings
            .timezone
            .from_local_datetime(&first.parse::<NaiveDateTime>().ok()?)
            .earliest()
            .map(|at| at.fixed_offset())
    };
    if let Some(at) = DateTime::parse_from_rfc3339(first).or_else(|_| first.parse()).ok().or_else(local) {
        return Ok((at.timestamp_micros(), rest.trim().trim_start_matches("/collect").trim_start_matches('?'), ""));
    }
    let neither = || "it starts with no ISO 8601 time, and is no combined-format log line".to_owned();
    let (stamp, rest) = line.split_once('[').and_then(|(_, rest)| rest.split_once(']')).ok_or_else(neither)?;
    let at = DateTime::parse_from_str(stamp, "%d/%b/%Y:%H:%M:%S %z").map_err(|_| neither())?;
    let mut quoted = rest.split('"').skip(1).step_by(2);
    let query = quoted
        .next()
        .and_then(|request| request.split(' ').nth(1)?.split_once('?'))
        .ok_or("the request has no query string")?;
    Ok((at.timestamp_micros(), query.1, quoted.nth(1).unwrap_or("")))
}

/// A line that has been taken apart.
pub struct Line<'a> {
    arrival: i64,
    pairs: Vec<(Cow<'a, str>, Cow<'a, str>)>,
    logged_agent: &'a str,
}

/// One custom value that is kept.
struct Custom<'a> {
    key: String,
    value: Cow<'a, str>,
}

impl<'a> Line<'a> {
    pub fn parse(line: &'a str, settings: &Settings) -> Result<Self, String> {
        let (arrival, query, logged_agent) = split(line, settings)?;
        Ok(Self { arrival, pairs: url::form_urlencoded::parse(query.as_bytes()).collect(), logged_agent })
    }

    fn get(&self, key: &str) -> &str {
        self.pairs.iter().find(|(own, _)| own == key && !key.is_empty()).map_or("", |(_, value)| value)
    }

    fn number(&self, key: &str) -> Result<Option<f64>, String> {
        let given = self.get(key);
        let number = given.parse::<f64>().ok().filter(|number| number.is_finite());
        if number.is_some() || given.is_empty() { Ok(number) } else { Err(format!("{key}={given} is not a number")) }
    }

    /// Its name, unless it lacks something that its type needs.
    fn checked_name(&self) -> Result<&str, String> {
        let (kind, lacks) = (self.get("t"), |key| self.get(key).is_empty());
        Err(match HIT_TYPES.iter().find(|(known, _)| *known == kind) {
            _ if self.get("v") != "1" => "v=1 is missing".to_owned(),
            _ if lacks("cid") && lacks("uid") => "cid is missing".into(),
            None => format!("t={kind} is not a hit type"),
            _ if kind == "pageview" && lacks("dl") && lacks("dp") => "a pageview needs dl or dp".into(),
            _ if kind == "event" && (lacks("ec") || lacks("ea")) => "an event needs ec and ea".into(),
            _ if !self.get("ev").bytes().all(|byte| byte.is_ascii_digit()) => {
                "ev is not a whole number of 0 or more".into()
            }
            _ if matches!(kind, "transaction" | "item") && lacks("ti") => format!("a {kind} hit needs ti"),
            Some((_, name)) => return Ok(first_given([name, self.get("ea")])),
        })
    }

    /// Gives its hit to `take`.
    pub fn with_hit<T>(&self, settings: &Settings, take: impl FnOnce(&Hit) -> T) -> Result<T, String> {
        let (host, path) = split_url(self.get("dl"));
        // Tags in the address count even when dp has replaced its path.
        let tags = traffic::tags_of(if path.contains('?') { path } else { self.get("dp") });
        let (customs, scopes) = (self.customs(settings), scopes(settings));

        let mut hit = Hit::default();
        hit.texts[Text::EventName] = self.checked_name()?;
        hit.texts[Text::HitType] = self.get("t");
        hit.texts[Text::ClientId] = first_given([self.get("cid"), self.get("uid")]);
        let queued = self.number("qt")?.unwrap_or(0.0).max(0.0);
        hit.numbers[Number::Time] = self.arrival.saturating_sub((queued * 1000.0) as i64);
        if !TIMES.contains(&hit.time()) {
            return Err("its time is not between 1990 and 2100".into());
        }
        hit.set_address(first_given([self.get("dh"), host]), first_given([self.get("dp"), path]));
        for (key, value) in &self.pairs {
            if let Some(&(_, text)) = KEPT.iter().find(|(kept, _)| kept == key && !value.is_empty()) {
                hit.texts[text] = value;
            }
        }
        traffic::adopt_tags(&mut hit, &tags);
        hit.lists[List::CustomValues] = customs.iter().map(|Custom { key, value }| Pair { key, value }).collect();
        hit.texts[Text::Scopes] = &scopes;
        hit.texts[Text::Country] = COUNTRIES.get(self.get("geoid").to_uppercase().as_str()).unwrap_or(&"");
        hit.numbers[Number::IsPassive] = (self.get("ni") == "1").into();
        hit.numbers[Number::ValueMicros] = self.number("ev")?.map_or(0, micros);
        set_device(&mut hit, first_given([self.get("ua"), self.logged_agent]));
        self.set_trade(&mut hit, settings)?;
        Ok(take(&hit))
    }

    /// Every `cdN` and `cmN`, by its first two letters and its index.
    fn indexed(&self) -> impl Iterator<Item = (&str, usize, &str)> {
        self.pairs.iter().filter_map(|(key, value)| {
            let (prefix, index) = key.split_at_checked(2).filter(|(prefix, _)| matches!(*prefix, "cd" | "cm"))?;
            Some((prefix, index.parse().ok()?, &**value))
        })
    }

    /// Whether it has a custom value at an index that the settings do not define.
    pub fn has_undefined(&self, settings: &Settings) -> bool {
        self.indexed().any(|(prefix, index, _)| match prefix {
            "cd" => settings.dimension.iter().all(|custom| custom.index != index),
            _ => settings.metric.iter().all(|custom| custom.index != index),
        })
    }

    /// The values whose index is defined and active and that, for a metric, have the right type and bounds.
    fn customs(&self, settings: &Settings) -> Vec<Custom<'_>> {
        let dimension = |index: usize, value: &'_ str| {
            settings.dimension.iter().find(|custom| custom.index == index && custom.active && !value.is_empty())?;
            Some(value.floor_char_boundary(LONGEST_CUSTOM_VALUE))
        };
        let metric = |index: usize, value: &str| {
            let metric = settings.metric.iter().find(|custom| custom.index == index && custom.active)?;
            let number = value.parse::<f64>().ok().filter(|number| number.is_finite())?;
            let in_bounds = metric.min.is_none_or(|min| number >= min) && metric.max.is_none_or(|max| number <= max);
            (in_bounds && (metric.r#type == MetricType::Currency || number.fract() == 0.0)).then(|| micros(number))
        };
        let customs = self.indexed().filter_map(|(prefix, index, value)| {
            let value = match prefix {
                "cd" => value[..dimension(index, value)?].into(),
                _ => metric(index, value)?.to_string().into(),
            };
            Some(Custom { key: format!("{prefix}{index}"), value })
        });
        customs.collect()
    }

    /// Its revenue and its items, in classic or in Enhanced Ecommerce.
    fn set_trade<'h>(&'h self, hit: &mut Hit<'h>, settings: &Settings) -> Result<(), String> {
        let action = match self.get("t") {
            "transaction" | "item" => "purchase",
            _ => PRODUCT_ACTIONS.iter().find(|(own, _)| *own == self.get("pa")).map_or("", |(_, action)| action),
        };
        if action.is_empty() {
            return Ok(());
        }
        hit.texts[Text::ItemAction] = action;
        let is_own = first_given([self.get("cu"), &settings.currency]).eq_ignore_ascii_case(&settings.currency);
        let (total, sign) = match action {
            "purchase" => (Number::RevenueMicros, 1.0),
            "refund" => (Number::RefundMicros, -1.0),
            _ => (Number::RevenueMicros, 0.0),
        };
        let worth = if is_own { sign } else { 0.0 };
        if self.get("t") == "item" {
            hit.items.push(self.item(|(key, ..)| self.get(key), ["ip", "iq"], worth));
            return Ok(());
        }
        if sign != 0.0 {
            let amount = self.number("tr")?.map_or(0, micros);
            // A refund is sent with either sign.
            let amount = if action == "refund" { amount.abs() } else { amount };
            hit.numbers[total] = if is_own { amount } else { 0 };
            hit.numbers[Number::IsForeign] = (!is_own && amount != 0).into();
        }
        for n in 1..=MOST_PRODUCTS {
            let key = |end: &str| format!("pr{n}{end}");
            let item = self.item(|(_, end, _)| self.get(&key(end)), [&key("pr"), &key("qt")], worth);
            if item.texts.values().all(|text| text.is_empty()) {
                break;
            }
            hit.items.push(item);
        }
        Ok(())
    }

    /// `worth` is what its price counts for in item revenue.
    fn item<'h>(&self, text: impl Fn(ItemKeys) -> &'h str, [price, quantity]: [&str; 2], worth: f64) -> Item<'h> {
        let mut item = Item::default();
        ITEM_TEXTS.into_iter().for_each(|keys| item.texts[keys.2] = text(keys));
        let number = |key| self.number(key).ok().flatten();
        let quantity = number(quantity).unwrap_or(1.0).clamp(-1e9, 1e9);
        item.numbers[ItemNumber::Quantity] = quantity as i64;
        item.numbers[ItemNumber::RevenueMicros] = micros(worth * quantity * number(price).unwrap_or(0.0));
        item
    }
}

type ItemKeys = (&'static str, &'static str, ItemText);

/// The value of [`Text::Scopes`].
fn scopes(settings: &Settings) -> String {
    let mut letters = [b'-'; SLOTS];
    for custom in settings.dimension.iter().filter(|custom| custom.active) {
        letters[custom.index - 1] = custom.scope.letter();
    }
    String::from_utf8_lossy(&letters).trim_end_matches('-').to_owned()
}

fn set_device<'a>(hit: &mut Hit<'a>, agent: &'a str) {
    let Some(known) =
        Some(agent).filter(|agent| agent.len() > 1).and_then(|agent| woothee::parser::Parser::new().parse(agent))
    else {
        return;
    };
    let device = match known.category {
        _ if known.os == "iPad" || (known.os == "Android" && !agent.contains("Mobile")) => "tablet",
        "pc" => "desktop",
        "smartphone" | "mobilephone" => "mobile",
        _ => "",
    };
    let system = match known.os {
        "iPhone" | "iPad" | "iPod" => "iOS",
        "Mac OSX" => "Macintosh",
        windows if windows.starts_with("Windows") => "Windows",
        other => other,
    };
    for (text, value) in [(Text::Device, device), (Text::Browser, known.name), (Text::System, system)] {
        hit.texts[text] = if value == woothee::woothee::VALUE_UNKNOWN { "" } else { value };
    }
}
