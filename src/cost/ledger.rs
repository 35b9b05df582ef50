//! The ledger: data sources, their links, their uploads and their history. Every operation is one transaction.

use std::{fmt, path::PathBuf};

use chrono::NaiveDate;
use rusqlite::{Connection, OptionalExtension, Transaction, TransactionBehavior, params};

use super::{Upload, booking::Booking};
use crate::{
    error::{Error, Result},
    model::{DateRange, Level, Node, Table, Target, parse_day},
    system::{sqlite, text},
    tabular::numbers::can_mean,
};

const VERSION: u32 = 1;

/// An upload's rows are one postcard-encoded list of tag ids and figures, so that a year is a few hundred reads.
/// A tag's `more` is a JSON list of the schema's other dimensions.
const SCHEMA: &str = "
    CREATE TABLE source (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE COLLATE NOCASE, description TEXT NOT NULL, currency TEXT);
    CREATE TABLE link (source INTEGER NOT NULL, kind TEXT NOT NULL, property TEXT NOT NULL, profile TEXT NOT NULL, name TEXT NOT NULL,
        PRIMARY KEY (source, kind, property, profile));
    CREATE TABLE tag (id INTEGER PRIMARY KEY, source TEXT NOT NULL, medium TEXT NOT NULL, campaign TEXT NOT NULL, term TEXT NOT NULL,
        content TEXT NOT NULL, campaign_id TEXT NOT NULL, more TEXT NOT NULL, UNIQUE (source, medium, campaign, term, content, campaign_id, more));
    CREATE TABLE upload (id INTEGER PRIMARY KEY, source INTEGER NOT NULL, day TEXT NOT NULL, made_on TEXT NOT NULL, header TEXT NOT NULL,
        digest TEXT NOT NULL, rows BLOB NOT NULL);
    CREATE INDEX upload_by_day ON upload (source, day);
    CREATE TABLE history (id INTEGER PRIMARY KEY, source INTEGER NOT NULL, day TEXT NOT NULL, change TEXT NOT NULL, made_on TEXT NOT NULL,
        rows INTEGER NOT NULL, file TEXT NOT NULL)";

/// How an upload meets what its day already has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Adds to it. `force` lets the very same file in again.
    Append { force: bool },
    /// Replaces it.
    Reset,
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Reset { "RESET" } else { "APPEND" })
    }
}

/// The ledger's file. It is created by the first change, and opened anew for each operation.
#[derive(Clone, Debug)]
pub struct Ledger {
    path: PathBuf,
}

pub(super) struct DataSource {
    pub id: i64,
    /// That of the properties that it is linked to.
    currency: Option<String>,
}

/// The data source with this name or id.
pub(super) fn find(db: &Connection, name: &str) -> Result<DataSource> {
    let sql = "SELECT id, currency FROM source WHERE name = ?1 OR CAST(id AS TEXT) = ?1 ORDER BY name = ?1 DESC";
    if let Some(found) =
        db.query_row(sql, [name], |row| Ok(DataSource { id: row.get(0)?, currency: row.get(1)? })).optional()?
    {
        return Ok(found);
    }
    let names: Vec<String> =
        db.prepare("SELECT name FROM source")?.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
    let otherwise = "`gander cost list` shows them, and `gander cost add NAME --link TARGET` makes one.";
    Err(Error::input(format!("there is no cost data source `{name}`")).advise(text::suggest(
        name,
        names.iter().map(String::as_str),
        otherwise,
    )))
}

/// The rows of a query whose columns are all text.
fn listing(db: &Connection, sql: &str, parameters: impl rusqlite::Params) -> Result<Vec<Vec<String>>> {
    let mut statement = db.prepare(sql)?;
    let columns = statement.column_count();
    let rows = statement.query_map(parameters, |row| (0..columns).map(|n| row.get(n)).collect())?;
    Ok(rows.collect::<Result<_, _>>()?)
}

impl Ledger {
    pub fn new(path: PathBuf) -> Self {
        Self { path }
    }

    pub(super) fn open(&self) -> Result<Connection> {
        sqlite::open(&self.path, VERSION, SCHEMA)
    }

