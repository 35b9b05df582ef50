//! The pickers for the range and for what it is compared with.

use chrono::TimeDelta;

use super::{
    choice::Choice,
    offer::{Item, Offer, matching},
    prompt::Prompt,
};
use crate::{
    model::{Compare, DateRange, Query, RangeSpec},
    tui::{scene::Scene, session::Session},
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

/// A range on offer.
struct Preset {
    label: String,
    spec: RangeSpec,
}

/// Of a file, only those that it has days of, and its own last days.
fn presets(session: &Session) -> Vec<Preset> {
    let usual =
        PRESETS.iter().filter_map(|&(spec, label)| Some(Preset { label: label.into(), spec: spec.parse().ok()? }));
    let Some(span) = span_of_file(session) else { return usual.collect() };
    let ending = |days: i64| {
        let range = DateRange { start: span.end - TimeDelta::days(days - 1), ..span };
        (days < span.length()).then(|| Preset { label: format!("Its last {days} days"), spec: RangeSpec::Fixed(range) })
    };
    let is_held =
        |preset: &Preset| session.days_of(Some(preset.spec)).is_some_and(|days| days.intersect(span).is_some());
    [7, 28, 90].into_iter().filter_map(ending).chain(usual.filter(is_held)).collect()
}

fn span_of_file(session: &Session) -> Option<DateRange> {
    session.subject()?.target.span
}

/// Moves the item that does the same as `typed` to the top, or else puts `typed` there.
fn lead_with(items: &mut Vec<Item>, typed: Item) {
    let same = items.iter().position(|item| item.detail == typed.detail);
    let first = same.map_or(typed, |place| items.remove(place));
    items.insert(0, first);
}

fn ranges(typed: &str, scene: &Scene) -> Offer {
    let session = &scene.session;
    let item = |label: &str, spec: Option<RangeSpec>| {
        Item::new(label, Choice::Range(spec))
            .ticked(session.query().range == spec)
            .detail(spec.map(|spec| spec.to_string()).unwrap_or_default())
            .tag(session.days_of(spec).map(DateRange::in_words).unwrap_or_default())
    };
    let whole_file = span_of_file(session).map(|_| item("The whole file", None));
    let presets = presets(session).into_iter().map(|preset| item(&preset.label, Some(preset.spec)));
    let mut items = matching(typed, whole_file.into_iter().chain(presets));
    match typed.parse() {
        Ok(spec) => lead_with(&mut items, item(typed, Some(spec))),
        Err(error) if items.is_empty() => return Offer::fault(error.in_full()),
        Err(_) => {}
    }
    Offer::from_iter(items)
}

pub fn comparison() -> Prompt {
    Prompt::search("Compare with: pick one, or type a first day, 2025-W41 or DATE..DATE", comparisons)
}

fn comparisons(typed: &str, scene: &Scene) -> Offer {
    let session = &scene.session;
    let current = session.query().compare;
    let item = |label: &str, compare: Compare| {
        let days = if let Compare::Range(spec) = compare { session.days_of(Some(spec)) } else { None };
        Item::new(label, session.edited(|query| query.compare = Some(compare)))
            .detail(compare.to_string())
            .tag(days.map(DateRange::in_words).unwrap_or_default())
            .ticked(current == Some(compare))
    };
    let off = current.map(|_| Item::new("No comparison", session.edited(Query::stop_comparing)).detail("off"));
    let relative = [
        item("The period before", Compare::Previous),
        item("A year before", Compare::Year),
        item("The same weekdays a year before", Compare::YearWeekdays),
    ];
    let presets = presets(session).into_iter().map(|preset| item(&preset.label, Compare::Range(preset.spec)));
    let mut items = matching(typed, off.into_iter().chain(relative).chain(presets));
    match typed.parse() {
        Ok(Compare::Range(spec)) => {
            lead_with(&mut items, item(typed, Compare::Range(spec)));
            if let Some(as_long) = as_long_from(spec, session) {
                lead_with(&mut items, item(&format!("As many days from {typed}"), Compare::Range(as_long)));
            }
        }
        Err(error) if items.is_empty() => return Offer::fault(error.in_full()),
        _ => {}
    }
    Offer::from_iter(items)
}

/// If `spec` is one day and the query's range is longer, a range of that length which starts on that day.
fn as_long_from(spec: RangeSpec, session: &Session) -> Option<RangeSpec> {
    let RangeSpec::Fixed(day) = spec else { return None };
    let length = session.days_of(session.query().range)?.length();
    (day.length() == 1 && length > 1).then(|| RangeSpec::Fixed(day.hull(day.shifted(length - 1))))
}
