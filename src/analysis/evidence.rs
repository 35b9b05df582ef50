//! When an absent row proves that there was nothing. A zero is a claim, and this is where it is justified.

use std::{collections::HashMap, sync::Arc};

use chrono::{NaiveDateTime, TimeDelta};

use super::proof::{Place, Places, Proof, telling_fields};
use crate::{
    error::Result,
    model::{
        Coverage, DateRange, Field, Filter, Grain, Notice, PartialPeriod, Request, Span, Table, Test, TimeField,
        midnight,
    },
};

/// The circumstances in which a table was fetched.
#[derive(Clone, Debug)]
pub struct Evidence {
    pub range: DateRange,
    pub filter: Filter<Arc<Field>>,
    /// Why rows that exist may have been left out on purpose. Then no row is filled at all.
    pub hidden_by: Option<&'static str>,
    /// Whether Google may have withheld rows. Then filled cells are missing.
    pub withheld: bool,
    /// Whether each row is one record, such as an order. Then the rows make no series to fill.
    pub(super) has_records: bool,
    /// The end of the range, or of what has happened of it.
    until: NaiveDateTime,
    held: Option<DateRange>,
    /// Days within those that are held, of which nothing is known.
    gaps: Vec<DateRange>,
    /// The moment from which nothing has arrived yet.
    unprocessed: Option<NaiveDateTime>,
    skipped: Vec<NaiveDateTime>,
    coverages: Vec<Coverage>,
}

/// The periods that a series could have had a row in, by the values of its other time dimensions.
pub(super) type Openings = HashMap<Vec<String>, Vec<NaiveDateTime>>;

/// What [`Evidence::openings`] is to look for.
pub(super) struct Search<'a> {
    pub grain: Grain,
    /// The time dimensions that do not follow from `grain`.
    pub companions: &'a [TimeField],
    /// For each term of the filter, whether it is taken to hold if it is not about time.
    pub waived: &'a [bool],
    pub avoids_gaps: bool,
}

/// How one term of the filter is judged for a moment.
enum Verdict<'a> {
    Known(bool),
    ByTime(TimeField, &'a Test),
}

impl Evidence {
    /// What `notices` say of the reply to `request`.
    pub fn new(request: &Request, now: NaiveDateTime, notices: &[Notice]) -> Self {
        let range = request.range;
        let mut evidence = Self {
            range,
            filter: request.filter.clone(),
            hidden_by: None,
            withheld: false,
            has_records: false,
            until: range.until().min(now + TimeDelta::seconds(1)),
            held: Some(range),
            gaps: Vec::new(),
            unprocessed: None,
            skipped: Vec::new(),
            coverages: Vec::new(),
        };
        for notice in notices {
            evidence.hear(notice);
        }
        evidence
    }

    fn hear(&mut self, notice: &Notice) {
        match notice {
            Notice::CutShort { .. } | Notice::Incomplete(_) => self.hidden_by = Some("some rows are not here"),
            Notice::Thresholded | Notice::OtherRow | Notice::Truncated(_) => self.withheld = true,
            Notice::Records(_) => self.has_records = true,
            Notice::Holds(days) => self.held = self.held.zip(*days).and_then(|(held, days)| held.intersect(days)),
            Notice::Gaps(gaps) => self.gaps.extend(gaps),
            Notice::Created(day) => {
                self.held = self.held.and_then(|held| held.intersect(DateRange { start: *day, ..held }));
            }
            Notice::Unprocessed(from) => self.unprocessed = Some(*from),
            Notice::ToCome(today) => self.until = self.until.min(DateRange::day(*today).until()),
            Notice::Skipped(hours) => self.skipped.extend(hours),
            Notice::Covers(coverage) => self.coverages.push(coverage.clone()),
            _ => {}
        }
    }

    /// The days of the range for which the source has data at all.
    pub fn held(&self) -> Option<DateRange> {
        self.held
    }

    /// Whether the filter has a term about time.
    pub fn filters_time(&self) -> bool {
        self.filter.terms().any(|term| term.field.time().is_some())
    }

    /// The part of the range that has happened.
    pub(super) fn elapsed(&self) -> Span {
        Span { from: midnight(self.range.start), until: self.until }
    }

    /// The time in which an absent row means that `metric` was zero. With no metric, any that has no coverage of its own.
    pub(super) fn proven(&self, metric: Option<&str>) -> Option<Span> {
        if self.hidden_by.is_some() || self.withheld {
            return None;
        }
        let mut days = self.held?;
        for coverage in &self.coverages {
            if coverage.metrics.iter().any(|covered| Some(covered.as_str()) == metric) {
                days = days.intersect(coverage.days?)?;
            }
        }
        let arrived = self.unprocessed.map_or(self.until, |from| from.min(self.until));
        days.span().intersect(Span { until: arrived, ..self.elapsed() })
    }

    /// How many of the days of `span` are in no gap.
    pub(super) fn known_days(&self, span: Span) -> i64 {
        let days = span.days();
        days.length() - self.gaps.iter().filter_map(|gap| gap.intersect(days)).map(DateRange::length).sum::<i64>()
    }

    /// Whether `metric` is zero over the whole range if the reply has no row at all.
    pub fn proves_any(&self, metric: &str) -> bool {
        self.proven(Some(metric)).is_some_and(|proven| self.known_days(proven) > 0)
    }

    /// For each term of the filter, whether no term about time stands in one condition with it. It then holds for
    /// every series that is there at all.
    pub(super) fn apart_from_time(&self) -> Vec<bool> {
        let mut apart = Vec::new();
        for condition in self.filter.conditions() {
            let is_timeless = condition.leaves().all(|term| term.field.time().is_none());
            apart.extend(condition.leaves().map(|_| is_timeless));
        }
        apart
    }

