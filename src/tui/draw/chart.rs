//! The Chart view: lines for a time series, and bars for anything else.

use chrono::NaiveDateTime;
use ratatui::{
    Frame,
    layout::{Constraint, Layout, Rect},
    style::{Color, Style},
    symbols::Marker,
    text::{Line, Span},
    widgets::canvas::{self, Canvas},
};

use super::{lines, row};
use crate::{
    analysis::{Point, Trends},
    engine::Answer,
    model::{Facet, Grain, Metric, PartialPeriod, Unit},
    system::text::{self, Align},
    tui::theme::{BOLD, DIM, SELECTED, Theme},
};

/// How many series share the chart.
const SERIES_AT_ONCE: usize = 5;

/// A period, short enough for an axis.
pub fn period_label(grain: Grain, at: NaiveDateTime) -> String {
    match grain {
        Grain::Hour => at.format("%-d %b %Hh").to_string(),
        Grain::Month => at.format("%b %Y").to_string(),
        Grain::Year => grain.label(at),
        _ => at.format("%-d %b").to_string(),
    }
}

/// A bar that fills `share` of `width` columns, to an eighth of one. Anything above zero shows.
pub fn bar(share: f64, width: usize) -> String {
    let eighths = (share.clamp(0.0, 1.0) * width as f64 * 8.0).ceil() as usize;
    let rest = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
    text::fit(&("█".repeat(eighths / 8) + rest), width, Align::Left)
}

/// The least round number at or above `value`, which halves into another.
fn round_up(value: f64) -> f64 {
    let magnitude = 10_f64.powf(value.log10().floor());
    let steps = [1.0, 1.2, 1.6, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0];
    if value > 0.0 { steps.iter().map(|step| step * magnitude).find(|&top| top >= value).unwrap_or(value) } else { 0.0 }
}

/// One line of a chart.
struct Trace {
    name: String,
    points: Vec<Point>,
    style: Style,
    /// The earlier period is dotted, so that it differs without colour.
    dotted: bool,
}

/// What is to be drawn: an answer, with one of its series or rows selected and one of its metrics.
pub struct Picture<'a> {
    pub answer: &'a Answer,
    pub series: usize,
    pub metric: usize,
    pub theme: &'a Theme,
}

