//! JSON: lists of flat objects, and telling them from the saved replies of an API.

use std::{collections::HashMap, fmt};

use serde::{
    Deserialize, Deserializer,
    de::{MapAccess, Visitor},
};
use serde_json::value::RawValue;

use super::{
    grid::{Column, Grid, MOST_COLUMNS},
    spelling,
};
use crate::{
    error::{Error, Result},
    model::Labels,
};

/// An object's members in the order written, with their values unparsed.
pub struct Members<'a>(Vec<(String, &'a RawValue)>);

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
    /// Whether it is one report of any of Google's APIs.
    pub fn is_report(&self) -> bool {
        let headers = ["metricHeaders", "dimensionHeaders", "metric_headers", "columnHeaders", "columnHeader"];
        headers.iter().any(|name| self.get(name).is_some())
            || self.get("kind").is_some_and(|kind| kind.contains("analyticsData#run"))
    }

    /// A member's value, as written.
    pub fn get(&self, name: &str) -> Option<&'a str> {
        self.0.iter().find(|(own, _)| own == name).map(|(_, value)| value.get())
    }
}

fn malformed(error: serde_json::Error) -> Error {
    let what = if error.is_eof() { "it is cut off" } else { "it is not JSON that gander can read" };
    Error::input(format!("{what}: {error}"))
        .advise("gander reads saved API replies and lists of flat objects. Save it again.")
}

pub fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T> {
    serde_json::from_str(text).map_err(malformed)
}

/// The table of a list of flat objects. `None` if `text` is a saved reply instead: a report, several, or an error.
pub fn grids(text: &str) -> Result<Option<Vec<Grid>>> {
    if text.trim_start().starts_with('[') {
        let rows: Vec<&RawValue> = parse(text)?;
        return objects(rows.into_iter().map(|row| parse(row.get()))).map(Some);
    }
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<Members>().peekable();
    if let Some(Ok(first)) = values.peek()
        && (first.is_report() || first.get("reports").is_some() || (first.get("error").is_some() && is_error(text)))
    {
        return Ok(None);
    }
    objects(values.map(|value| value.map_err(malformed))).map(Some)
}

/// Whether the whole text is one object with an error's message.
fn is_error(text: &str) -> bool {
    parse::<serde_json::Value>(text)
        .is_ok_and(|reply| reply["error"].is_string() || reply["error"]["message"].is_string())
}

/// One row for each object. A key that some lack is empty there.
fn objects<'a>(rows: impl Iterator<Item = Result<Members<'a>>>) -> Result<Vec<Grid>> {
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
                grid.columns.push(Column { labels, codes });
                cells.push(String::new());
                has_numbers.push(false);
                cells.len() - 1
            });
            has_numbers[column] |= !text.starts_with('"') && text != "null";
            cells[column] = if text.starts_with('"') { parse(text)? } else { text.replace("null", "") };
        }
        grid.push(line, &cells.iter().map(String::as_str).collect::<Vec<_>>())?;
    }
    // Where a file writes numbers as numbers, its strings are meant as text.
    if has_numbers.contains(&true) {
        grid.typed_as_text = (0..has_numbers.len()).filter(|&column| !has_numbers[column]).collect();
    }
    (0..grid.header.len()).for_each(|column| spelling::tidy(&mut grid, column, |_| true));
    Ok(Vec::from_iter((!grid.header.is_empty()).then_some(grid)))
}
