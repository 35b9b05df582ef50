//! Whether a table's header fits its rows, and what each column is called.

use std::collections::HashSet;

use crate::{
    error::{Error, Result},
    tabular::{
        grid::{Grid, Ragged},
        numbers::{DecimalMark, Numeral},
    },
};

pub fn check(grid: &Grid, mark: DecimalMark) -> Result<()> {
    if let Some(Ragged { line, cells }) = grid.ragged.first() {
        return Err(Error::input(format!("line {line} has {cells} cells, but the header has {}", grid.header.len()))
            .advise("Put quotes around a cell that holds the separator."));
    }
    let is_year = |numeral: &Numeral| numeral.value(mark).is_some_and(|value| (1990.0..2100.0).contains(&value));
    if let [_, second] = &grid.header[..]
        && Numeral::read(second).is_some_and(|numeral| !is_year(&numeral))
    {
        return Err(Error::input("its first row holds a number, so it is not a header")
            .advise("Add a row that names the columns."));
    }
    Ok(())
}

fn is_unnamed(heading: &str) -> bool {
    heading.is_empty() || heading.starts_with("Unnamed: ")
}

/// A name of its own for every column.
pub fn column_names(grid: &Grid) -> Vec<String> {
    let mut seen = HashSet::new();
    let name = |(heading, number): (&String, usize)| {
        let mut name = if is_unnamed(heading) { format!("column {number}") } else { heading.clone() };
        while !seen.insert(name.clone()) {
            name = format!("{name} {number}");
        }
        name
    };
    grid.header.iter().zip(1..).map(name).collect()
}

/// Whether a column has no name, and is empty or only counts the rows.
pub fn is_idle(grid: &Grid, column: usize) -> bool {
    let labels = &grid.columns[column].labels;
    let counts_rows =
        || labels.len() == grid.rows() && labels.iter().all(|cell| cell.parse::<u64>().is_ok_and(|n| n < 10_000_000));
    is_unnamed(&grid.header[column]) && (labels.iter().all(str::is_empty) || (column == 0 && counts_rows()))
}
