//! Where a session came from.

use std::borrow::Cow;

use super::hit::{Bag, CAMPAIGN_KEYS, Facts, NOT_SET, or_not_set, split_url};

const URL_TAGS: [&str; 7] = ["utm_source", "utm_medium", "utm_campaign", "utm_term", "utm_content", "utm_id", "gclid"];

/// Search engines by the first label of their name, with the parameter that holds the search.
const ENGINES: [(&str, &str); 11] = [
    ("google", "q"),
    ("bing", "q"),
    ("yahoo", "p"),
    ("duckduckgo", "q"),
    ("baidu", "wd"),
    ("yandex", "text"),
    ("ecosia", "q"),
    ("ask", "q"),
    ("aol", "q"),
    ("naver", "query"),
    ("seznam", "q"),
];
const SOCIAL: [&str; 10] =
    ["facebook", "instagram", "twitter", "t.co", "linkedin", "pinterest", "reddit", "tiktok", "youtube", "mastodon"];

fn parameters(address: &str) -> impl Iterator<Item = (Cow<'_, str>, Cow<'_, str>)> {
    url::form_urlencoded::parse(address.split_once('?').map_or("", |(_, query)| query).as_bytes())
}

/// Adds the campaign tags in a page's address, but not those that the hit `has` in a field of its own.
pub fn put_tags(bag: &mut Bag, address: &str, has: &dyn Fn(&str) -> bool) {
    for (tag, value) in parameters(address) {
        let key = URL_TAGS.iter().zip(CAMPAIGN_KEYS).find(|(own, key)| **own == tag && !has(key));
        key.into_iter().for_each(|(_, key)| bag.put(key, &value));
    }
}

/// Source, medium, campaign, term, content, campaign id and click id. A change in any is a new campaign.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Traffic<'a>(pub [Cow<'a, str>; 7]);

impl<'a> Traffic<'a> {
    pub fn new(source: &'a str, medium: &'a str, campaign: &'a str) -> Self {
        Self([source, medium, campaign, "", "", "", ""].map(|part| or_not_set(part).into()))
    }

    pub fn direct() -> Self {
        Self::new("(direct)", "(none)", "(direct)")
    }

    pub fn is_direct(&self) -> bool {
        self.0[0] == "(direct)"
    }

    /// What one hit says: a click id, else tags, else a search engine, else another site.
    pub fn of(hit: &Facts<'a>, own_host: &'a str, excluded: &[String]) -> Option<Self> {
        if hit.campaign.iter().any(|part| !part.is_empty()) {
            let mut traffic = Self(hit.campaign.map(|part| or_not_set(part).into()));
            if !hit.campaign[6].is_empty() {
                let name = if traffic.0[2] == "(organic)" { NOT_SET.into() } else { traffic.0[2].clone() };
                traffic.0[..3].clone_from_slice(&["google".into(), "cpc".into(), name]);
            }
            return Some(traffic);
        }
        let plain = |host: &'a str| host.split(':').next().unwrap_or(host).trim_start_matches("www.");
        let host = plain(split_url(hit.referrer).0);
        let is_within =
            |domain: &str| host.strip_suffix(domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'));
        if host.is_empty()
            || host.eq_ignore_ascii_case(plain(own_host))
            || excluded.iter().any(|domain| is_within(domain))
        {
            return None;
        }
        // `google.co.uk` and `search.yahoo.com`, but not `mail.google.com` or `ask.forum.example`.
        let mut labels = host.split('.').skip_while(|label| matches!(*label, "search" | "m") || label.len() == 2);
        let site = labels.next().filter(|_| labels.all(|label| label.len() <= 3)).unwrap_or("");
        let site = if host == "com.google.android.googlequicksearchbox" { "google" } else { site };
        let Some(&(engine, key)) = ENGINES.iter().find(|engine| engine.0 == site) else {
            return Some(Self::new(host, "referral", "(referral)"));
        };
        let mut traffic = Self::new(engine, "organic", "(organic)");
        traffic.0[3] = parameters(hit.referrer)
            .find(|pair| pair.0 == key && !pair.1.is_empty())
            .map_or("(not provided)".into(), |pair| pair.1);
        Some(traffic)
    }

    /// The broad class of the traffic.
    pub fn channel(&self) -> &'static str {
        let source = &self.0[0];
        let is_social =
            || SOCIAL.iter().any(|network| source == network || source.split('.').any(|label| label == *network));
        match self.0[1].to_lowercase().as_str() {
            _ if self.is_direct() => "Direct",
            "organic" => "Organic Search",
            "cpc" | "ppc" | "paid" | "paidsearch" | "paid_social" if is_social() => "Paid Social",
            "cpc" | "ppc" | "paidsearch" => "Paid Search",
            "display" | "cpm" | "banner" => "Display",
            "email" | "e-mail" => "Email",
            "affiliate" => "Affiliates",
            "social" => "Organic Social",
            _ if is_social() => "Organic Social",
            "referral" => "Referral",
            _ => "Unassigned",
        }
    }
}
