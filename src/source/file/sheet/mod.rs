//! One table of a file, queried like any other source.

mod catalog;
pub mod completion;
mod run;

use std::ops::Range;

use crate::{
    model::{DateRange, Grain, Notice, Rollup, Table, Total},
    remote::Page,
    system::text::{self, same_name},
    tabular::{Condensed, Instants, Typed, words},
};

/// The category of the fields that are really in the file.
const COLUMN: &str = "Column";
/// The metric that counts a list's records, and its category.
const ROWS: &str = "Rows";

pub fn several_ranges() -> Notice {
    Notice::Incomplete("The reply mixes several date ranges".into())
}

/// A typed table and the days that it covers.
#[derive(Clone, Debug)]
pub struct Sheet {
    pub table: Table,
    /// The range that the file states, else its first to its last period.
    pub span: Option<DateRange>,
    /// The columns that are taken to add up only because they hold whole numbers.
    guessed: Vec<String>,
    instants: Option<Instants>,
    /// The file that it is in, within an archive.
    file: Option<String>,
    merged: Option<Merged>,
}

/// What is left of the whole table, where rows were merged as the file was read.
#[derive(Clone, Debug)]
struct Merged {
    /// For each row, how many it stands for.
    weights: Vec<f64>,
    /// The file's first and last rows, with every column.
    ends: Box<Sheet>,
}

impl Sheet {
    fn new(mut table: Table, stated: Option<DateRange>) -> Self {
        let periods: Vec<DateRange> = table.axis().map_or_else(Vec::new, |(axis, grain)| {
            table.dimensions[axis].periods().into_iter().flatten().map(|at| DateRange::period(grain, at)).collect()
        });
        // A title whose range the rows fall outside of was about something else.
        let stated = stated.filter(|range| periods.iter().all(|period| period.intersect(*range).is_some()));
        let several = table.rows() > 1;
        for metric in
            table.metrics.iter_mut().filter(|metric| metric.rollup == Rollup::Distinct && !metric.total.is_nan())
        {
            metric.total_is_sum = several && metric.total == Total::of(metric.values.iter().copied());
        }
        table.note_other_row();
        Self {
            table,
            span: stated.or(periods.into_iter().reduce(DateRange::hull)),
            guessed: Vec::new(),
            instants: None,
            file: None,
            merged: None,
        }
    }

    pub(super) fn of_typed(typed: Typed) -> Self {
        Self {
            guessed: typed.guessed,
            instants: typed.instants,
            file: typed.file,
            ..Self::new(typed.table, typed.range)
        }
    }

    pub(super) fn of_condensed(Condensed { typed, weights, ends, periods }: Condensed) -> Self {
        let (mut sheet, ends) = (Self::of_typed(typed), Self::of_typed(ends));
        let axis = ends.table.axis().map(|(axis, _)| &ends.table.dimensions[axis].name);
        if let Some(periods) =
            periods.into_iter().find(|periods| periods.table.names().any(|name| Some(name) == axis.map(String::as_str)))
        {
            sheet.span = Self::of_typed(periods).span;
        }
        Self { merged: Some(Merged { weights, ends: ends.into() }), ..sheet }
    }

    /// The finest of its periods.
    pub fn grain(&self) -> Option<Grain> {
        self.with_every_column().table.axis().map(|(_, grain)| grain)
    }

    fn with_every_column(&self) -> &Self {
        self.merged.as_ref().map_or(self, |merged| &merged.ends)
    }

    /// Whether the file has this column, and gander did not add it.
    fn has_own(&self, name: &str) -> bool {
        self.instants.as_ref().is_none_or(|instants| instants.hours.as_deref() != Some(name))
    }

    /// Whether this column tells single events, orders or people apart.
    fn identifies_records(&self, name: &str) -> bool {
        words::identifies_records(name) || self.instants.as_ref().is_some_and(|instants| instants.name == name)
    }

    /// Whether it lists records and measures nothing, so that all there is to do is to count them.
    fn counts_rows(&self) -> bool {
        let sheet = self.with_every_column();
        sheet.table.metrics.is_empty()
            && sheet.table.names().any(|name| sheet.identifies_records(name))
            && !sheet.table.names().any(|name| same_name(name, ROWS))
    }

    /// A saved reply, which may be one page of a longer report.
    pub(super) fn of_page(Page { mut table, promised }: Page, stated: Option<DateRange>) -> Self {
        table.notices.retain(|notice| !matches!(notice, Notice::Quota(_)));
        if table.rows() < promised {
            table.note(Notice::CutShort { shown: table.rows(), total: promised });
        }
        if table.names().any(|name| name == "dateRange") {
            table.note(several_ranges());
        }
        Self::new(table, stated)
    }

    pub fn title(&self) -> String {
        if let Some(file) = &self.file {
            return file.clone();
        }
        let listed = |columns: Range<usize>| {
            let own = columns.filter(|&n| self.has_own(self.table.name(n)));
            text::some_of(&Vec::from_iter(own.map(|n| self.table.label(n).to_owned())), 2)
        };
        let first_metric = self.table.dimensions.len();
        let dimensions = listed(0..first_metric);
        let metrics = listed(first_metric..self.table.columns());
        if dimensions.is_empty() || metrics.is_empty() {
            dimensions + &metrics
        } else {
            format!("{metrics} by {dimensions}")
        }
    }
}
