//! Opening a versioned SQLite file.

use std::{path::Path, time::Duration};

use rusqlite::{Connection, ErrorCode, OpenFlags, TransactionBehavior};

use crate::error::{Error, Result};

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        let advice = match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy) => "Another gander is writing to it. Try again when that has finished.",
            Some(ErrorCode::DiskFull) => "Make room on the disk. Nothing was changed.",
            _ => "`gander paths` shows where the data is kept.",
        };
        Self::other(format!("the database refused: {error}")).advise(advice)
    }
}

/// Opens the database at `path`, creating it from `schema` if it is new. A newer `version` is refused untouched.
///
/// It is kept in write-ahead mode, so that readers go on while a writer works and a killed writer leaves no trace.
pub fn open(path: &Path, version: u32, schema: &str) -> Result<Connection> {
    if let Some(folder) = path.parent() {
        super::disk::create_folder(folder)?;
    }
    let prepare = || -> rusqlite::Result<(Connection, u32)> {
        let mut connection = connect(path, OpenFlags::default())?;
        let mut found = version_of(&connection)?;
        if found == 0 {
            connection.execute_batch("PRAGMA page_size = 16384; PRAGMA journal_mode = WAL")?;
            let creation = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            found = version_of(&creation)?;
            if found == 0 {
                creation.execute_batch(&format!("{schema}; PRAGMA user_version = {version}"))?;
            }
            creation.commit()?;
        }
        Ok((connection, found))
    };
    let (connection, found) = prepare().map_err(|error| Error::from(error).within(path.display()))?;
    if found > version { Err(Error::too_new(path.display(), found, version)) } else { Ok(connection) }
}

/// Like [`open`], but `None` if there is no database, or one that was never given a schema.
pub fn open_existing(path: &Path, version: u32) -> Result<Option<Connection>> {
    let prepare = || -> rusqlite::Result<(Connection, u32)> {
        let connection = connect(path, OpenFlags::default() - OpenFlags::SQLITE_OPEN_CREATE)?;
        let found = version_of(&connection)?;
        Ok((connection, found))
    };
    match prepare() {
        Ok((_, found)) if found > version => Err(Error::too_new(path.display(), found, version)),
        Ok((connection, found)) => Ok((found > 0).then_some(connection)),
        Err(_) if !path.exists() => Ok(None),
        Err(error) => Err(Error::from(error).within(path.display())),
    }
}

/// It waits for another gander's write to end.
fn connect(path: &Path, flags: OpenFlags) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags(path, flags)?;
    connection.busy_timeout(Duration::from_secs(30))?;
    Ok(connection)
}

fn version_of(connection: &Connection) -> rusqlite::Result<u32> {
    connection.query_row("PRAGMA user_version", [], |row| row.get(0))
}
