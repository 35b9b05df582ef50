//! Turning a spool's rows into columns. A cell that has not changed costs nothing until its column is filled up.

use super::{
    cells::{Marks, Reader, is_same},
    dictionary::Levels,
    layout::{Column, Layout},
};
use crate::model::Labels;

/// One column's values so far.
pub enum Values<'a> {
    Text {
        labels: Labels,
        codes: Vec<u32>,
        /// Saves looking up a label that the last session had too.
        last: Option<(&'a str, u32)>,
    },
    Numbers(Vec<i64>),
}

impl<'a> Values<'a> {
    fn new(column: Column) -> Self {
        match column.is_text() {
            true => Self::Text { labels: Labels::default(), codes: Vec::new(), last: None },
            false => Self::Numbers(Vec::new()),
        }
    }

    /// Adds the next of `cells`, or with none an empty one.
    #[inline]
    fn push(&mut self, cells: Option<&mut Reader<'a>>) {
        match self {
            Self::Numbers(numbers) => numbers.push(cells.map_or(0, Reader::number)),
            Self::Text { labels, codes, last } => {
                let text = cells.map_or("", Reader::text);
                let code = match *last {
                    Some((last, code)) if is_same(last, text) => code,
                    _ => last.insert((text, labels.intern(text))).1,
                };
                codes.push(code);
            }
        }
    }

    /// Repeats its last value until it has `rows`.
    #[inline]
    fn fill_up(&mut self, rows: usize) {
        match self {
            Self::Numbers(numbers) => numbers.resize(rows, numbers.last().copied().unwrap_or(0)),
            Self::Text { codes, .. } => codes.resize(rows, codes.last().copied().unwrap_or(0)),
        }
    }
}

/// The columns of one group of the layout.
pub struct Gathered<'a> {
    pub columns: Vec<Values<'a>>,
    /// If it is a list.
    pub levels: Option<Levels>,
    /// The columns whose last value may be other than empty.
    filled: u64,
}

impl<'a> Gathered<'a> {
    /// Each group of `layout`, from records of at least one row.
    pub fn all(layout: &Layout, records: impl Iterator<Item = &'a [u8]>) -> Vec<Self> {
        let mut groups = Vec::from_iter(layout.groups.iter().map(|group| Self {
            columns: layout.columns[group.columns.clone()].iter().copied().map(Values::new).collect(),
            levels: group.list.is_some().then(Levels::default),
            filled: u64::MAX >> (u64::BITS as usize - group.columns.len()),
        }));
        let mut rows = 0;
        for mut cells in records.map(Reader::new) {
            let first = rows;
            while !cells.is_at_end() {
                groups.iter_mut().for_each(|group| group.take(&mut cells, rows, rows == first));
                rows += 1;
            }
        }
        let flat = groups.iter_mut().filter(|group| group.levels.is_none());
        flat.flat_map(|group| &mut group.columns).for_each(|column| column.fill_up(rows));
        groups
    }

    /// Above the first row of a record, every cell counts as empty.
    #[inline]
    fn take(&mut self, cells: &mut Reader<'a>, row: usize, starts_record: bool) {
        if let Some(levels) = &mut self.levels {
            let length = cells.count();
            levels.push(length);
            for _ in 0..length {
                self.columns.iter_mut().for_each(|column| column.push(Some(cells)));
            }
            return;
        }
        let changed = cells.group();
        if starts_record {
            for emptied in Marks(std::mem::take(&mut self.filled) & !changed.0) {
                self.columns[emptied].fill_up(row);
                self.columns[emptied].push(None);
            }
        }
        self.filled |= changed.0;
        for place in changed {
            self.columns[place].fill_up(row);
            self.columns[place].push(Some(cells));
        }
    }
}
