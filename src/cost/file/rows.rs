//! Checking every row of a file, so that all its faults are told at once.

use super::{
    columns::{Mapping, currency_in},
    days,
};
use crate::{
    cost::{
        schema::{COLUMNS, COST, CURRENCY, DATE, FIGURES, Figures, NUMERIC_TAGS, Places, Tags},
        upload::Upload,
    },
    error::{Faults, Result},
    system::text,
    tabular::{
        conventions::Conventions,
        grid::{Grid, Ragged},
        numbers::{self, Affix, Numeral},
    },
};

const LONGEST_CELL: usize = 2048;

/// A table whose columns have been identified.
pub struct Rows<'a> {
    pub grid: &'a Grid,
    pub places: Places,
    pub mapping: &'a Mapping,
    pub conventions: Conventions,
    pub strict: bool,
}

impl Rows<'_> {
    fn given(&self, tag: usize) -> Option<&str> {
        [&self.mapping.utm_source, &self.mapping.utm_medium].get(tag)?.as_deref()
    }

    fn cell(&self, row: usize, field: usize) -> &str {
        let own = self.places[field].map_or("", |column| self.grid.cell(row, column).trim());
        self.given(field).unwrap_or(if !self.strict && own == "--" { "" } else { own })
    }

    fn has(&self, field: usize) -> bool {
        self.places[field].is_some() || self.given(field).is_some()
    }

    /// `faults` are those that the header has shown so far.
    pub fn check(&self, mut faults: Faults) -> Result<Upload> {
        self.check_header(&mut faults);
        faults.check("its header is not valid", "Nothing was changed.")?;

        let days = days::of_rows(self.grid, self.places[DATE], self.conventions.order)?;
        let mut upload = self.empty_upload();
        let mut ragged = self.grid.ragged.iter().peekable();
        let misfit = |Ragged { line, cells }: &Ragged| {
            format!("line {line}: {cells} cells, but the header has {}", self.grid.header.len())
        };
        for (row, &line) in self.grid.lines.iter().enumerate() {
            while let Some(earlier) = ragged.next_if(|ragged| ragged.line < line) {
                faults.push(misfit(earlier));
            }
            let mut fault = |field: usize, cause: String| {
                let column = self.places[field]
                    .map_or_else(|| COLUMNS[field].0.to_owned(), |n| format!("{} ({})", n + 1, self.grid.header[n]));
                faults.push(format!("line {line}, column {column}: {cause}"));
            };
            let entry = self.row(row, &mut upload.currency, &mut fault);
            if upload.dated && days[row].is_none() {
                fault(DATE, format!("`{}` is not a day", self.cell(row, DATE)));
            }
            upload.days.entry(days[row]).or_default().push(entry);
        }
        ragged.for_each(|ragged| faults.push(misfit(ragged)));
        if faults.count() == 0 && upload.days.is_empty() {
            faults.push("it has no rows");
        }
        faults.check(
            &format!("it has {}", text::count(faults.count(), "fault")),
            "Mend those lines. Nothing was changed.",
        )?;
        Ok(upload)
    }

    fn check_header(&self, faults: &mut Faults) {
        for (tag, flag) in [(0, "--utm-source"), (1, "--utm-medium")] {
            if !self.has(tag) {
                let hint = if self.strict {
                    String::new()
                } else {
                    format!("; give the value that the ads are tagged with as {flag}")
                };
                faults.push(format!("the header has no ga:{}{hint}", COLUMNS[tag].0));
            }
        }
        if FIGURES.iter().all(|&figure| self.places[figure].is_none()) {
            faults.push(
                "the header has none of ga:adCost, ga:adClicks and ga:impressions; --map adCost=COLUMN names one",
            );
        }
    }

    /// What the header alone tells.
    fn empty_upload(&self) -> Upload {
        let fields = (0..DATE).filter(|&field| self.has(field));
        let in_heading = self.places[COST].and_then(|n| currency_in(&self.grid.header[n]));
        Upload {
            header: fields.map(|field| format!("ga:{}", COLUMNS[field].0)).collect::<Vec<_>>().join(","),
            dated: self.places[DATE].is_some(),
            currency: in_heading.map(str::to_owned),
            ..Upload::default()
        }
    }

    /// The first row to name a currency settles the file's `currency`.
    fn row(&self, row: usize, currency: &mut Option<String>, fault: &mut impl FnMut(usize, String)) -> (Tags, Figures) {
        let tags: Tags = std::array::from_fn(|tag| self.cell(row, tag).to_owned());
        for (tag, cell) in tags.iter().enumerate() {
            if let Some(cause) = self.fault_in_tag(tag, cell) {
                fault(tag, cause);
            }
        }
        if FIGURES.iter().all(|&figure| self.cell(row, figure).is_empty()) {
            let first = FIGURES.into_iter().find(|&figure| self.places[figure].is_some());
            fault(first.unwrap_or(COST), "the row has no cost, clicks or impressions".into());
        }
        if let Some(own) = self.currency_of(row) {
            let first = currency.get_or_insert_with(|| own.clone());
            if numbers::can_mean(first, &own) {
                // `US$` says which `$` the earlier rows were in.
                *first = own;
            } else if !numbers::can_mean(&own, first) {
                fault(CURRENCY, format!("it is in {own}, but the file is in {first}"));
            }
        }
        let figures = FIGURES.map(|figure| {
            self.figure(self.cell(row, figure), figure == COST).map_err(|cause| fault(figure, cause)).unwrap_or(0)
        });
        (tags, figures)
    }

    fn fault_in_tag(&self, tag: usize, cell: &str) -> Option<String> {
        let is_upload_column = self.places[tag].is_some_and(|column| self.grid.header[column].starts_with("ga:"));
        if cell.is_empty() {
            (tag < 2).then(|| "it is required, and is empty".to_owned())
        } else if cell.chars().count() > LONGEST_CELL {
            Some(format!("it is longer than {LONGEST_CELL} characters"))
        } else if cell.contains(['\n', '\r']) {
            Some("it holds a line break".to_owned())
        } else if NUMERIC_TAGS.contains(&tag) && is_upload_column && bare_count(cell).is_none() {
            Some(format!("`{cell}` is not a whole number from 0 to {}", u32::MAX))
        } else {
            None
        }
    }

    /// The code in the row's column of currencies, else the sign of its cost.
    fn currency_of(&self, row: usize) -> Option<String> {
        let code = self.cell(row, CURRENCY);
        if !code.is_empty() {
            return Some(code.to_uppercase());
        }
        let Affix::Money(sign) = Numeral::read(self.cell(row, COST))?.affix else { return None };
        Some(numbers::currency_code(sign).unwrap_or(sign).to_owned())
    }

    /// A count, or an amount in millionths. An empty cell is 0.
    fn figure(&self, cell: &str, is_money: bool) -> Result<u128, String> {
        if cell.is_empty() {
            return Ok(0);
        }
        if let Some(whole) = bare_count(cell) {
            return Ok(u128::from(whole) * if is_money { 1_000_000 } else { 1 });
        }
        let unfit = || {
            format!(
                "`{cell}` is not {}",
                if is_money {
                    "an amount of 0 or more, with up to 6 decimals"
                } else {
                    "a whole number from 0 to 4294967295"
                }
            )
        };
        let numeral = Numeral::read(cell)
            .filter(|numeral| !matches!(numeral.affix, Affix::Percent | Affix::Duration))
            .ok_or_else(unfit)?;
        let value = numeral.value(self.conventions.mark).filter(|value| *value >= 0.0).ok_or_else(unfit)?;
        let plain = numeral.unsigned(self.conventions.mark).ok_or_else(unfit)?;
        let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
        let places = if is_money { 6 } else { 0 };
        if self.strict && (plain != cell || fraction.len() > places || plain.contains(['e', 'E'])) {
            return Err(unfit());
        }
        let fraction = fraction.trim_end_matches('0');
        let exact = format!("0{whole}{fraction:0<places$}").parse::<u128>().ok().filter(|_| fraction.len() <= places);
        // A spreadsheet may write 0.30000000000000004.
        let number = exact.or(is_money.then(|| (value * 1e6).round() as u128)).ok_or_else(unfit)?;
        let most = if is_money { u128::from(u64::MAX) * 1_000_000 } else { u32::MAX.into() };
        (number <= most).then_some(number).ok_or_else(unfit)
    }
}

/// Digits, and nothing else.
fn bare_count(cell: &str) -> Option<u32> {
    cell.parse::<u32>().ok().filter(|_| !cell.starts_with('+'))
}
