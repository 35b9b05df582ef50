//! A row as bytes, on its way through a spool: its numbers and lengths in one part, and all its text in another.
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

    /// Adds all the cells that `rest` has yet to give.
    pub fn append(&mut self, rest: &Reader) {
        self.numbers.extend(rest.numbers.as_slice());
        self.text.push_str(rest.text);
    }

    /// Appends the row to `out`, and is then ready for the next.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        out.extend((self.numbers.len() as u32).to_le_bytes());
        out.append(&mut self.numbers);
        out.extend(self.text.as_bytes());
        self.text.clear();
    }
}

#[derive(Clone)]
pub struct Reader<'a> {
    numbers: std::slice::Iter<'a, u8>,
    text: &'a str,
}

impl<'a> Reader<'a> {
    pub fn new(row: &'a [u8]) -> Self {
        let (length, rest) = row.split_first_chunk().expect("a row starts with a length");
        let (numbers, text) = rest.split_at(u32::from_le_bytes(*length) as usize);
        Self { numbers: numbers.iter(), text: str::from_utf8(text).expect("it was written as text") }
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
    }
}
