//! The fields of one target, and how a typed name finds its field.

use std::{cmp::Reverse, sync::Arc};

use nucleo_matcher::{
    Config, Matcher, Utf32Str,
    pattern::{AtomKind, CaseMatching, Normalization, Pattern},
};
use serde::{Deserialize, Serialize};

use super::{Alias, Field, old_names};
use crate::{
    error::{Error, Result},
    system::text::{self, same_name},
};

/// Every dimension and metric that a target can be asked for.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Catalog {
    pub fields: Vec<Arc<Field>>,
}

impl FromIterator<Field> for Catalog {
    fn from_iter<I: IntoIterator<Item = Field>>(fields: I) -> Self {
        Self { fields: fields.into_iter().map(Arc::new).collect() }
    }
}

impl Catalog {
    /// The field that `name` means. `ga:NAME` has its old meaning; a bare name is the source's own field first.
    pub fn find(&self, name: &str) -> Option<&Arc<Field>> {
        self.lookup(name).map(|(field, _)| field)
    }

    /// Like [`Self::find`], with what the user should know about the match, or an error with the nearest names.
    pub fn resolve(&self, name: &str) -> Result<(Arc<Field>, Option<String>)> {
        let (field, alias) = self.lookup(name).ok_or_else(|| self.unknown(name))?;
        let difference = alias.and_then(|alias| alias.difference.as_ref());
        let remark = difference.map(|difference| format!("`{name}` is read as `{}`: {difference}", field.id));
        Ok((field.clone(), remark.or_else(|| field.caution.clone())))
    }

    fn lookup(&self, name: &str) -> Option<(&Arc<Field>, Option<&Alias>)> {
        let own = |matches: &dyn Fn(&Field) -> bool| Some((self.fields.iter().find(|field| matches(field))?, None));
        let alias = |matches: &dyn Fn(&str) -> bool| {
            self.fields.iter().find_map(|field| Some((field, Some(field.aliases.iter().find(|a| matches(&a.name))?))))
        };
        let bare = old_names::bare(name);
        own(&|field| field.id == name)
            .or_else(|| own(&|field| same_name(&field.id, name)))
            .or_else(|| alias(&|alias| same_name(alias, name)))
            .or_else(|| own(&|field| same_name(old_names::bare(&field.id), bare)))
            .or_else(|| alias(&|alias| same_name(old_names::bare(alias), bare)))
            .or_else(|| own(&|field| same_name(&field.label, name)))
    }

    fn unknown(&self, name: &str) -> Error {
        let names = self.fields.iter().flat_map(|field| {
            std::iter::once(field.id.as_str()).chain(field.aliases.iter().map(|alias| alias.name.as_str()))
        });
        let retired = old_names::all().any(|old| old.ga4.is_empty() && old.is_called(name));
        let cause = match retired {
            true => format!("`{name}` is a Universal Analytics field that has no counterpart here"),
            false => format!("there is no field named `{name}`"),
        };
        let otherwise = match self.fields.len() {
            ..40 => format!("There are: {}.", self.fields.iter().map(|f| f.id.as_str()).collect::<Vec<_>>().join(", ")),
            _ => "`gander fields TARGET WORDS` searches the catalog.".into(),
        };
        Error::input(cause).advise(text::suggest(name, names, &otherwise))
    }

    /// The fields that match `words`, best first: an exact name, then fuzzy matches of names, then descriptions.
    pub fn search(&self, words: &str) -> Vec<&Arc<Field>> {
        let words = words.trim();
        if words.is_empty() {
            return self.fields.iter().collect();
        }
        let pattern = |kind| Pattern::new(words, CaseMatching::Ignore, Normalization::Smart, kind);
        let (fuzzy, literal) = (pattern(AtomKind::Fuzzy), pattern(AtomKind::Substring));
        let (mut matcher, mut buffer) = (Matcher::new(Config::DEFAULT), Vec::new());
        let mut score = |pattern: &Pattern, text: &str| pattern.score(Utf32Str::new(text, &mut buffer), &mut matcher);
        let mut found = Vec::new();
        for field in &self.fields {
            let aliases = field.aliases.iter().map(|alias| old_names::bare(&alias.name));
            let names: Vec<&str> = [field.id.as_str(), &field.label].into_iter().chain(aliases).collect();
            let rank = if let Some(n) = names.iter().position(|name| same_name(name, old_names::bare(words))) {
                // Someone who types "source" means the session's, not the field that only bears the name.
                (4 - u8::from(field.caution.is_some()), u32::from(n < 2))
            } else if let Some(best) = names.iter().filter_map(|name| score(&literal, name)).max() {
                (2, best)
            } else if let Some(best) = names.iter().filter_map(|name| score(&fuzzy, name)).max() {
                (1, best)
            } else if let Some(best) = score(&literal, &format!("{} {}", field.category, field.description)) {
                (0, best)
            } else {
                continue;
            };
            found.push((Reverse(rank), field.caution.is_some(), field.label.len(), field));
        }
        found.sort_by_key(|&(rank, misleading, length, _)| (rank, misleading, length));
        found.into_iter().map(|found| found.3).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Role;

    fn catalog() -> Catalog {
        let credit = Field { caution: Some("credit".into()), ..Field::new("source", "Source", Role::Text) };
        let session = Field::from_asset(["sessionSource", "Session source", "", "", "ga:source", "What began it"]);
        [credit, session, Field::new("resource", "Resource", Role::Text)].into_iter().collect()
    }

    #[test]
    fn a_prefix_picks_the_old_meaning() {
        let catalog = catalog();
        let found = |name| catalog.resolve(name).map(|(field, remark)| (field.id.clone(), remark));
        assert_eq!(found("GA:Source"), Ok(("sessionSource".into(), None)));
        assert_eq!(found("SOURCE"), Ok(("source".into(), Some("credit".into()))));
        assert_eq!(found("session source"), Ok(("sessionSource".into(), None)));
        assert!(found("sesionSource").unwrap_err().in_full().contains("Did you mean `sessionSource`"));
    }

    #[test]
    fn search_finds_what_people_mean_first() {
        let catalog = catalog();
        let ids = |words| catalog.search(words).iter().map(|field| field.id.clone()).collect::<Vec<_>>();
        assert_eq!(ids("source"), ["sessionSource", "source", "resource"]);
        assert_eq!(ids("began"), ["sessionSource"]);
    }
}
