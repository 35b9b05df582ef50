//! One hit or event, as it was sent. Every input format is read into this.

use std::{hash::Hasher, ops::Range};

use chrono::{DateTime, NaiveDate, NaiveDateTime};
use chrono_tz::Tz;
use strum::{IntoStaticStr, VariantArray};
use twox_hash::XxHash64;

use super::{
    role::Role,
    slots::{Slots, keys},
};

/// What a dimension shows when the hit does not have it.
pub const NOT_SET: &str = "(not set)";
pub const A_SECOND: i64 = 1_000_000;
pub const A_DAY: i64 = 86_400 * A_SECOND;
/// From 1990 to 2099. A time outside them is in the wrong unit.
pub const TIMES: Range<i64> = 631_152_000 * A_SECOND..4_102_444_800 * A_SECOND;

/// A hit's text. It is empty where the hit has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Text {
    EventName,
    /// The Measurement Protocol's. An exported event has none.
    HitType,
    /// The browser or the device. There is none if the user withheld consent.
    ClientId,
    UserId,
    SessionId,
    Host,
    Path,
    /// With its question mark.
    Query,
    Title,
    Screen,
    Referrer,
    Source,
    Medium,
    Campaign,
    Term,
    Content,
    CampaignId,
    ClickId,
    FirstSource,
    FirstMedium,
    FirstCampaign,
    Device,
    Browser,
    System,
    Language,
    Resolution,
    Platform,
    Stream,
    Continent,
    Country,
    Region,
    City,
    Category,
    Action,
    Label,
    TransactionId,
    /// What was done with its items, by the name of GA4's event for that.
    ItemAction,
    /// `start` or `end`.
    SessionControl,
    /// For each custom dimension, the first letter of its scope when the hit was imported, or `-`.
    Scopes,
}

/// A hit's numbers. They are 0 where it has none. Amounts are in millionths, in which sums are exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Number {
    /// Microseconds since 1970, UTC.
    Time,
    /// The day that an export states, in days since 1970.
    StatedDay,
    /// These three order the events of one moment.
    BatchPage,
    BatchOrder,
    BatchIndex,
    NthSession,
    EngagementMillis,
    ValueMicros,
    RevenueMicros,
    RefundMicros,
    /// 1 if its amount was left out, being in another currency than the property's.
    IsForeign,
    /// 1 if its campaign is GA4's own attribution of the session.
    IsAttributed,
    /// 1 if it says that its session was engaged.
    IsEngaged,
    /// 1 if it is no interaction.
    IsPassive,
}

/// A hit's lists of named values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum List {
    EventParams,
    UserProperties,
    /// A logged hit's `cdN`, and its `cmN` in millionths.
    CustomValues,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair<'a> {
    pub key: &'a str,
    pub value: &'a str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum ItemText {
    Id,
    Name,
    Brand,
    Category,
    Variant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum ItemNumber {
    Quantity,
    /// What a purchase brought, or below zero what a refund took.
    RevenueMicros,
}

keys!(Text, Number, List, ItemText, ItemNumber);

/// A product that a hit is about.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Item<'a> {
    pub texts: Slots<ItemText, &'a str, { ItemText::COUNT }>,
    pub numbers: Slots<ItemNumber, i64, { ItemNumber::COUNT }>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hit<'a> {
    pub texts: Slots<Text, &'a str, { Text::COUNT }>,
    pub numbers: Slots<Number, i64, { Number::COUNT }>,
    pub lists: Slots<List, Vec<Pair<'a>>, { List::COUNT }>,
    pub items: Vec<Item<'a>>,
}

