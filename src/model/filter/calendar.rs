//! Conditions on time.
//!
//! Once bound, such a term has its value in Google's spelling, which is all digits, and an ordering compares those as
//! numbers. No server is asked to do that: it gets a narrower range, or a list of values.

use std::{collections::BTreeSet, sync::Arc};

use chrono::{NaiveDateTime, Weekday};

use super::{
    conditions::{Condition, Filter},
    term::{Operator, Term},
    tree::Tree,
};
use crate::{
    error::{Error, Result},
    model::{
        field::Field,
        range::{DateRange, Span},
        time::{DatePart, Grain, TimeField},
    },
};

/// The most values that are sent for one term.
const MOST_LISTED: usize = 5000;
/// What no period or hour is called, so that a list is never empty.
const NO_VALUE: &str = "(none)";
const WEEKDAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

type Bound = Condition<Arc<Field>>;

pub(super) fn bind(term: &Term, field: Arc<Field>, time: TimeField) -> Result<Bound, String> {
    if !term.operator.is_ordering() {
        return Ok(respelled(term.on(field), time).into());
    }
    let unfit = |what| format!("`{}` is not {what}, which `{}` is ordered by", term.value, term.field);
    match time {
        TimeField::Period(grain) => {
            period_bound(term.on(field), grain).ok_or_else(|| unfit("a date such as 2025-03-09"))
        }
        TimeField::Part(DatePart::WeekdayName) => weekdays(term.on(field)).ok_or_else(|| unfit("a weekday")),
        TimeField::Part(DatePart::Minute) => Err(format!("`{}` cannot be ordered; `dateHour` can", term.field)),
        TimeField::Part(_) => term.number().map(|_| term.on(field).into()).ok_or_else(|| unfit("a number")),
    }
}

fn respelled<F>(mut term: Term<F>, time: TimeField) -> Term<F> {
    let number = term.value.parse::<u32>().ok().filter(|_| term.pattern().is_none());
    term.value = match (time, number) {
        (TimeField::Period(grain), _) if !term.operator.is_regex() => {
            grain.parse(&term.value).map_or_else(|| term.value.replace(['-', 'T'], ""), |period| grain.compact(period))
        }
        // Sources differ on whether an hour has two digits.
        (TimeField::Part(DatePart::Hour), Some(hour)) => {
            term.operator = if term.operator.is_negated() { Operator::Avoids } else { Operator::Matches };
            format!("^0?{hour}$")
        }
        (TimeField::Part(DatePart::Day | DatePart::Week | DatePart::IsoWeek | DatePart::Month), Some(n)) => {
            format!("{n:02}")
        }
        (TimeField::Part(DatePart::Nth(_)), Some(n)) => format!("{n:04}"),
        _ => term.value,
    };
    term
}

/// The ordering as `>=` or `<` a period of the field's own. The value may be one of any length: `date <= 2025-03`.
fn period_bound(term: Term<Arc<Field>>, grain: Grain) -> Option<Bound> {
    let value = term.value.trim();
    // A month and a week have as many digits as each other.
    let names_week = value.contains(['w', 'W']);
    let is_bare = !names_week && !value.contains('-');
    let could_be = |other: &Grain| is_bare || other.is_week() == names_week;
    let week = if value.contains('w') { Grain::Week } else { Grain::IsoWeek };
    let grains = [grain, Grain::Day, Grain::Month, Grain::Year, Grain::Hour, week];
    let named = grains.into_iter().filter(could_be).find_map(|other| Some(Span::period(other, other.parse(value)?)))?;
    let (operator, moment) = match term.operator {
        Operator::AtLeast | Operator::Below => (term.operator, named.from),
        Operator::Above => (Operator::AtLeast, named.until),
        _ => (Operator::Below, named.until),
    };
    let first_not_before = if grain.start(moment) == moment { moment } else { grain.next(moment) };
    Some(Term { operator, value: grain.compact(first_not_before), ..term }.into())
}

/// The weekdays that pass, in a week that starts on Monday.
fn weekdays(term: Term<Arc<Field>>) -> Option<Bound> {
    let day = term.value.parse::<Weekday>().ok()?.num_days_from_monday();
    let test = Term::<()>::new((), term.operator, day.to_string()).test().ok()?;
    let passing = (0_u8..).zip(WEEKDAYS).filter(|&(n, _)| test.passes_number(n.into()));
    Some(one_of(&term.field, passing.map(|(_, name)| name.to_owned()).collect()))
}

fn one_of(field: &Arc<Field>, mut values: Vec<String>) -> Bound {
    if values.is_empty() {
        values.push(NO_VALUE.into());
    }
    Condition::any_of(values.into_iter().map(|value| Term::new(field.clone(), Operator::Is, value)))
}

/// A condition that is just a first or a last moment.
struct Edge {
    at: NaiveDateTime,
    is_start: bool,
}

