//! Text helpers with no knowledge of analytics: safe display, widths, ordering and near matches.

use std::{borrow::Cow, cmp::Ordering};

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// A visible stand-in for a character that would drive a terminal or reorder its text.
pub fn stand_in(c: char) -> Option<char> {
    match c {
        '\0'..='\x1f' => char::from_u32(0x2400 + c as u32),
        '\x7f' => Some('␡'),
        '\u{80}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => Some('�'),
        _ => None,
    }
}

/// `text` with a stand-in for every control character that `keep` does not accept.
pub fn visible_except(text: &str, keep: impl Fn(char) -> bool) -> Cow<'_, str> {
    let replaced = |c| stand_in(c).filter(|_| !keep(c));
    if text.chars().any(|c| replaced(c).is_some()) {
        text.chars().map(|c| replaced(c).unwrap_or(c)).collect()
    } else {
        text.into()
    }
}

/// `text` as one line that is safe to show on a terminal.
pub fn visible(text: &str) -> Cow<'_, str> {
    visible_except(text, |_| false)
}

/// The terminal columns that `text` takes once made [`visible`].
pub fn width(text: &str) -> usize {
    visible(text).width()
}

/// `text` made [`visible`] and cut to `columns`, between graphemes and with a mark where it was cut.
pub fn clip(text: &str, columns: usize) -> Cow<'_, str> {
    let text = visible(text);
    if text.width() <= columns {
        return text;
    }
    let mut used = 0;
    let fits = |grapheme: &&str| {
        used += grapheme.width();
        used < columns
    };
    text.graphemes(true).take_while(fits).chain((columns > 0).then_some("…")).collect::<String>().into()
}

/// `text` as lines of at most `width` columns, broken at spaces where it can be.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.split('\n').map(visible) {
        let (mut line, mut used) = (String::new(), 0);
        for word in paragraph.split_inclusive(' ') {
            let length = self::width(word.trim_end());
            for (n, grapheme) in word.graphemes(true).enumerate() {
                let needed = if n == 0 && length <= width { length } else { self::width(grapheme.trim_end()) };
                if used + needed > width && used > 0 && grapheme != " " {
                    lines.push(std::mem::take(&mut line));
                    used = 0;
                }
                line.push_str(grapheme);
                used += self::width(grapheme);
            }
        }
        lines.push(line);
    }
    lines
}

/// Which edge of its column a cell keeps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}

/// `text` clipped and padded to exactly `columns`.
pub fn fit(text: &str, columns: usize, align: Align) -> String {
    let text = clip(text, columns);
    let padding = " ".repeat(columns.saturating_sub(text.width()));
    match align {
        Align::Left => format!("{text}{padding}"),
        Align::Right => format!("{padding}{text}"),
    }
}

/// `text` after `lead`, in ended lines of up to `columns`, the later ones indented as far as the first.
pub fn hanging(lead: &str, text: &str, columns: usize) -> String {
    let indent = " ".repeat(width(lead));
    let leads = std::iter::once(lead).chain(std::iter::repeat(indent.as_str()));
    let lines = wrap(text, columns.saturating_sub(indent.len()).max(20));
    leads.zip(lines).map(|(lead, line)| format!("{lead}{}\n", line.trim_end())).collect()
}

/// Orders by code point, except that runs of digits compare as numbers: `page2` comes before `page10`.
pub fn natural_order(left: &str, right: &str) -> Ordering {
    fn split_number(bytes: &[u8]) -> (&[u8], &[u8]) {
        let (digits, rest) = bytes.split_at(bytes.iter().take_while(|b| b.is_ascii_digit()).count());
        (&digits[digits.iter().take_while(|&&b| b == b'0').count()..], rest)
    }
    let alike = alike_start(left.as_bytes(), right.as_bytes());
    let (mut a, mut b) = (&left.as_bytes()[alike..], &right.as_bytes()[alike..]);
    while let (Some(x), Some(y)) = (a.first(), b.first()) {
        let order;
        (order, a, b) = if x.is_ascii_digit() && y.is_ascii_digit() {
            let ((x, a), (y, b)) = (split_number(a), split_number(b));
            (x.len().cmp(&y.len()).then_with(|| x.iter().cmp(y)), a, b)
        } else {
            (x.cmp(y), &a[1..], &b[1..])
        };
        if order.is_ne() {
            return order;
        }
    }
    a.len().cmp(&b.len()).then_with(|| left.cmp(right))
}

/// How many bytes two texts share at their start, short of a number that may go on differently.
fn alike_start(one: &[u8], other: &[u8]) -> usize {
    let words = one.as_chunks::<8>().0.iter().zip(other.as_chunks::<8>().0).take_while(|(a, b)| a == b).count();
    let bytes = one[8 * words..].iter().zip(&other[8 * words..]).take_while(|(a, b)| a == b).count();
    one[..8 * words + bytes].iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |last| last + 1)
}

/// Whether two names are the same but for letter case.
pub fn same_name(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}

/// A name that may have been meant.
pub struct Candidate<'a> {
    pub name: &'a str,
    /// Added to its likeness, which runs from 0 to 1, if it is like enough to be offered at all.
    pub favour: f64,
}

