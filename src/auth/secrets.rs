//! The two places for a secret: the platform's keyring, or a file that only its owner can read.

use std::{
    fmt, fs,
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};

use super::keyring::{self, Fault};
use crate::{
    error::{Error, Lack, Result},
    system::{
        desktop,
        disk::{self, Access},
        job::Job,
        text,
    },
};

/// Where a secret went. It is remembered, so that a missing keyring is waited for only once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Storage {
    Keyring,
    File,
}

impl fmt::Display for Storage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Keyring { "keyring" } else { "owner-only file" })
    }
}

/// Where a secret has just gone.
pub enum Stored {
    Keyring,
    File { path: PathBuf, because: Fault },
}

impl Stored {
    pub fn storage(&self) -> Storage {
        match self {
            Self::Keyring => Storage::Keyring,
            Self::File { .. } => Storage::File,
        }
    }
}

impl fmt::Display for Stored {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::File { path, because } = self else { return f.write_str("Its secret is in the system's keyring.") };
        let because = text::capitalized(because.to_string().trim_end_matches('.'));
        write!(f, "{because}, so its secret is in a file that only you can read: {}", path.display())
    }
}

fn file(folder: &Path, id: &str) -> PathBuf {
    folder.join("secrets").join(format!("{id}.json"))
}

pub fn store(folder: &Path, id: &str, secret: String, job: &Job) -> Result<Stored> {
    match keyring::set(id, secret.clone(), job) {
        Ok(()) => Ok(Stored::Keyring),
        // The prompt is still open, and whoever sees it has not chosen a file.
        Err(fault @ Fault::Unanswered) if keyring::is_attended() => {
            let advice =
                format!("Run `gander auth login` again, and answer it. With {}=1, a file is used.", keyring::SWITCH);
            Err(Error::denied(format!("the sign-in was not kept: {fault}")).advise(advice))
        }
        Err(because) => {
            let path = file(folder, id);
            disk::write(&path, Access::Private, secret)?;
            Ok(Stored::File { path, because })
        }
    }
}

/// Why a secret could not be had.
pub struct Unread {
    pub error: Error,
    /// Whether it is there, and the keyring may yet be persuaded to give it.
    pub is_withheld: bool,
}

impl From<Error> for Unread {
    fn from(error: Error) -> Self {
        Self { error: error.for_want_of(Lack::Credentials), is_withheld: false }
    }
}

impl From<Fault> for Unread {
    fn from(fault: Fault) -> Self {
        let is_withheld = matches!(fault, Fault::Unanswered | Fault::Refused(_));
        Self { is_withheld, ..out_of_reach(fault).into() }
    }
}

pub fn load(folder: &Path, id: &str, storage: Storage, job: &Job) -> Result<String, Unread> {
    let unreadable = |error| {
        Error::denied(format!("the sign-in's secret cannot be read: {error}")).advise("Run `gander auth login` again.")
    };
    Ok(match storage {
        Storage::Keyring => keyring::get(id, job)?,
        Storage::File => fs::read_to_string(file(folder, id)).map_err(unreadable)?,
    })
}

fn out_of_reach(fault: Fault) -> Error {
    let advice: String = match fault {
        Fault::NoEntry => "Run `gander auth login` again.".into(),
        _ if cfg!(target_os = "macos") && desktop::is_remote() => format!(
            "Over SSH the Keychain cannot ask you. Run `security unlock-keychain`, or sign in again with {}=1.",
            keyring::SWITCH
        ),
        _ if cfg!(target_os = "macos") => {
            "Try again, and choose Always Allow. The Keychain asks after each upgrade.".into()
        }
        _ => "Unlock it, or run `gander auth login` again.".into(),
    };
    Error::denied(format!("this sign-in was put in the keyring, but {fault}")).advise(advice)
}

/// Deletes a secret, as far as its store can still be reached.
pub fn forget(folder: &Path, id: &str, storage: Storage, job: &Job) {
    match storage {
        Storage::Keyring => drop(keyring::delete(id, job)),
        Storage::File => drop(fs::remove_file(file(folder, id))),
    }
}
