//! Telling a table's totals, subtotals and footers from its data. A caption alone is never enough: a shop may be
//! called Total, so the row's place and its numbers have to agree.

use std::{cell::OnceCell, ops::Range};

use super::{
    dates::{self, Dated},
    grid::{Column, Grid},
    numbers::{self, Affix, DecimalMark, Numeral},
    words::{self, Caption, Class},
};
use crate::model::Grain;

/// A column with more different values than this is not searched for subtotals.
pub const MOST_SEARCHED_LABELS: usize = 2000;

fn is_date(cell: &str) -> bool {
    Dated::read(cell).is_some() || [Grain::Day, Grain::Hour].iter().any(|&grain| dates::compact(grain, cell).is_some())
}

struct Shape<'a> {
    grid: &'a Grid,
    /// The columns that label rows.
    labels: Vec<usize>,
    date_column: Option<usize>,
    /// Whether it is from Universal Analytics' web interface, whose last row is a total if it has no labels.
    is_export: bool,
    /// Some columns of counts or amounts, with the value of each label under each decimal mark.
    sums: OnceCell<Vec<(usize, Vec<f64>)>>,
}

impl<'a> Shape<'a> {
    /// Judges the columns by their headings and by one row of data.
    fn of(grid: &'a Grid) -> Self {
        let is_data = |&row: &usize| !grid.cell(row, 0).is_empty() && words::caption(grid.cell(row, 0)).is_none();
        let sample = (0..=(grid.rows() / 2).min(50)).rfind(is_data).unwrap_or(1);
        let is_label = |&column: &usize| {
            let (cell, class) = (grid.cell(sample, column), words::classify(&grid.header[column]));
            let is_text = !numbers::is_blank(cell) && Numeral::read(cell).is_none_or(|numeral| numeral.is_code());
            is_text || matches!(class, Class::Label | Class::Time(_))
        };
        let labels: Vec<usize> = (0..grid.header.len()).filter(is_label).collect();
        let date_column = labels.iter().copied().find(|&column| is_date(grid.cell(sample, column)));
        // GA4's reports, which have no totals, say `Start date: 2…` instead.
        let is_export =
            grid.range.is_some() && grid.notes.iter().all(|note| note.starts_with('#') && !note.contains(": 2"));
        Self { grid, labels, date_column, is_export, sums: OnceCell::new() }
    }

    fn sums(&self) -> &[(usize, Vec<f64>)] {
        let grid = self.grid;
        self.sums.get_or_init(|| {
            let adds = |n: &usize| {
                !self.labels.contains(n) && !matches!(words::classify(&grid.header[*n]), Class::Rate | Class::Setting)
            };
            let values = |column: usize, mark| {
                let value =
                    |cell| Numeral::read(cell).filter(|n| n.affix != Affix::Percent).and_then(|n| n.value(mark));
                (column, grid.columns[column].labels.iter().map(|cell| value(cell).unwrap_or(0.0)).collect())
            };
            (0..grid.header.len())
                .filter(adds)
                .take(4)
                .flat_map(|n| [values(n, DecimalMark::Point), values(n, DecimalMark::Comma)])
                .collect()
        })
    }

    /// Whether some column has in `row` the sum of `others`, or unless `exactly` more than that.
    fn adds_up(&self, row: usize, others: Range<usize>, skipped: &[usize], exactly: bool) -> bool {
        let grid = self.grid;
        self.sums().iter().any(|(column, values)| {
            let value = |row: usize| values[grid.columns[*column].codes[row] as usize];
            let sum: f64 = others.clone().filter(|row| skipped.binary_search(row).is_err()).map(value).sum();
            sum > 0.0 && value(row) >= sum * 0.999 && (!exactly || value(row) <= sum * 1.001)
        })
    }

    /// The row's labels that say anything. The period that Meta repeats on every row says nothing.
    fn said(&self, row: usize) -> Vec<&str> {
        let own = self.labels.iter().filter(|&&column| !self.grid.header[column].starts_with("Reporting "));
        own.map(|&column| self.grid.cell(row, column).trim()).filter(|cell| !cell.chars().all(|c| c == '-')).collect()
    }

