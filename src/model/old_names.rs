//! Universal Analytics names and their nearest GA4 fields, from `assets/old-names.tsv`.

use serde::{Deserialize, Serialize};

use crate::system::text;

/// Another name for a field. One that starts with `ga:` is what the field was called in Universal Analytics.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alias {
    pub name: String,
    /// How the field differs from what the name used to mean, where it does.
    pub difference: Option<String>,
}

impl Alias {
    pub fn exact(name: impl Into<String>) -> Self {
        Self { name: name.into(), difference: None }
    }
}

/// A Universal Analytics field and what became of it.
pub struct OldName {
    /// Its names, without `ga:`, the latest first.
    names: &'static str,
    /// Empty where GA4 has nothing like it.
    pub ga4: &'static str,
    difference: &'static str,
}

impl OldName {
    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.names.split(' ')
    }

    pub fn is_called(&self, name: &str) -> bool {
        self.names().any(|own| own.eq_ignore_ascii_case(bare(name)))
    }

    /// The GA4 name as an alias of the old field.
    pub fn ga4_alias(&self) -> Option<Alias> {
        let difference =
            (!self.difference.is_empty()).then(|| "it is the nearest field here, but not the same".to_owned());
        (!self.ga4.is_empty()).then(|| Alias { name: self.ga4.to_owned(), difference })
    }

    /// The old names as aliases of the GA4 field.
    pub fn aliases(&self) -> impl Iterator<Item = Alias> {
        let difference = || (!self.difference.is_empty()).then(|| self.difference.to_owned());
        self.names().map(move |name| Alias { name: format!("ga:{name}"), difference: difference() })
    }
}

pub fn all() -> impl Iterator<Item = OldName> {
    let rows = text::asset_rows(include_str!("../../assets/old-names.tsv"));
    rows.map(|[names, ga4, difference]| OldName { names, ga4, difference })
}

/// `name` without a leading `ga:`.
pub fn bare(name: &str) -> &str {
    name.split_at_checked(3).filter(|(prefix, _)| prefix.eq_ignore_ascii_case("ga:")).map_or(name, |(_, rest)| rest)
}
