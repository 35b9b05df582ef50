//! Whether a column holds numbers, and what they measure.

use super::rules::{Rules, Vocabulary};
use crate::{
    error::{Error, Result},
    model::{Labels, MISSING, Metric, Role, Rollup, Unit},
    tabular::{
        grid::Grid,
        instants::MomentReader,
        numbers::{self, Affix, Numeral},
        words::{self, Class},
    },
};

/// A metric, with the currency that its cells or its heading name.
pub struct Measure {
    pub metric: Metric,
    pub currency: Option<&'static str>,
}

/// `None` if the column is a dimension.
pub fn read(grid: &Grid, index: usize, rules: Rules, moments: &mut MomentReader) -> Result<Option<Measure>> {
    let name = grid.header[index].as_str();
    let column = Candidate {
        grid,
        index,
        name,
        labels: &grid.columns[index].labels,
        class: words::classify(name),
        known: grid.about.role_of(name).or_else(|| (rules.vocabulary.role)(name)),
        is_forced: rules.reading.makes_metric(name),
        rules,
    };
    if !column.is_forced && column.is_dimension(moments) {
        return Ok(None);
    }
    let Some(cells) = column.cells()? else { return Ok(None) };
    if !cells.strays.is_empty() {
        return column.refuse_slips(&cells).map(|()| None);
    }
    if cells.numerals == 0 && !column.is_metric_though_blank() {
        return Ok(None);
    }
    Ok(Some(column.measure(&cells)))
}

/// A column that may be a metric.
struct Candidate<'a> {
    grid: &'a Grid,
    index: usize,
    name: &'a str,
    labels: &'a Labels,
    class: Class,
    /// Its role, if the file or an API says.
    known: Option<Role>,
    /// Whether the user says that it is a metric.
    is_forced: bool,
    rules: Rules<'a>,
}

/// A column's distinct cells, read as numbers.
struct Cells<'a> {
    /// One for each label, unless there are strays.
    values: Vec<f64>,
    affix: Affix<'a>,
    /// How many are numbers.
    numerals: usize,
    /// Those that are neither numbers nor blanks.
    strays: Vec<&'a str>,
}

impl<'a> Candidate<'a> {
    /// Whether it is one even if all its cells are digits.
    fn is_dimension(&self, moments: &mut MomentReader) -> bool {
        if self.rules.reading.makes_dimension(self.name) {
            return true;
        }
        if let Some(role) = self.known {
            return !matches!(role, Role::Metric(..));
        }
        // `Time` may head a duration.
        let lower = self.name.to_lowercase();
        let is_moment =
            matches!(self.class, Class::Time(_)) && (!lower.contains("time") || lower.contains("timestamp"));
        let is_text = self.class == Class::Unknown && self.grid.typed_as_text.contains(&self.index);
        self.class == Class::Label || is_moment || is_text || moments.are_in(self.name, self.labels)
    }

    /// Whether its heading promises numbers.
    fn is_measure(&self) -> bool {
        self.known.is_some() || !matches!(self.class, Class::Unknown | Class::Time(_) | Class::Setting)
    }

    fn is_code_or_clock(&self, cell: &str, numeral: &Numeral) -> bool {
        let is_clock =
            numeral.affix == Affix::Duration && cell.len() <= 5 && !words::mentions(self.name, Class::Duration);
        is_clock || (numeral.is_code() && self.class == Class::Unknown)
    }

    fn fault(&self, cell: &str, what: &str) -> Error {
        Error::input(format!("`{cell}` (line {}, column `{}`) {what}", self.grid.line_of(self.index, cell), self.name))
    }

    /// `None` as soon as they show that it is text.
    fn cells(&self) -> Result<Option<Cells<'a>>> {
        let labels: &'a Labels = self.labels;
        let mut cells =
            Cells { values: Vec::with_capacity(labels.len()), affix: Affix::None, numerals: 0, strays: Vec::new() };
        for cell in labels.iter() {
            let numeral = Numeral::read(cell);
            if !self.is_forced && numeral.as_ref().is_some_and(|numeral| self.is_code_or_clock(cell, numeral)) {
                return Ok(None);
            }
            match numeral.and_then(|numeral| Some((numeral.value(self.rules.conventions.mark)?, numeral.affix))) {
                Some((value, own)) => {
                    if let (Affix::Money(one), Affix::Money(other)) = (cells.affix, own)
                        && one != other
                    {
                        let fault = self.fault(cell, &format!("is not in {one} like those above"));
                        return Err(fault.advise("Put the currency in a column of its own."));
                    }
                    // A retention table has -1 for a week that has not come yet.
                    cells.values.push(if self.class == Class::Window && value == -1.0 { MISSING } else { value });
                    cells.numerals += 1;
                    if cells.affix == Affix::None {
                        cells.affix = own;
                    }
                }
                None if numbers::is_blank(cell) => cells.values.push(MISSING),
                None if cells.strays.len() > cells.numerals + 20 && !self.is_forced => return Ok(None),
                None => cells.strays.push(cell),
            }
        }
        Ok(Some(cells))
    }

    /// One slip must not quietly turn a column of numbers into text.
    fn refuse_slips(&self, cells: &Cells) -> Result<()> {
        let is_near_miss = |cell: &&str| cell.starts_with(|c: char| c.is_ascii_digit()) && cell.len() < 9;
        let are_slips = cells.numerals >= cells.strays.len() || cells.strays.iter().all(is_near_miss);
        match cells.strays.first() {
            Some(cell) if self.is_forced || (self.is_measure() && are_slips) => {
                let advice = format!("Mend that cell, check --decimal, or give --as-dimension '{}'.", self.name);
                Err(self.fault(cell, "is not a number").advise(advice))
            }
            _ => Ok(()),
        }
    }

    fn is_metric_though_blank(&self) -> bool {
        let has_placeholders = self.labels.iter().any(|cell| cell.contains(char::is_alphabetic));
        let is_empty = self.labels.len() == 1 && self.labels.get(0).is_empty();
        let is_unset = is_empty && self.index > 0 && self.class == Class::Setting;
        self.is_forced || (!has_placeholders && (self.is_measure() || is_unset))
    }

    fn measure(&self, cells: &Cells) -> Measure {
        let Self { grid, index, name, rules, .. } = *self;
        let (unit, rollup) = match self.known {
            Some(Role::Metric(unit, rollup)) => (unit, rollup),
            _ => unit_and_rollup(name, self.class, cells.affix, &cells.values, rules.vocabulary),
        };
        let rollup =
            if rules.reading.adds_up(name) { Rollup::Sum } else { grid.about.rollup_of(name).unwrap_or(rollup) };
        let total =
            grid.totals.as_ref().and_then(|totals| Numeral::read(&totals[index])?.value(rules.conventions.mark));
        let metric = Metric {
            values: grid.columns[index].codes.iter().map(|&code| cells.values[code as usize]).collect(),
            total: total.unwrap_or(MISSING),
            ..Metric::new(name, unit, rollup)
        };
        let currency = match cells.affix {
            Affix::Money(sign) => numbers::currency_code(sign),
            _ => name.rsplit_once('(').and_then(|(_, end)| numbers::currency_code(end.trim_end_matches(')'))),
        };
        Measure { metric, currency }
    }
}

/// What a column of numbers measures. One that is not recognised, and is neither whole nor money, is taken for a rate.
fn unit_and_rollup(name: &str, class: Class, affix: Affix, values: &[f64], vocabulary: Vocabulary) -> (Unit, Rollup) {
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
