//! The spend of one file, ready for the ledger.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::schema::{Figures, Tags};
use crate::{
    error::{Error, Result},
    model::DateRange,
    system::text,
};

/// A cost file that has passed every check.
#[derive(Clone, Debug, Default)]
pub struct Upload {
    pub file: String,
    pub digest: String,
    /// The schema's names for its columns.
    pub header: String,
    /// Its rows by day. All are under `None` if the file does not say which day it is about.
    pub days: BTreeMap<Option<NaiveDate>, Vec<(Tags, Figures)>>,
    /// Whether the days come from a column.
    pub dated: bool,
    pub currency: Option<String>,
    /// The code page that it was read in, if that had to be guessed.
    pub guessed_encoding: Option<&'static str>,
}

impl Upload {
    pub fn rows(&self) -> usize {
        self.days.values().map(Vec::len).sum()
    }

    /// `12 rows, cost 340.5 EUR`, with a warning if no column was taken for cost.
    pub fn summary(&self) -> String {
        if !self.header.contains("ga:adCost") {
            return format!(
                "{}, with no cost; if a column holds it, name that with --map adCost=COLUMN",
                text::count(self.rows(), "row")
            );
        }
        let cost: u128 = self.days.values().flatten().map(|(_, figures)| figures[0]).sum();
        let days = self.days.keys().flatten().map(|&day| DateRange::day(day)).reduce(DateRange::hull);
        let (currency, days) =
            (self.currency.as_ref().map(|code| format!(" {code}")), days.map(|days| format!(" for {days}")));
        format!(
            "{}{}, cost {}{}",
            text::count(self.rows(), "row"),
            days.unwrap_or_default(),
            decimal(cost),
            currency.unwrap_or_default()
        )
    }

    /// Settles which days it is for. With `date`, a file of many days gives only that one.
    pub fn on(mut self, date: Option<NaiveDate>) -> Result<Self> {
        match (self.days.remove(&None), date) {
            (Some(rows), Some(_)) => self.days = [(date, rows)].into(),
            (Some(_), None) => {
                return Err(Error::input(format!("{} does not say which day it is for", self.file))
                    .advise("Give --date YYYY-MM-DD."));
            }
            (None, Some(day)) if !self.days.contains_key(&date) => {
                return Err(Error::input(format!("{} has no rows for {day}", self.file))
                    .advise("Leave out --date: the file has its own dates."));
            }
            (None, _) => self.days.retain(|day, _| date.is_none() || *day == date),
        }
        Ok(self)
    }
}

/// Millionths as a decimal number.
pub(super) fn decimal(micros: u128) -> String {
    format!("{}.{:06}", micros / 1_000_000, micros % 1_000_000).trim_end_matches('0').trim_end_matches('.').to_owned()
}
