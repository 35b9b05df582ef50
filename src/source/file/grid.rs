//! Finding the tables among a file's rows, before anything is known of their types.

use super::{about::About, dates, numbers, words};
use crate::{
    error::{Error, Result},
    model::{DateRange, Dimension, Labels},
    system::text,
};

pub const MOST_COLUMNS: usize = 16_384;
const MOST_CELLS: usize = 400_000_000;
const MOST_TABLES: usize = 1000;
/// The most lines above a table that are read as its title and range, or below it as its footer.
const MOST_NOTES: usize = 40;

/// A table of untyped cells. Each distinct cell of a column is stored once, so it is also typed only once.
#[derive(Clone, Debug, Default)]
pub struct Grid {
    pub header: Vec<String>,
    pub columns: Vec<(Labels, Vec<u32>)>,
    /// The line of each row, for messages.
    pub lines: Vec<u32>,
    /// The titles and comments above it.
    pub notes: Vec<String>,
    pub range: Option<DateRange>,
    /// What gander said of it, if gander wrote it.
    pub about: About,
    /// Rows with more cells than the header: their line and their width. They are not among the rows.
    pub ragged: Vec<(u32, usize)>,
    /// The cells of its totals row.
    pub totals: Option<Vec<String>>,
    /// How many rows matched, if a footer says.
    pub matched: Option<usize>,
    /// Columns that the file itself types as text.
    pub typed_as_text: Vec<usize>,
    /// Whether commas separate the cells, which makes `1.234` a decimal unless more speaks against it.
    pub comma_separated: bool,
}

fn is_value(cell: &str) -> bool {
    numbers::Numeral::read(cell).is_some() || dates::Dated::read(cell).is_some()
}

impl Grid {
    pub fn new(header: &[&str]) -> Self {
        Self {
            header: header.iter().map(|name| name.trim().to_owned()).collect(),
            columns: vec![Default::default(); header.len()],
            ..Self::default()
        }
    }

    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        let (labels, codes) = &self.columns[column];
        labels.get(codes[row])
    }

    pub fn row(&self, row: usize) -> Vec<String> {
        (0..self.header.len()).map(|column| self.cell(row, column).to_owned()).collect()
    }

    /// Adds a row. A short one is padded.
    pub fn push(&mut self, line: u32, cells: &[&str]) -> Result<()> {
        if self.rows() * self.columns.len() > MOST_CELLS {
            return Err(
                Error::input(format!("it has more than {} cells", text::grouped(MOST_CELLS))).advise("Split it.")
            );
        }
        for (n, (labels, codes)) in self.columns.iter_mut().enumerate() {
            codes.push(labels.intern(cells.get(n).unwrap_or(&"")));
        }
        self.lines.push(line);
        Ok(())
    }

    /// Takes out some rows, which are in order, and the labels that only they had.
    pub fn remove_rows(&mut self, rows: &[usize]) {
        if rows.is_empty() {
            return;
        }
        let kept = || (0..self.lines.len()).filter(|row| rows.binary_search(row).is_err());
        for (labels, codes) in &mut self.columns {
            let (mut used, mut renumbered) = (Labels::default(), vec![None; labels.len()]);
            *codes = kept()
                .map(|row| *renumbered[codes[row] as usize].get_or_insert_with(|| used.intern(labels.get(codes[row]))))
                .collect();
            *labels = used;
        }
        self.lines = kept().map(|row| self.lines[row]).collect();
    }

    /// The line on which `label` first stands in `column`.
    pub fn line_of(&self, column: usize, label: &str) -> u32 {
        (0..self.rows()).find(|&row| self.cell(row, column) == label).map_or(0, |row| self.lines[row])
    }

    /// Takes a column's cells out, as text.
    pub fn take_text(&mut self, column: usize) -> Dimension {
        let (labels, codes) = std::mem::take(&mut self.columns[column]);
        Dimension { labels: labels.into(), codes, ..Dimension::text(&self.header[column]) }
    }

    /// Whether this is a few lines of names and settings, which only looked like the start of a table.
    fn is_preamble(&self) -> bool {
        let measures = |column: usize| {
            self.rows() > 0 && (0..self.rows()).all(|row| numbers::Numeral::read(self.cell(row, column)).is_some())
        };
        self.rows() < MOST_NOTES && self.header.len() <= 3 && !(0..self.header.len()).any(measures)
    }

    fn into_notes(self) -> Vec<String> {
        let rows = (0..self.rows()).map(|row| self.row(row).join(" "));
        self.notes.iter().cloned().chain([self.header.join(" ")]).chain(rows).collect()
    }
}

/// Sorts a stream of rows into tables, the notes above them and the footers below.
#[derive(Default)]
pub struct Splitter {
    done: Vec<Grid>,
    current: Option<Grid>,
    notes: Vec<String>,
    /// Whether an empty row or a note came since the last row of data.
    after_gap: bool,
    /// Lines of one cell, in case the whole file turns out to be one column.
    lone: Grid,
}

impl Splitter {
    pub fn gap(&mut self) {
        self.after_gap = true;
    }

