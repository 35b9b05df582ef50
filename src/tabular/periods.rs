//! Recognising a column of periods by its values, since its heading may be in any language.

use chrono::{Datelike, Days, NaiveDate, NaiveDateTime, NaiveTime, Timelike, Weekday};

use super::{
    dates::{self, DateOrder, Dated},
    grid::Grid,
    words::{self, Class},
};
use crate::{
    error::{Error, Result},
    model::{DatePart, Grain, Table, TimeField, midnight},
};

/// A column's grain, and for each of its labels the period, unless it is a placeholder such as `(other)`.
pub type Periods = (Grain, Vec<Option<NaiveDateTime>>);

fn is_placeholder(cell: &str) -> bool {
    cell.starts_with('(') || super::numbers::is_blank(cell)
}

/// `None` if the column does not hold periods.
pub fn read(grid: &Grid, column: usize, order: DateOrder) -> Result<Option<Periods>> {
    let (name, labels) = (&grid.header[column], &grid.columns[column].0);
    let (class, named) = (words::classify(name), TimeField::named(name));
    let hinted = match (named, class) {
        (Some(TimeField::Period(grain) | TimeField::Part(DatePart::Nth(grain))), _) | (None, Class::Time(grain)) => {
            Some(grain)
        }
        (Some(TimeField::Part(_)), Class::Time(grain)) => Some(grain),
        _ => None,
    };
    let all = |read: &dyn Fn(&str) -> Option<NaiveDateTime>| {
        let read: Option<Vec<_>> = labels
            .iter()
            .map(|cell| if is_placeholder(cell) { Some(None) } else { read(cell.trim()).map(Some) })
            .collect();
        read.filter(|periods| periods.iter().any(Option::is_some))
    };
    if class == Class::Label {
        return Ok(None);
    }
    if labels.len() == 0 {
        return Ok(named.and_then(TimeField::grain).map(|grain| (grain, Vec::new())));
    }
    let may_be_compact = hinted.is_some() || class == Class::Unknown;
    let spelled = [
        named.and_then(TimeField::grain).filter(|grain| *grain > Grain::Day),
        labels.iter().any(|cell| cell.contains("-W")).then_some(Grain::IsoWeek),
        labels.iter().any(|cell| cell.contains("-w")).then_some(Grain::Week),
        hinted.filter(|grain| *grain >= Grain::FullWeek && labels.iter().all(|cell| cell.len() <= 6)).map(|grain| {
            match grain {
                Grain::FullWeek if name.to_lowercase().contains("iso") => Grain::IsoWeek,
                Grain::FullWeek => Grain::Week,
                other => other,
            }
        }),
        may_be_compact.then_some(Grain::Hour),
    ];
    if let Some(found) =
        spelled.into_iter().flatten().find_map(|grain| Some((grain, all(&|cell| dates::compact(grain, cell))?)))
    {
        return Ok(Some(found));
    }
    // `Nth day` and `Month Index` count from the start of the stated range.
    if let Some((grain, range)) = hinted.zip(grid.range) {
        let is_index =
            |cell: &str| cell.len() == 4 && cell.starts_with('0') || cell.len() > 4 && cell.starts_with("00");
        let said = words::split(name)
            .iter()
            .any(|word| word == "nth" || word.ends_with("index") || word == "n" || word == "nième");
        let starts: Vec<_> = range.periods(grain).take(100_000).collect();
        if let Some(periods) = all(&|cell| starts.get(cell.parse::<usize>().ok()?).copied())
            .filter(|_| said || labels.iter().any(is_index))
        {
            return Ok(Some((grain, periods)));
        }
    }
    let moment = |cell: &str| {
        // A spreadsheet that has lost its date format shows days since 1899-12-30.
        let serial = || {
            Some(midnight(
                NaiveDate::from_ymd_opt(1899, 12, 30)?
                    + Days::new(cell.parse().ok().filter(|n| (32_874..73_050).contains(n))?),
            ))
        };
        let digits = || {
            dates::compact(Grain::Day, cell)
                .filter(|_| may_be_compact)
                .or_else(|| serial().filter(|_| hinted == Some(Grain::Day)))
        };
        Dated::read(cell).map_or_else(digits, |dated| dated.at(order))
    };
    let Some(moments) = all(&moment) else {
        let (good, bad): (Vec<_>, Vec<_>) = labels
            .iter()
            .take(10_000)
            .filter(|cell| !is_placeholder(cell))
            .partition(|cell| moment(cell.trim()).is_some());
        return match bad.first().filter(|_| hinted.is_some() && good.len() >= bad.len()) {
            Some(cell) => Err(Error::input(format!(
                "`{cell}` (line {}, column `{name}`) is not a date like the others",
                grid.line_of(column, cell)
            ))
            .advise("Mend that cell, or check --date-order.")),
            None => Ok(None),
        };
    };
    let are_months = labels.iter().filter_map(Dated::read).any(|dated| dated.is_month);
    Ok(grain_of(&moments.iter().flatten().copied().collect::<Vec<_>>(), hinted, are_months)
        .map(|grain| (grain, moments)))
}

/// Weeks and months are often written as their first days. Filling the days between would invent zeros.
fn grain_of(moments: &[NaiveDateTime], hinted: Option<Grain>, are_months: bool) -> Option<Grain> {
    let all = |holds: &dyn Fn(&NaiveDateTime) -> bool| moments.iter().all(holds);
    if !all(&|at| at.time() == NaiveTime::MIN) {
        return all(&|at| at.minute() == 0 && at.second() == 0).then_some(Grain::Hour);
    }
    let is = |grain: Grain, at_least: usize| hinted == Some(grain) || moments.len() >= at_least;
    Some(match () {
        () if are_months || (is(Grain::Month, 4) && all(&|at| at.day() == 1)) => Grain::Month,
        () if is(Grain::FullWeek, 6) && all(&|at| at.weekday() == Weekday::Mon) => Grain::IsoWeek,
        () if is(Grain::FullWeek, 6) && all(&|at| at.weekday() == Weekday::Sun) => Grain::FullWeek,
        () if matches!(hinted, Some(Grain::FullWeek | Grain::Month)) => return None,
        () => Grain::Day,
    })
}

/// Whether the table's days or hours are too evenly far apart for those between to be gaps: all Saturdays, say.
pub fn is_sparse(table: &Table) -> bool {
    let Some((axis, grain)) = table.axis().filter(|(_, grain)| *grain <= Grain::Day) else { return false };
    let moments: Vec<NaiveDateTime> = table.dimensions[axis].periods().into_iter().flatten().collect();
    let all = |holds: &dyn Fn(&NaiveDateTime) -> bool| moments.len() >= 5 && moments.iter().all(holds);
    match grain {
        Grain::Hour => all(&|at| at.hour() == moments[0].hour()),
        _ => all(&|at| at.weekday() == moments[0].weekday()) || all(&|at| (*at + Days::new(1)).day() == 1),
    }
}
