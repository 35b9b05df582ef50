//! Answering a request from a table's rows.

use super::{ROWS, Sheet, several_ranges};
use crate::{
    analysis::{matching_rows, regroup},
    error::{Error, Result},
    model::{DateRange, Field, MISSING, Metric, Notice, Request, Rollup, Table, Total, Unit},
    system::text,
};

/// The rows that a request's filter and range leave.
struct Selection {
    rows: Vec<u32>,
    /// How many of the file's rows they stand for.
    rows_in_file: usize,
    /// Whether none was left out.
    is_whole: bool,
    notices: Vec<Notice>,
}

impl Sheet {
    pub fn run(&self, request: &Request) -> Result<Table> {
        let selection = self.select(request)?;
        let mut table = self.table_of(&selection, request)?;
        let has_axis = request.dimensions.iter().any(|field| field.grain().is_some());
        if let Some(field) = request.dimensions.iter().find(|field| has_axis && self.identifies_records(&field.id)) {
            table.note(Notice::Records(field.id.clone()));
        }
        if let Some(order) = self.order_of_every_column(request) {
            // Rows stay as they are, even where two have the same labels.
            table.dimensions = order.into_iter().map(|n| std::mem::take(&mut table.dimensions[n])).collect();
            return Ok(table);
        }
        let mut merged = regroup(&table, &request.dimensions, request.range.start)?;
        if merged.rows() < selection.rows_in_file {
            label_merged(&mut merged, selection.is_whole && !self.is_partial());
            merged.note_all(self.guess_in(request));
        }
        Ok(merged)
    }

    fn select(&self, request: &Request) -> Result<Selection> {
        let mut keep = matching_rows(&self.table, &request.filter, request.range.start)?;
        let notices = self.keep_within(request.range, &mut keep)?;
        let rows: Vec<u32> = (0..self.table.rows() as u32).filter(|&row| keep[row as usize]).collect();
        let rows_in_file: usize = match &self.merged {
            Some(merged) => rows.iter().map(|&row| merged.weights[row as usize] as usize).sum(),
            None => rows.len(),
        };
        let is_whole = rows.len() == self.table.rows();
        Ok(Selection { rows, rows_in_file, is_whole, notices })
    }

    /// Unmarks the rows that lie outside `range`, and says where the file does not fit it.
    fn keep_within(&self, range: DateRange, keep: &mut [bool]) -> Result<Vec<Notice>> {
        let Some(span) = self.span.filter(|span| *span != range) else { return Ok(Vec::new()) };
        let (axis, grain) = self.table.axis().ok_or_else(|| {
            Error::input(format!("this table covers {span} as a whole, and has no column of dates"))
                .advise("Leave out the range and the comparison.")
        })?;
        let axis = &self.table.dimensions[axis];
        let periods: Vec<Option<DateRange>> =
            axis.periods().into_iter().map(|at| Some(DateRange::period(grain, at?))).collect();
        for (keep, &code) in keep.iter_mut().zip(&axis.codes) {
            *keep &= periods[code as usize].is_some_and(|period| period.intersect(range).is_some());
        }
        let is_cut =
            |period: &DateRange| period.intersect(range).is_some_and(|part| Some(part) != period.intersect(span));
        let mut notices = Vec::new();
        if periods.iter().flatten().any(is_cut) {
            notices.push(Notice::remark("The range cuts through the file's periods, which are counted whole"));
        }
        if span.hull(range) != span {
            notices.push(Notice::Holds(Some(span)));
        }
        Ok(notices)
    }

    /// The selected rows, with every dimension and the metrics that are asked for.
    fn table_of(&self, selection: &Selection, request: &Request) -> Result<Table> {
        let whole = &self.table;
        let dimensions = whole.dimensions.iter().map(|column| column.take(&selection.rows)).collect();
        let mut table = Table::new(dimensions, Vec::new(), selection.rows.len());
        let count = self.counts_rows().then(|| Metric::new(ROWS, Unit::Count, Rollup::Sum).with_values(self.weights()));
        for field in &request.metrics {
            let given = whole.metrics.iter().chain(&count).find(|metric| metric.name == field.id);
            let given = given.ok_or_else(|| Error::input(format!("there is no column `{}`", field.id)))?;
            table.metrics.push(self.metric_of(selection, given));
        }
        table.currency.clone_from(&whole.currency);
        table.note_all(whole.notices.iter().chain(&selection.notices).cloned());
        Ok(table)
    }

    /// The file's own total holds only for all its rows.
    fn metric_of(&self, selection: &Selection, given: &Metric) -> Metric {
        let mut metric = given.with_values(selection.rows.iter().map(|&row| given.values[row as usize]).collect());
        if !selection.is_whole || metric.total.is_nan() {
            let adds_up = metric.rollup != Rollup::Rate || selection.rows_in_file == 1;
            let has_ranges = self.table.notices.contains(&several_ranges());
            metric.total = if adds_up && !has_ranges { Total::of(metric.values.iter().copied()) } else { MISSING };
            metric.total_is_sum =
                self.is_partial() || (metric.rollup == Rollup::Distinct && selection.rows_in_file > 1);
        }
        metric
    }

    /// Where each dimension of `request` stands, if it asks for all that the file has.
    fn order_of_every_column(&self, request: &Request) -> Option<Vec<usize>> {
        let columns = &self.table.dimensions;
        let own = columns.iter().filter(|column| self.has_own(&column.name)).count();
        let position = |field: &Field| columns[..own].iter().position(|column| column.name == field.id);
        let asked: Option<Vec<usize>> = request.dimensions.iter().map(|field| position(field)).collect();
        asked.filter(|asked| asked.len() == own && self.merged.is_none())
    }

    /// Whether the file lacks rows of its report.
    fn is_partial(&self) -> bool {
        self.table.notices.iter().any(|notice| matches!(notice, Notice::CutShort { .. } | Notice::Incomplete(_)))
    }

    /// How many of the file's rows each of its own stands for.
    fn weights(&self) -> Vec<f64> {
        self.merged.as_ref().map_or_else(|| vec![1.0; self.table.rows()], |merged| merged.weights.clone())
    }

    fn guess_in(&self, request: &Request) -> Option<Notice> {
        let guessed = request.metrics.iter().filter(|field| self.guessed.contains(&field.id));
        let names: Vec<String> = guessed.map(|field| format!("`{}`", field.id)).collect();
        (!names.is_empty()).then(|| {
            let names = text::some_of(&names, 3);
            Notice::remark(format!(
                "Rows of {names} are added up. If they count users or sessions, the sum is too high"
            ))
        })
    }
}

/// Says what adding rows together did to users, sessions and rates.
fn label_merged(table: &mut Table, is_whole: bool) {
    let is_total = table.dimensions.is_empty() && is_whole;
    let mut notices = Vec::new();
    for metric in &mut table.metrics {
        match metric.rollup {
            _ if is_total && !metric.total.is_nan() && !metric.total_is_sum => metric.values = vec![metric.total],
            Rollup::Sum => {}
            Rollup::Distinct => notices.push(metric.label_as_sum()),
            Rollup::Rate => {
                notices.push(Notice::Remark(format!("`{}` is a rate, so it is left out where rows merge", metric.name)))
            }
        }
    }
    table.note_all(notices);
}
