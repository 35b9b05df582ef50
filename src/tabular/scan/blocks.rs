//! Cutting a stream of delimited text into blocks of whole records, which can be read side by side.

use std::{
    collections::VecDeque,
    io::{self, Read},
    iter,
};

use memchr::{memchr, memchr_iter, memrchr};

use crate::tabular::input::{BUFFER_BYTES, Stream};

/// Small enough to stay in a core's cache.
const BLOCK_BYTES: usize = 1 << 16;
/// As many as one read of the stream gives. Then every worker's turn at it is as long, and they seldom wait.
const AT_A_TIME: usize = BUFFER_BYTES / BLOCK_BYTES;
const LONGEST_RECORD: usize = 16 << 20;
/// The last block may be a single line, so the one before it is kept too.
const KEPT_BACK: usize = 2;

pub struct Block {
    pub bytes: Vec<u8>,
    pub lines: Lines,
}

/// Where some text lies in its file.
#[derive(Clone, Copy)]
pub struct Lines {
    /// The number of its first line.
    pub first: u64,
    /// How many line ends it has.
    pub ends: u64,
}

impl Lines {
    pub fn of(text: &[u8], first: u64) -> Self {
        Self { first, ends: line_ends(text) }
    }
}

/// Gives every block but the last ones, which may hold totals and footers.
pub struct Blocks {
    stream: Stream<'static>,
    separator: u8,
    /// What has been read beyond the last whole record.
    rest: Vec<u8>,
    next_line: u64,
    waiting: VecDeque<Block>,
}

impl Blocks {
    pub fn new(stream: Stream<'static>, separator: u8) -> Self {
        Self { stream, separator, rest: Vec::new(), next_line: 1, waiting: VecDeque::new() }
    }

    /// The next block, however near the end it is.
    pub fn cut(&mut self) -> io::Result<Option<Block>> {
        let mut bytes = std::mem::take(&mut self.rest);
        loop {
            let wanted = BLOCK_BYTES.max(bytes.len());
            bytes.reserve(wanted);
            if self.stream.by_ref().take(wanted as u64).read_to_end(&mut bytes)? == 0 {
                break;
            }
            if let Some(end) = end_of_last_record(&bytes, self.separator) {
                self.rest = bytes.split_off(end);
                break;
            }
            if bytes.len() > LONGEST_RECORD {
                return Err(io::Error::other(format!(
                    "line {} has no end, or opens a quote that never closes",
                    self.next_line
                )));
            }
        }
        let lines = Lines::of(&bytes, self.next_line);
        self.next_line += lines.ends;
        Ok((!bytes.is_empty()).then_some(Block { bytes, lines }))
    }

    /// What was kept back.
    pub fn into_tail(self) -> Vec<u8> {
        self.waiting.into_iter().flat_map(|block| block.bytes).collect()
    }

    /// The number of the line after the last that was given.
    pub fn line_of_tail(&self) -> u64 {
        self.waiting.front().map_or(self.next_line, |block| block.lines.first)
    }

    fn next_but_last(&mut self) -> io::Result<Option<Block>> {
        while self.waiting.len() <= KEPT_BACK {
            let Some(block) = self.cut()? else { return Ok(None) };
            self.waiting.push_back(block);
        }
        Ok(self.waiting.pop_front())
    }
}

impl Iterator for Blocks {
    type Item = io::Result<Vec<Block>>;

    fn next(&mut self) -> Option<Self::Item> {
        let blocks = iter::from_fn(|| self.next_but_last().transpose()).take(AT_A_TIME);
        Some(blocks.collect::<Self::Item>()).filter(|blocks| !blocks.as_ref().is_ok_and(Vec::is_empty))
    }
}

pub fn line_ends(bytes: &[u8]) -> u64 {
    memchr_iter(b'\n', bytes).count() as u64
}

/// Just after the last line end that is not within quotes. A quote opens only at the start of a cell.
fn end_of_last_record(bytes: &[u8], separator: u8) -> Option<usize> {
    let (mut end, mut from) = (None, 0);
    loop {
        let opens = |&at: &usize| at == 0 || [separator, b'\n', b'\r'].contains(&bytes[at - 1]);
        let opening = memchr_iter(b'"', &bytes[from..]).map(|at| from + at).find(opens);
        let unquoted = &bytes[from..opening.unwrap_or(bytes.len())];
        end = memrchr(b'\n', unquoted).map(|at| from + at + 1).or(end);
        match opening.and_then(|opening| closing_quote(bytes, opening)) {
            Some(closing) => from = closing + 1,
            None => return end,
        }
    }
}

/// Of the cell that opens at `opening`. Two quotes in a row stand for one.
pub fn closing_quote(bytes: &[u8], opening: usize) -> Option<usize> {
    let mut at = opening + 1;
    loop {
        at += memchr(b'"', &bytes[at..])?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}
