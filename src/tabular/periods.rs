//! Recognising a column of periods by its values, since its heading may be in any language.

use chrono::{Datelike, Days, Months, NaiveDate, NaiveDateTime, NaiveTime, Timelike, Weekday};

use super::{
    dates::{self, DateOrder, Dated},
    grid::Grid,
    words::{self, Class},
};
use crate::{
    error::{Error, Result},
    model::{DatePart, DateRange, Grain, Labels, Table, TimeField, midnight},
};

/// For each label of a column its moment, unless it is a placeholder such as `(other)`.
pub type Moments = Vec<Option<NaiveDateTime>>;

/// A column's grain, and the start of each label's period.
pub type Periods = (Grain, Moments);

fn is_placeholder(cell: &str) -> bool {
    cell.starts_with('(') || super::numbers::is_blank(cell)
}

/// `None` unless some label is a moment, and all others are too or are placeholders.
fn read_all(labels: &Labels, read: impl Fn(&str) -> Option<NaiveDateTime>) -> Option<Moments> {
    let moment = |cell: &str| if is_placeholder(cell) { Some(None) } else { read(cell).map(Some) };
    let moments: Moments = labels.iter().map(moment).collect::<Option<_>>()?;
    moments.iter().any(Option::is_some).then_some(moments)
}

/// The moment of each label, if the column holds times of day too fine to be periods: minutes, or epoch times.
pub fn moments(name: &str, labels: &Labels, order: DateOrder) -> Option<Moments> {
    let may_be_epoch = words::may_be_epoch(name);
    let may_be_compact = matches!(words::classify(name), Class::Time(_));
    let moment = |cell: &str| {
        let counted = || dates::epoch(cell).filter(|_| may_be_epoch);
        let compact = || {
            let fits = may_be_compact && cell.len() == 12;
            fits.then(|| NaiveDateTime::parse_from_str(cell, "%Y%m%d%H%M").ok())?
        };
        counted().or_else(compact).or_else(|| Dated::read(cell).filter(|_| cell.contains(':'))?.at(order))
    };
    read_all(labels, moment)
}

/// Whether `days`, under a heading such as `Start date`, each open a week, a month or the whole of `range`.
pub fn open_longer_periods(name: &str, days: &[NaiveDate], range: DateRange) -> bool {
    let later: Vec<_> = days.iter().filter(|&&day| day != range.start).collect();
    let are_months = later.iter().all(|day| day.day() == 1);
    let are_weeks = later.len() > 1 && later.iter().all(|day| day.weekday() == later[0].weekday());
    let is_every_day = days.len() as u64 >= range.length() as u64;
    words::is_start(name) && !days.is_empty() && !is_every_day && (are_months || are_weeks)
}

/// `None` if the column does not hold periods.
pub fn read(grid: &Grid, column: usize, order: DateOrder) -> Result<Option<Periods>> {
    let candidate = Candidate::new(grid, column, order);
    if candidate.class == Class::Label {
        return Ok(None);
    }
    if candidate.labels.len() == 0 {
        return Ok(candidate.named.map(|grain| (grain, Vec::new())));
    }
    if let Some(periods) = candidate.as_compact().or_else(|| grid.range.and_then(|range| candidate.as_indices(range))) {
        return Ok(Some(periods));
    }
    if let Some(moments) = candidate.each(|cell| candidate.moment(cell)) {
        return Ok(candidate.as_dates(moments));
    }
    let Some(stray) = candidate.stray_among_dates() else { return Ok(None) };
    let place = format!("line {}, column `{}`", grid.line_of(column, stray), candidate.name);
    Err(Error::input(format!("`{stray}` ({place}) is not a date like the others"))
        .advise("Mend that cell, or check --date-order."))
}

/// A column that may hold periods, with what its heading says.
struct Candidate<'a> {
    name: &'a str,
    labels: &'a Labels,
    order: DateOrder,
    class: Class,
    /// The grain of the field that it is named after.
    named: Option<Grain>,
    /// The grain that its heading speaks of, in whatever words.
    hinted: Option<Grain>,
    may_be_epoch: bool,
}

impl<'a> Candidate<'a> {
    fn new(grid: &'a Grid, column: usize, order: DateOrder) -> Self {
        let name = &grid.header[column];
        let class = words::classify(name);
        let field = TimeField::named(name);
        let hinted = match (field, class) {
            (Some(TimeField::Period(grain) | TimeField::Part(DatePart::Nth(grain))), _) | (_, Class::Time(grain)) => {
                Some(grain)
            }
            _ => None,
        };
        Self {
            name,
            labels: &grid.columns[column].labels,
            order,
            class,
            named: field.and_then(TimeField::grain),
            hinted,
            may_be_epoch: words::may_be_epoch(name),
        }
    }

    /// Whether bare digits can be a date here.
    fn may_be_compact(&self) -> bool {
        self.hinted.is_some() || self.class == Class::Unknown
    }

