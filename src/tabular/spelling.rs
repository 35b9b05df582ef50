//! Text that looks the same is the same, in whatever format it came.

use std::{borrow::Cow, collections::HashMap};

use icu_normalizer::ComposingNormalizerBorrowed;

use super::grid::Grid;

/// Marks of no width, which come along when text is copied from a page. The joiners are not among them: they change
/// how emoji and some scripts look.
const UNSEEN: [char; 7] = ['\u{200b}', '\u{2060}', '\u{feff}', '\u{ad}', '\u{200e}', '\u{200f}', '\u{202c}'];
const FIXED_SPACES: [char; 3] = ['\u{a0}', '\u{202f}', '\u{2007}'];

/// The plainest text that looks like `text`: with no padding, ordinary spaces, and each accent joined to its letter.
fn plainest(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.trim().into();
    }
    let visible = text.replace(UNSEEN, "").replace(FIXED_SPACES, " ");
    let plain = ComposingNormalizerBorrowed::new_nfc().normalize(visible.trim());
    if plain == text { text.into() } else { plain.into_owned().into() }
}

/// Drops a column's padding and merges its lookalikes. Padding stays where it is deliberate: only some cells have
/// it, and the first of them `is_quoted`.
pub fn tidy(grid: &mut Grid, column: usize, is_quoted: impl Fn(&str) -> bool) {
    let labels = &grid.columns[column].labels;
    let is_deliberate = |padded| is_quoted(padded) && labels.iter().any(|label| label.trim() == label);
    if labels.iter().find(|label| label.trim() != *label).is_some_and(|padded| !is_deliberate(padded)) {
        grid.relabel(column, |label| label.trim().to_owned());
    }
    merge_lookalikes(grid, column);
}

/// Where a column spells one text in several ways, makes them one. Text with no double stays as it was written.
fn merge_lookalikes(grid: &mut Grid, column: usize) {
    let labels = &grid.columns[column].labels;
    let mut spellings: HashMap<String, usize> = HashMap::new();
    for label in labels.iter() {
        let plain = plainest(label);
        if plain != label {
            let is_there = usize::from(labels.code(&plain).is_some());
            *spellings.entry(plain.into_owned()).or_insert(is_there) += 1;
        }
    }
    spellings.retain(|_, count| *count > 1);
    if !spellings.is_empty() {
        grid.relabel(column, |label| {
            let plain = plainest(label);
            if spellings.contains_key(plain.as_ref()) { plain.into_owned() } else { label.to_owned() }
        });
    }
}
