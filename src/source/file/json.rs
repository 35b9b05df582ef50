//! JSON: saved replies of GA4, Core Reporting v3 and Reporting v4, and lists of flat objects.

use std::{collections::HashMap, fmt};

use serde::{
    Deserialize, Deserializer,
    de::{MapAccess, Visitor},
};
use serde_json::{Value, value::RawValue};

use super::{
    Content, Sheet,
    grid::{Grid, MOST_COLUMNS},
};
use crate::{
    error::{Error, Result},
    model::{DateRange, Dimension, Field, Labels, MISSING, Metric, Notice, Role, Table, parse_day},
    remote::Page,
    source::{ga4, gdata},
};

/// An object's members in the order written, with their values unparsed.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'a> Members<'a> {
    fn get(&self, name: &str) -> Option<&'a str> {
        self.0.iter().find(|(own, _)| own == name).map(|(_, value)| value.get())
    }
}

fn malformed(error: serde_json::Error) -> Error {
    let what = if error.is_eof() { "it is cut off" } else { "it is not JSON that gander can read" };
    Error::input(format!("{what}: {error}"))
        .advise("gander reads saved API replies and lists of flat objects. Save it again.")
}

fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T> {
    serde_json::from_str(text).map_err(malformed)
}

pub fn read(text: &str) -> Result<Content> {
    if text.trim_start().starts_with('[') {
        let rows: Vec<&RawValue> = parse(text)?;
        return objects(rows.into_iter().map(|row| parse(row.get())));
    }
    let mut values = serde_json::Deserializer::from_str(text)
        .into_iter::<Members>()
        .map(|value| value.map_err(malformed))
        .peekable();
    let first = values.peek().and_then(|first| first.as_ref().ok());
    let sheets = match first.map(|first| (first.get("reports"), first.get("error"))) {
        Some((_, Some(_))) if let Some(refusal) = ga4::refusal(text.as_bytes()) => {
            return Err(super::saved_error(&refusal));
        }
        Some((Some(reports), _)) => {
            parse::<serde::de::IgnoredAny>(text)?;
            parse::<Vec<&RawValue>>(reports)?
                .into_iter()
                .filter_map(|report| reply(report.get()).transpose())
                .collect::<Result<_>>()?
        }
        _ if first.is_some_and(is_reply) => reply(text)?.into_iter().collect(),
        _ => return objects(values),
    };
    Ok(Content::Typed(sheets))
}

fn is_reply(members: &Members) -> bool {
    let headers = ["metricHeaders", "dimensionHeaders", "metric_headers", "columnHeaders", "columnHeader"];
    headers.iter().any(|name| members.get(name).is_some())
        || members.get("kind").is_some_and(|kind| kind.contains("analyticsData#run"))
}

fn reply(text: &str) -> Result<Option<Sheet>> {
    let members: Members = parse(text)?;
    Ok(Some(match () {
        () if members.get("pivotHeaders").is_some() => {
            return Err(Error::input("it is a pivot report").advise("Save a plain report, and use --pivot."));
        }
        () if members.get("columnHeaders").is_some() => core_v3(&parse(text)?)?,
        () if members.get("columnHeader").is_some() => reporting_v4(&parse(text)?)?,
        () if is_reply(&members) => Sheet::of_page(parse::<ga4::reply::Report>(text)?.into_page()?, None),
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
    table.note_all((ranges > 1).then(super::several_ranges));
    Ok(Sheet::of_page(Page { table, promised: number(&data["rowCount"]).unwrap_or(0.0) as usize }, None))
}

/// One row for each object. A key that some lack is empty there.
fn objects<'a>(rows: impl Iterator<Item = Result<Members<'a>>>) -> Result<Content> {
    let (mut grid, mut columns, mut has_numbers) = (Grid::default(), HashMap::<String, usize>::new(), Vec::new());
    for (line, row) in (1..).zip(rows) {
        let mut cells = vec![String::new(); grid.header.len()];
        for (key, value) in row.map_err(|error| error.within(format!("row {line}")))?.0 {
            let text = value.get();
            if text.starts_with(['{', '[']) || columns.len() > MOST_COLUMNS {
                return Err(Error::input(format!(
                    "it is not a report or a list of flat objects: `{key}` in row {line} is nested"
                ))
                .advise("A BigQuery export goes to `gander import`."));
            }
            let column = *columns.entry(key).or_insert_with_key(|key| {
                let mut labels = Labels::default();
                let codes = (0..grid.rows()).map(|_| labels.intern("")).collect();
                grid.header.push(key.clone());
                grid.columns.push((labels, codes));
                cells.push(String::new());
                has_numbers.push(false);
                cells.len() - 1
            });
            has_numbers[column] |= !text.starts_with('"');
            cells[column] = if text.starts_with('"') { parse(text)? } else { text.replace("null", "") };
        }
        grid.push(line, &cells.iter().map(String::as_str).collect::<Vec<_>>())?;
    }
    // Where a file writes numbers as numbers, its strings are meant as text.
    if has_numbers.contains(&true) {
        grid.typed_as_text = (0..has_numbers.len()).filter(|&column| !has_numbers[column]).collect();
    }
    Ok(Content::Untyped { grids: Vec::from_iter((!grid.header.is_empty()).then_some(grid)), by_program: true })
}
