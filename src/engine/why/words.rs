//! An explanation in plain sentences, and as the rows that an export has.

use chrono::NaiveDate;

use super::explanation::{Cause, Change, Explanation, Remainder, Replaced, Shift};
use crate::{
    analysis::{
        causes::{Factor, Kind, Onset},
        plot::Figure,
    },
    engine::provenance::Provenance,
    export::Sheet,
    model::{DateRange, Facet, Metric, Rollup, Table, Unit},
};

/// Beyond this, a share says only that the change is nearly nothing.
const LARGEST_SHARE: f64 = 3.0;

/// One part of the change: a cause, or what remains.
#[derive(Clone, Debug)]
pub struct Entry {
    /// `Source news.example, from 5 Dec`.
    pub name: String,
    pub effect: f64,
    /// `50%`, or empty.
    pub share: String,
    pub sentence: String,
}

/// An explanation as people read it.
#[derive(Clone, Debug)]
pub struct Account {
    /// `Sessions rose by 678 (22%)`.
    pub headline: String,
    /// What comes before the causes, and why there are none if so.
    pub preface: Vec<String>,
    /// One for each cause, and then one for the rest.
    pub entries: Vec<Entry>,
    /// A row for each cause.
    pub table: Table,
    bars: Table,
}

fn verb(difference: f64) -> &'static str {
    if difference > 0.0 { "rose" } else { "fell" }
}

/// Without its sign, and as exact as the screen shows a change.
fn percent(fraction: f64) -> String {
    Unit::Change.show(fraction, None).trim_start_matches(['▲', '▼', ' ']).to_owned()
}

fn day(date: NaiveDate) -> String {
    date.format("%-d %b").to_string()
}

/// With a comma before it.
fn when(onset: Option<Onset>) -> String {
    let during = |days: DateRange| match days.length() {
        1 => format!("on {}", day(days.start)),
        _ => format!("from {} to {}", day(days.start), day(days.end)),
    };
    match onset {
        None => String::new(),
        Some(Onset::From(start)) => format!(", from {}", day(start)),
        Some(Onset::During(days)) => format!(", {}", during(days)),
        Some(Onset::After(days)) => format!(", after standing out {}", during(days)),
    }
}

impl Explanation {
    pub fn account(&self) -> Account {
        let entries: Vec<Entry> = self.causes.iter().map(|cause| self.entry(cause)).chain(self.rest()).collect();
        let mut bars = Table::of_text(&["part"], entries.iter().map(|entry| [&entry.name]));
        bars.metrics.push(self.column("effect", "Effect", entries.iter().map(|entry| entry.effect)));
        bars.metrics[0].facet = Facet::Delta;
        bars.currency.clone_from(&self.currency);
        let replaced = self.replaced.as_ref().map(|replaced| self.replacement(replaced));
        let factors = self.factors.as_ref().map(|factors| self.trade(factors));
        Account {
            headline: format!("{} {}", self.metric.label, self.movement(&self.metric, self.whole)),
            preface: [replaced, factors, self.verdict()].into_iter().flatten().collect(),
            table: self.table(),
            entries,
            bars,
        }
    }

