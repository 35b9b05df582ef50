//! A plot as lines, under its legend.

use super::canvas::{Anchor, Canvas, LINE, MARGIN, Spot, WIDTH, clipped, width_of};
use crate::analysis::{
    Band, Point,
    plot::{Plot, Role, Scale, Trace},
};

const HEIGHT: usize = 260;
const CLOSEST_TICKS: usize = 40;
const LABEL_SPACING: f64 = 80.0;
/// For half of the last label.
const RIGHT_MARGIN: f64 = 36.0;
const SAMPLE: f64 = 18.0;

/// The area of the lines, and how values and positions fall on it.
#[derive(Clone, Copy)]
struct Field {
    corner: Spot,
    scale: Scale,
    last: usize,
}

impl Field {
    fn width(self) -> f64 {
        WIDTH - RIGHT_MARGIN - self.corner.x
    }

    fn spot(self, position: usize, value: f64) -> Spot {
        let x = self.corner.x + self.width() * position as f64 / self.last.max(1) as f64;
        Spot { x, y: self.corner.y + self.scale.line_of(value) }
    }
}

fn colour(trace: &Trace) -> String {
    match trace.role {
        Role::Series(place) => format!("s{place}"),
        Role::Previous | Role::Others => "rest".to_owned(),
    }
}

fn stroke(trace: &Trace) -> String {
    format!("line {}{}", colour(trace), if trace.role == Role::Previous { " dotted" } else { "" })
}

pub fn draw(canvas: &mut Canvas, plot: &Plot) {
    draw_legend(canvas, plot);
    let scale = plot.scale(HEIGHT, CLOSEST_TICKS);
    let margin = scale.ticks().map(|tick| width_of(&plot.show_round(tick))).fold(0.0, f64::max);
    let corner = Spot { x: MARGIN + margin + 10.0, y: canvas.y + LINE };
    let field = Field { corner, scale, last: plot.positions.last() };
    canvas.y = corner.y + HEIGHT as f64;
    draw_axes(canvas, plot, field);
    draw_band(canvas, plot, field);
    for trace in plot.traces.iter().rev() {
        draw_trace(canvas, trace, field);
    }
    draw_letters(canvas, plot, field);
    canvas.y += 1.5 * LINE;
    if let Some(unusual) = plot.most_unusual() {
        canvas.paragraph("", &format!("{unusual}. The shade is what was usual."));
    }
}

fn draw_legend(canvas: &mut Canvas, plot: &Plot) {
    let heading = [plot.title.clone(), plot.omission().map(|omission| format!("({omission})")).unwrap_or_default()];
    if heading.iter().any(|part| !part.is_empty()) {
        canvas.paragraph("", heading.join(" ").trim());
    }
    let mut x = MARGIN;
    for trace in plot.in_order() {
        let letter = plot.letter(trace).map(|letter| format!("{letter} ")).unwrap_or_default();
        let name = clipped(&(letter + &trace.name), WIDTH / 2.0);
        let width = SAMPLE + 6.0 + width_of(&name) + 12.0;
        if x + width > WIDTH {
            x = MARGIN;
            canvas.y += LINE;
        }
        let y = canvas.y + LINE / 2.0;
        canvas.rule(Spot { x, y }, Spot { x: x + SAMPLE, y }, &stroke(trace));
        canvas.text(Spot { x: x + SAMPLE + 6.0, y }, Anchor::Start, "", &name);
        x += width;
    }
    canvas.y += LINE;
}

fn draw_axes(canvas: &mut Canvas, plot: &Plot, field: Field) {
    for tick in field.scale.ticks() {
        let start = field.spot(0, tick);
        canvas.rule(start, Spot { x: start.x + field.width(), ..start }, if tick == 0.0 { "zero" } else { "rule" });
        canvas.text(Spot { x: start.x - 8.0, ..start }, Anchor::End, "faint", &plot.show_round(tick));
    }
    for tick in plot.positions.ticks((field.width() / LABEL_SPACING) as usize) {
        let foot = Spot { y: canvas.y, ..field.spot(tick.position, 0.0) };
        canvas.rule(foot, Spot { y: foot.y + 5.0, ..foot }, "zero");
        canvas.text(Spot { y: foot.y + 16.0, ..foot }, Anchor::Middle, "faint", &clipped(&tick.label, LABEL_SPACING));
    }
}

/// What was usual for the first trace, as a shade, and a ring around each point outside it.
fn draw_band(canvas: &mut Canvas, plot: &Plot, field: Field) {
    let trace = &plot.traces[0];
    let points: Vec<(usize, &Point)> = trace.points.iter().enumerate().collect();
    for run in points.split(|(_, point)| point.band.is_none()).filter(|run| !run.is_empty()) {
        let edge = |side: fn(Band) -> f64| {
            let spots = run.iter().filter_map(move |(n, point)| Some(field.spot(*n, side(point.band?))));
            spots.map(|spot| format!("{:.1},{:.1} ", spot.x, spot.y.max(field.corner.y)))
        };
        let outline: String = edge(|band| band.high).chain(edge(|band| band.low).rev()).collect();
        canvas.add(&format!(r#"<polygon points="{outline}" class="ink {}" opacity=".12"/>"#, colour(trace)));
    }
    for (n, point) in points.into_iter().filter(|(_, point)| point.mark().is_some()) {
        let Spot { x, y } = field.spot(n, point.value);
        canvas.add(&format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="6" class="line s6"/>"#));
    }
}

/// A missing value breaks the line, and the way to a partial period is dotted.
fn draw_trace(canvas: &mut Canvas, trace: &Trace, field: Field) {
    let points = &trace.points;
    let spot = |n: usize| points.get(n).filter(|point| !point.value.is_nan()).map(|point| field.spot(n, point.value));
    let (mut whole, mut partial) = (String::new(), String::new());
    for n in 0..points.len() {
        let Some(from) = spot(n) else { continue };
        if let Some(to) = spot(n + 1) {
            let path = if points[n].partial || points[n + 1].partial { &mut partial } else { &mut whole };
            let start = format!("{:.1} {:.1}", from.x, from.y);
            if !path.ends_with(&format!("L{start}")) {
                path.extend(["M", &start]);
            }
            *path += &format!("L{:.1} {:.1}", to.x, to.y);
        } else if n.checked_sub(1).and_then(spot).is_none() {
            canvas.add(&format!(
                r#"<circle cx="{:.1}" cy="{:.1}" r="2.5" class="ink {}"/>"#,
                from.x,
                from.y,
                colour(trace)
            ));
        }
    }
    for (path, more) in [(whole, ""), (partial, " dotted")].into_iter().filter(|(path, _)| !path.is_empty()) {
        canvas.add(&format!(r#"<path d="{path}" class="{}{more}"/>"#, stroke(trace)));
    }
}

fn draw_letters(canvas: &mut Canvas, plot: &Plot, field: Field) {
    for (trace, position, letter) in plot.letter_places(2) {
        let at = field.spot(position, trace.points[position].value);
        canvas.text(at, Anchor::Middle, &format!("letter {}", colour(trace)), &letter.to_string());
    }
}
