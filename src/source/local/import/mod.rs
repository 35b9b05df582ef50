//! Importing files: every record is read and checked first, and only then is the store touched.

mod columnar;
mod cursor;
mod flat;
mod headings;
mod json;
mod records;
mod spelling;
mod tasks;
mod worker;

use std::{
    io,
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed},
    },
};

use self::{
    tasks::{Opened, Task, Tasks},
    worker::{Counts, Fault, Worker},
};
use super::store::{Clients, Intake, Store, Wanted};
use crate::{
    error::{Error, Faults, Result},
    model::DateRange,
    system::{
        decode::{self, Piecemeal},
        job::Job,
        parallel::{lock, share},
        text,
    },
    tabular::Input,
};

/// What is to be imported.
#[derive(Default)]
pub struct Import {
    pub files: Vec<Offered>,
    pub skip_bad: bool,
    pub encoding: Option<decode::Named>,
    /// Days that the first file has all the hits of, though it may have none on some.
    pub covers: Option<DateRange>,
}

pub struct Offered {
    pub input: Input,
    /// Whether it only lay in a folder that was named, and so may well be something else.
    pub is_incidental: bool,
}

/// What an import did.
#[derive(Debug, Default)]
pub struct Imported {
    pub read: u64,
    pub added: u64,
    /// Purchases and refunds whose amounts were left out, being in another currency than the property's.
    pub foreign: u64,
    /// Hits with a custom value at an index that the settings do not define.
    pub undefined: u64,
    pub skipped: Faults,
    /// For each file that was left out, what it is.
    pub passed_over: Vec<String>,
    /// The files whose code page had to be guessed.
    pub guessed: Vec<Guessed>,
}

#[derive(Debug)]
pub struct Guessed {
    pub file: String,
    pub encoding: &'static str,
}

/// What opening the files has shown.
#[derive(Default)]
struct Seen {
    passed_over: Vec<String>,
    /// By the number of the file.
    decoders: Vec<(usize, Arc<Piecemeal>)>,
}

impl Import {
    /// Stores all of it, or nothing.
    pub(super) fn run(self, store: &Store, wanted: Wanted, job: &Job) -> Result<Imported> {
        let settings = &wanted.property().settings;
        let (clients, mut imported) = (Clients::default(), Imported::default());
        let start = || Worker::new(settings, Intake::new(store.scratch(), &clients, settings.timezone));
        let mut seen = Seen::default();
        let workers = self.read(start, &mut seen, job)?;
        let guessed = |(file, decoder): &(usize, Arc<Piecemeal>)| {
            Some(Guessed { file: self.name(*file).to_owned(), encoding: decoder.guess()? })
        };
        imported.guessed = seen.decoders.iter().filter_map(guessed).collect();
        imported.passed_over = seen.passed_over;
        let (mut intakes, counts): (Vec<Intake>, Vec<Counts>) =
            workers.into_iter().map(|worker| (worker.sink.intake, worker.sink.counts)).unzip();
        self.sum_up(&counts, &mut imported);
        self.check(&imported)?;
        if let Some(days) = self.covers
            && let Some(intake) = intakes.first_mut()
        {
            intake.cover(1, days);
        }
        imported.added = store.update(wanted, intakes, &clients, job)?;
        Ok(imported)
    }

    /// Files are numbered from 1.
    fn name(&self, file: usize) -> &str {
        self.files[file - 1].input.name()
    }

    fn unreadable(&self, file: usize, error: &io::Error) -> Error {
        Error::unreadable(self.name(file).as_ref(), error)
            .advise("Check that it is whole and can be read. Nothing was stored.")
    }

    fn read<'w>(&self, start: impl Fn() -> Worker<'w> + Sync, seen: &mut Seen, job: &Job) -> Result<Vec<Worker<'w>>> {
        let total: u64 = self.files.iter().map(|file| file.input.size()).sum();
        let (consumed, bad, seen) = (Arc::new(AtomicU64::new(0)), AtomicUsize::new(0), Mutex::new(seen));
        let tasks_of = |file: usize| {
            let (tasks, refusal) = match self.open(file, &consumed, &seen) {
                Ok(tasks) => (tasks, None),
                Err(error) => (None, Some(Err(error))),
            };
            let numbered =
                move |task: io::Result<Task>| Ok((file, task.map_err(|error| self.unreadable(file, &error))?));
            tasks.into_iter().flatten().map(numbered).chain(refusal)
        };
        let tasks =
            (1..=self.files.len()).flat_map(tasks_of).take_while(|_| self.skip_bad || bad.load(Relaxed) < Faults::MOST);
        share(tasks, start, |worker, task| {
            let (file, task) = task?;
            let bad_before = worker.sink.counts.bad;
            // Text was counted as it was read.
            let bytes = if let Task::RowGroup { bytes, .. } = task { bytes } else { 0 };
            worker.run(file, task, |error| self.unreadable(file, &error))?;
            bad.fetch_add(worker.sink.counts.bad - bad_before, Relaxed);
            job.step("Reading", consumed.fetch_add(bytes, Relaxed) + bytes, total);
            Ok(())
        })
    }

    /// `None` if it is passed over.
    fn open(&self, file: usize, consumed: &Arc<AtomicU64>, seen: &Mutex<&mut Seen>) -> Result<Option<Tasks>> {
        let Offered { input, is_incidental } = &self.files[file - 1];
        let what =
            match tasks::open(input.clone(), self.encoding, consumed).map_err(|error| self.unreadable(file, &error))? {
                Opened::Events(tasks, decoder) => {
                    lock(seen).decoders.extend(decoder.map(|decoder| (file, decoder)));
                    return Ok(Some(tasks));
                }
                Opened::Other(kind) => format!("{} is {kind}", input.name()),
            };
        if !(*is_incidental || (self.skip_bad && self.files.len() > 1)) {
            return Err(Error::input(format!("nothing was stored, because {what}")).advise(
                "Import a GA4 export as Parquet, JSON or CSV, or a hit log. A report is read by `gander open`.",
            ));
        }
        lock(seen).passed_over.push(what);
        Ok(None)
    }

    fn sum_up(&self, counts: &[Counts], imported: &mut Imported) {
        let mut faults: Vec<&Fault> = counts.iter().flat_map(|own| &own.faults).collect();
        faults.sort_by_key(|fault| fault.origin);
        for Fault { origin, unit, cause } in faults {
            imported.skipped.push(format_args!(
                "{}, {unit} {}: {}",
                self.name(origin.file),
                origin.place,
                text::clip(cause, 200)
            ));
        }
        for own in counts {
            imported.read += own.read;
            imported.foreign += own.foreign;
            imported.undefined += own.undefined;
            imported.skipped.count_unlisted(own.bad - own.faults.len());
        }
    }

    fn check(&self, imported: &Imported) -> Result<()> {
        const HEADLINE: &str = "nothing was stored, because of bad lines";
        if !self.skip_bad {
            imported.skipped.check(HEADLINE, "Mend them, or add --skip-bad.")?;
        }
        if imported.read > 0 {
            return Ok(());
        }
        imported.skipped.check(HEADLINE, "No line was a hit. Check that it is the right file.")?;
        Err(match imported.passed_over.first() {
            Some(what) => Error::input(format!("there are no hits to import: {what}"))
                .advise("Check that it is the right folder."),
            None => Error::input("there are no hits to import").advise("Check that the file is not empty."),
        })
    }
}
