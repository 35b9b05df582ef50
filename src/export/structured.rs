//! JSON, JSON lines, YAML, XML and Markdown.

use std::io::Write;

use super::spelled::Spelled;
use crate::{
    error::Result,
    model::{Notice, Table},
    system::text,
};

/// A string that is valid in both JSON and YAML, and holds no raw control character.
fn quoted(text: &str) -> String {
    let json = serde_json::Value::from(text).to_string();
    json.chars().map(|c| if text::stand_in(c).is_some() { format!("\\u{:04x}", c as u32) } else { c.into() }).collect()
}

/// Writes each row as its cells, each after the column's own `lead`, and then `end(row)`.
fn rows(cells: &Spelled, leads: &[String], end: impl Fn(usize) -> &'static str, out: &mut dyn Write) -> Result<()> {
    let order = cells.table.export_order();
    let mut line = String::new();
    for row in 0..cells.table.rows() {
        line.clear();
        for (&column, lead) in order.iter().zip(leads) {
            line.push_str(lead);
            cells.push(row, column, &mut line);
        }
        line.push_str(end(row));
        out.write_all(line.as_bytes())?;
    }
    Ok(())
}

fn names(table: &Table) -> impl Iterator<Item = &str> {
    table.export_order().into_iter().map(|column| table.name(column))
}

/// What goes before each cell: `first` or `other`, and then `key` of the column's name.
fn leads(table: &Table, first: &str, other: &str, key: impl Fn(&str) -> String) -> Vec<String> {
    names(table).enumerate().map(|(n, name)| format!("{}{}", if n == 0 { first } else { other }, key(name))).collect()
}

fn key(name: &str) -> String {
    format!("{}: ", quoted(name))
}

pub fn json(table: &Table, out: &mut dyn Write) -> Result<()> {
    out.write_all(if table.rows() == 0 { b"[" } else { b"[\n" })?;
    let end = |row| if row + 1 == table.rows() { "}\n" } else { "},\n" };
    rows(&Spelled::new(table, "null", quoted), &leads(table, "  {", ", ", key), end, out)?;
    Ok(out.write_all(b"]\n")?)
}

/// Notices for a script: a JSON list of objects with `kind` and `text`.
pub fn notices<'a>(notices: impl Iterator<Item = &'a Notice>, out: &mut dyn Write) -> Result<()> {
    let rows = notices.map(|notice| [notice.kind().to_owned(), notice.to_string()]);
    json(&Table::of_text(&["kind", "text"], rows), out)
}

pub fn json_lines(table: &Table, out: &mut dyn Write) -> Result<()> {
    rows(&Spelled::new(table, "null", quoted), &leads(table, "{", ", ", key), |_| "}\n", out)
}

/// Keys are quoted too, since a pivot can head a column `no` or `007`.
pub fn yaml(table: &Table, out: &mut dyn Write) -> Result<()> {
    if table.rows() == 0 {
        out.write_all(b"[]\n")?;
    }
    rows(&Spelled::new(table, "null", quoted), &leads(table, "- ", "\n  ", key), |_| "\n", out)
}

/// Column names go in attributes, since few of them are valid element names.
pub fn xml(table: &Table, out: &mut dyn Write) -> Result<()> {
    let escape = |text: &str| {
        let text = text::visible_except(text, |c| matches!(c, '\t' | '\n' | '\r'));
        quick_xml::escape::escape(text).replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;")
    };
    out.write_all(b"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rows>\n")?;
    let leads = leads(table, "  <row>", "</cell>", |name| format!("<cell name=\"{}\">", escape(name)));
    rows(&Spelled::new(table, "", escape), &leads, |_| "</cell></row>\n", out)?;
    Ok(out.write_all(b"</rows>\n")?)
}

pub fn markdown(table: &Table, out: &mut dyn Write) -> Result<()> {
    let escape = |text: &str| {
        let escaped = |c: char| r"\`*_[]<>|~&$".contains(c).then_some('\\').into_iter().chain([c]);
        text::visible(text).chars().flat_map(escaped).collect::<String>()
    };
    writeln!(out, "| {} |", names(table).map(escape).collect::<Vec<_>>().join(" | "))?;
    let rule = |column| if table.metric_at(column).is_some() { " ---: |" } else { " --- |" };
    writeln!(out, "|{}", table.export_order().into_iter().map(rule).collect::<String>())?;
    rows(&Spelled::new(table, "", escape), &leads(table, "| ", " | ", |_| String::new()), |_| " |\n", out)
}
