//! One property's SQLite file.
//!
//! `hit` holds what was imported. Each profile's `event_N` and `visit_N` are derived from it, and are rebuilt when
//! the settings call for it. A new hit can change its user's later sessions, so users are rewritten from there on.

use std::{
    collections::{BTreeSet, HashSet},
    path::{Path, PathBuf},
};

use rusqlite::{Connection, OptionalExtension, Statement, TransactionBehavior, params};

use super::{
    hit::{self, Bag, Hit},
    rows::{self, Rules},
    sessions::{self, day_of, id},
    settings::Settings,
    spool::Spooled,
};
use crate::{
    error::{Error, Result},
    model::DateRange,
    system::{job::Job, sqlite},
};

const VERSION: u32 = 1;

/// `user.days` lists the days on which the user has hits, as little-endian 16-bit days since 1970.
const SCHEMA: &str = "
    CREATE TABLE property (account TEXT NOT NULL, name TEXT NOT NULL, settings TEXT NOT NULL);
    CREATE TABLE user (key TEXT PRIMARY KEY, id INTEGER NOT NULL, days BLOB NOT NULL) WITHOUT ROWID;
    CREATE TABLE counter (users INTEGER NOT NULL);
    INSERT INTO counter VALUES (0);
    CREATE TABLE hit (id INTEGER PRIMARY KEY, time INTEGER NOT NULL, custom TEXT NOT NULL, fields TEXT NOT NULL);
    CREATE TABLE parameter (key TEXT PRIMARY KEY) WITHOUT ROWID";

/// More event parameters than this are stored, but not offered as fields.
const MOST_PARAMETERS: usize = 5000;
/// Hits with no user are filed under this, and the second that they came in.
pub const ANONYMOUS: &str = "\u{1}";

/// A property's names and settings.
#[derive(Clone, Debug)]
pub struct Property {
    pub account: String,
    pub name: String,
    pub settings: Settings,
}

/// An open property file.
pub struct Store {
    pub db: Connection,
    path: PathBuf,
}

impl Store {
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { db: sqlite::open(path, VERSION, SCHEMA)?, path: path.to_owned() })
    }

    /// `None` until a first import has finished.
    pub fn property(&self) -> Result<Option<Property>> {
        property(&self.db, &self.path)
    }

    /// The first to the last day with a hit.
    pub fn held(&self) -> Result<Option<DateRange>> {
        let sql = "SELECT (SELECT min(id) FROM hit), (SELECT max(id) FROM hit)";
        let (first, last): (Option<i64>, Option<i64>) =
            self.db.query_row(sql, [], |row| Ok((row.get(0)?, row.get(1)?)))?;
        Ok(first.zip(last).map(|(first, last)| DateRange { start: day_of(id::day(first)), end: day_of(id::day(last)) }))
    }

    pub fn parameters(&self) -> Result<Vec<String>> {
        Ok(self.db.prepare("SELECT key FROM parameter")?.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?)
    }

    /// Saves `wanted` and adds the hits that are new, in one transaction. Returns how many were.
    /// The hits come user by user, and in order of time.
    pub fn update(
        &mut self,
        wanted: &Property,
        hits: impl Iterator<Item = Result<Spooled>>,
        total: u64,
        job: &Job,
    ) -> Result<u64> {
        self.db.execute_batch("PRAGMA cache_size = -49152; PRAGMA synchronous = NORMAL")?;
        let db = self.db.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let earlier = property(&db, &self.path)?.map(|property| property.settings);
        if let Some(earlier) = &earlier {
            keep_currency(&db, earlier, &wanted.settings)?;
        }
        let rebuild = earlier.as_ref().is_none_or(|earlier| !earlier.processes_like(&wanted.settings));
        if rebuild {
            for (name, _) in (0..earlier.map_or(0, |earlier| earlier.profile.len())).flat_map(rows::tables) {
                db.execute_batch(&format!("DROP TABLE {name}"))?;
            }
            for (name, columns) in (0..wanted.settings.profile.len()).flat_map(rows::tables) {
                db.execute_batch(&format!("CREATE TABLE {name} (id INTEGER PRIMARY KEY, {columns})"))?;
            }
        }
        db.execute_batch("DELETE FROM property")?;
        db.execute(
            "INSERT INTO property VALUES (?1, ?2, ?3)",
            [&wanted.account, &wanted.name, &wanted.settings.to_toml()?],
        )?;

        let mut writer = Writer::new(&db, &wanted.settings)?;
        if rebuild {
            writer.rewrite_everyone(job)?;
        }
        let (mut hits, mut seen, mut added) = (hits.peekable(), 0, 0);
        while let Some(first) = hits.next() {
            let mut own = vec![first?];
            while let Some(next) = hits.next_if(|next| next.as_ref().is_ok_and(|next| next.hit.user == own[0].hit.user))
            {
                own.push(next?);
            }
            if (seen + own.len() as u64) >> 13 != seen >> 13 {
                job.step("Processing", seen, total);
            }
            seen += own.len() as u64;
            added += writer.add(own)?;
        }
        writer.finish()?;
        db.commit()?;
        Ok(added)
    }
}

