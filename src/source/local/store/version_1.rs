//! Reading a property of format version 1: one SQLite file, with each hit as `key NUL value NUL …`.

use std::path::{Path, PathBuf};

use rusqlite::{Connection, OptionalExtension};

use super::{
    intake::{Intake, Origin},
    manifest::Property,
};
use crate::{
    error::{Error, Result},
    events::{Hit, List, Number, Pair, Settings, Text, export},
    system::{job::Job, sqlite},
};

/// A hit's id is its day, its user, and its place among that user's hits of the day.
const DAY_SHIFT: u32 = 47;
const USER_SHIFT: u32 = 18;
/// So many days with no hit are taken to lie between two files.
const SILENT_DAYS: i64 = 7;
/// What the key of hits with no user starts with.
const ANONYMOUS: char = '\u{1}';

const TEXTS: [(&str, Text); 35] = [
    ("name", Text::EventName),
    ("kind", Text::HitType),
    ("host", Text::Host),
    ("path", Text::Path),
    ("query", Text::Query),
    ("title", Text::Title),
    ("screen", Text::Screen),
    ("referrer", Text::Referrer),
    ("source", Text::Source),
    ("medium", Text::Medium),
    ("campaign", Text::Campaign),
    ("term", Text::Term),
    ("content", Text::Content),
    ("campaign_id", Text::CampaignId),
    ("gclid", Text::ClickId),
    ("first_source", Text::FirstSource),
    ("first_medium", Text::FirstMedium),
    ("first_campaign", Text::FirstCampaign),
    ("device", Text::Device),
    ("browser", Text::Browser),
    ("system", Text::System),
    ("language", Text::Language),
    ("resolution", Text::Resolution),
    ("platform", Text::Platform),
    ("stream", Text::Stream),
    ("continent", Text::Continent),
    ("country", Text::Country),
    ("region", Text::Region),
    ("city", Text::City),
    ("category", Text::Category),
    ("action", Text::Action),
    ("label", Text::Label),
    ("transaction", Text::TransactionId),
    ("control", Text::SessionControl),
    ("scopes", Text::Scopes),
];

const NUMBERS: [(&str, Number); 5] = [
    ("day", Number::StatedDay),
    ("value", Number::ValueMicros),
    ("revenue", Number::RevenueMicros),
    ("attributed", Number::IsAttributed),
    ("passive", Number::IsPassive),
];

pub struct OldStore {
    db: Connection,
    path: PathBuf,
    pub property: Property,
}

impl OldStore {
    /// `None` if there is no such file, or if its first import never finished.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        let Some(db) = sqlite::open_existing(path, 1)? else { return Ok(None) };
        let read = |row: &rusqlite::Row| Ok((row.get(0)?, row.get(1)?, row.get::<_, String>(2)?));
        let row = db.query_row("SELECT account, name, settings FROM property", [], read).optional()?;
        let Some((account, name, settings)) = row else { return Ok(None) };
        let property = Property { account, name, settings: Settings::parse(&settings, path)? };
        Ok(Some(Self { db, path: path.to_owned(), property }))
    }

    /// The days on which hits begin again after a long silence. Which files were imported is not known any more.
    fn fresh_starts(&self) -> Result<Vec<i64>> {
        let mut first_from = self.db.prepare("SELECT min(id) FROM hit WHERE id >= ?1")?;
        let (mut starts, mut next_day) = (Vec::new(), 0);
        while let Some(id) = first_from.query_row([next_day << DAY_SHIFT], |row| row.get::<_, Option<i64>>(0))? {
            let day = id >> DAY_SHIFT;
            starts.extend((day - next_day >= SILENT_DAYS).then_some(day));
            next_day = day + 1;
        }
        Ok(starts)
    }

    /// Hands over every hit. No older gander can add to them from then on.
    pub fn read_into(&self, intake: &mut Intake, job: &Job) -> Result<()> {
        self.db.execute_batch("BEGIN IMMEDIATE")?;
        let total: i64 = self.db.query_row("SELECT count(*) FROM hit", [], |row| row.get(0))?;
        let starts = self.fresh_starts()?;
        let mut users = self.db.prepare("SELECT key, id, days FROM user")?;
        let mut hits = self.db.prepare("SELECT time, fields FROM hit WHERE id >= ?1 AND id < ?2")?;
        let (mut users, mut done) = (users.query([])?, 0_u64);
        while let Some(user) = users.next()? {
            let (key, id, days): (String, i64, Vec<u8>) = (user.get(0)?, user.get(1)?, user.get(2)?);
            for day in days.as_chunks().0.iter().map(|&bytes| i64::from(u16::from_le_bytes(bytes))) {
                let file = starts.partition_point(|&start| start <= day).max(1);
                let mut rows = hits.query([id, id + 1].map(|id| day << DAY_SHIFT | id << USER_SHIFT))?;
                while let Some(row) = rows.next()? {
                    let fields: String = row.get(1)?;
                    let hit = hit(&key, row.get(0)?, &fields, &self.property.settings.currency);
                    intake.add(&hit, Origin { file, place: done })?;
                    done += 1;
                    if done % 8192 == 1 {
                        job.step("Upgrading the store", done, total);
                    }
                }
            }
        }
        if done != total as u64 {
            let cause = format!("{} is damaged: only {done} of its {total} hits have a user", self.path.display());
            return Err(Error::other(cause).advise("Restore it from a backup. Nothing was changed."));
        }
        Ok(())
    }

    pub fn delete(self) -> Result<()> {
        drop(self.db);
        std::fs::remove_file(&self.path).map_err(|error| Error::unwritable(&self.path, &error))
    }
}

fn hit<'a>(user: &'a str, time: i64, fields: &'a str, currency: &str) -> Hit<'a> {
    let mut hit = Hit::default();
    hit.texts[Text::ClientId] = if user.starts_with(ANONYMOUS) { "" } else { user };
    hit.numbers[Number::Time] = time;
    let mut parts = fields.split('\0');
    while let Some((key, value)) = parts.next().zip(parts.next()) {
        match key.split_at_checked(2) {
            Some(("e:", key)) => hit.lists[List::EventParams].push(Pair { key, value }),
            Some(("u:", key)) => hit.lists[List::UserProperties].push(Pair { key, value }),
            Some(("cd" | "cm", _)) => hit.lists[List::CustomValues].push(Pair { key, value }),
            _ if let Some(&(_, text)) = TEXTS.iter().find(|(own, _)| *own == key) => hit.texts[text] = value,
            _ if let Some(&(_, number)) = NUMBERS.iter().find(|(own, _)| *own == key) => {
                hit.numbers[number] = value.parse().unwrap_or(0);
            }
            _ => {}
        }
    }
    if hit.is_export() {
        export::read_parameters(&mut hit);
        if !hit.is(Number::RevenueMicros) {
            // Of a refund, only its `value` was kept.
            export::read_amounts(&mut hit, currency);
        }
    } else if hit.role().is_purchase() {
        hit.texts[Text::ItemAction] = "purchase";
    }
    hit
}
