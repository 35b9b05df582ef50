//! Excel workbooks: typed cells on the first sheet, and on the second what was asked and what to know about it.

use std::io::Write;

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::Sheet;
use crate::{
    error::{Error, Result},
    model::{Grain, Metric, Rollup, Table, Unit},
    system::text::{self, grouped},
};

/// A worksheet's limits. One row goes to the header.
const MOST_ROWS: usize = 1_048_575;
const MOST_COLUMNS: usize = 16_384;
const LONGEST_TEXT: usize = 32_767;

pub fn write(sheet: &Sheet, out: &mut (dyn Write + Send)) -> Result<()> {
    let table = &*sheet.table;
    if table.rows() > MOST_ROWS || table.columns() > MOST_COLUMNS {
        let size = |rows, columns| format!("{} rows and {} columns", grouped(rows), grouped(columns));
        let cause = format!(
            "a worksheet holds {}, and this table has {}",
            size(MOST_ROWS, MOST_COLUMNS),
            size(table.rows(), table.columns())
        );
        return Err(Error::input(cause).advise("Write CSV instead, or narrow the query."));
    }
    let build = || {
        let mut workbook = Workbook::new();
        fill(workbook.add_worksheet().set_name("Data")?, table)?;
        let about = workbook.add_worksheet().set_name("Query")?.set_column_width(0, 14)?.set_column_width(1, 100)?;
        let notices = table.notices.iter().map(|notice| ("Notice", notice.to_string()));
        let rollups = table.metrics.iter().filter_map(|metric| {
            let (_, label) = Rollup::LABELS.iter().find(|(rollup, _)| *rollup == metric.rollup)?;
            Some((*label, metric.name.clone()))
        });
        for (row, (label, text)) in (0..).zip(sheet.labelled_lines().chain(notices).chain(rollups)) {
            about.write_string(row, 0, label)?.write_string(row, 1, storable(&text))?;
        }
        workbook.save_to_buffer()
    };
    Ok(out.write_all(&build().map_err(Error::other)?)?)
}

fn storable(text: &str) -> String {
    let text = text::visible_except(text, |c| matches!(c, '\t' | '\n'));
    match text.encode_utf16().count() {
        ..=LONGEST_TEXT => text.into_owned(),
        _ => text.chars().take(LONGEST_TEXT / 2).chain(['…']).collect(),
    }
}

fn number_format(metric: &Metric, currency: Option<&str>) -> Format {
    let code = currency.filter(|code| code.chars().all(|c| c.is_ascii_uppercase()));
    Format::new().set_num_format(match (metric.unit, code) {
        (Unit::Count, _) if metric.values.iter().all(|value| value.fract() == 0.0 || value.is_nan()) => "#,##0".into(),
        (Unit::Fraction | Unit::Change, _) => "0.0%".into(),
        (Unit::Percent, _) => "0.0\"%\"".into(),
        (Unit::Money, Some(code)) => format!("#,##0.00 \"{code}\""),
        _ => "#,##0.00".to_owned(),
    })
}

fn fill(sheet: &mut Worksheet, table: &Table) -> Result<(), XlsxError> {
    let bold = Format::new().set_bold();
    let mut places = vec![0; table.columns()];
    for (place, column) in (0..).zip(table.export_order()) {
        let name = table.name(column);
        let widest = (0..table.rows().min(200)).map(|row| text::width(&table.show(row, column))).max();
        sheet.write_string_with_format(0, place, storable(name), &bold)?;
        sheet.set_column_width(place, (widest.unwrap_or(0).max(text::width(name)).clamp(8, 60) + 4) as f64)?;
        places[column] = place;
    }
    sheet.set_freeze_panes(1, 0)?;
    for (&column, dimension) in places.iter().zip(&table.dimensions) {
        let pattern = match dimension.grain() {
            Some(Grain::Hour) => Some("yyyy-mm-dd hh:mm"),
            Some(Grain::Day) => Some("yyyy-mm-dd"),
            _ => None,
        };
        let (format, periods) = (pattern.map(|pattern| Format::new().set_num_format(pattern)), dimension.periods());
        for (row, &code) in (1..).zip(&dimension.codes) {
            match format.as_ref().zip(periods[code as usize]) {
                Some((format, at)) => sheet.write_datetime_with_format(row, column, at, format)?,
                None => sheet.write_string(row, column, storable(dimension.labels.get(code)))?,
            };
        }
    }
    for (&column, metric) in places[table.dimensions.len()..].iter().zip(&table.metrics) {
        let format = number_format(metric, table.currency.as_deref());
        for (row, &value) in (1..).zip(&metric.values).filter(|(_, value)| !value.is_nan()) {
            sheet.write_number_with_format(row, column, value, &format)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn too_many_rows_are_refused_before_anything_is_written() {
        let (table, mut out) = (Table::new(Vec::new(), Vec::new(), 1 << 20), Vec::new());
        let refusal = write(&Sheet::plain(&table), &mut out).unwrap_err();
        assert!(refusal.cause.contains("holds 1,048,575 rows") && out.is_empty(), "{refusal}");
    }
}
