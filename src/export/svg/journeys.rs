//! A funnel, a cohort triangle and a flow.

use super::{
    blocks::{GAP, MOST_HEADS, ROW, draw_names, mention_rest},
    canvas::{Anchor, Canvas, LINE, MARGIN, Spot, WIDTH, width_of},
};
use crate::{
    analysis::journey::{Drawing, FlowTree, FunnelChart, FunnelLine, Triangle},
    model::{Unit, journey::Passage},
};

const MOST_COHORTS: usize = 62;
/// Beside the longest bar, for its figures.
const FIGURES_WIDTH: f64 = 330.0;
/// The opacity of those who dropped.
const PALE: f64 = 0.25;

pub fn draw(canvas: &mut Canvas, drawing: &Drawing) {
    match drawing {
        Drawing::Funnel(chart) => funnel(canvas, chart),
        Drawing::Retention(triangle) => retention(canvas, triangle),
        Drawing::Flow(tree) => flow(canvas, tree),
    }
}

fn count(value: f64) -> String {
    Unit::Count.show_or_missing(value, None)
}

fn percent(value: f64) -> String {
    Unit::Fraction.show(value, None)
}

/// Adds a bar to the current row, and gives where it ends.
fn bar(canvas: &mut Canvas, from: f64, length: f64, opacity: f64, tip: &str) -> f64 {
    if length > 0.0 {
        canvas.block(Spot { x: from, y: canvas.y + 3.0 }, Spot { x: length, y: ROW - 6.0 }, opacity, tip);
    }
    from + length.max(0.0)
}

/// Ends the current row with words.
fn caption(canvas: &mut Canvas, x: f64, words: &str) {
    canvas.text(Spot { x: x + GAP / 2.0, y: canvas.y + ROW / 2.0 }, Anchor::Start, "faint", words);
    canvas.y += ROW;
}

fn funnel(canvas: &mut Canvas, chart: &FunnelChart) {
    let lines = chart.lines();
    let name = |line: &FunnelLine| line.step.map_or_else(String::new, |step| chart.funnel.steps[step].to_string());
    let left = draw_names(canvas, lines.iter().map(name), Anchor::End);
    for FunnelLine { group, step } in lines {
        let Some(step) = step else {
            canvas.text(
                Spot { x: left, y: canvas.y + ROW / 2.0 },
                Anchor::Start,
                "",
                group.value.as_deref().unwrap_or(""),
            );
            canvas.y += ROW;
            continue;
        };
        let passage @ Passage { users, dropped, .. } = group.steps[step];
        let dropped = dropped.max(0.0);
        let length = |users: f64| (WIDTH - MARGIN - left - FIGURES_WIDTH) * users / group.most_users();
        let middle = bar(canvas, left, length(users - dropped), 1.0, &count(users - dropped));
        let end = bar(canvas, middle, length(dropped), PALE, &format!("{} dropped", count(dropped)));

        let mut words = vec![count(users)];
        words.extend(group.earlier.as_ref().map(|earlier| format!("was {}", count(earlier[step].users))));
        words.extend(
            (!passage.completion_rate().is_nan()).then(|| format!("{} went on", percent(passage.completion_rate()))),
        );
        words.extend((group.worst_step() == Some(step)).then(|| "▼ worst drop".to_owned()));
        caption(canvas, end, &words.join(" · "));
    }
    mention_rest(canvas, chart.undrawn_parts(), 0, "more value");
}

fn retention(canvas: &mut Canvas, triangle: &Triangle) {
    canvas.y += LINE;
    let cohorts = &triangle.cohorts[..triangle.cohorts.len().min(MOST_COHORTS)];
    let names = cohorts.iter().map(|cohort| format!("{} · {} users", cohort.name, count(cohort.size)));
    let left = draw_names(canvas, names.chain(["Average".to_owned()]), Anchor::End);
    let averages = &triangle.average[..triangle.average.len().min(MOST_HEADS)];
    let (width, warmth) = (((WIDTH - MARGIN - left) / averages.len() as f64).min(90.0), triangle.warmth());
    for (period, &average) in averages.iter().enumerate() {
        let (x, top) = (left + period as f64 * width, canvas.y);
        let label = |canvas: &mut Canvas, row: f64, class, words: &str| {
            let fits = width_of(words) < width;
            if fits {
                canvas.text(Spot { x: x + width / 2.0, y: top + (row + 0.5) * ROW }, Anchor::Middle, class, words);
            }
            fits
        };
        let heading = format!("{} {period}", triangle.heading());
        if !label(canvas, -1.0, "faint", &heading) {
            label(canvas, -1.0, "faint", &period.to_string());
        }
        for (row, cohort) in cohorts.iter().enumerate() {
            let Some(returned) = cohort.periods[period] else { continue };
            let figure = returned.marked(percent(returned.rate));
            let tip = format!("{} · {heading}: {figure}, {} users", cohort.name, count(returned.users));
            let opacity = if period == 0 { 0.03 } else { 0.03 + 0.62 * warmth(returned.rate) };
            canvas.block(Spot { x, y: top + row as f64 * ROW }, Spot { x: width - 1.0, y: ROW - 1.0 }, opacity, &tip);
            label(canvas, row as f64, "", &figure);
        }
        label(canvas, cohorts.len() as f64, "", &percent(average));
    }
    canvas.y += (cohorts.len() + 1) as f64 * ROW;
    mention_rest(canvas, triangle.cohorts.len(), MOST_COHORTS, "more cohort");
    mention_rest(canvas, triangle.average.len(), MOST_HEADS, "more period");
    if let Some(caveat) = triangle.caveat() {
        canvas.paragraph("faint", &caveat);
    }
}

fn flow(canvas: &mut Canvas, tree: &FlowTree) {
    canvas.paragraph("", &format!("{} views of {}", count(tree.count), tree.flow.page));
    let branches = tree.outline();
    // A picture would drop ordinary spaces.
    let names = branches.iter().map(|branch| "\u{a0}".repeat(4 * branch.depth()) + &branch.name());
    let left = draw_names(canvas, names, Anchor::Start);
    for branch in branches {
        let figures = format!("{} · {}", count(branch.count), percent(branch.share));
        let length = (WIDTH - MARGIN - left - FIGURES_WIDTH / 2.0) * branch.count / tree.count;
        let end = bar(canvas, left, length, if branch.depth() == 0 { 1.0 } else { 0.55 }, &figures);
        caption(canvas, end, &figures);
    }
}
