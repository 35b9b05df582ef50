//! From cells to dimensions and metrics.

use std::collections::HashSet;

use super::{
    conventions::Conventions,
    grid::Grid,
    instants::Instants,
    numbers::{self, Affix, Numeral},
    periods,
    reading::Reading,
    words::{self, Class},
};
use crate::{
    error::{Error, Result},
    model::{DateRange, Dimension, Grain, MISSING, Metric, Notice, Role, Rollup, Table, TimeField, Total, Unit},
};

/// A table whose columns have their types.
#[derive(Clone)]
pub struct Typed {
    pub table: Table,
    /// The days that the file says it covers.
    pub range: Option<DateRange>,
    /// The columns that are taken to add up only because they hold whole numbers.
    pub guessed: Vec<String>,
    pub instants: Option<Instants>,
    /// The file that it is in, within an archive.
    pub file: Option<String>,
}

/// What the caller knows of headings that are an API's own names.
#[derive(Clone, Copy)]
pub struct Vocabulary {
    /// The role of a heading that is certainly such a name.
    pub role: fn(&str) -> Option<Role>,
    /// Whether a heading names a count over a window of days, which does not add up.
    pub is_window: fn(&str) -> bool,
}

/// All that bears on the type of a column, beside its own cells.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub conventions: Conventions,
    pub reading: &'a Reading,
    pub vocabulary: Vocabulary,
}

pub fn table(mut grid: Grid, rules: Rules) -> Result<Typed> {
    let Rules { conventions, reading, .. } = rules;
    if let Some((line, cells)) = grid.ragged.first() {
        return Err(Error::input(format!("line {line} has {cells} cells, but the header has {}", grid.header.len()))
            .advise("Put quotes around a cell that holds the separator."));
    }
    if grid.header.iter().skip(1).all(|name| {
        Numeral::read(name)
            .is_some_and(|numeral| !(1990.0..2100.0).contains(&numeral.value(conventions.mark).unwrap_or(0.0)))
    }) && grid.header.len() == 2
    {
        return Err(Error::input("its first row holds a number, so it is not a header")
            .advise("Add a row that names the columns."));
    }
    let (mut table, mut settings) = (Table::new(Vec::new(), Vec::new(), grid.rows()), Vec::new());
    let columns = Vec::from_iter((0..grid.header.len()).filter(|&column| !is_idle(&grid, column)));
    grid.header = column_names(&grid);
    for column in columns {
        let name = grid.header[column].clone();
        let is_metric = reading.makes_metric(&name) || matches!(grid.about.role_of(&name), Some(Role::Metric(..)));
        let periods = if is_metric { None } else { periods::read(&grid, column, conventions.order)? };
        if let Some((grain, periods)) = periods {
            let (mut cells, mut periods) = (grid.take_text(column), periods.into_iter());
            cells.relabel(|label| periods.next().flatten().map_or_else(|| label.to_owned(), |at| grain.label(at)));
            table.dimensions.push(Dimension { time: Some(TimeField::Period(grain)), ..cells });
        } else if let Some((metric, currency)) = metric(&grid, column, rules)? {
            grid.columns[column] = Default::default();
            table.currency = table.currency.or(currency.map(str::to_owned));
            if words::classify(&name) == Class::Setting { settings.push(metric) } else { table.metrics.push(metric) }
        } else {
            let time = TimeField::named(&name.replace(' ', "")).filter(|time| time.grain().is_none());
            table.dimensions.push(Dimension { time, ..grid.take_text(column) });
        }
    }
    table.metrics.extend(settings);
    table.currency = grid.about.currency.take().or(table.currency);
    let stated = table
        .dimensions
        .iter()
        .find(|column| column.name.to_lowercase().starts_with("currency") && column.labels.len() == 1);
    table.currency =
        table.currency.or(stated.and_then(|column| numbers::currency_code(column.labels.get(0))).map(str::to_owned));
    demote_unrelated_times(&mut table, grid.range);
    if holds_starts(&table, grid.range) {
        table.note(Notice::Incomplete("Each row's date is only where a longer period starts".into()));
    } else if periods::is_sparse(&table) {
        let reason = "The rows are evenly far apart in time, so each is taken to cover the time between";
        table.note(Notice::Incomplete(reason.into()));
    }
    let instants = Instants::find(&mut table, conventions.order);
    keep_currencies_apart(&mut table, reading);
    note_absent_rows(&mut table, &grid, grid.rows());
    let is_guess = |metric: &&Metric| {
        metric.rollup == Rollup::Sum
            && metric.unit == Unit::Count
            && metric.total.is_nan()
            && grid.about.metrics.is_none()
            && words::classify(&metric.name) == Class::Unknown
            && !metric.name.starts_with("ga:")
            && !reading.adds_up(&metric.name)
    };
    let guessed = table.metrics.iter().filter(is_guess).map(|metric| metric.name.clone()).collect();
    table.note_all(grid.about.notices);
    Ok(Typed { table, range: grid.range, guessed, instants, file: grid.file })
}

