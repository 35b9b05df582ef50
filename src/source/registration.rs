//! How a source offers itself, before it has been made.

use std::{path::PathBuf, sync::Arc};

use super::{contract::Source, setup::Setup};
use crate::{auth::Scope, error::Result, system::net::Http};

type Maker<T> = fn(&Setup) -> Result<Arc<T>>;

/// A source that `--source` can name.
#[derive(Debug)]
pub struct Registration {
    /// The same as in its [`Abilities`](super::Abilities).
    pub name: &'static str,
    /// One line for `--help` and for the explorer's menu.
    pub about: &'static str,
    pub make: Maker<dyn Source>,
    /// The way to its server, if it takes a sign-in.
    pub server: Option<Maker<Http>>,
    /// What a sign-in for it must allow.
    pub scope: Scope,
    /// The file of the ledger whose spend it shows.
    pub ledger_file: fn(&Setup) -> PathBuf,
    /// Whether the explorer starts on it again after being left there.
    pub resumes: bool,
    /// Whether even its listings must say that they are not real.
    pub is_made_up: bool,
    /// Whether `gander settings` is about its properties, and not about local ones.
    pub has_settings: bool,
}

impl Registration {
    pub const fn new(name: &'static str, about: &'static str, make: Maker<dyn Source>) -> Self {
        Self {
            name,
            about,
            make,
            server: None,
            scope: Scope::Analytics,
            ledger_file: Setup::ledger_file,
            resumes: true,
            is_made_up: false,
            has_settings: false,
        }
    }

    /// The way to its server, or else to Google.
    pub fn http(&self, setup: &Setup) -> Result<Arc<Http>> {
        self.server.unwrap_or(Setup::http)(setup)
    }
}