    fn change<T>(&self, work: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
        let mut db = self.open()?;
        let transaction = db.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let done = work(&transaction)?;
        transaction.commit()?;
        Ok(done)
    }

    /// Makes a data source, and gives its id. `kind` is the name of the source that has the targets.
    pub fn add(&self, name: &str, description: &str, kind: &str, targets: &[Target]) -> Result<i64> {
        self.change(|db| {
            let sql = "INSERT OR IGNORE INTO source (name, description) VALUES (?1, ?2)";
            if name.trim().is_empty() || db.execute(sql, [name, description])? == 0 {
                return Err(Error::input(format!("the name `{name}` is empty or taken"))
                    .advise("Choose another; `gander cost link` links more targets."));
            }
            let id = db.last_insert_rowid();
            targets.iter().try_for_each(|target| link(db, name, kind, target)).map(|()| id)
        })
    }

    pub fn link(&self, name: &str, kind: &str, targets: &[Target]) -> Result<()> {
        self.change(|db| targets.iter().try_for_each(|target| link(db, name, kind, target)))
    }

    pub fn unlink(&self, name: &str, kind: &str, node: &Node) -> Result<()> {
        self.change(|db| {
            let id = find(db, name)?.id;
            let [property, profile] = link_key(node);
            let sql = "DELETE FROM link WHERE source = ?1 AND kind = ?2 AND property = ?3 AND profile = ?4";
            match db.execute(sql, params![id, kind, property, profile])? {
                0 => Err(Error::input(format!("`{name}` is not linked to {}", node.trail()))
                    .advise("`gander cost list` shows its links.")),
                _ => Ok(()),
            }
        })
    }

    /// The data sources whose spend shows on `node`.
    pub fn linked_to(&self, kind: &str, node: &Node) -> Result<Vec<i64>> {
        if !self.path.exists() {
            return Ok(Vec::new());
        }
        let db = self.open()?;
        let [property, profile] = link_key(node);
        let mut statement =
            db.prepare("SELECT DISTINCT source FROM link WHERE kind = ?1 AND property = ?2 AND profile IN ('', ?3)")?;
        Ok(statement.query_map([kind, property, profile], |row| row.get(0))?.collect::<Result<_, _>>()?)
    }

    /// The last day that the data source `name` has, if it is there and has any.
    pub fn last_day(&self, name: &str) -> Result<Option<NaiveDate>> {
        if !self.path.exists() {
            return Ok(None);
        }
        let sql = "SELECT max(day) FROM upload WHERE source = (SELECT id FROM source WHERE name = ?1)";
        let day: Option<String> = self.open()?.query_row(sql, [name], |row| row.get(0))?;
        Ok(day.and_then(|day| day.parse().ok()))
    }

    /// Stores every day of `upload`, or none.
    pub fn load(&self, name: &str, operation: Operation, upload: &Upload, today: NaiveDate) -> Result<()> {
        self.change(|db| {
            let source = find(db, name)?;
            check_currency(&source, name, upload)?;
            for (day, rows) in upload.days.iter().filter_map(|(day, rows)| Some(((*day)?, rows))) {
                let booking = Booking::new(db, source.id, day, upload, rows, today)?;
                match operation {
                    Operation::Reset => _ = clear(db, source.id, day)?,
                    Operation::Append { force } => booking.check_append(force).map_err(|error| {
                        let reset = format!("`gander cost reset {name} FILE`");
                        error.or_advise(format!("{reset} replaces a day's rows instead. Nothing was changed."))
                    })?,
                }
                booking.store()?;
                record(db, source.id, &day.to_string(), &operation.to_string(), today, rows.len(), &upload.file)?;
            }
            Ok(())
        })
    }

    /// Removes a day's spend. Its history stays.
    pub fn delete(&self, name: &str, day: NaiveDate, today: NaiveDate) -> Result<()> {
        self.change(|db| {
            let id = find(db, name)?.id;
            match clear(db, id, day)? {
                0 => Err(Error::input(format!("`{name}` has nothing for {day}"))
                    .advise("`gander cost list` shows its days.")),
                _ => record(db, id, &day.to_string(), "DELETE", today, 0, ""),
            }
        })
    }

