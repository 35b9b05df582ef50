//! What is being asked of one source, and what was asked before.

use std::sync::Arc;

use crate::{
    engine::{Engine, Selection, Subject},
    error::{Error, Result},
    model::{DateRange, Facet, Field, Grain, Notice, Query, RangeSpec},
    source::{Abilities, Hierarchy, file::Opening},
};

/// A chart has two dots to a column, so the longest quarter fits by days in 60 columns.
const ROOM_FOR_DAYS: i64 = 92;

/// What is asked, and of whom. Undo, redo and drilling down all move between these.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Question {
    pub selection: Option<Selection>,
    pub query: Query,
    /// Whether it is about the last 30 minutes.
    pub live: bool,
    /// What the report that it came from says about it.
    pub caveat: Option<Notice>,
}

impl Question {
    pub fn new(selection: Selection, query: Query) -> Self {
        Self { selection: Some(selection), query, ..Self::default() }
    }
}

/// The query's calendar dimension.
pub struct Axis<'a> {
    pub name: &'a String,
    /// As it is on screen, which for `date` may follow the range.
    pub grain: Grain,
    pub follows_range: bool,
}

pub struct Session {
    engine: Engine,
    /// The file that is the source, if one is.
    file: Option<Opening>,
    question: Question,
    undone: Vec<Question>,
    redone: Vec<Question>,
    /// The questions that were drilled down from.
    trail: Vec<Question>,
    /// The catalog of the selection, once it has come.
    subject: Option<Result<Arc<Subject>>>,
}

impl Session {
    pub fn new(engine: Engine, file: Option<Opening>) -> Self {
        let engine = engine.with_room_for_days(ROOM_FOR_DAYS);
        let question = Question::default();
        Self { engine, file, question, undone: Vec::new(), redone: Vec::new(), trail: Vec::new(), subject: None }
    }

    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    /// The engine that the question is for.
    pub fn asked_engine(&self) -> Engine {
        let live = if self.question.live { self.engine.live().ok() } else { None };
        live.unwrap_or_else(|| self.engine.clone())
    }

    pub fn abilities(&self) -> Abilities {
        self.engine.abilities()
    }

    /// Whether the hierarchy is of tables, which share no query and cannot be visited in a later run.
    pub fn holds_tables(&self) -> bool {
        self.abilities().hierarchy == Hierarchy::Tables
    }

    pub fn file(&self) -> Option<&Opening> {
        self.file.as_ref()
    }

    pub fn question(&self) -> &Question {
        &self.question
    }

    pub fn query(&self) -> &Query {
        &self.question.query
    }

    /// A copy of the query, with a change.
    pub fn edited(&self, change: impl FnOnce(&mut Query)) -> Query {
        let mut query = self.query().clone();
        change(&mut query);
        query
    }

    pub fn selection(&self) -> Option<&Selection> {
        self.question.selection.as_ref()
    }

    pub fn subject(&self) -> Option<&Arc<Subject>> {
        self.subject.as_ref()?.as_ref().ok()
    }

    pub fn subject_error(&self) -> Option<&Error> {
        self.subject.as_ref()?.as_ref().err()
    }

    /// `None` while it is being fetched.
    pub fn set_subject(&mut self, subject: Option<Result<Arc<Subject>>>) {
        self.subject = subject;
        self.settle_fallbacks();
    }

    /// Once the catalog is known, each column of a report is one field, which can be edited like any other.
    fn settle_fallbacks(&mut self) {
        if let Some(Ok(subject)) = &self.subject
            && let Some(notice) = self.question.query.settle_fallbacks(&subject.catalog)
        {
            self.question.caveat = Some(notice);
        }
    }

    /// Puts a question in the current one's place, which undo does not take back.
    pub fn replace(&mut self, question: Question) {
        if question.selection != self.question.selection || question.live != self.question.live {
            self.subject = None;
        }
        self.question = question;
        self.settle_fallbacks();
    }

