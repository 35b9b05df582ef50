//! What the sources that ask a server have in common.

use chrono::{Days, TimeDelta};
use serde::de::DeserializeOwned;

use crate::{
    analysis::merge_repeats,
    error::{Error, Result},
    model::{Clock, DateRange, MISSING, Notice, Request, Rollup, Table, Target, old_names::bare},
    remote::AN_HOUR,
};

/// No listing is this long: past it, the server is going round in circles.
pub const MOST_PAGES: usize = 1000;

pub fn endless_listing() -> Error {
    Error::unavailable(format!("a listing did not end within {MOST_PAGES} pages")).advise("Check the endpoint.")
}

pub fn parse_json<T: DeserializeOwned>(body: &[u8]) -> Result<T> {
    serde_json::from_slice(body).map_err(Error::other)
}

/// A reply as text, once it is known to be JSON. The cache's format cannot read a `Value` back.
pub fn checked_json(body: Vec<u8>) -> Result<String> {
    Ok(parse_json::<serde_json::Value>(&body)?.to_string())
}

/// Google goes on revising a day for about two more. Gives the notice for a range that has such days, and how
/// long a report on it stays good.
pub fn provisional(range: DateRange, target: &Target, clock: Clock) -> (Option<Notice>, TimeDelta) {
    let from = |clock: Clock| clock.now(target.zone).date() - Days::new(2);
    let notice = (range.end >= from(clock)).then(|| Notice::Provisional(from(clock).max(range.start)));
    let is_final = notice.is_none() && range.end < from(Clock::default());
    (notice, if is_final { TimeDelta::days(7) } else { AN_HOUR })
}

/// Gives a reply's columns the names and meanings of the fields that were asked for, and checks that they are those.
pub fn conform(reply: Table, request: &Request) -> Result<Table> {
    let mut table = Table { currency: reply.currency.clone(), notices: reply.notices.clone(), ..request.empty_table() };
    let lacking =
        |name: &str| Error::unavailable(format!("the reply has no column `{name}`")).advise("Check the endpoint.");
    let (rows, mut dimensions, mut metrics) = (reply.rows(), reply.dimensions, reply.metrics);
    for column in &mut table.dimensions {
        match dimensions
            .iter_mut()
            .find(|given| bare(&given.name).eq_ignore_ascii_case(&column.name) && !given.codes.is_empty())
        {
            Some(given) => (column.labels, column.codes) = (given.labels.clone(), std::mem::take(&mut given.codes)),
            None if rows > 0 => return Err(lacking(&column.name)),
            None => {}
        }
    }
    for column in &mut table.metrics {
        match metrics
            .iter()
            .position(|given| bare(&given.name).eq_ignore_ascii_case(&column.name))
            .map(|n| metrics.remove(n))
        {
            Some(given) => (column.values, column.total) = (given.values, given.total),
            None if rows > 0 => return Err(lacking(&column.name)),
            None => {}
        }
        if rows == 0 && column.total.is_nan() {
            column.total = column.absent(!table.notices.contains(&Notice::Thresholded));
        }
        if table.notices.contains(&Notice::Restricted(column.name.clone())) {
            // Google reports a restricted metric as 0, which it is not.
            column.values.fill(MISSING);
            (column.total, column.rollup) = (MISSING, Rollup::Rate);
        }
    }
    table.filled = reply.filled;
    if merge_repeats(&mut table) {
        table.note(Notice::remark("Google sent some rows twice. Their counts are added up, and their rates left out"));
    }
    Ok(table)
}
