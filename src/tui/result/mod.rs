//! The result pane: the latest answer, in one of several views.

mod draw;
mod drill;
mod find;
mod narrow;
mod preview;
mod scope;
mod sight;
mod viewport;
mod views;

use std::{collections::HashSet, sync::Arc};

use ratatui::layout::Position;

pub use self::{
    drill::Drill,
    preview::Preview,
    scope::{Scope, Scopes},
    sight::Sight,
};
use self::{
    narrow::Verdict,
    scope::Pointer,
    viewport::{Cursor, Lines, Listed, Viewport},
    views::{Drawn, Views},
};
use super::{
    commands::Command,
    dialog::{Entry, Pager},
    paint::line_at,
    reply::Answered,
    response::Response,
    scene::Scene,
    session::Session,
    spots::Spots,
    status::{ASKING, Hint},
};
use crate::{
    analysis::Outlook,
    engine::Answer,
    error::Error,
    model::{Facet, Query, Sort, Table, journey::Journey},
    report::View,
    system::text,
};

/// How many columns one key makes a column wider or narrower.
const RESIZE_STEP: isize = 4;

pub enum Wish {
    /// By a column as the answer heads it.
    Sort(Sort),
    Drill(Box<Drill>),
    Ask(Box<Query>),
    Journey(Journey),
    Copy(String),
    /// The view has changed, which the history should know.
    Remember,
}

#[derive(Default)]
pub struct ResultPane {
    /// The latest answer. It stays while the next is fetched.
    shown: Option<Answered>,
    /// How many of its rows were filled in, which takes too long to count for each frame.
    filled_rows: usize,
    /// Whether that answers another question than the one now asked.
    outdated: bool,
    error: Option<Error>,
    views: Views,
    viewport: Viewport,
    sought: String,
    /// Where the last frame put things.
    drawn: Drawn,
    tabs: Spots<View>,
}

impl ResultPane {
    pub fn hints(&self) -> Vec<Hint> {
        use Command::{
            Exclude, Export, Filter, FindProperty, Journeys, Keep, NewQuery, NextView, Open, Palette, Reports, Sort,
            Time, Watch, Why,
        };
        if let Some(own) = self.views.current(self.answer()).hints() {
            let shared =
                [(Time, "time"), (Filter, "filter"), (Export, "export"), (NextView, "table"), (NewQuery, "leave")];
            return [own, &shared].concat();
        }
        let own = [
            (NextView, "view"),
            (Open, "drill down"),
            (Sort, "sort"),
            (Reports, "reports"),
            (Watch, "unusual days"),
            (Journeys, "journeys"),
            (Keep, "keep"),
            (Exclude, "exclude"),
            (FindProperty, "property"),
            (Palette, "commands"),
        ];
        [&[(Why, "why")], &ASKING[..], &own].concat()
    }

    /// What is on screen, whether or not it answers the current question.
    pub fn shown(&self) -> Option<&Answered> {
        self.shown.as_ref()
    }

    /// What is on screen, if it answers the current question.
    pub fn current(&self) -> Option<&Answered> {
        self.shown().filter(|_| !self.outdated)
    }

    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    pub fn view(&self) -> View {
        self.views.current(self.answer()).kind()
    }

    /// The view that was asked for. Without one, or if it does not suit, the answer decides.
    pub fn wanted_view(&self) -> Option<View> {
        self.views.wanted()
    }

    pub fn want_view(&mut self, view: Option<View>) {
        self.views.want(view);
    }

    /// The headings of the columns that the user has hidden.
    pub fn hidden(&self) -> &HashSet<String> {
        self.viewport.hidden()
    }

    /// What is on screen, for an export. `query` is the one that has been asked.
    pub fn sight(&self, query: &Query) -> Option<Sight> {
        let answered = self.shown.clone()?;
        let drawn = self.views.list(&answered.answer);
        // The lines of a chart run through every row.
        let listed = if self.view() == View::Chart { Listed::new(&answered.answer, Lines::Rows) } else { drawn };
        Some(Sight {
            lines: listed.lines(),
            columns: self.viewport.columns(listed),
            hidden: self.hidden().iter().cloned().collect(),
            focus: self.viewport.focus(drawn),
            asks_delta: query.delta,
            answered,
        })
    }

    /// The heading of the column that the cursor is in.
    pub fn heading_at_cursor(&self) -> Option<&str> {
        let listed = self.views.list(self.answer()?);
        Some(listed.heading(self.viewport.cursor(listed).column))
    }