    fn is_undated(&self, row: usize) -> bool {
        self.date_column
            .map(|column| self.grid.cell(row, column))
            .is_some_and(|cell| !is_date(cell) && !cell.starts_with('('))
    }

    /// Whether the first or last row is the total of `others`.
    fn is_total(&self, row: usize, others: Range<usize>, subtotals: &[usize]) -> bool {
        let (said, is_last) = (self.said(row), row >= others.end);
        let is_sure = self.is_undated(row) || (is_last && (self.is_export || self.grid.matched.is_some()));
        let adds_up = |exactly| self.adds_up(row, others.clone(), subtotals, exactly);
        match said.first().map(|cell| words::caption(cell)) {
            _ if self.labels.is_empty() => false,
            None => {
                is_sure || ((others.len() > 1 || self.labels.len() > 1) && adds_up(!is_last || self.labels.len() == 1))
            }
            Some(Some(Caption::Total)) => is_sure || adds_up(false),
            Some(Some(Caption::Titled)) => {
                let follows_one = row > 0 && words::caption(self.grid.cell(row - 1, 0)) == Some(Caption::Titled);
                is_sure || follows_one || said.len() < self.labels.len() || adds_up(false)
            }
            Some(_) => false,
        }
    }

    fn is_footer(&self, row: usize) -> bool {
        let (grid, is_summary) = (self.grid, |row| self.said(row).first().and_then(|cell| words::caption(cell)));
        let has_measures =
            (0..grid.header.len()).any(|n| !self.labels.contains(&n) && Numeral::read(grid.cell(row, n)).is_some());
        match is_summary(row) {
            Some(Caption::Summary) => self.is_undated(row) || is_summary(row - 1).is_some(),
            _ => {
                !has_measures
                    && self.labels.len() < grid.header.len()
                    && (self.is_undated(row) || grid.cell(row, 0).starts_with('©'))
            }
        }
    }

    /// The rows within `rows` that have a total's caption, and are the sum of those since the one before.
    fn subtotals(&self, rows: Range<usize>) -> Vec<usize> {
        let searched = self
            .labels
            .iter()
            .map(|&column| &self.grid.columns[column])
            .filter(|column| column.labels.len() <= MOST_SEARCHED_LABELS);
        let captions =
            searched.map(|Column { labels, codes }| (labels.iter().map(words::caption).collect::<Vec<_>>(), codes));
        let captions: Vec<_> = captions.filter(|(captions, _)| captions.iter().any(Option::is_some)).collect();
        let (mut found, mut from) = (Vec::new(), rows.start);
        for row in rows.filter(|_| !captions.is_empty()) {
            let Some(caption) = captions.iter().find_map(|(captions, codes)| captions[codes[row] as usize]) else {
                continue;
            };
            // Excel's `Tents Total` names the rows above it.
            let names_above = || {
                self.labels.iter().any(|&n| {
                    row > 0
                        && self
                            .grid
                            .cell(row, n)
                            .strip_prefix(self.grid.cell(row - 1, n))
                            .is_some_and(|rest| rest.starts_with(' '))
                })
            };
            if (caption == Caption::Total || (caption == Caption::Mention && names_above()))
                && self.adds_up(row, from..row, &[], true)
            {
                found.push(row);
            }
            from = row + 1;
        }
        found
    }
}

/// The rows that total a breakdown, as `Total` does among the devices of each step of a funnel.
#[derive(Default)]
struct Breakdown {
    totals: Vec<usize>,
    /// Whether some total is more than its parts.
    lacks_rows: bool,
}

