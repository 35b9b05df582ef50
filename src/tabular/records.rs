//! Cutting delimited text into records. One thread cuts while the caller's thread takes the cells in.

use std::{ops::Range, sync::mpsc, thread};

use csv::{Reader, ReaderBuilder, StringRecord};

use crate::error::{Error, Result};

/// How much text is handed over at once: enough to make the handover cheap, and little enough to stay in the cache.
const BATCH_BYTES: usize = 1 << 17;

/// Where a record stands in its text.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub line: u32,
    pub byte: usize,
    /// Whether an empty line came before it.
    pub after_gap: bool,
}

impl Place {
    fn of(record: &StringRecord, text: &[u8]) -> Self {
        // The reader skips empty lines, and its position lies before them.
        let (line, byte) = record.position().map_or((0, 0), |position| (position.line(), position.byte() as usize));
        let breaks = text[byte..].iter().take_while(|byte| matches!(byte, b'\r' | b'\n'));
        let skipped = breaks.filter(|&&byte| byte == b'\n').count();
        let ends_previous = byte > 0 && text[byte - 1] == b'\r';
        Self { line: (line as usize + skipped) as u32, byte, after_gap: skipped > usize::from(ends_previous) }
    }
}

#[derive(Default)]
struct Batch {
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
    /// Each record, and which of the cells are its own.
    records: Vec<(Place, Range<usize>)>,
}

impl Batch {
    fn read(reader: &mut Reader<&[u8]>, text: &[u8]) -> Result<Self> {
        let (mut batch, mut record) = (Self::default(), StringRecord::new());
        while batch.text.len() + batch.ends.len() < BATCH_BYTES
            && reader.read_record(&mut record).map_err(Error::input)?
        {
            let (first, offset) = (batch.ends.len(), batch.text.len());
            batch.text.push_str(record.as_slice());
            batch.ends.extend((0..record.len()).filter_map(|n| record.range(n)).map(|cell| offset + cell.end));
            batch.records.push((Place::of(&record, text), first..batch.ends.len()));
        }
        Ok(batch)
    }

    fn cells(&self) -> Vec<&str> {
        let mut start = 0;
        self.ends.iter().map(|&end| &self.text[std::mem::replace(&mut start, end)..end]).collect()
    }
}

pub fn reader(text: &str, separator: u8) -> Reader<&[u8]> {
    ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .buffer_capacity(1 << 16)
        .from_reader(text.as_bytes())
}

/// Calls `each` with every record's place and cells.
pub fn for_each(text: &str, separator: u8, mut each: impl FnMut(Place, &[&str]) -> Result<()>) -> Result<()> {
    let mut last = Place::default();
    thread::scope(|scope| {
        let (sender, batches) = mpsc::sync_channel(4);
        scope.spawn(move || {
            let mut reader = reader(text, separator);
            while !reader.is_done() && sender.send(Batch::read(&mut reader, text.as_bytes())).is_ok() {}
        });
        batches.into_iter().try_for_each(|batch| {
            let batch = batch?;
            let cells = batch.cells();
            batch.records.iter().try_for_each(|(place, own)| {
                last = *place;
                each(last, &cells[own.clone()])
            })
        })
    })?;
    // An open quote swallows the rest of the file, so it is always in the last record.
    let rest = &text[last.byte..];
    let opens_quote = rest.trim_start().starts_with('"') || rest.contains(&format!("{}\"", char::from(separator)));
    if opens_quote && rest.bytes().filter(|&byte| byte == b'"').count() % 2 == 1 {
        return Err(Error::input(format!("line {} opens a quote that never closes", last.line))
            .advise("The file may be cut off. Save or download it again."));
    }
    Ok(())
}
