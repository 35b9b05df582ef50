//! Reading the columns of one of a property's files.

use std::{
    fs::File,
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
};

use parquet::{
    basic::Type as Physical,
    column::reader::ColumnReaderImpl,
    data_type::{BoolType, DataType, Int32Type, Int64Type},
    errors::{ParquetError, Result as Decoded},
    file::{
        metadata::{ParquetMetaData, ParquetMetaDataReader},
        serialized_reader::SerializedPageReader,
    },
};

use super::{
    dictionary,
    layout::{Column, Layout},
};
use crate::{
    error::{Error, Result},
    model::Labels,
    system::panics::contained,
};

/// All of one column.
#[derive(Default)]
pub struct Stored {
    /// What the values of a column of text stand for.
    pub labels: Arc<Labels>,
    pub values: Vec<i64>,
    /// For a column of a list: where each row's values start, and where the last row's end.
    starts: Vec<u32>,
}

impl Stored {
    /// The places of one row's values in a column of a list.
    pub fn of_row(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }
}

/// An open file. Each column is read when it is first asked for.
pub struct FileReader<'l> {
    pub(super) layout: &'l Layout,
    path: PathBuf,
    file: Arc<File>,
    metadata: ParquetMetaData,
    read: Vec<Option<Arc<Stored>>>,
}

fn damaged(path: &Path, error: &ParquetError) -> Error {
    Error::other(format!("{} is damaged: {error}", path.display()))
        .advise("Restore it from a backup, or import your files into a new property.")
}

impl<'l> FileReader<'l> {
    pub fn open(path: &Path, layout: &'l Layout) -> Result<Self> {
        let file = File::open(path).map_err(|error| damaged(path, &error.into()))?;
        let metadata = ParquetMetaDataReader::new().parse_and_finish(&file).map_err(|error| damaged(path, &error))?;
        if !matches!(metadata.row_groups(), [only] if only.num_columns() == layout.columns.len()) {
            return Err(damaged(path, &ParquetError::General("it has other columns than gander wrote".into())));
        }
        Ok(Self {
            layout,
            path: path.to_owned(),
            file: Arc::new(file),
            metadata,
            read: vec![None; layout.columns.len()],
        })
    }

    pub fn column(&mut self, column: Column) -> Result<Arc<Stored>> {
        self.column_at(self.layout.columns.iter().position(|&own| own == column).expect("the layout has every column"))
    }

    pub(super) fn column_at(&mut self, n: usize) -> Result<Arc<Stored>> {
        if let Some(stored) = &self.read[n] {
            return Ok(stored.clone());
        }
        let stored = contained(|| self.decode(n)).map_err(|error| damaged(&self.path, &error))?;
        Ok(self.read[n].insert(Arc::new(stored)).clone())
    }

    fn decode(&self, n: usize) -> Decoded<Stored> {
        let group = self.metadata.row_group(0);
        let (chunk, rows) = (group.column(n), group.num_rows() as usize);
        let pages = Box::new(SerializedPageReader::new(self.file.clone(), chunk, rows, None)?);
        let column = chunk.column_descr_ptr();
        let is_list = column.max_rep_level() > 0;
        match column.physical_type() {
            Physical::BOOLEAN => drain::<BoolType>(ColumnReaderImpl::new(column, pages), rows, is_list),
            Physical::INT32 => drain::<Int32Type>(ColumnReaderImpl::new(column, pages), rows, is_list),
            Physical::INT64 => drain::<Int64Type>(ColumnReaderImpl::new(column, pages), rows, is_list),
            _ => {
                let (labels, codes) = dictionary::decode(&column, pages)?;
                Ok(Stored { labels: Arc::new(labels), ..drain(codes, rows, is_list)? })
            }
        }
    }
}

fn drain<T: DataType<T: Into<i64>>>(mut reader: ColumnReaderImpl<T>, rows: usize, is_list: bool) -> Decoded<Stored> {
    let (mut values, mut definition, mut repetition) = (Vec::with_capacity(rows), Vec::new(), Vec::new());
    let (read, ..) = reader.read_records(
        rows,
        is_list.then_some(&mut definition),
        is_list.then_some(&mut repetition),
        &mut values,
    )?;
    if read != rows {
        return Err(ParquetError::EOF("a column ends early".into()));
    }
    let (mut starts, mut count) = (Vec::new(), 0);
    for (&definition, &repetition) in definition.iter().zip(&repetition) {
        starts.extend((repetition == 0).then_some(count));
        count += definition as u32;
    }
    starts.push(count);
    Ok(Stored { labels: Arc::default(), values: values.into_iter().map(Into::into).collect(), starts })
}
