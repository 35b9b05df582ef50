//! What each check found, and the one step that comes of it all.

use std::collections::BTreeMap;

use strum::IntoEnumIterator;

use crate::{
    error::Error,
    system::text::{self, Align},
};

/// In the order in which they are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::EnumIter, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Check {
    Credentials,
    Scopes,
    #[strum(serialize = "APIs")]
    Apis,
    Property,
    Quota,
    Clock,
    Proxy,
    Keyring,
    Terminal,
}

#[derive(Debug)]
pub enum Finding {
    Fine(String),
    /// gander works all the same.
    Warning(Error),
    Failure(Error),
    /// For this reason.
    Skipped(String),
}

/// A check that has no finding was not reached.
#[derive(Debug, Default)]
pub struct Report(BTreeMap<Check, Finding>);

impl Report {
    pub(super) fn note(&mut self, check: Check, finding: Finding) {
        self.0.insert(check, finding);
    }

    /// The failure to mend first. A bad proxy or clock makes other checks fail, so those come before them.
    pub fn failure(&self) -> Option<&Error> {
        [Check::Proxy, Check::Clock].into_iter().chain(Check::iter()).find_map(|check| match self.0.get(&check)? {
            Finding::Failure(error) => Some(error),
            _ => None,
        })
    }

    fn next_step(&self) -> &str {
        let warning = self.0.values().find_map(|finding| match finding {
            Finding::Warning(error) => Some(error),
            _ => None,
        });
        let Some(error) = self.failure().or(warning) else { return "Run `gander`, and press ? for its keys." };
        error.advice.as_deref().unwrap_or("Run `gander doctor` again in a few minutes.")
    }

    /// A line for each check and then the next step, wrapped to `width`.
    pub fn written(&self, width: usize) -> String {
        const MARK: usize = 6;
        const NAME: usize = 13;
        let mut page = String::new();
        for check in Check::iter() {
            let (mark, words) = match self.0.get(&check) {
                Some(Finding::Fine(words)) => ("ok", words.as_str()),
                Some(Finding::Warning(error)) => ("note", error.cause.as_str()),
                Some(Finding::Failure(error)) => ("FAIL", error.cause.as_str()),
                Some(Finding::Skipped(why)) => ("-", why.as_str()),
                None => ("-", "not checked"),
            };
            let lead = [text::fit(mark, MARK, Align::Left), text::fit(check.into(), NAME, Align::Left)].concat();
            page += &text::hanging(&lead, &text::visible(words), width);
        }
        page + "\n" + &text::hanging("Next step: ", &text::visible(self.next_step()), width)
    }
}
