//! The metrics that Google refuses, or gets wrong, when they are simply asked for.

/// What a metric needs beyond a place in the request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Habit {
    /// Ad cost, clicks and impressions.
    Advertising,
    /// Users of a window of days that ends on a day.
    Rolling,
    /// The count of the key event with this name, which Google lists but cannot parse.
    OddKeyEvent(String),
    SearchConsole,
}

const ROLLING: [&str; 6] =
    ["active1DayUsers", "active7DayUsers", "active28DayUsers", "dauPerMau", "dauPerWau", "wauPerMau"];

impl Habit {
    /// `None` for a metric that needs nothing.
    pub fn of(id: &str) -> Option<Self> {
        let is_odd = |name: &&str| !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if let Some(name) = id.strip_prefix("keyEvents:").filter(is_odd) {
            return Some(Self::OddKeyEvent(name.to_owned()));
        }
        match id {
            _ if id.starts_with("advertiserAd") || id == "returnOnAdSpend" => Some(Self::Advertising),
            _ if id.starts_with("organicGoogleSearch") => Some(Self::SearchConsole),
            _ => ROLLING.contains(&id).then_some(Self::Rolling),
        }
    }
}
