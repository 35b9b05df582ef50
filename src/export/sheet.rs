//! What a format is given to write.

use crate::{
    analysis::{Trends, plot::Figure},
    error::Error,
    model::{DateRange, Facet, Notice, Table},
    system::text,
};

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
    pub figure: Option<Figure<'a>>,
    /// Whom and when it is about, in a line for people.
    pub subtitle: String,
    /// Labelled lines on what was asked.
    pub about: Vec<(&'static str, String)>,
    /// The headings of the columns that a page leaves out, while its chart and its sparklines may still use them.
    pub hidden: Vec<String>,
    /// The labels of its metrics, from before a pivot made other columns of them.
    pub measures: Vec<&'a str>,
}

impl<'a> Sheet<'a> {
    pub fn plain(table: &'a Table) -> Self {
        let values = table.metrics.iter().filter(|metric| metric.facet == Facet::Value);
        let measures = values.map(|metric| metric.label.as_str()).collect();
        let (subtitle, about, hidden) = Default::default();
        Self { table, trends: None, figure: None, subtitle, about, hidden, measures }
    }

    /// `Sessions, Users by Date, Source`.
    pub(super) fn title(&self) -> String {
        let table = self.table;
        let named = table.dimensions.iter().filter(|column| !table.is_redundant(column));
        let by: Vec<String> = named.map(|column| column.label.clone()).collect();
        let measures: Vec<String> = self.measures.iter().map(|&label| label.to_owned()).collect();
        let parts = [measures, by].into_iter().filter(|labels| !labels.is_empty());
        parts.map(|labels| text::some_of(&labels, 3)).collect::<Vec<_>>().join(" by ")
    }

    /// Those that someone who is sent the result should read.
    pub(super) fn notices(&self) -> impl Iterator<Item = &'a Notice> {
        self.table.notices.iter().filter(|notice| !notice.is_routine() && !matches!(notice, Notice::Quota(_)))
    }
}

/// One report of a dashboard.
pub struct Section<'a> {
    pub title: &'a str,
    pub range: Option<DateRange>,
    pub outcome: Result<Sheet<'a>, &'a Error>,
}
