//! Numbers as people and spreadsheets write them: `1.234,50 €`, `51,90 %`, `00:04:58`.

use std::borrow::Cow;

/// The mark before the decimals. The other one, a space or an apostrophe groups thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DecimalMark {
    /// 1,234.5
    #[value(alias = ".", alias = "dot")]
    Point,
    /// 1.234,5
    #[value(alias = ",")]
    Comma,
}

/// What stood around the digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Affix<'a> {
    None,
    Percent,
    Money(&'a str),
    Duration,
}

/// A cell that is a number under at least one decimal mark.
#[derive(Clone, Debug, PartialEq)]
pub struct Numeral<'a> {
    negative: bool,
    digits: Cow<'a, str>,
    pub affix: Affix<'a>,
}

const CURRENCY_SIGNS: &str = "$€£¥￥₹₽₺₩₪฿₫₴円元원";
const CURRENCY_CODES: &str = "USD EUR GBP JPY CAD AUD NZD CHF SEK NOK DKK PLN CZK HUF RON TRY RUB UAH BRL MXN ARS CLP COP \
                              INR CNY HKD SGD KRW TWD THB IDR MYR PHP VND ZAR AED SAR ILS";

/// The ISO code that a sign or a code stands for, where that is certain.
pub fn currency_code(written: &str) -> Option<&'static str> {
    let signs = [
        ("€", "EUR"),
        ("£", "GBP"),
        ("US$", "USD"),
        ("A$", "AUD"),
        ("CA$", "CAD"),
        ("R$", "BRL"),
        ("₹", "INR"),
        ("Kč", "CZK"),
        ("zł", "PLN"),
    ];
    signs
        .iter()
        .find(|sign| sign.0 == written)
        .map(|sign| sign.1)
        .or_else(|| CURRENCY_CODES.split(' ').find(|code| *code == written))
}

/// Whether an amount written with this sign or code can be in the currency `code`.
pub fn can_mean(written: &str, code: &str) -> bool {
    let shared = [
        ("$", "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP"),
        ("¥ ￥ 円 元", "JPY CNY"),
        ("kr kr.", "SEK NOK DKK ISK"),
        ("₽", "RUB"),
        ("₺", "TRY"),
        ("₩ 원", "KRW"),
        ("₪", "ILS"),
        ("฿", "THB"),
        ("₫", "VND"),
        ("₴", "UAH"),
        ("Ft", "HUF"),
        ("lei", "RON"),
    ];
    let has = |list: &str, item: &str| list.split(' ').any(|own| own == item);
    let is_dollar = written.strip_suffix('$').is_some_and(|country| !country.is_empty() && code.starts_with(country));
    currency_code(written).unwrap_or(written) == code
        || is_dollar
        || shared.iter().any(|(signs, codes)| has(signs, written) && has(codes, code))
}

/// Whether a cell of a numeric column stands for no value. A bound such as `< 10%` is no value either.
pub fn is_blank(cell: &str) -> bool {
    let cell = cell.trim();
    let is_word = ["n/a", "na", "nan", "null", "none", "(not set)"].iter().any(|word| word.eq_ignore_ascii_case(cell));
    let is_bound =
        cell.strip_prefix(['<', '>']).is_some_and(|rest| rest.trim_start().starts_with(|c: char| c.is_ascii_digit()));
    let is_error = cell.starts_with('#') && (cell.ends_with(['!', '?']) || cell == "#N/A");
    cell.chars().all(|c| matches!(c, '-' | '–' | '—')) || is_word || is_bound || is_error
}

fn is_group_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\'' | '’')
}

/// `00:04:58`, `4:58` or `2m 05s`, in seconds.
fn duration(cell: &str) -> Option<f64> {
    let number = |text: &str| text.starts_with(|c: char| c.is_ascii_digit()).then(|| text.parse::<f64>().ok())?;
    if cell.contains(':') {
        let parts: Vec<&str> = cell.split(':').collect();
        let is_clock = parts.len() <= 3
            && parts[1..].iter().all(|part| part.split('.').next().is_some_and(|whole| whole.len() == 2));
        return is_clock.then(|| parts.iter().try_fold(0.0, |sum, part| Some(sum * 60.0 + number(part)?)))?;
    }
    let part = |part: &str| {
        [('h', 3600.0), ('m', 60.0), ('s', 1.0)]
            .iter()
            .find_map(|(unit, seconds)| Some(number(part.strip_suffix(*unit)?)? * seconds))
    };
    cell.ends_with('s').then(|| cell.split(' ').map(part).sum())?
}