    /// Walks through `within`, and notes each period with a moment that the filter lets through.
    pub(super) fn openings(&self, within: Span, search: &Search) -> Result<Openings> {
        let checks = self.filter.checks()?;
        let mut waived = search.waived.iter();
        let verdicts = checks.try_map(|check| {
            let is_waived = waived.next() == Some(&true);
            Result::<_>::Ok(
                check.field.time().map_or(Verdict::Known(is_waived), |time| Verdict::ByTime(time, &check.test)),
            )
        })?;
        let mut fields =
            search.companions.iter().copied().chain(self.filter.terms().filter_map(|term| term.field.time()));
        let needs_hours = search.grain == Grain::Hour || fields.any(|time| !time.follows(Grain::Day));
        let tick = if needs_hours { Grain::Hour } else { Grain::Day };
        let origin = self.range.start;
        let mut openings = Openings::new();
        for at in tick.periods(within.from, within.until) {
            let passes = |verdict: &Verdict| match verdict {
                Verdict::Known(holds) => *holds,
                Verdict::ByTime(time, test) => test.passes_text(&time.compact(at, origin)),
            };
            let is_skipped = needs_hours && self.skipped.contains(&at);
            let is_unknown = search.avoids_gaps && self.gaps.iter().any(|gap| gap.contains(at.date()));
            if is_skipped || is_unknown || !verdicts.holds(&passes) {
                continue;
            }
            let key = search.companions.iter().map(|time| time.comparable(&time.label(at, origin))).collect();
            let periods = openings.entry(key).or_default();
            let period = search.grain.start(at);
            if periods.last() != Some(&period) {
                periods.push(period);
            }
        }
        Ok(openings)
    }

    /// Where a row that is absent from `table` counts as zero.
    pub fn proof(&self, table: &Table) -> Result<Proof> {
        let mut exceptions = Vec::new();
        for metric in self.coverages.iter().flat_map(|coverage| &coverage.metrics) {
            exceptions.push((metric.clone(), self.places(table, Some(metric))?));
        }
        Ok(Proof::new(self.places(table, None)?, exceptions))
    }

    fn places(&self, table: &Table, metric: Option<&str>) -> Result<Places> {
        let mut places = Places::default();
        let Some(proven) = self.proven(metric) else { return Ok(places) };
        let axis = table.axis().map(|(_, grain)| grain);
        let fields = telling_fields(table);

        let search = Search {
            grain: axis.unwrap_or(Grain::Year),
            companions: &fields[usize::from(axis.is_some())..],
            waived: &self.apart_from_time(),
            avoids_gaps: true,
        };
        for (key, periods) in self.openings(proven, &search)? {
            for at in periods {
                let place: Place = axis.map(|grain| grain.label(at)).into_iter().chain(key.iter().cloned()).collect();
                places.0.insert(place);
            }
        }
        Ok(places)
    }

    /// The periods of `grain` of which only a part counts, when the days of `counted` do.
    pub fn partial_periods(&self, grain: Grain, counted: DateRange) -> Vec<PartialPeriod> {
        let until = if self.until < self.range.until() { self.until } else { counted.until() };
        let mut known = Span { from: midnight(counted.start), until };
        let Some(held) = self.held else { return Vec::new() };
        if held.start > self.range.start {
            known.from = midnight(held.start);
        }
        if held.end < self.range.end {
            known.until = known.until.min(held.until());
        }
        let partial = |start: NaiveDateTime| {
            let period = Span::period(grain, start);
            let part = period.intersect(known)?;
            let days = Some(self.known_days(part)).filter(|&days| days > 0)?;
            if days < PartialPeriod::whole_days(grain, start) {
                return Some(PartialPeriod { grain, start, days: Some(days) });
            }
            (part != period).then_some(PartialPeriod { grain, start, days: None })
        };
        grain.periods(known.from, known.until).filter_map(partial).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{evidence, evidence_at, range};

    fn partial(evidence: &Evidence, grain: Grain) -> String {
        Notice::Partial(evidence.partial_periods(grain, evidence.range)).to_string()
    }

    #[test]
    fn the_range_the_new_year_and_the_first_day_of_data_cut_periods() {
        let march = evidence("2025-03", "", &[]);
        assert_eq!(partial(&march, Grain::IsoWeek), "Only partial: 2025-W09 (2 of 7 days), 2025-W14 (1 of 7 days)");
        assert_eq!(march.partial_periods(Grain::Month, march.range), []);
        let new_year = evidence("2024-12-22..2025-01-11", "", &[]);
        assert_eq!(partial(&new_year, Grain::Week), "Only partial: 2024-w53 (3 of 7 days), 2025-w01 (4 of 7 days)");
        let young = evidence("2025", "", &[Notice::Created(range("2025-02-20").start)]);
        assert_eq!(partial(&young, Grain::Month), "Only partial: 2025-02 (9 of 28 days)");
    }

    #[test]
    fn the_present_cuts_its_period_even_on_the_last_day() {
        assert_eq!(partial(&evidence_at("2025", "2025031014"), Grain::Month), "Only partial: 2025-03 (10 of 31 days)");
        assert_eq!(partial(&evidence_at("2025", "2025033114"), Grain::Month), "Only partial: 2025-03 (not over yet)");
        assert_eq!(partial(&evidence_at("2025", "2025033114"), Grain::Day), "Only partial: 2025-03-31 (not over yet)");
    }
}
