//! Finding the tables among a file's rows.

use super::{
    dates,
    grid::{Grid, MOST_COLUMNS, Ragged},
    headings, numbers, totals, words,
};
use crate::{
    error::{Error, Result},
    system::text,
};

const MOST_TABLES: usize = 1000;
/// The most lines above a table that are read as its title and range, or below it as its footer.
const MOST_NOTES: usize = 40;

fn is_value(cell: &str) -> bool {
    numbers::Numeral::read(cell).is_some() || dates::Dated::read(cell).is_some()
}

fn is_filled(cell: &str) -> bool {
    !cell.trim_ascii().is_empty()
}

fn has_comment(notes: &[String]) -> bool {
    notes.iter().any(|note| note.starts_with('#'))
}

/// A line of the file that is not empty.
struct Line<'a> {
    number: u32,
    /// Up to the last that is filled.
    cells: &'a [&'a str],
    /// How many cells it has, with the empty ones at its end.
    given: usize,
}

/// What a line is to the table above it.
enum Role {
    /// A title, a comment or a remark.
    Note,
    /// The start of a table.
    Header,
    /// The header again, where two downloads were joined.
    SameHeader,
    /// A further row of the header.
    MoreHeader,
    /// A count of rows, which may be of those that matched the report.
    Footer {
        matched: Option<usize>,
    },
    Row,
}

impl Line<'_> {
    fn first(&self) -> &str {
        self.cells[0]
    }

    fn last(&self) -> &str {
        self.cells[self.cells.len() - 1]
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| is_filled(cell)).count()
    }

    /// Whether it fits a table that is too long to be anything else. Nearly all lines do, and need no closer look.
    fn goes_on_with(&self, grid: &Grid) -> bool {
        grid.rows() > MOST_NOTES && (2..=grid.header.len()).contains(&self.cells.len())
    }

    fn is_comment(&self) -> bool {
        let first = self.first();
        first.starts_with("# ") || first.starts_with("#-") || (first.starts_with('#') && self.filled() == 1)
    }

    /// Whether, above any table, it is no header.
    fn is_title(&self) -> bool {
        (self.is_comment() && !self.first().starts_with("# of ")) || self.cells.len() == 1
    }

    /// Whether it has several cells, and no number or date.
    fn is_wordy(&self) -> bool {
        self.filled() > 1 && !self.cells.iter().any(|cell| is_value(cell))
    }

    fn repeats(&self, header: &[String]) -> bool {
        self.cells.iter().map(|cell| cell.trim()).eq(header)
    }

    /// Whether it has words where the table has values. If that has no rows, only a heading in common can tell.
    fn is_unlike_rows_of(&self, grid: &Grid) -> bool {
        if grid.rows() == 0 {
            return self
                .cells
                .iter()
                .any(|cell| !cell.is_empty() && grid.header.iter().any(|name| name == cell.trim()));
        }
        let is_blank = |column: usize| self.cells.get(column).is_some_and(|cell| numbers::is_blank(cell));
        (0..grid.header.len()).any(|column| is_value(grid.cell(0, column)) && !is_blank(column))
    }

    /// As a row, as the totals that a caption at its end makes it, or as one that does not fit.
    fn add_to(&self, grid: &mut Grid) -> Result<()> {
        let width = grid.header.len();
        match self.cells.len().saturating_sub(width) {
            0 => grid.push(self.number, self.cells)?,
            1 if words::caption(self.last()) == Some(words::Caption::Total) => {
                grid.totals = Some(self.cells[..width].iter().map(|&cell| cell.into()).collect());
            }
            _ => grid.ragged.push(Ragged { line: self.number, cells: self.cells.len() }),
        }
        Ok(())
    }
}

