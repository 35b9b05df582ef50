//! The two places for a secret: the platform's keyring, or a file that only its owner can read.

use std::{
    fmt, fs,
    path::{Path, PathBuf},
    sync::mpsc,
    thread,
    time::Duration,
};

use serde::{Deserialize, Serialize};

use crate::{
    error::{Error, Result},
    system::disk::{self, Access},
};

/// How long a keyring gets to show that it is there.
const A_MOMENT: Duration = Duration::from_secs(3);
/// How long a keyring that is known to be there gets, since it may ask to be unlocked.
const TIME_TO_UNLOCK: Duration = Duration::from_secs(60);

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

/// Runs `call` on the keyring's entry for `id`. A keyring can hang, so it gets a thread that may be left behind.
fn with_keyring<T: Send + 'static>(
    id: &str,
    patience: Duration,
    call: impl FnOnce(keyring::Entry) -> keyring::Result<T> + Send + 'static,
) -> Result<T> {
    let ((sender, receiver), id) = (mpsc::channel(), id.to_owned());
    thread::spawn(move || {
        sender.send(keyring::Entry::new("gander", &id).and_then(call).map_err(|error| error.to_string()))
    });
    receiver.recv_timeout(patience).unwrap_or_else(|_| Err("it did not answer".into())).map_err(|cause| {
        Error::denied(format!("the keyring holds this sign-in, but: {cause}"))
            .advise("Unlock it, or run `gander auth login` again.")
    })
}

pub fn file(folder: &Path, id: &str) -> PathBuf {
    folder.join("secrets").join(format!("{id}.json"))
}

pub fn store(folder: &Path, id: &str, secret: String) -> Result<Storage> {
    let copy = secret.clone();
    match with_keyring(id, A_MOMENT, move |entry| entry.set_password(&copy)) {
        Ok(()) => Ok(Storage::Keyring),
        Err(_) => disk::write(&file(folder, id), Access::Private, secret).map(|()| Storage::File),
    }
}

pub fn load(folder: &Path, id: &str, storage: Storage) -> Result<String> {
    match storage {
        Storage::Keyring => with_keyring(id, TIME_TO_UNLOCK, |entry| entry.get_password()),
        Storage::File => fs::read_to_string(file(folder, id)).map_err(|error| {
            Error::denied(format!("the sign-in's secret cannot be read: {error}"))
                .advise("Run `gander auth login` again.")
        }),
    }
}

/// Deletes a secret, as far as its store can still be reached.
pub fn forget(folder: &Path, id: &str, storage: Storage) {
    match storage {
        Storage::Keyring => drop(with_keyring(id, A_MOMENT, |entry| entry.delete_credential())),
        Storage::File => drop(fs::remove_file(file(folder, id))),
    }
}
