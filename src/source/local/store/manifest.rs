//! The one file that says what a property is. Putting a new one in its place is what commits a change.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::Path,
};

use serde::{Deserialize, Serialize};

use crate::{
    error::{Error, Result},
    events::{Seen, Settings},
    model::DateRange,
    system::disk::Versioned,
};

const VERSION: u32 = 2;
const NAME: &str = "property.json";

/// A property's names and settings.
#[derive(Clone, Debug, Default)]
pub struct Property {
    pub account: String,
    pub name: String,
    pub settings: Settings,
}

/// One Parquet file. Rows are in order of day and client, and each file has the next stretch of them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    pub file: String,
    /// The sort key at which its stretch begins. It ends where the next file's begins.
    pub from: u64,
    pub days: DateRange,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Contents {
    /// Goes up with every change, and is in the names of the files that the change wrote.
    pub generation: u64,
    /// From the first to the last day of each imported file. They are in order, and none touch.
    pub covered: Vec<DateRange>,
    pub seen: Seen,
    pub parts: Vec<Part>,
}

impl Contents {
    /// From the first to the last day that is covered.
    pub fn held(&self) -> Option<DateRange> {
        Some(self.covered.first()?.hull(*self.covered.last()?))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Manifest {
    pub property: Property,
    pub contents: Contents,
}

#[derive(Serialize, Deserialize)]
struct Written<C> {
    version: u32,
    account: String,
    name: String,
    /// As `gander settings` prints them.
    settings: String,
    contents: C,
}

impl Manifest {
    /// `None` until a first change has been committed.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(NAME);
        let bytes = match fs::read(&path) {
            Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
                return Ok(None);
            }
            read => read.map_err(|error| Error::unreadable(&path, &error))?,
        };
        let damaged = |error: serde_json::Error| {
            Error::other(format!("{} is damaged: {error}", path.display()))
                .advise("Restore it from a backup, or move its folder away.")
        };
        let Versioned { version } = serde_json::from_slice(&bytes).map_err(damaged)?;
        if version > VERSION {
            return Err(Error::too_new(path.display(), version, VERSION));
        }
        let Written { account, name, settings, contents, .. } = serde_json::from_slice(&bytes).map_err(damaged)?;
        Ok(Some(Self { property: Property { account, name, settings: Settings::parse(&settings, &path)? }, contents }))
    }

    /// It is on the disk, and not just in its cache, before it takes the place of the last.
    ///
    /// `disk::replace` does not wait for the disk, and each writer that was killed would leave a draft of another name.
    pub fn commit(&self, folder: &Path) -> Result<()> {
        let Property { account, name, settings } = self.property.clone();
        let written =
            Written { version: VERSION, account, name, settings: settings.to_toml()?, contents: &self.contents };
        let (draft, path) = (folder.join("property.draft"), folder.join(NAME));
        let replace = || {
            let mut file = File::create(&draft)?;
            file.write_all(&serde_json::to_vec(&written)?)?;
            file.sync_all()?;
            fs::rename(&draft, &path)
        };
        replace().map_err(|error| Error::unwritable(&path, &error))
    }
}
