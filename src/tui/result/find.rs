//! Finding a row by its text, as that is typed.

use std::sync::Arc;

use super::viewport::{Lines, Listed};
use crate::{
    engine::Answer,
    model::{Dimension, Table},
    tui::{
        commands::Command,
        dialog::{Choice, Offer, Offerer, Prompt},
        scene::Scene,
    },
};

/// The first row that has `sought` in a label, from the row `from` on and round again.
pub fn next(table: &Table, sought: &str, from: usize) -> Option<usize> {
    let sought = sought.to_lowercase();
    let by_code =
        |column: &Dimension| column.labels.iter().map(|label| label.to_lowercase().contains(&sought)).collect();
    let matches: Vec<Vec<bool>> = table.dimensions.iter().map(by_code).collect();
    let has_it = |&row: &usize| {
        table.dimensions.iter().zip(&matches).any(|(column, matches)| matches[column.codes[row] as usize])
    };
    (from..table.rows()).chain(0..from.min(table.rows())).find(has_it)
}

pub fn prompt(answer: Arc<Answer>, lines: Lines, from: usize, scene: &Scene) -> Prompt {
    let hint = format!("Enter stays here · {} finds the next", scene.key(Command::FindNext));
    let seeker = Seeker { answer, lines, from, sought: String::new(), is_found: true };
    Prompt::text("Find", &hint, |_, _| Choice::Nothing).assisted(seeker).at_bottom()
}

struct Seeker {
    answer: Arc<Answer>,
    lines: Lines,
    /// Where the cursor was.
    from: usize,
    sought: String,
    is_found: bool,
}

impl Offerer for Seeker {
    fn offer(&mut self, typed: &str, _: &Scene) -> Offer {
        if typed.is_empty() {
            self.sought.clear();
            return Offer::default();
        }
        if typed != self.sought {
            let found = next(Listed::new(&self.answer, self.lines).table, typed, self.from);
            self.sought = typed.to_owned();
            self.is_found = found.is_some();
            return Offer::after(Choice::Row { sought: self.sought.clone(), row: found.unwrap_or(self.from) });
        }
        if self.is_found { Offer::default() } else { Offer::fault("No row has that") }
    }
}
