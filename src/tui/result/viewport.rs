//! Where the cursor is in an answer, and which of its columns are on show. All views share this.

use std::collections::{HashMap, HashSet};

use crate::{
    analysis::{Trends, journey::Drawing, plot::Focus},
    engine::Answer,
    model::{DateRange, Dimension, Facet, Table},
    system::text,
};

/// What a line on screen stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lines {
    Rows,
    Series,
    /// The rows of a heat map.
    Cells,
    /// Those of a funnel, of the cohort triangle or of a flow's tree.
    Journey,
}

/// An answer, as one view lists it.
#[derive(Clone, Copy)]
pub struct Listed<'a> {
    pub answer: &'a Answer,
    /// Set if each line is a series.
    pub trends: Option<&'a Trends>,
    /// The table that the cursor is in: the series' summary, or the rows themselves.
    pub table: &'a Table,
    lines: Lines,
}

impl<'a> Listed<'a> {
    /// An answer that has no series is listed by rows in any case.
    pub fn new(answer: &'a Answer, lines: Lines) -> Self {
        match (lines, &answer.trends, answer.grid()) {
            (Lines::Series, Some(trends), _) => Self { answer, trends: Some(trends), table: &trends.summary, lines },
            (Lines::Cells, _, Some((table, _))) => Self { answer, trends: None, table, lines },
            (Lines::Journey, ..) if let Some(drawing) = &answer.drawing => {
                let table = if let Drawing::Retention(triangle) = drawing { &triangle.grid } else { &answer.table };
                Self { answer, trends: None, table, lines }
            }
            _ => Self { answer, trends: None, table: &answer.table, lines: Lines::Rows },
        }
    }

    pub fn lines(&self) -> Lines {
        self.lines
    }

    pub fn heading(&self, column: usize) -> &'a str {
        self.table.names().nth(column).unwrap_or_default()
    }

    /// The days of a row's period, if there is such a row and it has one.
    pub fn days_of(&self, row: usize) -> Option<DateRange> {
        let (axis, grain) = self.table.axis().filter(|_| row < self.table.rows())?;
        let start = grain.parse(self.table.dimensions[axis].get(row))?;
        Some(DateRange::period(grain, start))
    }
}

/// A cursor over one table, and how far that is scrolled.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    pub row: usize,
    /// Among all of the table's columns, hidden ones too.
    pub column: usize,
    pub top: usize,
    /// How many columns after the frozen ones have scrolled out.
    pub skipped: usize,
}

#[derive(Debug, Default)]
pub struct Viewport {
    /// One for each kind of [`Lines`].
    cursors: [Cursor; 4],
    hidden: HashSet<String>,
    widths: HashMap<String, usize>,
    /// How many columns stay in place. By default, the dimensions.
    frozen: Option<usize>,
}

impl Viewport {
    pub fn cursor(&self, listed: Listed) -> Cursor {
        self.cursors[listed.lines() as usize]
    }

    pub fn cursor_mut(&mut self, listed: Listed) -> &mut Cursor {
        &mut self.cursors[listed.lines() as usize]
    }

    /// The headings of the columns that the user has hidden.
    pub fn hidden(&self) -> &HashSet<String> {
        &self.hidden
    }

    /// The width that the user has given a column.
    pub fn chosen_width(&self, heading: &str) -> Option<usize> {
        self.widths.get(heading).copied()
    }

    /// How many of `columns` stay in place.
    pub fn frozen(&self, listed: Listed, columns: &[usize]) -> usize {
        self.frozen.unwrap_or_else(|| columns.partition_point(|&column| column < listed.table.dimensions.len()))
    }

    /// The columns that are on show.
    pub fn columns(&self, listed: Listed) -> Vec<usize> {
        let table = listed.table;
        let is_shown = |&(column, name): &(usize, &str)| match table.metric_at(column) {
            _ if self.hidden.contains(name) => false,
            Some(metric) => listed.lines() != Lines::Series || metric.facet != Facet::Previous,
            None => !table.is_redundant(&table.dimensions[column]),
        };
        table.names().enumerate().filter(is_shown).map(|(column, _)| column).collect()
    }

    /// The metric that is drawn: the one under the cursor, or else the first.
    pub fn metric(&self, listed: Listed) -> usize {
        let table = listed.table;
        let under_cursor = self.cursor(listed).column.saturating_sub(table.dimensions.len());
        table.metrics.iter().take(under_cursor + 1).rposition(|metric| metric.facet == Facet::Value).unwrap_or(0)
    }

