//! Cutting an input stream into records: lines, or the objects of a JSON array.

use std::io::{self, BufRead};

use crate::tabular::Stream;

/// The largest real event is some tens of kilobytes.
pub const LONGEST: usize = 4 << 20;

/// One line or one object.
pub struct Record {
    pub line: u64,
    /// Its bytes, or why it is no record at all.
    pub content: Result<Vec<u8>, &'static str>,
}

impl Record {
    fn new(line: u64, bytes: Vec<u8>) -> Self {
        Self { line, content: if bytes.len() > LONGEST { Err("it is longer than 4 MiB") } else { Ok(bytes) } }
    }
}

/// The records of one input.
pub struct Records<'a> {
    input: Stream<'a>,
    line: u64,
    /// Whether records end at a closing brace rather than at the end of a line.
    braced: bool,
    in_array: bool,
    after_return: bool,
}

impl<'a> Records<'a> {
    pub fn new(mut input: Stream<'a>) -> io::Result<Self> {
        let start = input.fill_buf()?.trim_ascii_start();
        let first_line = start.split(|byte| b"\r\n".contains(byte)).next().unwrap_or(start);
        let braced = start.starts_with(b"[") || first_line.trim_ascii() == b"{";
        Ok(Self { input, line: 1, braced, in_array: false, after_return: false })
    }

    fn count_line(line: &mut u64, after_return: &mut bool, byte: u8) {
        *line += u64::from(byte == b'\r' || (byte == b'\n' && !*after_return));
        *after_return = byte == b'\r';
    }

    fn next_line(&mut self) -> io::Result<Option<Record>> {
        let (line, mut bytes) = (self.line, Vec::new());
        loop {
            let buffer = self.input.fill_buf()?;
            let (end, at_end) = (memchr::memchr2(b'\n', b'\r', buffer), buffer.is_empty());
            let taken = end.unwrap_or(buffer.len());
            if bytes.len() <= LONGEST {
                bytes.extend_from_slice(&buffer[..taken]);
            }
            self.after_return &= taken == 0;
            if let Some(end) = end {
                Self::count_line(&mut self.line, &mut self.after_return, buffer[end]);
            }
            self.input.consume(taken + usize::from(end.is_some()));
            if end.is_some() || at_end {
                let is_last = at_end && bytes.is_empty();
                return Ok((!is_last).then(|| Record::new(line, bytes)));
            }
        }
    }

    fn next_object(&mut self) -> io::Result<Option<Record>> {
        let (mut line, mut bytes, mut depth, mut in_string, mut escaped) = (self.line, Vec::new(), 0_u32, false, false);
        loop {
            let buffer = self.input.fill_buf()?;
            let (mut used, mut outcome) = (0, None);
            if buffer.is_empty() {
                let is_cut = std::mem::take(&mut self.in_array) || depth > 0;
                return Ok(is_cut.then_some(Record { line: self.line, content: Err("the file is cut off") }));
            }
            for &byte in buffer {
                used += 1;
                Self::count_line(&mut self.line, &mut self.after_return, byte);
                match byte {
                    _ if escaped => escaped = false,
                    b'\\' if in_string => escaped = true,
                    b'"' if depth > 0 => in_string = !in_string,
                    _ if in_string => {}
                    b'{' if depth == 0 => (line, depth) = (self.line, 1),
                    b'{' => depth += 1,
                    b'}' if depth == 1 => outcome = Some(Ok(())),
                    b'}' if depth > 1 => depth -= 1,
                    _ if depth > 0 => {}
                    b'[' | b']' if self.in_array == (byte == b']') => self.in_array = !self.in_array,
                    b',' | b' ' | b'\t' | b'\r' | b'\n' => {}
                    _ => (line, outcome) = (self.line, Some(Err("expected an event in braces"))),
                }
                if depth > 0 && bytes.len() <= LONGEST {
                    bytes.push(byte);
                }
                if outcome.is_some() {
                    break;
                }
            }
            self.input.consume(used);
            match outcome {
                Some(Ok(())) => return Ok(Some(Record::new(line, bytes))),
                Some(Err(cause)) => return self.skip_fault().map(|()| Some(Record { line, content: Err(cause) })),
                None => {}
            }
        }
    }

    /// Passes over the rest of the line. An array may be all on one, so there it stops at the next event or the end.
    fn skip_fault(&mut self) -> io::Result<()> {
        if !self.in_array {
            return self.next_line().map(drop);
        }
        loop {
            let buffer = self.input.fill_buf()?;
            let end = buffer.iter().position(|byte| b"{]\r\n".contains(byte));
            let (taken, is_over) = (end.unwrap_or(buffer.len()), end.is_some() || buffer.is_empty());
            self.input.consume(taken);
            if is_over {
                return Ok(());
            }
        }
    }
}

impl Iterator for Records<'_> {
    type Item = io::Result<Record>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.braced { self.next_object() } else { self.next_line() }.transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tabular::as_text;

    #[test]
    fn a_stray_value_in_an_array_takes_no_event_with_it() {
        let array = r#"[{"a":1},null,{"a":2},7]"#;
        let records = Records::new(as_text(array.as_bytes(), None).unwrap()).unwrap();
        let contents: Vec<_> = records.map(|record| record.unwrap().content).collect();
        let stray = "expected an event in braces";
        assert_eq!(contents, [Ok(br#"{"a":1}"#.to_vec()), Err(stray), Ok(br#"{"a":2}"#.to_vec()), Err(stray)]);
    }
}
