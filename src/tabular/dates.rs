//! Dates in any common spelling, and the range that a file states above its table.

use std::sync::LazyLock;

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime};
use regex::Regex;

use crate::model::{DateRange, Grain};

/// Which comes first in `03/04/2025`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    /// Day first
    Dmy,
    /// Month first
    Mdy,
    /// A year of two digits first
    Ymd,
}

/// How each month's name starts, in the languages that exports come in.
const MONTHS: [&str; 12] = [
    "jan ene gen oca led sty янв",
    "feb fév fev şub úno lut фев",
    "mar mär mrz maa mrt bře мар",
    "apr avr abr nis dub kwi апр",
    "may mai mag mei maj kvě мая май",
    "jun juin giu haz června cze июн",
    "jul juil lug tem července lip июл",
    "aug aoû ago ağu srp sie авг",
    "sep set eyl zář wrz сен",
    "oct okt out ott eki říj paź окт",
    "nov kas lis ноя",
    "dec déc dez dic ara pro gru дек",
];
/// How the months' longer names end.
const MONTH_ENDINGS: &str =
    "uary uar uari ier ero eiro aio zo ço il ile let io ho gno sto ust tus ber bre bro рь ль ст";
const FILLERS: [&str; 16] =
    ["년", "월", "일", "t", "z", "utc", "de", "of", "st", "nd", "rd", "th", "年", "月", "日", "г"];

/// A cell that is a moment or a month, under each order. The two agree unless the cell is ambiguous.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dated {
    day_first: Option<NaiveDateTime>,
    month_first: Option<NaiveDateTime>,
    year_first: Option<NaiveDateTime>,
    /// Whether it names a month, with no day.
    pub is_month: bool,
}

/// Whether a time of day is after noon, if it says so as `2:30 PM` and `2:30 a.m. UTC` do.
pub(super) fn is_afternoon(clock: &str) -> Option<bool> {
    let mut words = clock.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let first = words.next()?;
    let is_dotted = words.next().is_some_and(|second| second.eq_ignore_ascii_case("m"));
    let says = |half: &str| first.eq_ignore_ascii_case(if is_dotted { &half[..1] } else { half });
    (says("am") || says("pm")).then_some(says("pm"))
}

/// Splits off `14:30`, `2:30 PM` or Microsoft's `|14`.
fn split_time(cell: &str) -> Option<(&str, NaiveTime)> {
    if let Some((date, hour)) = cell.split_once('|') {
        return Some((date, NaiveTime::from_hms_opt(hour.parse().ok()?, 0, 0)?));
    }
    let Some(colon) = cell.find(':') else { return Some((cell, NaiveTime::MIN)) };
    let date = cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let clock = &cell[date.len()..];
    let without_offset = clock.split(['+', '-']).next()?;
    let mut numbers =
        without_offset.split(':').map(|part| part.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u32>().ok());
    let (hour, minute, second) = (numbers.next()??, numbers.next()??, numbers.next().flatten().unwrap_or(0));
    let hour = match is_afternoon(clock) {
        None => hour,
        Some(afternoon) => hour % 12 + 12 * u32::from(afternoon),
    };
    Some((date, NaiveTime::from_hms_opt(hour, minute, second)?))
}

fn date(year: &str, month: &str, day: &str) -> Option<NaiveDate> {
    let year = match (year.len(), year.parse::<i32>().ok()?) {
        (2, short) => short + if short < 70 { 2000 } else { 1900 },
        (4, year @ 1900..3000) => year,
        _ => return None,
    };
    (month.len() <= 2 && day.len() <= 2)
        .then(|| NaiveDate::from_ymd_opt(year, month.parse().ok()?, day.parse().ok()?))?
}

/// Counted from 0.
fn month_of(word: &str) -> Option<usize> {
    MONTHS.iter().position(|starts| starts.split(' ').any(|start| word.starts_with(start)))
}

/// Whether it runs from one day to another, as `May 4 - May 10` does.
fn is_stretch(text: &str) -> bool {
    let text = text.trim_end_matches([' ', '-']);
    text.contains(['–', '—', '~']) || text.matches(" - ").count() == 1
}

/// Whether a word stands between its numbers, as in `4-May-10` or `4May10`.
fn has_month_inside(text: &str) -> bool {
    text.trim_matches(|c: char| !c.is_ascii_digit()).contains(char::is_alphabetic)
}

