//! What the result pane shows at one moment, to be written to a file on another thread.

use std::path::Path;

use super::viewport::{Lines, Listed};
use crate::{
    analysis::plot::{Figure, Focus},
    engine::Answer,
    error::Result,
    export::{self, Format, Options, Sheet},
    model::{Facet, Table},
    system::text,
    tui::{dialog::Extent, reply::Answered},
};

pub struct Sight {
    pub(super) answered: Answered,
    /// What a line of the table on screen stands for.
    pub(super) lines: Lines,
    /// The columns of that table that are on show.
    pub(super) columns: Vec<usize>,
    /// The headings of those that the user has hidden.
    pub(super) hidden: Vec<String>,
    pub(super) focus: Focus,
    /// Whether the question itself asks for differences, which the screen has in any case.
    pub(super) asks_delta: bool,
}

impl Sight {
    /// Says what was written.
    pub fn write(self, extent: Extent, path: &Path) -> Result<String> {
        let format = Format::of(path)?;
        let subject = self.answered.selection.trail();
        if format.has_chart() {
            let answer = &self.answered.answer;
            let figure = match self.lines {
                Lines::Cells => answer.heat(self.focus.metric).map(Figure::Heat),
                Lines::Rows | Lines::Series | Lines::Journey => answer.chart(self.focus),
            };
            let sheet = Sheet { figure, hidden: self.hidden.clone(), ..answer.sheet(&subject) };
            export::save(&sheet, path, format, Options::default())?;
            return Ok(format!("Wrote {}", path.display()));
        }
        let trimmed = match extent {
            Extent::Rows => self.rows(),
            Extent::Seen => Some(self.seen()),
        };
        let answer = trimmed.as_ref().unwrap_or(&self.answered.answer);
        export::save(&Sheet { series: None, ..answer.sheet(&subject) }, path, format, Options::default())?;
        Ok(format!("Wrote {} to {}", text::count(answer.table.rows(), "row"), path.display()))
    }

    /// `None` if that is the answer as it is, which then needs no copy.
    fn rows(&self) -> Option<Answer> {
        let query = &self.answered.answer.query;
        let table = &self.answered.answer.rows_to_export();
        let is_unasked =
            |column| !self.asks_delta && table.metric_at(column).is_some_and(|own| own.facet == Facet::Delta);
        let is_kept = |(column, name)| !is_unasked(column) && !self.hidden.iter().any(|hidden| hidden == name);
        let kept: Vec<bool> = table.names().enumerate().map(is_kept).collect();
        kept.contains(&false).then(|| {
            let mut answer = self.with_columns(table, |column| kept[column]);
            answer.query.delta = query.delta && self.asks_delta;
            answer
        })
    }

    fn seen(&self) -> Answer {
        let listed = Listed::new(&self.answered.answer, self.lines);
        let mut answer = self.with_columns(listed.table, |column| self.columns.binary_search(&column).is_ok());
        answer.query.summary |= listed.trends.is_some();
        answer
    }

    /// The answer with another table, and with all its notices.
    fn with_columns(&self, table: &Table, keep: impl Fn(usize) -> bool) -> Answer {
        let whole = &*self.answered.answer;
        let mut table = Table { notices: whole.table.notices.clone(), ..table.clone() };
        table.retain_columns(keep);
        Answer { baseline: whole.baseline, ..Answer::of(table, whole.query.clone(), whole.range) }
    }
}