fn property(db: &Connection, path: &Path) -> Result<Option<Property>> {
    let row = db.query_row("SELECT account, name, settings FROM property", [], |row| {
        Ok((row.get(0)?, row.get(1)?, row.get::<_, String>(2)?))
    });
    row.optional()?
        .map(|(account, name, text)| Ok(Property { account, name, settings: Settings::parse(&text, path)? }))
        .transpose()
}

/// A user as the store knows them.
struct User {
    key: String,
    id: i64,
    days: Vec<i64>,
}

fn read_user(row: &rusqlite::Row) -> rusqlite::Result<User> {
    let days = row.get::<_, Vec<u8>>(2)?.as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes).into()).collect();
    Ok(User { key: row.get(0)?, id: row.get(1)?, days })
}

/// Revenue is stored as bare amounts, so another currency would relabel it without converting it.
fn keep_currency(db: &Connection, earlier: &Settings, wanted: &Settings) -> Result<()> {
    if earlier.currency == wanted.currency {
        return Ok(());
    }
    for (table, _) in (0..earlier.profile.len()).flat_map(rows::tables) {
        if db.prepare(&format!("SELECT 1 FROM {table} WHERE revenue != 0"))?.exists([])? {
            let cause = format!("the property holds revenue in {}, so its currency cannot change", earlier.currency);
            return Err(Error::input(cause).advise(format!(
                "Keep `currency = \"{}\"`, or import the files into a new property with the new settings.",
                earlier.currency
            )));
        }
    }
    Ok(())
}

/// Adds to a user's `hits` those that are new, keeping them in order. Gives the time of the earliest change.
///
/// An event is its user, time, name and occurrence within its file. A fuller copy of an exported event takes the
/// place of the one that is there, as a daily table's does of an intraday table's, which lacks the traffic source.
fn merge(hits: &mut Vec<Hit>, incoming: Vec<Spooled>) -> Option<i64> {
    let (stored, mut earliest, mut moment) = (hits.len(), None, None);
    // For each name at this moment: where its occurrences are, which file is being counted, and how far.
    let mut known = rustc_hash::FxHashMap::<String, (Vec<usize>, u32, usize)>::default();
    let mut incoming = incoming.into_iter().peekable();
    while let Some(Spooled { hit, file, .. }) = incoming.next() {
        let time = hit.time;
        if moment.replace(time) != Some(time) {
            known.clear();
            for n in
                (hits[..stored].partition_point(|old| old.time < time)..stored).take_while(|&n| hits[n].time == time)
            {
                known.entry(hits[n].name().to_owned()).or_default().0.push(n);
            }
        }
        if known.is_empty() && incoming.peek().is_none_or(|next| next.hit.time != time) {
            hits.push(hit);
        } else {
            let (places, counted_file, seen) = known.entry(hit.name().to_owned()).or_default();
            *seen = if std::mem::replace(counted_file, file) == file { *seen + 1 } else { 1 };
            match places.get(*seen - 1) {
                Some(&n) if hit.is_export() && hit.bag.0.len() > hits[n].bag.0.len() => hits[n] = hit,
                Some(_) => continue,
                None => {
                    places.push(hits.len());
                    hits.push(hit);
                }
            }
        }
        earliest.get_or_insert(time);
    }
    hits.sort_by_key(|hit| hit.time);
    earliest
}

struct Writer<'a> {
    db: &'a Connection,
    settings: &'a Settings,
    rules: Rules,
    users: i64,
    parameters: HashSet<String, rustc_hash::FxBuildHasher>,
    find_user: Statement<'a>,
    save_user: Statement<'a>,
    load_hits: Statement<'a>,
    insert_hit: Statement<'a>,
    /// Two for each profile: events, then visits.
    inserts: Vec<Statement<'a>>,
    deletes: Vec<Statement<'a>>,
}

impl<'a> Writer<'a> {
    fn new(db: &'a Connection, settings: &'a Settings) -> Result<Self> {
        let tables: Vec<_> = (0..settings.profile.len()).flat_map(rows::tables).collect();
        let insert = |(name, columns): &(String, String)| {
            db.prepare(&format!("INSERT INTO {name} VALUES (?{})", ", ?".repeat(columns.split(',').count())))
        };
        let names = tables.iter().map(|table| table.0.as_str()).chain(["hit"]);
        Ok(Self {
            db,
            settings,
            rules: Rules::new(settings)?,
            users: db.query_row("SELECT users FROM counter", [], |row| row.get(0))?,
            parameters: HashSet::default(),
            find_user: db.prepare("SELECT key, id, days FROM user WHERE key = ?1")?,
            save_user: db.prepare("INSERT OR REPLACE INTO user VALUES (?1, ?2, ?3)")?,
            load_hits: db.prepare("SELECT time, fields FROM hit WHERE id >= ?1 AND id < ?2")?,
            insert_hit: db.prepare("INSERT INTO hit VALUES (?1, ?2, ?3, ?4)")?,
            inserts: tables.iter().map(insert).collect::<Result<_, _>>()?,
            deletes: names
                .map(|name| db.prepare(&format!("DELETE FROM {name} WHERE id >= ?1 AND id < ?2")))
                .collect::<Result<_, _>>()?,
        })
    }

