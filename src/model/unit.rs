//! What a number measures, and how it is written for people and for programs.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

use crate::system::text::grouped;

/// A metric's cell that has no value. Test for it with `is_nan`.
pub const MISSING: f64 = f64::NAN;

/// How a metric's values are to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unit {
    Count,
    Decimal,
    /// A rate from 0 to 1.
    Fraction,
    /// A rate from 0 to 100.
    Percent,
    /// The fraction by which a value differs from an earlier one.
    Change,
    Milliseconds,
    Seconds,
    Minutes,
    Hours,
    Money,
}

impl Unit {
    /// The value for the screen: `12,480`, `41.3%`, `2m 05s`, `€1,204.50`. A missing value is empty.
    pub fn show(self, value: f64, currency: Option<&str>) -> String {
        if value.is_nan() {
            return String::new();
        }
        match self {
            Self::Count if value.fract() == 0.0 => rounded(value, 0),
            Self::Decimal if value != 0.0 && value.abs() < 0.1 => rounded(value, 4),
            Self::Count | Self::Decimal => rounded(value, 2),
            Self::Fraction => Self::Percent.show(value * 100.0, None),
            Self::Percent if value != 0.0 && value.abs() < 1.0 => format!("{}%", rounded(value, 2)),
            Self::Percent => format!("{}%", rounded(value, 1)),
            Self::Change if value == 0.0 => "0%".into(),
            Self::Change => {
                let places = usize::from(value.abs() < 0.1);
                format!("{} {}%", if value > 0.0 { '▲' } else { '▼' }, rounded(value.abs() * 100.0, places))
            }
            Self::Milliseconds => duration(value / 1000.0),
            Self::Seconds => duration(value),
            Self::Minutes => duration(value * 60.0),
            Self::Hours => duration(value * 3600.0),
            Self::Money => money(value, currency),
        }
    }

    /// Like [`Self::show`], for a place where a blank would be overlooked.
    pub fn show_or_missing(self, value: f64, currency: Option<&str>) -> String {
        if value.is_nan() { "missing".into() } else { self.show(value, currency) }
    }

    /// An estimate as people would give it: of many things, a whole number.
    pub fn plausible(self, estimate: f64) -> f64 {
        if self == Self::Count && estimate.abs() >= 10.0 { estimate.round() } else { estimate }
    }

    /// A difference between two values, with its sign: `+143`, `-2m 05s`. Rates differ by points: `+1.2 pts`.
    pub fn show_difference(self, value: f64, currency: Option<&str>) -> String {
        let shown = self.show(value, currency).replace('%', " pts");
        if value > 0.0 { format!("+{shown}") } else { shown }
    }
}

fn rounded(value: f64, places: usize) -> String {
    // Rounding a float that needs none takes the standard library ten times as long.
    let is_whole = places == 0 && value.fract() == 0.0 && value.abs() < 1e18;
    let digits = if is_whole { (value.abs() as u64).to_string() } else { format!("{:.places$}", value.abs()) };
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    format!("{}{}{fraction}", if value < 0.0 { "-" } else { "" }, grouped(whole))
}

fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        _ if seconds < 0.0 => format!("-{}", duration(-seconds)),
        0..10 if seconds.fract() != 0.0 => format!("{seconds:.1}s"),
        whole @ 0..60 => format!("{whole}s"),
        whole @ 60..3600 => format!("{}m {:02}s", whole / 60, whole % 60),
        whole => format!("{}h {:02}m", grouped(whole / 3600), whole / 60 % 60),
    }
}

fn money(value: f64, currency: Option<&str>) -> String {
    let whole_only = matches!(currency, Some("JPY" | "KRW")) && (value.fract() == 0.0 || value.abs() >= 100.0);
    let (sign, amount) = (if value < 0.0 { "-" } else { "" }, rounded(value.abs(), if whole_only { 0 } else { 2 }));
    match currency {
        Some("USD") => format!("{sign}${amount}"),
        Some("EUR") => format!("{sign}€{amount}"),
        Some("GBP") => format!("{sign}£{amount}"),
        Some("JPY") => format!("{sign}¥{amount}"),
        Some(code) => format!("{sign}{amount} {code}"),
        None => format!("{sign}{amount}"),
    }
}

/// Appends the value for a program: every digit, with no grouping or exponent. A missing value adds nothing.
#[inline]
pub fn plain(value: f64, out: &mut String) {
    if value == (value as i64) as f64 && value.abs() < 1e18 {
        out.push_str(itoa::Buffer::new().format(value as i64));
    } else if value.is_finite() {
        let _ = write!(out, "{value}");
    }
}

/// A running sum in which 0.1 and 0.2 make 0.3, as they do on an invoice.
#[derive(Clone, Copy, Debug, Default)]
pub struct Total {
    sum: f64,
    /// What rounding has taken from `sum` so far (Neumaier's method).
    lost: f64,
    terms: u32,
}

impl Total {
    /// Adds `value`, unless it is missing.
    #[inline]
    pub fn add(&mut self, value: f64) {
        if value.is_nan() {
            return;
        }
        let sum = self.sum + value;
        self.lost += if self.sum.abs() >= value.abs() { self.sum - sum + value } else { value - sum + self.sum };
        (self.sum, self.terms) = (sum, self.terms.saturating_add(1));
    }

    /// Adds all the terms of `other`.
    pub fn absorb(&mut self, other: Self) {
        let terms = self.terms.saturating_add(other.terms);
        self.add(other.sum);
        self.lost += other.lost;
        self.terms = terms;
    }

    /// The sum, to the 15 digits that decimal terms can vouch for. Missing if nothing was added.
    pub fn value(self) -> f64 {
        let sum = self.sum + self.lost;
        match self.terms {
            0 => MISSING,
            1 => sum,
            _ if sum.fract() == 0.0 => sum,
            _ => format!("{sum:.14e}").parse().unwrap_or(sum),
        }
    }

    pub fn of(values: impl IntoIterator<Item = f64>) -> f64 {
        let mut total = Self::default();
        values.into_iter().for_each(|value| total.add(value));
        total.value()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_screen_formats_by_unit() {
        assert_eq!(Unit::Count.show(12480.0, None), "12,480");
        assert_eq!(Unit::Fraction.show(0.4126, None), "41.3%");
        assert_eq!(Unit::Seconds.show(124.6, None), "2m 05s");
        assert_eq!(Unit::Money.show(-1204.5, Some("EUR")), "-€1,204.50");
        assert_eq!(Unit::Change.show(-0.014, None), "▼ 1.4%");
        assert_eq!(Unit::Count.show(f64::NAN, None), "");
        assert_eq!(Unit::Count.show_difference(1430.0, None), "+1,430");
        assert_eq!(Unit::Fraction.show_difference(-0.012, None), "-1.2 pts");
    }

    #[test]
    fn programs_get_every_digit_and_no_exponent() {
        for (value, expected) in [(1e21, "1000000000000000000000"), (1.2e-7, "0.00000012"), (-0.0, "0"), (f64::NAN, "")]
        {
            let mut out = String::new();
            plain(value, &mut out);
            assert_eq!(out, expected);
        }
    }

    #[test]
    fn money_adds_up_without_binary_dust() {
        assert_eq!(Total::of([0.1, 0.2, f64::NAN]), 0.3);
        assert_eq!(Total::of(vec![0.01; 100_001]), 1000.01);
        assert!(Total::of([f64::NAN]).is_nan());
    }
}
