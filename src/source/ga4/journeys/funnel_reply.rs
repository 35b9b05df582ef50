//! Reading what `runFunnelReport` sends.

use serde::Deserialize;
use serde_json::Value;

use crate::{
    error::{Error, Result},
    model::{
        Notice, Table,
        journey::{FunnelCounts, FunnelPart, Passage},
    },
    remote::Page,
    source::{ga4::reply::Report, served::parse_json},
};

/// The most values that Google breaks a funnel down by.
pub const MOST_VALUES: usize = 15;
/// Stands among those values for all users.
const WHOLE: &str = "RESERVED_TOTAL";

/// Its table, as an ordinary report.
pub fn page(body: &[u8]) -> Result<Page> {
    let mut reply: Value = parse_json(body)?;
    let mut table = reply.get_mut("funnelTable").map(Value::take).filter(Value::is_object);
    let table = table.as_mut().ok_or_else(|| Error::other("it has no funnelTable"))?;
    if let Some(quota) = reply.get_mut("propertyQuota").filter(|quota| quota.is_object()) {
        table["propertyQuota"] = quota.take();
    }
    // Google lists the metrics twice, and gives each once.
    if let Some(headers) = table.get_mut("metricHeaders").and_then(Value::as_array_mut) {
        let repeat = (1..headers.len()).find(|&n| headers[n]["name"] == headers[0]["name"]);
        headers.truncate(repeat.unwrap_or(headers.len()));
    }
    Report::deserialize(&*table).map_err(Error::other)?.into_page()
}

/// A step that nobody reached has no row, and the last one's abandonments mean nothing.
pub fn counts(table: &Table, steps: usize) -> Result<FunnelCounts> {
    let absent = match table.notices.contains(&Notice::Thresholded) {
        true => vec![Passage::UNKNOWN; steps],
        false => Passage::of_nobody(steps),
    };
    let mut counts = FunnelCounts { whole: absent.clone(), ..FunnelCounts::default() };
    for row in 0..table.rows() {
        let figure = |name: &str| Some(table.metrics.iter().find(|metric| metric.name == name)?.values[row]);
        let number = table.dimensions.first().and_then(|names| names.get(row).split('.').next()?.parse::<usize>().ok());
        let step = number.and_then(|number| number.checked_sub(1)).filter(|&step| step < steps);
        let (Some(step), Some(users), Some(dropped)) = (step, figure("activeUsers"), figure("funnelStepAbandonments"))
        else {
            return Err(Error::unavailable(format!("row {} of the reply is no step of this funnel", row + 1))
                .advise("Google may have changed this call, which is alpha. A local property counts funnels too."));
        };
        let passages = match table.dimensions.get(1).map(|values| values.get(row)) {
            None | Some(WHOLE) => &mut counts.whole,
            Some(value) => part(&mut counts.parts, value, &absent),
        };
        passages[step].users = users;
        if step + 1 < steps {
            passages[step].dropped = dropped;
        }
    }
    counts.lacks_parts = counts.parts.len() >= MOST_VALUES;
    Ok(counts)
}

fn part<'p>(parts: &'p mut Vec<FunnelPart>, value: &str, absent: &[Passage]) -> &'p mut Vec<Passage> {
    let place = parts.iter().position(|part| part.value == value).unwrap_or(parts.len());
    if place == parts.len() {
        parts.push(FunnelPart { value: value.to_owned(), steps: absent.to_vec() });
    }
    &mut parts[place].steps
}
