//! A picture that is filled from the top down.

use crate::{export::markup::escaped, system::text};

pub const WIDTH: f64 = 900.0;
pub const MARGIN: f64 = 12.0;
pub const LINE: f64 = 20.0;
/// No font is measured, so this is a generous guess at one column of text.
const LETTER: f64 = 7.4;

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy)]
pub struct Spot {
    pub x: f64,
    pub y: f64,
}

#[derive(Default)]
pub struct Canvas {
    pub elements: String,
    /// How far down it is filled.
    pub y: f64,
}

pub fn width_of(words: &str) -> f64 {
    text::width(words) as f64 * LETTER
}

/// As much of `words` as fits in `width`.
pub fn clipped(words: &str, width: f64) -> String {
    text::clip(words, (width / LETTER).round() as usize).into_owned()
}

impl Canvas {
    /// `element` must hold no text of the user's that has not been escaped.
    pub fn add(&mut self, element: &str) {
        self.elements.extend([element, "\n"]);
    }

    /// `at` is level with the middle of the letters.
    pub fn text(&mut self, at: Spot, anchor: Anchor, class: &str, words: &str) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let (x, y, words) = (at.x, at.y + 4.5, escaped(words));
        self.add(&format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" class="{class}">{words}</text>"#));
    }

    /// Text on lines of its own.
    pub fn paragraph(&mut self, class: &str, words: &str) {
        for line in text::wrap(words, ((WIDTH - 2.0 * MARGIN) / LETTER) as usize) {
            self.text(Spot { x: MARGIN, y: self.y + LINE / 2.0 }, Anchor::Start, class, &line);
            self.y += LINE;
        }
    }

    pub fn rule(&mut self, from: Spot, to: Spot, class: &str) {
        self.add(&format!(r#"<path d="M{:.1} {:.1}L{:.1} {:.1}" class="{class}"/>"#, from.x, from.y, to.x, to.y));
    }

    /// A block of the first series' colour, which says `tip` when it is pointed at.
    pub fn block(&mut self, corner: Spot, size: Spot, opacity: f64, tip: &str) {
        let place = format!(r#"x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}""#, corner.x, corner.y, size.x, size.y);
        self.add(&format!(
            r#"<rect {place} class="ink s0" opacity="{opacity:.2}"><title>{}</title></rect>"#,
            escaped(tip)
        ));
    }
}
