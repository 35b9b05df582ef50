//! Where one hit says that its user came from.

use std::borrow::Cow;

use super::hit::{Hit, NOT_SET, Number, Text, first_given, or_not_set, split_url};

/// The tags of a page's address, and the texts that they stand in for.
pub const TAGS: [(&str, Text); 7] = [
    ("utm_source", Text::Source),
    ("utm_medium", Text::Medium),
    ("utm_campaign", Text::Campaign),
    ("utm_term", Text::Term),
    ("utm_content", Text::Content),
    ("utm_id", Text::CampaignId),
    ("gclid", Text::ClickId),
];
/// What a click on a Google ad carries instead of a `gclid`, where Apple's rules forbid that.
pub const OTHER_CLICK_TAGS: [&str; 2] = ["gbraid", "wbraid"];

/// Search engines by the first label of their name, with the parameter that holds the search.
pub const ENGINES: [(&str, &str); 11] = [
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
/// The referrer of a search in Google's own app.
pub const GOOGLE_APP: &str = "com.google.android.googlequicksearchbox";
pub const DIRECT: &str = "(direct)";

/// The parameters of an address, decoded.
pub fn tags_of(address: &str) -> Vec<(Cow<'_, str>, Cow<'_, str>)> {
    address.split_once('?').map_or(Vec::new(), |(_, query)| url::form_urlencoded::parse(query.as_bytes()).collect())
}

/// Fills in the parts of a hit's campaign that it has no field of its own for.
pub fn adopt_tags<'a>(hit: &mut Hit<'a>, tags: &'a [(Cow<str>, Cow<str>)]) {
    for (tag, value) in tags {
        if let Some(&(_, text)) = TAGS.iter().find(|(known, text)| known == tag && hit.texts[*text].is_empty()) {
            hit.texts[text] = value;
        }
    }
}

/// A change in any part is a new campaign.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Traffic<'a> {
    pub source: &'a str,
    pub medium: &'a str,
    pub campaign: &'a str,
    pub term: Cow<'a, str>,
    pub content: &'a str,
    campaign_id: &'a str,
    click_id: &'a str,
}

impl<'a> Traffic<'a> {
    pub fn new(source: &'a str, medium: &'a str, campaign: &'a str) -> Self {
        let [source, medium, campaign] = [source, medium, campaign].map(or_not_set);
        Self { source, medium, campaign, term: NOT_SET.into(), content: NOT_SET, campaign_id: "", click_id: "" }
    }

    pub fn direct() -> Self {
        Self::new(DIRECT, "(none)", DIRECT)
    }

    pub fn unknown() -> Self {
        Self::new("", "", "")
    }

    pub fn is_direct(&self) -> bool {
        self.source == DIRECT
    }

    /// What an export says first brought the user.
    pub fn stated_origin(hit: &Hit<'a>) -> Option<Self> {
        let [source, medium, campaign] =
            [Text::FirstSource, Text::FirstMedium, Text::FirstCampaign].map(|text| hit.texts[text]);
        (!source.is_empty()).then(|| Self::new(source, medium, campaign))
    }

    /// A click on an ad, else tags, else a search engine, else another site than `own_host` and those `excluded`.
    pub fn of(hit: &Hit<'a>, own_host: &str, excluded: &[String]) -> Option<Self> {
        let is_click = !hit.texts[Text::ClickId].is_empty() || has_other_click(hit);
        if is_click || TAGS.iter().any(|&(_, text)| !hit.texts[text].is_empty()) {
            return Some(Self::tagged(hit, is_click));
        }
        let referrer = hit.texts[Text::Referrer];
        let host = plain(split_url(referrer).0);
        let is_within =
            |domain: &String| host.strip_suffix(domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'));
        let is_no_source = host.is_empty()
            || host.eq_ignore_ascii_case(plain(own_host))
            || excluded.iter().any(is_within)
            || matches!(hit.parameter("ignore_referrer"), "true" | "1");
        (!is_no_source).then(|| Self::referred(referrer, host))
    }

    fn tagged(hit: &Hit<'a>, is_click: bool) -> Self {
        let text = |text| hit.texts[text];
        let named = match text(Text::Campaign) {
            "(organic)" if is_click => Self::new("google", "cpc", ""),
            campaign if is_click => Self::new("google", "cpc", campaign),
            campaign => Self::new(text(Text::Source), text(Text::Medium), campaign),
        };
        Self {
            term: or_not_set(text(Text::Term)).into(),
            content: or_not_set(text(Text::Content)),
            campaign_id: text(Text::CampaignId),
            click_id: text(Text::ClickId),
            ..named
        }
    }

    fn referred(referrer: &'a str, host: &'a str) -> Self {
        // `google.co.uk` and `search.yahoo.com`, but not `mail.google.com` or `ask.forum.example`.
        let mut labels = host.split('.').skip_while(|label| matches!(*label, "search" | "m") || label.len() == 2);
        let site = labels.next().filter(|_| labels.all(|label| label.len() <= 3)).unwrap_or("");
        let site = if host == GOOGLE_APP { "google" } else { site };
        let Some(&(engine, key)) = ENGINES.iter().find(|(engine, _)| *engine == site) else {
            return Self::new(host, "referral", "(referral)");
        };
        let search = tags_of(referrer).into_iter().find(|(tag, value)| tag == key && !value.is_empty());
        let term = search.map_or("(not provided)".into(), |(_, value)| value);
        Self { term, ..Self::new(engine, "organic", "(organic)") }
    }
}

/// Universal Analytics did not know these, and GA4's own attribution has already weighed them.
fn has_other_click(hit: &Hit) -> bool {
    let is_click = |tag: &str| {
        tag.split_once('=').is_some_and(|(tag, value)| OTHER_CLICK_TAGS.contains(&tag) && !value.is_empty())
    };
    hit.is_export() && !hit.is(Number::IsAttributed) && hit.texts[Text::Query].split(['?', '&']).any(is_click)
}

/// A site as referrers are compared with it, from its name or from an address on it.
pub(super) fn domain_of(site: &str) -> &str {
    plain(first_given([split_url(site).0, site]))
}

fn plain(host: &str) -> &str {
    host.split(':').next().unwrap_or(host).trim_start_matches("www.")
}