impl Shape<'_> {
    /// Looks in every column of labels.
    fn breakdown(&self, rows: Range<usize>) -> Breakdown {
        let mut found = Breakdown::default();
        for &column in self.labels.iter().rev().filter(|_| self.labels.len() > 1) {
            let Some(own) = self.broken_down_by(column, rows.clone(), &found.totals) else { continue };
            found.totals.extend(own.totals);
            found.totals.sort_unstable();
            found.lacks_rows |= own.lacks_rows;
        }
        found
    }

    /// Holds if each run of rows that agree in the other labels has one total, which is no less than the sum of
    /// its parts. Users do not add up, so their total need only be no less than any part.
    fn broken_down_by(&self, column: usize, rows: Range<usize>, skipped: &[usize]) -> Option<Breakdown> {
        let grid = self.grid;
        let Column { labels, codes } = &grid.columns[column];
        let searched = labels.iter().take(MOST_SEARCHED_LABELS);
        let total = searched.map(words::caption).position(|caption| caption == Some(Caption::Total))? as u32;
        let others: Vec<_> = self.labels.iter().filter(|&&n| n != column).map(|&n| &grid.columns[n].codes).collect();
        let mut rows: Vec<usize> = rows.filter(|row| skipped.binary_search(row).is_err()).collect();
        rows.sort_by_cached_key(|&row| (Vec::from_iter(others.iter().map(|codes| codes[row])), codes[row] != total));
        let (measure, values) = self.sums().first()?;
        let value = |row: usize| values[grid.columns[*measure].codes[row] as usize];
        let may_overlap = words::classify(&grid.header[*measure]) == Class::Distinct;
        let (mut found, mut runs_with_parts) = (Breakdown::default(), 0);
        for run in rows.chunk_by(|&a, &b| others.iter().all(|codes| codes[a] == codes[b])) {
            let (&whole, parts) = run.split_first()?;
            let is_part = |&row: &usize| codes[row] != total && value(row) <= value(whole);
            if codes[whole] != total || !parts.iter().all(is_part) {
                return None;
            }
            let sum: f64 = parts.iter().map(|&row| value(row)).sum();
            if !may_overlap && sum * 0.999 > value(whole) {
                return None;
            }
            runs_with_parts += usize::from(!parts.is_empty());
            found.lacks_rows |= sum < value(whole) * 0.999;
            found.totals.push(whole);
        }
        (runs_with_parts > 1).then_some(found)
    }
}

/// Takes totals, subtotals and footers out of the rows. The first row that totals them all is kept as the totals.
pub fn set_apart(grid: &mut Grid) {
    if grid.rows() < 2 {
        return;
    }
    let (shape, mut end, mut totals) = (Shape::of(grid), grid.rows(), None);
    let start = usize::from(shape.said(0).first().is_some_and(|cell| words::caption(cell) == Some(Caption::Total)));
    // A total of everything, first or last, is in no breakdown.
    let mut breakdowns = [0..end, 0..end - 1, 1..end].into_iter().map(|rows| shape.breakdown(rows));
    let breakdown = breakdowns.find(|found| !found.totals.is_empty()).unwrap_or_default();
    let subtotals = if breakdown.totals.is_empty() { shape.subtotals(start..end) } else { breakdown.totals };
    while end > 1 {
        let last = end - 1;
        // The last of several subtotals is no total, whatever its caption.
        let is_subtotal = subtotals.len() > 1 && subtotals.last() == Some(&last);
        if !is_subtotal && shape.is_total(last, start.min(last - 1)..last, &subtotals) {
            totals = Some(last);
        } else if !shape.is_footer(last) {
            break;
        }
        end = last;
    }
    let leads = end > 1 && subtotals.first() != Some(&0) && shape.is_total(0, 1..end, &subtotals);
    let totals = totals.or(leads.then_some(0)).map(|row| grid.row(row));
    let removed: Vec<usize> = leads
        .then_some(0)
        .into_iter()
        .chain(subtotals.into_iter().filter(|&row| row < end))
        .chain(end..grid.rows())
        .collect();
    grid.lacks_rows = breakdown.lacks_rows;
    grid.totals = grid.totals.take().or(totals);
    grid.remove_rows(&removed);
}
