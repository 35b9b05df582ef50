//! When an absent row proves that there was nothing. A zero is a claim, and this is where it is justified.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use chrono::{NaiveDateTime, TimeDelta};

use super::groups::Groups;
use crate::{
    error::Result,
    model::{DatePart, DateRange, Field, Filter, Grain, Notice, Request, Table, TimeField, midnight},
};

/// The circumstances in which a table was fetched.
#[derive(Clone, Debug)]
pub struct Evidence {
    pub range: DateRange,
    pub now: NaiveDateTime,
    pub filter: Filter<Arc<Field>>,
    /// Why rows that exist may have been left out on purpose. Then no row is filled at all.
    pub hidden_by: Option<&'static str>,
    /// Whether Google may have withheld rows. Then filled cells are missing.
    pub withheld: bool,
    /// The days for which the source has data at all.
    pub(super) held: Option<DateRange>,
}

/// The periods that a series could have had a row in, by the values of its other time dimensions.
pub(super) type Openings = HashMap<Vec<String>, Vec<NaiveDateTime>>;

impl Evidence {
    /// What `notices` say of the reply to `request`.
    pub fn new(request: &Request, now: NaiveDateTime, notices: &[Notice]) -> Self {
        let (range, filter) = (request.range, request.filter.clone());
        let mut evidence = Self { range, now, filter, hidden_by: None, withheld: false, held: Some(range) };
        for notice in notices {
            match notice {
                Notice::CutShort { .. } | Notice::Incomplete(_) => evidence.hidden_by = Some("some rows are not here"),
                Notice::Thresholded | Notice::OtherRow | Notice::Truncated(_) => evidence.withheld = true,
                Notice::Holds(days) => evidence.held = *days,
                _ => {}
            }
        }
        evidence
    }

    /// The end of the range, or of what has happened of it.
    pub(super) fn until(&self) -> NaiveDateTime {
        self.range.until().min(self.now + TimeDelta::seconds(1))
    }

    /// Whether a row that could have been there in `days`, and is not, was zero.
    pub(super) fn proves_zero(&self, days: DateRange) -> bool {
        self.hidden_by.is_none() && !self.withheld && self.held.is_some_and(|held| held.intersect(days).is_some())
    }

    /// Walks the range up to now, and notes each period with a moment that the filter lets through.
    ///
    /// `waived` marks the filter's groups that need no look at the calendar, because another term may satisfy them.
    pub(super) fn openings(&self, grain: Grain, companions: &[TimeField], waived: &[bool]) -> Result<Openings> {
        let mut conditions = Vec::new();
        for (group, _) in self.filter.tests()?.into_iter().zip(waived).filter(|(_, waived)| !**waived) {
            conditions
                .push(group.into_iter().filter_map(|(field, test)| Some((field.time()?, test))).collect::<Vec<_>>());
        }
        let mut fields = companions.iter().chain(conditions.iter().flatten().map(|(time, _)| time));
        let tick =
            if grain == Grain::Hour || fields.any(|time| !time.follows(Grain::Day)) { Grain::Hour } else { Grain::Day };
        let (origin, mut openings) = (self.range.start, Openings::new());
        for at in tick.periods(midnight(origin), self.until()) {
            let passes = |(time, test): &(TimeField, crate::model::Test)| test.passes_text(&time.compact(at, origin));
            if conditions.iter().all(|any_of| any_of.iter().any(passes)) {
                let key = companions.iter().map(|&time| comparable(time, &time.label(at, origin))).collect();
                let periods = openings.entry(key).or_default();
                if periods.last() != Some(&grain.start(at)) {
                    periods.push(grain.start(at));
                }
            }
        }
        Ok(openings)
    }

    /// Where a row that is absent from `table` counts as zero.
    pub fn proof(&self, table: &Table) -> Result<Proof> {
        let axis = table.axis().map(|(_, grain)| grain);
        let columns = telling_columns(table);
        let companions: Vec<_> =
            columns.iter().skip(axis.iter().len()).filter_map(|&n| table.dimensions[n].time).collect();
        let timeless = self.filter.groups.iter().map(|group| group.iter().all(|term| term.field.time().is_none()));
        let (grain, mut proof) = (axis.unwrap_or(Grain::Year), HashSet::new());
        for (key, periods) in self.openings(grain, &companions, &timeless.collect::<Vec<_>>())? {
            let days = |at| DateRange::period(grain, at).intersect(self.range);
            for at in periods.into_iter().filter(|&at| days(at).is_some_and(|days| self.proves_zero(days))) {
                proof.insert(axis.map(|grain| grain.label(at)).into_iter().chain(key.iter().cloned()).collect());
            }
        }
        Ok(Proof(proof))
    }
}

/// A time dimension's value in a form that does not depend on its padding, nor on the minute within the hour.
pub(super) fn comparable(time: TimeField, label: &str) -> String {
    let label = if time == TimeField::Part(DatePart::Minute) { label.get(..10).unwrap_or(label) } else { label };
    label.trim_start_matches('0').to_owned()
}

/// The columns that place a row in time: the axis, and then the time dimensions that do not follow from it.
fn telling_columns(table: &Table) -> Vec<usize> {
    let companions = table.series_columns().into_iter().filter(|&n| table.dimensions[n].time.is_some());
    table.axis().map(|(axis, _)| axis).into_iter().chain(companions).collect()
}

/// The places in time at which absence means zero. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Proof(pub(super) HashSet<Vec<String>>);

impl Proof {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Keeps what `other` proves too.
    pub fn narrow(&mut self, other: &Self) {
        self.0.retain(|place| other.0.contains(place));
    }

    /// A test of whether it holds for a row of `table` that takes each column's value from the row given for it.
    pub(super) fn test<'a>(&'a self, table: &'a Table) -> impl Fn(&dyn Fn(usize) -> usize) -> bool + 'a {
        let columns = telling_columns(table);
        move |row_for| {
            let value = |&n: &usize| Some(comparable(table.dimensions[n].time?, table.dimensions[n].get(row_for(n))));
            self.0.contains(&columns.iter().filter_map(value).collect::<Vec<_>>())
        }
    }

    /// Whether it holds for each of `table`'s rows.
    pub(super) fn by_row(&self, table: &Table) -> Vec<bool> {
        let (holds, places) = (
            self.test(table),
            Groups::by(telling_columns(table).into_iter().map(|n| &table.dimensions[n]), table.rows()),
        );
        let by_place: Vec<bool> = places.first_rows.iter().map(|&row| holds(&|_| row as usize)).collect();
        places.of_row.iter().map(|&place| by_place[place as usize]).collect()
    }
}