impl<'a> Numeral<'a> {
    pub fn read(cell: &'a str) -> Option<Self> {
        let cell = cell.trim();
        if !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit()) {
            return Some(Self { negative: false, digits: cell.into(), affix: Affix::None });
        }
        if let Some(seconds) = duration(cell).filter(|seconds| seconds.is_finite()) {
            return Some(Self { negative: false, digits: seconds.to_string().into(), affix: Affix::Duration });
        }
        let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let cell = bracketed.unwrap_or(cell);
        let (first, last) = (cell.find(|c: char| c.is_ascii_digit())?, cell.rfind(|c: char| c.is_ascii_digit())?);
        let first = first - usize::from(cell[..first].ends_with(['.', ',']) && !cell[..first].ends_with("kr."));
        let is_sign = |c: char| matches!(c, '-' | '−' | '+') || c.is_whitespace();
        let (before, after) = (cell[..first].trim_matches(is_sign), cell[last + 1..].trim());
        // Excel's accounting format has the currency outside the brackets of a loss.
        let within = before.strip_suffix('(').filter(|_| after == ")" && bracketed.is_none());
        let affix = match within.map_or((before, after), |sign| (sign.trim_end(), "")) {
            ("", "") => Affix::None,
            ("%", "") | ("", "%") => Affix::Percent,
            (sign, "") | ("", sign) => {
                let mut rest = sign.chars().filter(|c| !c.is_ascii_uppercase());
                let is_sign =
                    sign.len() <= 6 && rest.next().is_some_and(|c| CURRENCY_SIGNS.contains(c)) && rest.next().is_none();
                (is_sign || currency_code(sign).is_some() || matches!(sign, "kr" | "kr." | "Ft" | "lei"))
                    .then_some(Affix::Money(sign))?
            }
            _ => return None,
        };
        let numeral = Self {
            negative: bracketed.is_some() || within.is_some() || cell[..first].contains(['-', '−']),
            digits: cell[first..=last].into(),
            affix,
        };
        [DecimalMark::Point, DecimalMark::Comma].iter().any(|&mark| numeral.unsigned(mark).is_some()).then_some(numeral)
    }

    /// The digits with no grouping and a decimal point, if they are well formed under `mark`.
    pub fn unsigned(&self, mark: DecimalMark) -> Option<Cow<'_, str>> {
        let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        if self.affix == Affix::Duration || digits(&self.digits) {
            return Some(self.digits.as_ref().into());
        }
        let (decimal, grouping) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
        let (number, exponent) = self.digits.split_at(self.digits.find(['e', 'E']).unwrap_or(self.digits.len()));
        let (whole, fraction) = number.split_once(decimal).unwrap_or((number, ""));
        let groups: Vec<&str> = whole.split(|c| c == grouping || is_group_space(c)).collect();
        let well_grouped = match groups[..] {
            [first, ref middle @ .., last] => {
                // India groups by twos above the first thousand.
                let evenly =
                    |size: usize| middle.iter().all(|group| group.len() == size) && (1..=size).contains(&first.len());
                !first.starts_with('0') && last.len() == 3 && (evenly(3) || evenly(2))
            }
            _ => true,
        };
        // An exponent needs a sign or decimals before it: `12E4` is more often a code.
        let power = exponent.get(1..).map(|power| (power.strip_prefix(['-', '+']), power));
        let is_power = power.is_none_or(|(signed, power)| {
            (signed.is_some() || !fraction.is_empty()) && digits(signed.unwrap_or(power)) && power.len() < 5
        });
        let point = if fraction.is_empty() { "" } else { "." };
        (well_grouped && is_power && groups.iter().all(|group| digits(group)) && digits(fraction))
            .then(|| format!("{}{point}{fraction}{exponent}", groups.concat()).into())
    }

    pub fn value(&self, mark: DecimalMark) -> Option<f64> {
        let value: f64 = self.unsigned(mark)?.parse().ok().filter(|value: &f64| value.is_finite())?;
        Some(if self.negative { -value } else { value })
    }

    /// Whether it looks like an id: a zero in front, or more digits than a number can hold.
    pub fn is_code(&self) -> bool {
        let is_digits = self.affix == Affix::None && self.digits.bytes().all(|byte| byte.is_ascii_digit());
        is_digits
            && ((self.digits.len() > 1 && self.digits.starts_with('0'))
                || (self.digits.len() > 15 && !self.digits.ends_with("0000")))
    }

    /// What this says about the file's decimal mark.
    pub fn evidence(&self) -> Evidence {
        if self.affix == Affix::Duration || !self.digits.contains(['.', ',']) {
            return Evidence::Nothing;
        }
        match (self.unsigned(DecimalMark::Point).is_some(), self.unsigned(DecimalMark::Comma).is_some()) {
            (true, false) => Evidence::Proves(DecimalMark::Point),
            (false, _) => Evidence::Proves(DecimalMark::Comma),
            _ => Evidence::Either {
                if_grouped: if self.digits.contains(',') { DecimalMark::Point } else { DecimalMark::Comma },
            },
        }
    }
}

/// What one cell shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    Nothing,
    Proves(DecimalMark),
    /// `1,234`: over a thousand, or a little over one.
    Either {
        if_grouped: DecimalMark,
    },
}

#[cfg(test)]
mod tests {
    use super::{DecimalMark::*, *};

    #[test]
    fn every_spelling_has_its_value() {
        for (cell, mark, value) in [
            ("1\u{a0}327", Comma, 1327.0),
            ("1.000.003", Comma, 1_000_003.0),
            ("51,90\u{a0}%", Comma, 51.9),
            ("US$1,204.50", Point, 1204.5),
            ("-€5", Point, -5.0),
            ("(12.5)", Point, -12.5),
            (" $ (1,206.50)", Point, -1206.5),
            ("12,34,567", Point, 1_234_567.0),
            ("1'234.5", Point, 1234.5),
            (".1", Point, 0.1),
            ("1.2E7", Point, 12_000_000.0),
            ("00:04:58", Comma, 298.0),
            ("2m 05s", Point, 125.0),
        ] {
            assert_eq!(Numeral::read(cell).and_then(|numeral| numeral.value(mark)), Some(value), "{cell}");
        }
    }

    #[test]
    fn text_with_digits_is_no_number() {
        for cell in ["1.2.3", "2025-03-01", "A1", "12E4", "1920x1080", "/404", "10.0.0.1", "1,2,3", ""] {
            assert_eq!(Numeral::read(cell), None, "{cell}");
        }
    }
}
