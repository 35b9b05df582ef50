//! The cohort triangle, with a shade before each figure that is denser where more came back.

use super::stroke::{Line, Sketch, Stroke, Tone, widest};
use crate::{
    analysis::journey::{Returned, Triangle},
    export::sparkline::shade,
    model::Unit,
    system::text,
};

const AVERAGE: &str = "Average";
/// A space and a shade before a figure, and a mark after it.
const AROUND_FIGURE: usize = 3;

/// Which part of a triangle is on show.
#[derive(Clone, Copy, Default)]
pub struct Window {
    pub first_period: usize,
    /// In the place of rates.
    pub shows_users: bool,
}

pub fn retention(triangle: &Triangle, window: Window, width: usize) -> Sketch {
    let figure = |returned: Returned| if window.shows_users { users(returned.users) } else { rate(returned.rate) };
    let cells = triangle.cohorts.iter().flat_map(|cohort| cohort.periods.iter().flatten());
    let cell_width =
        AROUND_FIGURE + widest(cells.map(|&returned| figure(returned))).max(triangle.heading().len() + 1).max(5);
    let total = users(triangle.grid.metrics[0].total);
    let name_width = widest(triangle.cohorts.iter().map(|cohort| &cohort.name)).max(AVERAGE.len());
    let size_width = 2 + text::width(&total).max("Size".len());
    let fitting = (width.saturating_sub(name_width + size_width) / cell_width).max(1);
    let first = window.first_period.min(triangle.average.len().saturating_sub(1));
    let periods = first..triangle.average.len().min(first + fitting);

    let lead = |name: &str, size: &str, tone| {
        vec![Stroke::left(name, name_width, tone), Stroke::right(size, size_width, tone)]
    };
    let summary = |mut line: Line, cell: &dyn Fn(usize) -> String| {
        line.extend(periods.clone().map(|period| Stroke::right(&(cell(period) + " "), cell_width, Tone::Strong)));
        vec![line]
    };
    let heading = |period: usize| match format!("{} {period}", triangle.heading()) {
        whole if whole.len() + 1 < cell_width && period == first => whole,
        _ => period.to_string(),
    };
    let mut sketch = Sketch {
        head: summary(lead("Cohort", "Size", Tone::Strong), &heading),
        body: Vec::new(),
        foot: summary(lead(AVERAGE, &total, Tone::Strong), &|period| rate(triangle.average[period])),
    };

    let warmth = triangle.warmth();
    for cohort in &triangle.cohorts {
        let mut line = lead(&cohort.name, &users(cohort.size), Tone::Plain);
        for period in periods.clone() {
            let Some(returned) = cohort.periods[period] else {
                line.push(Stroke::left("", cell_width, Tone::Plain));
                continue;
            };
            let shade = if period == 0 || returned.rate.is_nan() { " " } else { shade(warmth(returned.rate)) };
            let figure = text::fit(&figure(returned), cell_width - AROUND_FIGURE, text::Align::Right);
            line.push(Stroke::right(shade, 2, Tone::Ink));
            let tone = if returned.is_whole { Tone::Plain } else { Tone::Faint };
            line.push(Stroke::left(&returned.marked(figure), cell_width - 2, tone));
        }
        sketch.body.push(line);
    }

    let later =
        (periods.end < triangle.average.len()).then(|| format!("{} more →", triangle.average.len() - periods.end));
    let remarks: Vec<String> = later.into_iter().chain(triangle.caveat()).collect();
    if !remarks.is_empty() {
        sketch.remark(&remarks.join("   "), width, Tone::Faint);
    }
    sketch
}

fn users(count: f64) -> String {
    if count.is_nan() { "–".into() } else { Unit::Count.show(count, None) }
}

fn rate(rate: f64) -> String {
    match rate {
        1.0 => "100%".into(),
        _ if rate.is_nan() => "–".into(),
        _ => Unit::Fraction.show(rate, None),
    }
}
