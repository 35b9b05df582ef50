//! The pickers for the range and for what it is compared with.

use super::{
    offer::{Item, Offer, fuzzy},
    prompt::Prompt,
};
use crate::{
    model::{Compare, DateRange, RangeSpec},
    tui::scene::Scene,
};

const PRESETS: [(&str, &str); 16] = [
    ("28d", "Last 28 days"),
    ("7d", "Last 7 days"),
    ("30d", "Last 30 days"),
    ("90d", "Last 90 days"),
    ("365d", "Last 365 days"),
    ("today", "Today"),
    ("yesterday", "Yesterday"),
    ("last-week", "Last week"),
    ("last-month", "Last month"),
    ("last-quarter", "Last quarter"),
    ("last-year", "Last year"),
    ("12m", "Last 12 months"),
    ("wtd", "This week so far"),
    ("mtd", "This month so far"),
    ("qtd", "This quarter so far"),
    ("ytd", "This year so far"),
];

pub fn range() -> Prompt {
    Prompt::search("Time range: pick one, or type 45d, 6w, 2025-Q3, 2025-03 or DATE..DATE", ranges)
}

fn ranges(typed: &str, scene: &Scene) -> Offer {
    let session = &scene.session;
    let item = |label: &str, spec: Option<RangeSpec>| {
        Item::new(label, session.edited(|query| query.range = spec))
            .ticked(session.query().range == spec)
            .detail(spec.map(|spec| spec.to_string()).unwrap_or_default())
            .tag(session.days_of(spec).map(DateRange::in_words).unwrap_or_default())
    };
    let whole_file = session.subject().and_then(|subject| subject.target.span).map(|_| item("The whole file", None));
    let presets = PRESETS.iter().map(|(spec, label)| item(label, spec.parse().ok()));
    let mut items = fuzzy(typed, whole_file.into_iter().chain(presets), Item::words);
    match typed.parse() {
        Ok(spec) if items.first().is_none_or(|first| first.detail != typed) => items.insert(0, item(typed, Some(spec))),
        Err(error) if items.is_empty() => return Offer::fault(error.in_full()),
        _ => {}
    }
    Offer::from_iter(items)
}

pub fn comparison() -> Prompt {
    Prompt::search("Compare with: pick one, or type 2025-03 or DATE..DATE", comparisons)
}

fn comparisons(typed: &str, scene: &Scene) -> Offer {
    let item = |compare: Compare| {
        Item::new(compare.in_words(), scene.session.edited(|query| query.compare = Some(compare)))
            .detail(compare.to_string())
            .ticked(scene.session.query().compare == Some(compare))
    };
    let mut items = fuzzy(typed, [Compare::Previous, Compare::Year, Compare::YearWeekdays].map(item), Item::words);
    match typed.parse() {
        Ok(range @ Compare::Range(_)) => items.insert(0, item(range)),
        Err(error) if items.is_empty() => return Offer::fault(error.in_full()),
        _ => {}
    }
    Offer::from_iter(items)
}
