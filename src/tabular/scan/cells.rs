//! Cutting a block into cells where they lie. The csv crate copies each cell, which alone takes longer than grouping.

use std::{borrow::Cow, ops::Range};

use super::{
    batch::Batch,
    blocks::{Lines, closing_quote},
    marks,
};

/// A block in which every line has as many cells, and no quote is needed. Any cell can be had without passing the others.
pub struct Lattice<'a> {
    text: &'a str,
    lines: Lines,
    starts: &'a [u32],
    width: usize,
    has_quotes: bool,
}

impl<'a> Lattice<'a> {
    /// `None` if the block is not so regular. `room` is for working in.
    pub fn of(text: &'a str, lines: Lines, separator: u8, width: usize, room: &'a mut Vec<u32>) -> Option<Self> {
        let bytes = text.as_bytes();
        if !text.ends_with('\n') {
            return None;
        }
        let starts = marks::starts_of_cells(bytes, separator, room);
        let has_all = starts.len() - 1 == lines.ends as usize * width;
        let ends_lines = || starts.iter().step_by(width).skip(1).all(|&start| bytes[start as usize - 1] == b'\n');
        let quotes = memchr::memchr(b'"', bytes).map_or(0, |first| memchr::memchr_iter(b'"', &bytes[first..]).count());
        let lattice = Self { text, lines, starts, width, has_quotes: quotes > 0 };
        (has_all && ends_lines() && (quotes == 0 || quotes == 2 * lattice.needlessly_quoted())).then_some(lattice)
    }

    /// How many cells stand in quotes, and have no padding within them.
    fn needlessly_quoted(&self) -> usize {
        let bytes = self.text.as_bytes();
        let opens = |cell: &&[u32; 2]| bytes[cell[0] as usize] == b'"';
        let is_closed = |&&[start, next]: &&[u32; 2]| {
            let with_mark = &bytes[start as usize + 1..next as usize];
            let ([inner @ .., b'"', b'\r', b'\n'] | [inner @ .., b'"', _]) = with_mark else { return false };
            let is_plain = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
            let text = || &self.text[start as usize + 1..][..inner.len()];
            (is_plain(inner.first()) && is_plain(inner.last())) || text().trim().len() == inner.len()
        };
        self.starts.array_windows().filter(opens).filter(is_closed).count()
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = &'a str> {
        (0..self.width).map(move |column| self.text_at(row * self.width + column))
    }

    /// Of the cell with this number, counting row by row.
    #[inline]
    fn text_at(&self, at: usize) -> &'a str {
        let cell = self.starts[at] as usize..self.starts[at + 1] as usize - 1;
        &self.text[unwrapped(self.text.as_bytes(), cell)]
    }
}

/// Where the text of a cell lies: within its quotes, and before a carriage return.
#[inline(always)]
fn unwrapped(bytes: &[u8], Range { start, end }: Range<usize>) -> Range<usize> {
    let end = end - usize::from(bytes[start..=end].ends_with(b"\r\n"));
    if bytes[start] == b'"' { start + 1..end - 1 } else { start..end }
}

/// The cells of one column of a lattice.
struct Column<'a> {
    bytes: &'a [u8],
    /// From that of the next cell on.
    starts: &'a [u32],
    width: usize,
    may_be_wrapped: bool,
}

impl<'a> Iterator for Column<'a> {
    type Item = &'a [u8];

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let &[start, next] = self.starts.first_chunk()?;
        self.starts = self.starts.get(self.width..).unwrap_or_default();
        let cell = start as usize..next as usize - 1;
        Some(&self.bytes[if self.may_be_wrapped { unwrapped(self.bytes, cell) } else { cell }])
    }
}

impl Batch for Lattice<'_> {
    fn rows(&self) -> usize {
        self.lines.ends as usize
    }

    #[inline]
    fn cell(&self, row: usize, column: usize) -> &str {
        self.text_at(row * self.width + column)
    }

    fn column(&self, column: usize) -> impl Iterator<Item = &[u8]> {
        let may_be_wrapped = self.has_quotes || column + 1 == self.width;
        Column { bytes: self.text.as_bytes(), starts: &self.starts[column..], width: self.width, may_be_wrapped }
    }

    fn line(&self, row: usize) -> u64 {
        self.lines.first + row as u64
    }
}

