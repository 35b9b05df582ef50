//! What the calendar and the clock have to say about a reply, and that no source says itself.

use chrono::{NaiveDateTime, TimeDelta, TimeZone};
use chrono_tz::Tz;

use crate::model::{DatePart, DateRange, Grain, Node, Notice, Request, Table, TimeField, midnight};

/// Google takes about this long, at worst, to process an hour.
const LONGEST_LAG: TimeDelta = TimeDelta::hours(12);

pub fn to_come(request: &Request, now: NaiveDateTime) -> Option<Notice> {
    (request.range.end > now.date()).then_some(Notice::ToCome(now.date()))
}

/// The day on which `node` was created, if `days` start before it.
pub fn created(days: DateRange, node: &Node) -> Option<Notice> {
    node.facts.created.filter(|&day| day > days.start).map(Notice::Created)
}

/// The hours of the range that never struck in `zone`, if the rows are by hour.
pub fn skipped_hours(request: &Request, zone: Tz) -> Option<Notice> {
    if request.times().iter().all(|time| time.follows(Grain::Day)) {
        return None;
    }
    let never_struck = |at: NaiveDateTime| zone.from_local_datetime(&at).earliest().is_none();
    let is_skipped = |&at: &NaiveDateTime| never_struck(at) && never_struck(at + TimeDelta::minutes(59));
    let hours: Vec<_> = request.range.periods(Grain::Hour).filter(is_skipped).collect();
    (!hours.is_empty()).then_some(Notice::Skipped(hours))
}

/// The latest hours or days, if `table` has no row for them: they may just not have arrived yet.
pub fn unprocessed(request: &Request, table: &Table, now: NaiveDateTime) -> Option<Notice> {
    let (axis, grain) = table.axis().filter(|&(_, grain)| grain <= Grain::Day)?;
    let doubtful_from = midnight(now.date()).min(Grain::Hour.start(now - LONGEST_LAG));
    if request.range.until() <= doubtful_from {
        return None;
    }
    let hours = table.dimensions.iter().find(|column| column.time == Some(TimeField::Part(DatePart::Hour)));
    let periods = table.dimensions[axis].periods();
    let end_of = |row: usize| {
        let start = periods[table.dimensions[axis].codes[row] as usize]?;
        match hours {
            Some(hours) => Some(
                midnight(start.date())
                    + TimeDelta::hours(hours.get(row).parse::<u8>().ok()?.into())
                    + TimeDelta::hours(1),
            ),
            None => Some(grain.next(start)),
        }
    };
    let mut from = (0..table.rows()).filter_map(end_of).fold(doubtful_from, NaiveDateTime::max);
    if grain == Grain::Day && hours.is_none() {
        // Most of yesterday has arrived in any case.
        from = from.max(midnight(now.date()));
    }
    (from <= now && from < request.range.until()).then_some(Notice::Unprocessed(from))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::{
        model::Field,
        testing::{range, table},
    };

    fn hour(text: &str) -> NaiveDateTime {
        Grain::Hour.parse(text).unwrap()
    }

    fn by(dimension: &str, days: &str) -> Request {
        Request::new(vec![Arc::new(Field::dimension(dimension))], Vec::new(), range(days))
    }

    #[test]
    fn only_rows_by_hour_hear_of_a_skipped_hour() {
        let skipped = |dimension| skipped_hours(&by(dimension, "2025"), Tz::Europe__Berlin);
        assert_eq!(skipped("dateHour"), Some(Notice::Skipped(vec![hour("2025033002")])));
        assert_eq!(skipped("date"), None);
    }

    #[test]
    fn the_time_after_the_last_row_may_not_have_arrived() {
        let from = |days, rows, now| unprocessed(&by("date", days), &table(rows), hour(now));
        let since = |text| Some(Notice::Unprocessed(hour(text)));
        assert_eq!(from("2025-03", "dateHour\n2025-03-10T09:00", "2025031014"), since("2025031010"));
        assert_eq!(from("2025-03", "date,hour\n2025-03-10,9", "2025031014"), since("2025031010"));
        assert_eq!(from("2025-03", "dateHour\n2025-03-02T09:00", "2025031003"), since("2025030915"));
        assert_eq!(from("2025-03", "date\n2025-03-02", "2025031003"), since("2025031000"));
        assert_eq!(from("2025-03", "date\n2025-03-10", "2025031014"), None);
        assert_eq!(from("2025-03-09", "dateHour", "2025031014"), None);
    }
}
