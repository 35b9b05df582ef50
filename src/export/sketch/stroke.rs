//! What a sketch is made of.

use crate::system::text::{self, Align};

/// What some characters are for. A terminal that has colours may add one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Strong,
    Faint,
    /// Bars and shades.
    Ink,
    Warning,
    /// A change that is good news, bad news or neither.
    News(Option<bool>),
}

/// Characters that are safe to print.
pub struct Stroke {
    pub text: String,
    pub tone: Tone,
}

impl Stroke {
    pub fn new(text: &str, tone: Tone) -> Self {
        Self { text: text::visible(text).into_owned(), tone }
    }

    /// Of exactly `width` columns.
    pub fn left(text: &str, width: usize, tone: Tone) -> Self {
        Self { text: text::fit(text, width, Align::Left), tone }
    }

    /// Of exactly `width` columns.
    pub fn right(text: &str, width: usize, tone: Tone) -> Self {
        Self { text: text::fit(text, width, Align::Right), tone }
    }
}

pub type Line = Vec<Stroke>;

#[derive(Default)]
pub struct Sketch {
    pub head: Vec<Line>,
    /// What a cursor moves over. Each line starts with its name.
    pub body: Vec<Line>,
    pub foot: Vec<Line>,
}

impl Sketch {
    /// Adds a sentence below, on as many lines as it takes.
    pub(super) fn remark(&mut self, sentence: &str, width: usize, tone: Tone) {
        self.foot.extend(text::wrap(sentence, width).iter().map(|line| vec![Stroke::new(line, tone)]));
    }

    pub fn plain_lines(&self) -> impl Iterator<Item = String> {
        let lines = self.head.iter().chain(&self.body).chain(&self.foot);
        lines.map(|line| line.iter().map(|stroke| stroke.text.as_str()).collect())
    }
}

/// The columns that the widest of these takes.
pub(super) fn widest<S: AsRef<str>>(texts: impl IntoIterator<Item = S>) -> usize {
    texts.into_iter().map(|own| text::width(own.as_ref())).max().unwrap_or(0)
}
