//! Rows that are added up a column at a time. A short loop for each column runs far sooner than a long one for each row.

use std::borrow::Cow;

use crate::tabular::grid::Grid;

/// Rows of data, all of one width.
pub trait Batch {
    fn rows(&self) -> usize;

    fn cell(&self, row: usize, column: usize) -> &str;

    /// The cells of one column, from top to bottom. As bytes, since most need only be compared.
    fn column(&self, column: usize) -> impl Iterator<Item = &[u8]> {
        (0..self.rows()).map(move |row| self.cell(row, column).as_bytes())
    }

    /// The line of the file on which a row starts.
    fn line(&self, row: usize) -> u64;
}

/// Rows that had to be picked out one by one.
pub struct Picked<'a> {
    width: usize,
    /// Row by row.
    cells: Vec<Cow<'a, str>>,
    lines: Vec<u64>,
}

impl<'a> Picked<'a> {
    pub fn new(width: usize) -> Self {
        Self { width, cells: Vec::new(), lines: Vec::new() }
    }

    /// Takes the cells out of `row`.
    pub fn push(&mut self, row: &mut Vec<Cow<'a, str>>, line: u64) {
        self.cells.append(row);
        self.lines.push(line);
    }
}

impl Batch for Picked<'_> {
    fn rows(&self) -> usize {
        self.lines.len()
    }

    fn cell(&self, row: usize, column: usize) -> &str {
        &self.cells[row * self.width + column]
    }

    fn line(&self, row: usize) -> u64 {
        self.lines[row]
    }
}

impl Batch for Grid {
    fn rows(&self) -> usize {
        self.lines.len()
    }

    fn cell(&self, row: usize, column: usize) -> &str {
        Grid::cell(self, row, column)
    }

    fn line(&self, row: usize) -> u64 {
        self.lines[row].into()
    }
}
