//! Moving about in a result, sorting it and drilling into it.

use std::sync::Arc;

use super::moved;
use crate::{
    engine::Selection,
    model::{DateRange, Facet, Grain, Level, Node, Operator, RangeSpec, Sort, Term},
    report::View,
    system::{job::blocking, text},
    tui::{
        app::{App, Question},
        commands::Command,
        dialog::{Offer, Pager, Prompt},
        tasks::Slot,
    },
};

/// After filtering on the first of a pair, the second is the natural next question.
const NEXT_DIMENSION: [(&str, &str); 10] = [
    ("country", "city"),
    ("continent", "country"),
    ("sessionDefaultChannelGroup", "sessionSource"),
    ("sessionMedium", "sessionSource"),
    ("sessionSource", "landingPage"),
    ("sessionSourceMedium", "sessionCampaignName"),
    ("sessionCampaignName", "sessionManualTerm"),
    ("deviceCategory", "browser"),
    ("eventName", "pagePath"),
    ("pagePath", "sessionSource"),
];

impl App {
    /// Returns whether the result had a use for the command.
    pub(super) fn in_result(&mut self, command: Command) -> bool {
        if command == Command::Export {
            self.export();
            return true;
        }
        let (cursor, page) = (self.results.cursor(), self.areas.result_rows.height.into());
        let Some((answer, table)) = self.results.answer().cloned().zip(self.results.table()) else { return false };
        let (rows, name) = (table.rows(), table.names().nth(cursor.column).unwrap_or("").to_owned());
        let periods =
            answer.trends.as_ref().filter(|_| self.results.view() == View::Chart).map(|trends| trends.periods.len());
        match (command, periods) {
            (Command::Left, Some(periods)) => {
                self.results.periods_back = (self.results.periods_back + 1).min(periods - 1)
            }
            (Command::Right, Some(periods)) => {
                self.results.periods_back = self.results.periods_back.min(periods - 1).saturating_sub(1)
            }
            (Command::First, Some(periods)) => self.results.periods_back = periods - 1,
            (Command::Last, Some(_)) => self.results.periods_back = 0,
            _ if let Some(row) = moved(command, cursor.row, rows, page) => self.results.cursor_mut().row = row,
            (Command::Left | Command::Right, _) => {
                self.results.move_column(if command == Command::Left { -1 } else { 1 })
            }
            (Command::NextMetric, _) => {
                let values: Vec<usize> =
                    (0..table.metrics.len()).filter(|&n| table.metrics[n].facet == Facet::Value).collect();
                let next = values
                    .iter()
                    .find(|&&n| n > self.results.metric())
                    .or(values.first())
                    .map(|n| n + table.dimensions.len());
                self.results.cursor_mut().column = next.unwrap_or(cursor.column);
            }
            (Command::NextView, _) => {
                let (views, view) = (self.results.views(), self.results.view());
                self.results.wanted_view = views.iter().cycle().skip_while(|own| **own != view).nth(1).copied();
                self.remember();
            }
            (Command::Sort, _) => self.sort(name, table.metric_at(cursor.column).is_some()),
            (Command::Open, _) if rows > 0 => self.drill(),
            (Command::Find, _) => self.find(),
            (Command::FindNext, _) => _ = self.results.find(1),
            (Command::Detail, _) if rows > 0 => {
                let line = |column| {
                    let (shown, raw) = (table.show(cursor.row, column), table.raw(cursor.row, column));
                    let text =
                        if shown.replace(',', "") == raw || shown == raw { shown } else { format!("{shown}  ({raw})") };
                    (table.label(column).to_owned(), if text.is_empty() { "–".into() } else { text })
                };
                let filled =
                    table.filled[cursor.row].then(|| ("Filled in".into(), "The source had no row here.".into()));
                self.page(Pager::new(
                    format!("Row {}", text::grouped(cursor.row + 1)),
                    (0..table.columns()).map(line).chain(filled).collect(),
                ));
            }
            (Command::Notices, _) => self.page(Pager::new(
                "Notices",
                answer.table.notices.iter().map(|notice| ("•".into(), notice.to_string())).collect(),
            )),
            (Command::Remove, _) if self.results.columns().len() > 1 => {
                self.results.hidden.insert(name);
                self.results.move_column(0);
                self.say(format!("Hidden; {} shows all columns again", self.keymap.key(Command::Unhide)));
            }
            (Command::Unhide, _) => self.results.hidden.clear(),
            (Command::Decrease | Command::Increase, _) => {
                let usual = (rows > 0).then(|| text::width(&table.show(cursor.row, cursor.column)));
                let width = self.results.widths.entry(name).or_insert(usual.unwrap_or(0).max(12));
                *width = if command == Command::Increase { *width + 4 } else { width.saturating_sub(4).max(4) };
            }
            (Command::Freeze, _) => {
                let up_to_here = self.results.columns().partition_point(|&column| column <= cursor.column);
                self.results.frozen = Some(if self.results.frozen == Some(up_to_here) { 0 } else { up_to_here });
                self.say(format!("{} frozen", text::count(self.results.frozen.unwrap_or(0), "column")));
            }
            (Command::CopyCell, _) if rows > 0 => self.copy(table.raw(cursor.row, cursor.column)),
            (Command::CopyQuery, _) => self.copy_query(),
            _ => return false,
        }
        true
    }