/// The words of a date, without fillers and a weekday. `lower` is `text` in lower case.
fn words_of<'a>(text: &str, lower: &'a str, numbers: &[&str]) -> Vec<&'a str> {
    let words = lower.split(|c: char| !c.is_alphabetic());
    let mut words: Vec<&str> = words.filter(|word| !word.is_empty() && !FILLERS.contains(word)).collect();
    // A weekday may lead a whole date. `mar` is a Tuesday in some languages, but then a month and a year follow.
    let has_room_for_one = text.starts_with(char::is_alphabetic) && words.len() + numbers.len() == 4;
    let leads_with_weekday = match words.first() {
        Some(word) if month_of(word).is_some() => {
            words.len() == 2 && numbers.last().is_some_and(|year| year.len() == 4)
        }
        Some(_) => words.len() == 2 || text.contains(", "),
        None => false,
    };
    if has_room_for_one && leads_with_weekday {
        words.remove(0);
    }
    words
}

/// The month's number. With only one number beside it the word must look the part: "Marketing 2025" is no month.
fn month_named(word: &str, numbers: usize) -> Option<String> {
    let letters = word.chars().count();
    let looks_like_one = letters <= 5 || MONTH_ENDINGS.split(' ').any(|end| word.ends_with(end));
    let month = month_of(word).filter(|_| letters <= 10 && (numbers > 1 || looks_like_one))?;
    Some((month + 1).to_string())
}

/// The day of a date that names its month, or the first if it has no day.
fn day_in(month: &str, numbers: &[&str], text: &str) -> Option<NaiveDate> {
    match numbers {
        [year] => date(year, month, "1"),
        [year, day] if year.len() == 4 => date(year, month, day),
        // `May 4-10` and `4-10 May` are weeks.
        [_, year] if year.len() == 2 && !has_month_inside(text) && !text.contains(", ") => None,
        [day, year] => date(year, month, day),
        _ => None,
    }
}

/// What a date of numbers alone is if the day comes first, and if the month does.
fn days_of_numbers(numbers: &[&str], text: &str) -> [Option<NaiveDate>; 2] {
    match numbers {
        [year, month] | [month, year] if year.len() == 4 && text.contains(['-', '/', '年']) => {
            [date(year, month, "1"); 2]
        }
        [year, month, day] if year.len() == 4 => [date(year, month, day); 2],
        // Nobody puts the month first between dots, and `1.2.10` is a version.
        [day, month, year] if text.contains('.') => {
            [date(year, month, day).filter(|_| year.len() == 4 || month.len() == 2); 2]
        }
        [first, second, year] if text.contains(['/', '-']) => [date(year, second, first), date(year, first, second)],
        _ => [None; 2],
    }
}

impl Dated {
    pub fn read(cell: &str) -> Option<Self> {
        let cell = cell.trim();
        if cell.len() > 48 || !cell.starts_with(char::is_alphanumeric) {
            return None;
        }
        let (text, time) = split_time(cell)?;
        if is_stretch(text) {
            return None;
        }
        let numbers: Vec<&str> = text.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
        let month = match words_of(text, &text.to_lowercase(), &numbers)[..] {
            [] => None,
            [word] => Some(month_named(word, numbers.len())?),
            _ => return None,
        };
        let [day_first, month_first] = match &month {
            Some(month) => [day_in(month, &numbers, text); 2],
            None => days_of_numbers(&numbers, text),
        };
        let is_month = numbers.len() + usize::from(month.is_some()) == 2;
        let year_first = match numbers[..] {
            [year, month, day] if year.len() == 2 && day.len() == 2 => date(year, month, day),
            _ => day_first.filter(|_| day_first == month_first),
        };
        let [day_first, month_first, year_first] =
            [day_first, month_first, year_first].map(|day| Some(day?.and_time(time)));
        day_first.or(month_first).map(|_| Self { day_first, month_first, year_first, is_month })
    }

    pub fn at(self, order: DateOrder) -> Option<NaiveDateTime> {
        [self.day_first, self.month_first, self.year_first][order as usize]
    }

    pub fn is_ambiguous(self) -> bool {
        self.day_first != self.month_first
    }
}

/// `20250309` or `2025030914`, if it is a plausible day.
pub fn compact(grain: Grain, cell: &str) -> Option<NaiveDateTime> {
    grain.parse(cell.trim()).filter(|at| (1990..2200).contains(&at.year()))
}

