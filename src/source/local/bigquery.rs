//! One event of GA4's BigQuery export. Any field may be absent or null, and a number may be a string.

use std::{borrow::Cow, fmt};

use serde::{Deserialize, Deserializer, de};

use super::{
    hit::{CAMPAIGN_KEYS, Hit, NOT_SET, SETTING_KEYS, micros, split_url},
    import::Parsed,
    settings::Settings,
};
use crate::model::Grain;

/// Event parameters that have a key of their own in the bag. The others are kept as `e:NAME`.
pub const RENAMED: [(&str, &str); 3] =
    [("page_title", "title"), ("page_referrer", "referrer"), ("firebase_screen", "screen")];

/// A string or a number, as text. Null is empty.
#[derive(Default)]
struct Text<'a>(Cow<'a, str>);

impl<'de: 'a, 'a> Deserialize<'de> for Text<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;

        macro_rules! spelled {
            ($($method:ident: $type:ty),+) => {$(
                fn $method<E>(self, value: $type) -> Result<Self::Value, E> {
                    Ok(value.to_string().into())
                }
            )+};
        }

        impl<'de> de::Visitor<'de> for Visitor {
            type Value = Cow<'de, str>;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a string or a number")
            }

            fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Self::Value, E> {
                Ok(text.into())
            }

            fn visit_unit<E>(self) -> Result<Self::Value, E> {
                Ok("".into())
            }

            spelled!(visit_str: &str, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_bool: bool);
        }

        deserializer.deserialize_any(Visitor).map(Self)
    }
}

