//! Sorting more records than memory holds, so that they can be taken up again in batches, side by side.
//!
//! Each [`Spooler`] sorts what it is given, a run at a time, into a temporary file. A batch is a range of keys, and is
//! gathered from the part of each run that its index points to. The first runs stay in the system's cache. Later ones
//! would wait for the disk, and so are compressed.

use std::{
    fs::File,
    io::{self, BufWriter, Read, Seek, SeekFrom, Write},
    ops::{Range, RangeInclusive},
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use super::{
    disk,
    parallel::{lock, share},
};
use crate::error::{Error, Result};

const RUN_BYTES: usize = 24 << 20;
/// How many of a spooler's runs are not compressed.
const PLAIN_RUNS: usize = 12;
/// A run's index has an entry for every so many bytes.
const BLOCK_BYTES: usize = 16 << 10;
/// A record's key and its length.
const HEAD_BYTES: usize = 12;

/// Consecutive records of a run.
struct Block {
    first_key: u64,
    /// Where it is stored.
    place: Range<u64>,
    /// Once it is unpacked.
    bytes: u32,
}

enum Place {
    Memory(Vec<u8>),
    /// It has no name, so it is gone when the process is.
    File(Arc<Mutex<File>>),
}

impl Place {
    fn read(&self, Range { start, end }: Range<u64>, out: &mut Vec<u8>) -> io::Result<()> {
        match self {
            Self::Memory(bytes) => out.extend(&bytes[start as usize..end as usize]),
            Self::File(file) => {
                let (mut file, filled) = (lock(file), out.len());
                out.resize(filled + (end - start) as usize, 0);
                file.seek(SeekFrom::Start(start))?;
                file.read_exact(&mut out[filled..])?;
            }
        }
        Ok(())
    }
}

struct Run {
    blocks: Vec<Block>,
    place: Place,
    is_packed: bool,
}

/// Records, one after the other, and where each starts.
#[derive(Default)]
pub struct Batch {
    bytes: Vec<u8>,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    pub key: u64,
    start: usize,
    end: usize,
}

impl Batch {
    /// In the order of their keys. Those that one spooler got under one key keep their order.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn record(&self, entry: &Entry) -> &[u8] {
        &self.bytes[entry.start + HEAD_BYTES..entry.end]
    }

    fn clear(&mut self) {
        self.bytes.clear();
        self.entries.clear();
    }

    /// Writes the records in order, as if `out` held `start` bytes already, and gives their index.
    fn drain_into(&mut self, out: &mut impl Write, mut start: u64, packs: bool) -> io::Result<Vec<Block>> {
        self.entries.sort_unstable();
        let (mut blocks, mut plain) = (Vec::new(), Vec::new());
        let mut entries = self.entries.iter().peekable();
        while let Some(&&Entry { key: first_key, .. }) = entries.peek() {
            plain.clear();
            while let Some(entry) = entries.next_if(|_| plain.len() < BLOCK_BYTES) {
                plain.extend(&self.bytes[entry.start..entry.end]);
            }
            let packed = packs.then(|| lz4_flex::compress(&plain));
            let stored = packed.as_ref().unwrap_or(&plain);
            out.write_all(stored)?;
            let end = start + stored.len() as u64;
            blocks.push(Block { first_key, place: start..end, bytes: plain.len() as u32 });
            start = end;
        }
        self.clear();
        out.flush().map(|()| blocks)
    }
}

/// One thread's way into a [`Spool`].
pub struct Spooler {
    folder: PathBuf,
    run_bytes: usize,
    pending: Batch,
    file: Option<Arc<Mutex<File>>>,
    runs: Vec<Run>,
}

impl Spooler {
    /// Runs go to `folder`, since the system's temporary folder may be memory.
    pub fn new(folder: &Path) -> Self {
        let (pending, file, runs) = Default::default();
        Self { folder: folder.to_owned(), run_bytes: RUN_BYTES, pending, file, runs }
    }

