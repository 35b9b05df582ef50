//! A hit as it is stored: who, when, and a bag of named values. Both input formats are read into this.
//!
//! The bag is `key NUL value NUL …` in one string. It takes one allocation, and needs no schema change for a new key.

/// Milliseconds in the foreground, which only a GA4 export has.
pub const ENGAGEMENT_KEY: &str = "e:engagement_time_msec";
/// What a dimension shows when the hit does not have it.
pub const NOT_SET: &str = "(not set)";
pub const SLOTS: usize = 20;

/// Named values.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bag(pub String);

impl Bag {
    /// Adds a value under the concatenation of `key`, unless it is empty.
    pub fn put_as(&mut self, key: &[&str], value: &str) {
        if value.is_empty() {
            return;
        }
        for part in [key, &[value]] {
            for text in part {
                if text.contains('\0') { self.0.push_str(&text.replace('\0', "␀")) } else { self.0.push_str(text) }
            }
            self.0.push('\0');
        }
    }

    pub fn put(&mut self, key: &str, value: &str) {
        self.put_as(&[key], value);
    }

    pub fn put_number(&mut self, key: &str, value: i64) {
        self.put(key, itoa::Buffer::new().format(value));
    }
}

pub fn pairs(bag: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut start = 0;
    let mut parts = bag
        .bytes()
        .enumerate()
        .filter(|(_, byte)| *byte == 0)
        .map(move |(end, _)| &bag[std::mem::replace(&mut start, end + 1)..end]);
    std::iter::from_fn(move || parts.next().zip(parts.next()))
}

pub fn pick<'a>(bag: &'a str, key: &str) -> Option<&'a str> {
    pairs(bag).find(|pair| pair.0 == key).map(|pair| pair.1)
}

/// An amount in millionths, in which sums are exact.
pub fn micros(amount: f64) -> i64 {
    (amount.clamp(-1e12, 1e12) * 1e6).round() as i64
}

/// One hit or event.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hit {
    /// Empty if the user withheld consent.
    pub user: String,
    /// Microseconds since 1970, UTC.
    pub time: i64,
    /// Starts with `name`.
    pub bag: Bag,
}

impl Hit {
    /// The years that the store's ids have room for.
    pub const TIMES: std::ops::Range<i64> = 631_152_000_000_000..4_102_444_800_000_000;

    pub fn named(user: &str, time: i64, name: &str) -> Self {
        let mut bag = Bag(String::with_capacity(256));
        bag.put("name", name);
        Self { user: user.to_owned(), time, bag }
    }

    pub fn name(&self) -> &str {
        pairs(&self.bag.0).next().map_or("", |pair| pair.1)
    }

    /// A logged hit has its type right after its name.
    pub fn is_export(&self) -> bool {
        pairs(&self.bag.0).nth(1).is_none_or(|pair| pair.0 != "kind")
    }

    /// Adds the parts of a page's address.
    pub fn put_address(&mut self, host: &str, path_and_query: &str) {
        let (path, query) = path_and_query.split_at(path_and_query.find('?').unwrap_or(path_and_query.len()));
        self.bag.put("host", host);
        self.bag.put("path", path);
        self.bag.put("query", query);
    }
}

/// The host of an address, and its path with the query. Neither is decoded or normalised.
pub fn split_url(url: &str) -> (&str, &str) {
    let url = url.split('#').next().unwrap_or(url);
    let Some((_, rest)) = url.split_once("://") else { return ("", url) };
    let (host, path) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    (host, if path.is_empty() { "/" } else { path })
}

/// The keys of source, medium, campaign, term, content, campaign id and click id.
pub const CAMPAIGN_KEYS: [&str; 7] = ["source", "medium", "campaign", "term", "content", "campaign_id", "gclid"];
/// The keys of what a visit takes from the first of its hits that has it.
pub const SETTING_KEYS: [&str; 7] = ["device", "browser", "system", "language", "country", "region", "city"];

