//! One property's folder: a manifest, and the Parquet files that it names.
//!
//! A file is never changed. A change writes new ones, commits a manifest that names them, and then deletes the files
//! that this no longer names. Writers take turns by a lock, and readers take none.

mod cells;
mod copy;
pub mod dictionary;
mod gather;
mod hybrid;
mod intake;
mod layout;
mod manifest;
mod merge;
mod read;
mod revision;
mod version_1;
mod write;

use std::{
    collections::{BTreeSet, HashMap},
    fs::{self, File},
    path::{Path, PathBuf},
};

use chrono::{Days, NaiveDate};

pub use self::{
    intake::{Clients, Intake, Origin},
    layout::{Column, Layout, Pairs},
    manifest::{Manifest, Property},
    read::{FileReader, Stored},
};
use self::{manifest::Contents, revision::Revision, version_1::OldStore};
use crate::{
    error::{Error, Result},
    events::Rules,
    model::DateRange,
    system::{disk, job::Job},
};

pub struct Store {
    /// It need not be there.
    pub folder: PathBuf,
    /// How many bytes of rows make a file, before they are encoded.
    pub file_bytes: usize,
}

/// What a property is to be after a change.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// As it was found before the writer had its turn. Settings that were applied since must not be undone.
    AsFound(&'a Property),
    /// This, whatever it is by then.
    Anew(&'a Property),
}

impl<'a> Wanted<'a> {
    pub fn property(self) -> &'a Property {
        let (Self::AsFound(property) | Self::Anew(property)) = self;
        property
    }
}

/// While this lives, no other writer changes the property.
struct Turn {
    _lock: File,
}

impl Store {
    /// Where a property of format version 1 would be.
    fn old_file(&self) -> PathBuf {
        self.folder.with_added_extension("sqlite")
    }

    pub fn events(&self) -> PathBuf {
        self.folder.join("events")
    }

    /// Where temporary files go, before there is a property.
    pub fn scratch(&self) -> &Path {
        self.folder.parent().unwrap_or(&self.folder)
    }

    /// `None` if there is none. It is not upgraded for this.
    pub fn property(&self) -> Result<Option<Property>> {
        match Manifest::read(&self.folder)? {
            Some(manifest) => Ok(Some(manifest.property)),
            None => Ok(OldStore::open(&self.old_file())?.map(|old| old.property)),
        }
    }

    /// The property as it is now, after an upgrade if it needs one.
    pub fn manifest(&self, job: &Job) -> Result<Option<Manifest>> {
        if self.old_file().exists() {
            self.upgrade(&self.wait_for_turn(job)?, job)?;
        }
        Manifest::read(&self.folder)
    }

    /// Makes the property `wanted`, and adds the hits that are new to it. Gives their number.
    pub fn update(&self, wanted: Wanted, intakes: Vec<Intake>, clients: &Clients, job: &Job) -> Result<u64> {
        let turn = self.wait_for_turn(job)?;
        self.upgrade(&turn, job)?;
        if let Wanted::AsFound(found) = wanted
            && self.property()?.is_some_and(|now| now.settings != found.settings)
        {
            return Err(Error::input("nothing was stored, because the settings changed while the files were read")
                .advise("Import them again."));
        }
        self.change(&turn, wanted.property(), intakes, clients, job)
    }

    fn wait_for_turn(&self, job: &Job) -> Result<Turn> {
        disk::create_folder(&self.folder)?;
        let path = self.folder.join("lock");
        let failed = |error| Error::unwritable(&path, &error);
        let lock = File::create(&path).map_err(failed)?;
        if lock.try_lock().is_err() {
            job.step("Waiting for another import", 0, 0);
            lock.lock().map_err(failed)?;
        }
        Ok(Turn { _lock: lock })
    }

    /// Imports a file of version 1, and then deletes it. If that was cut short, doing it again adds nothing twice.
    fn upgrade(&self, turn: &Turn, job: &Job) -> Result<()> {
        let Some(old) = OldStore::open(&self.old_file())? else { return Ok(()) };
        let property = Manifest::read(&self.folder)?.map_or_else(|| old.property.clone(), |own| own.property);
        let clients = Clients::default();
        let mut intake = Intake::new(self.scratch(), &clients, property.settings.timezone);
        old.read_into(&mut intake, job)?;
        self.change(turn, &property, vec![intake], &clients, job)?;
        old.delete()
    }

