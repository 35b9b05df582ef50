//! Settling a file's decimal mark and date order once, from all its cells.

use super::{
    dates::{DateOrder, Dated},
    grid::Grid,
    numbers::{self, Affix, DecimalMark, Evidence, Numeral},
    reading::Reading,
    words::{self, Class},
};
use crate::{
    error::{Ambiguity, Error, Kind, Result},
    model::OTHER,
};

/// How a whole file writes numbers and dates.
#[derive(Clone, Copy, Debug)]
pub struct Conventions {
    pub mark: DecimalMark,
    pub order: DateOrder,
}

/// Where a cell stands, for a message.
fn place(grid: &Grid, column: usize, cell: &str) -> String {
    format!("`{}` (line {}, column `{}`)", cell.trim(), grid.line_of(column, cell), grid.header[column])
}

/// Every column whose cells, blanks aside, are all of one sort.
fn columns_of<'a>(
    grids: &'a [Grid],
    is_sort: impl Fn(&str) -> bool + Copy + 'a,
) -> impl Iterator<Item = (&'a Grid, usize)> {
    grids.iter().flat_map(move |grid| {
        let all_are = move |&n: &usize| {
            grid.columns[n].labels.iter().all(|cell| is_sort(cell) || numbers::is_blank(cell) || cell == OTHER)
        };
        (0..grid.header.len())
            .filter(move |&n| words::classify(&grid.header[n]) != Class::Label)
            .filter(all_are)
            .map(move |n| (grid, n))
    })
}

impl Conventions {
    /// `by_program` is whether the format itself has a decimal point, as JSON and xlsx do.
    pub fn settle(grids: &[Grid], reading: &Reading, by_program: bool) -> Result<Self> {
        let mark = reading.decimal.map_or_else(|| decimal_mark(grids, reading, by_program), Ok)?;
        Ok(Self { mark, order: reading.date_order.map_or_else(|| date_order(grids), Ok)? })
    }
}

fn decimal_mark(grids: &[Grid], reading: &Reading, by_program: bool) -> Result<DecimalMark> {
    let ask = |cause: String| {
        Error::new(Kind::Ambiguous(Ambiguity::DecimalMark), cause)
            .advise("Give --decimal point for 1,234.5 or --decimal comma for 1.234,5.")
    };
    let (mut proven, mut likely, mut open) = (None::<(DecimalMark, String)>, None, None);
    for (grid, column) in columns_of(grids, |cell| Numeral::read(cell).is_some()) {
        let name = &grid.header[column];
        if reading.makes_dimension(name) || grid.typed_as_text.contains(&column) {
            continue;
        }
        let cells = || grid.columns[column].labels.iter().filter_map(|cell| Some((cell, Numeral::read(cell)?)));
        let (mut has_whole, mut ends_in_zero, mut either) = (false, false, None);
        for (cell, numeral) in cells() {
            match (numeral.evidence(), &proven) {
                (Evidence::Proves(mark), None) => proven = Some((mark, place(grid, column, cell))),
                (Evidence::Proves(mark), Some((other, elsewhere))) if mark != *other => {
                    return Err(ask(format!(
                        "{} and {elsewhere} have different decimal marks",
                        place(grid, column, cell)
                    )));
                }
                (Evidence::Either { if_grouped }, _) => {
                    ends_in_zero |= cell.ends_with('0');
                    either.get_or_insert((if_grouped, cell, numeral.affix));
                }
                (Evidence::Nothing, _) => has_whole |= cell.trim() != "0",
                _ => {}
            }
        }
        let Some((if_grouped, cell, affix)) = either else { continue };
        // Counts have no decimals, money has two, and a program that pads `1.200` would not write `980` bare.
        // But where commas separate the cells, an unquoted point is only taken for grouping in a count.
        let suggests_grouping = matches!(affix, Affix::Money(_)) || (has_whole && ends_in_zero);
        let is_grouped = match words::classify(name) {
            Class::Count | Class::Distinct => true,
            Class::Rate => false,
            _ => suggests_grouping && !(grid.comma_separated && if_grouped == DecimalMark::Comma),
        };
        if is_grouped && !by_program {
            likely.get_or_insert(if_grouped);
        } else if if_grouped == DecimalMark::Point || !(by_program || grid.comma_separated) {
            open.get_or_insert_with(|| place(grid, column, cell));
        }
    }
    match (proven.map(|(mark, _)| mark).or(likely), open) {
        (None, Some(place)) => Err(ask(format!("{place} may have decimals or be grouped in thousands"))),
        (mark, _) => Ok(mark.unwrap_or(DecimalMark::Point)),
    }
}

fn date_order(grids: &[Grid]) -> Result<DateOrder> {
    const ORDERS: [DateOrder; 2] = [DateOrder::Dmy, DateOrder::Mdy];
    // For each order: a cell that it cannot read, and whether it keeps every cell within the stated range.
    let (mut against, mut in_range, mut open) = ([None, None], [true, true], None);
    for (grid, column) in columns_of(grids, |cell| Dated::read(cell).is_some()) {
        let cells = grid.columns[column].labels.iter().filter_map(|cell| Some((cell, Dated::read(cell)?)));
        for (cell, dated) in cells.filter(|(_, dated)| dated.is_ambiguous()) {
            open.get_or_insert_with(|| place(grid, column, cell));
            for (n, at) in ORDERS.map(|order| dated.at(order)).into_iter().enumerate() {
                match at {
                    Some(at) => in_range[n] &= grid.range.is_none_or(|range| range.contains(at.date())),
                    None => _ = against[n].get_or_insert_with(|| place(grid, column, cell)),
                }
            }
        }
    }
    let ask = |cause: String| {
        Error::new(Kind::Ambiguous(Ambiguity::DateOrder), cause)
            .advise("Give --date-order dmy for day first, mdy for month first or ymd for year first.")
    };
    // `25/03/01`, `25/03/02` and so on are far likelier to be three days than one day in each of three years.
    for (grid, column) in columns_of(grids, |cell| Dated::read(cell).is_some()) {
        let labels = &grid.columns[column].labels;
        let span = |order| {
            let days: Vec<_> =
                labels.iter().filter_map(Dated::read).map(|dated| dated.at(order)).collect::<Option<_>>()?;
            Some((*days.iter().max()? - *days.iter().min()?).num_days())
        };
        let others = ORDERS.into_iter().filter_map(span).min();
        if labels.len() > 2
            && span(DateOrder::Ymd).is_some_and(|days| others.is_none_or(|others| others > 20 * days.max(1)))
            && grid.range.is_none()
        {
            return Err(ask(format!("{} may have the year first", place(grid, column, labels.get(0)))));
        }
    }
    match (against, in_range, open) {
        ([Some(one), Some(other)], ..) => Err(Error::input(format!("{one} has the month first, but {other} the day"))
            .advise("Write all dates in one order.")),
        ([Some(_), None], ..) | ([None, None], [false, true], _) => Ok(DateOrder::Mdy),
        ([None, Some(_)], ..) | (_, [true, false], _) | (.., None) => Ok(DateOrder::Dmy),
        (.., Some(place)) => Err(ask(format!("{place} may have the day or the month first"))),
    }
}