impl Grid {
    /// Whether this is a few lines of names and settings, which only looked like the start of a table.
    fn is_preamble(&self) -> bool {
        let measures = |column: usize| {
            self.rows() > 0 && (0..self.rows()).all(|row| numbers::Numeral::read(self.cell(row, column)).is_some())
        };
        let is_empty_table =
            self.rows() == 0 && self.header.iter().skip(1).filter(|name| headings::is_measure(name)).count() > 1;
        self.rows() < MOST_NOTES && self.header.len() <= 3 && !is_empty_table && !(0..self.header.len()).any(measures)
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

    pub fn push(&mut self, number: u32, cells: &[&str]) -> Result<()> {
        let Some(last) = cells.iter().rposition(|cell| is_filled(cell)) else {
            self.gap();
            return Ok(());
        };
        let line = Line { number, cells: &cells[..=last], given: cells.len() };
        if let Some(grid) = &mut self.current
            && !self.after_gap
            && line.goes_on_with(grid)
        {
            let is_header = line.cells[0] == grid.header[0] && line.cells == grid.header;
            return if is_header { Ok(()) } else { grid.push(number, line.cells) };
        }
        if line.cells.len() > MOST_COLUMNS {
            let limit = text::grouped(MOST_COLUMNS);
            return Err(Error::input(format!("line {number} has more than the limit of {limit} columns")));
        }
        match (self.role_of(&line), &mut self.current) {
            (Role::Note, _) => self.note(number, line.cells)?,
            (Role::Header, _) | (_, None) => self.start(number, line.cells)?,
            (Role::SameHeader, _) => {}
            (Role::MoreHeader, Some(grid)) => grid.set_header(headings::joined(&grid.header, line.cells)),
            (Role::Footer { matched }, Some(grid)) => grid.matched = matched.or(grid.matched),
            (Role::Row, Some(grid)) => {
                self.after_gap = false;
                self.notes.clear();
                line.add_to(grid)?;
            }
        }
        Ok(())
    }

    fn role_of(&self, line: &Line) -> Role {
        let Some(grid) = &self.current else { return if line.is_title() { Role::Note } else { Role::Header } };
        let is_short = line.given < grid.header.len() || self.after_gap;
        if line.repeats(&grid.header) && self.notes.is_empty() {
            Role::SameHeader
        } else if grid.rows() == 0
            && !self.after_gap
            && line.is_wordy()
            && headings::continues(&grid.header, line.cells)
        {
            Role::MoreHeader
        } else if self.is_note(line, is_short && grid.header.len() > 1) {
            Role::Note
        } else if is_short && line.filled() == 2 && line.first().starts_with("Rows ") {
            Role::Footer { matched: line.last().parse().ok().filter(|_| line.first() == "Rows Matched") }
        } else if self.starts_another(line, grid) {
            Role::Header
        } else {
            Role::Row
        }
    }

    /// `is_short` says whether it has too few cells for a row, or stands apart from the rows.
    fn is_note(&self, line: &Line, is_short: bool) -> bool {
        let is_comment = line.is_comment() && (self.after_gap || line.filled() == 1);
        let is_remark = line.cells.len() == 1 && is_short && (self.after_gap || !is_value(line.first()));
        is_comment || is_remark
    }

    fn starts_another(&self, line: &Line, grid: &Grid) -> bool {
        if has_comment(&self.notes) && !is_value(line.first()) && !is_value(line.last()) {
            return true;
        }
        let outgrows = || line.cells.len() > grid.header.len() && grid.is_preamble();
        line.is_wordy() && (outgrows() || (self.after_gap && line.is_unlike_rows_of(grid)))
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
        let is_first = self.done.is_empty() && !has_comment(&notes);
        match self.current.take() {
            Some(earlier) if is_first && earlier.is_preamble() && header.len() >= earlier.header.len() => {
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
        self.current = Some(Grid { notes, range, ..Grid::new(header) });
        self.after_gap = false;
        Ok(())
    }

    pub fn finish(mut self) -> Vec<Grid> {
        self.done.extend(self.current);
        // Prose is not a table, but a heading over numbers or dates is.
        let is_column = self.lone.rows() > 0 && self.lone.columns[0].labels.iter().all(is_value);
        if self.done.is_empty() && is_column {
            self.done.push(self.lone);
        }
        self.done.iter_mut().for_each(totals::set_apart);
        self.done
    }
}
