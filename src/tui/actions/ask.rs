//! Changing the question, and getting its answer.

use std::{sync::Arc, time::Duration};

use crate::{
    engine::{Answer, Detail, Engine, Selection},
    error::Result,
    model::{Notice, Query, SourceKind},
    system::job::{Freshness, Job},
    tui::{
        app::{App, Question},
        memory::Visit,
        tasks::{Post, Slot},
    },
};

const LIVE_METRIC: &str = "activeUsers";
const POLL_EVERY: Duration = Duration::from_secs(20);
const SLOWEST_POLL: Duration = Duration::from_mins(10);

/// How long a live view waits after `answer`, so as not to use up the property's quota.
fn affordable_pause(answer: &Answer) -> Duration {
    let paces = answer.table.notices.iter().filter_map(|notice| match notice {
        Notice::Quota(quota) => Some(quota.pace()),
        _ => None,
    });
    paces.fold(POLL_EVERY, Duration::max)
}

/// Shows what the cache has at once, and then what the source has.
async fn answer(
    engine: &Engine,
    selection: &Selection,
    query: &Query,
    cached_first: bool,
    job: &Job,
    post: Post,
) -> Result<Answer> {
    let glimpse = |answer: Answer| {
        let selection = selection.clone();
        post.send(move |app| app.results.show(answer, selection));
    };
    let mut has_shown = false;
    if cached_first
        && let Ok(mut cached) =
            engine.answer(selection, query, Detail::Trends, &job.with_freshness(Freshness::Offline)).await
    {
        let is_partial = cached.table.notices.iter().any(|notice| matches!(notice, Notice::Failed { .. }));
        let is_stale = |notice: &Notice| matches!(notice, Notice::Cached { expired: true, .. } | Notice::Lacking(_));
        let is_expired = cached.table.notices.iter().any(is_stale);
        if !is_partial && !is_expired && job.freshness == Freshness::Usual {
            return Ok(cached);
        }
        has_shown = !is_partial;
        if has_shown {
            // What the cache lacks is on its way.
            cached.table.notices.retain(|notice| !matches!(notice, Notice::Lacking(_)));
            glimpse(cached);
        }
    }
    engine.answer_gradually(selection, query, Detail::Trends, job, (!has_shown).then_some(&glimpse)).await
}

impl App {
    /// Changes the query, and runs it.
    pub fn edit(&mut self, change: impl FnOnce(&mut Query)) {
        let mut question = self.question.clone();
        change(&mut question.query);
        self.ask(question);
    }

    /// Asks a new question, which undo takes back.
    pub fn ask(&mut self, question: Question) {
        if question != self.question {
            self.undone.push(self.question.clone());
            self.redone.clear();
        }
        self.put(question);
    }

    pub(super) fn put(&mut self, question: Question) {
        let earlier = std::mem::replace(&mut self.question, question);
        if (&earlier.selection, earlier.live) != (&self.question.selection, self.question.live)
            || self.subject().is_none()
        {
            self.load_subject();
            self.question.selection.clone().into_iter().for_each(|selection| self.reveal(&selection.node));
        }
        self.values.clear();
        self.run(self.tasks.freshness, POLL_EVERY);
    }

    pub(super) fn undo(&mut self, redo: bool) {
        let (from, to) = if redo { (&mut self.redone, &mut self.undone) } else { (&mut self.undone, &mut self.redone) };
        let Some(question) = from.pop().filter(|question| question.selection.is_some()) else {
            return self.say(if redo { "There is nothing to redo" } else { "There is nothing to undo" });
        };
        to.push(self.question.clone());
        self.put(question);
    }

    pub(super) fn go_back(&mut self) {
        match self.trail.pop() {
            Some(question) => self.ask(question),
            None if self.left_board.is_some() => {
                self.board = self.left_board.take();
                self.put(self.question.clone());
            }
            None => self.say("There is nowhere to go back to"),
        }
    }

    pub(super) fn refresh(&mut self) {
        if self.subject().is_none() {
            self.load_subject();
        }
        self.unfold(&Default::default());
        self.run(
            if self.tasks.freshness == Freshness::Offline { Freshness::Offline } else { Freshness::Refresh },
            POLL_EVERY,
        );
    }

