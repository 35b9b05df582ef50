//! CSV and TSV, by RFC 4180 with `\n` line ends.

use std::io::{self, Write};

use csv::{ByteRecord, QuoteStyle, WriterBuilder};

use super::{Options, spelled::Spelled};
use crate::{
    error::{Error, Result},
    model::Table,
};

/// The csv crate cannot quote one cell for its padding alone, so cells are quoted here, once for each label.
fn cell(text: &str, separator: u8, raw: bool) -> String {
    let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']);
    let guard = if is_formula && !raw { "'" } else { "" };
    if text.contains([separator.into(), '"', '\n', '\r']) || text.trim() != text {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

pub fn write(table: &Table, separator: u8, options: Options, out: &mut dyn Write) -> Result<()> {
    let failed = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error.into(),
        other => Error::from(io::Error::other(format!("{other:?}"))),
    };
    if options.bom {
        out.write_all("\u{feff}".as_bytes())?;
    }
    let escape = |text: &str| cell(text, separator, options.raw);
    let mut writer = WriterBuilder::new()
        .delimiter(separator)
        .quote_style(QuoteStyle::Never)
        .buffer_capacity(1 << 16)
        .from_writer(out);
    let order = table.export_order();
    writer.write_record(order.iter().map(|&column| escape(table.name(column)))).map_err(failed)?;
    let (mut cells, mut record) = (Spelled::new(table, "", escape), ByteRecord::new());
    for row in 0..table.rows() {
        record.clear();
        order.iter().for_each(|&column| record.push_field(cells.get(row, column).as_bytes()));
        writer.write_byte_record(&record).map_err(failed)?;
    }
    Ok(writer.flush()?)
}