impl Edge {
    fn of(condition: &Bound) -> Option<Self> {
        let Tree::Leaf(term) = condition else { return None };
        let at = term.field.grain().filter(|_| term.operator.is_ordering())?.parse(&term.value)?;
        Some(Self { at, is_start: term.operator == Operator::AtLeast })
    }

    fn cut(&self, span: Span) -> Option<Span> {
        span.intersect(if self.is_start { Span { from: self.at, ..span } } else { Span { until: self.at, ..span } })
    }
}

impl Filter<Arc<Field>> {
    /// The days of `range` that its first and last moments leave. All of them if they leave none.
    pub fn narrow(&self, range: DateRange) -> DateRange {
        let mut edges = self.conditions.iter().filter_map(Edge::of);
        edges.try_fold(range.span(), |span, edge| edge.cut(span)).map_or(range, Span::days)
    }

    /// Without the first and last moments that `range` keeps to anyway.
    pub fn beyond(&self, range: DateRange) -> Self {
        self.only(|condition| Edge::of(condition).is_none_or(|edge| edge.cut(range.span()) != Some(range.span())))
    }

    /// With each ordering of time as the values in `range` that pass it.
    pub fn with_times_listed(&self, range: DateRange) -> Result<Self> {
        let mut list = |term: &Term<Arc<Field>>| match term.field.time() {
            Some(time) if term.operator.is_ordering() => listed(term, time, range),
            _ => Ok(term.clone().into()),
        };
        self.conditions.iter().map(|condition| condition.try_graft(&mut list)).collect()
    }
}

fn listed(term: &Term<Arc<Field>>, time: TimeField, range: DateRange) -> Result<Bound> {
    let tick = if time.follows(Grain::Day) { Grain::Day } else { Grain::Hour };
    let mut values: BTreeSet<String> = range.periods(tick).map(|at| time.compact(at, range.start)).collect();
    if time == TimeField::Part(DatePart::Hour) {
        values.extend((0..10).map(|hour: u8| hour.to_string()));
    }
    let test = term.test()?;
    let (passing, failing): (Vec<_>, Vec<_>) = values.into_iter().partition(|value| test.passes_text(value));
    if time.grain().is_some() && failing.len() < passing.len().min(MOST_LISTED) {
        return Ok(one_of(&term.field, failing).negated());
    }
    if passing.len() > MOST_LISTED {
        return Err(Error::input(format!(
            "the condition on `{}` would be a list of over {MOST_LISTED} values",
            term.field.id
        ))
        .advise("Use a shorter range."));
    }
    Ok(one_of(&term.field, passing))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::range;

    fn bound(text: &str) -> Filter<Arc<Field>> {
        Filter::bind(text, |name| Ok(Arc::new(Field::dimension(name)))).unwrap()
    }

    fn sent(text: &str, days: &str) -> String {
        let listed = bound(text).with_times_listed(range(days)).unwrap();
        listed.try_map(|field| Ok(field.id.clone())).unwrap().to_string()
    }

    #[test]
    fn first_and_last_dates_narrow_the_range_and_are_then_not_needed() {
        for (text, expected) in [
            ("date between 2025-03-10 and 2025-04", "2025-03-10..2025-04-30"),
            ("date > 2025-03 and city = Oslo", "2025-04-01..2025-12-31"),
            ("yearMonth < 2025-03 and year >= 2020", "2025-01-01..2025-02-28"),
            ("isoYearIsoWeek <= 2025-W02", "2025-01-01..2025-01-12"),
            ("date <= 2025-w02", "2025-01-01..2025-01-11"),
            ("date <= 2025W02", "2025-01-01..2025-01-12"),
        ] {
            let narrowed = bound(text).narrow(range("2025"));
            assert_eq!(narrowed.to_string(), expected);
            assert!(bound(text).beyond(narrowed).terms().all(|term| term.field.time().is_none()), "{text}");
        }
        assert_eq!(bound("date > 2025-03 or city = Oslo").narrow(range("2025")), range("2025"));
    }

    #[test]
    fn a_part_of_an_hours_label_is_respelled_too() {
        assert_eq!(sent("dateHour contains 03-01T1", "2025"), "dateHour=@03011");
    }

    #[test]
    fn a_server_gets_a_list_in_the_place_of_an_ordering() {
        assert_eq!(sent("hour < 2", "2025"), "hour==0,hour==00,hour==01,hour==1");
        assert_eq!(sent("date > 2025-03-29 or city = Oslo", "2025-03"), "date==20250330,date==20250331,city==Oslo");
        assert_eq!(sent("dateHour >= 2025-03-01T02", "2025-03"), "dateHour!=2025030100;dateHour!=2025030101");
        assert_eq!(sent("dayOfWeekName > fri", "2025"), "dayOfWeekName==Saturday,dayOfWeekName==Sunday");
        assert_eq!(sent("date > 2026", "2025"), "date==(none)");
    }
}