/// The values of a hit that processing reads. Text is empty where the hit has none.
#[derive(Clone, Debug, Default)]
pub struct Facts<'a> {
    pub bag: &'a str,
    pub name: &'a str,
    /// The Measurement Protocol's hit type. Empty for an event of a GA4 export.
    pub kind: &'a str,
    pub host: &'a str,
    pub path: &'a str,
    pub query: &'a str,
    pub title: &'a str,
    pub screen: &'a str,
    pub referrer: &'a str,
    pub campaign: [&'a str; 7],
    /// Whether `campaign` is GA4's own attribution of the session.
    pub attributed: bool,
    pub first_campaign: [&'a str; 3],
    pub setting: [&'a str; 7],
    pub control: &'a str,
    pub passive: bool,
    /// The day that an export states, in days since 1970.
    pub day: Option<i64>,
    pub session: &'a str,
    pub session_number: i64,
    pub engaged: bool,
    pub engagement: i64,
    pub value: i64,
    pub revenue: i64,
    /// For each custom dimension, the first letter of its scope when the hit was imported, or `-`.
    pub scopes: &'a [u8],
    /// Custom dimensions by index from 0.
    pub custom: Vec<(usize, &'a str)>,
}

impl<'a> Facts<'a> {
    pub fn of(bag: &'a str) -> Self {
        let mut facts = Self { bag, ..Self::default() };
        for (key, value) in pairs(bag) {
            let number = || value.parse().unwrap_or(0);
            match key {
                "name" => facts.name = value,
                "kind" => facts.kind = value,
                "host" => facts.host = value,
                "path" => facts.path = value,
                "query" => facts.query = value,
                "title" => facts.title = value,
                "screen" => facts.screen = value,
                "referrer" => facts.referrer = value,
                "attributed" => facts.attributed = true,
                "first_source" => facts.first_campaign[0] = value,
                "first_medium" => facts.first_campaign[1] = value,
                "first_campaign" => facts.first_campaign[2] = value,
                "control" => facts.control = value,
                "passive" => facts.passive = true,
                "day" => facts.day = Some(number()),
                "e:ga_session_id" => facts.session = value,
                "e:ga_session_number" => facts.session_number = number(),
                "e:session_engaged" => facts.engaged = value == "1",
                ENGAGEMENT_KEY => facts.engagement = number().clamp(0, i32::MAX.into()),
                "value" => facts.value = number(),
                "revenue" => facts.revenue = number(),
                "scopes" => facts.scopes = value.as_bytes(),
                _ if let Some(n) = SETTING_KEYS.iter().position(|own| *own == key) => facts.setting[n] = value,
                _ if let Some(n) = CAMPAIGN_KEYS.iter().position(|own| *own == key) => facts.campaign[n] = value,
                _ => facts.custom.extend(
                    key.strip_prefix("cd").and_then(|n| n.parse::<usize>().ok()?.checked_sub(1)).zip(Some(value)),
                ),
            }
        }
        facts
    }

    pub fn is_export(&self) -> bool {
        self.kind.is_empty()
    }

    pub fn is_page_view(&self) -> bool {
        self.kind == "pageview" || (self.is_export() && self.name == "page_view")
    }

    pub fn is_screen_view(&self) -> bool {
        self.kind == "screenview" || (self.is_export() && self.name == "screen_view")
    }

    pub fn is_view(&self) -> bool {
        self.is_page_view() || self.is_screen_view()
    }

    pub fn is_purchase(&self) -> bool {
        self.kind == "transaction" || (self.is_export() && matches!(self.name, "purchase" | "in_app_purchase"))
    }

    /// The page or screen that a view shows.
    pub fn place(&self) -> &'a str {
        or_not_set(if self.is_screen_view() { self.screen } else { self.path })
    }
}

pub fn or_not_set(text: &str) -> &str {
    if text.is_empty() { NOT_SET } else { text }
}
