//! A chart as a picture: a file of its own, or a part of a page. It needs no script, font or other file.

mod blocks;
mod canvas;
mod journeys;
mod lines;

use std::io::Write;

use self::canvas::{Canvas, MARGIN, WIDTH, clipped};
use super::{markup::escaped, sheet::Sheet};
use crate::{
    analysis::plot::Figure,
    error::{Error, Result},
};

pub const STYLE: &str = include_str!("../../../assets/chart.css");
/// How much larger the title's letters are than the others.
const TITLE_SCALE: f64 = 1.3;

/// With what it is of above it, and below it whatever qualifies its numbers.
pub fn write(sheet: &Sheet, out: &mut dyn Write) -> Result<()> {
    if sheet.figure.is_none() && sheet.prose.is_empty() {
        return Err(Error::input("there are no numbers to draw")
            .advise("A chart needs a metric and a row. A .html page needs neither."));
    }
    let mut canvas = Canvas { y: MARGIN, ..Canvas::default() };
    canvas.add(&format!(r#"<style>{STYLE}</style><rect width="100%" height="100%" class="paper"/>"#));
    canvas.paragraph("title", &clipped(&sheet.title(), (WIDTH - 2.0 * MARGIN) / TITLE_SCALE));
    canvas.paragraph("faint", &sheet.subtitle);
    for sentence in &sheet.prose {
        canvas.paragraph("", sentence);
    }
    canvas.y += MARGIN;
    if let Some(figure) = &sheet.figure {
        draw(&mut canvas, figure);
    }
    for notice in sheet.notices() {
        canvas.paragraph("faint", &notice.to_string());
    }
    Ok(out.write_all(finish(canvas, &sheet.title()).as_bytes())?)
}

/// The figure alone, for a page that has [`STYLE`].
pub fn element(figure: &Figure, title: &str) -> String {
    let mut canvas = Canvas::default();
    draw(&mut canvas, figure);
    finish(canvas, title)
}

fn draw(canvas: &mut Canvas, figure: &Figure) {
    match figure {
        Figure::Lines(plot) => lines::draw(canvas, plot),
        Figure::Bars { table, metric } => blocks::bars(canvas, table, *metric),
        Figure::Heat(heat) => blocks::heat(canvas, heat),
        Figure::Journey(drawing) => journeys::draw(canvas, drawing),
    }
}

fn finish(Canvas { elements, y }: Canvas, title: &str) -> String {
    let height = (y + MARGIN).ceil();
    let size = format!(r#"width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}""#);
    let meaning = format!(r#"role="img" aria-label="{}""#, escaped(title));
    format!("<svg xmlns=\"http://www.w3.org/2000/svg\" {size} class=\"chart\" {meaning}>\n{elements}</svg>\n")
}
