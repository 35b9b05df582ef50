//! Rows as bytes, on their way through a spool: their numbers and lengths in one part, and all their text in another.
//!
//! Most cells are empty, or the same as in the row above, which is of the same session. So of a group of cells only the
//! changes are written, after a bit for each cell that says whether it is one.
//!
//! These bytes never outlive the process that wrote them, so they are trusted when they are read.

/// Seven bits to a byte, the lowest first.
#[inline]
pub fn push_varint(mut number: u64, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

#[derive(Default)]
pub struct Writer {
    numbers: Vec<u8>,
    text: String,
}

impl Writer {
    #[inline]
    pub fn count(&mut self, count: usize) {
        push_varint(count as u64, &mut self.numbers);
    }

    #[inline]
    pub fn number(&mut self, number: i64) {
        push_varint(number as u64, &mut self.numbers);
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        self.count(text.len());
        if !text.is_empty() {
            self.text.push_str(text);
        }
    }

    /// Adds a group of up to 64 cells, which `fill` gives in order.
    #[inline]
    pub fn group(&mut self, fill: impl FnOnce(&mut Changes)) {
        let place = self.numbers.len()..self.numbers.len() + size_of::<u64>();
        self.numbers.resize(place.end, 0);
        let mut changes = Changes { out: self, marks: 0, next: 1 };
        fill(&mut changes);
        let marks = changes.marks;
        self.numbers[place].copy_from_slice(&marks.to_le_bytes());
    }

    /// Appends the rows to `out` as one record, and is then ready for the next.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        out.extend((self.numbers.len() as u32).to_le_bytes());
        out.append(&mut self.numbers);
        out.extend(self.text.as_bytes());
        self.text.clear();
    }
}

/// A group of cells that is being written. Each comes with the one above it, which for a first row is empty or 0.
pub struct Changes<'w> {
    out: &'w mut Writer,
    marks: u64,
    next: u64,
}

impl Changes<'_> {
    #[inline]
    pub fn text(&mut self, text: &str, above: &str) {
        if !is_same(text, above) {
            self.marks |= self.next;
            self.out.text(text);
        }
        self.skip();
    }

    #[inline]
    pub fn number(&mut self, number: i64, above: i64) {
        if number != above {
            self.marks |= self.next;
            self.out.number(number);
        }
        self.skip();
    }

    /// Moves on to the next cell.
    #[inline]
    pub fn skip(&mut self) {
        self.next <<= 1;
    }
}

/// Like `==`, but it mostly has no need to look at the bytes.
#[inline]
pub fn is_same(one: &str, other: &str) -> bool {
    one.len() == other.len() && (one.is_empty() || one.as_ptr() == other.as_ptr() || one == other)
}

/// Some places among the cells of a group, from the first on.
#[derive(Clone, Copy)]
pub struct Marks(pub u64);

impl Iterator for Marks {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let place = (self.0 != 0).then(|| self.0.trailing_zeros())?;
        self.0 &= self.0 - 1;
        Some(place as usize)
    }
}

pub struct Reader<'a> {
    numbers: std::slice::Iter<'a, u8>,
    text: &'a str,
}

impl<'a> Reader<'a> {
    pub fn new(record: &'a [u8]) -> Self {
        let (length, rest) = record.split_first_chunk().expect("a record starts with a length");
        let (numbers, text) = rest.split_at(u32::from_le_bytes(*length) as usize);
        Self { numbers: numbers.iter(), text: str::from_utf8(text).expect("it was written as text") }
    }

    pub fn is_at_end(&self) -> bool {
        self.numbers.len() == 0
    }

    /// Which cells of the next group follow.
    #[inline]
    pub fn group(&mut self) -> Marks {
        let (marks, rest) = self.numbers.as_slice().split_first_chunk().expect("a group starts with its marks");
        self.numbers = rest.iter();
        Marks(u64::from_le_bytes(*marks))
    }

    #[inline]
    pub fn count(&mut self) -> usize {
        self.number() as usize
    }

    #[inline]
    pub fn number(&mut self) -> i64 {
        let (mut number, mut shift) = (0, 0);
        for &byte in &mut self.numbers {
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                break;
            }
            shift += 7;
        }
        number as i64
    }

    #[inline]
    pub fn text(&mut self) -> &'a str {
        let length = self.count();
        let (text, rest) = self.text.split_at(length);
        self.text = rest;
        text
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn cells_come_back_as_they_went(cells: Vec<(i64, String)>) {
            let (mut writer, mut row) = (Writer::default(), Vec::new());
            for (number, text) in &cells {
                writer.number(*number);
                writer.text(text);
            }
            writer.finish(&mut row);
            let mut reader = Reader::new(&row);
            let read: Vec<_> = cells.iter().map(|_| (reader.number(), reader.text().to_owned())).collect();
            prop_assert_eq!(read, cells);
        }

        #[test]
        fn the_changes_turn_the_row_above_into_this_one(above: [u8; 64], row: [u8; 64]) {
            let [mut above, row] = [above, row].map(|cells| cells.map(|cell| i64::from(cell % 3)));
            let (mut writer, mut record) = (Writer::default(), Vec::new());
            writer.group(|changes| row.iter().zip(&above).for_each(|(&cell, &above)| changes.number(cell, above)));
            writer.finish(&mut record);
            let mut reader = Reader::new(&record);
            for place in reader.group() {
                prop_assert_ne!(above[place], row[place]);
                above[place] = reader.number();
            }
            prop_assert!(reader.is_at_end());
            prop_assert_eq!(above, row);
        }
    }
}
