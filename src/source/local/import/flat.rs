//! A flattened export as delimited text. If a list was unnested, an event has a row for each of its records.

use std::{
    borrow::Cow,
    collections::HashSet,
    io::{self, BufRead, Read},
    sync::Arc,
};

use csv::ByteRecord;
use strum::VariantArray;

use super::{headings::Heading, records::LONGEST};
use crate::{
    events::export::{Column, Exported, Member, Place, Repeated},
    system::{decode::Piecemeal, text},
    tabular::Stream,
};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// How many lines of titles may stand above the header.
const MOST_TITLES: usize = 20;
/// What exporters write for a value that is not there.
const NOTHING: [&str; 5] = ["", "null", "NULL", "\\N", "NaN"];

/// What tells one event from the next, where an event can have several rows.
const IDENTITY: [Column; 5] =
    [Column::Timestamp, Column::Name, Column::ClientId, Column::TransactionId, Column::BatchIndex];
const IDENTITY_PARAMETERS: [&str; 2] = ["page_location", "ga_session_id"];
/// An event has at most 200 items and some hundred parameters, and unnesting both gives a row to each pair.
const MOST_ROWS: usize = 50_000;

/// How a file's rows are read.
pub struct Header {
    headings: Vec<Heading>,
    separator: u8,
    /// The lines up to and with it.
    lines: usize,
    /// The places of the columns of [`IDENTITY`].
    identity: Vec<usize>,
    lists: Vec<Unnested>,
}

/// A list whose records have a row each.
struct Unnested {
    list: Repeated,
    columns: Vec<(usize, Member)>,
}

impl Unnested {
    fn among(headings: &[Heading], list: Repeated) -> Option<Self> {
        let member = |(n, heading): (usize, &Heading)| match *heading {
            Heading::Known(Place::Member(own, member)) if own == list => Some((n, member)),
            _ => None,
        };
        let columns: Vec<_> = headings.iter().enumerate().filter_map(member).collect();
        (!columns.is_empty()).then_some(Self { list, columns })
    }
}

fn cell(row: &ByteRecord, n: usize) -> &[u8] {
    row.get(n).unwrap_or_default().trim_ascii()
}

fn is_nothing(cell: &[u8]) -> bool {
    NOTHING.iter().any(|nothing| nothing.as_bytes() == cell)
}

impl Header {
    /// Looks for it in the `start` of a file.
    pub fn find(start: &[u8]) -> Option<Self> {
        let lines = lines_of(start).take(MOST_TITLES).zip(1..);
        let mut tries = lines.flat_map(|(line, number)| SEPARATORS.map(|separator| (line, number, separator)));
        tries.find_map(|(line, number, separator)| Self::of(line, number, separator))
    }

    fn of(line: &[u8], lines: usize, separator: u8) -> Option<Self> {
        let line = String::from_utf8_lossy(line);
        let headings = Heading::all(line.split(char::from(separator)));
        if !Heading::make_events(&headings) {
            return None;
        }
        let tells = |&n: &usize| match &headings[n] {
            Heading::Known(Place::Column(column)) => IDENTITY.contains(column),
            Heading::Known(Place::Member(..)) => false,
            Heading::Pair(_, key) => IDENTITY_PARAMETERS.contains(&key.as_str()),
        };
        let identity = (0..headings.len()).filter(tells).collect();
        let lists = Repeated::VARIANTS.iter().filter_map(|&list| Unnested::among(&headings, list)).collect();
        Some(Self { headings, separator, lines, identity, lists })
    }

    /// Whether `row` has another record for the event that `first` began, which it repeats or leaves out.
    fn continues(&self, first: &ByteRecord, row: &ByteRecord) -> bool {
        let has_record = self.lists.iter().flat_map(|list| &list.columns).any(|&(n, _)| !is_nothing(cell(row, n)));
        let repeats = self.identity.iter().all(|&n| cell(row, n) == cell(first, n));
        let leaves_out = || self.identity.iter().all(|&n| cell(row, n).is_empty());
        has_record && ((repeats && !self.starts_list_again(first, row)) || leaves_out())
    }

    /// No event has one key twice, so this tells apart the events of a batch, which share their timestamp. Beside a
    /// second list it tells nothing, since every key is then repeated.
    fn starts_list_again(&self, first: &ByteRecord, row: &ByteRecord) -> bool {
        let [only] = &self.lists[..] else { return false };
        only.columns.iter().any(|&(n, member)| member == Member::Key && cell(row, n) == cell(first, n))
    }

