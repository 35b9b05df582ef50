//! The day of each row. Spend is kept by day, so rows that cover more than one are refused.

use std::collections::BTreeSet;

use chrono::NaiveDate;

use crate::{
    error::{Error, Result},
    model::Grain,
    tabular::{
        dates::DateOrder,
        grid::{Column, Grid},
        periods,
        words::{self, Class},
    },
};

/// The first column of periods, from `first` on.
pub fn next_column(grid: &Grid, first: usize, order: DateOrder) -> Option<usize> {
    (first..grid.header.len()).find(|&column| matches!(periods::read(grid, column, order), Ok(Some(_))))
}

/// Each row's day, if the file says. `column` is the one that was taken for the date.
pub fn of_rows(grid: &Grid, column: Option<usize>, order: DateOrder) -> Result<Vec<Option<NaiveDate>>> {
    let Some(column) = column else { return Ok(vec![of_whole_file(grid)?; grid.rows()]) };
    let heading = &grid.header[column];
    let days = in_column(grid, column, order)?;
    let ends = next_column(grid, column + 1, order).map(|ends| in_column(grid, ends, order));
    if matches!(&ends, Some(Ok(ends)) if *ends == days) {
        return Ok(days);
    }
    let distinct: Vec<NaiveDate> = BTreeSet::from_iter(days.iter().flatten().copied()).into_iter().collect();
    if let Some(range) = grid.range
        && periods::open_longer_periods(heading, &distinct, range)
    {
        return Err(not_by_day(&format!("it covers {range}, and `{heading}` is only where each row's period starts")));
    }
    // With no column that is called the day, a second one of dates is where each row's period ends.
    match ends.filter(|_| !is_called_day(heading)) {
        Some(Ok(_)) => Err(not_by_day("its rows each cover several days")),
        Some(Err(error)) => Err(error),
        None => Ok(days),
    }
}

/// The one day that a file with no column of days says it covers.
fn of_whole_file(grid: &Grid) -> Result<Option<NaiveDate>> {
    let coarser =
        grid.header.iter().find(|name| matches!(words::classify(name), Class::Time(Grain::FullWeek | Grain::Month)));
    match (grid.range, coarser) {
        (Some(range), _) if range.length() > 1 => Err(not_by_day(&format!("it covers {range} with no column of days"))),
        (_, Some(name)) => Err(not_by_day(&format!("it is by `{name}`"))),
        (range, _) => Ok(range.map(|range| range.start)),
    }
}

fn in_column(grid: &Grid, column: usize, order: DateOrder) -> Result<Vec<Option<NaiveDate>>> {
    let Some((grain, periods)) = periods::read(grid, column, order)? else { return Ok(vec![None; grid.rows()]) };
    let heading = &grid.header[column];
    let Column { labels, codes } = &grid.columns[column];
    // A few Mondays under a heading that says "day" are days all the same.
    let is_whole_date = |cell: &str| cell.len() >= 8 && !cell.contains(['W', 'w']);
    let are_days =
        matches!(grain, Grain::Hour | Grain::Day) || (is_called_day(heading) && labels.iter().all(is_whole_date));
    if !are_days {
        return Err(not_by_day(&format!("`{heading}` holds weeks or months")));
    }
    Ok(codes.iter().map(|&code| periods[code as usize].map(|at| at.date())).collect())
}

fn is_called_day(heading: &str) -> bool {
    words::classify(heading) == Class::Time(Grain::Day)
}

fn not_by_day(what: &str) -> Error {
    Error::input(format!("{what}, but spend is kept by day")).advise(
        "Download it by day: in Google Ads, Segment › Time › Day; in Microsoft Ads, Unit of time: Day; in Meta, Breakdown › By time › Day; in LinkedIn, Time breakdown: Daily.",
    )
}