    fn sort(&mut self, heading: String, is_metric: bool) {
        let Some((answer, selection)) = self.results.shown.clone() else { return };
        let current = answer.query.sort.first().filter(|sort| sort.field == heading);
        let key = Sort { descending: current.map_or(is_metric, |current| !current.descending), field: heading };
        // A grain that follows the range is headed by another name than the query has for it.
        let asked = answer
            .query
            .dimensions
            .iter()
            .position(|name| *name == key.field)
            .and_then(|n| self.question.query.dimensions.get(n));
        let keys = vec![Sort { field: asked.unwrap_or(&key.field).clone(), ..key }];
        if self.results.outdated || self.tasks.is_running(&Slot::Result) || !answer.can_sort(std::slice::from_ref(&key))
        {
            return self.edit(|query| query.sort = keys);
        }
        // All rows are here, so there is nothing to fetch.
        self.undone.push(self.question.clone());
        self.redone.clear();
        self.question.query.sort = keys;
        let work = |_, _| {
            blocking(move || {
                let mut answer = Arc::unwrap_or_clone(answer);
                answer.sort(&[key]);
                answer
            })
        };
        self.tasks.start(Slot::Result, work, |app, answer| app.arrive(Ok(answer), selection));
    }

    fn find(&mut self) {
        let from = self.results.cursor().row;
        let seek = move |app: &mut App, typed: &str| {
            if !typed.is_empty() {
                (app.results.sought, app.results.cursor_mut().row) = (typed.to_owned(), from);
            }
            if typed.is_empty() || app.results.find(0) { Offer::default() } else { Offer::fault("No row has that") }
        };
        let hint = format!("Enter stays here · {} finds the next", self.keymap.key(Command::FindNext));
        self.prompt(Prompt::text("Find", &hint, |_, _| {}).assisted(seek));
    }

    /// Narrows the question to the row under the cursor: to its target, else its values, else its period.
    fn drill(&mut self) {
        let (Some(table), Some(subject), false) =
            (self.results.table(), self.subject().cloned(), self.results.outdated)
        else {
            return;
        };
        let (row, mut question) = (self.results.cursor().row, self.question.clone());
        let value =
            |name: &str| table.dimensions.iter().find(|column| column.name == name).map(|column| column.get(row));
        let labelled: Vec<_> = table.series_columns().into_iter().map(|column| &table.dimensions[column]).collect();
        let mut next = None;
        if question.selection.as_ref().is_some_and(|selection| selection.all > 0) {
            let lineage =
                Level::ALL.iter().map_while(|level| value(&format!("{}_id", level.name())).zip(value(level.name())));
            question.selection =
                Some(Selection::one(lineage.fold(Node::default(), |node, (id, name)| node.child(id, name))));
            question.query.sort.clear();
        } else if !labelled.is_empty() {
            for column in &labelled {
                question.query.filter.require(vec![Term::new(&column.name, Operator::Is, column.get(row))]);
                question.query.remove(&column.name);
            }
            let is_drilled = |name: &str| {
                labelled.iter().any(|column| subject.catalog.find(&column.name) == subject.catalog.find(name))
            };
            let is_unused = |name: &&str| {
                !question
                    .query
                    .filter
                    .terms()
                    .any(|term| subject.catalog.find(&term.field) == subject.catalog.find(name))
            };
            let following = NEXT_DIMENSION.iter().filter(|pair| is_drilled(pair.0)).map(|pair| pair.1);
            next = Some(following.chain(["sessionSource", "pagePath", "country"]).find(is_unused));
        } else if let Some((axis, grain)) = table.axis().filter(|axis| axis.1 > Grain::Hour) {
            let days = grain
                .parse(table.dimensions[axis].get(row))
                .and_then(|at| DateRange::period(grain, at).intersect(self.results.answer()?.range?));
            let Some(days) = days else { return };
            question.query.range = Some(RangeSpec::Fixed(days));
            let finer = if grain == Grain::Day { Grain::Hour } else { days.natural_grain() };
            if let Some(((name, _), field)) = self
                .axis()
                .zip(subject.catalog.find(finer.dimension()))
                .filter(|(_, field)| !question.query.dimensions.contains(&field.id))
            {
                question.query.rename(name, &field.id);
            }
        } else {
            next = Some(Some("sessionSource"));
        }
        if question != self.question {
            self.trail.push(self.question.clone());
            self.ask(Question { caveat: None, ..question });
        }
        next.into_iter().for_each(|first| self.pick_fields(false, first));
    }
}
