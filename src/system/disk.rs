//! Reading and writing whole files, so that a failure never leaves half of one.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Read, Write},
    path::Path,
};

use serde::de::DeserializeOwned;

use super::decode;
use crate::error::{Error, Kind, Result};

/// What standard input or output is called, in the place of a file.
pub const STANDARD_STREAM: &str = "-";

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == STANDARD_STREAM
}

/// Who may read a new file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// Whoever the umask allows. A file that is replaced keeps its permissions.
    Usual,
    /// Its owner alone. Missing folders are created.
    Private,
}

/// Writes `path` whole or not at all: the content goes to a temporary file that then takes its place.
pub fn replace(path: &Path, access: Access, fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>) -> Result<()> {
    let failed = |error: io::Error| Error::unwritable(path, &error);
    let write_to = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 18, file);
        fill(&mut out)
            .map_err(|error| if error.kind == Kind::Other { failed(io::Error::other(error)) } else { error })?;
        out.flush().map_err(failed)
    };
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A device or a pipe cannot be replaced, only written to.
        return write_to(&File::create(path).map_err(failed)?);
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    match access {
        Access::Private => fs::create_dir_all(folder).map_err(failed)?,
        #[cfg(unix)]
        Access::Usual => _ = builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666)),
        #[cfg(not(unix))]
        Access::Usual => {}
    }
    let draft = builder.prefix(".gander-").tempfile_in(folder).map_err(|error| failed(without_draft(&error)))?;
    if let Some(existing) = existing.filter(|_| access == Access::Usual) {
        draft.as_file().set_permissions(existing.permissions()).map_err(failed)?;
    }
    write_to(draft.as_file())?;
    draft.persist(&target).map(drop).map_err(|error| failed(error.error))
}

/// Why no temporary file could be made, without its name, which would mean nothing to the user.
fn without_draft(error: &io::Error) -> io::Error {
    match error.kind() {
        io::ErrorKind::NotFound => io::Error::other("there is no such folder"),
        other => other.into(),
    }
}

/// [`replace`] with content that is at hand.
pub fn write(path: &Path, access: Access, content: impl AsRef<[u8]>) -> Result<()> {
    replace(path, access, |out| Ok(out.write_all(content.as_ref())?))
}

/// Whether a file of this name would be a device on this system, as `con.toml` or `NUL` is on Windows.
pub fn is_reserved(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_ascii_lowercase();
    let is_port = matches!(stem.as_bytes(), [b'c', b'o', b'm', b'1'..=b'9'] | [b'l', b'p', b't', b'1'..=b'9']);
    cfg!(windows) && (is_port || ["con", "prn", "aux", "nul"].contains(&stem.as_str()))
}

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|error| Error::unwritable(path, &error))
}

/// Has the names in a folder reach the disk, where the system can do that.
pub fn sync_folder(path: &Path) {
    let _ = File::open(path).and_then(|folder| folder.sync_all());
}

/// Deletes a folder of gander's own, if it is there.
pub fn remove_folder(path: &Path) -> Result<()> {
    fs::remove_dir_all(path).or_else(|error| if path.exists() { Err(Error::unwritable(path, &error)) } else { Ok(()) })
}

/// The bytes of a file of at most `limit` bytes. `-` is standard input.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let failed = |error: io::Error| match error.kind() {
        io::ErrorKind::OutOfMemory => Error::out_of_memory().within(path.display()),
        _ => Error::unreadable(path, &error),
    };
    let too_large = || {
        Error::input(format!("{} is larger than the limit of {} MiB", path.display(), limit >> 20))
            .advise("Check that it is the right file, or split it.")
    };
    let (input, size): (Box<dyn Read>, _) = if is_standard_stream(path) {
        (Box::new(io::stdin()), 0)
    } else {
        let file = File::open(path).map_err(failed)?;
        let size = file.metadata().map_err(failed)?.len();
        (Box::new(file), size)
    };
    if size > limit {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize).map_err(|error| failed(error.into()))?;
    input.take(limit + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

/// The text of a settings, report or credentials file, in whatever encoding it was saved.
pub fn read_text(path: &Path) -> Result<String> {
    decode::text(read(path, 4 << 20)?).map_err(|error| error.within(path.display()))
}

/// The number of the line that holds byte `offset`.
pub fn line_at(text: &str, offset: usize) -> usize {
    let before = &text.as_bytes()[..offset.min(text.len())];
    1 + memchr::memchr_iter(b'\n', before).count().max(memchr::memchr_iter(b'\r', before).count())
}

/// `text` with every kind of line end as `\n`.
pub fn unix_lines(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// As much of a stored format as every version of it has. It is read first, since a later one may have another shape.
#[derive(serde::Deserialize)]
pub struct Versioned {
    pub version: u32,
}

/// Parses TOML whose optional `version` is at most `known`. Errors name `path` and the line.
pub fn parse_toml<T: DeserializeOwned>(text: &str, path: &Path, known: u32) -> Result<T> {
    let text = &unix_lines(text);
    if let Some(found) = toml::from_str::<Versioned>(text).ok().filter(|found| found.version > known) {
        return Err(Error::too_new(path.display(), found.version, known));
    }
    toml::from_str(text).map_err(|error| {
        let line = error.span().map_or(1, |span| line_at(text, span.start));
        Error::input(format!("{}, line {line}: {}", path.display(), error.message().trim_end()))
            .advise("Mend that line.")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_earlier_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        write(&path, Access::Usual, "precious").unwrap();
        let failed = replace(&path, Access::Usual, |out| {
            out.write_all(b"half")?;
            Err(Error::other("the disk is full"))
        });
        assert!(failed.unwrap_err().cause.contains("out.csv"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "precious");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
