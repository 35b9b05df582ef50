//! Writing tables. In every format, text stays text and numbers keep all their digits.

mod aligned;
mod delimited;
pub mod sparkline;
mod structured;
mod xlsx;

use std::{io::Write, path::Path};

use crate::{
    analysis::Trends,
    error::{Error, Result},
    model::{Cell, Table, plain},
    system::disk::{self, Access},
};

/// An output format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Tsv,
    Json,
    Jsonl,
    Xml,
    Yaml,
    Markdown,
    Xlsx,
}

impl Format {
    /// The format that a file's name calls for. A name with no extension gets CSV.
    pub fn of(path: &Path) -> Result<Self> {
        Ok(match path.extension().map(|end| end.to_string_lossy().to_lowercase()).as_deref() {
            None | Some("csv") => Self::Csv,
            Some("txt") => Self::Table,
            Some("tsv" | "tab") => Self::Tsv,
            Some("json") => Self::Json,
            Some("jsonl" | "ndjson") => Self::Jsonl,
            Some("xml") => Self::Xml,
            Some("yaml" | "yml") => Self::Yaml,
            Some("md" | "markdown") => Self::Markdown,
            Some("xlsx") => Self::Xlsx,
            Some(other) => {
                return Err(Error::input(format!("gander has no format for .{other}")).advise(
                    "End the name in .csv, .tsv, .json, .jsonl, .xml, .yaml, .md, .txt or .xlsx, or give --format.",
                ));
            }
        })
    }
}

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

pub fn write(sheet: &Sheet, format: Format, options: Options, out: &mut (dyn Write + Send)) -> Result<()> {
    match format {
        Format::Table => aligned::write(sheet, options, out),
        Format::Csv => delimited::write(sheet.table, b',', options, out),
        Format::Tsv => delimited::write(sheet.table, b'\t', options, out),
        Format::Json => structured::json(sheet.table, out),
        Format::Jsonl => structured::json_lines(sheet.table, out),
        Format::Xml => structured::xml(sheet.table, out),
        Format::Yaml => structured::yaml(sheet.table, out),
        Format::Markdown => structured::markdown(sheet.table, out),
        Format::Xlsx => xlsx::write(sheet, out),
    }
}

/// Writes the file whole, or leaves any earlier one as it was.
pub fn save(sheet: &Sheet, path: &Path, format: Format, options: Options) -> Result<()> {
    disk::replace(path, Access::Usual, |out| write(sheet, format, options, out))
}

/// A table's cells as one format spells them. Each distinct label is escaped once, however many rows it is in.
struct Spelled<'a> {
    table: &'a Table,
    labels: Vec<Vec<String>>,
    missing: &'static str,
    number: String,
}

impl<'a> Spelled<'a> {
    fn new(table: &'a Table, missing: &'static str, escape: impl Fn(&str) -> String) -> Self {
        let labels = table.dimensions.iter().map(|column| column.labels.iter().map(&escape).collect()).collect();
        Self { table, labels, missing, number: String::new() }
    }

    fn get(&mut self, row: usize, column: usize) -> &str {
        if let Some(labels) = self.labels.get(column) {
            return &labels[self.table.dimensions[column].codes[row] as usize];
        }
        self.number.clear();
        if let Cell::Number(value) = self.table.cell(row, column) {
            plain(value, &mut self.number);
        }
        if self.number.is_empty() { self.missing } else { &self.number }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        model::{Metric, Rollup, Unit},
        testing::written,
    };

    #[test]
    fn awkward_text_stays_text_in_every_format() {
        let titles = ["=1+1", " pad ", "a,\"b\"\nc", "<b>&|*x*", "no: \x1b\u{85}\t", "007", ""];
        let mut table = Table::of_text(&["ga:title"], titles.map(|title| [title]));
        let values = vec![-1.0, 0.5, f64::NAN, 1e21, 3.0, 4.0, 5.0];
        table.metrics.push(Metric::new("no", Unit::Count, Rollup::Sum).with_values(values));
        let all = <Format as clap::ValueEnum>::value_variants().iter().filter(|&&format| format != Format::Xlsx);
        let all: Vec<_> = all.map(|&format| format!("{format:?}\n{}", written(&table, format))).collect();
        insta::assert_snapshot!(all.join("\n").replace('\x1b', "<ESC>").replace('\u{85}', "<NEL>"));
    }
}
