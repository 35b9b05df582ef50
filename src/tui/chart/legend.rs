//! What each line of a chart is, and its value at the cursor.

use ratatui::{
    style::Style,
    text::{Line, Span},
};

use crate::{
    analysis::plot::{Plot, Role, Trace},
    system::text,
    tui::theme::{BOLD, DIM, SELECTED, Theme},
};

pub fn style_of(trace: &Trace, theme: &Theme) -> Style {
    match trace.role {
        Role::Series(place) => theme.series[place % theme.series.len()],
        Role::Previous | Role::Others => Style::new(),
    }
}

/// `cursor` is the index of a position.
pub fn legend(plot: &Plot, cursor: Option<usize>, width: usize, theme: &Theme) -> Vec<Line<'static>> {
    let entry = |trace: &Trace| {
        let mark = plot.letter(trace).unwrap_or(if trace.role == Role::Previous { '┄' } else { '●' });
        let is_singled_out = trace.role == plot.traces[0].role && plot.traces.len() > 2;
        let name = text::clip(&trace.name, width / 2).into_owned();
        let reading = cursor.map(|position| reading(plot, trace, position)).unwrap_or_default();
        Line::from_iter([
            Span::styled(format!(" {mark} "), style_of(trace, theme).patch(BOLD)),
            Span::styled(name, if is_singled_out { SELECTED } else { Style::new() }),
            Span::styled(reading + " ", BOLD),
        ])
    };

    let mut lines = Vec::new();
    let mut line = heading(plot, cursor);
    for entry in plot.in_order().into_iter().map(entry).chain(expectation(plot, cursor, theme)) {
        if line.width() + entry.width() > width {
            lines.push(std::mem::take(&mut line));
        }
        line.extend(entry);
    }
    lines.push(line);
    lines
}

/// What was expected at the cursor, of a line that is unusual there or else of the first. Without a cursor, it is
/// about the first line's most unusual period.
fn expectation(plot: &Plot, cursor: Option<usize>, theme: &Theme) -> Option<Line<'static>> {
    let Some(position) = cursor else {
        return Some(Span::styled(format!(" {} ", plot.most_unusual()?), theme.warning).into());
    };
    let trace = plot.traces.iter().find(|trace| trace.points[position].mark().is_some()).unwrap_or(&plot.traces[0]);
    let point = trace.points[position];
    let (symbol, style) = point.mark().map_or(('░', DIM), |mark| (mark.symbol(), theme.warning));
    let letter = plot.letter(trace).map(|letter| format!("{letter} ")).unwrap_or_default();
    Some(Span::styled(format!(" {symbol} {letter}{} ", plot.expectation(point)?), style).into())
}

/// What is left out stands here, since a low chart cuts the legend's end.
fn heading(plot: &Plot, cursor: Option<usize>) -> Line<'static> {
    let when = cursor.map(|position| plot.positions.name(position));
    let what = Some(plot.title.clone()).filter(|title| !title.is_empty());
    let bold = when.into_iter().chain(what).map(|text| Span::styled(format!(" {} ", text::visible(&text)), BOLD));
    bold.chain(plot.omission().map(|omission| Span::raw(format!("({omission}) ")))).collect()
}

fn reading(plot: &Plot, trace: &Trace, position: usize) -> String {
    let point = trace.points[position];
    let note = if point.partial {
        " (partial)"
    } else if point.filled {
        " (filled)"
    } else if point.provisional && trace.role != Role::Previous {
        " (provisional)"
    } else {
        ""
    };
    format!(" {}{note}", plot.show(point.value))
}
