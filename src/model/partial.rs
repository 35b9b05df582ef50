//! Periods of which a result holds only a part. Beside whole ones they look like a crash, so every view marks them.

use std::fmt;

use chrono::NaiveDateTime;
use serde::{Deserialize, Serialize};

use super::{Grain, TimeField};

/// A period that the range, the present or the start of the data cuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PartialPeriod {
    pub grain: Grain,
    pub start: NaiveDateTime,
    /// How many of its days count. `None` if it is simply not over.
    pub days: Option<i64>,
}

impl PartialPeriod {
    /// What stands beside such a period on screen.
    pub const MARK: char = '*';

    /// How many days a whole period has. Google's week is short at New Year, and is then no whole week.
    pub fn whole_days(grain: Grain, start: NaiveDateTime) -> i64 {
        if grain.is_week() { 7 } else { (grain.next(start) - start).num_days() }
    }

    /// Reads what `Display` wrote.
    pub(super) fn read(text: &str) -> Option<Self> {
        let (label, extent) = text.split_once(" (")?;
        let days = extent.split(' ').next()?.parse().ok();
        let mut readings =
            Grain::ALL.into_iter().filter_map(|grain| Some(Self { grain, start: grain.parse(label)?, days }));
        readings.find(|period| period.to_string() == text)
    }
}

impl fmt::Display for PartialPeriod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = self.grain.label(self.start);
        match self.days {
            Some(days) => write!(f, "{label} ({days} of {} days)", Self::whole_days(self.grain, self.start)),
            None => write!(f, "{label} (not over yet)"),
        }
    }
}

/// Tells the rows of partial periods by their labels.
#[derive(Clone, Copy, Debug, Default)]
pub struct PartialRows<'a>(pub(super) &'a [PartialPeriod]);

impl PartialRows<'_> {
    /// Whether a row whose time dimensions have these labels is about a partial period.
    pub fn contains<'a>(self, labels: impl Iterator<Item = (TimeField, &'a str)> + Clone) -> bool {
        self.0.iter().any(|period| {
            let tells = |(time, _): &(TimeField, &str)| time.follows(period.grain) && !time.is_ordinal();
            let telling = || labels.clone().filter(tells);
            let agrees = |(time, label): (TimeField, &str)| {
                time.comparable(label) == time.comparable(&time.label(period.start, period.start.date()))
            };
            let is_fine_enough = telling().any(|(time, _)| time.calendar_grain() <= Some(period.grain));
            is_fine_enough && telling().all(agrees)
        })
    }

    /// Whether the period of `grain` that starts at `start` is partial.
    pub fn contains_period(self, grain: Grain, start: NaiveDateTime) -> bool {
        self.0.iter().any(|period| period.grain == grain && period.start == start)
    }
}