    fn change(&self, _: &Turn, wanted: &Property, intakes: Vec<Intake>, clients: &Clients, job: &Job) -> Result<u64> {
        let earlier = Manifest::read(&self.folder)?.unwrap_or_default();
        keep_currency(&earlier, wanted)?;
        let (events, draft) = (self.events(), self.folder.join("draft"));
        disk::remove_folder(&draft)?;
        [&events, &draft].into_iter().try_for_each(|folder| disk::create_folder(folder))?;

        let (mut seen, new_days) = (earlier.contents.seen.clone(), days_of_files(&intakes));
        for intake in &intakes {
            seen.absorb(&intake.seen);
        }
        let (before, rules) = (&earlier.property.settings, Rules::new(wanted.settings.clone())?);
        let clients = before.processes_like(&wanted.settings).then_some(clients);
        let revision = Revision {
            earlier: &earlier,
            rules: &rules,
            clients,
            events: &events,
            draft: &draft,
            file_bytes: self.file_bytes,
            job,
        };
        let committed = revision.run(intakes.into_iter().map(|intake| intake.spooler).collect()).and_then(|revised| {
            let mut covered = earlier.contents.covered.clone();
            if before.timezone != wanted.settings.timezone {
                covered = covered.into_iter().filter_map(|days| moved(days, &revised.days)).collect();
            }
            covered.extend(new_days);
            let days: BTreeSet<NaiveDate> = covered.into_iter().flat_map(DateRange::days).chain(revised.days).collect();
            let generation = earlier.contents.generation + 1;
            let contents = Contents { generation, covered: DateRange::runs(days), seen, parts: revised.parts };
            self.commit(&Manifest { property: wanted.clone(), contents }, &draft).map(|()| revised.added)
        });
        // On Windows a virus scanner may still hold a file. The next change clears it away.
        let _ = disk::remove_folder(&draft);
        committed
    }

    fn commit(&self, manifest: &Manifest, draft: &Path) -> Result<()> {
        let events = self.events();
        let failed = |error| Error::unwritable(&events, &error);
        for file in fs::read_dir(draft).map_err(failed)? {
            let file = file.map_err(failed)?;
            File::options().write(true).open(file.path()).and_then(|file| file.sync_all()).map_err(failed)?;
            fs::rename(file.path(), events.join(file.file_name())).map_err(failed)?;
        }
        disk::sync_folder(&events);
        manifest.commit(&self.folder)?;
        disk::sync_folder(&self.folder);

        let named: BTreeSet<&str> = manifest.contents.parts.iter().map(|part| part.file.as_str()).collect();
        for file in fs::read_dir(&events).map_err(failed)?.flatten() {
            if file.file_name().to_str().is_some_and(|name| name.ends_with(".parquet") && !named.contains(name)) {
                // One that a reader holds open may stay, on Windows, until the next change.
                let _ = fs::remove_file(file.path());
            }
        }
        Ok(())
    }
}

/// From the first to the last day of each file, of which every intake may have had a part.
fn days_of_files(intakes: &[Intake]) -> Vec<DateRange> {
    let mut files = HashMap::<usize, DateRange>::new();
    for (&file, &days) in intakes.iter().flat_map(|intake| &intake.covered) {
        files.entry(file).and_modify(|covered| *covered = covered.hull(days)).or_insert(days);
    }
    files.into_values().collect()
}

/// Where covered days lie in another time zone, given the days that have hits there.
fn moved(covered: DateRange, days: &BTreeSet<NaiveDate>) -> Option<DateRange> {
    let mut near = days.range(covered.start - Days::new(1)..=covered.end + Days::new(1));
    let start = *near.next()?;
    Some(DateRange { start, end: near.next_back().copied().unwrap_or(start) })
}

/// Revenue is stored as bare amounts, so another currency would relabel it without converting it.
fn keep_currency(earlier: &Manifest, wanted: &Property) -> Result<()> {
    let currency = &earlier.property.settings.currency;
    if !earlier.contents.seen.has_revenue || *currency == wanted.settings.currency {
        return Ok(());
    }
    Err(Error::input(format!("the property holds revenue in {currency}, so its currency cannot change")).advise(
        format!("Keep `currency = \"{currency}\"`, or import the files into a new property with the new settings."),
    ))
}
