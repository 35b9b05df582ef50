//! The panel under the result that says why a number changed.

mod draw;

use std::sync::Arc;

use ratatui::layout::Position;

use super::{
    commands::Command,
    dialog::{Entry, Pager},
    reply::Explained,
    response::Response,
    result::{Scope, Scopes},
    scene::Scene,
    session::Question,
    spots::Spots,
    status::Hint,
};
use crate::{
    error::Result,
    model::{Grain, Query},
};

pub enum Wish {
    /// Its scope has changed, or is to be explained afresh.
    Explain,
    Show(Box<Question>),
    Close,
}

/// What a click can be on.
#[derive(Clone, Copy)]
enum Spot {
    Scope(usize),
    Entry(usize),
}

pub struct Why {
    scopes: Vec<Scope>,
    chosen: usize,
    /// The causes that have been looked into, the innermost last.
    deeper: Vec<Scope>,
    /// `None` until the first findings have come.
    outcome: Option<Result<Arc<Explained>>>,
    cursor: usize,
    spots: Spots<Spot>,
}

impl Why {
    pub fn new(Scopes { all, meant }: Scopes) -> Self {
        Self { scopes: all, chosen: meant, deeper: Vec::new(), outcome: None, cursor: 0, spots: Spots::default() }
    }

    pub fn hints(&self) -> Vec<Hint> {
        use Command::{Back, Cancel, Export, Notices, Open, Right, Why};
        let has_cause = self.explained().is_some_and(|explained| self.cursor < explained.explanation.causes.len());
        let hints = [
            (has_cause, (Open, "show it")),
            (has_cause, (Why, "look deeper")),
            (!self.deeper.is_empty(), (Back, "back")),
            (self.scopes.len() > 1, (Right, "next question")),
            (true, (Export, "export")),
            (true, (Cancel, "close")),
            (true, (Notices, "notices")),
        ];
        hints.into_iter().filter_map(|(applies, hint)| applies.then_some(hint)).collect()
    }

    /// What is being explained.
    pub fn scope(&self) -> &Scope {
        self.deeper.last().unwrap_or(&self.scopes[self.chosen])
    }

    pub fn explained(&self) -> Option<&Arc<Explained>> {
        self.outcome.as_ref()?.as_ref().ok()
    }

    pub fn show(&mut self, outcome: Result<Arc<Explained>>) {
        self.outcome = Some(outcome);
        self.cursor = self.cursor.min(self.entries().saturating_sub(1));
    }

    fn entries(&self) -> usize {
        self.explained().map_or(0, |explained| explained.account.entries.len())
    }

    fn start_anew(&mut self) -> Response<Wish> {
        self.outcome = None;
        self.cursor = 0;
        Response::Wants(Wish::Explain)
    }

    /// Takes a click. Gives the command that it stands for, if it does more than move the cursor.
    pub fn point_at(&mut self, at: Position) -> Option<Command> {
        match self.spots.at(at)? {
            Spot::Entry(entry) => (std::mem::replace(&mut self.cursor, entry) == entry).then_some(Command::Open),
            Spot::Scope(scope) => {
                self.chosen = (scope + self.scopes.len() - 1) % self.scopes.len();
                Some(Command::Right)
            }
        }
    }

    pub fn perform(&mut self, command: Command, scene: &Scene) -> Response<Wish> {
        if let Some(entry) = command.moves(self.cursor, self.entries(), self.entries()) {
            self.cursor = entry;
            return Response::Done;
        }
        let count = self.scopes.len();
        match command {
            Command::Left | Command::Right if count == 1 && self.deeper.is_empty() => Response::Done,
            Command::Left | Command::Right => {
                self.chosen = (self.chosen + if command == Command::Right { 1 } else { count - 1 }) % count;
                self.deeper.clear();
                self.start_anew()
            }
            Command::Open | Command::Why => self.go_into_cause(command, scene),
            Command::Back if self.deeper.pop().is_some() => self.start_anew(),
            Command::Back | Command::Cancel => Response::Wants(Wish::Close),
            Command::Notices | Command::Detail => {
                self.page(scene).map_or(Response::Done, |page| Response::Open(page.into()))
            }
            _ => Response::Unused,
        }
    }

    fn go_into_cause(&mut self, command: Command, scene: &Scene) -> Response<Wish> {
        let Some(explained) = self.explained().cloned() else { return Response::Done };
        let explanation = &explained.explanation;
        let Some(cause) = explanation.causes.get(self.cursor) else {
            return Response::Say("There is no cause here to go into".into());
        };
        let selection = explained.selection.clone();
        if command == Command::Why {
            let query = Query { dimensions: Vec::new(), ..explanation.query_within(cause) };
            self.deeper.push(Scope { name: cause.name.clone(), period: None, selection, query });
            return self.start_anew();
        }
        let mut query = Query { fixed_grain: false, ..explanation.query_showing(cause) };
        // One day makes no line.
        if let Some(hours) = scene.session.field(Grain::Hour.dimension()).filter(|_| explanation.range.length() == 1) {
            query.dimensions = vec![hours.id.clone()];
        }
        Response::Wants(Wish::Show(Box::new(Question::new(selection, query))))
    }

    /// All its sentences, and its notices.
    fn page(&self, scene: &Scene) -> Option<Pager> {
        let Explained { explanation, account, .. } = &**self.explained()?;
        let sentences = account.preface.iter().chain(account.entries.iter().map(|entry| &entry.sentence)).cloned();
        let searched = format!("Searched by {}.", explanation.searched.join(", "));
        let notices = explanation.notices.iter().map(|notice| scene.reword(&notice.to_string()));
        Some(Pager::new(
            account.headline.clone(),
            sentences.chain([searched]).chain(notices).map(|text| Entry::new("•", text)),
        ))
    }
}