    /// What the query calls the field of the column under the cursor, if it has one.
    pub fn field_at_cursor<'a>(&self, query: &'a Query) -> Option<&'a String> {
        let answer = self.answer()?;
        let listed = self.views.list(answer);
        if let Some((_, across)) = answer.grid().filter(|_| listed.lines() == Lines::Cells || answer.across.is_some())
            && self.viewport.cursor(listed).column >= listed.table.dimensions.len()
        {
            return query
                .metrics
                .get(across.crossing(self.viewport.metric(listed)).metric / answer.query.facets().len());
        }
        let heading = self.heading_at_cursor()?;
        let is_meant = |name: &&String| *name == heading || *name == Facet::split(heading).0;
        query.metrics.iter().find(is_meant).or_else(|| answer.dimension_in(query, heading))
    }

    /// The changes that the cursor may be asking about.
    pub fn scopes(&self, session: &Session) -> Option<Scopes> {
        let answer = &*self.current()?.answer;
        let listed = self.views.list(answer);
        let metric = self.viewport.metric(listed);
        let names = || answer.query.metrics.iter().chain(answer.query.calc.iter().map(|calc| &calc.name));
        let place = match answer.grid().filter(|_| listed.lines() == Lines::Cells || answer.across.is_some()) {
            Some((_, across)) => across.crossing(metric).metric,
            None => metric,
        };
        let metric_name = names().nth(place / answer.query.facets().len())?;
        let days = self.views.current(Some(answer)).days_at_cursor(answer);
        Pointer { listed, row: self.viewport.cursor(listed).row, metric, metric_name, days }.scopes(session)
    }

    /// Takes the bands that were worked out for the answer on screen.
    pub fn expect(&mut self, outlook: Outlook) {
        if let Some(shown) = &mut self.shown {
            Arc::make_mut(&mut shown.answer).expect(outlook);
        }
    }

    /// Another question has been asked.
    pub fn outdate(&mut self) {
        self.outdated = true;
        self.error = None;
    }

    pub fn show(&mut self, answered: Answered) {
        self.viewport.carry_over(self.shown.as_ref().map(|old| &*old.answer), &answered.answer);
        self.filled_rows = answered.answer.table.filled.iter().filter(|&&filled| filled).count();
        self.shown = Some(answered);
        self.outdated = false;
        self.error = None;
    }

    pub fn fail(&mut self, error: Error) {
        self.shown = None;
        self.outdated = false;
        self.error = Some(error);
    }

    /// Goes to a row that was found by `sought`, which is what the next search looks for.
    pub fn go_to_found(&mut self, sought: String, row: usize) {
        self.sought = sought;
        self.move_cursor(row);
    }

    /// Takes a click. Gives the command that it stands for, if it does more than move the cursor.
    pub fn point_at(&mut self, at: Position) -> Option<Command> {
        if let Some(view) = self.tabs.at(at) {
            self.views.want(Some(view));
            return None;
        }
        let answer = self.shown.as_ref()?.answer.clone();
        let cursor = self.viewport.cursor_mut(self.views.list(&answer));
        if let Some(column) = self.drawn.headings.at(at) {
            cursor.column = column;
            return Some(Command::Sort);
        }
        let row = cursor.top + line_at(self.drawn.rows, at)?;
        let column = self.drawn.columns.at(at).unwrap_or(cursor.column);
        let is_there = cursor.row == row && cursor.column == column;
        cursor.column = column;
        self.move_cursor(row);
        is_there.then_some(Command::Open)
    }

    pub fn perform(&mut self, command: Command, scene: &Scene) -> Response<Wish> {
        let answer = self.shown.as_ref().map(|shown| shown.answer.clone());
        if command == Command::NextView {
            self.views.next(answer.as_deref());
            return Response::Wants(Wish::Remember);
        }
        let Some(answer) = answer else { return Response::Unused };
        if self.views.perform(command, &answer, &mut self.viewport) {
            return Response::Done;
        }
        // A change would be made to the journey on screen, which is then not the one that has been asked for.
        if !self.outdated {
            match self.views.respond(command, &answer, &mut self.viewport, scene.session.query()) {
                Response::Unused => {}
                response => return response.map(Wish::Journey),
            }
        }
        let listed = self.views.list(&answer);
        let Cursor { row, column, .. } = self.viewport.cursor(listed);
        let has_rows = listed.table.rows() > 0;
        if let Some(row) = command.moves(row, self.views.length(&answer), self.drawn.rows.height.into()) {
            self.move_cursor(row);
            return Response::Done;
        }
        let is_of_one_journey = answer.drawing.is_some();
        match command {
            Command::Notices => Response::Open(Pager::notices(&answer.table.notices, scene).into()),
            Command::Sort | Command::Find | Command::Detail | Command::CopyCell if listed.lines() == Lines::Journey => {
                Response::Say(format!("That is for the table, which {} shows", scene.key(Command::NextView)))
            }
            _ if listed.lines() == Lines::Journey => Response::Unused,
            // Its rows are no values that a filter could choose.
            Command::Keep | Command::Exclude if answer.query.journey.is_some() => Response::Done,
            Command::Open if is_of_one_journey => Response::Done,
            Command::Sort => Response::Wants(Wish::Sort(sort_key(listed, column, scene.session.query()))),
            // The rows on screen are not those of the question that would be narrowed.
            Command::Open | Command::Keep | Command::Exclude if self.outdated || !has_rows => Response::Done,
            Command::Keep | Command::Exclude => {
                let verdict = if command == Command::Keep { Verdict::Keep } else { Verdict::Exclude };
                match narrow::narrowed(listed.table, row, verdict, &scene.session) {
                    Ok(query) => Response::Wants(Wish::Ask(Box::new(query))),
                    Err(reason) => Response::Say(reason.into()),
                }
            }
            Command::Open => {
                let drill = match self.views.current(Some(&answer)).days_at_cursor(&answer) {
                    Some(days) => drill::zoom(days, &answer, &scene.session),
                    None => drill::drill(listed, row, &scene.session),
                };
                drill.map_or(Response::Done, |drill| Response::Wants(Wish::Drill(Box::new(drill))))
            }
            Command::Find => Response::Open(find::prompt(answer.clone(), listed.lines(), row, scene).into()),
            Command::FindNext => {
                let found = find::next(listed.table, &self.sought, row + 1);
                self.move_cursor(found.unwrap_or(row));
                Response::Done
            }
            Command::Detail if has_rows => Response::Open(row_page(listed.table, row).into()),
            Command::CopyCell if has_rows => Response::Wants(Wish::Copy(listed.table.raw(row, column))),
            _ => self.arrange_columns(command, listed, scene),
        }
    }

    fn arrange_columns(&mut self, command: Command, listed: Listed, scene: &Scene) -> Response<Wish> {
        let viewport = &mut self.viewport;
        match command {
            Command::Left => viewport.move_column(listed, -1),
            Command::Right => viewport.move_column(listed, 1),
            Command::NextMetric => viewport.next_metric(listed),
            Command::Decrease => viewport.resize_column(listed, -RESIZE_STEP),
            Command::Increase => viewport.resize_column(listed, RESIZE_STEP),
            Command::Unhide => viewport.unhide(),
            Command::Remove if viewport.columns(listed).len() > 1 => {
                viewport.hide_column(listed);
                return Response::Say(format!("Hidden; {} shows all columns again", scene.key(Command::Unhide)));
            }
            Command::Freeze => {
                return Response::Say(format!("{} frozen", text::count(viewport.toggle_freeze(listed), "column")));
            }
            _ => return Response::Unused,
        }
        Response::Done
    }

    fn answer(&self) -> Option<&Answer> {
        self.shown.as_ref().map(|shown| &*shown.answer)
    }

    /// Puts the cursor on `row`, or on the last.
    fn move_cursor(&mut self, row: usize) {
        let Some(shown) = &self.shown else { return };
        let listed = self.views.list(&shown.answer);
        let cursor = self.viewport.cursor_mut(listed);
        cursor.row = row.min(self.views.length(&shown.answer).saturating_sub(1));
    }
}

/// A number starts with the largest, and text with the first. Asking again reverses it, even before the
/// rows have followed.
fn sort_key(listed: Listed, column: usize, asked: &Query) -> Sort {
    let field = listed.heading(column).to_owned();
    let descending =
        match asked.sort.iter().take(1).chain(listed.answer.query.sort.first()).find(|own| own.field == field) {
            Some(current) => !current.descending,
            None => listed.table.metric_at(column).is_some(),
        };
    Sort { field, descending }
}

/// Every cell of a row, with all its digits.
fn row_page(table: &Table, row: usize) -> Pager {
    let entry = |column| {
        let (shown, raw) = (table.show(row, column), table.raw(row, column));
        let text = if shown.replace(',', "") == raw || shown == raw { shown } else { format!("{shown}  ({raw})") };
        Entry::new(table.label(column), if text.is_empty() { "–" } else { &text })
    };
    let filled = table.filled[row].then(|| Entry::new("Filled in", "The source had no row here."));
    Pager::new(format!("Row {}", text::grouped(row + 1)), (0..table.columns()).map(entry).chain(filled))
}
