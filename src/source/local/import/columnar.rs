//! An export as Parquet. A column may have any type: one that was all null is often typed as a number.

use std::{fs::File, io, path::PathBuf, sync::Arc};

use bytes::Bytes;
use parquet::{
    errors::Result,
    file::{
        metadata::{ParquetMetaData, ParquetMetaDataReader},
        reader::ChunkReader,
        serialized_reader::SerializedPageReader,
    },
    schema::types::{ColumnDescPtr, ColumnDescriptor},
};

use super::{
    cursor::{self, Cursor},
    headings::Heading,
};
use crate::{
    events::export::{Exported, Place, Repeated},
    system::panics::contained,
};

const ROWS_AT_A_TIME: usize = 2048;
/// What writers call the levels between a list and its records.
const WRAPPERS: [&str; 6] = ["list", "element", "item", "array", "bag", "array_element"];

/// Where the bytes are.
pub enum Holder {
    Path(PathBuf),
    Memory(Bytes),
}

pub struct Export {
    holder: Holder,
    metadata: ParquetMetaData,
    /// The columns that are read, by their place in the file.
    headings: Vec<(usize, Heading)>,
}

impl Export {
    /// `None` if it is a table of something else.
    pub fn open(holder: Holder) -> Result<Option<Self>> {
        let metadata = contained(|| match &holder {
            Holder::Path(path) => ParquetMetaDataReader::new().parse_and_finish(&File::open(path)?),
            Holder::Memory(bytes) => ParquetMetaDataReader::new().parse_and_finish(bytes),
        })?;
        let headings = headings(metadata.file_metadata().schema_descr().columns())?;
        let all: Vec<Heading> = headings.iter().map(|(_, heading)| heading.clone()).collect();
        Ok(Heading::make_events(&all).then_some(Self { holder, metadata, headings }))
    }

    pub fn row_groups(&self) -> usize {
        self.metadata.num_row_groups()
    }

    /// The events of one row group. Each has a file handle of its own, so they can be read side by side.
    pub fn rows(&self, row_group: usize) -> Result<Rows> {
        contained(|| match &self.holder {
            Holder::Path(path) => self.rows_from(&Arc::new(File::open(path)?), row_group),
            Holder::Memory(bytes) => self.rows_from(&Arc::new(bytes.clone()), row_group),
        })
    }

    fn rows_from(&self, bytes: &Arc<impl ChunkReader + 'static>, row_group: usize) -> Result<Rows> {
        let rows_of = |n: usize| self.metadata.row_group(n).num_rows().max(0) as u64;
        let rows = rows_of(row_group) as usize;
        let cursor = |(n, heading): &(usize, Heading)| {
            let chunk = self.metadata.row_group(row_group).column(*n);
            let pages = || Ok(Box::new(SerializedPageReader::new(bytes.clone(), chunk, rows, None)?) as _);
            cursor::open(chunk, pages, heading.clone())
        };
        let cursors = self.headings.iter().map(cursor).collect::<Result<_>>()?;
        Ok(Rows { cursors, number: (0..row_group).map(rows_of).sum(), unread: rows, ready: 0 })
    }
}

/// Nested columns are read by their paths. Unless the parameters are among them, the flat ones are read by the names
/// that people give them.
fn headings(columns: &[ColumnDescPtr]) -> Result<Vec<(usize, Heading)>> {
    let mut headings = by_paths(columns);
    if headings.iter().any(|(_, heading)| matches!(heading, Heading::Known(Place::Member(Repeated::EventParams, _)))) {
        return Ok(headings);
    }
    let is_flat = |&n: &usize| columns[n].path().parts().len() == 1 && columns[n].max_rep_level() == 0;
    let flat: Vec<usize> = (0..columns.len()).filter(is_flat).collect();
    let named = Heading::all(flat.iter().map(|&n| columns[n].name()));
    if named.iter().any(|heading| matches!(heading, Heading::Known(Place::Member(..)))) {
        return Err(io::Error::other("its lists are unnested, which is read only from CSV").into());
    }
    headings.retain(|(n, _)| !is_flat(n));
    headings.extend(flat.into_iter().zip(named));
    Ok(headings)
}

fn by_paths(columns: &[ColumnDescPtr]) -> Vec<(usize, Heading)> {
    let places: Vec<(Place, Vec<&str>)> = Place::all().map(|place| (place, place.path())).collect();
    let place_of = |column: &ColumnDescriptor| {
        let path = column.path().parts().iter().map(String::as_str).filter(|part| !WRAPPERS.contains(part));
        let (place, _) = places.iter().find(|(_, own)| path.clone().eq(own.iter().copied()))?;
        (column.max_rep_level() == i16::from(matches!(place, Place::Member(..)))).then_some(*place)
    };
    columns.iter().enumerate().filter_map(|(n, column)| Some((n, Heading::Known(place_of(column)?)))).collect()
}

pub struct Rows {
    cursors: Vec<Box<dyn Cursor>>,
    /// Of the last row that was given, within the file.
    number: u64,
    unread: usize,
    ready: usize,
}

impl Rows {
    /// Fills `event` from the next row, and gives its number.
    pub fn next(&mut self, event: &mut Exported) -> Result<Option<u64>> {
        if self.ready == 0 {
            self.ready = self.unread.min(ROWS_AT_A_TIME);
            self.unread -= self.ready;
            if self.ready == 0 {
                return Ok(None);
            }
            contained(|| self.cursors.iter_mut().try_for_each(|cursor| cursor.refill(self.ready)))?;
        }
        event.clear();
        self.cursors.iter_mut().for_each(|cursor| cursor.fill(event));
        self.ready -= 1;
        self.number += 1;
        Ok(Some(self.number))
    }
}
