//! One thread's share of a scan: the rows that it has added up, and what it has noticed in them.

use std::borrow::Cow;

use super::{
    batch::{Batch, Picked},
    blocks::{Block, line_ends},
    cells::{Lattice, Records},
    figures::{self, Figures},
    sums::{Group, Sums},
};
use crate::{
    error::{Error, Result},
    model::{Labels, OTHER},
    system::text,
    tabular::{delimited::unwrapped, instants, totals::MOST_SEARCHED_LABELS},
};

/// A column of labels that rows are not grouped by. Its labels still tell the file's span, and give subtotals away.
#[derive(Clone)]
pub struct Watched {
    pub column: usize,
    pub labels: Labels,
    /// Whether every label is needed. Otherwise they are gathered until there are too many for subtotals.
    pub is_axis: bool,
}

impl Watched {
    fn has_enough(&self) -> bool {
        !self.is_axis && self.labels.len() > MOST_SEARCHED_LABELS
    }
}

#[derive(Clone)]
pub struct Tally {
    pub header: Vec<String>,
    pub separator: u8,
    /// The columns that rows are grouped by.
    pub keys: Vec<usize>,
    pub figures: Vec<Figures>,
    pub watched: Vec<Watched>,
    /// A column of instants, of which only the hours are needed.
    pub coarsened: Option<usize>,
    pub sums: Sums,
    pub has_quoted_padding: bool,
    /// Room for a [`Lattice`].
    pub room: Vec<u32>,
}

fn is_empty(cell: &str) -> bool {
    cell.trim_ascii().is_empty()
}

/// Gives `each` the code of every cell in a column.
#[inline]
fn intern_labels(known: &mut Labels, batch: &impl Batch, column: usize, mut each: impl FnMut(u32)) {
    let mut code = 0;
    for (row, cell) in batch.column(column).enumerate() {
        code = known.code_near(code, cell).unwrap_or_else(|| known.intern(batch.cell(row, column)));
        each(code);
    }
}

/// The same for a column of instants, all those of one hour having one code.
fn intern_hours(known: &mut Labels, batch: &impl Batch, column: usize, mut each: impl FnMut(u32)) {
    for instant in (0..batch.rows()).map(|row| batch.cell(row, column)) {
        each(known.intern(instants::within_its_hour(instant).as_deref().unwrap_or(instant)));
    }
}

impl Tally {
    pub fn add_block(&mut self, Block { bytes, lines }: &Block) -> Result<()> {
        let text = str::from_utf8(bytes).map_err(|error| {
            let line = lines.first + line_ends(&bytes[..error.valid_up_to()]);
            Error::input(format!("line {line} is not UTF-8")).advise("Name its code page with --encoding.")
        })?;
        let mut room = std::mem::take(&mut self.room);
        match Lattice::of(text, *lines, self.separator, self.header.len(), &mut room) {
            Some(lattice) if self.is_all_data(&lattice) => self.add(&lattice)?,
            _ => {
                let picked = self.pick_data(text, lines.first)?;
                self.add(&picked)?;
            }
        }
        self.room = room;
        Ok(())
    }

    /// Whether no row is empty, or the header again. The first cell mostly tells.
    fn is_all_data(&self, lattice: &Lattice) -> bool {
        let heading = self.header[0].as_bytes();
        for (row, first) in lattice.column(0).enumerate() {
            let starts_like_data = first.first().is_some_and(|&byte| byte > b' ') && first != heading;
            if !starts_like_data && (lattice.row(row).all(is_empty) || lattice.row(row).eq(&self.header)) {
                return false;
            }
        }
        true
    }