    fn load(&mut self, user: &User) -> Result<Vec<Hit>> {
        let mut hits = Vec::new();
        for &day in &user.days {
            let read =
                |row: &rusqlite::Row| Ok(Hit { user: user.key.clone(), time: row.get(0)?, bag: Bag(row.get(1)?) });
            for hit in self.load_hits.query_map([id::first(day, user.id), id::first(day, user.id + 1)], read)? {
                hits.push(hit?);
            }
        }
        hits.sort_by_key(|hit| hit.time);
        Ok(hits)
    }

    fn rewrite_everyone(&mut self, job: &Job) -> Result<()> {
        let mut next = self.db.prepare("SELECT key, id, days FROM user WHERE key > ?1 ORDER BY key LIMIT 1")?;
        let (mut after, mut done) = (String::new(), 0_i64);
        while let Some(user) = next.query_row([&after], read_user).optional()? {
            let hits = self.load(&user)?;
            self.write(&user, &hits, i64::MIN)?;
            (after, done) = (user.key, done + 1);
            if done % 2048 == 0 {
                job.step("Reprocessing", done, self.users);
            }
        }
        Ok(())
    }

    /// Adds those of one user's hits that are new, and gives their number.
    fn add(&mut self, incoming: Vec<Spooled>) -> Result<u64> {
        let key = &incoming[0].hit.user;
        let user = self.find_user.query_row([key], read_user).optional()?.unwrap_or_else(|| {
            self.users += 1;
            User { key: key.clone(), id: self.users, days: Vec::new() }
        });
        if user.id + 1 >= id::MOST_USERS {
            return Err(Error::input(format!("a property holds at most {} users", id::MOST_USERS))
                .advise("Import into another."));
        }
        let mut hits = self.load(&user)?;
        let stored = hits.len();
        let Some(earliest) = merge(&mut hits, incoming) else { return Ok(0) };
        let exported = hits.iter().filter(|hit| hit.time >= earliest && hit.is_export());
        for (key, _) in exported.flat_map(|hit| hit::pairs(&hit.bag.0)) {
            let is_parameter =
                key.as_bytes().get(1) == Some(&b':') || super::bigquery::RENAMED.iter().any(|renamed| renamed.1 == key);
            if is_parameter && self.parameters.len() < MOST_PARAMETERS && !self.parameters.contains(key) {
                self.parameters.insert(key.to_owned());
            }
        }
        self.write(&user, &hits, earliest - i64::from(self.settings.session_minutes) * 60_000_000)?;
        Ok((hits.len() - stored) as u64)
    }

    /// Replaces the user's rows, from the first day of any session that lasted until `changed_from`.
    fn write(&mut self, user: &User, hits: &[Hit], changed_from: i64) -> Result<()> {
        let (placed, sessions) = sessions::sessions(user.id, hits, self.settings)?;
        let touched = sessions
            .iter()
            .filter(|session| session.hits.last().is_some_and(|&last| placed[last].time >= changed_from));
        let first_changed = touched.flat_map(|session| &session.hits).map(|&n| id::day(placed[n].id)).min();
        let from_day = first_changed.filter(|_| changed_from > i64::MIN).unwrap_or(0);
        for &day in user.days.iter().filter(|&&day| day >= from_day) {
            for delete in &mut self.deletes {
                delete.execute([id::first(day, user.id), id::first(day, user.id + 1)])?;
            }
        }
        for hit in placed.iter().filter(|hit| id::day(hit.id) >= from_day) {
            self.insert_hit.execute(params![hit.id, hit.time, hit.custom.0, hit.facts.bag])?;
        }
        let known = (!user.key.starts_with(ANONYMOUS)).then_some(user.id);
        for session in sessions.iter().filter(|session| session.hits.iter().any(|&n| id::day(placed[n].id) >= from_day))
        {
            for profile in 0..self.rules.profiles() {
                self.rules.rows(profile, known, &placed, session, |table, row, cells| {
                    if id::day(row) >= from_day {
                        let insert = &mut self.inserts[2 * profile + table];
                        insert.raw_bind_parameter(1, row)?;
                        (2..).zip(cells).try_for_each(|(n, cell)| insert.raw_bind_parameter(n, cell))?;
                        insert.raw_execute()?;
                    }
                    Ok(())
                })?;
            }
        }
        let days: BTreeSet<u16> = placed.iter().map(|hit| id::day(hit.id) as u16).collect();
        self.save_user.execute(params![
            user.key,
            user.id,
            days.into_iter().flat_map(u16::to_le_bytes).collect::<Vec<_>>()
        ])?;
        Ok(())
    }

    fn finish(self) -> Result<()> {
        self.db.execute("UPDATE counter SET users = ?1", [self.users])?;
        for key in &self.parameters {
            self.db.execute("INSERT OR IGNORE INTO parameter VALUES (?1)", [key])?;
        }
        Ok(())
    }
}
