//! Telling a table's totals and footers from its data.

use super::{
    dates::{self, Dated},
    grid::Grid,
    numbers::{self, Affix, DecimalMark, Numeral},
    words::{self, Class},
};
use crate::model::Grain;

fn is_date(cell: &str) -> bool {
    Dated::read(cell).is_some() || [Grain::Day, Grain::Hour].iter().any(|&grain| dates::compact(grain, cell).is_some())
}

/// The columns that label rows, judging by their headings and by one row of data.
fn label_columns(grid: &Grid, sample: usize) -> Vec<usize> {
    let labels = |&column: &usize| {
        let (cell, class) = (grid.cell(sample, column), words::classify(&grid.header[column]));
        let is_text = !numbers::is_blank(cell) && Numeral::read(cell).is_none_or(|numeral| numeral.is_code());
        is_text || matches!(class, Class::Label | Class::Time(_))
    };
    (0..grid.header.len()).filter(labels).collect()
}

/// Whether some column of counts or amounts has in `row` at least the sum of `others`, or with `exactly` just that.
fn adds_up(grid: &Grid, row: usize, others: std::ops::Range<usize>, labels: &[usize], exactly: bool) -> bool {
    let candidates = (0..grid.header.len())
        .filter(|n| !labels.contains(n) && !matches!(words::classify(&grid.header[*n]), Class::Rate | Class::Setting));
    let mut pairs = candidates.take(4).flat_map(|column| [(column, DecimalMark::Point), (column, DecimalMark::Comma)]);
    pairs.any(|(column, mark)| {
        let value =
            |cell| Numeral::read(cell).filter(|n| n.affix != Affix::Percent).and_then(|n| n.value(mark)).unwrap_or(0.0);
        let (labels, codes) = &grid.columns[column];
        let values: Vec<f64> = labels.iter().map(value).collect();
        let (sum, own) =
            (codes[others.clone()].iter().map(|&code| values[code as usize]).sum::<f64>(), values[codes[row] as usize]);
        sum > 0.0 && own >= sum * 0.999 && (!exactly || own <= sum * 1.001)
    })
}

/// Takes totals rows and footers out of the rows. The first totals row is kept as the totals.
pub fn set_apart(grid: &mut Grid) {
    if grid.rows() < 2 {
        return;
    }
    let sample = (grid.rows() - 1) / 2;
    let sample = (0..=sample)
        .rfind(|&row| !grid.cell(row, 0).is_empty() && words::names_total(grid.cell(row, 0)).is_none())
        .unwrap_or(1);
    let labels = label_columns(grid, sample);
    let date_column = labels.iter().copied().find(|&column| is_date(grid.cell(sample, column)));
    let is_export = grid.notes.iter().any(|note| note.starts_with('#'))
        && grid.range.is_some()
        && !grid.notes.iter().any(|note| note.contains(": 2"));
    let is_undated = |row| {
        date_column.is_some_and(|column| !is_date(grid.cell(row, column)) && !grid.cell(row, column).starts_with('('))
    };
    let is_total = |row: usize, others: std::ops::Range<usize>| {
        let mut said = labels
            .iter()
            .map(|&column| grid.cell(row, column).trim())
            .filter(|cell| !numbers::is_blank(cell) || cell.starts_with('('));
        let is_first = row < others.start;
        match said.next().map(words::names_total) {
            _ if labels.is_empty() => false,
            Some(None) => false,
            Some(Some(has_colon)) => {
                has_colon || is_undated(row) || adds_up(grid, row, others, &labels, false) || (is_export && !is_first)
            }
            None => {
                is_undated(row)
                    || (is_export && !is_first)
                    || (others.len() > 1 && adds_up(grid, row, others, &labels, is_first || labels.len() == 1))
                    || grid.matched.is_some()
            }
        }
    };
    let is_footer = |row: usize| {
        let measures =
            (0..grid.header.len()).filter(|n| !labels.contains(n)).any(|n| Numeral::read(grid.cell(row, n)).is_some());
        !measures && labels.len() < grid.header.len() && (is_undated(row) || grid.cell(row, 0).starts_with('©'))
    };
    let (mut start, mut end, mut totals) = (0, grid.rows(), None);
    while end > 1 {
        if is_total(end - 1, 0..end - 1) {
            totals = Some(end - 1);
        } else if !is_footer(end - 1) {
            break;
        }
        end -= 1;
    }
    if totals.is_none() && end > 1 && is_total(0, 1..end) {
        (start, totals) = (1, Some(0));
    }
    grid.totals = grid.totals.take().or(totals.map(|row| grid.row(row)));
    grid.keep_rows(start..end);
}
