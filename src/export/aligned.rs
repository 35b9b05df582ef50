//! The table for people: aligned, formatted by type, with totals, and with a sparkline for each series.

use std::io::Write;

use super::{Options, Sheet, sheet::Series, sketch, sparkline};
use crate::{
    analysis::{Trends, plot::Figure},
    error::Result,
    model::{Facet, PartialPeriod, Table},
    system::text::{self, Align},
};

const GAP: &str = "  ";
const NARROWEST_TEXT: usize = 16;

pub fn write(sheet: &Sheet, options: Options, out: &mut dyn Write) -> Result<()> {
    let mut line = |text: String| {
        let text: String = if options.ascii { text.chars().map(sparkline::ascii).collect() } else { text };
        writeln!(out, "{}", text.trim_end())
    };
    for sentence in sheet.sentences() {
        text::wrap(sentence, options.width.unwrap_or(usize::MAX)).into_iter().try_for_each(&mut line)?;
    }
    if sheet.is_only_prose() {
        return Ok(());
    }
    if sheet.heading.is_some() {
        line(String::new())?;
    }
    lines(&sheet.table, options.width, &mut line)?;
    if let Some(Series { trends, rows }) = sheet.series {
        line(String::new())?;
        sparklines(rows, trends, options.width.unwrap_or(100), &mut line)?;
    }
    if let Some(Figure::Journey(drawing)) = sheet.figure {
        line(String::new())?;
        sketch::still(drawing, options.width.unwrap_or(100)).plain_lines().try_for_each(&mut line)?;
    }
    Ok(())
}

type Sink<'a> = dyn FnMut(String) -> std::io::Result<()> + 'a;

/// The export heading. A pivoted period that is partial has the mark that its label has.
fn heading(table: &Table, column: usize) -> String {
    let mut heading = table.name(column).to_owned();
    if table.label(column).contains(PartialPeriod::MARK) && !heading.contains(PartialPeriod::MARK) {
        heading.push(PartialPeriod::MARK);
    }
    heading
}

fn lines(table: &Table, room: Option<usize>, line: &mut Sink) -> Result<()> {
    let headings: Vec<String> = (0..table.columns()).map(|column| heading(table, column)).collect();
    let marked =
        table.dimensions.iter().rposition(|column| column.time.is_some_and(|time| time.calendar_grain().is_some()));
    let cell = |row: usize, column: usize| {
        let mut shown = table.show(row, column);
        if Some(column) == marked && table.is_partial(row) {
            shown.push(PartialPeriod::MARK);
        }
        shown
    };
    let totals: Vec<String> = (0..table.columns()).map(|column| table.show_total(column)).collect();
    let has_totals = !table.dimensions.is_empty() && table.rows() > 1 && table.has_totals();
    let width = |column: usize| {
        let cells = (0..table.rows()).map(|row| text::width(&cell(row, column)));
        cells.chain([text::width(&headings[column]), text::width(&totals[column])]).max().unwrap_or(0)
    };
    let mut widths: Vec<usize> = (0..table.columns()).map(width).collect();
    // Numbers are never cut. Text is, the widest first, as far as the terminal needs.
    let mut excess = (widths.iter().sum::<usize>() + GAP.len() * widths.len())
        .saturating_sub(room.map_or(usize::MAX, |room| room + GAP.len()));
    while let Some(widest) =
        widths[..table.dimensions.len()].iter_mut().max().filter(|widest| excess > 0 && **widest > NARROWEST_TEXT)
    {
        (*widest, excess) = (*widest - 1, excess - 1);
    }
    let order = table.export_order();
    let mut row_of = |cells: Vec<String>| {
        let align = |column| if column < table.dimensions.len() { Align::Left } else { Align::Right };
        let fitted = order.iter().map(|&column| text::fit(&cells[column], widths[column], align(column)));
        line(fitted.collect::<Vec<_>>().join(GAP))
    };
    let rule = || widths.iter().map(|&width| "─".repeat(width)).collect();
    row_of(headings)?;
    row_of(rule())?;
    for row in 0..table.rows() {
        row_of((0..table.columns()).map(|column| cell(row, column)).collect())?;
    }
    if has_totals {
        row_of(rule())?;
        row_of(totals)?;
    }
    Ok(())
}

/// They come after the rows, where they are still on screen when a long table has scrolled by.
fn sparklines(table: &Table, trends: &Trends, room: usize, line: &mut Sink) -> Result<()> {
    let summary = &trends.summary;
    for (n, metric) in table.metrics.iter().enumerate().filter(|(_, metric)| metric.facet == Facet::Value) {
        let name = |series| if summary.dimensions.is_empty() { metric.name.clone() } else { summary.row_name(series) };
        let figure = |series| summary.show(series, summary.dimensions.len() + n);
        let widest = |cell: &dyn Fn(usize) -> String| {
            (0..summary.rows()).map(|series| text::width(&cell(series))).max().unwrap_or(0)
        };
        let (name_width, figure_width) = (widest(&name).min(room / 3), widest(&figure));
        if !summary.dimensions.is_empty() {
            line(text::visible(&metric.name).into_owned())?;
        }
        for series in 0..summary.rows() {
            let width = room.saturating_sub(name_width + figure_width + 2 * GAP.len()).min(trends.periods.len());
            let marks = sparkline::marks(&trends.points(table, Some(series), n), width, sparkline::Height::Full)
                .into_iter()
                .map(|mark| mark.0)
                .collect();
            line(
                [
                    text::fit(&name(series), name_width, Align::Left),
                    text::fit(&figure(series), figure_width, Align::Right),
                    marks,
                ]
                .join(GAP),
            )?;
        }
    }
    Ok(())
}
