//! A property's profiles and goals, compiled.

use std::{borrow::Cow, path::Path};

use super::{
    counted::Contexts,
    definition::Label,
    fields::{Fields, PARAMETER_LEADS},
    goal::Rule,
    hit::{Hit, Pair, or_not_set},
    seen::Seen,
    settings::{Profile, Settings},
    traffic,
};
use crate::{
    error::{Error, Result},
    model::{Filter, Test, Tree},
    system::disk,
};

/// A hit, and what is known of it before any profile has filtered its session.
pub struct Candidate<'a> {
    pub hit: &'a Hit<'a>,
    pub context: &'a Contexts<'a>,
    pub dimensions: &'a [Pair<'a>],
}

impl<'a> Candidate<'a> {
    /// `None` if that is not known yet.
    fn value(&self, label: &Label) -> Option<Cow<'a, str>> {
        Some(match label {
            Label::Sent(text) => self.hit.texts[*text].into(),
            Label::Context(context) if !context.follows_filter() => self.context[*context].into(),
            Label::Listed(list, key) => self.hit.listed(*list, key).into(),
            Label::Custom(key) => {
                self.dimensions.iter().find(|pair| pair.key == key).map_or("", |pair| pair.value).into()
            }
            Label::Joined(parts, between) => {
                [or_not_set(&self.value(&parts[0])?), between, &self.value(&parts[1])?].concat().into()
            }
            Label::Either(parts) => {
                let (first, second) = (self.value(&parts[0])?, self.value(&parts[1])?);
                if first.is_empty() { second } else { first }
            }
            Label::Context(_) | Label::Time(_) | Label::Item(_) | Label::ByFact { .. } => return None,
        })
    }

    fn passes(&self, sieve: &Sieve) -> bool {
        sieve.holds(&|(label, test)| self.value(label).is_some_and(|value| test.passes_text(or_not_set(&value))))
    }
}

type Sieve = Tree<(Label, Test)>;

/// Which hits a profile has.
pub struct View {
    include: Option<Sieve>,
    exclude: Option<Sieve>,
}

impl View {
    pub fn keeps(&self, candidate: &Candidate) -> bool {
        let passes = |sieve| candidate.passes(sieve);
        self.include.as_ref().is_none_or(passes) && !self.exclude.as_ref().is_some_and(passes)
    }
}

/// An active goal.
pub struct Aim {
    /// Its bit in [`super::Fact::Goals`].
    pub bit: i64,
    pub rule: Rule,
}

/// Settings that have been checked, and are ready to count by.
pub struct Rules {
    pub settings: Settings,
    pub(super) views: Vec<View>,
    pub(super) aims: Vec<Aim>,
}

impl Rules {
    pub fn new(settings: Settings) -> Result<Self> {
        let view = |Profile { name, include, exclude }: &Profile| {
            Ok(View { include: sieve(name, include, &settings)?, exclude: sieve(name, exclude, &settings)? })
        };
        let views = settings.profile.iter().map(view).collect::<Result<_>>()?;
        let mut aims = Vec::new();
        for goal in &settings.goal {
            let rule = goal.rule().map_err(|error| error.within(format!("goal `{}`", goal.name)))?;
            aims.extend(goal.active.then(|| Aim { bit: 1 << (goal.index - 1), rule }));
        }
        Ok(Self { settings, views, aims })
    }

    /// Reads and checks a file that the user wrote. An empty one, as a failed redirection leaves, `replaces` nothing.
    pub fn read(path: &Path, replaces: bool) -> Result<Self> {
        let text = disk::read_text(path)?;
        if replaces && text.trim().is_empty() {
            return Err(Error::input(format!("{} is empty", path.display()))
                .advise("To go back to the defaults, give a file that says `version = 1`."));
        }
        let checked = Self::checked(Settings::parse(&text, path)?);
        checked.map_err(|error| error.within(path.display()).or_advise("Mend it. Nothing was changed."))
    }

    fn checked(mut settings: Settings) -> Result<Self> {
        settings.check()?;
        // Not in `Settings::parse`, which reads stored settings too: those must say how the hits were counted.
        for site in &mut settings.excluded_referrers {
            *site = traffic::domain_of(&site.to_ascii_lowercase()).to_owned();
        }
        for segment in &settings.segment {
            let catalog = fields_for(&segment.definition, &settings).catalog;
            Filter::bind_definition(&format!("segment `{}`", segment.name), &segment.definition, &catalog)?;
        }
        Self::new(settings)
    }
}

/// A filter may name any event parameter, since that may be in an import that is yet to come.
fn fields_for(filter: &str, settings: &Settings) -> Fields {
    let filter = Filter::parse(filter).unwrap_or_default();
    let keys = |lead: &str| filter.terms().filter_map(|term| Some(term.field.strip_prefix(lead)?.to_owned())).collect();
    let [of_events, of_users] = *PARAMETER_LEADS;
    Fields::new(settings, &Seen { event_params: keys(of_events), user_properties: keys(of_users), ..Seen::default() })
}

fn sieve(profile: &str, filter: &Option<String>, settings: &Settings) -> Result<Option<Sieve>> {
    let Some(text) = filter.as_deref().filter(|text| !text.trim().is_empty()) else { return Ok(None) };
    let fields = fields_for(text, settings);
    let filter = Filter::bind_definition(&format!("profile `{profile}`"), text, &fields.catalog)?;
    let blank = Candidate { hit: &Hit::default(), context: &Contexts::default(), dimensions: &[] };
    let sieve = filter.checks()?.try_map(|check| match fields.label(check.field) {
        Ok(label) if blank.value(label).is_some() => Ok((label.clone(), check.test.clone())),
        _ => Err(Error::input(format!(
            "a profile cannot filter on `{}`, which is known only after filtering",
            check.field.id
        ))
        .advise(
            "Use a dimension of the hit, its source, device or place, or a custom one. A segment can use the others.",
        )),
    });
    sieve.map(Some)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::events::{hit::Text, traffic::Traffic};

    #[test]
    fn a_referrer_is_excluded_by_its_domain_its_host_or_its_address() {
        let mut hit = Hit::default();
        hit.texts[Text::Referrer] = "https://www.pay.example/done";
        for site in ["pay.example", "www.pay.example", "https://www.pay.example/", "WWW.Pay.Example"] {
            let settings = Settings::parse(&format!("excluded_referrers = ['{site}']"), "settings".as_ref()).unwrap();
            let excluded = Rules::checked(settings).unwrap().settings.excluded_referrers;
            assert_eq!(Traffic::of(&hit, "shop.example", &excluded), None, "{site}");
        }
    }
}
