//! A column's heading, which wraps when columns would otherwise be lost.

use crate::system::text;

/// A heading that needs more than this is cut.
const WIDEST: usize = 24;

pub struct Heading {
    words: Vec<String>,
}

impl Heading {
    /// `arrow` stays with the first word.
    pub fn new(arrow: &str, label: &str) -> Self {
        let mut words: Vec<String> = label.split(' ').map(str::to_owned).collect();
        words[0].insert_str(0, arrow);
        Self { words }
    }

    /// The words of each line.
    fn broken(&self, width: usize) -> impl Iterator<Item = &[String]> {
        let mut used = text::width(&self.words[0]);
        self.words.chunk_by(move |_, next| {
            let length = text::width(next);
            let fits = used + 1 + length <= width;
            used = if fits { used + 1 + length } else { length };
            fits
        })
    }

    /// The least width in which it takes no more than `lines`.
    pub fn width_in(&self, lines: usize) -> usize {
        let widths = || self.words.iter().map(|word| text::width(word));
        let least = widths().max().unwrap_or(0).max(widths().sum::<usize>() / lines);
        (least..WIDEST).find(|&width| self.fits(width, lines)).unwrap_or(WIDEST)
    }

    pub fn fits(&self, width: usize, lines: usize) -> bool {
        self.broken(width).count() <= lines
    }

    /// At most `most` lines. The last has whatever is left, and may be too wide.
    pub fn lines(&self, width: usize, most: usize) -> Vec<String> {
        let mut lines: Vec<String> = self.broken(width).map(|words| words.join(" ")).collect();
        if lines.len() > most {
            let rest = lines.split_off(most - 1).join(" ");
            lines.push(rest);
        }
        lines
    }
}