    /// The days that a data source has an upload for, in order.
    pub(super) fn days(db: &Connection, id: i64) -> Result<Vec<NaiveDate>> {
        listing(db, "SELECT DISTINCT day FROM upload WHERE source = ?1 ORDER BY day", [id])?
            .iter()
            .map(|row| parse_day(&row[0]))
            .collect()
    }

    /// Each data source with its links, the days that it covers and the gaps among them.
    pub fn list(&self) -> Result<Table> {
        let sql = "SELECT CAST(id AS TEXT), name, description, coalesce(currency, ''),
            coalesce((SELECT group_concat(kind || ': ' || name, '; ') FROM link WHERE link.source = source.id), '') FROM source ORDER BY id";
        let mut rows = Vec::new();
        if self.path.exists() {
            let db = self.open()?;
            rows = listing(&db, sql, [])?;
            for row in &mut rows {
                let days = Self::days(&db, find(&db, &row[1])?.id)?;
                let span = days.iter().map(|&day| DateRange::day(day)).reduce(DateRange::hull);
                let gaps = DateRange::runs(
                    span.into_iter().flat_map(DateRange::days).filter(|day| days.binary_search(day).is_err()),
                );
                row.extend([
                    span.map(|span| span.to_string()).unwrap_or_default(),
                    gaps.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "),
                ]);
            }
        }
        Ok(Table::of_text(&["id", "name", "description", "currency", "links", "days", "missing_days"], rows))
    }

    /// Every change to a data source, the oldest first.
    pub fn history(&self, name: &str) -> Result<Table> {
        let db = self.open()?;
        let sql = "SELECT made_on, change, day, CAST(rows AS TEXT), file FROM history WHERE source = ?1 ORDER BY id";
        Ok(Table::of_text(&["made_on", "change", "date", "rows", "file"], listing(&db, sql, [find(&db, name)?.id])?))
    }
}

fn check_currency(source: &DataSource, name: &str, upload: &Upload) -> Result<()> {
    let (Some(own), Some(given)) = (&source.currency, &upload.currency) else { return Ok(()) };
    if can_mean(given, own) {
        return Ok(());
    }
    Err(Error::input(format!("{} is in {given}, but `{name}` is linked to a property in {own}", upload.file))
        .advise(format!("Convert the cost to {own} first. Currencies are never mixed.")))
}

fn link_key(node: &Node) -> [&str; 2] {
    [Level::Property, Level::Profile].map(|level| node.id_at(level).unwrap_or(""))
}

fn link(db: &Connection, name: &str, kind: &str, target: &Target) -> Result<()> {
    let DataSource { id, currency } = find(db, name)?;
    let [property, profile] = link_key(&target.node);
    if let Some((own, other)) = currency.zip(target.currency.as_ref()).filter(|(own, other)| own != *other) {
        return Err(Error::input(format!("`{name}` is in {own}, but {} is in {other}", target.node.trail()))
            .advise("Make a data source for each currency."));
    }
    db.execute("UPDATE source SET currency = coalesce(currency, ?2) WHERE id = ?1", params![id, target.currency])?;
    db.execute(
        "INSERT OR REPLACE INTO link VALUES (?1, ?2, ?3, ?4, ?5)",
        params![id, kind, property, profile, target.node.trail()],
    )?;
    Ok(())
}

/// Removes a day's uploads, and says how many there were.
fn clear(db: &Connection, id: i64, day: NaiveDate) -> Result<usize> {
    Ok(db.execute("DELETE FROM upload WHERE source = ?1 AND day = ?2", params![id, day.to_string()])?)
}

fn record(db: &Connection, id: i64, day: &str, change: &str, today: NaiveDate, rows: usize, file: &str) -> Result<()> {
    let sql = "INSERT INTO history (source, day, change, made_on, rows, file) VALUES (?1, ?2, ?3, ?4, ?5, ?6)";
    Ok(db.prepare_cached(sql)?.execute(params![id, day, change, today.to_string(), rows as i64, file]).map(drop)?)
}
