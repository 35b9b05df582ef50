//! Ranking a catalog's fields for what has been typed.

use std::{cmp::Reverse, sync::Arc};

use nucleo_matcher::{
    Config, Matcher, Utf32Str,
    pattern::{AtomKind, CaseMatching, Normalization, Pattern},
};

use super::{catalog::Catalog, everyday, field::Field, old_names};
use crate::system::text::same_name;

/// How a field matches, the best way first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    Id,
    PlainName,
    OtherName,
    /// Someone who types "source" means the session's, not the field that only bears the name.
    MisleadingName,
    StartOfEverydayName,
    StartOfWord,
    PartOfName,
    Letters,
    Description,
}

/// A field's place in the results. The fields are in order of importance.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    likeness: Likeness,
    everyday: usize,
    misleads: bool,
    score: Reverse<u32>,
    length: usize,
}

struct Search<'a> {
    words: &'a str,
    /// Each word somewhere as it is.
    literal: Pattern,
    /// Each word's letters in order.
    fuzzy: Pattern,
    matcher: Matcher,
    buffer: Vec<char>,
}

fn everyday_place(field: &Field) -> usize {
    everyday::place(field).unwrap_or(usize::MAX)
}

impl Catalog {
    /// The fields that match `words`, best first: by how well, and then by how much they are used.
    pub fn search(&self, words: &str) -> Vec<&Arc<Field>> {
        let mut found: Vec<&Arc<Field>> = self.fields.iter().collect();
        if words.trim().is_empty() {
            found.sort_by_key(|field| everyday_place(field));
            return found;
        }
        let mut search = Search::new(words.trim());
        let mut ranked: Vec<_> = found.into_iter().filter_map(|field| Some((search.rank(field)?, field))).collect();
        ranked.sort_by(|(one, _), (other, _)| one.cmp(other));
        ranked.into_iter().map(|(_, field)| field).collect()
    }
}

impl<'a> Search<'a> {
    fn new(words: &'a str) -> Self {
        let pattern = |kind| Pattern::new(words, CaseMatching::Ignore, Normalization::Smart, kind);
        Self {
            words,
            literal: pattern(AtomKind::Substring),
            fuzzy: pattern(AtomKind::Fuzzy),
            matcher: Matcher::new(Config::DEFAULT),
            buffer: Vec::new(),
        }
    }

    fn rank(&mut self, field: &Field) -> Option<Rank> {
        let (likeness, score) =
            self.by_whole_name(field).map(|likeness| (likeness, 0)).or_else(|| self.by_parts(field))?;
        Some(Rank {
            likeness,
            everyday: everyday_place(field),
            misleads: field.caution.is_some(),
            score: Reverse(score),
            length: field.label.len(),
        })
    }

    fn by_whole_name(&self, field: &Field) -> Option<Likeness> {
        let is_typed = |name: &str| same_name(name, old_names::bare(self.words));
        match () {
            () if !names(field).any(is_typed) => None,
            () if field.caution.is_some() => Some(Likeness::MisleadingName),
            () if is_typed(&field.id) => Some(Likeness::Id),
            () if everyday::plain_name(field).is_some_and(is_typed) => Some(Likeness::PlainName),
            () => Some(Likeness::OtherName),
        }
    }

    fn by_parts(&mut self, field: &Field) -> Option<(Likeness, u32)> {
        let Self { words, literal, fuzzy, matcher, buffer } = self;
        let mut score = |pattern: &Pattern, text: &str| pattern.score(Utf32Str::new(text, buffer), matcher);
        if let Some(best) = names(field).filter_map(|name| score(literal, name)).max() {
            let start = words.split(' ').next().unwrap_or_default().to_lowercase();
            let begins = |text: &str| text.to_lowercase().starts_with(&start);
            let likeness = if everyday::place(field).is_some() && names(field).any(begins) {
                Likeness::StartOfEverydayName
            } else if names(field).flat_map(|name| name.split(' ')).any(begins) {
                Likeness::StartOfWord
            } else {
                Likeness::PartOfName
            };
            return Some((likeness, best));
        }
        if let Some(best) = names(field).filter_map(|name| score(fuzzy, name)).max() {
            return Some((Likeness::Letters, best));
        }
        score(literal, &format!("{} {}", field.category, field.description)).map(|best| (Likeness::Description, best))
    }
}

/// All that a field is called.
fn names(field: &Field) -> impl Iterator<Item = &str> {
    let aliases = field.aliases.iter().map(|alias| old_names::bare(&alias.name));
    [field.id.as_str(), &field.label].into_iter().chain(everyday::plain_name(field)).chain(aliases)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Role;

    #[test]
    fn what_people_mean_comes_first() {
        let field = |id, label| Field::new(id, label, Role::Text);
        let fields = [
            field("achievementId", "Achievement ID"),
            Field { caution: Some("credit".into()), ..field("source", "Source") },
            field("resource", "Resource"),
            Field::from_asset(["sessionSource", "Session source", "", "", "ga:source", "What began it"]),
            field("mobileDeviceMarketingName", "Device"),
            field("deviceModel", "Device model"),
            field("deviceCategory", "Device category"),
            field("eventCount", "Event count"),
            field("country", "Country"),
        ];
        let catalog = Catalog::from_iter(fields);
        let ids = |words| catalog.search(words).iter().map(|field| field.id.as_str()).collect::<Vec<_>>();
        assert_eq!(ids("source"), ["sessionSource", "source", "resource"]);
        assert_eq!(ids("device"), ["deviceCategory", "mobileDeviceMarketingName", "deviceModel"]);
        assert_eq!(ids("dev")[0], "deviceCategory");
        assert_eq!(ids("deviceModel"), ["deviceModel"]);
        assert_eq!(ids("began"), ["sessionSource"]);
        assert_eq!(ids("coun"), ["country", "eventCount"]);
        assert_eq!(ids("")[..5], ["eventCount", "sessionSource", "country", "deviceCategory", "achievementId"]);
    }
}
