//! Saved replies: GA4, Core Reporting v3 and Reporting v4 in JSON, and v2.4 in Atom.

use serde_json::{Value, value::RawValue};

use super::sheet::{Sheet, several_ranges};
use crate::{
    error::{Error, Result},
    model::{DateRange, Dimension, Field, MISSING, Metric, Notice, Role, Table, parse_day},
    remote::{Page, Refusal},
    source::{ga4, gdata},
    tabular::json::{Members, parse},
};

fn saved_error(refusal: &Refusal) -> Error {
    Error::input(
        format!("it holds an error from Google, not a report: {} {}", refusal.reason, refusal.message)
            .replace("  ", " "),
    )
    .advise("Run the request again, and save a reply that succeeded.")
}

pub fn feed(xml: &str) -> Result<Sheet> {
    let feed = gdata::Feed::parse(xml)?;
    if let Some(refusal) = &feed.refusal {
        return Err(saved_error(refusal));
    }
    if feed.table.columns() > 0 {
        let range = feed.range();
        return Ok(Sheet::of_page(feed.into_page(), range));
    }
    Ok(Sheet::of_page(Page { table: gdata::Entry::table(&feed.entries), promised: feed.total.unwrap_or(0) }, None))
}

pub fn json(text: &str) -> Result<Vec<Sheet>> {
    let members: Members = parse(text)?;
    if members.get("error").is_some()
        && let Some(refusal) = ga4::refusal(text.as_bytes())
    {
        return Err(saved_error(&refusal));
    }
    match members.get("reports") {
        Some(reports) => {
            parse::<Vec<&RawValue>>(reports)?.iter().filter_map(|one| reply(one.get()).transpose()).collect()
        }
        None => Ok(Vec::from_iter(reply(text)?)),
    }
}

fn reply(text: &str) -> Result<Option<Sheet>> {
    let members: Members = parse(text)?;
    Ok(Some(match () {
        () if members.get("pivotHeaders").is_some() => {
            return Err(Error::input("it is a pivot report").advise("Save a plain report, and use --pivot."));
        }
        () if members.get("columnHeaders").is_some() => core_v3(&parse(text)?)?,
        () if members.get("columnHeader").is_some() => reporting_v4(&parse(text)?)?,
        () if members.is_report() => Sheet::of_page(parse::<ga4::reply::Report>(text)?.into_page()?, None),
        () => return Ok(None),
    }))
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.parse().ok()).filter(|number: &f64| number.is_finite())
}

/// A Universal Analytics reply. A metric is its name, type and total; a row has the dimensions and then the metrics.
fn classic<'a>(
    dimensions: Vec<&Value>,
    metrics: Vec<(&Value, &Value, &Value)>,
    rows: impl Iterator<Item = Vec<&'a Value>>,
) -> Result<Table> {
    let field = |name: &Value, role: &dyn Fn(&str) -> Role| {
        let name = name.as_str().unwrap_or("");
        Field::new(name, name, role(name))
    };
    let metric = |(name, kind, total): (&Value, &Value, &Value)| Metric {
        total: number(total).unwrap_or(MISSING),
        ..Metric::of(&field(name, &|name| gdata::metric_role(name, kind.as_str().unwrap_or(""))))
    };
    let dimensions = dimensions.into_iter().map(|name| Dimension::of(&field(name, &Role::dimension))).collect();
    let mut table = Table::new(dimensions, metrics.into_iter().map(metric).collect(), 0);
    for row in rows {
        table.filled.push(false);
        let (n, width) = (table.rows(), table.columns());
        let unfit = || Error::input(format!("row {n} does not match the headers")).advise("Save the reply again.");
        let (labels, values) =
            row.split_at_checked(table.dimensions.len()).filter(|_| row.len() == width).ok_or_else(unfit)?;
        for (column, label) in table.dimensions.iter_mut().zip(labels) {
            column.push(label.as_str().ok_or_else(unfit)?);
        }
        for (column, value) in table.metrics.iter_mut().zip(values) {
            column.values.push(number(value).ok_or_else(unfit)?);
        }
    }
    table.dimensions.iter_mut().for_each(Dimension::respell_periods);
    Ok(table)
}

fn core_v3(reply: &Value) -> Result<Sheet> {
    let (dimensions, metrics): (Vec<_>, Vec<_>) =
        list(&reply["columnHeaders"]).iter().partition(|header| header["columnType"] == "DIMENSION");
    let total = |header: &Value| &reply["totalsForAllResults"][header["name"].as_str().unwrap_or("")];
    let metrics = metrics.into_iter().map(|header| (&header["name"], &header["dataType"], total(header))).collect();
    let rows = list(&reply["rows"]).iter().map(|row| list(row).iter().collect());
    let mut table = classic(dimensions.into_iter().map(|header| &header["name"]).collect(), metrics, rows)?;
    let share = number(&reply["sampleSize"]).zip(number(&reply["sampleSpace"])).map(|(read, all)| read / all);
    table.note_all((reply["containsSampledData"] == true).then_some(Notice::Sampled(share)));
    let day = |key: &str| parse_day(reply["query"][key].as_str()?).ok();
    let range = day("start-date").zip(day("end-date")).and_then(|(start, end)| DateRange::new(start, end).ok());
    Ok(Sheet::of_page(Page { table, promised: number(&reply["totalResults"]).unwrap_or(0.0) as usize }, range))
}

/// A second date range becomes a second set of columns.
fn reporting_v4(report: &Value) -> Result<Sheet> {
    let (header, data) = (&report["columnHeader"], &report["data"]);
    let entries = list(&header["metricHeader"]["metricHeaderEntries"]);
    let ranges = list(&data["rows"][0]["metrics"]).len().max(1);
    let of_range = |range: usize| {
        entries
            .iter()
            .enumerate()
            .map(move |(n, entry)| (&entry["name"], &entry["type"], &data["totals"][range]["values"][n]))
    };
    let rows = list(&data["rows"]).iter().map(|row| {
        list(&row["dimensions"])
            .iter()
            .chain(list(&row["metrics"]).iter().flat_map(|range| list(&range["values"])))
            .collect()
    });
    let mut table =
        classic(list(&header["dimensions"]).iter().collect(), (0..ranges).flat_map(of_range).collect(), rows)?;
    for (n, metric) in table.metrics.iter_mut().enumerate().skip(entries.len()) {
        metric.name = format!("{}_range{}", metric.name, n / entries.len() + 1);
        metric.label.clone_from(&metric.name);
    }
    let share = number(&data["samplesReadCounts"][0]).zip(number(&data["samplingSpaceSizes"][0]));
    table.note_all(share.map(|(read, all)| Notice::Sampled(Some(read / all))));
    table.note_all((ranges > 1).then(several_ranges));
    Ok(Sheet::of_page(Page { table, promised: number(&data["rowCount"]).unwrap_or(0.0) as usize }, None))
}
