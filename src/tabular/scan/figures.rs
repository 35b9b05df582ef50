//! Reading a metric's cells in the way that the file's first rows have settled, and noticing any that would unsettle it.

use crate::{
    model::MISSING,
    tabular::{
        grid::Grid,
        numbers::{self, Affix, DecimalMark, Evidence, Numeral},
        words::{self, Class},
    },
};

/// A whole number of up to this many digits is exact.
const EXACT_DIGITS: usize = 15;

/// One column of numbers.
#[derive(Clone)]
pub struct Figures {
    pub column: usize,
    mark: DecimalMark,
    class: Class,
    /// What stands around the digits in the first rows, as [`Affix`] prints.
    affix: Option<String>,
    pub seen: Seen,
}

/// What the cells have shown so far.
#[derive(Clone, Copy, Default)]
pub struct Seen {
    pub fraction: bool,
    /// A cell that can only be read with this decimal mark.
    pub proof: bool,
    /// A cell that can be read with either.
    pub doubt: bool,
}

impl Seen {
    pub fn and(self, other: Self) -> Self {
        Self {
            fraction: self.fraction || other.fraction,
            proof: self.proof || other.proof,
            doubt: self.doubt || other.doubt,
        }
    }
}

fn written(affix: Affix<'_>) -> Option<&str> {
    match affix {
        Affix::None => None,
        Affix::Percent => Some("%"),
        Affix::Duration => Some(":"),
        Affix::Money(sign) => Some(sign),
    }
}

/// A number of bare digits, with no zero in front.
#[inline]
fn whole(cell: &[u8]) -> Option<i64> {
    let is_fit = (1..=EXACT_DIGITS).contains(&cell.len()) && (cell.len() == 1 || cell[0] != b'0');
    let add = |sum: i64, &byte: &u8| byte.is_ascii_digit().then(|| sum * 10 + i64::from(byte - b'0'));
    is_fit.then(|| cell.iter().try_fold(0, add))?
}

/// A cell that means the same in any column of any file, as most do.
#[inline]
pub fn count(cell: &[u8]) -> Option<f64> {
    whole(cell).map(|count| count as f64)
}

impl Figures {
    pub fn new(sample: &Grid, column: usize, mark: DecimalMark) -> Self {
        let affix = sample.columns[column].labels.iter().find_map(|cell| written(Numeral::read(cell)?.affix));
        let class = words::classify(&sample.header[column]);
        Self { column, mark, class, affix: affix.map(str::to_owned), seen: Seen::default() }
    }

    /// `None` if the cell is unlike those of the first rows.
    pub fn read(&mut self, cell: &str) -> Option<f64> {
        self.decimal(cell).or_else(|| self.anything(cell))
    }

    /// Bare digits around the decimal mark.
    fn decimal(&mut self, cell: &str) -> Option<f64> {
        let (units, decimals) = cell.split_once(if self.mark == DecimalMark::Point { '.' } else { ',' })?;
        let is_fit = (1..=EXACT_DIGITS.checked_sub(units.len())?).contains(&decimals.len());
        if !is_fit || !decimals.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let (scale, fraction) = (10_i64.pow(decimals.len() as u32), decimals.parse::<i64>().ok()?);
        let digits = whole(units.as_bytes())? * scale + fraction;
        let may_be_grouped = decimals.len() == 3 && units.len() <= 3 && units != "0";
        self.seen = self.seen.and(Seen { fraction: fraction != 0, proof: !may_be_grouped, doubt: may_be_grouped });
        // Both are exact, so the quotient is rounded as parsing would round it.
        Some(digits as f64 / scale as f64)
    }

    fn anything(&mut self, cell: &str) -> Option<f64> {
        let Some(numeral) = Numeral::read(cell) else { return numbers::is_blank(cell).then_some(MISSING) };
        let is_alike = written(numeral.affix).is_none_or(|affix| self.affix.as_deref() == Some(affix));
        if !is_alike || (numeral.is_code() && self.class == Class::Unknown) {
            return None;
        }
        let (value, evidence) = (numeral.value(self.mark)?, numeral.evidence());
        self.seen = self.seen.and(Seen {
            fraction: value.fract() != 0.0,
            proof: matches!(evidence, Evidence::Proves(_)),
            doubt: matches!(evidence, Evidence::Either { .. }),
        });
        Some(if self.class == Class::Window && value == -1.0 { MISSING } else { value })
    }
}