/// Money does not add up if a column of currency codes has more than one.
pub fn keep_currencies_apart(table: &mut Table, reading: &Reading) {
    let is_currency = |column: &Dimension| {
        column.labels.len() > 1 && column.labels.iter().all(|code| numbers::currency_code(code).is_some())
    };
    if table.dimensions.iter().any(is_currency) {
        let amounts =
            table.metrics.iter_mut().filter(|metric| metric.unit == Unit::Money && !reading.adds_up(&metric.name));
        amounts.for_each(|metric| metric.rollup = Rollup::Rate);
        table.note(Notice::remark("The rows are in different currencies, so money is not added up"));
    }
}

/// Says so if what stands around a file's `rows` shows that they are not all there is.
pub fn note_absent_rows(table: &mut Table, grid: &Grid, rows: usize) {
    let first_count = table.metrics.iter().find(|metric| metric.rollup == Rollup::Sum && metric.unit == Unit::Count);
    let falls_short =
        first_count.is_some_and(|metric| Total::of(metric.values.iter().copied()) < metric.total * 0.999 - 1.0);
    match grid.matched.filter(|&total| total > rows) {
        Some(total) => table.note(Notice::CutShort { shown: rows, total }),
        None if falls_short || grid.lacks_rows => table
            .note(Notice::Incomplete("The file holds only the top rows: they add up to less than its total".into())),
        None => {}
    }
    let is_sampled = |note: &String| note.contains("contain sampled data") && !note.contains("not contain");
    table.note_all(grid.notes.iter().any(is_sampled).then_some(Notice::Sampled(None)));
}

/// Whether its days are only where the weeks, the months or the whole of `range` start.
fn holds_starts(table: &Table, range: Option<DateRange>) -> bool {
    let (Some((axis, Grain::Day)), Some(range)) = (table.axis(), range) else { return false };
    let column = &table.dimensions[axis];
    let days: Vec<_> = column.periods().into_iter().flatten().map(|at| at.date()).collect();
    periods::open_longer_periods(&column.name, &days, range)
}

fn is_unnamed(heading: &str) -> bool {
    heading.is_empty() || heading.starts_with("Unnamed: ")
}

/// A name of its own for every column.
pub fn column_names(grid: &Grid) -> Vec<String> {
    let mut seen = HashSet::new();
    let name = |(heading, number): (&String, usize)| {
        let mut name = if is_unnamed(heading) { format!("column {number}") } else { heading.clone() };
        while !seen.insert(name.clone()) {
            name = format!("{name} {number}");
        }
        name
    };
    grid.header.iter().zip(1..).map(name).collect()
}

/// Whether a column has no name, and is empty or only counts the rows.
fn is_idle(grid: &Grid, column: usize) -> bool {
    let labels = &grid.columns[column].0;
    let counts_rows =
        || labels.len() == grid.rows() && labels.iter().all(|cell| cell.parse::<u64>().is_ok_and(|n| n < 10_000_000));
    is_unnamed(&grid.header[column]) && (labels.iter().all(str::is_empty) || (column == 0 && counts_rows()))
}

