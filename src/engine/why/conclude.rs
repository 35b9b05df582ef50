//! From what was found to what is said.

use super::{
    explanation::{Cause, Change, Explanation, Remainder, Replaced, Shift},
    inquiry::{Inquiry, Searched, Traced, Whole},
    topic::{Topic, Trade},
};
use crate::{
    analysis::causes::{Amount, Course, Day, Factor, Finding, Kind, Onset, Pair, factors},
    engine::measure::{Measure, tidy},
    model::{Arithmetic, MISSING, Metric, Notice},
};

/// Sessions are estimates, and one that spans midnight counts twice, so rows may exceed their total by this much.
const MOST_EXCESS: f64 = 1.1;
/// A cause is dropped if its own report shows less than this much of what the search saw.
const LEAST_CONFIRMED: f64 = 0.5;

/// In a small cube a cause must stand out from its own days too, if a period has this many.
const FEWEST_DAYS: usize = 7;

/// The figures that every cause is held against.
struct Scales<'a> {
    measure: &'a Measure,
    whole: &'a Traced,
    /// Whether one session can be in several of the segments.
    overlaps: bool,
}

/// `traced` has each cause's own report, as far as those have come.
pub fn conclude(
    inquiry: &Inquiry,
    whole: &Whole,
    searched: Option<&Searched>,
    traced: &[Option<Traced>],
) -> Explanation {
    let study = inquiry.study;
    let topic = &study.topic;
    let overlaps = searched.is_some_and(|searched| exceeds(searched.cube.total(), whole.traced.total));
    let scales = Scales { measure: &topic.measure, whole: &whole.traced, overlaps };

    let (mut causes, mut parts) = (Vec::new(), Vec::new());
    if let Some(searched) = searched {
        for (n, finding) in searched.findings.causes.iter().enumerate() {
            let traced = traced.get(n).and_then(Option::as_ref);
            if let Some(cause) = scales.cause(searched, finding, traced) {
                let shared = finding.own - finding.alone;
                parts.push((finding.kind, traced.map_or(finding.own, |traced| traced.total) - shared));
                causes.push(cause);
            }
        }
    }
    let mut remarks = inquiry.remarks.clone();
    let summed = whole.tables.iter().flat_map(|table| &table.metrics).filter(|metric| metric.sums_people());
    remarks.note_all(summed.map(|metric| Notice::SumOfRows(metric.name.clone())));
    if overlaps && !causes.is_empty() {
        remarks.note(Notice::remark("One session can be in several of these segments, so they have no shares"));
    }
    let base = topic.measure.base.as_ref().and_then(|base| base.plain());
    Explanation {
        query: study.query.clone(),
        baseline: study.ranges[0],
        range: study.ranges[1],
        metric: Metric::of(&topic.column.field),
        currency: whole.tables[1].currency.clone(),
        base: base.map(|part| topic.parts[part].id.clone()),
        whole: scales.change(whole.traced.total),
        replaced: replaced(topic, whole),
        factors: topic.trade.as_ref().and_then(|trade| trade_factors(trade, whole)),
        remainder: if searched.is_some() { scales.remainder(&parts) } else { Remainder::Unsearched },
        onset: scales.onset(scales.kind_of_whole(), &whole.traced),
        causes,
        searched: study.groups.iter().flatten().map(|field| field.label.clone()).collect(),
        notices: remarks.notices,
        reports: inquiry.reports,
    }
}

fn exceeds(rows: Pair, total: Pair) -> bool {
    let size = |pair: Pair| {
        let Amount { top, base } = pair.before + pair.after;
        if base > 0.0 { base } else { top.abs() }
    };
    size(rows) > size(total) * MOST_EXCESS
}

