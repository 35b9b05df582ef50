//! A column of text as codes into a dictionary, all the way to the file and back.
//!
//! In Parquet, the data pages of such a column hold only codes, whatever the type of its values. The `parquet` crate
//! would still look up or copy a string for every row. So the pages are written here. To read them, the crate is given
//! a dictionary of numbers in the place of the real one.

use std::sync::Arc;

use bytes::Bytes;
use parquet::{
    basic::{Compression, Encoding, Type as Physical, ZstdLevel},
    column::{
        page::{CompressedPage, Page, PageMetadata, PageReader, PageWriter},
        reader::ColumnReaderImpl,
        writer::ColumnCloseResult,
    },
    data_type::Int32Type,
    errors::{ParquetError, Result},
    file::{
        metadata::ColumnChunkMetaData,
        writer::{SerializedPageWriter, TrackedWrite},
    },
    schema::types::{ColumnDescPtr, ColumnDescriptor, Type},
};

use super::hybrid;
use crate::model::Labels;

/// Of zstd: its quickest.
pub const LEVEL: i32 = 1;

/// The same column, with numbers for values.
fn of_codes(text: &ColumnDescriptor) -> Result<ColumnDescPtr> {
    let number = Arc::new(Type::primitive_type_builder(text.name(), Physical::INT32).build()?);
    Ok(Arc::new(ColumnDescriptor::new(number, text.max_def_level(), text.max_rep_level(), text.path().clone())))
}

fn dictionary_page(buf: impl Into<Bytes>, values: usize) -> Page {
    Page::DictionaryPage { buf: buf.into(), num_values: values as u32, encoding: Encoding::PLAIN, is_sorted: false }
}

/// Parquet's way of saying how long each row's list is.
#[derive(Default)]
pub struct Levels {
    pub repetition: Vec<u32>,
    pub definition: Vec<u32>,
}

impl Levels {
    pub fn push(&mut self, length: usize) {
        self.repetition.push(0);
        self.repetition.extend(std::iter::repeat_n(1, length.saturating_sub(1)));
        self.definition.extend(std::iter::repeat_n(u32::from(length > 0), length.max(1)));
    }
}

/// A column of `rows` rows, as one dictionary page and one data page.
pub fn encode(
    column: ColumnDescPtr,
    rows: usize,
    labels: &Labels,
    codes: &[u32],
    levels: Option<&Levels>,
) -> Result<(Bytes, ColumnCloseResult)> {
    let mut plain = Vec::new();
    for label in labels.iter() {
        plain.extend((label.len() as u32).to_le_bytes());
        plain.extend(label.as_bytes());
    }
    let (data, values) = (data(labels, codes, levels), levels.map_or(rows, |levels| levels.definition.len()));
    let data_page = Page::DataPage {
        buf: zstd::bulk::compress(&data, LEVEL)?.into(),
        num_values: values as u32,
        encoding: Encoding::RLE_DICTIONARY,
        def_level_encoding: Encoding::RLE,
        rep_level_encoding: Encoding::RLE,
        statistics: None,
    };
    let dictionary_page = dictionary_page(zstd::bulk::compress(&plain, LEVEL)?, labels.len());

    let mut bytes = TrackedWrite::new(Vec::new());
    let mut pages = SerializedPageWriter::new(&mut bytes);
    let first = pages.write_page(CompressedPage::new(dictionary_page, plain.len()))?;
    let second = pages.write_page(CompressedPage::new(data_page, data.len()))?;
    let metadata = ColumnChunkMetaData::builder(column)
        .set_compression(Compression::ZSTD(ZstdLevel::try_new(LEVEL)?))
        .set_encodings(vec![Encoding::PLAIN, Encoding::RLE, Encoding::RLE_DICTIONARY])
        .set_num_values(values as i64)
        .set_total_compressed_size((first.compressed_size + second.compressed_size) as i64)
        .set_total_uncompressed_size((first.uncompressed_size + second.uncompressed_size) as i64)
        .set_dictionary_page_offset(Some(first.offset as i64))
        .set_data_page_offset(second.offset as i64)
        .build()?;
    let (bytes_written, rows_written) = (bytes.bytes_written() as u64, rows as u64);
    let closed = ColumnCloseResult {
        bytes_written,
        rows_written,
        metadata,
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    };
    Ok((bytes.into_inner()?.into(), closed))
}

fn data(labels: &Labels, codes: &[u32], levels: Option<&Levels>) -> Vec<u8> {
    let mut data = Vec::new();
    for levels in levels.into_iter().flat_map(|levels| [&levels.repetition, &levels.definition]) {
        let mut encoded = Vec::new();
        hybrid::encode(levels, 1, &mut encoded);
        data.extend((encoded.len() as u32).to_le_bytes());
        data.extend(encoded);
    }
    let width = labels.len().next_power_of_two().ilog2().max(1);
    data.push(width as u8);
    hybrid::encode(codes, width, &mut data);
    data
}

/// The labels of a column of text whose pages all hold codes, and a reader of those.
pub fn decode(
    column: &ColumnDescriptor,
    mut pages: Box<dyn PageReader>,
) -> Result<(Labels, ColumnReaderImpl<Int32Type>)> {
    let damaged = || ParquetError::General(format!("the dictionary of {} is damaged", column.path()));
    let Some(Page::DictionaryPage { buf, num_values, .. }) = pages.get_next_page()? else { return Err(damaged()) };
    let (mut labels, mut codes, mut rest) = (Labels::default(), Vec::new(), &buf[..]);
    for _ in 0..num_values {
        let (length, tail) = rest.split_first_chunk().ok_or_else(damaged)?;
        let (label, tail) = tail.split_at_checked(u32::from_le_bytes(*length) as usize).ok_or_else(damaged)?;
        codes.extend(labels.intern(str::from_utf8(label)?).to_le_bytes());
        rest = tail;
    }
    let pages = WithCodes { first: Some(dictionary_page(codes, num_values as usize)), pages };
    Ok((labels, ColumnReaderImpl::new(of_codes(column)?, Box::new(pages))))
}

struct WithCodes {
    first: Option<Page>,
    pages: Box<dyn PageReader>,
}

impl PageReader for WithCodes {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        self.first.take().map_or_else(|| self.pages.get_next_page(), |first| Ok(Some(first)))
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        match self.first {
            Some(_) => Ok(Some(PageMetadata { num_rows: None, num_levels: None, is_dict: true })),
            None => self.pages.peek_next_page(),
        }
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.get_next_page().map(drop)
    }
}

impl Iterator for WithCodes {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
