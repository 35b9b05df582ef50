//! What a format is given to write.

use crate::{analysis::Trends, model::Table};

/// Choices that only some formats heed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Leaves text that looks like a formula unguarded, in CSV and TSV.
    pub raw: bool,
    /// Starts CSV and TSV with a byte-order mark, which Excel needs to see UTF-8.
    pub bom: bool,
    /// The terminal's width, for the aligned table.
    pub width: Option<usize>,
    pub ascii: bool,
}

/// A table, with what some formats show beside it.
pub struct Sheet<'a> {
    pub table: &'a Table,
    pub trends: Option<&'a Trends>,
    /// Labelled lines on what was asked, for a workbook's second sheet.
    pub about: Vec<(&'static str, String)>,
}

impl<'a> Sheet<'a> {
    pub fn plain(table: &'a Table) -> Self {
        Self { table, trends: None, about: Vec::new() }
    }
}
