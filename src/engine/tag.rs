//! Telling one target's rows, or one segment's, from the others that they are stacked with.

use super::answer::Answer;
use crate::model::{DateRange, Dimension, Notice, Table};
use crate::system::text;

pub struct Tag<'a> {
    /// What its notices call it.
    pub name: &'a str,
    /// The heading of each column that tells it from the others, and what it has there.
    pub cells: Vec<(String, &'a str)>,
}

impl Tag<'_> {
    /// `table` with the tag's columns from `place` on, and without its notices.
    pub fn labelled(&self, table: &Table, place: usize) -> Table {
        let column = |(heading, cell): &(String, &str)| {
            let mut column = Dimension::labelled(heading, &label_of(heading));
            column.codes = vec![column.intern(cell); table.rows()];
            column
        };
        let mut labelled = Table { notices: Vec::new(), ..table.clone() };
        labelled.dimensions.splice(place..place, self.cells.iter().map(column));
        labelled
    }

    /// A notice of its own, worded so that it is not taken for one on all of them. `is_shared` tells if all have it.
    fn own(&self, notice: &Notice, is_shared: impl Fn(&Notice) -> bool, noun: &str) -> Notice {
        match notice {
            Notice::Holds(_) if !is_shared(notice) => notice.clone().about(self.name),
            Notice::Sampled(_)
            | Notice::SampledWhole(_)
            | Notice::Thresholded
            | Notice::OtherRow
            | Notice::Truncated(_)
            | Notice::Restricted(_)
            | Notice::Gaps(_)
            | Notice::Created(_) => notice.clone().about(self.name),
            Notice::CutShort { .. } => Notice::remark(format!("The limit applies to each {noun}, and cut some short")),
            other => other.clone(),
        }
    }
}

/// The answers to one query as one, with all their notices and no totals. `noun` says what a tag stands for.
pub fn stacked(layers: &[(&Tag, &Answer)], place: usize, noun: &str) -> Answer {
    let mut table = appended(layers.iter().map(|(tag, answer)| tag.labelled(&answer.table, place)));
    table.drop_totals();
    let is_shared = |notice: &Notice| layers.iter().all(|(_, answer)| answer.table.notices.contains(notice));
    for (tag, answer) in layers {
        table.note_all(answer.table.notices.iter().map(|notice| tag.own(notice, is_shared, noun)));
    }
    let answers = || layers.iter().map(|&(_, answer)| answer);
    let query = answers().next().map(|first| first.query.clone()).unwrap_or_default();
    let range = answers().filter_map(|answer| answer.range).reduce(DateRange::hull);
    Answer {
        baseline: answers().filter_map(|answer| answer.baseline).reduce(DateRange::hull),
        has_empty_rows: answers().all(|answer| answer.has_empty_rows),
        ..Answer::of(table, query, range)
    }
}

pub fn appended(mut tables: impl Iterator<Item = Table>) -> Table {
    let mut whole = tables.next().unwrap_or_default();
    for table in tables {
        whole.append(&table);
    }
    whole
}

/// `Property id` for `property_id`.
fn label_of(heading: &str) -> String {
    text::capitalized(&heading.replace('_', " "))
}
