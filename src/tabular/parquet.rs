//! Parquet files of flat columns.

use bytes::Bytes;
use chrono::DateTime;
use parquet::{
    basic::{ConvertedType, LogicalType, TimeUnit},
    errors::ParquetError,
    file::reader::{FileReader, SerializedFileReader},
    record::Field,
    schema::types::ColumnDescriptor,
};

use super::{
    about::About,
    description::Description,
    grid::{Grid, MOST_COLUMNS},
    spelling,
};
use crate::{
    error::{Error, Result},
    system::{job::Job, panics::contained},
};

pub const MAGIC: &[u8] = b"PAR1";

impl From<ParquetError> for Error {
    fn from(error: ParquetError) -> Self {
        Self::input(format!("it is not a whole Parquet file: {error}")).advise("Save or download it again.")
    }
}

pub fn grid(bytes: Vec<u8>, job: &Job) -> Result<Grid> {
    let file = contained(|| SerializedFileReader::new(Bytes::from(bytes)))?;
    let metadata = file.metadata().file_metadata();
    let columns = metadata.schema_descr().columns();
    if let Some(nested) = columns.iter().find(|column| column.path().parts().len() > 1 || column.max_rep_level() > 0) {
        return Err(Error::input(format!("its column `{}` is nested", nested.path().parts()[0]))
            .advise("A BigQuery export goes to `gander import`."));
    }
    let rows = usize::try_from(metadata.num_rows()).unwrap_or_default();
    Grid::check_size(rows, columns.len())?;
    if columns.len() > MOST_COLUMNS {
        return Err(Error::input(format!("it has more than the limit of {MOST_COLUMNS} columns")));
    }
    let mut grid = Grid::new(&columns.iter().map(|column| column.name()).collect::<Vec<_>>());
    let mut records = contained(|| file.get_row_iter(None))?;
    while let Some(record) = contained(|| records.next().transpose())? {
        let cells = record.get_column_iter().zip(columns).map(|((_, field), column)| spell(field, column));
        let cells: Vec<String> = cells.collect();
        grid.push(grid.rows() as u32 + 1, &cells.iter().map(String::as_str).collect::<Vec<_>>())?;
        if grid.rows().is_multiple_of(50_000) {
            job.step("Reading", grid.rows(), rows);
        }
    }
    let is_text = |&n: &usize| columns[n].converted_type() == ConvertedType::UTF8;
    let texts: Vec<usize> = (0..columns.len()).filter(is_text).collect();
    let described = metadata.key_value_metadata().into_iter().flatten().find(|pair| pair.key == Description::KEY);
    match described.and_then(|pair| pair.value.as_deref()) {
        Some(json) => grid.about = about(json)?,
        None => texts.iter().for_each(|&column| spelling::tidy(&mut grid, column, |_| true)),
    }
    grid.range = grid.about.range;
    // Where a file has numbers as numbers, its strings are meant as text.
    if texts.len() < columns.len() {
        grid.typed_as_text = texts;
    }
    Ok(grid)
}

fn about(json: &str) -> Result<About> {
    let description = Description::parse(json)?;
    let mut about = About::default();
    description.about.iter().for_each(|(label, text)| about.read(label, text));
    description.notices.iter().for_each(|notice| about.read("Notice", &notice.text));
    about.currency = description.currency;
    about.metrics = Some(description.metrics);
    Ok(about)
}

/// A value as a file of text would hold it. A moment is in UTC, unless it was stored with no zone.
fn spell(field: &Field, column: &ColumnDescriptor) -> String {
    let moment = |at: Option<DateTime<_>>| at.map(|at| at.naive_utc().to_string()).unwrap_or_default();
    let is_nanos = matches!(column.logical_type_ref(), Some(LogicalType::Timestamp(of)) if of.unit == TimeUnit::NANOS);
    match *field {
        Field::Null => String::new(),
        Field::Str(ref text) => text.clone(),
        Field::Bytes(ref bytes) => bytes.as_utf8().map_or_else(|_| hexadecimal(bytes.data()), str::to_owned),
        Field::Float(value) if value.is_finite() => value.to_string(),
        Field::Double(value) if value.is_finite() => value.to_string(),
        Field::Float(_) | Field::Double(_) => String::new(),
        Field::Date(days) => DateTime::from_timestamp(i64::from(days) * 86_400, 0)
            .map(|at| at.date_naive().to_string())
            .unwrap_or_default(),
        Field::TimestampMillis(millis) => moment(DateTime::from_timestamp_millis(millis)),
        Field::TimestampMicros(micros) => moment(DateTime::from_timestamp_micros(micros)),
        Field::Long(nanos) if is_nanos => moment(Some(DateTime::from_timestamp_nanos(nanos))),
        _ => field.to_string(),
    }
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