/// Up to three of `candidates` that `wanted` may be a slip for, the likeliest first.
pub fn nearest_favouring<'a>(wanted: &str, candidates: impl IntoIterator<Item = Candidate<'a>>) -> Vec<&'a str> {
    let wanted: String = wanted.to_lowercase().chars().take(100).collect();
    let scored = |Candidate { name, favour }| {
        let lower = name.to_lowercase();
        let typo = strsim::normalized_damerau_levenshtein(&wanted, &lower);
        let likeness = if wanted.len() > 2 && lower.contains(&wanted) { typo.max(0.6 + typo / 10.0) } else { typo };
        (likeness >= 0.5).then_some((likeness + favour, name))
    };
    let mut scored: Vec<(f64, &str)> = candidates.into_iter().filter_map(scored).collect();
    scored.sort_by(|(score, name), (other_score, other)| other_score.total_cmp(score).then(name.cmp(other)));
    scored.dedup_by(|(_, name), (_, other)| name.eq_ignore_ascii_case(other));
    let best = scored.first().map_or(0.0, |&(score, _)| score);
    scored.into_iter().take_while(|&(score, _)| score > best - 0.2).take(3).map(|(_, name)| name).collect()
}

/// Like [`nearest_favouring`], with no favourites.
pub fn nearest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    nearest_favouring(wanted, candidates.into_iter().map(|name| Candidate { name, favour: 0.0 }))
}

/// Advice that offers `names`, if there are any, and then `otherwise`.
pub fn did_you_mean(names: &[&str], otherwise: &str) -> String {
    match names {
        [] => otherwise.to_owned(),
        names => format!("Did you mean `{}`? {otherwise}", names.join("` or `")),
    }
}

/// Advice that offers the [`nearest`] candidates, if there are any, and then `otherwise`.
pub fn suggest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>, otherwise: &str) -> String {
    did_you_mean(&nearest(wanted, candidates), otherwise)
}

/// Digits with a comma between each three.
pub fn grouped(number: impl ToString) -> String {
    let digits = number.to_string();
    let mut out = String::new();
    for (n, digit) in digits.chars().enumerate() {
        if n > 0 && (digits.len() - n).is_multiple_of(3) {
            out.push(',');
        }
        out.push(digit);
    }
    out
}

/// `1 row`, `1,200 rows`.
pub fn count(n: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(n), if n == 1 { "" } else { "s" })
}

/// `text` as the start of a sentence.
pub fn capitalized(text: &str) -> String {
    let mut rest = text.chars();
    rest.next().map_or(String::new(), |first| first.to_uppercase().chain(rest).collect())
}

/// The first few of `items`, and how many more there are.
pub fn some_of(items: &[String], most: usize) -> String {
    match items.split_at_checked(most) {
        Some((shown, rest)) if !rest.is_empty() => format!("{} and {} more", shown.join(", "), grouped(rest.len())),
        _ => items.join(", "),
    }
}

/// Lower-case letters and digits joined by single hyphens: safe as a file name or an id.
pub fn slug(text: &str) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_lowercase().chars().take(60).collect()
}

/// `words` as one line that a POSIX shell reads back as the same words.
pub fn shell_line(words: &[String]) -> String {
    let is_plain = |word: &str| !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_.,:/".contains(c));
    let quoted =
        |word: &String| if is_plain(word) { word.clone() } else { format!("'{}'", word.replace('\'', r"'\''")) };
    words.iter().map(quoted).collect::<Vec<_>>().join(" ")
}

/// The rows of a tab-separated table in `assets`, without its comments. Absent cells are empty.
pub fn asset_rows<const N: usize>(table: &str) -> impl Iterator<Item = [&str; N]> {
    table.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(|line| {
        let mut cells = line.split('\t');
        std::array::from_fn(|_| cells.next().unwrap_or(""))
    })
}

/// The SHA-256 of `parts`, in hexadecimal. No two different lists of parts share their input.
pub fn digest(parts: &[&[u8]]) -> String {
    let mut context = ring::digest::Context::new(&ring::digest::SHA256);
    for part in parts {
        context.update(&(part.len() as u64).to_le_bytes());
        context.update(part);
    }
    context.finish().as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_become_visible() {
        assert_eq!(visible("a\x1b[31m\n\u{9b}\u{202e}"), "a␛[31m␊��");
    }

    #[test]
    fn wide_text_is_cut_between_graphemes() {
        assert_eq!(fit("日本語のページ", 6, Align::Left), "日本… ");
        assert_eq!(clip("e\u{301}e\u{301}e\u{301}", 2), "e\u{301}…");
        assert_eq!(clip("abc", 0), "");
    }

    #[test]
    fn numbers_in_labels_sort_by_value() {
        let mut labels = ["page10", "page2", "Page3", "page02", "page"];
        labels.sort_by(|a, b| natural_order(a, b));
        assert_eq!(labels, ["Page3", "page", "page02", "page2", "page10"]);
        assert!(natural_order("/catalog/page1009", "/catalog/page10010").is_lt(), "a shared start may end in a number");
    }

    #[test]
    fn slips_find_their_names() {
        assert_eq!(nearest("sesions", ["sessions", "country", "sessionsPerUser"]), ["sessions"]);
        assert!(nearest("zzz", ["sessions"]).is_empty());
    }
}