    /// Goes on to a new question, which undo takes back.
    pub fn ask(&mut self, question: Question) {
        if question != self.question {
            self.undone.push(self.question.clone());
            self.redone.clear();
        }
        self.replace(question);
    }

    /// Returns whether there was anything to undo.
    pub fn undo(&mut self) -> bool {
        let Some(question) = self.undone.pop().filter(|question| question.selection.is_some()) else { return false };
        self.redone.push(self.question.clone());
        self.replace(question);
        true
    }

    /// Returns whether there was anything to redo.
    pub fn redo(&mut self) -> bool {
        let Some(question) = self.redone.pop() else { return false };
        self.undone.push(self.question.clone());
        self.replace(question);
        true
    }

    /// Like [`Self::ask`], and [`Self::climb`] takes it back too.
    pub fn drill(&mut self, question: Question) {
        self.trail.push(self.question.clone());
        self.ask(question);
    }

    /// Returns to the question that was drilled down from, and whether there was one.
    pub fn climb(&mut self) -> bool {
        let Some(question) = self.trail.pop() else { return false };
        self.ask(question);
        true
    }

    pub fn forget_trail(&mut self) {
        self.trail.clear();
    }

    /// The latest query that was not about the last 30 minutes.
    pub fn query_before_live(&self) -> Option<&Query> {
        self.undone.iter().rfind(|question| !question.live).map(|question| &question.query)
    }

    /// The days that `spec` means for the selection, once its time zone is known.
    pub fn days_of(&self, spec: Option<RangeSpec>) -> Option<DateRange> {
        self.engine.range(self.subject()?, spec).ok()
    }

    pub fn field(&self, name: &str) -> Option<&Arc<Field>> {
        self.subject()?.catalog.find(name)
    }

    /// What the query pane and the pickers call a field, or a column that a comparison makes of one.
    pub fn label_of(&self, name: &str) -> String {
        let own = |name| self.field(name).map_or(name, |field| &field.label).to_owned();
        match Facet::split(name) {
            _ if self.field(name).is_some() || self.query().compare.is_none() => own(name),
            (metric, Facet::Value) => own(metric),
            (metric, Facet::Previous) => own(metric) + ", previous",
            (metric, Facet::Change) => own(metric) + ", change",
            (metric, Facet::Delta) => own(metric) + ", difference",
        }
    }

    pub fn axis(&self) -> Option<Axis<'_>> {
        let query = self.query();
        let catalog = &self.subject()?.catalog;
        let times: Vec<_> =
            query.dimensions.iter().filter_map(|name| Some((name, catalog.find(name)?.time()?))).collect();
        let periods = times.iter().filter_map(|&(name, time)| Some((name, time.grain()?)));
        let (name, mut grain) = periods.min_by_key(|&(_, grain)| grain)?;
        let follows_range = !query.fixed_grain && !self.holds_tables();
        if follows_range
            && grain == Grain::Day
            && times.len() == 1
            && let Some(days) = self.days_of(query.range)
        {
            grain = self.engine.grain_for(days);
        }
        Some(Axis { name, grain, follows_range })
    }

    /// The query by the next longer period that the catalog has, and after years by hours.
    pub fn by_next_grain(&self) -> Option<Query> {
        const GRAINS: [Grain; 5] = [Grain::Hour, Grain::Day, Grain::Week, Grain::Month, Grain::Year];
        let catalog = &self.subject()?.catalog;
        let axis = self.axis();
        let first = match &axis {
            Some(axis) => GRAINS.iter().position(|&grain| grain > axis.grain).unwrap_or(0),
            None => 1,
        };
        let mut candidates = GRAINS.iter().cycle().skip(first).take(GRAINS.len());
        let next = &candidates.find_map(|grain| catalog.find(grain.dimension()))?.id;
        Some(self.edited(|query| {
            match axis {
                Some(axis) if !query.dimensions.contains(next) || axis.name == next => query.rename(axis.name, next),
                Some(axis) => query.remove(axis.name),
                None => query.dimensions.insert(0, next.clone()),
            }
            query.fixed_grain = true;
        }))
    }
}
