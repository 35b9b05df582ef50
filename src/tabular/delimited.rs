//! CSV, TSV and their relatives.

use std::{borrow::Cow, collections::HashMap};

use super::{
    grid::Grid,
    records::{self, Place},
    spelling,
    splitter::Splitter,
};
use crate::{
    error::{Error, Result},
    system::job::Job,
};

/// How Excel is told the separator, in a first line.
const HINT: &str = "sep=";
/// How much of a file tells its separator.
pub const TELLING_BYTES: usize = 1 << 16;

pub fn separator(text: &str) -> u8 {
    text.strip_prefix(HINT).and_then(|rest| rest.bytes().next()).unwrap_or_else(|| detect_separator(text))
}

/// The separator that splits most of the first lines, and splits them most evenly.
fn detect_separator(text: &str) -> u8 {
    let sample = &text[..text.floor_char_boundary(TELLING_BYTES)];
    let score = |&separator: &u8| {
        let mut widths: HashMap<usize, usize> = HashMap::new();
        let records = Vec::from_iter(records::reader(sample, separator).into_records().map_while(Result::ok).take(200));
        for record in records.iter().filter(|record| record.len() > 1 && !record[0].starts_with("# ")) {
            *widths.entry(record.len()).or_default() += 1;
        }
        // A share, because a wrong separator finds more records where quoted cells have line breaks.
        (widths.values().sum::<usize>() + widths.values().max().unwrap_or(&0)) * 10_000 / records.len().max(1)
    };
    // The last of equals wins: a tab or a semicolon on every line is seldom there by chance.
    [b'|', b',', b';', b'\t']
        .into_iter()
        .max_by_key(|separator| (score(separator), score(separator) == 0 && *separator == b','))
        .unwrap_or(b',')
}

pub fn grids(text: &str, job: &Job) -> Result<Vec<Grid>> {
    let text: Cow<str> = if text.contains('\n') { text.into() } else { text.replace('\r', "\n").into() };
    let separator = separator(&text);
    // The line of a hint stays, as an empty one, so that lines keep their numbers.
    let text = text.find('\n').filter(|_| text.starts_with(HINT)).map_or(&text[..], |end| &text[end..]);
    let (mut splitter, mut widths) = (Splitter::default(), [(0, 0); 3]);
    let has_formulas = text.contains("=\"");
    records::for_each(text, separator, |Place { line, byte, after_gap }, cells| {
        if after_gap {
            splitter.gap();
        }
        if line % 50_000 == 0 {
            job.step("Reading", byte, text.len());
        }
        widths = [widths[1], widths[2], (line, if after_gap { usize::MAX } else { cells.len() })];
        if has_formulas {
            return splitter.push(line, &cells.iter().map(|cell| unwrapped(cell)).collect::<Vec<_>>());
        }
        splitter.push(line, cells)
    })?;
    let mut grids = splitter.finish();
    let [(_, earlier), (_, before), (line, last)] = widths;
    let is_row = grids.last().is_some_and(|grid| {
        grid.lines.last() == Some(&line) || last == 1 && !text.ends_with(['.', ')']) && grid.totals.is_none()
    });
    if last < before && (earlier == before || earlier == 0) && before != usize::MAX && is_row && !text.ends_with('\n') {
        return Err(Error::input(format!("line {line} has {last} of {before} cells and no end: the file is cut off"))
            .advise("Save or download it again."));
    }
    for grid in &mut grids {
        grid.comma_separated = separator == b',';
        grid.header.iter_mut().for_each(|name| *name = unguarded(name).to_owned());
        let is_quoted = |label: &str| text.contains(&format!("{}\"", label.replace('"', "\"\"")));
        (0..grid.header.len()).for_each(|column| clean(grid, column, is_quoted));
    }
    Ok(grids)
}

/// A cell without the apostrophe that kept a spreadsheet from running it.
fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@', '/', '\t', '\r'])).unwrap_or(cell)
}

/// The text of a cell that is written `="…"`, so that a spreadsheet does not make a number of it.
pub(super) fn unwrapped(cell: &str) -> &str {
    let inner = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    inner.filter(|inner| !inner.contains('"')).unwrap_or(cell)
}

/// Takes the guards off a column, and [tidies](spelling::tidy) it.
pub(super) fn clean(grid: &mut Grid, column: usize, is_quoted: impl Fn(&str) -> bool) {
    spelling::tidy(grid, column, is_quoted);
    if grid.columns[column].labels.iter().any(|label| unguarded(label) != label) {
        grid.relabel(column, |label| unguarded(label).to_owned());
    }
}