/// The records of any block.
pub struct Records<'a> {
    text: &'a str,
    separator: u8,
    at: usize,
    /// How many line ends have been passed.
    pub lines: u64,
    /// Whether any cell has had padding within quotes.
    pub has_quoted_padding: bool,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, separator: u8) -> Self {
        Self { text, separator, at: 0, lines: 0, has_quoted_padding: false }
    }

    /// Puts the next record in `cells`, if there is one.
    pub fn read(&mut self, cells: &mut Vec<Cow<'a, str>>) -> bool {
        cells.clear();
        if self.at >= self.text.len() {
            return false;
        }
        loop {
            let is_quoted = self.text.as_bytes().get(self.at) == Some(&b'"');
            let (cell, end) = if is_quoted { self.quoted() } else { self.bare() };
            cells.push(cell);
            self.at = end + 1;
            if self.text.as_bytes().get(end) != Some(&self.separator) {
                self.lines += 1;
                return true;
            }
        }
    }

    /// The cell, and where the mark after it stands.
    #[inline]
    fn bare(&self) -> (Cow<'a, str>, usize) {
        let end = marks::next(self.text.as_bytes(), self.at, self.separator);
        (self.up_to(self.at, end).into(), end)
    }

    fn quoted(&mut self) -> (Cow<'a, str>, usize) {
        let closing = closing_quote(self.text.as_bytes(), self.at).unwrap_or(self.text.len());
        let inner = &self.text[self.at + 1..closing];
        let after = (closing + 1).min(self.text.len());
        let end = marks::next(self.text.as_bytes(), after, self.separator);
        let mut cell = Cow::from(inner);
        if inner.bytes().any(|byte| matches!(byte, b'"' | b'\n')) {
            self.lines += inner.matches('\n').count() as u64;
            cell = inner.replace("\"\"", "\"").into();
        }
        self.has_quoted_padding |= inner.trim().len() != inner.len();
        cell += self.up_to(after, end);
        (cell, end)
    }

    /// Without the carriage return of a line end.
    #[inline]
    fn up_to(&self, start: usize, mark: usize) -> &'a str {
        let cell = &self.text[start..mark];
        let ends_line = self.text.as_bytes().get(mark) != Some(&self.separator);
        if ends_line { cell.strip_suffix('\r').unwrap_or(cell) } else { cell }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{tabular::records, testing};

    proptest! {
        #![proptest_config(testing::seeded(500))]

        #[test]
        fn a_lattice_is_a_block_of_even_lines(text in "(([aé]{0,30},){1,2}[aé]{0,9}\r?\n){1,4}") {
            let lines = Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split(','))));
            let mut starts = Vec::new();
            let found = Lattice::of(&text, Lines::of(text.as_bytes(), 1), b',', 3, &mut starts)
                .map(|lattice| Vec::from_iter((0..lattice.rows()).map(|row| Vec::from_iter(lattice.row(row)))));
            prop_assert_eq!(found, lines.iter().all(|line| line.len() == 3).then_some(lines));
        }

        #[test]
        fn a_lattice_reads_quotes_as_records_do(text in "((a|\"é\"|\"\"|[a\" ]{0,3}),(\"a\"|[a\",]{0,3})\r?\n){1,3}") {
            let (mut starts, mut records, mut cells) = (Vec::new(), Records::new(&text, b','), Vec::new());
            if let Some(lattice) = Lattice::of(&text, Lines::of(text.as_bytes(), 1), b',', 2, &mut starts) {
                for column in 0..2 {
                    let one_by_one = (0..lattice.rows()).map(|row| lattice.cell(row, column).as_bytes());
                    prop_assert!(lattice.column(column).eq(one_by_one));
                }
                for row in 0..lattice.rows() {
                    records.read(&mut cells);
                    prop_assert_eq!(&cells, &[lattice.cell(row, 0), lattice.cell(row, 1)]);
                }
            }
        }

        #[test]
        fn they_are_those_of_the_csv_crate(text in "([ab é,\"]{1,12}\r?\n){1,6}") {
            let theirs = records::reader(&text, b',').into_records().map(|record| Vec::from_iter(record.unwrap().iter().map(String::from)));
            let (mut records, mut cells, mut ours) = (Records::new(&text, b','), Vec::new(), Vec::new());
            while records.read(&mut cells) {
                ours.push(Vec::from_iter(cells.iter().map(|cell| cell.to_string())));
            }
            prop_assert_eq!(ours, Vec::from_iter(theirs));
        }
    }
}
