//! A report that is read while it arrives, since a full page is tens of megabytes of JSON.
//!
//! Each row goes into columns and out of the text. What remains in the end is a report with an empty list of rows, which
//! the usual parser reads. If a row is not JSON, it and the rest stay in the text, and that parser says what is amiss.

use jiter::Jiter;

use super::{
    columns::{Columns, Stretch},
    reply::Report,
};
use crate::{
    error::{Error, Result},
    remote::Page,
    system::net::Body,
};

/// Each reading starts with a slow row, and gzip gives only a dozen rows at a time.
const LEAST_BYTES: usize = 1 << 16;

#[derive(Default)]
pub struct Arriving {
    /// All that has come, but for the rows that have been read.
    text: Vec<u8>,
    rows: Columns,
    stage: Stage,
    /// How long the text was after the last reading.
    left_over: usize,
}

#[derive(Default)]
enum Stage {
    #[default]
    BeforeRows,
    /// The next one starts at this place in the text.
    AtRow(usize),
    AfterRows,
    Failed(Error),
}

impl Body for Arriving {
    fn receive(&mut self, chunk: &[u8]) {
        self.text.extend_from_slice(chunk);
        // By doubling, a stretch that cannot be read yet is gone through only a few times, however long it grows.
        if self.text.len() >= LEAST_BYTES.max(2 * self.left_over) {
            self.read_on();
        }
    }
}

impl Arriving {
    pub fn into_page(mut self) -> Result<Page> {
        self.read_on();
        let rest = || serde_json::from_slice::<Report>(&self.text).map_err(Error::other);
        match self.stage {
            Stage::BeforeRows => rest()?.into_page(),
            Stage::AtRow(_) => rest().and(Err(Error::other("its list of rows is malformed"))),
            Stage::AfterRows => rest()?.with_rows(self.rows).into_page(),
            Stage::Failed(error) => Err(error),
        }
    }

    fn read_on(&mut self) {
        if let Stage::BeforeRows = self.stage
            && let Some(place) = first_row(&self.text)
        {
            self.stage = Stage::AtRow(place);
        }
        if let Stage::AtRow(place) = self.stage {
            match self.rows.read(whole_characters(&self.text[place..])) {
                Ok(Stretch { length, ends_list }) => {
                    self.text.drain(place..place + length);
                    if ends_list {
                        self.stage = Stage::AfterRows;
                    }
                }
                Err(cause) => self.stage = Stage::Failed(Error::other(cause)),
            }
        }
        self.left_over = self.text.len();
    }
}

/// The place after the bracket that opens the rows, if that has come.
fn first_row(text: &[u8]) -> Option<usize> {
    let mut json = Jiter::new(text);
    let mut is_at_rows = json.next_object().ok()?? == "rows";
    while !is_at_rows {
        json.next_skip().ok()?;
        is_at_rows = json.next_key().ok()?? == "rows";
    }
    let within = text.get(json.current_index()..)?.trim_ascii_start().strip_prefix(b"[")?;
    Some(text.len() - within.len())
}

/// As much as is UTF-8. A chunk may end within a character.
fn whole_characters(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).or_else(|error| str::from_utf8(&bytes[..error.valid_up_to()])).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, sample::Index};

    use super::*;
    use crate::testing::{csv, seeded};

    const PAGES: [&str; 6] = [
        r#"{"value": "/a"}"#,
        r#"{"value": "é]"}"#,
        r#"{"value": "\"\u00e9"}"#,
        "{}",
        r#"{"value":""}"#,
        r#"{"value": "/b"}"#,
    ];

    fn reply(rows: usize) -> String {
        let row = |(page, n)| format!(r#"{{"dimensionValues": [{page}], "metricValues": [{{"value": "{n}.5"}}]}}"#);
        let rows = Vec::from_iter(PAGES.iter().cycle().zip(0..rows).map(row)).join(" ,\n");
        let heads = r#""dimensionHeaders": [{"name": "rows"}], "metricHeaders": [{"name": "sessions"}]"#;
        format!(r#"{{{heads}, "rows" : [ {rows} ], "rowCount": 20}}"#)
    }

    /// It is read after each chunk, however small.
    fn arrived(text: &[u8], chunk: usize) -> Arriving {
        let mut arriving = Arriving::default();
        for chunk in text.chunks(chunk) {
            arriving.receive(chunk);
            arriving.read_on();
        }
        arriving
    }

    fn shown(page: Result<Page>) -> Option<(String, usize)> {
        page.ok().map(|page| (csv(&page.table), page.promised))
    }

    fn parsed_whole(text: &[u8]) -> Result<Page> {
        serde_json::from_slice::<Report>(text).map_err(Error::other)?.into_page()
    }

    #[test]
    fn the_rows_are_not_held_as_text() {
        let mut arriving = Arriving::default();
        reply(10_000).as_bytes().chunks(1000).for_each(|chunk| arriving.receive(chunk));
        assert!(arriving.text.capacity() <= 2 * LEAST_BYTES, "{}", arriving.text.capacity());
        assert_eq!(arriving.into_page().unwrap().table.rows(), 10_000);
    }

    #[test]
    fn a_fault_is_named() {
        let cause =
            |from: &str, to: &str| arrived(reply(13).replace(from, to).as_bytes(), 50).into_page().unwrap_err().cause;
        assert_eq!(cause("12.5", "x"), "`x` in row 13 is not a number");
        assert!(cause(r#"{"value": "7.5"}"#, "").contains("row 8 has another number of cells"));
        assert!(cause("/b", "/\n").contains("control character"));
        assert!(cause(r#" ], "rowCount": 20}"#, "").contains("EOF"));
    }

    proptest! {
        #![proptest_config(seeded(400))]

        #[test]
        fn in_chunks_of_any_size_it_is_what_the_parser_reads(rows in 0..20_usize, chunk in 1..400_usize) {
            let text = reply(rows);
            let page = shown(arrived(text.as_bytes(), chunk).into_page());
            prop_assert!(page.is_some());
            prop_assert_eq!(page, shown(parsed_whole(text.as_bytes())));
        }

        #[test]
        fn what_is_damaged_or_cut_short_fares_as_with_the_parser(
            place in any::<Index>(),
            byte in prop::option::of(prop::sample::select(b"[]{},:\" \\x1\xff")),
            chunk in 1..400_usize,
        ) {
            let mut text = reply(7).into_bytes();
            let place = place.index(text.len());
            match byte {
                Some(byte) => text[place] = byte,
                None => text.truncate(place),
            }
            prop_assert_eq!(shown(arrived(&text, chunk).into_page()), shown(parsed_whole(&text)));
        }
    }
}