impl<'a> Hit<'a> {
    /// Event parameters that are kept as a text of the hit, and not in its list.
    pub const PARAMETER_TEXTS: [(&'static str, Text); 3] =
        [("page_title", Text::Title), ("page_referrer", Text::Referrer), ("firebase_screen", Text::Screen)];

    pub fn time(&self) -> i64 {
        self.numbers[Number::Time]
    }

    pub fn name(&self) -> &'a str {
        self.texts[Text::EventName]
    }

    pub fn is(&self, flag: Number) -> bool {
        self.numbers[flag] != 0
    }

    pub fn is_export(&self) -> bool {
        self.texts[Text::HitType].is_empty()
    }

    pub fn role(&self) -> Role {
        if self.is_export() { Role::of_event(self.name()) } else { Role::of_hit_type(self.texts[Text::HitType]) }
    }

    /// The first value under `key`. It is empty if there is none.
    pub fn listed(&self, list: List, key: &str) -> &'a str {
        self.lists[list].iter().find(|pair| pair.key == key).map_or("", |pair| pair.value)
    }

    pub fn parameter(&self, key: &str) -> &'a str {
        self.listed(List::EventParams, key)
    }

    pub fn batch(&self) -> [i64; 3] {
        [Number::BatchPage, Number::BatchOrder, Number::BatchIndex].map(|number| self.numbers[number])
    }

    pub fn local_time(&self, zone: Tz) -> NaiveDateTime {
        DateTime::from_timestamp_micros(self.time()).unwrap_or_default().with_timezone(&zone).naive_local()
    }

    /// The day that it counts on, in days since 1970.
    pub fn day(&self, zone: Tz) -> i64 {
        match self.numbers[Number::StatedDay] {
            0 => day_number(self.local_time(zone).date()),
            stated => stated,
        }
    }

    /// Stands for its browser or device. Hits that have none share one for each second.
    pub fn client_key(&self) -> u64 {
        match self.texts[Text::ClientId] {
            "" => key_of(&[&(self.time() / A_SECOND).to_le_bytes(), b"\0"]),
            client => key_of(&[client.as_bytes()]),
        }
    }

    /// How much it says, to choose between two copies.
    pub fn fullness(&self) -> usize {
        let texts = self.texts.values().filter(|text| !text.is_empty()).count();
        let numbers = self.numbers.values().filter(|&&number| number != 0).count();
        texts + numbers + self.lists.values().map(Vec::len).sum::<usize>() + self.items.len()
    }

    pub(super) fn set_address(&mut self, host: &'a str, path_and_query: &'a str) {
        let (path, query) = path_and_query.split_at(path_and_query.find('?').unwrap_or(path_and_query.len()));
        self.texts[Text::Host] = host;
        self.texts[Text::Path] = path;
        self.texts[Text::Query] = query;
    }
}

/// 64 bits that stand for `parts`, and are never 0. They are stored, so this must never change.
pub fn key_of(parts: &[&[u8]]) -> u64 {
    let mut hasher = XxHash64::with_seed(0);
    parts.iter().for_each(|part| hasher.write(part));
    hasher.finish().max(1)
}

/// The host of an address, and its path with the query. Neither is decoded or normalised.
pub fn split_url(url: &str) -> (&str, &str) {
    let url = url.split('#').next().unwrap_or(url);
    let after_scheme = url.strip_prefix("https://").or_else(|| Some(url.split_once("://")?.1));
    let Some(rest) = after_scheme else { return ("", url) };
    let (host, path) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    (host, if path.is_empty() { "/" } else { path })
}

pub fn micros(amount: f64) -> i64 {
    (amount.clamp(-1e12, 1e12) * 1e6).round() as i64
}

pub fn or_not_set(text: &str) -> &str {
    if text.is_empty() { NOT_SET } else { text }
}

/// The first that is not empty.
pub fn first_given<'a>(texts: impl IntoIterator<Item = &'a str>) -> &'a str {
    texts.into_iter().find(|text| !text.is_empty()).unwrap_or("")
}

/// Days since 1970.
pub fn day_number(day: NaiveDate) -> i64 {
    day.to_epoch_days().into()
}

pub fn day_of(number: i64) -> NaiveDate {
    NaiveDate::from_epoch_days(number as i32).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_the_published_xxhash64() {
        assert_eq!(key_of(&[b""]), 0xef46_db37_51d8_e999);
        assert_eq!(key_of(&[b"a", b"bc"]), 0x44bc_2cf5_ad77_0999);
    }
}
