//! A table's cells, before anything is known of their types.

use std::sync::Arc;

use super::about::About;
use crate::{
    error::{Error, Result},
    model::{DateRange, Dimension, Labels},
    system::text,
};

pub const MOST_COLUMNS: usize = 16_384;
const MOST_CELLS: usize = 400_000_000;

/// One column's cells. Each distinct one is stored once, so it is also typed only once.
#[derive(Clone, Debug, Default)]
pub struct Column {
    pub labels: Labels,
    /// For each row, its label.
    pub codes: Vec<u32>,
}

/// A row whose width does not fit the header.
#[derive(Clone, Copy, Debug)]
pub struct Ragged {
    pub line: u32,
    pub cells: usize,
}

/// A table of untyped cells.
#[derive(Clone, Debug, Default)]
pub struct Grid {
    pub header: Vec<String>,
    pub columns: Vec<Column>,
    /// The line of each row, for messages.
    pub lines: Vec<u32>,
    /// The file that it is in, within an archive.
    pub file: Option<String>,
    /// The titles and comments above it.
    pub notes: Vec<String>,
    pub range: Option<DateRange>,
    /// What gander said of it, if gander wrote it.
    pub about: About,
    /// They are not among the rows.
    pub ragged: Vec<Ragged>,
    /// The cells of its totals row.
    pub totals: Option<Vec<String>>,
    /// Whether its subtotals are larger than the rows that they stand for.
    pub lacks_rows: bool,
    /// How many rows matched, if a footer says.
    pub matched: Option<usize>,
    /// Columns that the file itself types as text.
    pub typed_as_text: Vec<usize>,
    /// Whether commas separate the cells, which makes `1.234` a decimal unless more speaks against it.
    pub comma_separated: bool,
}

impl Grid {
    pub fn new(header: &[&str]) -> Self {
        Self {
            header: header.iter().map(|name| name.trim().to_owned()).collect(),
            columns: vec![Default::default(); header.len()],
            ..Self::default()
        }
    }

    /// Gives a table that has no rows yet other columns.
    pub fn set_header(&mut self, header: Vec<String>) {
        self.columns = vec![Default::default(); header.len()];
        self.header = header;
    }

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        let Column { labels, codes } = &self.columns[column];
        labels.get(codes[row])
    }

    pub fn row(&self, row: usize) -> Vec<String> {
        (0..self.header.len()).map(|column| self.cell(row, column).to_owned()).collect()
    }

    pub fn check_size(rows: usize, columns: usize) -> Result<()> {
        if rows.saturating_mul(columns) <= MOST_CELLS {
            return Ok(());
        }
        Err(Error::input(format!("it has more than {} cells", text::grouped(MOST_CELLS))).advise("Split it."))
    }

    /// Adds a row. A short one is padded.
    pub fn push(&mut self, line: u32, cells: &[&str]) -> Result<()> {
        Self::check_size(self.rows(), self.columns.len())?;
        for (n, Column { labels, codes }) in self.columns.iter_mut().enumerate() {
            codes.push(labels.intern(cells.get(n).unwrap_or(&"")));
        }
        self.lines.push(line);
        Ok(())
    }

    /// Takes out some rows, which are in order, and the labels that only they had.
    pub fn remove_rows(&mut self, rows: &[usize]) {
        if rows.is_empty() {
            return;
        }
        let kept = || (0..self.lines.len()).filter(|row| rows.binary_search(row).is_err());
        for Column { labels, codes } in &mut self.columns {
            let (mut used, mut renumbered) = (Labels::default(), vec![None; labels.len()]);
            *codes = kept()
                .map(|row| *renumbered[codes[row] as usize].get_or_insert_with(|| used.intern(labels.get(codes[row]))))
                .collect();
            *labels = used;
        }
        self.lines = kept().map(|row| self.lines[row]).collect();
    }

    /// The line on which `label` first stands in `column`.
    pub fn line_of(&self, column: usize, label: &str) -> u32 {
        (0..self.rows()).find(|&row| self.cell(row, column) == label).map_or(0, |row| self.lines[row])
    }

    /// Replaces each label of a column. Labels that become equal are merged.
    pub fn relabel<S: AsRef<str>>(&mut self, column: usize, change: impl FnMut(&str) -> S) {
        let mut cells = self.take_text(column);
        cells.relabel(change);
        self.columns[column] = Column { labels: Arc::unwrap_or_clone(cells.labels), codes: cells.codes };
    }

    /// Takes a column's cells out, as text.
    pub fn take_text(&mut self, column: usize) -> Dimension {
        let Column { labels, codes } = std::mem::take(&mut self.columns[column]);
        Dimension { labels: labels.into(), codes, ..Dimension::text(&self.header[column]) }
    }
}
