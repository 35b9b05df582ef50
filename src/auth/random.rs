//! Text that nobody can guess.

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use ring::rand::SystemRandom;

use crate::error::{Error, Result};

/// 256 unguessable bits, as 43 characters that are safe in a URL or a file name.
pub(super) fn random_text() -> Result<String> {
    let bytes = ring::rand::generate::<[u8; 32]>(&SystemRandom::new())
        .map_err(|_| Error::other("the system has no random numbers"))?;
    Ok(URL_SAFE_NO_PAD.encode(bytes.expose()))
}