/// A second column of dates, such as a campaign's start, is a label and says nothing of the row's period.
fn demote_unrelated_times(table: &mut Table, range: Option<DateRange>) {
    let is_hinted = |column: &Dimension| matches!(words::classify(&column.name), Class::Time(_));
    let candidates = table.dimensions.iter().enumerate().filter(|(_, column)| column.grain().is_some());
    let Some((axis, _)) = candidates.min_by_key(|(_, column)| (!is_hinted(column), column.grain())) else { return };
    let is_part =
        |column: &Dimension| matches!(column.time, Some(TimeField::Part(part)) if part != crate::model::DatePart::Hour);
    if table.dimensions[axis].grain() == Some(Grain::Year) && table.dimensions.iter().any(is_part) {
        // Beside columns of months or days, the year is only a part of the date.
        return table.dimensions.iter_mut().for_each(|column| column.time = None);
    }
    let axis = table.dimensions[axis].clone();
    let (periods, grain) = (axis.periods(), axis.grain());
    let origin =
        range.map(|range| range.start).or(periods.iter().flatten().min().map(|at| at.date())).unwrap_or_default();
    for column in table.dimensions.iter_mut().filter(|column| column.name != axis.name) {
        let Some((time, grain)) = column.time.zip(grain) else { continue };
        let expected: Vec<_> = periods.iter().map(|at| at.map(|at| time.label(at, origin))).collect();
        let agrees = |(&period, &own): (&u32, &u32)| {
            expected[period as usize]
                .as_ref()
                .is_none_or(|label| label.trim_start_matches('0') == column.labels.get(own).trim_start_matches('0'))
        };
        let is_clock = time == TimeField::Part(crate::model::DatePart::Hour)
            && column.labels.iter().all(|label| label.parse::<u8>().is_ok());
        if !(is_clock || (time.follows(grain) && axis.codes.iter().zip(&column.codes).all(agrees))) {
            column.time = None;
        }
    }
}

/// The column as a metric, with the currency that it names. `None` if it is a dimension.
fn metric(grid: &Grid, column: usize, rules: Rules) -> Result<Option<(Metric, Option<&'static str>)>> {
    let Rules { conventions, reading, vocabulary } = rules;
    let (name, (labels, codes)) = (&grid.header[column], &grid.columns[column]);
    let (class, forced) = (words::classify(name), reading.makes_metric(name));
    let known = grid.about.role_of(name).or_else(|| (vocabulary.role)(name));
    // `Time` may head a duration.
    let lower = name.to_lowercase();
    let is_moment = matches!(class, Class::Time(_)) && (!lower.contains("time") || lower.contains("timestamp"));
    let is_label = class == Class::Label || is_moment || periods::moments(name, labels, conventions.order).is_some();
    let is_dimension = known
        .map_or(is_label || (class == Class::Unknown && grid.typed_as_text.contains(&column)), |role| {
            !matches!(role, Role::Metric(..))
        });
    if !forced && (is_dimension || reading.makes_dimension(name)) {
        return Ok(None);
    }
    let (mut values, mut affix, mut numerals, mut strays) =
        (Vec::with_capacity(labels.len()), Affix::None, 0, Vec::new());
    for cell in labels.iter() {
        let numeral = Numeral::read(cell);
        let is_clock = |numeral: &Numeral| {
            numeral.affix == Affix::Duration && cell.len() <= 5 && !words::mentions(name, Class::Duration)
        };
        if !forced
            && numeral
                .as_ref()
                .is_some_and(|numeral| (numeral.is_code() && class == Class::Unknown) || is_clock(numeral))
        {
            return Ok(None);
        }
        match numeral.and_then(|numeral| Some((numeral.value(conventions.mark)?, numeral.affix))) {
            Some((value, own)) => {
                if let (Affix::Money(one), Affix::Money(other)) = (affix, own)
                    && one != other
                {
                    let cause = format!(
                        "`{cell}` (line {}, column `{name}`) is not in {one} like those above",
                        grid.line_of(column, cell)
                    );
                    return Err(Error::input(cause).advise("Put the currency in a column of its own."));
                }
                // A retention table has -1 for a week that has not come yet.
                values.push(if class == Class::Window && value == -1.0 { MISSING } else { value });
                numerals += 1;
                affix = if affix == Affix::None { own } else { affix };
            }
            None if numbers::is_blank(cell) => values.push(MISSING),
            None if strays.len() > numerals + 20 && !forced => return Ok(None),
            None => strays.push(cell),
        }
    }
    let is_measure = known.is_some() || !matches!(class, Class::Unknown | Class::Time(_) | Class::Setting);
    if let Some(cell) = strays.first() {
        // One slip must not quietly turn a column of numbers into text.
        let fault = || {
            Error::input(format!("`{cell}` (line {}, column `{name}`) is not a number", grid.line_of(column, cell)))
                .advise(format!("Mend that cell, check --decimal, or give --as-dimension '{name}'."))
        };
        return if forced
            || (is_measure
                && (numerals >= strays.len()
                    || strays.iter().all(|cell| cell.starts_with(|c: char| c.is_ascii_digit()) && cell.len() < 9)))
        {
            Err(fault())
        } else {
            Ok(None)
        };
    }
    let is_placeholders = labels.iter().any(|cell| cell.contains(char::is_alphabetic));
    if numerals == 0
        && !forced
        && (is_placeholders
            || !(is_measure || labels.len() == 1 && labels.get(0).is_empty() && column > 0 && class == Class::Setting))
    {
        return Ok(None);
    }
    let (unit, rollup) = match known {
        Some(Role::Metric(unit, rollup)) => (unit, rollup),
        _ => measure(name, class, affix, &values, vocabulary),
    };
    let rollup = grid.about.rollup_of(name).unwrap_or(rollup);
    let total = grid.totals.as_ref().and_then(|totals| Numeral::read(&totals[column])?.value(conventions.mark));
    let metric = Metric {
        values: codes.iter().map(|&code| values[code as usize]).collect(),
        total: total.unwrap_or(MISSING),
        ..Metric::new(name, unit, if reading.adds_up(name) { Rollup::Sum } else { rollup })
    };
    let in_heading = name.rsplit_once('(').and_then(|(_, end)| numbers::currency_code(end.trim_end_matches(')')));
    Ok(Some((metric, if let Affix::Money(sign) = affix { numbers::currency_code(sign) } else { in_heading })))
}

