//! Turning rows into one Parquet file.

use std::{fs::File, path::Path, sync::Arc};

use parquet::{
    basic::{Compression, Encoding, ZstdLevel},
    column::writer::ColumnWriter,
    errors::Result as Encoded,
    file::{
        properties::{EnabledStatistics, WriterProperties, WriterPropertiesPtr},
        writer::{SerializedFileWriter, SerializedRowGroupWriter},
    },
    schema::{
        parser::parse_message_type,
        types::{ColumnDescPtr, SchemaDescriptor},
    },
};

use super::{
    dictionary::{self, Levels},
    gather::{Gathered, Values},
    layout::Layout,
};
use crate::error::{Error, Result};

/// Writes the files of one layout.
pub struct FileWriter<'l> {
    layout: &'l Layout,
    schema: SchemaDescriptor,
    properties: WriterPropertiesPtr,
}

impl<'l> FileWriter<'l> {
    pub fn new(layout: &'l Layout) -> Result<Self> {
        let schema = SchemaDescriptor::new(Arc::new(parse_message_type(&layout.schema()).map_err(Error::other)?));
        let mut properties = WriterProperties::builder()
            .set_compression(Compression::ZSTD(ZstdLevel::try_new(dictionary::LEVEL).map_err(Error::other)?))
            .set_statistics_enabled(EnabledStatistics::None)
            .set_offset_index_disabled(true)
            .set_data_page_row_count_limit(usize::MAX);
        for (_, unique) in layout.columns.iter().zip(schema.columns()).filter(|(column, _)| column.is_unique()) {
            properties = properties.set_column_dictionary_enabled(unique.path().clone(), false);
            properties = properties.set_column_encoding(unique.path().clone(), Encoding::DELTA_BINARY_PACKED);
        }
        Ok(Self { layout, schema, properties: Arc::new(properties.build()) })
    }

    pub fn write<'a>(&self, path: &Path, records: impl Iterator<Item = &'a [u8]>) -> Result<()> {
        let groups = Gathered::all(self.layout, records);
        let failed = |error| Error::unwritable(path, &error);
        let file = File::create(path).map_err(failed)?;
        self.encode(&file, &groups).map_err(|error| failed(error.into()))
    }

    fn encode(&self, file: &File, groups: &[Gathered]) -> Encoded<()> {
        let mut writer = SerializedFileWriter::new(file, self.schema.root_schema_ptr(), self.properties.clone())?;
        let mut row_group = writer.next_row_group()?;
        for (group, gathered) in self.layout.groups.iter().zip(groups) {
            for (n, values) in group.columns.clone().zip(&gathered.columns) {
                self.encode_column(&mut row_group, self.schema.column(n), values, gathered.levels.as_ref())?;
            }
        }
        row_group.close()?;
        writer.close().map(drop)
    }

    fn encode_column(
        &self,
        row_group: &mut SerializedRowGroupWriter<&File>,
        column: ColumnDescPtr,
        values: &Values,
        levels: Option<&Levels>,
    ) -> Encoded<()> {
        let numbers = match values {
            Values::Numbers(numbers) => numbers,
            Values::Text { labels, codes, .. } => {
                let rows =
                    levels.map_or(codes.len(), |levels| levels.repetition.iter().filter(|&&level| level == 0).count());
                let (bytes, closed) = dictionary::encode(column, rows, labels, codes, levels)?;
                return row_group.append_column(&bytes, closed);
            }
        };
        let narrow = |levels: &[u32]| Vec::from_iter(levels.iter().map(|&level| level as i16));
        let (definition, repetition) =
            levels.map(|levels| (narrow(&levels.definition), narrow(&levels.repetition))).unzip();
        let (definition, repetition) = (definition.as_deref(), repetition.as_deref());
        let mut writer = row_group.next_column()?.expect("the schema is the layout's");
        match writer.untyped() {
            ColumnWriter::BoolColumnWriter(writer) => {
                writer.write_batch(&Vec::from_iter(numbers.iter().map(|&number| number != 0)), definition, repetition)
            }
            ColumnWriter::Int32ColumnWriter(writer) => {
                writer.write_batch(&Vec::from_iter(numbers.iter().map(|&number| number as i32)), definition, repetition)
            }
            ColumnWriter::Int64ColumnWriter(writer) => writer.write_batch(numbers, definition, repetition),
            _ => unreachable!("the layout has no other type"),
        }?;
        writer.close()
    }
}
