//! The range and the grain.

use crate::{
    model::{Compare, DateRange, Grain, RangeSpec},
    tui::{
        app::App,
        dialog::{Item, Offer, Prompt, fuzzy},
    },
};

const PRESETS: [(&str, &str); 10] = [
    ("28d", "Last 28 days"),
    ("7d", "Last 7 days"),
    ("30d", "Last 30 days"),
    ("90d", "Last 90 days"),
    ("365d", "Last 365 days"),
    ("today", "Today"),
    ("yesterday", "Yesterday"),
    ("mtd", "This month so far"),
    ("last-month", "Last month"),
    ("ytd", "This year so far"),
];
const GRAINS: [Grain; 5] = [Grain::Hour, Grain::Day, Grain::Week, Grain::Month, Grain::Year];

pub fn comparison_in_words(compare: Compare) -> String {
    match compare {
        Compare::Previous => "previous period".into(),
        Compare::Year => "previous year".into(),
        Compare::YearWeekdays => "same weekdays last year".into(),
        Compare::Range(range) => range.to_string(),
    }
}

impl App {
    /// The days that `spec` means for the selection, once its time zone is known.
    pub fn days_of(&self, spec: Option<RangeSpec>) -> Option<DateRange> {
        self.engine.range(self.subject()?, spec).ok()
    }

    pub(super) fn pick_range(&mut self) {
        let source = |app: &mut App, typed: &str| {
            let item = |label: &str, spec: Option<RangeSpec>| {
                let item = Item::new(label, move |app| app.edit(|query| query.range = spec))
                    .ticked(app.question.query.range == spec);
                item.detail(spec.map(|spec| spec.to_string()).unwrap_or_default())
                    .tag(app.days_of(spec).map(DateRange::in_words).unwrap_or_default())
            };
            let whole_file =
                app.subject().and_then(|subject| subject.target.span).map(|_| item("The whole file", None));
            let presets =
                whole_file.into_iter().chain(PRESETS.iter().map(|(spec, label)| item(label, spec.parse().ok())));
            let mut items = fuzzy(typed, presets, |item| format!("{} {}", item.label, item.detail));
            match typed.parse() {
                Ok(spec) if items.first().is_none_or(|first| first.detail != typed) => {
                    items.insert(0, item(typed, Some(spec)))
                }
                Err(error) if items.is_empty() => return Offer::fault(error.in_full()),
                _ => {}
            }
            items.into()
        };
        self.prompt(Prompt::search("Time range: pick one, or type 45d, 2025-03 or DATE..DATE", source));
    }

    pub(super) fn pick_comparison(&mut self) {
        let source = |app: &mut App, typed: &str| {
            let item = |compare: Compare| {
                Item::new(comparison_in_words(compare), move |app| app.edit(|query| query.compare = Some(compare)))
                    .detail(compare.to_string())
                    .ticked(app.question.query.compare == Some(compare))
            };
            let presets = [Compare::Previous, Compare::Year, Compare::YearWeekdays].map(item);
            let mut items = fuzzy(typed, presets, |item| format!("{} {}", item.label, item.detail));
            match typed.parse() {
                Ok(range @ Compare::Range(_)) => items.insert(0, item(range)),
                Err(error) if items.is_empty() => return Offer::fault(error.in_full()),
                _ => {}
            }
            items.into()
        };
        self.prompt(Prompt::search("Compare with: pick one, or type 2025-03 or DATE..DATE", source));
    }

    pub(super) fn step_range(&mut self, forwards: bool) {
        let next = self.days_of(self.question.query.range).map(|range| range.stepped(forwards));
        match next.zip(self.days_of(Some(RangeSpec::Today))) {
            Some((next, today)) if next.start > today.end => self.say("That lies in the future"),
            Some((next, _)) => self.edit(|query| query.range = Some(RangeSpec::Fixed(next))),
            None => {}
        }
    }

    /// The query's calendar dimension, and the grain that it has on screen.
    pub fn axis(&self) -> Option<(&String, Grain)> {
        let (query, catalog) = (&self.question.query, &self.subject()?.catalog);
        let times: Vec<_> =
            query.dimensions.iter().filter_map(|name| Some((name, catalog.find(name)?.time()?))).collect();
        let (name, grain) =
            times.iter().filter_map(|(name, time)| Some((*name, time.grain()?))).min_by_key(|axis| axis.1)?;
        let follows_range = grain == Grain::Day && times.len() == 1 && !query.fixed_grain && self.file.is_none();
        Some((name, self.days_of(query.range).filter(|_| follows_range).map_or(grain, DateRange::natural_grain)))
    }

    pub(super) fn next_grain(&mut self) {
        let Some(subject) = self.subject() else { return };
        let axis = self.axis().map(|(name, grain)| (name.clone(), grain));
        let after = GRAINS
            .iter()
            .position(|grain| axis.as_ref().is_some_and(|axis| *grain > axis.1))
            .unwrap_or(usize::from(axis.is_none()));
        let next = GRAINS
            .iter()
            .cycle()
            .skip(after)
            .take(GRAINS.len())
            .find_map(|grain| subject.catalog.find(grain.dimension()));
        let Some(next) = next.map(|field| field.id.clone()) else { return self.say("There are no dates here") };
        self.edit(|query| {
            match &axis {
                Some((name, _)) if !query.dimensions.contains(&next) || *name == next => query.rename(name, &next),
                Some((name, _)) => query.remove(name),
                None => query.dimensions.insert(0, next),
            }
            query.fixed_grain = true;
        });
    }
}