    /// The series and the metric that a chart is chiefly about.
    pub fn focus(&self, listed: Listed) -> Focus {
        Focus { series: listed.trends.map_or(0, |_| self.cursor(listed).row), metric: self.metric(listed) }
    }

    pub fn next_metric(&mut self, listed: Listed) {
        let table = listed.table;
        let drawn = self.metric(listed);
        let values = || (0..table.metrics.len()).filter(|&n| table.metrics[n].facet == Facet::Value);
        if let Some(next) = values().find(|&n| n > drawn).or(values().next()) {
            self.go_to_metric(listed, next);
        }
    }

    /// `metric` counts the metric columns alone.
    pub fn go_to_metric(&mut self, listed: Listed, metric: usize) {
        self.cursor_mut(listed).column = listed.table.dimensions.len() + metric;
    }

    pub fn move_column(&mut self, listed: Listed, by: isize) {
        let columns = self.columns(listed);
        let cursor = self.cursor_mut(listed);
        let place = columns.partition_point(|&column| column < cursor.column).saturating_add_signed(by);
        cursor.column = columns.get(place).or(columns.last()).copied().unwrap_or(0);
    }

    pub fn hide_column(&mut self, listed: Listed) {
        self.hidden.insert(listed.heading(self.cursor(listed).column).to_owned());
        self.move_column(listed, 0);
    }

    pub fn unhide(&mut self) {
        self.hidden.clear();
    }

    pub fn resize_column(&mut self, listed: Listed, by: isize) {
        let Cursor { row, column, .. } = self.cursor(listed);
        let content = if listed.table.rows() > 0 { text::width(&listed.table.show(row, column)) } else { 0 };
        let width = self.widths.entry(listed.heading(column).to_owned()).or_insert(content.max(12));
        *width = width.saturating_add_signed(by).max(4);
    }

    /// Freezes the columns up to the cursor's, or none if just those are frozen. Gives how many are.
    pub fn toggle_freeze(&mut self, listed: Listed) -> usize {
        let up_to_here = self.columns(listed).partition_point(|&column| column <= self.cursor(listed).column);
        *self.frozen.insert(if self.frozen == Some(up_to_here) { 0 } else { up_to_here })
    }

    /// Keeps each cursor on its row and column, if `new` still has them.
    pub fn carry_over(&mut self, old: Option<&Answer>, new: &Answer) {
        for lines in [Lines::Rows, Lines::Series, Lines::Cells] {
            let table_of =
                |answer| Some(Listed::new(answer, lines)).filter(|own| own.lines() == lines).map(|own| own.table);
            if let Some(table) = table_of(new) {
                let cursor = &mut self.cursors[lines as usize];
                *cursor = carried(*cursor, old.and_then(table_of), table);
            }
        }
        let title = |answer: &Answer| answer.drawing.as_ref().map(Drawing::title);
        if old.and_then(title) != title(new) {
            self.cursors[Lines::Journey as usize] = Cursor::default();
        }
        self.hidden.retain(|name| new.table.names().any(|own| own == name));
    }
}

fn carried(cursor: Cursor, old: Option<&Table>, new: &Table) -> Cursor {
    let heading = old.and_then(|old| old.names().nth(cursor.column));
    let column = heading.and_then(|heading| new.names().position(|own| own == heading));
    // A cursor that was never moved stays at the top, where the new order starts.
    let row = old.filter(|old| (1..old.rows()).contains(&cursor.row)).and_then(|old| same_row(old, cursor.row, new));
    let first_metric = new.dimensions.len().min(new.columns().saturating_sub(1));
    Cursor { row: row.unwrap_or(0), column: column.unwrap_or(first_metric), ..cursor }
}

fn same_row(old: &Table, row: usize, new: &Table) -> Option<usize> {
    let code =
        |column: &Dimension| column.labels.code(old.dimensions.iter().find(|own| own.name == column.name)?.get(row));
    let codes: Vec<u32> = new.dimensions.iter().map(code).collect::<Option<_>>()?;
    (0..new.rows()).find(|&row| new.dimensions.iter().zip(&codes).all(|(column, &code)| column.codes[row] == code))
}
