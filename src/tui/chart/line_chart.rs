//! A time series as lines.

use chrono::NaiveDateTime;
use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::Color,
    symbols::Marker,
    text::Line,
    widgets::canvas::{self, Canvas},
};

use super::{
    legend::legend,
    traces::{Subject, Trace, figure},
};
use crate::{
    analysis::{Point, Trends},
    model::{Grain, PartialPeriod, Table, Unit},
    system::text::{self, Align},
    tui::{
        paint::lines,
        theme::{DIM, Theme},
    },
};

/// About how many columns lie between two labels of periods.
const LABEL_SPACING: usize = 18;

/// A period, short enough for an axis.
pub fn period_label(grain: Grain, at: NaiveDateTime) -> String {
    match grain {
        Grain::Hour => at.format("%-d %b %Hh").to_string(),
        Grain::Month => at.format("%b %Y").to_string(),
        Grain::Year => grain.label(at),
        _ => at.format("%-d %b").to_string(),
    }
}

/// The least round number at or above `value`, which halves into another.
fn round_up(value: f64) -> f64 {
    let magnitude = 10_f64.powf(value.log10().floor());
    let steps = [1.0, 1.2, 1.6, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0];
    if value > 0.0 { steps.iter().map(|step| step * magnitude).find(|&top| top >= value).unwrap_or(value) } else { 0.0 }
}

/// The values at the bottom and the top of the plot.
#[derive(Clone, Copy)]
struct Scale {
    low: f64,
    high: f64,
}

impl Scale {
    fn of(traces: &[Trace]) -> Self {
        let values = || traces.iter().flat_map(|trace| &trace.points).map(|point| point.value);
        let low = -round_up(-values().fold(0.0, f64::min));
        let high = round_up(values().fold(0.0, f64::max));
        Self { low, high: if high > low { high } else { 1.0 } }
    }
}

/// A label on the axis of values.
struct Tick {
    line: u16,
    text: String,
}

pub struct LineChart<'a> {
    subject: Subject<'a>,
    theme: &'a Theme,
    /// The index of the period that is read out.
    cursor: Option<usize>,
}

impl<'a> LineChart<'a> {
    /// One metric of one series. `trends` indexes `table`.
    pub fn new(table: &'a Table, trends: &'a Trends, series: usize, metric: usize, theme: &'a Theme) -> Self {
        Self { subject: Subject { table, trends, series, metric }, theme, cursor: None }
    }

    /// Also draws the neighbouring series, and reads all out at the period that lies `back` before the last.
    pub fn with_cursor(self, back: usize) -> Self {
        Self { cursor: Some(self.last_period().saturating_sub(back)), ..self }
    }

    fn last_period(&self) -> usize {
        self.subject.trends.periods.len() - 1
    }

    pub fn draw(&self, frame: &mut Frame, area: Rect) {
        let traces = match self.cursor {
            Some(_) => self.subject.among_others(self.theme),
            None => self.subject.alone(self.theme),
        };
        let legend = legend(self.subject, &traces, self.cursor, area.width.into());
        let legend_height = (legend.len() as u16).min(area.height / 3);
        let [top, plot, rule, dates] = Layout::vertical([
            Constraint::Length(legend_height),
            Constraint::Fill(1),
            Constraint::Length(1),
            Constraint::Length(1),
        ])
        .areas(area);
        lines(frame, top, legend);

        let scale = Scale::of(&traces);
        let ticks = self.ticks(scale, plot.height);
        let margin = ticks.iter().map(|tick| text::width(&tick.text)).max().unwrap_or(0) + 1;
        let across =
            Layout::horizontal([Constraint::Length(margin as u16 + 1), Constraint::Fill(1), Constraint::Length(1)]);
        let [axis, plot, _] = across.areas(plot);
        let [corner, rule, _] = across.areas(rule);
        let [_, dates, _] = across.areas(dates);
        draw_axis(frame, axis, &ticks, margin);
        frame.render_widget(Line::styled("└", DIM).right_aligned(), corner);
        if !plot.is_empty() {
            self.draw_traces(frame, plot, &traces, scale);
            self.draw_rule(frame, rule, plot, &traces[0].points);
            self.draw_dates(frame, dates, plot.width.into());
        }
    }

