//! The state of the result pane: what is shown, in which view, and where the cursor is.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use crate::{
    engine::{Answer, Selection},
    error::{Error, Result},
    model::{Facet, Table},
    report::{Dashboard, View},
};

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

/// The result pane.
#[derive(Debug, Default)]
pub struct Results {
    /// The latest answer, and what it is about. It stays while the next is fetched.
    pub shown: Option<(Arc<Answer>, Selection)>,
    /// Whether that answers another question than the one now asked.
    pub outdated: bool,
    pub error: Option<Error>,
    /// The view that was asked for. Without one, or if it does not suit, the result decides.
    pub wanted_view: Option<View>,
    /// Over the rows, and over the series.
    cursors: [Cursor; 2],
    /// The chart's cursor, counted back from the last period.
    pub periods_back: usize,
    pub hidden: HashSet<String>,
    pub widths: HashMap<String, usize>,
    /// How many columns stay in place. By default, the dimensions.
    pub frozen: Option<usize>,
    pub sought: String,
}

impl Results {
    pub fn answer(&self) -> Option<&Arc<Answer>> {
        self.shown.as_ref().map(|(answer, _)| answer)
    }

    /// The views that suit the answer, the usual one first.
    pub fn views(&self) -> &'static [View] {
        match self.answer() {
            Some(answer) if answer.table.metrics.is_empty() => &[View::Table],
            Some(answer) if answer.trends.is_none() => &[View::Table, View::Chart],
            _ => &[View::Trends, View::Table, View::Chart],
        }
    }

    pub fn view(&self) -> View {
        self.wanted_view.filter(|view| self.views().contains(view)).unwrap_or(self.views()[0])
    }

    /// Whether each row on screen is a series.
    pub fn by_series(&self) -> bool {
        self.view() != View::Table && self.answer().is_some_and(|answer| answer.trends.is_some())
    }

    /// The table that the cursor is in: the series' summary, or the rows themselves.
    pub fn table(&self) -> Option<&Table> {
        table_of(self.answer()?, self.by_series())
    }

    pub fn cursor(&self) -> Cursor {
        self.cursors[usize::from(self.by_series())]
    }

    pub fn cursor_mut(&mut self) -> &mut Cursor {
        &mut self.cursors[usize::from(self.by_series())]
    }

    /// The columns of [`Self::table`] that are on show.
    pub fn columns(&self) -> Vec<usize> {
        let Some(table) = self.table() else { return Vec::new() };
        let is_shown = |&(column, name): &(usize, &str)| match table.metric_at(column) {
            _ if self.hidden.contains(name) => false,
            Some(metric) => !(self.by_series() && metric.facet == Facet::Previous),
            None => !table.is_redundant(&table.dimensions[column]),
        };
        table.names().enumerate().filter(is_shown).map(|(column, _)| column).collect()
    }

    /// The metric that is drawn: the one under the cursor, or else the first.
    pub fn metric(&self) -> usize {
        let Some(table) = self.table() else { return 0 };
        let under_cursor = self.cursor().column.saturating_sub(table.dimensions.len());
        table.metrics.iter().take(under_cursor + 1).rposition(|metric| metric.facet == Facet::Value).unwrap_or(0)
    }

    pub fn move_column(&mut self, by: isize) {
        let (columns, current) = (self.columns(), self.cursor().column);
        let at = columns.partition_point(|&column| column < current).saturating_add_signed(by);
        self.cursor_mut().column = columns.get(at).or(columns.last()).copied().unwrap_or(0);
    }

    /// Shows `answer`. Each cursor stays on its row and column, if they are still there.
    pub fn show(&mut self, answer: Answer, selection: Selection) {
        for (n, cursor) in self.cursors.iter_mut().enumerate() {
            let Some(new) = table_of(&answer, n == 1) else { continue };
            let old = self.shown.as_ref().and_then(|(old, _)| table_of(old, n == 1));
            let column = old
                .and_then(|old| old.names().nth(cursor.column))
                .and_then(|name| new.names().position(|own| own == name));
            // A cursor that was never moved stays at the top, where the new order starts.
            let row =
                old.filter(|old| (1..old.rows()).contains(&cursor.row)).and_then(|old| same_row(old, cursor.row, new));
            let first_metric = new.dimensions.len().min(new.columns().saturating_sub(1));
            *cursor = Cursor { row: row.unwrap_or(0), column: column.unwrap_or(first_metric), ..*cursor };
        }
        self.hidden.retain(|name| answer.table.names().any(|own| own == name));
        (self.shown, self.outdated, self.error) = (Some((Arc::new(answer), selection)), false, None);
    }

    pub fn fail(&mut self, error: Error) {
        (self.shown, self.outdated, self.error) = (None, false, Some(error));
    }

    /// Moves to the next row with the sought text, from `skip` rows after the cursor and round again.
    pub fn find(&mut self, skip: usize) -> bool {
        let (Some(table), sought) = (self.table(), self.sought.to_lowercase()) else { return false };
        let matches: Vec<Vec<bool>> = table
            .dimensions
            .iter()
            .map(|column| column.labels.iter().map(|label| label.to_lowercase().contains(&sought)).collect())
            .collect();
        let has_it = |&row: &usize| {
            table.dimensions.iter().zip(&matches).any(|(column, matches)| matches[column.codes[row] as usize])
        };
        let from = self.cursor().row + skip;
        let found = (from..table.rows()).chain(0..from.min(table.rows())).find(has_it);
        found.inspect(|&row| self.cursor_mut().row = row).is_some()
    }
}

fn table_of(answer: &Answer, by_series: bool) -> Option<&Table> {
    if by_series { answer.trends.as_ref().map(|trends| &trends.summary) } else { Some(&answer.table) }
}

fn same_row(old: &Table, row: usize, new: &Table) -> Option<usize> {
    let code = |column: &crate::model::Dimension| {
        column.labels.code(old.dimensions.iter().find(|own| own.name == column.name)?.get(row))
    };
    let codes: Vec<u32> = new.dimensions.iter().map(code).collect::<Option<_>>()?;
    (0..new.rows()).find(|&row| new.dimensions.iter().zip(&codes).all(|(column, &code)| column.codes[row] == code))
}

/// A dashboard on screen.
#[derive(Debug)]
pub struct Board {
    pub dashboard: Dashboard,
    pub page: Option<String>,
    /// For each report, its title and outcome, once that has come.
    pub tiles: Vec<Option<(String, Result<Answer>)>>,
    pub cursor: usize,
    /// How many tiles the last frame had side by side.
    pub across: usize,
}

impl Board {
    pub fn new(dashboard: Dashboard, page: Option<String>) -> Self {
        Self { dashboard, page, tiles: Vec::new(), cursor: 0, across: 1 }
    }
}
