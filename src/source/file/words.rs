//! What a heading says about its column, in any of the languages of `assets/column-words.tsv`.

use std::sync::LazyLock;

use crate::{model::Grain, text};

/// What a heading suggests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// An id, a code or a version: text, even if it is all digits.
    Label,
    /// A budget or a score: a number that was set, not measured.
    Setting,
    Rate,
    Time(Grain),
    Duration,
    Money,
    Distinct,
    Count,
    Unknown,
}

static WORDS: LazyLock<Vec<[&str; 2]>> =
    LazyLock::new(|| text::asset_rows(include_str!("../../../assets/column-words.tsv")).collect());

/// The heading's words in lower case. `ga:pageViews` is `page` and `views`.
pub fn split(heading: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for c in crate::model::old_names::bare(heading).chars() {
        if c.is_uppercase() && (last.is_lowercase() || last.is_ascii_digit()) {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
        last = c;
    }
    spaced.to_lowercase().split_whitespace().map(str::to_owned).collect()
}

fn has(words: &[String], class: &str) -> bool {
    let matches = |known: &str, word: &str| match (known.strip_suffix('*'), known.strip_prefix('*')) {
        (Some(start), _) => word.starts_with(start),
        (_, Some(end)) => word.ends_with(end),
        _ => word == known,
    };
    let known = WORDS.iter().filter(|[own, _]| *own == class).flat_map(|[_, known]| known.split(' '));
    known.into_iter().any(|known| words.iter().any(|word| matches(known, word)))
}

pub fn classify(heading: &str) -> Class {
    let words = split(heading);
    let measures = [
        ("duration", Class::Duration),
        ("money", Class::Money),
        ("count", Class::Count),
        ("distinct", Class::Distinct),
    ];
    let measure = measures.into_iter().find(|(class, _)| has(&words, class)).map(|(_, class)| class);
    let times = [
        ("hour", Grain::Hour),
        ("week", Grain::FullWeek),
        ("month", Grain::Month),
        ("day", Grain::Day),
        ("year", Grain::Year),
    ];
    let time = times.into_iter().find(|(class, _)| has(&words, class)).map(|(_, grain)| Class::Time(grain));
    match measure {
        _ if has(&words, "label") => Class::Label,
        _ if has(&words, "setting") => Class::Setting,
        _ if has(&words, "rate") || heading.contains(['%', 'Ø']) || (measure.is_some() && heading.contains(" / ")) => {
            Class::Rate
        }
        // "Etkin kullanıcı sayısı" and "User count" count users.
        Some(Class::Count) if has(&words, "distinct") => Class::Distinct,
        Some(measure) => measure,
        // "Week 3" heads a column of a retention table.
        None if words.iter().any(|word| word.bytes().all(|byte| byte.is_ascii_digit())) => Class::Unknown,
        None => time.unwrap_or(Class::Unknown),
    }
}

/// Whether a rate with this heading is an amount of money, or a length of time.
pub fn mentions(heading: &str, class: Class) -> bool {
    let words = split(heading);
    match class {
        Class::Money => has(&words, "money"),
        _ => has(&words, "duration") || words.iter().any(|word| word == "time"),
    }
}

/// Whether a cell reads `Total`, `Grand total` or `Total: Campaigns`, and whether it has that colon.
pub fn names_total(cell: &str) -> Option<bool> {
    let (before, colon) = cell.split_once(':').map_or((cell, false), |(before, _)| (before, true));
    let words: Vec<_> = split(before)
        .into_iter()
        .filter(|word| !matches!(word.as_str(), "grand" | "général" | "geral" | "general" | "genel"))
        .collect();
    (words.len() == 1 && !before.contains('/') && has(&words, "total")).then_some(colon)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_tell_what_a_column_is() {
        for (heading, class) in [
            ("CampaignId", Class::Label),
            ("Orçamento", Class::Setting),
            ("Cost / conv.", Class::Rate),
            ("Absprungrate", Class::Rate),
            ("Etkin kullanıcı sayısı", Class::Distinct),
            ("ga:pageViews", Class::Count),
            ("Index dne", Class::Time(Grain::Day)),
            ("Week 2", Class::Unknown),
        ] {
            assert_eq!(classify(heading), class, "{heading}");
        }
        assert_eq!(["Total: Conta", "Grand Total", "Total Fitness"].map(names_total), [Some(true), Some(false), None]);
    }
}