    /// Adds the record that `write` appends.
    pub fn push(&mut self, key: u64, write: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        let Batch { bytes, entries } = &mut self.pending;
        let start = bytes.len();
        bytes.extend(key.to_le_bytes());
        bytes.extend([0; 4]);
        write(bytes);
        let length = (bytes.len() - start - HEAD_BYTES) as u32;
        bytes[start + 8..start + HEAD_BYTES].copy_from_slice(&length.to_le_bytes());
        entries.push(Entry { key, start, end: bytes.len() });
        if bytes.len() >= self.run_bytes { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> Result<()> {
        disk::create_folder(&self.folder)?;
        let failed = |error| Error::unwritable(&self.folder, &error);
        let shared = match self.file.take() {
            Some(file) => file,
            None => Arc::new(Mutex::new(tempfile::tempfile_in(&self.folder).map_err(failed)?)),
        };
        let mut file = lock(&shared);
        let start = file.seek(SeekFrom::End(0)).map_err(failed)?;
        let (out, is_packed) = (&mut BufWriter::with_capacity(1 << 18, &*file), self.runs.len() >= PLAIN_RUNS);
        let blocks = self.pending.drain_into(out, start, is_packed).map_err(failed)?;
        self.runs.push(Run { blocks, place: Place::File(shared.clone()), is_packed });
        self.file = Some(shared.clone());
        Ok(())
    }

    /// A few records never touch the disk.
    fn finish(mut self) -> Result<Vec<Run>> {
        if self.file.is_some() {
            self.spill()?;
        } else {
            let mut bytes = Vec::with_capacity(self.pending.bytes.len());
            let blocks = self.pending.drain_into(&mut bytes, 0, false)?;
            self.runs.push(Run { blocks, place: Place::Memory(bytes), is_packed: false });
        }
        Ok(self.runs)
    }
}

/// All that some spoolers were given.
pub struct Spool(Vec<Run>);

impl Spool {
    pub fn of(spoolers: impl IntoIterator<Item = Spooler>) -> Result<Self> {
        let finish = |runs: &mut Vec<Run>, spooler: Spooler| spooler.finish().map(|own| runs.extend(own));
        let runs = share(Vec::from_iter(spoolers).into_iter(), Vec::new, finish)?;
        Ok(Self(runs.into_iter().flatten().collect()))
    }

    /// Cuts `keys` into ranges whose records come to about `bytes` each.
    pub fn ranges(&self, keys: RangeInclusive<u64>, bytes: usize) -> Vec<RangeInclusive<u64>> {
        let blocks = self.0.iter().flat_map(|run| &run.blocks).filter(|block| keys.contains(&block.first_key));
        let mut blocks: Vec<&Block> = blocks.collect();
        blocks.sort_unstable_by_key(|block| block.first_key);
        let (mut ranges, mut first, mut size) = (Vec::new(), *keys.start(), 0);
        for block in blocks {
            if size >= bytes && block.first_key > first {
                ranges.push(first..=block.first_key - 1);
                (first, size) = (block.first_key, 0);
            }
            size += block.bytes as usize;
        }
        ranges.push(first..=*keys.end());
        ranges
    }

    /// Fills `batch` with the records of these keys.
    pub fn load(&self, keys: &RangeInclusive<u64>, batch: &mut Batch) -> Result<()> {
        batch.clear();
        for run in &self.0 {
            run.read(keys, &mut batch.bytes)?;
        }
        let mut rest = &batch.bytes[..];
        while let Some((key, tail)) = rest.split_first_chunk()
            && let Some((length, tail)) = tail.split_first_chunk()
        {
            let (key, start) = (u64::from_le_bytes(*key), batch.bytes.len() - rest.len());
            rest = &tail[u32::from_le_bytes(*length) as usize..];
            if keys.contains(&key) {
                batch.entries.push(Entry { key, start, end: batch.bytes.len() - rest.len() });
            }
        }
        batch.entries.sort_unstable();
        Ok(())
    }
}

impl Run {
    /// Appends every block that may have one of these keys.
    fn read(&self, keys: &RangeInclusive<u64>, out: &mut Vec<u8>) -> io::Result<()> {
        let from = self.blocks.partition_point(|block| block.first_key < *keys.start()).saturating_sub(1);
        let blocks = &self.blocks[from..self.blocks.partition_point(|block| block.first_key <= *keys.end())];
        let Some((first, last)) = blocks.first().zip(blocks.last()) else { return Ok(()) };
        let stored = first.place.start..last.place.end;
        if !self.is_packed {
            return self.place.read(stored, out);
        }
        let mut packed = Vec::new();
        self.place.read(stored, &mut packed)?;
        let mut rest = &packed[..];
        for Block { place, bytes, .. } in blocks {
            let (own, filled) = (rest.split_off(..(place.end - place.start) as usize).unwrap_or_default(), out.len());
            out.resize(filled + *bytes as usize, 0);
            lz4_flex::decompress_into(own, &mut out[filled..]).map_err(io::Error::other)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batches_have_every_record_once_in_a_stable_order() {
        let folder = tempfile::tempdir().unwrap();
        let mut random = fastrand::Rng::with_seed(1);
        let mut record = |n: u32| (random.u64(..300).pow(2), format!("{n:>width$}", width = random.usize(..900)));
        let mut records: Vec<(u64, String)> = (0..5000).map(&mut record).collect();
        records.push((u64::MAX, String::new()));

        let mut spoolers = [100_000, RUN_BYTES].map(|run_bytes| Spooler { run_bytes, ..Spooler::new(folder.path()) });
        for (n, (key, text)) in records.iter().enumerate() {
            spoolers[n / 4000].push(*key, |out| out.extend(text.bytes())).unwrap();
        }
        let spool = Spool::of(spoolers).unwrap();
        let (ranges, mut batch, mut sorted) = (spool.ranges(0..=u64::MAX, 200_000), Batch::default(), Vec::new());
        for keys in &ranges {
            spool.load(keys, &mut batch).unwrap();
            let text = |entry| String::from_utf8_lossy(batch.record(entry)).into_owned();
            sorted.extend(batch.entries().iter().map(|entry| (entry.key, text(entry))));
        }
        // Between two spoolers there is no order.
        let spooler = |text: &String| text.trim().parse().map_or(1, |n: usize| n / 4000);
        sorted.chunk_by_mut(|a, b| a.0 == b.0).for_each(|run| run.sort_by_key(|record| spooler(&record.1)));
        records.sort_by_key(|record| record.0);
        assert_eq!(sorted, records);
        assert!((8..14).contains(&ranges.len()), "{ranges:?}");
    }
}