/// What a column of numbers measures. One that is not recognised, and is neither whole nor money, is taken for a rate.
fn measure(name: &str, class: Class, affix: Affix, values: &[f64], vocabulary: Vocabulary) -> (Unit, Rollup) {
    let all = |holds: fn(f64) -> bool| values.iter().all(|&value| value.is_nan() || holds(value));
    let api_name = name.strip_suffix("_previous").unwrap_or(name);
    let is_window = (vocabulary.is_window)(api_name) || name.contains("7-day") || name.contains("28-day");
    let is_count = ["keyEvents", "eventValue", "conversions"]
        .iter()
        .any(|known| api_name.replace(' ', "").to_lowercase().starts_with(&known.to_lowercase()));
    let rollup = match class {
        Class::Rate | Class::Setting | Class::Window => Rollup::Rate,
        _ if is_window || affix == Affix::Percent => Rollup::Rate,
        Class::Distinct => Rollup::Distinct,
        Class::Money | Class::Count | Class::Duration => Rollup::Sum,
        _ if name.to_lowercase() == "page value" || affix == Affix::Duration => Rollup::Rate,
        _ if is_count || matches!(affix, Affix::Money(_)) || all(|value| value.fract() == 0.0) => Rollup::Sum,
        _ => Rollup::Rate,
    };
    let unit = match affix {
        Affix::Percent => Unit::Percent,
        Affix::Money(_) => Unit::Money,
        Affix::Duration => Unit::Seconds,
        Affix::None if name.ends_with("_change") => Unit::Change,
        Affix::None if words::mentions(name, Class::Duration) => Unit::Seconds,
        Affix::None if class == Class::Money => Unit::Money,
        Affix::None if rollup != Rollup::Rate || is_window || class == Class::Window => Unit::Count,
        Affix::None if name.to_lowercase().contains("rate") && all(|value| (0.0..=1.0).contains(&value)) => {
            Unit::Fraction
        }
        Affix::None => Unit::Decimal,
    };
    (unit, rollup)
}