impl std::ops::Deref for Text<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// Declares records whose plain fields are all [`Text`], and whose nested ones may be null.
macro_rules! records {
    ($($name:ident { $($text:ident),* $(; $($nested:ident: $type:ty),+)? })+) => {$(
        #[derive(Default, Deserialize)]
        #[serde(default, bound(deserialize = "'de: 'a"))]
        struct $name<'a> {
            $($text: Text<'a>,)*
            $($(#[serde(deserialize_with = "or_default")] $nested: $type,)+)?
        }
    )+};
}

fn or_default<'de, D: Deserializer<'de>, T: Default + Deserialize<'de>>(deserializer: D) -> Result<T, D::Error> {
    Option::deserialize(deserializer).map(Option::unwrap_or_default)
}

records! {
    Event {
        event_date, event_timestamp, event_name, user_pseudo_id, stream_id, platform;
        event_params: Vec<Parameter<'a>>, user_properties: Vec<Parameter<'a>>, device: Device<'a>, geo: Geo<'a>, ecommerce: Ecommerce<'a>,
        traffic_source: FirstSource<'a>, collected_traffic_source: Collected<'a>, session_traffic_source_last_click: LastClick<'a>
    }
    Parameter { key; value: Value<'a> }
    Value { string_value, int_value, float_value, double_value }
    Device { category, operating_system, language; web_info: WebInfo<'a> }
    WebInfo { browser }
    Geo { continent, country, region, city }
    Ecommerce { transaction_id, purchase_revenue, purchase_revenue_in_usd }
    FirstSource { source, medium, name }
    Collected { manual_source, manual_medium, manual_campaign_name, manual_term, manual_content, manual_campaign_id, gclid }
    LastClick { ; manual_campaign: Campaign<'a>, cross_channel_campaign: Campaign<'a>, google_ads_campaign: Campaign<'a> }
    Campaign { source, medium, campaign_name, term, content }
}

fn first_given<'a>(texts: impl IntoIterator<Item = &'a str>) -> &'a str {
    texts.into_iter().find(|text| !text.is_empty()).unwrap_or("")
}

impl Parameter<'_> {
    fn text(&self) -> &str {
        let value = &self.value;
        first_given([&*value.string_value, &value.int_value, &value.double_value, &value.float_value])
    }
}

pub fn parse(record: &str, settings: &Settings) -> Result<Parsed, String> {
    let event: Event = serde_json::from_str(record).map_err(|error| {
        let said = error.to_string();
        format!("it is not valid JSON: {} at column {}", said.split(" at line").next().unwrap_or(""), error.column())
    })?;
    let time = event.event_timestamp.parse().map_err(|_| "event_timestamp is missing, or is not a whole number")?;
    if event.event_name.is_empty() {
        return Err("event_name is missing".into());
    }
    let mut hit = Hit::named(&event.user_pseudo_id, time, &event.event_name);
    if !event.event_date.is_empty() {
        let day = Grain::Day
            .parse(&event.event_date)
            .map(|day| day.and_utc().timestamp_micros())
            .filter(|day| Hit::TIMES.contains(day));
        hit.bag.put_number(
            "day",
            day.ok_or_else(|| format!("event_date {} is not a day", &*event.event_date))? / 86_400_000_000,
        );
    }
    let parameter =
        |key: &str| event.event_params.iter().find(|parameter| &*parameter.key == key).map_or("", Parameter::text);
    let (host, path) = split_url(parameter("page_location"));
    hit.put_address(host, path);
    for parameter in &event.event_params {
        match RENAMED.iter().find(|renamed| renamed.0 == &*parameter.key) {
            Some((_, key)) => hit.bag.put(key, parameter.text()),
            None => hit.bag.put_as(&["e:", &parameter.key], parameter.text()),
        }
    }
    event.user_properties.iter().for_each(|property| hit.bag.put_as(&["u:", &property.key], property.text()));
    if parameter("firebase_screen").is_empty() {
        hit.bag.put("screen", first_given([parameter("screen_name"), parameter("firebase_screen_class")]));
    }

    let Event { device, geo, traffic_source: first, collected_traffic_source: own, ecommerce, .. } = &event;
    let LastClick { manual_campaign: manual, cross_channel_campaign: across, google_ads_campaign: ads } =
        &event.session_traffic_source_last_click;
    let last_click = if across.source.is_empty() { manual } else { across };
    let is_given = |text: &str| !text.is_empty() && text != NOT_SET;
    let is_attributed = is_given(&last_click.source) || is_given(&ads.campaign_name);
    hit.bag.put("attributed", if is_attributed { "1" } else { "" });
    // The manual campaign of a click on a Google ad says `organic`, or nothing.
    let campaign: [&str; 7] = if is_given(&ads.campaign_name) && across.source.is_empty() {
        ["google", "cpc", &ads.campaign_name, &manual.term, &manual.content, "", ""]
    } else if is_attributed {
        [&last_click.source, &last_click.medium, &last_click.campaign_name, &manual.term, &manual.content, "", ""]
    } else {
        let collected = [
            &own.manual_source,
            &own.manual_medium,
            &own.manual_campaign_name,
            &own.manual_term,
            &own.manual_content,
            &own.manual_campaign_id,
            &own.gclid,
        ];
        std::array::from_fn(|n| first_given([&**collected[n], parameter(CAMPAIGN_KEYS[n])]))
    };
    if !is_attributed {
        super::traffic::put_tags(&mut hit.bag, path, &|key| {
            CAMPAIGN_KEYS.iter().zip(campaign).any(|(own, value)| *own == key && !value.is_empty())
        });
    }
    let setting = [
        &device.category,
        &device.web_info.browser,
        &device.operating_system,
        &device.language,
        &geo.country,
        &geo.region,
        &geo.city,
    ];
    let others = [
        ("first_source", &first.source),
        ("first_medium", &first.medium),
        ("first_campaign", &first.name),
        ("continent", &geo.continent),
        ("platform", &event.platform),
        ("stream", &event.stream_id),
        ("transaction", &ecommerce.transaction_id),
    ];
    let texts = SETTING_KEYS.into_iter().zip(setting).chain(others).map(|(key, text)| (key, &**text));
    CAMPAIGN_KEYS.into_iter().zip(campaign).chain(texts).for_each(|(key, value)| hit.bag.put(key, value));

    let amount = |text: &str| text.parse::<f64>().ok().filter(|amount| amount.is_finite() && *amount != 0.0);
    amount(parameter("value")).into_iter().for_each(|value| hit.bag.put_number("value", micros(value)));
    let mut foreign = false;
    if matches!(&*event.event_name, "purchase" | "in_app_purchase") {
        let local = amount(&ecommerce.purchase_revenue)
            .or(amount(parameter("value")).filter(|_| &*event.event_name == "purchase"));
        let is_own = first_given([parameter("currency"), &settings.currency]).eq_ignore_ascii_case(&settings.currency);
        let revenue = amount(&ecommerce.purchase_revenue_in_usd)
            .filter(|_| settings.currency == "USD")
            .or(local.filter(|_| is_own));
        revenue.into_iter().for_each(|revenue| hit.bag.put_number("revenue", micros(revenue)));
        foreign = local.is_some() && revenue.is_none();
    }
    Ok(Parsed { hit, foreign, undefined: false })
}
