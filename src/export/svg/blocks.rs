//! The charts that have a line for each row: bars, and the heat map.

use super::canvas::{Anchor, Canvas, LINE, MARGIN, Spot, WIDTH, clipped, width_of};
use crate::{analysis::plot::Heat, model::Table, system::text};

const MOST_ROWS: usize = 31;
pub const MOST_HEADS: usize = 62;
pub const ROW: f64 = 22.0;
pub const GAP: f64 = 8.0;

/// Writes a name for each row, from `canvas.y` down, and gives where the room beside them starts.
pub fn draw_names(canvas: &mut Canvas, names: impl Iterator<Item = String>, anchor: Anchor) -> f64 {
    let names: Vec<String> = names.map(|name| clipped(&name, WIDTH / 3.0)).collect();
    let end = MARGIN + GAP + names.iter().map(|name| width_of(name)).fold(0.0, f64::max);
    let x = if matches!(anchor, Anchor::End) { end } else { MARGIN };
    for (row, name) in names.iter().enumerate() {
        canvas.text(Spot { x, y: canvas.y + (row as f64 + 0.5) * ROW }, anchor, "", name);
    }
    end + GAP
}

fn draw_row_names(canvas: &mut Canvas, table: &Table) -> f64 {
    draw_names(canvas, (0..table.rows().min(MOST_ROWS)).map(|row| table.row_name(row)), Anchor::End)
}

pub fn mention_rest(canvas: &mut Canvas, count: usize, most: usize, noun: &str) {
    if count > most {
        canvas.paragraph("faint", &format!("{} not drawn", text::count(count - most, noun)));
    }
}

pub fn bars(canvas: &mut Canvas, table: &Table, metric: usize) {
    let column = table.dimensions.len() + metric;
    canvas.paragraph("", table.label(column));
    let left = draw_row_names(canvas, table);
    let values = &table.metrics[metric].values[..table.rows().min(MOST_ROWS)];
    let longest_figure =
        (0..values.len()).map(|row| width_of(&table.show(row, column))).fold(width_of("missing"), f64::max);
    let low = values.iter().copied().fold(0.0, f64::min);
    let span = values.iter().copied().fold(0.0, f64::max) - low;
    let room = WIDTH - MARGIN - left - GAP - longest_figure;
    let x_of = |value: f64| if span > 0.0 { left + room * (value - low) / span } else { left };
    for (row, &value) in values.iter().enumerate() {
        let figure = if value.is_nan() { "missing".to_owned() } else { table.show(row, column) };
        let (from, to) = (x_of(value.min(0.0)), x_of(value.max(0.0)));
        canvas.block(Spot { x: from, y: canvas.y + 3.0 }, Spot { x: to - from, y: ROW - 6.0 }, 1.0, &figure);
        canvas.text(Spot { x: to + GAP / 2.0, y: canvas.y + ROW / 2.0 }, Anchor::Start, "faint", &figure);
        canvas.y += ROW;
    }
    mention_rest(canvas, table.rows(), MOST_ROWS, "more row");
}

pub fn heat(canvas: &mut Canvas, heat: &Heat) {
    canvas.paragraph("", &format!("{}, from 0 to {}", heat.title(), heat.show(heat.highest)));
    canvas.y += LINE;
    let left = draw_row_names(canvas, heat.table);
    let heads = &heat.across.heads[..heat.across.heads.len().min(MOST_HEADS)];
    let width = (WIDTH - MARGIN - left) / heads.len() as f64;
    let longest = heads.iter().map(|head| width_of(head)).fold(0.0, f64::max).min(100.0);
    let every = ((longest + 4.0) / width).ceil() as usize;
    let rows = heat.table.rows().min(MOST_ROWS);
    for (n, head) in heads.iter().enumerate() {
        let x = left + n as f64 * width;
        if n.is_multiple_of(every) {
            let above = Spot { x: x + width / 2.0, y: canvas.y - LINE / 2.0 };
            canvas.text(above, Anchor::Middle, "faint", &clipped(head, every as f64 * width));
        }
        for (row, &value) in heat.column(n).values[..rows].iter().enumerate() {
            let Some(warmth) = heat.warmth(value) else { continue };
            let (corner, figure) = (Spot { x, y: canvas.y + row as f64 * ROW }, heat.show(value));
            let tip = format!("{} · {head}: {figure}", heat.table.row_name(row));
            // It stays pale enough for the figure to be read on it.
            canvas.block(corner, Spot { x: width - 1.0, y: ROW - 1.0 }, 0.03 + 0.62 * warmth, &tip);
            if width_of(&figure) + 2.0 < width {
                canvas.text(Spot { x: x + width / 2.0, y: corner.y + ROW / 2.0 }, Anchor::Middle, "", &figure);
            }
        }
    }
    canvas.y += rows as f64 * ROW;
    mention_rest(canvas, heat.table.rows(), MOST_ROWS, "more row");
    mention_rest(canvas, heat.across.heads.len(), MOST_HEADS, "more column");
}