impl Scales<'_> {
    fn change(&self, pair: Pair) -> Change {
        Change { previous: self.measure.value(pair.before), value: self.measure.value(pair.after) }
    }

    fn effect(&self, kind: Kind, own: Pair) -> f64 {
        match kind {
            Kind::Volume => self.change(own).difference(),
            Kind::Rate | Kind::Mix => tidy(self.measure.scale * kind.effect(own, self.whole.total)),
        }
    }

    fn share(&self, effect: f64) -> f64 {
        let change = self.change(self.whole.total).difference();
        if self.overlaps { MISSING } else { Arithmetic::Divide.apply(effect, change) + 0.0 }
    }

    /// `None` if its own report does not bear it out.
    fn cause(&self, searched: &Searched, finding: &Finding, traced: Option<&Traced>) -> Option<Cause> {
        let Finding { kind, own: seen, .. } = *finding;
        let own = traced.map_or(seen, |traced| traced.total);
        let effect = self.effect(kind, own);
        if effect / self.effect(kind, seen) < LEAST_CONFIRMED {
            return None;
        }
        let onset = traced.and_then(|traced| self.onset(kind, traced));
        let is_noise = |traced: &Traced| traced.course.turn >= FEWEST_DAYS && !self.is_beyond_noise(kind, traced);
        if searched.cube.is_small() && onset.is_none() && traced.is_some_and(is_noise) {
            return None;
        }
        let filter = searched.filter(finding);
        let names = filter.terms().map(|term| format!("{} {}", term.field.label, shown(&term.value)));
        let [previous, value] = own.shares_of(self.whole.total);
        let elsewhere = self.measure.value((self.whole.total - own).after);
        Some(Cause {
            kind,
            name: names.collect::<Vec<_>>().join(" and "),
            filter: filter.try_map(|field| Ok(field.id.clone())).ok()?,
            own: self.change(own),
            effect,
            share: self.share(effect),
            onset,
            shift: (kind == Kind::Mix).then_some(Shift { weight: Change { previous, value }, elsewhere }),
        })
    }

    /// Its days, each against what it is to be held against, and the way that it moved.
    fn course(&self, kind: Kind, Traced { total, course }: &Traced) -> (Course, f64) {
        match kind {
            Kind::Volume => (course.clone().against_weekdays(&self.whole.course), total.after.top - total.before.top),
            Kind::Rate => (course.clone(), total.after.ratio() - total.before.ratio()),
            Kind::Mix => {
                let share =
                    |(own, all): (&Day, &Day)| Day { amount: Amount { top: own.amount.base, ..all.amount }, ..*own };
                let days = course.days.iter().zip(&self.whole.course.days).map(share).collect();
                let [before, after] = total.shares_of(self.whole.total);
                (Course { days, turn: course.turn }, after - before)
            }
        }
    }

    fn onset(&self, kind: Kind, traced: &Traced) -> Option<Onset> {
        let (course, direction) = self.course(kind, traced);
        course.onset(direction)
    }

    fn is_beyond_noise(&self, kind: Kind, traced: &Traced) -> bool {
        self.course(kind, traced).0.is_beyond_noise()
    }

    fn kind_of_whole(&self) -> Kind {
        if self.measure.base.is_some() { Kind::Rate } else { Kind::Volume }
    }

    /// `parts` are the causes, each without what it shares with a stronger one.
    fn remainder(&self, parts: &[(Kind, Pair)]) -> Remainder {
        let is_sum = self.measure.base.is_none();
        if parts.is_empty() {
            return if self.is_beyond_noise(self.kind_of_whole(), self.whole) {
                Remainder::Even
            } else {
                Remainder::Noise
            };
        }
        if self.overlaps {
            return Remainder::Unknown;
        }
        let explained: f64 = parts.iter().map(|&(kind, part)| self.effect(kind, part)).sum();
        let effect = Change { previous: explained, value: self.change(self.whole.total).difference() }.difference();
        let rest = self.whole.total - parts.iter().map(|&(_, part)| part).sum();
        Remainder::Rest { effect, share: self.share(effect), own: is_sum.then(|| self.change(rest)) }
    }
}

fn shown(value: &str) -> &str {
    if value.is_empty() { "(empty)" } else { value }
}

fn replaced(topic: &Topic, whole: &Whole) -> Option<Replaced> {
    let asked = topic.asked.as_ref()?;
    let [previous, value] = whole.tables.each_ref().map(|table| asked.total(&table.metrics));
    Some(Replaced { metric: Metric::of(&asked.field), change: Change { previous, value } })
}

fn trade_factors(trade: &Trade, whole: &Whole) -> Option<[Factor; 3]> {
    let both = |measure: &Measure| Some([measure.total(&whole.tables[0])?.top, measure.total(&whole.tables[1])?.top]);
    let over = |top: [f64; 2], base: [f64; 2]| [top[0] / base[0], top[1] / base[1]];
    let (sessions, orders) = (both(&trade.sessions)?, both(&trade.orders)?);
    let revenue = [whole.traced.total.before.top, whole.traced.total.after.top];
    factors([("traffic", sessions), ("conversion", over(orders, sessions)), ("order value", over(revenue, orders))])
}
