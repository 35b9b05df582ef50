//! What each line of a chart is, and its value at the cursor.

use ratatui::{
    style::Style,
    text::{Line, Span},
};

use super::traces::{Subject, Trace, figure};
use crate::{
    model::Grain,
    system::text,
    tui::theme::{BOLD, SELECTED},
};

/// `cursor` is the index of a period.
pub fn legend(subject: Subject, traces: &[Trace], cursor: Option<usize>, width: usize) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    let mut line = heading(subject, cursor);
    for (n, trace) in traces.iter().enumerate() {
        let is_singled_out = n == 0 && traces.len() > 2;
        let name = text::clip(&trace.name, width / 2).into_owned();
        let reading = cursor.map(|period| reading(subject, trace, period)).unwrap_or_default();
        let entry = Line::from_iter([
            Span::styled(if trace.is_previous { " ┄ " } else { " ● " }, trace.style),
            Span::styled(name, if is_singled_out { SELECTED } else { Style::new() }),
            Span::styled(reading + " ", BOLD),
        ]);
        if line.width() + entry.width() > width {
            lines.push(std::mem::take(&mut line));
        }
        line.extend(entry);
    }
    lines.push(line);
    lines
}

fn heading(Subject { table, trends, metric, .. }: Subject, cursor: Option<usize>) -> Line<'static> {
    let when = cursor.map(|period| match (trends.grain, trends.periods[period]) {
        (Grain::Day, at) => at.format(" %a %-d %b %Y ").to_string(),
        (grain, at) => format!(" {} ", grain.label(at)),
    });
    let has_series = !trends.summary.dimensions.is_empty();
    let what = has_series.then(|| format!(" {} ", text::visible(&table.metrics[metric].label)));
    when.into_iter().chain(what).map(|text| Span::styled(text, BOLD)).collect()
}

fn reading(subject: Subject, trace: &Trace, period: usize) -> String {
    let point = trace.points[period];
    let note = if point.partial {
        " (partial)"
    } else if point.filled {
        " (filled)"
    } else if point.provisional && !trace.is_previous {
        " (provisional)"
    } else {
        ""
    };
    format!(" {}{note}", figure(subject.table, subject.metric, point.value))
}