    /// Fills `event` from its rows.
    pub fn read(&self, rows: &[ByteRecord], decoder: &Piecemeal, event: &mut Exported) -> Result<(), String> {
        let width = self.headings.len();
        if let Some(row) =
            rows.iter().find(|row| row.len() < width || row.iter().skip(width).any(|cell| !cell.is_empty()))
        {
            return Err(format!("it has {}, and the header {width}", text::count(row.len(), "cell")));
        }
        event.clear();
        self.lists.iter().for_each(|list| self.read_list(list, rows, decoder, event));
        for (n, heading) in self.headings.iter().enumerate().filter(|&(n, _)| !is_nothing(cell(&rows[0], n))) {
            let text = self.respelled(n, decoder.text(cell(&rows[0], n)));
            match *heading {
                Heading::Known(place @ Place::Column(_)) => event.set(place, 0, &text),
                Heading::Known(Place::Member(..)) => {}
                Heading::Pair(..) => heading.add_pair(event, &text),
            }
        }
        Ok(())
    }

    fn read_list(
        &self,
        Unnested { list, columns }: &Unnested,
        rows: &[ByteRecord],
        decoder: &Piecemeal,
        event: &mut Exported,
    ) {
        let mut seen = HashSet::new();
        for row in rows {
            let cells: Vec<&[u8]> = columns.iter().map(|&(n, _)| cell(row, n)).collect();
            // Unnesting two lists pairs each record of one with every record of the other.
            if self.lists.len() > 1 && !seen.insert(cells.clone()) {
                continue;
            }
            let entry = event.length(*list);
            for (&(n, member), cell) in columns.iter().zip(cells).filter(|(_, cell)| !is_nothing(cell)) {
                event.set(Place::Member(*list, member), entry, &self.respelled(n, decoder.text(cell)));
            }
        }
    }

    /// Where commas do not separate cells, one in an amount is a decimal point, unless it could mark thousands.
    fn respelled<'c>(&self, column: usize, text: Cow<'c, str>) -> Cow<'c, str> {
        let may_be_decimal = self.separator != b',' && self.headings[column].is_amount();
        match text.split_once(',') {
            Some((whole, part)) if may_be_decimal && part.len() != 3 => format!("{whole}.{part}").into(),
            _ => text,
        }
    }
}

/// Each with its line end, of whichever kind.
fn lines_of(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let end = memchr::memchr2(b'\n', b'\r', text).map_or(text.len(), |end| end + 1);
        let end = end + usize::from(text[..end].ends_with(b"\r") && text[end..].starts_with(b"\n"));
        text.split_off(..end).filter(|line| !line.is_empty())
    })
}

/// The rows of one event, and the line on which they start.
pub struct Event {
    pub line: u64,
    pub rows: Vec<ByteRecord>,
}

/// The events below a header.
pub fn events(mut input: Stream<'static>, header: Arc<Header>) -> io::Result<impl Iterator<Item = io::Result<Event>>> {
    let above: usize = lines_of(input.fill_buf()?).take(header.lines).map(<[u8]>::len).sum();
    input.consume(above);
    let mut builder = csv::ReaderBuilder::new();
    // The limit is set anew for each row, so that a quote that is never closed cannot fill the memory.
    let mut reader = builder.delimiter(header.separator).has_headers(false).flexible(true).from_reader(input.take(0));
    let mut rows = std::iter::from_fn(move || {
        let mut row = ByteRecord::new();
        reader.get_mut().set_limit(LONGEST as u64);
        match reader.read_byte_record(&mut row) {
            Ok(_) if reader.get_ref().limit() == 0 => {
                Some(Err(io::Error::other("a row is longer than 4 MiB, or a quote is never closed")))
            }
            Ok(has_read) => has_read.then_some(Ok(row)),
            Err(error) => Some(Err(error.into())),
        }
    })
    .filter(|row| !row.as_ref().is_ok_and(|row| row.as_slice().trim_ascii().is_empty()))
    .peekable();
    Ok(std::iter::from_fn(move || {
        let mut own = match rows.next()? {
            Ok(first) => vec![first],
            Err(error) => return Some(Err(error)),
        };
        while let Some(Ok(row)) = rows.next_if(|row| row.as_ref().is_ok_and(|row| header.continues(&own[0], row))) {
            own.push(row);
            if own.len() > MOST_ROWS {
                return Some(Err(io::Error::other(format!("one event has more than {MOST_ROWS} rows"))));
            }
        }
        Some(Ok(Event { line: header.lines as u64 + own[0].position().map_or(0, csv::Position::line), rows: own }))
    }))
}
