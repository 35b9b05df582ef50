//! Cells as text, for the formats that write row after row.

use crate::model::{Cell, Table, plain};

/// A table's cells as one format spells them. Each distinct label is escaped once, however many rows it is in.
pub struct Spelled<'a> {
    pub table: &'a Table,
    labels: Vec<Vec<String>>,
    missing: &'static str,
}

impl<'a> Spelled<'a> {
    pub fn new(table: &'a Table, missing: &'static str, escape: impl Fn(&str) -> String) -> Self {
        let labels = table.dimensions.iter().map(|column| column.labels.iter().map(&escape).collect()).collect();
        Self { table, labels, missing }
    }

    /// Adds a cell to `out`.
    #[inline]
    pub fn push(&self, row: usize, column: usize, out: &mut String) {
        if let Some(labels) = self.labels.get(column) {
            out.push_str(&labels[self.table.dimensions[column].codes[row] as usize]);
            return;
        }
        match self.table.cell(row, column) {
            Cell::Number(value) if value.is_finite() => plain(value, out),
            _ => out.push_str(self.missing),
        }
    }
}
