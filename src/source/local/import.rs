//! Importing files: every record is read and checked first, and only then is the store touched.

use std::{
    cell::Cell,
    io::{self, Read},
    path::Path,
    thread,
};

use super::{
    bigquery,
    hit::Hit,
    hit_log,
    records::{Record, Records},
    settings::Settings,
    spool::Spool,
    store::{ANONYMOUS, Property, Store},
};
use crate::{
    error::{Error, Faults, Result},
    system::{decode, job::Job, text},
    tabular::Input,
};

/// Records are parsed side by side, in batches of this many bytes.
const BATCH_BYTES: usize = 2 << 20;

struct ReadWith<F>(F);

impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for ReadWith<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (self.0)(buffer)
    }
}

/// A record that is a hit.
pub struct Parsed {
    pub hit: Hit,
    /// Whether its revenue was left out, being in another currency than the property's.
    pub foreign: bool,
    /// Whether it had a custom value at an index that the settings do not define.
    pub undefined: bool,
}

/// What an import did.
#[derive(Debug, Default)]
pub struct Imported {
    pub read: u64,
    pub added: u64,
    pub foreign: u64,
    pub undefined: u64,
    pub skipped: Faults,
}

/// `None` for an empty line or a comment.
fn parse(record: &Record, settings: &Settings) -> Option<Result<Parsed, String>> {
    let parse_text = |text: &str| {
        let text = text.trim();
        let parsed = match text.chars().next()? {
            '#' => return None,
            '{' => bigquery::parse(text, settings),
            _ => hit_log::parse(text, settings),
        };
        Some(parsed.and_then(|mut parsed| {
            if parsed.hit.user.is_empty() {
                parsed.hit.user = format!("{ANONYMOUS}{}", parsed.hit.time / 1_000_000);
            }
            Hit::TIMES
                .contains(&parsed.hit.time)
                .then_some(parsed)
                .ok_or("its time is not between 1990 and 2100".into())
        }))
    };
    match &record.content {
        Ok(bytes) => {
            str::from_utf8(bytes).map_or_else(|_| parse_text(&decode::legacy(bytes).decode(bytes).0), parse_text)
        }
        Err(cause) => Some(Err((*cause).into())),
    }
}

fn parse_batch(batch: &[Record], settings: &Settings) -> Vec<Option<Result<Parsed, String>>> {
    let threads = thread::available_parallelism().map_or(1, usize::from).min(4);
    thread::scope(|scope| {
        let parse_all = |part: &[Record]| part.iter().map(|record| parse(record, settings)).collect::<Vec<_>>();
        let workers: Vec<_> = batch
            .chunks(batch.len().div_ceil(threads).max(256))
            .map(|part| scope.spawn(move || parse_all(part)))
            .collect();
        workers
            .into_iter()
            .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}

/// Imports `inputs` into the store at `path`, whole or not at all.
pub fn import(path: &Path, property: &Property, inputs: Vec<Input>, skip_bad: bool, job: &Job) -> Result<Imported> {
    let (total, consumed) = (inputs.iter().map(Input::size).sum::<u64>(), Cell::new(0));
    let (mut spool, mut imported) = (Spool::new(path.parent().unwrap_or(path).to_owned()), Imported::default());
    for (file, input) in (0..).zip(inputs) {
        let name = input.name().to_owned();
        let unreadable = |error| {
            Error::unreadable(name.as_ref(), &error)
                .advise("Check that it is whole and can be read. Nothing was stored.")
        };
        let mut reader = input.into_reader().map_err(unreadable)?;
        let counted = ReadWith(|buffer: &mut [u8]| {
            reader.read(buffer).inspect(|&read| consumed.set(consumed.get() + read as u64))
        });
        let mut records = Records::new(counted).map_err(unreadable)?;
        while skip_bad || !imported.skipped.is_full() {
            let (mut batch, mut bytes) = (Vec::new(), 0);
            while let Some(record) =
                if bytes < BATCH_BYTES { records.next().transpose().map_err(unreadable)? } else { None }
            {
                bytes += size_of::<Record>() + record.content.as_ref().map_or(0, Vec::len);
                batch.push(record);
            }
            if batch.is_empty() {
                break;
            }
            for (record, parsed) in batch.iter().zip(parse_batch(&batch, &property.settings)) {
                match parsed {
                    Some(Ok(Parsed { hit, foreign, undefined })) => {
                        imported.undefined += u64::from(undefined);
                        (imported.read, imported.foreign) = (imported.read + 1, imported.foreign + u64::from(foreign));
                        spool.push(hit, file)?;
                    }
                    Some(Err(cause)) => {
                        imported.skipped.push(format_args!("{name}, line {}: {}", record.line, text::clip(&cause, 200)))
                    }
                    None => {}
                }
            }
            job.step("Reading", consumed.get(), total);
        }
    }
    if !skip_bad || imported.read == 0 {
        let advice = if skip_bad {
            "No line was a hit. Check that it is the right file."
        } else {
            "Mend them, or add --skip-bad."
        };
        imported.skipped.check("nothing was stored, because of bad lines", advice)?;
    }
    if imported.read == 0 {
        return Err(Error::input("there are no hits to import").advise("Check that the file is not empty."));
    }
    imported.added = Store::open(path)?.update(property, spool.into_sorted()?, imported.read, job)?;
    Ok(imported)
}