    fn each(&self, read: impl Fn(&str) -> Option<NaiveDateTime>) -> Option<Moments> {
        read_all(self.labels, |cell| read(cell.trim()))
    }

    /// As Google and gander spell periods, such as `202503`, `2025-W10` and `2025030914`.
    fn as_compact(&self) -> Option<Periods> {
        let has = |mark: &str| self.labels.iter().any(|cell| cell.contains(mark));
        let are_short = || self.labels.iter().all(|cell| cell.len() <= 6);
        let numbered = self.hinted.filter(|grain| *grain >= Grain::FullWeek && are_short()).map(|grain| match grain {
            Grain::FullWeek if self.name.to_lowercase().contains("iso") => Grain::IsoWeek,
            Grain::FullWeek => Grain::Week,
            other => other,
        });
        let grains = [
            self.named.filter(|grain| *grain > Grain::Day),
            has("-W").then_some(Grain::IsoWeek),
            has("-w").then_some(Grain::Week),
            numbered,
            self.may_be_compact().then_some(Grain::Hour),
        ];
        grains.into_iter().flatten().find_map(|grain| Some((grain, self.each(|cell| dates::compact(grain, cell))?)))
    }

    /// `Nth day` and `Month Index` count from the start of the stated range.
    fn as_indices(&self, range: DateRange) -> Option<Periods> {
        let grain = self.hinted?;
        let is_padded =
            |cell: &str| (cell.len() == 4 && cell.starts_with('0')) || (cell.len() > 4 && cell.starts_with("00"));
        let says_so = |word: &String| matches!(word.as_str(), "nth" | "n" | "nième") || word.ends_with("index");
        if !words::split(self.name).iter().any(says_so) && !self.labels.iter().any(is_padded) {
            return None;
        }
        let starts: Vec<_> = range.periods(grain).take(100_000).collect();
        Some((grain, self.each(|cell| starts.get(cell.parse::<usize>().ok()?).copied())?))
    }

    fn moment(&self, cell: &str) -> Option<NaiveDateTime> {
        if let Some(dated) = Dated::read(cell) {
            return dated.at(self.order);
        }
        let compact = dates::compact(Grain::Day, cell).filter(|_| self.may_be_compact());
        compact
            .or_else(|| serial_day(cell).filter(|_| self.hinted == Some(Grain::Day)))
            .or_else(|| dates::epoch(cell).filter(|_| self.may_be_epoch))
    }

    fn as_dates(&self, moments: Moments) -> Option<Periods> {
        let are_months = self.labels.iter().filter_map(Dated::read).any(|dated| dated.is_month);
        let known: Vec<_> = moments.iter().flatten().copied().collect();
        if are_months && are_days_of_no_year(self.labels, &known) {
            return None;
        }
        Some((grain_of(&known, self.hinted, are_months)?, moments))
    }

    /// The first cell that is no date, if the heading and most cells say that all should be.
    fn stray_among_dates(&self) -> Option<&'a str> {
        self.hinted?;
        let cells = self.labels.iter().take(10_000).filter(|cell| !is_placeholder(cell));
        let (good, bad): (Vec<_>, Vec<_>) = cells.partition(|cell| self.moment(cell.trim()).is_some());
        // A column of epoch times may well have a 0 for "never".
        let are_dates = good.len() >= bad.len() && good.iter().all(|cell| dates::epoch(cell).is_none());
        bad.first().copied().filter(|_| are_dates)
    }
}

/// A spreadsheet that has lost its date format shows days since 1899-12-30.
fn serial_day(cell: &str) -> Option<NaiveDateTime> {
    let days = cell.parse().ok().filter(|days| (32_874..73_050).contains(days))?;
    Some(midnight(NaiveDate::from_ymd_opt(1899, 12, 30)? + Days::new(days)))
}

/// `May 11`, `May 12` and `May 13` are three days, and not one month of three years.
fn are_days_of_no_year(labels: &Labels, months: &[NaiveDateTime]) -> bool {
    let has_short_year = |cell: &str| cell.bytes().filter(u8::is_ascii_digit).count() <= 2;
    let years = months.iter().map(Datelike::year);
    let span = years.clone().max().unwrap_or(0) - years.min().unwrap_or(0);
    labels.iter().all(has_short_year) && span > 0 && months.len() as i32 <= 3 * span && !are_neighbours(months)
}

/// Whether any two are a month apart, as a December and the next January are.
fn are_neighbours(months: &[NaiveDateTime]) -> bool {
    months.iter().any(|&month| months.contains(&(month + Months::new(1))))
}

/// Weeks and months are often written as their first days. Filling the days between would invent zeros.
fn grain_of(moments: &[NaiveDateTime], hinted: Option<Grain>, are_months: bool) -> Option<Grain> {
    let all = |holds: &dyn Fn(&NaiveDateTime) -> bool| moments.iter().all(holds);
    if !all(&|at| at.time() == NaiveTime::MIN) {
        return all(&|at| at.minute() == 0 && at.second() == 0 && at.nanosecond() == 0).then_some(Grain::Hour);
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
