//! One page that holds all it needs, to send or to print. Its policy forbids scripts and every request.

mod table;

use std::io::Write;

use self::table::Listing;
use super::{
    markup::escaped,
    sheet::{Section, Sheet},
    svg,
};
use crate::error::Result;

const STYLE: &str = include_str!("../../../assets/page.css");
const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"#;

pub fn write(sheet: &Sheet, out: &mut dyn Write) -> Result<()> {
    begin(&sheet.title(), out)?;
    contents(sheet, out)
}

pub fn write_sections(title: &str, sections: &[Section], out: &mut dyn Write) -> Result<()> {
    begin(title, out)?;
    for section in sections {
        writeln!(out, "<section><h2>{}</h2>", escaped(section.title))?;
        match &section.outcome {
            Ok(sheet) => contents(sheet, out)?,
            Err(error) => writeln!(out, "<ul><li>This report failed: {}</li></ul>", escaped(&error.in_full()))?,
        }
        writeln!(out, "</section>")?;
    }
    Ok(())
}

fn begin(title: &str, out: &mut dyn Write) -> Result<()> {
    let title = escaped(title);
    Ok(writeln!(out, "{HEAD}\n<title>{title}</title>\n<style>\n{STYLE}{}</style>\n<h1>{title}</h1>", svg::STYLE)?)
}

/// The notices come before the numbers that they qualify.
fn contents(sheet: &Sheet, out: &mut dyn Write) -> Result<()> {
    writeln!(out, r#"<p class="faint">{}</p>"#, escaped(&sheet.subtitle))?;
    let notices: String = sheet.notices().map(|notice| format!("<li>{}</li>", escaped(&notice.to_string()))).collect();
    if !notices.is_empty() {
        writeln!(out, "<ul>{notices}</ul>")?;
    }
    for sentence in &sheet.prose {
        writeln!(out, "<p>{}</p>", escaped(sentence))?;
    }
    if let Some(figure) = &sheet.figure {
        out.write_all(svg::element(figure, &sheet.title()).as_bytes())?;
    }
    let rows = Listing { table: &sheet.table, hidden: &sheet.hidden, series: None };
    match sheet.series {
        Some(series) => {
            let summary = &series.trends.summary;
            Listing { table: summary, series: (summary.rows() > 1).then_some(series), ..rows }.write(out)?;
            writeln!(out, "<details><summary>Every period</summary>")?;
            rows.write(out)?;
            writeln!(out, "</details>")?;
        }
        None if sheet.is_only_prose() => {}
        None => rows.write(out)?,
    }
    let fact = |(label, text): &(&str, String)| format!("<dt>{label}</dt><dd>{}</dd>", escaped(text));
    Ok(writeln!(out, "<dl>{}</dl>", sheet.about.iter().map(fact).collect::<String>())?)
}
