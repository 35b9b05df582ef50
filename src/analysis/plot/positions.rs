//! What a line runs through, and which of those places get a label.

use chrono::{Datelike, NaiveDateTime, Timelike, Weekday};

use crate::{analysis::trends::Trends, model::Grain};

#[derive(Clone, Debug)]
pub enum Positions {
    Periods { grain: Grain, starts: Vec<NaiveDateTime> },
    Labels(Vec<String>),
}

/// A label on the horizontal axis.
#[derive(Debug)]
pub struct Tick {
    pub position: usize,
    pub label: String,
}

/// The moments that an axis can mark.
#[derive(Clone, Copy)]
enum Rhythm {
    Hours(u32),
    Days,
    /// Every so many Mondays.
    Weeks(i32),
    Months(u32),
    Years(i32),
}

/// From the closest to the furthest apart.
const RHYTHMS: [Rhythm; 15] = {
    use Rhythm::*;
    [
        Hours(1),
        Hours(3),
        Hours(6),
        Hours(12),
        Days,
        Weeks(1),
        Weeks(2),
        Months(1),
        Months(2),
        Months(3),
        Months(6),
        Years(1),
        Years(2),
        Years(5),
        Years(25),
    ]
};

impl Rhythm {
    fn suits(self, grain: Grain) -> bool {
        match self {
            Self::Hours(_) => grain == Grain::Hour,
            Self::Days => grain <= Grain::Day,
            Self::Weeks(_) => grain < Grain::Month,
            Self::Months(_) => grain < Grain::Year,
            Self::Years(_) => true,
        }
    }

    /// The label of the period that starts `at`, if it has a tick. A week stands for the month that starts in it.
    fn label(self, grain: Grain, at: NaiveDateTime) -> Option<String> {
        let last_day = if grain.is_week() { grain.next(at).date().pred_opt()? } else { at.date() };
        let starts_month = last_day.day() == 1 || last_day.month() != at.month() || at.day() == 1;
        let (is_on_beat, form) = match self {
            Self::Hours(every) if at.hour() > 0 => {
                return at.hour().is_multiple_of(every).then(|| at.format("%H:00").to_string());
            }
            _ if at.hour() > 0 => return None,
            Self::Hours(_) | Self::Days => (true, "%-d %b"),
            Self::Weeks(every) => {
                let starts_week = grain.is_week() || at.weekday() == Weekday::Mon;
                let is_on_beat = starts_week && at.num_days_from_ce() / 7 % every == 0;
                return is_on_beat.then(|| period_label(Grain::Day, at));
            }
            Self::Months(every) => (starts_month && last_day.month0().is_multiple_of(every), "%b %Y"),
            Self::Years(every) => (starts_month && last_day.month() == 1 && last_day.year() % every == 0, "%Y"),
        };
        is_on_beat.then(|| last_day.format(form).to_string())
    }
}

/// A period, short enough for an axis.
pub fn period_label(grain: Grain, at: NaiveDateTime) -> String {
    match grain {
        Grain::Hour => at.format("%-d %b %Hh").to_string(),
        Grain::Month => at.format("%b %Y").to_string(),
        Grain::Year => grain.label(at),
        _ => at.format("%-d %b").to_string(),
    }
}

impl Positions {
    pub(super) fn of(trends: &Trends) -> Self {
        Self::Periods { grain: trends.grain, starts: trends.periods.clone() }
    }

    /// The index of the last. There is always one.
    pub fn last(&self) -> usize {
        match self {
            Self::Periods { starts, .. } => starts.len() - 1,
            Self::Labels(labels) => labels.len() - 1,
        }
    }

    /// One position, in full.
    pub fn name(&self, position: usize) -> String {
        match self {
            Self::Periods { grain: Grain::Day, starts } => starts[position].format("%a %-d %b %Y").to_string(),
            Self::Periods { grain, starts } => grain.label(starts[position]),
            Self::Labels(labels) => labels[position].clone(),
        }
    }

    /// One position, as an axis would have it.
    pub(super) fn short_name(&self, position: usize) -> String {
        match self {
            Self::Periods { grain, starts } => period_label(*grain, starts[position]),
            Self::Labels(labels) => labels[position].clone(),
        }
    }

    /// At least one tick, and at most `most`: on round hours, days, Mondays, or the starts of months or years.
    pub fn ticks(&self, most: usize) -> Vec<Tick> {
        let most = most.max(1);
        let (grain, starts) = match self {
            Self::Periods { grain, starts } => (*grain, starts),
            Self::Labels(labels) => {
                let spaced = labels.iter().cloned().enumerate().step_by(labels.len().div_ceil(most));
                return spaced.map(|(position, label)| Tick { position, label }).collect();
            }
        };
        let on = |rhythm: Rhythm| {
            let tick = |(position, &at)| Some(Tick { position, label: rhythm.label(grain, at)? });
            starts.iter().enumerate().filter_map(tick).take(most + 1).collect::<Vec<_>>()
        };
        let mut candidates = RHYTHMS.into_iter().filter(|rhythm| rhythm.suits(grain)).map(on);
        let found = candidates.find(|ticks| ticks.len() <= most).filter(|ticks| !ticks.is_empty());
        found.unwrap_or_else(|| vec![Tick { position: 0, label: period_label(grain, starts[0]) }])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::range;

    fn labels(days: &str, grain: Grain, most: usize) -> String {
        let ticks = Positions::Periods { grain, starts: range(days).periods(grain).collect() }.ticks(most);
        ticks.into_iter().map(|tick| tick.label).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn ticks_fall_where_a_calendar_has_them() {
        assert_eq!(labels("2025-03", Grain::Day, 6), "3 Mar, 10 Mar, 17 Mar, 24 Mar, 31 Mar");
        assert_eq!(labels("2025-01-15..2025-04-14", Grain::Day, 5), "Feb 2025, Mar 2025, Apr 2025");
        assert_eq!(labels("2025-01-15..2025-04-14", Grain::IsoWeek, 5), "Feb 2025, Mar 2025, Apr 2025");
        assert_eq!(labels("2025", Grain::Month, 5), "Jan 2025, Apr 2025, Jul 2025, Oct 2025");
        assert_eq!(labels("2025-03-09", Grain::Hour, 5), "9 Mar, 06:00, 12:00, 18:00");
        assert_eq!(labels("2025-03-04..2025-03-06", Grain::Day, 2), "4 Mar");
    }
}
