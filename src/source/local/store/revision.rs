//! Writing the files that a change calls for.
//!
//! A hit can change how its client's other hits count, but files are in order of days. So hits go through two spools:
//!
//! 1. By client. The stored hits of the clients that have new ones join them there.
//! 2. Each client's hits are merged and counted, and the rows go to a spool by day.
//! 3. The files in which a row has changed are written anew, with the other clients' rows as they were.

use std::{
    collections::BTreeSet,
    ops::RangeInclusive,
    path::Path,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use chrono::NaiveDate;
use rustc_hash::FxHashSet;

use super::{
    cells::Writer,
    copy::Copier,
    intake::{Clients, Origin},
    layout::{self, Column, Layout},
    manifest::{Manifest, Part},
    merge::{Arrival, Merged},
    read::FileReader,
    write::FileWriter,
};
use crate::{
    error::Result,
    events::{Counter, Rules, day_of},
    model::DateRange,
    system::{
        job::Job,
        parallel::share,
        spool::{Batch, Spool, Spooler},
    },
};

/// How many bytes of hits are counted at a time.
const BATCH_BYTES: usize = 8 << 20;
const DAY_SHIFT: u32 = 48;

/// Orders rows by day, and then by client.
fn sort_key(day: i64, client_key: u64) -> u64 {
    (day as u64) << DAY_SHIFT | client_key >> (u64::BITS - DAY_SHIFT)
}

fn day_in(sort_key: u64) -> NaiveDate {
    day_of((sort_key >> DAY_SHIFT) as i64)
}

pub struct Revision<'a> {
    pub earlier: &'a Manifest,
    pub rules: &'a Rules,
    /// Those whose hits are counted again. `None` for all, since the rules have changed.
    pub clients: Option<&'a Clients>,
    /// Where the earlier files are, and where the new ones go.
    pub events: &'a Path,
    pub draft: &'a Path,
    pub file_bytes: usize,
    pub job: &'a Job,
}

pub struct Revised {
    /// The files that stay, and the new ones.
    pub parts: Vec<Part>,
    pub added: u64,
    /// The days on which a hit was counted.
    pub days: BTreeSet<NaiveDate>,
}

/// One thread's share of the counting.
struct Counting<'r> {
    counter: Counter<'r>,
    batch: Batch,
    cells: Writer,
    rows: Spooler,
    /// For each of the earlier files, or for the one to come if there are none.
    has_changed: Vec<bool>,
    added: u64,
    days: FxHashSet<i64>,
}

