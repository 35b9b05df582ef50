//! What a heading says about its column, in any of the languages of `assets/column-words.tsv`.

use std::{collections::HashMap, sync::LazyLock};

use crate::{
    model::{Better, Grain},
    system::text,
};

/// What a heading suggests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// An id, a code or a version: text, even if it is all digits.
    Label,
    /// A budget or a score: a number that was set, not measured.
    Setting,
    Rate,
    Time(Grain),
    /// A count over a stretch of time that overlaps those of other rows.
    Window,
    Duration,
    Money,
    Distinct,
    Count,
    Unknown,
}

/// A word that a heading may have. In the asset, a `*` stands for any letters.
enum Known {
    Whole(&'static str),
    Start(&'static str),
    End(&'static str),
    Part(&'static str),
}

impl Known {
    fn new(written: &'static str) -> Self {
        let letters = written.trim_matches('*');
        match (written.starts_with('*'), written.ends_with('*')) {
            (false, false) => Self::Whole(letters),
            (false, true) => Self::Start(letters),
            (true, false) => Self::End(letters),
            (true, true) => Self::Part(letters),
        }
    }

    fn matches(&self, word: &str) -> bool {
        match *self {
            Self::Whole(letters) => word == letters,
            Self::Start(letters) => word.starts_with(letters),
            Self::End(letters) => word.ends_with(letters),
            Self::Part(letters) => word.contains(letters),
        }
    }
}

/// By class.
static WORDS: LazyLock<HashMap<&str, Vec<Known>>> = LazyLock::new(|| {
    let mut words = HashMap::<_, Vec<_>>::new();
    for [class, known] in text::asset_rows(include_str!("../../assets/column-words.tsv")) {
        words.entry(class).or_default().extend(known.split(' ').map(Known::new));
    }
    words
});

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
    WORDS[class].iter().any(|known| words.iter().any(|word| known.matches(word)))
}

pub fn classify(heading: &str) -> Class {
    let mut words = split(heading);
    let says = |phrase: &str| words.join(" ").contains(phrase);
    let is_value = ["conv value", "conversion value", "conversions value"].into_iter().any(says);
    let is_ratio = says("return on") || heading.contains(['%', 'Ø']);
    // In English, "media" is no mean.
    let is_english = words.iter().any(|word| matches!(word.as_str(), "cost" | "spend" | "paid" | "social"));
    words.retain(|word| !(is_english && word == "media"));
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
        _ if is_ratio || has(&words, "rate") || (heading.contains('/') && (is_value || measure.is_some())) => {
            Class::Rate
        }
        _ if is_value => Class::Money,
        // "Etkin kullanıcı sayısı" and "User count" count users.
        Some(Class::Count) if has(&words, "distinct") => Class::Distinct,
        Some(measure) => measure,
        // "30 days" heads a rolling window, and "Week 3" a column of a retention table.
        None if time.is_some() && words.iter().any(|word| word.bytes().all(|byte| byte.is_ascii_digit())) => {
            Class::Window
        }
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

/// Whether an amount with this heading was earned rather than spent.
pub fn is_income(heading: &str) -> bool {
    has(&split(heading), "income")
}

/// Which way a column with this heading has to move to be good news, as far as its words tell.
pub fn better(heading: &str) -> Better {
    let words = split(heading);
    if has(&words, "worse") {
        Better::Lower
    } else if has(&words, "income") || matches!(classify(heading), Class::Count | Class::Distinct) {
        Better::Higher
    } else {
        Better::Neither
    }
}

/// How a cell may be naming a row that is no data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caption {
    /// `Total`, `Grand total`, `Total (2 rows)`.
    Total,
    /// `Total: Campaigns`.
    Titled,
    /// `Tents Total`, or `Total Fitness`: only the numbers can tell.
    Mention,
    /// `Average`.
    Summary,
}

pub fn caption(cell: &str) -> Option<Caption> {
    const QUALIFIERS: &str = "grand général geral general genel complessivo końcowa общий sub sous";
    let (before, after) = cell.split_at(cell.find([':', '(']).unwrap_or(cell.len()));
    if before.len() > 80 || before.contains('/') {
        return None;
    }
    let words: Vec<_> =
        split(before).into_iter().filter(|word| !QUALIFIERS.split(' ').any(|known| known == word)).collect();
    match (has(&words, "total"), words.len()) {
        (true, 1) if after.starts_with(':') && after.len() > 1 => Some(Caption::Titled),
        (true, 1) => Some(Caption::Total),
        (true, _) => Some(Caption::Mention),
        (false, 1) if has(&words, "summary") => Some(Caption::Summary),
        _ => None,
    }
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
            ("Week 2", Class::Window),
            ("Pages/Session", Class::Rate),
            ("ReturnOnAdSpend", Class::Rate),
            ("Paid media cost", Class::Money),
            ("Conv. value", Class::Money),
        ] {
            assert_eq!(classify(heading), class, "{heading}");
        }
        assert_eq!(
            ["Total: Conta", "Grand Total", "Total Fitness"].map(caption),
            [Caption::Titled, Caption::Total, Caption::Mention].map(Some)
        );
    }
}