/// Seconds since 1970, or their thousandths, millionths or billionths, if that is a moment from 2001 to 2099.
pub fn epoch(cell: &str) -> Option<NaiveDateTime> {
    const SECONDS: std::ops::Range<i64> = 1_000_000_000..4_102_444_800;
    let digits = cell.strip_suffix(".0").unwrap_or(cell);
    if ![10, 13, 16, 19].contains(&digits.len()) || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let (seconds, fraction) = digits.split_at(10);
    let seconds = seconds.parse().ok().filter(|seconds| SECONDS.contains(seconds))?;
    let nanoseconds = fraction.parse().unwrap_or(0) * 10_u32.pow(9 - fraction.len() as u32);
    Some(DateTime::from_timestamp(seconds, nanoseconds)?.naive_utc())
}

/// The range in the lines above a table: two dates in one line, or a start in one and an end in another.
pub fn stated_range(notes: &[String]) -> Option<DateRange> {
    static DATE: LazyLock<Regex> = LazyLock::new(|| {
        let word = r"[^\x00-\x40\x5b-\x60\x7b-\x7f]{3,10}\.?";
        let forms = format!(
            r"[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}|[0-9]{{1,2}}[./][0-9]{{1,2}}[./][0-9]{{4}}|[0-9]{{1,2}}\.? (de )?{word} (de )?[0-9]{{4}}|{word} [0-9]{{1,2}}, [0-9]{{4}}|[0-9]{{8,}}"
        );
        Regex::new(&forms).expect("the pattern is fixed")
    });
    let range_in = |order: DateOrder| {
        let day = |text: &str| Some(compact(Grain::Day, text).or_else(|| Dated::read(text)?.at(order))?.date());
        let lines: Vec<Vec<NaiveDate>> =
            notes.iter().map(|note| DATE.find_iter(note).filter_map(|found| day(found.as_str())).collect()).collect();
        let singles = || {
            lines.iter().zip(notes).filter(|(days, note)| days.len() == 1 && !note.to_lowercase().contains("generated"))
        };
        let (a, b) = match lines.iter().rfind(|days| days.len() == 2) {
            Some(pair) => (pair[0], pair[1]),
            None if singles().count() == 2 => (singles().next()?.0[0], singles().next_back()?.0[0]),
            None => return None,
        };
        DateRange::new(a, b).ok()
    };
    match (range_in(DateOrder::Dmy), range_in(DateOrder::Mdy)) {
        (Some(one), Some(other)) if one != other => None,
        (one, other) => one.or(other),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn common_spellings_are_one_day() {
        for cell in [
            "2025-03-19",
            "2025/3/19",
            "19.03.25",
            "19/03/2025",
            "3/19/25",
            "19 Mar 2025",
            "March 19th, 2025",
            "19-Mar-25",
            "19 de março de 2025",
            "Wed, Mar 19, 2025",
            "2025年3月19日",
            "2025-03-19T00:00:00Z",
            "3/19/2025 12:00:00 AM",
        ] {
            let dated = Dated::read(cell).unwrap_or_else(|| panic!("{cell}"));
            assert_eq!(dated.day_first.or(dated.month_first).unwrap().to_string(), "2025-03-19 00:00:00", "{cell}");
        }
        assert_eq!(["1.2.10", "Marketing 2025", "/2025/03/19", "8 Eyl - 14 Eyl", "12"].map(Dated::read), [None; 5]);
    }

    #[test]
    fn four_numbers_after_a_filler_are_no_date() {
        assert_eq!(Dated::read("T1, 2, 3, 4"), None);
    }

    #[test]
    fn the_half_of_the_day_is_told_from_a_zone() {
        for clock in
            ["2:30 PM", "2:30pm", "02:30 p.m.", "2:30:00 p. m.", "2:30 PM UTC", "14:30 Europe/Amsterdam", "14:30+05:30"]
        {
            let at = Dated::read(&format!("2025-03-19 {clock}")).and_then(|dated| dated.day_first);
            assert_eq!(at.unwrap().to_string(), "2025-03-19 14:30:00", "{clock}");
        }
    }

    #[test]
    fn ranges_are_found_in_titles() {
        for notes in [
            &["# 20250301-20250331"][..],
            &["# Anfang: 20250301", "# Ende\u{a0}: 20250331"],
            &["REPORT 1370029981335 (March 1, 2025-March 31, 2025)"],
            &["Bericht", "1. März 2025 - 31. März 2025"],
            &["Report Time: 3/1/2025,3/31/2025"],
        ] {
            let notes: Vec<String> = notes.iter().map(|&note| note.into()).collect();
            assert_eq!(stated_range(&notes), Some(crate::testing::range("2025-03")), "{notes:?}");
        }
    }
}
