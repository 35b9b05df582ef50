//! Where gander keeps its files.

use std::{env, path::PathBuf};

use crate::error::{Error, Result};

/// The value of an environment variable, unless it is unset or empty.
pub fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.trim().is_empty())
}

/// gander's folders. None is created until something is written to it.
#[derive(Clone, Debug)]
pub struct Home {
    /// What the user writes: configuration, reports and dashboards.
    pub config: PathBuf,
    /// What cannot be made again: imported hits, the cost ledger and sign-ins.
    pub data: PathBuf,
    /// What may be deleted at any time: Google's replies and the demo.
    pub cache: PathBuf,
    /// Where the explorer was left, and its history.
    pub state: PathBuf,
}

impl Home {
    pub fn under(root: PathBuf) -> Self {
        Self { data: root.join("data"), cache: root.join("cache"), state: root.join("state"), config: root }
    }

    /// `GANDER_HOME`, else the XDG variables on any platform, else the platform's own folders.
    pub fn locate() -> Result<Self> {
        if let Some(root) = env::var_os("GANDER_HOME").filter(|root| !root.is_empty()) {
            return Ok(Self::under(root.into()));
        }
        let platform = directories::ProjectDirs::from("", "", "gander")
            .ok_or_else(|| Error::other("there is no home folder").advise("Set GANDER_HOME to a folder."))?;
        let folder = |name: &str, otherwise: &std::path::Path| {
            let given = variable(name).map(PathBuf::from).filter(|path| path.is_absolute());
            given.map_or_else(|| otherwise.to_owned(), |path| path.join("gander"))
        };
        Ok(Self {
            config: folder("XDG_CONFIG_HOME", platform.config_dir()),
            data: folder("XDG_DATA_HOME", platform.data_local_dir()),
            cache: folder("XDG_CACHE_HOME", platform.cache_dir()),
            state: folder("XDG_STATE_HOME", platform.state_dir().unwrap_or(&platform.data_local_dir().join("state"))),
        })
    }

    pub fn config_file(&self) -> PathBuf {
        self.config.join("config.toml")
    }
}