impl Picture<'_> {
    fn drawn(&self) -> &Metric {
        &self.answer.table.metrics[self.metric]
    }

    fn show(&self, value: f64) -> String {
        if value.is_nan() {
            "missing".into()
        } else {
            self.drawn().unit.show(value, self.answer.table.currency.as_deref())
        }
    }

    /// The selected series first, then its earlier period, then with `others` its neighbours.
    fn traces(&self, trends: &Trends, others: bool) -> Vec<Trace> {
        let table = &self.answer.table;
        let trace = |series: usize| {
            let name =
                if trends.summary.dimensions.is_empty() { self.drawn().label.clone() } else { trends.name(series) };
            let style = self.theme.series[if others { series % SERIES_AT_ONCE } else { 0 }];
            Trace { name, points: trends.points(table, Some(series), self.metric), style, dotted: false }
        };
        let previous = table.metrics.get(self.metric + 1).filter(|next| next.facet == Facet::Previous).map(|_| Trace {
            name: "previous".into(),
            points: trends.points(table, Some(self.series), self.metric + 1),
            style: Style::new(),
            dotted: true,
        });
        let first = self.series / SERIES_AT_ONCE * SERIES_AT_ONCE;
        let neighbours =
            (first..trends.summary.rows()).take(SERIES_AT_ONCE).filter(|&series| others && series != self.series);
        std::iter::once(trace(self.series)).chain(previous).chain(neighbours.map(trace)).collect()
    }

    /// With a `cursor`, counted back from the last period, several series are drawn and read out. Otherwise one is.
    pub fn lines(&self, frame: &mut Frame, area: Rect, trends: &Trends, cursor: Option<usize>) {
        let (traces, last) = (self.traces(trends, cursor.is_some()), trends.periods.len() - 1);
        let cursor = cursor.map(|back| last.saturating_sub(back));
        let legend = self.legend(trends, &traces, cursor, area.width.into());
        let [top, plot, ticks, dates] = Layout::vertical([
            Constraint::Length((legend.len() as u16).min(area.height / 3)),
            Constraint::Fill(1),
            Constraint::Length(1),
            Constraint::Length(1),
        ])
        .areas(area);
        lines(frame, top, legend);

        let values = || traces.iter().flat_map(|trace| &trace.points).map(|point| point.value);
        let (low, high) = (-round_up(-values().fold(0.0, f64::min)), round_up(values().fold(0.0, f64::max)));
        let high = if high > low { high } else { 1.0 };
        // The middle label is only exact when the plot has a middle row, and a count has no halves.
        let splits = self.drawn().unit != Unit::Count || (low + high) % 2.0 == 0.0;
        let middle = (splits && plot.height % 2 == 1 && plot.height > 4).then(|| (plot.height / 2, (low + high) / 2.0));
        let labels: Vec<(u16, String)> = [(0, high), (plot.height.saturating_sub(1), low)]
            .into_iter()
            .chain(middle)
            .map(|(y, value)| (y, self.show(value + 0.0)))
            .collect();
        let margin = labels.iter().map(|label| text::width(&label.1)).max().unwrap_or(0) + 1;
        let split = |area| {
            Layout::horizontal([Constraint::Length(margin as u16 + 1), Constraint::Fill(1), Constraint::Length(1)])
                .areas::<3>(area)
        };
        let ([axis, plot, _], [corner, ticks, _], [_, dates, _]) = (split(plot), split(ticks), split(dates));
        let tick = |y| {
            labels
                .iter()
                .find(|label| label.0 == y)
                .map_or_else(|| format!("{:margin$}│", ""), |label| text::fit(&label.1, margin, Align::Right) + "┤")
        };
        lines(frame, axis, (0..axis.height).map(|y| Line::styled(tick(y), DIM)));
        frame.render_widget(Line::styled("└", DIM).right_aligned(), corner);
        if plot.is_empty() {
            return;
        }

        let paint = |context: &mut canvas::Context| {
            for trace in traces.iter().rev() {
                let color = trace.style.fg.unwrap_or(Color::Reset);
                let at = |n: usize| {
                    trace.points.get(n).filter(|point| !point.value.is_nan()).map(|point| (n as f64, point.value))
                };
                for (n, (x1, y1)) in (0..=last).filter_map(|n| Some((n, at(n)?))) {
                    // A missing value breaks the line.
                    let (x2, y2) = at(n + 1).unwrap_or((x1, y1));
                    let is_partial = trace.points[n..].iter().take(2).any(|point| point.partial);
                    if trace.dotted || is_partial {
                        let steps = (usize::from(plot.width) / (last + 1)).max(1);
                        let dots: Vec<_> = (0..steps)
                            .map(|step| step as f64 / steps as f64)
                            .map(|t| (x1 + t * (x2 - x1), y1 + t * (y2 - y1)))
                            .collect();
                        context.draw(&canvas::Points { coords: &dots, color });
                    } else {
                        context.draw(&canvas::Line { x1, y1, x2, y2, color });
                    }
                }
            }
        };
        frame.render_widget(
            Canvas::default()
                .marker(Marker::Braille)
                .x_bounds([0.0, last.max(1) as f64])
                .y_bounds([low, high])
                .paint(paint),
            plot,
        );

        let width = usize::from(plot.width);
        let x_of = |n: usize| n * (width - 1) / last.max(1);
        let mut rule = vec!['─'; width];
        for (n, point) in traces[0].points.iter().enumerate() {
            let mark = [
                (point.value.is_nan(), '?'),
                (point.partial, PartialPeriod::MARK),
                (point.filled, '○'),
                (point.provisional, '~'),
            ]
            .into_iter()
            .find(|mark| mark.0);
            rule[x_of(n)] = mark.map_or(rule[x_of(n)], |mark| mark.1);
        }
        if let Some(x) = cursor.map(x_of) {
            rule[x] = '▲';
            for y in plot.top()..plot.bottom() {
                let cell = frame.buffer_mut().cell_mut((plot.x + x as u16, y)).filter(|cell| cell.symbol() == " ");
                cell.into_iter().for_each(|cell| _ = cell.set_char('┊').set_style(DIM));
            }
        }
        frame.render_widget(Line::styled(String::from_iter(rule), DIM), ticks);
        let count = (width / 18).clamp(1, last.max(1));
        // From the right, so that the last period is always named.
        let mut free_until = width + 1;
        for n in (0..=count).rev().map(|n| n * last / count) {
            let label = period_label(trends.grain, trends.periods[n]);
            let x = x_of(n).saturating_sub(label.len() / 2).min(width.saturating_sub(label.len()));
            let first_label_width = if n > 0 && n < last { label.len() + 1 } else { 0 };
            if x + label.len() >= free_until || x < first_label_width {
                continue;
            }
            free_until = x;
            let x = x as u16;
            frame.render_widget(
                Line::styled(label, DIM),
                Rect { x: dates.x + x, width: dates.width.saturating_sub(x), ..dates },
            );
        }
    }

    fn legend(&self, trends: &Trends, traces: &[Trace], cursor: Option<usize>, width: usize) -> Vec<Line<'static>> {
        let when = cursor.map(|n| match (trends.grain, trends.periods[n]) {
            (Grain::Day, at) => at.format(" %a %-d %b %Y ").to_string(),
            (grain, at) => format!(" {} ", grain.label(at)),
        });
        let what = (!trends.summary.dimensions.is_empty()).then(|| format!(" {} ", text::visible(&self.drawn().label)));
        let mut lines = vec![Line::from_iter(when.into_iter().chain(what).map(|text| Span::styled(text, BOLD)))];
        for (n, trace) in traces.iter().enumerate() {
            let reading = cursor.map(|cursor| {
                let point = trace.points[cursor];
                let note = [
                    (point.partial, " (partial)"),
                    (point.filled, " (filled)"),
                    (point.provisional && !trace.dotted, " (provisional)"),
                ]
                .into_iter()
                .find(|note| note.0);
                format!(" {}{}", self.show(point.value), note.map_or("", |note| note.1))
            });
            let name = Span::styled(
                text::clip(&trace.name, width / 2).into_owned(),
                if n == 0 && traces.len() > 2 { SELECTED } else { Style::new() },
            );
            let entry = [
                Span::styled(if trace.dotted { " ┄ " } else { " ● " }, trace.style),
                name,
                Span::styled(reading.unwrap_or_default() + " ", BOLD),
            ];
            match lines.last_mut() {
                Some(line) if line.width() + entry.iter().map(Span::width).sum::<usize>() <= width => {
                    line.spans.extend(entry)
                }
                _ => lines.push(Line::from_iter(entry)),
            }
        }
        lines
    }

    /// A bar for each row from `top`, with the selected one marked if there is a `top`. Gives the area of the rows.
    pub fn bars(&self, frame: &mut Frame, area: Rect, top: Option<usize>) -> Rect {
        let (table, metric) = (&self.answer.table, self.drawn());
        let [_, body] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(area);
        let rows = (top.unwrap_or(0)..table.rows()).take(body.height.into());
        let name = |row: usize| {
            table
                .dimensions
                .iter()
                .filter(|column| !table.is_redundant(column))
                .map(|column| column.get(row))
                .collect::<Vec<_>>()
                .join(" · ")
                + if table.is_partial(row) { "*" } else { "" }
        };
        let widest =
            |text: &dyn Fn(usize) -> String| rows.clone().map(|row| text::width(&text(row))).max().unwrap_or(0);
        let (name_width, figure_width) =
            (widest(&name).min(usize::from(area.width) / 2), widest(&|row| self.show(metric.values[row])));
        let (largest, room) = (
            metric.values.iter().copied().fold(0.0, f64::max),
            usize::from(area.width).saturating_sub(name_width + figure_width + 5),
        );
        frame.render_widget(Line::styled(format!(" {}", text::visible(&metric.label)), BOLD), row(area, 0));
        lines(
            frame,
            body,
            rows.clone().map(|row| {
                Line::from_iter([
                    Span::raw(" "),
                    Span::styled(
                        text::fit(&name(row), name_width, Align::Left),
                        if top.is_some() && row == self.series { SELECTED } else { Style::new() },
                    ),
                    Span::raw(format!("  {} ", text::fit(&self.show(metric.values[row]), figure_width, Align::Right))),
                    Span::styled(bar(metric.values[row] / largest, room), self.theme.accent),
                ])
            }),
        );
        body
    }
}
