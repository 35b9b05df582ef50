//! Hits on their way in. They wait in a spool, by client, and the property is not touched until all have come.

use std::{
    path::Path,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use chrono_tz::Tz;
use rustc_hash::FxHashMap;

use super::{
    cells::{Reader, Writer},
    layout,
};
use crate::{
    error::Result,
    events::{Hit, Seen, day_of},
    model::DateRange,
    system::spool::Spooler,
};

/// Where a hit came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    /// Imported files are numbered from 1.
    pub file: usize,
    /// Its line or row.
    pub place: u64,
}

impl Origin {
    /// The file of hits that the property has already.
    pub const STORE: usize = 0;

    pub(super) fn write(self, out: &mut Writer) {
        out.count(self.file);
        out.number(self.place as i64);
    }

    pub(super) fn read(cells: &mut Reader) -> Self {
        Self { file: cells.count(), place: cells.number() as u64 }
    }
}

/// The clients that have new hits, in a fixed size. It may hold a few others, which only costs time.
pub struct Clients(Vec<AtomicU64>);

impl Default for Clients {
    /// Zeroed memory costs nothing until it is used, and a small import uses little of it.
    fn default() -> Self {
        Self(vec![0; 1 << 20].into_iter().map(AtomicU64::new).collect())
    }
}

impl Clients {
    fn place(&self, key: u64) -> (&AtomicU64, u64) {
        (&self.0[(key / 64) as usize % self.0.len()], 1 << (key % 64))
    }

    pub(super) fn has(&self, key: u64) -> bool {
        let (word, bit) = self.place(key);
        word.load(Relaxed) & bit != 0
    }

    fn add(&self, key: u64) {
        let (word, bit) = self.place(key);
        word.fetch_or(bit, Relaxed);
    }
}

/// One thread's share of an import.
pub struct Intake<'c> {
    clients: &'c Clients,
    zone: Tz,
    cells: Writer,
    pub(super) spooler: Spooler,
    pub(super) seen: Seen,
    /// From the first to the last day of each file.
    pub(super) covered: FxHashMap<usize, DateRange>,
}

impl<'c> Intake<'c> {
    pub fn new(scratch: &Path, clients: &'c Clients, zone: Tz) -> Self {
        let (cells, seen, covered) = Default::default();
        Self { clients, zone, cells, spooler: Spooler::new(scratch), seen, covered }
    }

    pub fn add(&mut self, hit: &Hit, origin: Origin) -> Result<()> {
        let key = hit.client_key();
        self.clients.add(key);
        self.seen.note(hit);
        self.cover(origin.file, DateRange::day(day_of(hit.day(self.zone))));
        origin.write(&mut self.cells);
        layout::write_hit(&mut self.cells, hit, None);
        self.spooler.push(key, |out| self.cells.finish(out))
    }

    /// Says that a file has all that happened on these days.
    pub fn cover(&mut self, file: usize, days: DateRange) {
        self.covered.entry(file).and_modify(|covered| *covered = covered.hull(days)).or_insert(days);
    }
}
