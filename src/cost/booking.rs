//! One day of an upload on its way into the ledger, and the rules that an append must keep.

use std::collections::HashSet;

use chrono::{Days, NaiveDate};
use rusqlite::{Connection, OptionalExtension, params};

use super::{
    schema::{Figures, Tags},
    upload::Upload,
};
use crate::{
    error::{Error, Result},
    model::parse_day,
};

const MOST_APPENDS: usize = 20;
const DAYS_TO_APPEND: u64 = 10;
/// The first day that cost can have.
pub const EARLIEST: NaiveDate = NaiveDate::from_ymd_opt(2005, 1, 1).unwrap();

/// A row as it is stored: the id of its tags, and its figures.
type Row = (i64, Figures);

pub(super) fn unpack(rows: &[u8]) -> Result<Vec<Row>> {
    postcard::from_bytes(rows)
        .map_err(|_| Error::other("an upload in the cost ledger is damaged").advise("Reset its day."))
}

pub(super) struct Booking<'a> {
    db: &'a Connection,
    source: i64,
    /// As the ledger spells it.
    day: String,
    upload: &'a Upload,
    rows: Vec<Row>,
    today: NaiveDate,
}

/// An upload that the day has already.
struct Earlier {
    made_on: String,
    header: String,
    digest: String,
    packed_rows: Vec<u8>,
}

impl<'a> Booking<'a> {
    pub fn new(
        db: &'a Connection,
        source: i64,
        day: NaiveDate,
        upload: &'a Upload,
        rows: &[(Tags, Figures)],
        today: NaiveDate,
    ) -> Result<Self> {
        if day < EARLIEST {
            return Err(Error::input(format!("{day} is before {EARLIEST}, the first day that cost can have"))
                .advise("Check the date."));
        }
        let rows = rows.iter().map(|(tags, figures)| Ok((tag_id(db, tags)?, *figures))).collect::<Result<_>>()?;
        Ok(Self { db, source, day: day.to_string(), upload, rows, today })
    }

    pub fn store(&self) -> Result<()> {
        let sql = "INSERT INTO upload (source, day, made_on, header, digest, rows) VALUES (?1, ?2, ?3, ?4, ?5, ?6)";
        let Upload { header, digest, .. } = self.upload;
        let packed = postcard::to_stdvec(&self.rows).map_err(Error::other)?;
        let values = params![self.source, self.day, self.today.to_string(), header, digest, packed];
        self.db.prepare_cached(sql)?.execute(values)?;
        Ok(())
    }

    /// `force` lets the very same file in again.
    pub fn check_append(&self, force: bool) -> Result<()> {
        let Self { day, upload, .. } = self;
        let earlier = self.earlier()?;
        let Some(Earlier { made_on, header, .. }) = earlier.first() else { return Ok(()) };
        let is_repeat = earlier.iter().any(|own| own.digest == upload.digest);
        if is_repeat && !force {
            return Err(Error::input(format!("this very file has been appended for {day} already"))
                .advise("If its spend really happened twice, add --force. `gander cost reset` replaces a day."));
        }
        let cause = if upload.dated
            && !is_repeat
            && let Some(campaign) = self.campaign_in_common(&earlier)?
        {
            format!("{day} already has spend for `{campaign}`, which would count twice")
        } else if earlier.len() >= MOST_APPENDS {
            format!("{day} has had its {MOST_APPENDS} appends")
        } else if self.today > parse_day(made_on)? + Days::new(DAYS_TO_APPEND) {
            format!("the first append for {day} was on {made_on}, over {DAYS_TO_APPEND} days ago")
        } else if *header != upload.header {
            format!("the header is {}, but the first append for {day} had {header}", upload.header)
        } else {
            return Ok(());
        };
        Err(Error::input(cause))
    }

    /// The oldest first.
    fn earlier(&self) -> Result<Vec<Earlier>> {
        let sql = "SELECT made_on, header, digest, rows FROM upload WHERE source = ?1 AND day = ?2 ORDER BY id";
        let mut statement = self.db.prepare_cached(sql)?;
        let earlier = statement.query_map(params![self.source, self.day], |row| {
            Ok(Earlier { made_on: row.get(0)?, header: row.get(1)?, digest: row.get(2)?, packed_rows: row.get(3)? })
        })?;
        Ok(earlier.collect::<Result<_, _>>()?)
    }

    /// By campaign, since two downloads of one campaign need not have the same keywords.
    fn campaign_in_common(&self, earlier: &[Earlier]) -> Result<Option<String>> {
        let mut statement =
            self.db.prepare_cached("SELECT source || ' / ' || medium || ' / ' || campaign FROM tag WHERE id = ?1")?;
        let mut campaign_of = |&(tag, _): &Row| statement.query_row([tag], |row| row.get::<_, String>(0));
        let new: HashSet<String> = self.rows.iter().map(&mut campaign_of).collect::<Result<_, _>>()?;
        for upload in earlier {
            for row in unpack(&upload.packed_rows)? {
                let campaign = campaign_of(&row)?;
                if new.contains(&campaign) {
                    return Ok(Some(campaign));
                }
            }
        }
        Ok(None)
    }
}

/// The ledger learns the tags if they are new to it.
fn tag_id(db: &Connection, tags: &Tags) -> Result<i64> {
    let (own, others) = tags.split_at(6);
    let more =
        if others.iter().all(String::is_empty) { String::new() } else { serde_json::Value::from(others).to_string() };
    let values = || rusqlite::params_from_iter(own.iter().chain([&more]));
    let known = "SELECT id FROM tag
        WHERE (source, medium, campaign, term, content, campaign_id, more) = (?1, ?2, ?3, ?4, ?5, ?6, ?7)";
    match db.prepare_cached(known)?.query_row(values(), |row| row.get(0)).optional()? {
        Some(id) => Ok(id),
        None => Ok(db.prepare_cached("INSERT INTO tag VALUES (NULL, ?1, ?2, ?3, ?4, ?5, ?6, ?7)")?.insert(values())?),
    }
}