    fn ticks(&self, Scale { low, high }: Scale, height: u16) -> Vec<Tick> {
        let Subject { table, metric, .. } = self.subject;
        // Adding zero turns -0 into 0.
        let tick = |line, value: f64| Tick { line, text: figure(table, metric, value + 0.0) };
        let mut ticks = vec![tick(0, high), tick(height.saturating_sub(1), low)];
        // The middle label is only exact when the plot has a middle row, and a count has no halves.
        let halves = table.metrics[metric].unit != Unit::Count || (low + high) % 2.0 == 0.0;
        if halves && height % 2 == 1 && height > 4 {
            ticks.push(tick(height / 2, (low + high) / 2.0));
        }
        ticks
    }

    fn draw_traces(&self, frame: &mut Frame, plot: Rect, traces: &[Trace], scale: Scale) {
        let last = self.last_period();
        let dots_in_a_period = (usize::from(plot.width) / (last + 1)).max(1);
        let canvas = Canvas::default()
            .marker(Marker::Braille)
            .x_bounds([0.0, last.max(1) as f64])
            .y_bounds([scale.low, scale.high])
            .paint(|context| {
                for trace in traces.iter().rev() {
                    paint_trace(context, trace, dots_in_a_period);
                }
            });
        frame.render_widget(canvas, plot);
    }

    fn column_of(&self, period: usize, width: usize) -> usize {
        period * (width - 1) / self.last_period().max(1)
    }

    /// The axis of time, with a mark under each point that needs one, and the cursor.
    fn draw_rule(&self, frame: &mut Frame, area: Rect, plot: Rect, points: &[Point]) {
        let width = usize::from(plot.width);
        let mut rule = vec!['─'; width];
        for (period, point) in points.iter().enumerate() {
            if let Some(mark) = mark_of(point) {
                rule[self.column_of(period, width)] = mark;
            }
        }
        if let Some(period) = self.cursor {
            let column = self.column_of(period, width);
            rule[column] = '▲';
            for y in plot.top()..plot.bottom() {
                if let Some(cell) = frame.buffer_mut().cell_mut((plot.x + column as u16, y))
                    && cell.symbol() == " "
                {
                    cell.set_char('┊').set_style(DIM);
                }
            }
        }
        frame.render_widget(Line::styled(String::from_iter(rule), DIM), area);
    }

    fn draw_dates(&self, frame: &mut Frame, area: Rect, width: usize) {
        let trends = self.subject.trends;
        let last = self.last_period();
        let count = (width / LABEL_SPACING).clamp(1, last.max(1));
        // From the right, so that the last period is always named.
        let mut free_until = width + 1;
        for period in (0..=count).rev().map(|n| n * last / count) {
            let label = period_label(trends.grain, trends.periods[period]);
            let centred = self.column_of(period, width).saturating_sub(label.len() / 2);
            let column = centred.min(width.saturating_sub(label.len()));
            let covers_first = period > 0 && period < last && column <= label.len();
            if column + label.len() >= free_until || covers_first {
                continue;
            }
            free_until = column;
            let place = Rect { x: area.x + column as u16, width: area.width.saturating_sub(column as u16), ..area };
            frame.render_widget(Line::styled(label, DIM), place);
        }
    }
}

fn draw_axis(frame: &mut Frame, area: Rect, ticks: &[Tick], margin: usize) {
    let text = |line| match ticks.iter().find(|tick| tick.line == line) {
        Some(tick) => text::fit(&tick.text, margin, Align::Right) + "┤",
        None => format!("{:margin$}│", ""),
    };
    lines(frame, area, (0..area.height).map(|line| Line::styled(text(line), DIM)));
}

fn paint_trace(context: &mut canvas::Context, trace: &Trace, dots_in_a_period: usize) {
    let color = trace.style.fg.unwrap_or(Color::Reset);
    let place =
        |n: usize| trace.points.get(n).filter(|point| !point.value.is_nan()).map(|point| (n as f64, point.value));
    for n in 0..trace.points.len() {
        let Some((x1, y1)) = place(n) else { continue };
        // A missing value breaks the line.
        let (x2, y2) = place(n + 1).unwrap_or((x1, y1));
        let touches_partial = trace.points[n..].iter().take(2).any(|point| point.partial);
        if trace.is_previous || touches_partial {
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