    pub(super) fn toggle_live(&mut self) {
        if self.question.live {
            let earlier = self
                .undone
                .iter()
                .rfind(|question| !question.live)
                .map_or_else(Query::sessions_by_day, |question| question.query.clone());
            return self.ask(Question {
                selection: self.question.selection.clone(),
                query: earlier,
                ..Question::default()
            });
        }
        if let Err(error) = self.engine.live() {
            return self.flash = Some(Err(error));
        }
        self.board = None;
        let query = Query {
            metrics: vec![LIVE_METRIC.into()],
            dimensions: vec!["unifiedScreenName".into()],
            ..Query::default()
        };
        self.ask(Question { selection: self.question.selection.clone(), query, live: true, caveat: None });
    }

    /// The engine that the question is for.
    pub(super) fn asked_engine(&self) -> Engine {
        self.question.live.then(|| self.engine.live().ok()).flatten().unwrap_or_else(|| self.engine.clone())
    }

    fn load_subject(&mut self) {
        self.subject = None;
        let (engine, Some(selection)) = (self.asked_engine(), self.question.selection.clone()) else { return };
        let work = |job: Job, _| async move {
            engine.subject(&engine.first_member(&selection, &job).await?, &job).await.map(Arc::new)
        };
        self.tasks.start(Slot::Subject, work, |app, subject| app.subject = Some(subject));
    }

    /// `pause` is how long a live view waits before it asks again, if this fails.
    pub(super) fn run(&mut self, freshness: Freshness, pause: Duration) {
        self.tasks.cancel(&Slot::Poll);
        let Question { selection: Some(selection), mut query, live, .. } = self.question.clone() else { return };
        if live && query.metrics == [LIVE_METRIC] {
            // The source counts something else where it cannot count users.
            query.metrics.clear();
        }
        if self.board.is_some() {
            return self.load_tiles(freshness);
        }
        let engine = self.asked_engine();
        let cached_first =
            matches!(engine.kind(), SourceKind::Ga4 | SourceKind::Gdata) && !live && freshness == Freshness::Usual;
        (self.results.outdated, self.results.error) = (true, None);
        let about = selection.clone();
        let work = move |job: Job, post| async move {
            answer(&engine, &selection, &query, cached_first, &job.with_freshness(freshness), post).await
        };
        self.tasks.start(Slot::Result, work, move |app, outcome| {
            if live {
                let pause = outcome.as_ref().map_or(2 * pause, affordable_pause).min(SLOWEST_POLL);
                app.tasks.start(
                    Slot::Poll,
                    |_, _| async move { tokio::time::sleep(pause).await },
                    move |app, ()| app.run(app.tasks.freshness, pause),
                );
            }
            app.arrive(outcome, about);
        });
    }

    pub(super) fn arrive(&mut self, outcome: Result<Answer>, selection: Selection) {
        match outcome {
            Ok(mut answer) => {
                if self.question.query.metrics.is_empty() && self.engine.kind() == SourceKind::File {
                    // A file has filled in its own columns, which can now be edited.
                    self.question.query = answer.query.clone();
                }
                answer.table.note_all(self.question.caveat.clone());
                self.results.show(answer, selection);
                self.remember();
            }
            // Older numbers for this very question are worth more than none, and their age is on screen.
            Err(error) if self.results.shown.is_some() && !self.results.outdated => self.flash = Some(Err(error)),
            Err(error) => self.results.fail(error),
        }
        std::mem::take(&mut self.afterwards).into_iter().for_each(|action| action(self));
    }

    /// Runs `action` on the answer to the current question, waiting for that if it is under way.
    pub(super) fn when_answered(&mut self, action: impl FnOnce(&mut App) + Send + 'static) {
        if self.tasks.is_running(&Slot::Result) {
            self.say("Waiting for the result…");
            self.afterwards.push(Box::new(action));
        } else {
            action(self);
        }
    }

    /// Adds what is on screen to the history, if it can be asked again in another run.
    pub(super) fn remember(&mut self) {
        let is_answered = self.results.shown.is_some() && !self.results.outdated && self.board.is_none();
        if let Some(selection) = self
            .question
            .selection
            .clone()
            .filter(|_| is_answered && !self.question.live && self.engine.kind() != SourceKind::File)
        {
            let visit = Visit {
                source: self.engine.kind(),
                view: self.results.wanted_view,
                selection,
                query: self.question.query.clone(),
            };
            if let Err(error) = self.memory.visit(visit) {
                self.flash = Some(Err(error));
            }
        }
    }
}