impl Revision<'_> {
    pub fn run(&self, mut incoming: Vec<Spooler>) -> Result<Revised> {
        let parts = &self.earlier.contents.parts;
        incoming.extend(self.recall()?);
        let counted = self.count(&Spool::of(incoming)?)?;

        let has_changed = |n: usize| self.clients.is_none() || counted.iter().any(|own| own.has_changed[n]);
        let changed: Vec<usize> = (0..parts.len().max(1)).filter(|&n| has_changed(n)).collect();
        let mut revised = Revised {
            parts: (0..parts.len()).filter(|&n| !has_changed(n)).map(|n| parts[n].clone()).collect(),
            added: counted.iter().map(|own| own.added).sum(),
            days: counted.iter().flat_map(|own| &own.days).copied().map(day_of).collect(),
        };
        let rows = counted.into_iter().map(|own| own.rows).chain(self.carry_over(&changed)?);
        revised.parts.extend(self.write(&Spool::of(rows)?, &changed)?);
        revised.parts.sort_by_key(|part| part.from);
        Ok(revised)
    }

    /// Does `work` for each task on all cores, and reports how far it has come.
    fn each<Task: Send, State: Send>(
        &self,
        what: &'static str,
        tasks: Vec<Task>,
        start: impl Fn() -> State + Sync,
        work: impl Fn(&mut State, Task) -> Result<()> + Sync,
    ) -> Result<Vec<State>> {
        let (done, total) = (AtomicUsize::new(0), tasks.len());
        share(tasks.into_iter(), start, |state, task| {
            self.job.step(what, done.fetch_add(1, Relaxed), total);
            work(state, task)
        })
    }

    fn is_recounted(&self, client_key: i64) -> bool {
        self.clients.is_none_or(|clients| clients.has(client_key as u64))
    }

    fn earlier_layout(&self) -> Layout {
        Layout::new(self.earlier.property.settings.profile.len())
    }

    /// The stored hits that are counted again, by client.
    fn recall(&self) -> Result<Vec<Spooler>> {
        let (layout, parts) = (self.earlier_layout(), self.earlier.contents.parts.iter().collect());
        self.each(
            "Finding earlier hits",
            parts,
            || Spooler::new(self.draft),
            |spooler, part: &Part| {
                let mut file = FileReader::open(&self.events.join(&part.file), &layout)?;
                let keys = file.column(Column::ClientKey)?;
                let mut rows = keys.values.iter().enumerate().filter(|&(_, &key)| self.is_recounted(key)).peekable();
                if rows.peek().is_none() {
                    return Ok(());
                }
                let (ties, copier, mut cells) =
                    (file.column(Column::Tie)?, Copier::new(&mut file, Layout::HIT)?, Writer::default());
                rows.try_for_each(|(row, &key)| {
                    Origin { file: Origin::STORE, place: ties.values[row] as u64 }.write(&mut cells);
                    copier.copy(row, None, &mut cells);
                    spooler.push(key as u64, |out| cells.finish(out))
                })
            },
        )
    }

    fn count(&self, hits: &Spool) -> Result<Vec<Counting<'_>>> {
        let start = || Counting {
            counter: Counter::new(self.rules),
            batch: Batch::default(),
            cells: Writer::default(),
            rows: Spooler::new(self.draft),
            has_changed: vec![false; self.earlier.contents.parts.len().max(1)],
            added: 0,
            days: FxHashSet::default(),
        };
        self.each("Counting", hits.ranges(0..=u64::MAX, BATCH_BYTES), start, |counting, keys| {
            hits.load(&keys, &mut counting.batch)?;
            self.count_batch(counting)
        })
    }

    fn count_batch(&self, counting: &mut Counting) -> Result<()> {
        let Counting { counter, batch, cells, rows, has_changed, added, days } = counting;
        let pause = self.rules.settings.longest_pause();
        let mut arrivals = Vec::new();
        for entries in batch.entries().chunk_by(|a, b| a.key == b.key) {
            arrivals.clear();
            arrivals.extend(entries.iter().map(|entry| Arrival::read(batch.record(entry))));
            let (merged, client_key) = (Merged::of(&arrivals), entries[0].key);
            *added += merged.added;
            for hit in &merged.displaced {
                has_changed[self.part_of(sort_key(hit.day(self.rules.settings.timezone), client_key))] = true;
            }
            counter.count(merged.kept.iter().map(|arrival| &arrival.hit), |session| {
                // No hit can change a session that had ended more than a pause before it.
                let end = session.last().map_or(0, |last| last.hit.time());
                let may_differ = merged.changed_from.is_some_and(|from| end >= from - pause);
                for of_day in session.chunk_by(|a, b| a.day == b.day) {
                    let key = sort_key(of_day[0].day, client_key);
                    days.insert(of_day[0].day);
                    has_changed[self.part_of(key)] |= may_differ;
                    layout::write_rows(cells, client_key, of_day);
                    rows.push(key, |out| cells.finish(out))?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// The earlier file in whose stretch a row falls. The first file's has no beginning, and the last one's no end.
    fn part_of(&self, sort_key: u64) -> usize {
        self.earlier.contents.parts.partition_point(|part| part.from <= sort_key).saturating_sub(1)
    }

    /// The rows of the files that have `changed`, other than those that were counted again.
    fn carry_over(&self, changed: &[usize]) -> Result<Vec<Spooler>> {
        let parts = changed.iter().filter_map(|&n| self.earlier.contents.parts.get(n));
        let (layout, parts) = (self.earlier_layout(), parts.filter(|_| self.clients.is_some()).collect());
        self.each(
            "Keeping the rest",
            parts,
            || Spooler::new(self.draft),
            |spooler, part: &Part| {
                let mut file = FileReader::open(&self.events.join(&part.file), &layout)?;
                let (keys, days) = (file.column(Column::ClientKey)?, file.column(Column::Date)?);
                let (copier, mut cells) = (Copier::new(&mut file, 0..layout.groups.len())?, Writer::default());
                let kept = Vec::from_iter((0..keys.values.len()).filter(|&row| !self.is_recounted(keys.values[row])));
                let key_of = |row: usize| sort_key(days.values[row], keys.values[row] as u64);
                for run in kept.chunk_by(|&a, &b| key_of(a) == key_of(b)) {
                    let mut above = None;
                    for &row in run {
                        copier.copy(row, above.replace(row), &mut cells);
                    }
                    spooler.push(key_of(run[0]), |out| cells.finish(out))?;
                }
                Ok(())
            },
        )
    }

    /// The stretches of the files that have `changed`. Those of neighbours are one.
    fn stretches(&self, changed: &[usize]) -> Vec<RangeInclusive<u64>> {
        let parts = &self.earlier.contents.parts;
        let stretch = |run: &[usize]| {
            let from = if run[0] == 0 { 0 } else { parts[run[0]].from };
            from..=parts.get(run[run.len() - 1] + 1).map_or(u64::MAX, |next| next.from - 1)
        };
        changed.chunk_by(|a, b| a + 1 == *b).map(stretch).collect()
    }

    fn write(&self, rows: &Spool, changed: &[usize]) -> Result<Vec<Part>> {
        let layout = Layout::new(self.rules.settings.profile.len());
        let (writer, generation) = (FileWriter::new(&layout)?, self.earlier.contents.generation + 1);
        let ranges = self.stretches(changed).into_iter().flat_map(|stretch| rows.ranges(stretch, self.file_bytes));
        let start = <(Batch, Vec<Part>)>::default;
        let written = self.each("Storing", ranges.enumerate().collect(), start, |(batch, parts), (n, keys)| {
            rows.load(&keys, batch)?;
            let entries = batch.entries();
            let Some((first, last)) = entries.first().zip(entries.last()) else { return Ok(()) };
            let days = DateRange { start: day_in(first.key), end: day_in(last.key) };
            let file = format!("{}_{generation}_{n}.parquet", days.start);
            writer.write(&self.draft.join(&file), entries.iter().map(|entry| batch.record(entry)))?;
            parts.push(Part { file, from: *keys.start(), days });
            Ok(())
        })?;
        Ok(written.into_iter().flat_map(|(_, parts)| parts).collect())
    }
}
