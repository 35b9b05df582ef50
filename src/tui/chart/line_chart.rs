//! A plot as lines of dots. The axis of time is the row of zero.

use ratatui::{
    Frame,
    buffer::Cell,
    layout::{Constraint, Layout, Rect},
    style::{Color, Style},
    symbols::Marker,
    text::Line,
    widgets::canvas::{self, Canvas},
};

use super::legend::{legend, style_of};
use crate::{
    analysis::{
        Point,
        plot::{Plot, Role, Scale, Trace},
    },
    model::PartialPeriod,
    system::text::{self, Align},
    tui::{
        paint::lines,
        theme::{BOLD, DIM, Theme},
    },
};

/// The columns that a label on the axis of time needs, with its gap.
const LABEL_SPACING: usize = 10;
/// About how many columns lie between two of a line's letters.
const LETTER_SPACING: usize = 36;
/// A legend, three rows of values, and the labels.
const LOWEST: u16 = 5;
/// A row has four dots, and its own value lies on the third.
const DOT: f64 = 0.25;

pub struct LineChart<'a> {
    pub plot: &'a Plot,
    /// The index of the position that is read out.
    pub cursor: Option<usize>,
    pub theme: &'a Theme,
}

/// The area of the lines, and how values and positions fall on it.
#[derive(Clone, Copy)]
struct Field {
    area: Rect,
    scale: Scale,
    last: usize,
}

impl Field {
    fn column_of(self, position: usize) -> usize {
        let dots = 2 * usize::from(self.area.width) - 1;
        (2 * position * dots + self.last) / (2 * self.last.max(1)) / 2
    }

    fn line_of(self, value: f64) -> usize {
        (self.scale.line_of(value) + DOT / 2.0).round() as usize
    }

    fn cell<'f>(self, frame: &'f mut Frame, column: usize, line: usize) -> Option<&'f mut Cell> {
        let is_inside = column < self.area.width.into() && line < self.area.height.into();
        is_inside.then(|| frame.buffer_mut().cell_mut((self.area.x + column as u16, self.area.y + line as u16)))?
    }

    /// Puts a symbol where no line runs.
    fn underlay(self, frame: &mut Frame, column: usize, line: usize, symbol: char) {
        if let Some(cell) = self.cell(frame, column, line).filter(|cell| cell.symbol() == " ") {
            cell.set_char(symbol).set_style(DIM);
        }
    }

    fn overlay(self, frame: &mut Frame, column: usize, line: usize, symbol: char, style: Style) {
        if let Some(cell) = self.cell(frame, column, line) {
            cell.reset();
            cell.set_char(symbol).set_style(style);
        }
    }
}

