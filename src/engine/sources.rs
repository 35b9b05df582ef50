//! The list of sources. Nothing else above them names one.

use crate::{
    demo,
    source::{Registration, bigquery, ga4, gdata, local},
};

pub const ALL: &[&Registration] =
    &[&ga4::REGISTRATION, &bigquery::REGISTRATION, &gdata::REGISTRATION, &local::REGISTRATION, &demo::REGISTRATION];

/// Where no flag or setting names another.
pub const USUAL: &Registration = &ga4::REGISTRATION;

/// What the explorer shows before any sign-in. A command never falls back to it.
pub const BEFORE_SIGN_IN: &Registration = &demo::REGISTRATION;

pub fn named(name: &str) -> Option<&'static Registration> {
    ALL.iter().copied().find(|source| source.name == name)
}

/// `source` if it takes a sign-in, and otherwise the usual one.
pub fn for_sign_in(source: &'static Registration) -> &'static Registration {
    if source.server.is_some() { source } else { USUAL }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::{config::Config, model::Clock, source::Setup, system::home::Home};

    #[test]
    fn each_is_found_by_the_name_that_it_declares() {
        let folder = tempfile::tempdir().unwrap();
        let config = Config::parse("gdata_endpoint = 'http://127.0.0.1:1'", "config.toml".into()).unwrap();
        let home = Home::under(folder.path().into());
        let setup = Setup { home, config, clock: Clock::default(), timeout: Duration::ZERO, sign_in: None };
        for source in ALL {
            let declared = (source.make)(&setup).unwrap().abilities().name;
            assert_eq!(named(declared).map(|found| found.about), Some(source.about));
        }
    }
}