    fn pick_data<'t>(&mut self, text: &'t str, first_line: u64) -> Result<Picked<'t>> {
        let has_formulas = text.contains("=\"");
        let mut records = Records::new(text, self.separator);
        let mut picked = Picked::new(self.header.len());
        let (mut cells, mut line) = (Vec::new(), first_line);
        while records.read(&mut cells) {
            if has_formulas {
                cells.iter_mut().for_each(unwrap);
            }
            if self.is_data(&mut cells, line)? {
                picked.push(&mut cells, line);
            }
            line = first_line + records.lines;
        }
        self.has_quoted_padding |= records.has_quoted_padding;
        Ok(picked)
    }

    /// An empty row is not, nor is the header again. A short row is padded.
    #[inline]
    fn is_data(&self, cells: &mut Vec<Cow<str>>, line: u64) -> Result<bool> {
        let width = self.header.len();
        if cells.len() == width && !is_empty(&cells[width - 1]) {
            return Ok(cells[0] != self.header[0] || *cells != self.header);
        }
        let Some(last) = cells.iter().rposition(|cell| !is_empty(cell)) else { return Ok(false) };
        if last >= width || (last == 0 && cells.len() < width) {
            let cells = text::count(cells.len(), "cell");
            return Err(Error::input(format!("line {line} has {cells}, but the header has {width}")));
        }
        cells.resize(width, Cow::default());
        Ok(*cells != self.header)
    }

    pub fn add(&mut self, batch: &impl Batch) -> Result<()> {
        self.watch(batch);
        let groups = self.group(batch);
        (0..self.figures.len()).try_for_each(|metric| self.add_up(batch, metric, &groups))
    }

    fn watch(&mut self, batch: &impl Batch) {
        for watched in &mut self.watched {
            if self.coarsened == Some(watched.column) {
                intern_hours(&mut watched.labels, batch, watched.column, drop);
            } else if !watched.has_enough() {
                intern_labels(&mut watched.labels, batch, watched.column, drop);
            } else if batch.column(watched.column).any(|cell| cell == OTHER.as_bytes()) {
                watched.labels.intern(OTHER);
            }
        }
    }

    /// The number of each row's group.
    fn group(&mut self, batch: &impl Batch) -> Vec<u32> {
        let mut keys = Vec::new();
        for (&column, known) in self.keys.iter().zip(&mut self.sums.labels) {
            let mut codes = Vec::with_capacity(batch.rows());
            if self.coarsened == Some(column) {
                intern_hours(known, batch, column, |code| codes.push(code));
            } else {
                intern_labels(known, batch, column, |code| codes.push(code));
            }
            keys.push(codes);
        }
        let groups = self.sums.numbers_of(keys, batch.rows());
        for (row, &group) in groups.iter().enumerate() {
            self.sums.groups[group as usize].absorb(Group { rows: 1, first_line: batch.line(row) });
        }
        groups
    }

    fn add_up(&mut self, batch: &impl Batch, metric: usize, groups: &[u32]) -> Result<()> {
        let figures = &mut self.figures[metric];
        for (row, (cell, &group)) in batch.column(figures.column).zip(groups).enumerate() {
            let Some(value) = figures::count(cell).or_else(|| figures.read(batch.cell(row, figures.column))) else {
                let cell = text::clip(batch.cell(row, figures.column), 60);
                let (line, name) = (batch.line(row), &self.header[figures.column]);
                return Err(Error::input(format!(
                    "`{cell}` (line {line}, column `{name}`) is not a number like those above"
                )));
            };
            self.sums.total_mut(group, metric).add(value);
        }
        Ok(())
    }

    pub fn absorb(&mut self, other: &Self) {
        self.sums.absorb(&other.sums);
        self.has_quoted_padding |= other.has_quoted_padding;
        for (own, other) in self.figures.iter_mut().zip(&other.figures) {
            own.seen = own.seen.and(other.seen);
        }
        for (own, other) in self.watched.iter_mut().zip(&other.watched) {
            other.labels.iter().for_each(|label| _ = own.labels.intern(label));
        }
    }
}

fn unwrap(cell: &mut Cow<str>) {
    match cell {
        Cow::Borrowed(text) => *text = unwrapped(text),
        Cow::Owned(text) => *text = unwrapped(text).to_owned(),
    }
}