    /// All that an export can show of it. `subject` is whom it is about.
    pub fn sheet<'a>(&self, account: &'a Account, subject: &str) -> Sheet<'a> {
        let provenance =
            Provenance { subject, query: &self.query, range: Some(self.range), baseline: Some(self.baseline) };
        let sentences = account.entries.iter().map(|entry| &entry.sentence);
        Sheet {
            heading: Some(account.headline.clone()),
            prose: account.preface.iter().chain(sentences).cloned().collect(),
            figure: (!account.entries.is_empty()).then_some(Figure::Bars { table: &account.bars, metric: 0 }),
            subtitle: provenance.subtitle(),
            about: provenance.about().into_iter().chain([("Searched", self.searched.join(", "))]).collect(),
            ..Sheet::plain(&account.table)
        }
    }

    /// A difference in the metric's unit, with its sign.
    pub fn show_effect(&self, effect: f64) -> String {
        self.metric.unit.show_difference(effect, self.currency.as_deref())
    }

    fn show(&self, value: f64) -> String {
        if value.is_nan() { "nothing".into() } else { self.metric.show(value, self.currency.as_deref()) }
    }

    /// `rose by 678 (22%)`, or for a ratio `fell from 3.4% to 2.6%`.
    fn movement(&self, metric: &Metric, change: Change) -> String {
        let show = |value: f64| metric.show(value, self.currency.as_deref());
        let Change { previous, value } = change;
        let difference = change.difference();
        match metric.rollup {
            _ if show(previous) == show(value) => format!("stayed at {}", show(value)),
            Rollup::Sum | Rollup::Distinct if previous > 0.0 => {
                format!("{} by {} ({})", verb(difference), show(difference.abs()), percent(difference / previous))
            }
            _ => format!("{} from {} to {}", verb(difference), show(previous), show(value)),
        }
    }

    fn replacement(&self, Replaced { metric, change }: &Replaced) -> String {
        let own = match (change.previous + change.value).is_nan() {
            true => format!("{} counts people", metric.label),
            false => format!("{} {}", metric.label, self.movement(metric, *change)),
        };
        format!("{own}. One person can be in several segments, so this explains {} instead.", self.metric.label)
    }

    fn trade(&self, factors: &[Factor; 3]) -> String {
        let mut factors = *factors;
        factors.sort_by(|a, b| b.effect.abs().total_cmp(&a.effect.abs()));
        let [first, second, third] = factors.map(|Factor { name, change, effect }| match change.abs() < 0.0005 {
            true => format!("{name} stayed the same"),
            false => format!("{name} {} by {} ({})", verb(change), percent(change), self.show_effect(effect)),
        });
        format!("Above all, {first}; {second}, and {third}.")
    }

    fn verdict(&self) -> Option<String> {
        let searched = match self.searched.len() {
            ..=3 => self.searched.join(" or "),
            count => format!("any of {count} dimensions"),
        };
        let when = when(self.onset);
        Some(match self.remainder {
            Remainder::Noise if self.whole.previous == 0.0 && self.whole.value == 0.0 => {
                "Neither period has any, so there is no change to explain.".to_owned()
            }
            Remainder::Noise if let Some(Onset::During(_)) = self.onset => {
                format!(
                    "The change is within noise, and nothing stands out by {searched}. It did move{}.",
                    when.trim_start_matches(',')
                )
            }
            Remainder::Noise => format!("The change is within noise, and nothing stands out by {searched}."),
            Remainder::Even => format!("The change is spread evenly{when}: nothing stands out by {searched}."),
            Remainder::Unsearched => "There is no dimension to look for a cause in.".to_owned(),
            Remainder::Unknown | Remainder::Rest { .. } => return None,
        })
    }

    fn entry(&self, cause: &Cause) -> Entry {
        let Cause { name, own, .. } = cause;
        let when = when(cause.onset);
        let moved = format!("{} from {} to {}", verb(own.difference()), self.show(own.previous), self.show(own.value));
        let (lead, what) = match (cause.kind, cause.shift) {
            (_, Some(shift)) => ("Mix: ", format!("The mix shifted{when}: {name} {}", self.shift(own, shift))),
            (Kind::Volume, _) => ("", format!("{name} {moved}{when}")),
            _ => ("", format!("For {name}, it {moved}{when}")),
        };
        self.part(format!("{lead}{name}{when}"), &format!("{what}. That"), cause.effect, cause.share)
    }

    fn shift(&self, own: &Change, Shift { weight, elsewhere }: Shift) -> String {
        let [before, after] = [weight.previous, weight.value].map(|share| Unit::Fraction.show(share, None));
        let base = self.base.as_deref().unwrap_or("the whole");
        let own = self.show(if own.value.is_nan() { own.previous } else { own.value });
        format!("went from {before} to {after} of {base}, and has {own} where the rest has {}", self.show(elsewhere))
    }

    fn rest(&self) -> Option<Entry> {
        let Remainder::Rest { effect, share, own } = self.remainder else { return None };
        let name = match own {
            Some(own) if effect != 0.0 && own.previous > 0.0 => {
                format!("Everything else {} by {}", verb(effect), percent(effect / own.previous))
            }
            _ => "Everything else".to_owned(),
        };
        let lead = if own.is_some_and(|own| own.previous > 0.0) { format!("{name}. That") } else { name.clone() };
        Some(self.part(name, &lead, effect, share))
    }

    /// No part has a share unless all have: 98% beside a far larger part would pass for the main cause.
    fn show_share(&self, share: f64) -> Option<String> {
        let rest = if let Remainder::Rest { share, .. } = self.remainder { Some(share) } else { None };
        let mut all = self.causes.iter().map(|cause| cause.share).chain(rest);
        all.all(|share| share.abs() <= LARGEST_SHARE).then(|| format!("{}%", (share * 100.0).round() + 0.0))
    }

    /// `lead` is its sentence up to the verb.
    fn part(&self, name: String, lead: &str, effect: f64, share: f64) -> Entry {
        let shown = self.show_share(share);
        let bearing = match &shown {
            _ if share < -0.005 => ", against the change".to_owned(),
            Some(share) => format!(", or {share} of the change"),
            None => String::new(),
        };
        let sentence = format!("{lead} makes {}{bearing}.", self.show_effect(effect));
        Entry { name, effect, share: shown.unwrap_or_default(), sentence }
    }

    fn column(&self, name: &str, label: &str, values: impl Iterator<Item = f64>) -> Metric {
        Metric { label: label.into(), values: values.collect(), ..Metric::new(name, self.metric.unit, Rollup::Rate) }
    }

    fn table(&self) -> Table {
        let causes = || self.causes.iter();
        let labels = causes().map(|cause| [cause.kind.name().to_owned(), cause.filter.to_string()]);
        let mut table = Table::of_text(&["kind", "filter"], labels);
        for (column, label) in table.dimensions.iter_mut().zip(["Kind", "Filter"]) {
            column.label = label.into();
        }
        let effect = self.column("effect", "Effect", causes().map(|cause| cause.effect));
        table.metrics = vec![
            self.column("previous", "Previous", causes().map(|cause| cause.own.previous)),
            self.column("value", "Value", causes().map(|cause| cause.own.value)),
            Metric { facet: Facet::Delta, better: self.metric.better, ..effect },
            Metric { unit: Unit::Fraction, ..self.column("share", "Share", causes().map(|cause| cause.share)) },
        ];
        Table { currency: self.currency.clone(), notices: self.notices.clone(), ..table }
    }
}
