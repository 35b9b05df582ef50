//! Going through one column of an export's Parquet, row by row.

use parquet::{
    basic::{Encoding, Type as Physical},
    column::{
        page::PageReader,
        reader::{ColumnReader, ColumnReaderImpl, get_column_reader},
    },
    data_type::DataType,
    errors::{ParquetError, Result},
    file::metadata::ColumnChunkMetaData,
    schema::types::ColumnDescPtr,
};

use super::{
    headings::Heading,
    spelling::{Meaning, Spelled},
};
use crate::{events::export::Exported, model::Labels, source::local::store::dictionary};

/// A place in one column, of whatever type.
pub trait Cursor {
    fn refill(&mut self, rows: usize) -> Result<()>;
    /// Moves on by one row.
    fn fill(&mut self, event: &mut Exported);
}

/// `pages` gives the chunk's pages from their start.
pub fn open(
    chunk: &ColumnChunkMetaData,
    pages: impl Fn() -> Result<Box<dyn PageReader>>,
    heading: Heading,
) -> Result<Box<dyn Cursor>> {
    let column = chunk.column_descr_ptr();
    let meaning = Meaning::of(&column);
    // A dictionary that is not all UTF-8 is read like any other column, which makes the best of it.
    if meaning == Meaning::Plain
        && is_coded_text(chunk)
        && let Ok((labels, codes)) = dictionary::decode(&column, pages()?)
    {
        return Ok(Typed::boxed(codes, labels, column, heading));
    }
    Ok(match get_column_reader(column.clone(), pages()?) {
        ColumnReader::BoolColumnReader(reader) => Typed::boxed(reader, meaning, column, heading),
        ColumnReader::Int32ColumnReader(reader) => Typed::boxed(reader, meaning, column, heading),
        ColumnReader::Int64ColumnReader(reader) => Typed::boxed(reader, meaning, column, heading),
        ColumnReader::Int96ColumnReader(reader) => Typed::boxed(reader, meaning, column, heading),
        ColumnReader::FloatColumnReader(reader) => Typed::boxed(reader, meaning, column, heading),
        ColumnReader::DoubleColumnReader(reader) => Typed::boxed(reader, meaning, column, heading),
        ColumnReader::ByteArrayColumnReader(reader) => Typed::boxed(reader, meaning, column, heading),
        ColumnReader::FixedLenByteArrayColumnReader(reader) => Typed::boxed(reader, meaning, column, heading),
    })
}

/// A writer whose dictionary grows too large goes on with pages of plain text. Not all say whether they have.
fn is_coded_text(chunk: &ColumnChunkMetaData) -> bool {
    let has_only = |encoding| chunk.page_encoding_stats_mask().is_some_and(|pages| pages.is_only(encoding));
    chunk.column_type() == Physical::BYTE_ARRAY
        && (has_only(Encoding::PLAIN_DICTIONARY) || has_only(Encoding::RLE_DICTIONARY))
}

/// What says which text a value of type `V` stands for.
trait Speller<V> {
    fn text<'a>(&'a self, value: &'a V, scratch: &'a mut String) -> &'a str;
}

impl<V: Spelled> Speller<V> for Meaning {
    fn text<'a>(&'a self, value: &'a V, scratch: &'a mut String) -> &'a str {
        scratch.clear();
        value.spell(*self, scratch)
    }
}

impl Speller<i32> for Labels {
    fn text<'a>(&'a self, &code: &'a i32, _: &'a mut String) -> &'a str {
        self.get(code as u32)
    }
}

struct Typed<T: DataType, S> {
    reader: ColumnReaderImpl<T>,
    speller: S,
    column: ColumnDescPtr,
    heading: Heading,
    definition: Vec<i16>,
    repetition: Vec<i16>,
    values: Vec<T::T>,
    /// The next level, and the next value.
    level: usize,
    value: usize,
    scratch: String,
}

impl<T: DataType, S: Speller<T::T> + 'static> Typed<T, S> {
    fn boxed(reader: ColumnReaderImpl<T>, speller: S, column: ColumnDescPtr, heading: Heading) -> Box<dyn Cursor> {
        let (definition, repetition, values, level, value, scratch) = Default::default();
        Box::new(Self { reader, speller, column, heading, definition, repetition, values, level, value, scratch })
    }
}

impl<T: DataType, S: Speller<T::T>> Cursor for Typed<T, S> {
    fn refill(&mut self, rows: usize) -> Result<()> {
        self.definition.clear();
        self.repetition.clear();
        self.values.clear();
        (self.level, self.value) = (0, 0);
        let (read, ..) =
            self.reader.read_records(rows, Some(&mut self.definition), Some(&mut self.repetition), &mut self.values)?;
        if read == rows {
            Ok(())
        } else {
            Err(ParquetError::EOF(format!("the column {} ends early", self.column.path())))
        }
    }

    fn fill(&mut self, event: &mut Exported) {
        if self.values.is_empty() {
            return;
        }
        let defined = self.column.max_def_level();
        for entry in 0.. {
            let is_there = self.definition.get(self.level).is_none_or(|&level| level == defined);
            if let Some(value) = self.values.get(self.value).filter(|_| is_there) {
                let text = self.speller.text(value, &mut self.scratch);
                match self.heading {
                    Heading::Known(place) => event.set(place, entry, text),
                    Heading::Pair(..) => self.heading.add_pair(event, text),
                }
                self.value += 1;
            }
            self.level += 1;
            if self.repetition.get(self.level).is_none_or(|&level| level == 0) {
                break;
            }
        }
    }
}
