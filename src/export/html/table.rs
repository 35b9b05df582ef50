//! A table in a page, with figures as the screen shows them.

use std::io::Write;

use crate::{
    analysis::Point,
    error::Result,
    export::{
        markup::escaped,
        sheet::Series,
        sparkline::{self, Height},
    },
    model::{Metric, PartialPeriod, Table},
    system::text,
};

/// A page is for reading. Beyond these it says what it leaves out.
const MOST_ROWS: usize = 2000;
const MOST_COLUMNS: usize = 100;
const SPARKLINE_BARS: usize = 60;
const SPARKLINE_HEIGHT: f64 = 18.0;

pub struct Listing<'a> {
    pub table: &'a Table,
    /// The headings of the columns to leave out.
    pub hidden: &'a [String],
    /// If each row is a series, which then gets a sparkline.
    pub series: Option<Series<'a>>,
}

impl Listing<'_> {
    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        let table = self.table;
        let is_shown = |&column: &usize| {
            let is_redundant = table.dimensions.get(column).is_some_and(|column| table.is_redundant(column));
            !is_redundant && !self.hidden.iter().any(|hidden| hidden == table.name(column))
        };
        let all: Vec<usize> = table.export_order().into_iter().filter(is_shown).collect();
        let columns = &all[..all.len().min(MOST_COLUMNS)];

        write!(out, r#"<div class="scroll"><table><thead><tr>"#)?;
        for &column in columns {
            let class = if table.metric_at(column).is_some() { "number" } else { "text" };
            write!(out, r#"<th scope="col" class="{class}">{}</th>"#, escaped(table.label(column)))?;
        }
        if self.series.is_some() {
            write!(out, r#"<th scope="col">Trend of {}</th>"#, escaped(&table.metrics[0].label))?;
        }
        writeln!(out, "</tr></thead><tbody>")?;
        for row in 0..table.rows().min(MOST_ROWS) {
            self.write_row(Some(row), columns, out)?;
        }
        if table.has_totals() && table.rows() > 1 {
            self.write_row(None, columns, out)?;
        }
        writeln!(out, "</tbody></table></div>")?;
        for (count, most, noun) in [(table.rows(), MOST_ROWS, "more row"), (all.len(), MOST_COLUMNS, "more column")] {
            if count > most {
                writeln!(
                    out,
                    "<p>{} left out of this page. A CSV file has them all.</p>",
                    text::count(count - most, noun)
                )?;
            }
        }
        Ok(())
    }

    /// A row, or with `None` the totals.
    fn write_row(&self, row: Option<usize>, columns: &[usize], out: &mut dyn Write) -> Result<()> {
        let table = self.table;
        let class = row.map_or("total", |row| if table.filled[row] { "filled" } else { "" });
        write!(out, r#"<tr class="{class}">"#)?;
        for &column in columns {
            let class = table.metric_at(column).map_or("text", |metric| figure_class(metric, row));
            write!(out, r#"<td class="{class}">{}</td>"#, escaped(&self.cell(row, column)))?;
        }
        if let Some(Series { trends, rows }) = self.series {
            write!(out, "<td>{}</td>", sparkline(&trends.points(rows, row, 0)))?;
        }
        Ok(writeln!(out, "</tr>")?)
    }

    fn cell(&self, row: Option<usize>, column: usize) -> String {
        let table = self.table;
        let Some(row) = row else { return table.show_total(column) };
        let shown = table.show(row, column);
        match table.dimensions.get(column) {
            Some(dimension) if dimension.time.is_some() && table.is_partial(row) => {
                format!("{shown}{}", PartialPeriod::MARK)
            }
            None if table.is_new(row, column) => "new".into(),
            None if shown.is_empty() => "–".into(),
            _ => shown,
        }
    }
}

fn figure_class(metric: &Metric, row: Option<usize>) -> &'static str {
    match metric.is_good_news(row) {
        Some(true) => "number good",
        Some(false) => "number bad",
        None => "number",
    }
}

/// A missing value has no bar, a zero a thin one, and a partial period a pale one.
fn sparkline(points: &[Point]) -> String {
    let marks = sparkline::marks(points, SPARKLINE_BARS, Height::Full);
    let top = marks.iter().map(|(_, point)| point.value).fold(f64::MIN_POSITIVE, f64::max);
    let bars = |of_partial: bool| {
        let known =
            marks.iter().enumerate().filter(|(_, (_, point))| !point.value.is_nan() && point.partial == of_partial);
        let bar = |(n, (_, point)): (usize, &sparkline::Mark)| {
            format!("M{} {SPARKLINE_HEIGHT}v-{:.1}", 2 * n + 1, (point.value / top * SPARKLINE_HEIGHT).max(0.5))
        };
        known.map(bar).collect::<String>()
    };
    let size = format!(r#"width="{}" height="{SPARKLINE_HEIGHT}""#, 2 * marks.len());
    let paths = format!(r#"<path d="{}"/><path d="{}" opacity=".4"/>"#, bars(false), bars(true));
    format!(r#"<svg {size} class="s0" stroke="currentColor" stroke-width="2" aria-hidden="true">{paths}</svg>"#)
}
