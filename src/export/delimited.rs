//! CSV and TSV, by RFC 4180 with `\n` line ends.

use std::io::Write;

use super::{Options, spelled::Spelled};
use crate::{error::Result, model::Table, system::parallel::in_order};

const BATCH_ROWS: usize = 8192;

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

/// All cores spell rows, while the caller's thread writes them.
pub fn write(table: &Table, separator: u8, options: Options, out: &mut dyn Write) -> Result<()> {
    if options.bom {
        out.write_all("\u{feff}".as_bytes())?;
    }
    let escape = |text: &str| cell(text, separator, options.raw);
    let order = table.export_order();
    let mut header = String::new();
    push_line(&mut header, &order, separator, |column, line| line.push_str(&escape(table.name(column))));
    out.write_all(header.as_bytes())?;
    let cells = Spelled::new(table, "", escape);
    let spell = |batch: usize| {
        let first = batch * BATCH_ROWS;
        let mut lines = String::with_capacity(BATCH_ROWS * 64);
        for row in first..table.rows().min(first + BATCH_ROWS) {
            push_line(&mut lines, &order, separator, |column, line| cells.push(row, column, line));
        }
        lines
    };
    in_order(table.rows().div_ceil(BATCH_ROWS), spell, |lines| Ok(out.write_all(lines.as_bytes())?))
}

#[inline]
fn push_line(out: &mut String, columns: &[usize], separator: u8, push_cell: impl Fn(usize, &mut String)) {
    let start = out.len();
    for (place, &column) in columns.iter().enumerate() {
        if place > 0 {
            out.push(separator.into());
        }
        push_cell(column, out);
    }
    // A reader would skip an empty line.
    if out.len() == start {
        out.push_str("\"\"");
    }
    out.push('\n');
}