    pub fn push(&mut self, line: u32, cells: &[&str]) -> Result<()> {
        let is_filled = |cell: &&str| !cell.trim_ascii().is_empty();
        let Some(last) = cells.iter().rposition(is_filled) else {
            self.gap();
            return Ok(());
        };
        let (given, cells) = (cells.len(), &cells[..=last]);
        if let Some(grid) = self
            .current
            .as_mut()
            .filter(|grid| !self.after_gap && last > 0 && last < grid.header.len() && grid.rows() > MOST_NOTES)
        {
            return if cells[0] == grid.header[0] && cells == grid.header { Ok(()) } else { grid.push(line, cells) };
        }
        if cells.len() > MOST_COLUMNS {
            return Err(Error::input(format!(
                "line {line} has more than the limit of {} columns",
                text::grouped(MOST_COLUMNS)
            )));
        }
        let filled = cells.iter().copied().filter(is_filled).count();
        let is_comment =
            cells[0].starts_with("# ") || cells[0].starts_with("#-") || (cells[0].starts_with('#') && filled == 1);
        let is_wordy = filled > 1 && !cells.iter().any(|cell| is_value(cell));
        let Some(grid) = &mut self.current else {
            return if is_comment && !cells[0].starts_with("# of ") || filled == 1 && (last == 0 || is_filled(&cells[0]))
            {
                self.note(line, cells)
            } else {
                self.start(line, cells)
            };
        };
        let width = grid.header.len();
        if cells.len() == width
            && cells.iter().zip(&grid.header).all(|(cell, name)| cell.trim() == name)
            && self.notes.is_empty()
        {
            // The header again, where two downloads were joined.
            return Ok(());
        }
        let is_short = given < width || self.after_gap;
        if (is_comment && (self.after_gap || filled == 1))
            || (last == 0 && is_short && width > 1 && (self.after_gap || !is_value(cells[0])))
        {
            return self.note(line, cells);
        }
        if let Some(count) = cells[0].strip_prefix("Rows ").filter(|_| filled == 2 && is_short) {
            grid.matched = cells[last].parse().ok().filter(|_| count == "Matched").or(grid.matched);
            return Ok(());
        }
        let lacks_values = || {
            grid.rows() == 0
                || (0..width)
                    .any(|n| is_value(grid.cell(0, n)) && cells.get(n).is_none_or(|cell| !numbers::is_blank(cell)))
        };
        let commented = self.notes.iter().any(|note| note.starts_with('#'));
        let outgrows = cells.len() > width && grid.is_preamble();
        if (is_wordy && (outgrows || (self.after_gap && grid.rows() > 0 && lacks_values())))
            || (commented && !is_value(cells[0]) && !is_value(cells[last]))
        {
            return self.start(line, cells);
        }
        self.after_gap = false;
        self.notes.clear();
        match cells.len() - width.min(cells.len()) {
            0 => grid.push(line, cells)?,
            1 if words::caption(cells[last]) == Some(words::Caption::Total) => {
                grid.totals = Some(cells[..width].iter().map(|&cell| cell.into()).collect())
            }
            _ => grid.ragged.push((line, cells.len())),
        }
        Ok(())
    }

    fn note(&mut self, line: u32, cells: &[&str]) -> Result<()> {
        self.after_gap = true;
        if self.notes.len() < MOST_NOTES {
            self.notes.push(cells.join(",").trim().chars().take(500).collect());
        }
        match (self.current.is_some() || cells[0].starts_with('#'), self.lone.header.is_empty()) {
            (true, _) => Ok(()),
            (false, true) => {
                self.lone = Grid::new(&cells[..1]);
                Ok(())
            }
            (false, false) => self.lone.push(line, cells),
        }
    }

    fn start(&mut self, line: u32, header: &[&str]) -> Result<()> {
        let mut notes = std::mem::take(&mut self.notes);
        match self.current.take() {
            Some(earlier)
                if self.done.is_empty()
                    && earlier.is_preamble()
                    && !notes.iter().any(|note| note.starts_with('#'))
                    && header.len() >= earlier.header.len() =>
            {
                notes.splice(..0, earlier.into_notes());
            }
            earlier => self.done.extend(earlier),
        }
        if self.done.len() >= MOST_TABLES {
            return Err(Error::input(format!("line {line} starts a table past the limit of {MOST_TABLES}")));
        }
        // A second table with no range of its own shares the first one's.
        let range = if notes.is_empty() { None } else { dates::stated_range(&notes) }
            .or(self.done.last().and_then(|grid| grid.range));
        (self.current, self.after_gap) = (Some(Grid { notes, range, ..Grid::new(header) }), false);
        Ok(())
    }

    pub fn finish(mut self) -> Vec<Grid> {
        self.done.extend(self.current);
        // Prose is not a table, but a heading over numbers or dates is.
        let is_column = self.lone.rows() > 0 && self.lone.columns[0].0.iter().all(is_value);
        if self.done.is_empty() && is_column {
            self.done.push(self.lone);
        }
        self.done.iter_mut().for_each(super::totals::set_apart);
        self.done
    }
}