impl LineChart<'_> {
    pub fn draw(&self, frame: &mut Frame, area: Rect) {
        if area.height < LOWEST {
            return lines(frame, area, [Line::styled(" Too little room for a chart", DIM)]);
        }
        let legend = legend(self.plot, self.cursor, area.width.into(), self.theme);
        let legend_height = (legend.len() as u16).min(area.height / 3);
        let [top, body, bottom] =
            Layout::vertical([Constraint::Length(legend_height), Constraint::Fill(1), Constraint::Length(1)])
                .areas(area);
        lines(frame, top, legend);

        let rows = usize::from(body.height).saturating_sub(1);
        let scale = self.plot.scale(rows, (rows / 7).max(2));
        let margin = scale.ticks().map(|tick| text::width(&self.plot.show_round(tick))).max().unwrap_or(0) + 1;
        let across =
            Layout::horizontal([Constraint::Length(margin as u16 + 1), Constraint::Fill(1), Constraint::Length(1)]);
        let [axis, area, _] = across.areas(body);
        if area.is_empty() {
            return;
        }
        let field = Field { area, scale, last: self.plot.positions.last() };
        self.draw_values(frame, axis, scale, margin);
        self.draw_traces(frame, field);
        self.draw_time(frame, field, bottom);
        self.draw_letters(frame, field);
        self.draw_cursor(frame, field);
        self.draw_expectations(frame, field);
    }

    fn draw_values(&self, frame: &mut Frame, area: Rect, scale: Scale, margin: usize) {
        let text = |line: u16| match scale.ticks().find(|&tick| scale.line_of(tick).round() == f64::from(line)) {
            Some(tick) => {
                let joint = if tick == 0.0 { "┼" } else { "┤" };
                text::fit(&self.plot.show_round(tick), margin, Align::Right) + joint
            }
            None => format!("{:margin$}│", ""),
        };
        lines(frame, area, (0..area.height).map(|line| Line::styled(text(line), DIM)));
    }

    fn draw_traces(&self, frame: &mut Frame, field: Field) {
        let canvas = Canvas::default()
            .marker(Marker::Braille)
            .x_bounds([0.0, field.last.max(1) as f64])
            .y_bounds([1.0 - f64::from(field.area.height) - DOT, 2.0 * DOT])
            .paint(|context| {
                for trace in self.plot.traces.iter().rev() {
                    paint_trace(context, trace, field, style_of(trace, self.theme).fg.unwrap_or(Color::Reset));
                }
            });
        frame.render_widget(canvas, field.area);
    }

    /// The axis of time, with its ticks and their labels, and a mark under each point that needs one.
    fn draw_time(&self, frame: &mut Frame, field: Field, labels: Rect) {
        let width = usize::from(field.area.width);
        let zero = field.scale.zero_line;
        let mut free_from = labels.x;
        for tick in self.plot.positions.ticks(width / LABEL_SPACING) {
            let column = field.column_of(tick.position);
            field.underlay(frame, column, zero, '┬');
            let label = text::clip(&tick.label, LABEL_SPACING - 1);
            let length = text::width(&label) as u16;
            let x =
                (field.area.x + column as u16).saturating_sub(length / 2).min(labels.right().saturating_sub(length));
            if x >= free_from {
                frame.render_widget(Line::styled(label, DIM), Rect { x, width: labels.right() - x, ..labels });
                free_from = x + length + 1;
            }
        }
        for column in 0..width {
            field.underlay(frame, column, zero, '─');
        }
        for (position, point) in self.plot.traces[0].points.iter().enumerate() {
            if let Some(mark) = mark_of(point) {
                field.overlay(frame, field.column_of(position), zero, mark, DIM);
            }
        }
    }

    fn draw_letters(&self, frame: &mut Frame, field: Field) {
        let times = (usize::from(field.area.width) / LETTER_SPACING).max(1);
        for (trace, position, letter) in self.plot.letter_places(times) {
            let line = field.line_of(trace.points[position].value);
            field.overlay(frame, field.column_of(position), line, letter, style_of(trace, self.theme).patch(BOLD));
        }
    }

    /// The first line's band where it is unusual and at the cursor, and a mark on each unusual point of any line.
    fn draw_expectations(&self, frame: &mut Frame, field: Field) {
        for (position, point) in self.plot.traces[0].points.iter().enumerate() {
            let Some(band) = point.band.filter(|_| point.mark().is_some() || self.cursor == Some(position)) else {
                continue;
            };
            for line in field.line_of(band.high)..=field.line_of(band.low) {
                let cell = field.cell(frame, field.column_of(position), line);
                if let Some(cell) = cell.filter(|cell| matches!(cell.symbol(), " " | "┊")) {
                    cell.set_char('░').set_style(DIM);
                }
            }
        }
        for (position, point) in self.plot.traces.iter().flat_map(|trace| trace.points.iter().enumerate()) {
            if let Some(mark) = point.mark() {
                let (column, line) = (field.column_of(position), field.line_of(point.value));
                field.overlay(frame, column, line, mark.symbol(), self.theme.warning.patch(BOLD));
            }
        }
    }

    fn draw_cursor(&self, frame: &mut Frame, field: Field) {
        let Some(column) = self.cursor.map(|position| field.column_of(position)) else { return };
        for line in 0..field.area.height.into() {
            field.underlay(frame, column, line, '┊');
        }
        field.overlay(frame, column, field.scale.zero_line, '▲', Style::new());
    }
}

/// The earlier period is dotted, so that it differs without colour, and so is the way to a partial period.
fn paint_trace(context: &mut canvas::Context, trace: &Trace, field: Field, color: Color) {
    let dots_in_a_period = (usize::from(field.area.width) / (field.last + 1)).max(1);
    let place = |n: usize| {
        let point = trace.points.get(n).filter(|point| !point.value.is_nan())?;
        Some((n as f64, -field.scale.line_of(point.value)))
    };
    for n in 0..trace.points.len() {
        let Some((x1, y1)) = place(n) else { continue };
        // A missing value breaks the line.
        let (x2, y2) = place(n + 1).unwrap_or((x1, y1));
        let touches_partial = trace.points[n..].iter().take(2).any(|point| point.partial);
        if trace.role == Role::Previous || touches_partial {
            let shares = (0..dots_in_a_period).map(|dot| dot as f64 / dots_in_a_period as f64);
            let dots: Vec<_> = shares.map(|share| (x1 + share * (x2 - x1), y1 + share * (y2 - y1))).collect();
            context.draw(&canvas::Points { coords: &dots, color });
        } else {
            context.draw(&canvas::Line { x1, y1, x2, y2, color });
        }
    }
}

fn mark_of(point: &Point) -> Option<char> {
    match point {
        Point { value, .. } if value.is_nan() => Some('?'),
        Point { partial: true, .. } => Some(PartialPeriod::MARK),
        Point { filled: true, .. } => Some('○'),
        Point { provisional: true, .. } => Some('~'),
        _ => None,
    }
}
