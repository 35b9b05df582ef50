//! Changing the question, and starting the work for its answer.

use std::{sync::Arc, time::Duration};

use super::{
    App,
    following::chosen_range,
    work::{self, Asked},
};
use crate::{
    engine::Tiling,
    model::{Facet, Node, Query, RangeSpec, Sort},
    report::Dashboard,
    system::job::{Freshness, blocking},
    tui::{
        board::Board,
        memory::{BoardVisit, Visit},
        reply::{Answered, Reply},
        session::Question,
        tasks::Slot,
    },
};

/// How long a live view waits before it asks again, at the least.
pub const POLL_EVERY: Duration = Duration::from_secs(20);
const TIME_FOR_AN_EDIT: Duration = Duration::from_millis(700);
const LIVE_METRIC: &str = "activeUsers";

impl App {
    /// Asks a new question, which undo takes back.
    pub(super) fn ask(&mut self, question: Question) {
        if self.left_watch.take().is_some() {
            self.scene.tasks.cancel(&Slot::Watch);
        }
        self.scene.session.ask(question);
        self.load();
    }

    /// Closes whatever stands over the result or under it, and stops its work.
    pub(super) fn close_panels(&mut self) {
        self.is_why_waiting = false;
        let (had_why, had_watch) = (self.why.take().is_some(), self.watch.take().is_some());
        self.scene.tasks.cancel(&Slot::Why);
        if had_watch {
            self.scene.tasks.cancel(&Slot::Watch);
        }
        if had_why || had_watch {
            self.waiting_exports.clear();
        }
    }

    /// Asks the same selection another query. One that has gained a metric is no longer a journey.
    pub(super) fn ask_query(&mut self, mut query: Query) {
        if !(query.metrics.is_empty() && query.calc.is_empty()) && query.journey.take().is_some() {
            query.sort.clear();
        }
        if let Err(error) = query.check_journey() {
            return self.status.say(error.cause);
        }
        self.ask(Question { query, ..self.scene.session.question().clone() });
    }

    pub(super) fn edit(&mut self, change: impl FnOnce(&mut Query)) {
        self.ask_query(self.scene.session.edited(change));
    }

    /// For the unusual days while they are open, and otherwise for the query.
    pub(super) fn choose_range(&mut self, range: Option<RangeSpec>) {
        match &mut self.watch {
            Some(watch) => {
                watch.range = range;
                self.load_watch(self.scene.tasks.freshness());
            }
            None => self.edit(|query| query.range = range),
        }
    }

    /// Fetches what the session's question needs, after it has changed.
    pub(super) fn load(&mut self) {
        self.close_panels();
        if self.scene.session.subject().is_none()
            && let Some(selection) = self.scene.session.selection().cloned()
        {
            self.load_subject();
            self.reveal(&selection.node);
        }
        self.run(self.scene.tasks.freshness(), POLL_EVERY);
    }

    pub(super) fn refresh(&mut self) {
        if self.scene.session.subject().is_none() {
            self.load_subject();
        }
        self.unfold(&Node::default());
        self.forget_earlier_run();
        self.run_now(self.freshest(), POLL_EVERY);
    }

    /// How the cache is used when the user asks again.
    pub(super) fn freshest(&self) -> Freshness {
        if self.scene.tasks.freshness() == Freshness::Offline { Freshness::Offline } else { Freshness::Refresh }
    }

    /// What a property first shows, over the same range.
    pub(super) fn start_afresh(&mut self) {
        let session = &self.scene.session;
        let opening = if session.holds_tables() { Query::default() } else { Query::sessions_by_day() };
        let query = Query { range: chosen_range(session.query()), ..opening };
        self.board = None;
        self.result.want_view(None);
        self.ask(Question { selection: session.selection().cloned(), query, ..Question::default() });
    }

    pub(super) fn undo(&mut self) {
        if self.scene.session.undo() { self.load() } else { self.status.say("There is nothing to undo") }
    }

    pub(super) fn redo(&mut self) {
        if self.scene.session.redo() { self.load() } else { self.status.say("There is nothing to redo") }
    }

    pub(super) fn go_back(&mut self) {
        if self.scene.session.climb() {
            self.load();
        } else if let Some(watch) = self.left_watch.take() {
            self.watch = Some(watch);
        } else if let Some(board) = self.left_board.take() {
            self.board = Some(board);
            self.load();
        } else {
            self.status.say("There is nowhere to go back to");
        }
    }

    pub(super) fn step_range(&mut self, forwards: bool) {
        let session = &self.scene.session;
        let watched = self.watch.as_ref().and_then(|pane| Some(pane.watch()?.range));
        let (Some(range), Some(today)) =
            (watched.or(session.days_of(session.query().range)), session.days_of(Some(RangeSpec::TODAY)))
        else {
            return;
        };
        match range.stepped(forwards) {
            next if next.start > today.end => self.status.say("That lies in the future"),
            next => self.choose_range(Some(RangeSpec::Fixed(next))),
        }
    }

    pub(super) fn next_grain(&mut self) {
        match self.scene.session.by_next_grain() {
            Some(query) => self.ask_query(query),
            None if self.scene.session.subject().is_some() => self.status.say("There are no dates here"),
            None => {}
        }
    }

    pub(super) fn toggle_live(&mut self) {
        let session = &self.scene.session;
        let selection = session.selection().cloned();
        if session.question().live {
            let query = session.query_before_live().cloned().unwrap_or_else(Query::sessions_by_day);
            return self.ask(Question { selection, query, ..Question::default() });
        }
        if let Err(error) = session.engine().live() {
            return self.status.complain(error);
        }
        self.board = None;
        let query = Query {
            metrics: vec![LIVE_METRIC.into()],
            dimensions: vec!["unifiedScreenName".into()],
            ..Query::default()
        };
        self.ask(Question { selection, query, live: true, caveat: None });
    }

    /// Orders the rows by a column of the answer on screen, without fetching them again if they are all here.
    pub(super) fn sort(&mut self, key: Sort) {
        let Some(Answered { answer, selection }) = self.result.shown().cloned() else { return };
        let session = &mut self.scene.session;
        let field = answer.dimension_in(session.query(), &key.field).unwrap_or(&key.field).clone();
        let query = session.edited(|query| {
            query.delta |= answer.query.delta && Facet::split(&field).1 == Facet::Delta;
            query.sort = vec![Sort { field, descending: key.descending }];
        });
        let keys = [key];
        if self.result.current().is_none() || self.scene.tasks.is_running(&Slot::Result) || !answer.can_sort(&keys) {
            return self.ask_query(query);
        }
        session.ask(Question { query, ..session.question().clone() });
        let sort = move || {
            let mut answer = Arc::unwrap_or_clone(answer);
            answer.sort(&keys);
            Reply::Sorted(Answered { answer: Arc::new(answer), selection })
        };
        self.scene.tasks.start(Slot::Sort, |_, _| blocking(sort));
    }

    /// Shows a node's children, fetching them if they have not come yet.
    pub(super) fn unfold(&mut self, node: &Node) {
        let Some(level) = node.child_level() else { return };
        self.tree.unfold(node);
        let slot = Slot::Children(node.path().to_string());
        if self.tree.has_children_of(node) || self.scene.tasks.is_running(&slot) {
            return;
        }
        let engine = self.scene.session.engine().clone();
        let parent = node.clone();
        self.scene.tasks.start(slot, |job, _| async move {
            let children = engine.list(&parent, level, &job).await.map(|listing| listing.nodes);
            Reply::Children { parent, children }
        });
    }

    /// Unfolds the way to a node, and puts the cursor on it.
    pub(super) fn reveal(&mut self, node: &Node) {
        for depth in 0..node.lineage.len() {
            self.unfold(&node.ancestor(depth));
        }
        self.tree.head_for(node);
    }

    fn load_subject(&mut self) {
        let session = &mut self.scene.session;
        session.set_subject(None);
        let Some(selection) = session.selection().cloned() else { return };
        let engine = session.asked_engine();
        self.scene.tasks.start(Slot::Subject, |job, _| async move {
            let subject = async { engine.subject(&engine.first_member(&selection, &job).await?, &job).await };
            Reply::Subject(subject.await.map(Arc::new))
        });
    }

    /// `pause` is how long a live view has waited for this.
    pub(super) fn run(&mut self, freshness: Freshness, pause: Duration) {
        self.forget_earlier_run();
        if self.scene.session.abilities().is_billed && freshness != Freshness::Offline {
            self.await_more_edits();
        } else {
            self.run_now(freshness, pause);
        }
    }

    fn forget_earlier_run(&mut self) {
        self.scene.tasks.cancel(&Slot::Poll);
        self.scene.tasks.cancel(&Slot::Sort);
        self.scene.tasks.cancel(&Slot::Outlook);
    }

    pub(super) fn run_now(&mut self, freshness: Freshness, pause: Duration) {
        self.is_run_waiting = false;
        if self.board.is_some() {
            return self.load_tiles(freshness);
        }
        let Some(asked) = self.asked() else { return };
        self.result.outdate();
        self.scene.tasks.start(Slot::Result, |job, post| async move {
            Reply::Answer { outcome: asked.answer(&job.with_freshness(freshness), &post).await, pause }
        });
    }

    /// What the cache has comes at once. Anything else is paid for, and so waits in case the question changes again.
    fn await_more_edits(&mut self) {
        self.is_run_waiting = false;
        let Some(asked) = self.asked() else { return };
        let is_of_tiles = self.board.as_mut().map(Board::clear_tiles).is_some();
        self.result.outdate();
        self.scene.tasks.start(Slot::Result, |job, _| async move {
            if !is_of_tiles && let Some(answered) = asked.fresh_from_cache(&job).await {
                return Reply::Answer { outcome: Ok(answered), pause: POLL_EVERY };
            }
            job.step("Waiting for more edits", 0, 0);
            tokio::time::sleep(TIME_FOR_AN_EDIT).await;
            Reply::Settled
        });
    }

    /// The session's question as it is put to the engine. `None` until something is chosen.
    pub(super) fn asked(&self) -> Option<Asked> {
        let Question { selection, mut query, live, caveat } = self.scene.session.question().clone();
        if live && query.metrics == [LIVE_METRIC] {
            // The source counts something else where it cannot count users.
            query.metrics.clear();
        }
        // The screen always has the difference. `delta` says whether the exported rows have it too.
        query.delta |= query.compare.is_some() && query.pivot.is_none();
        Some(Asked { engine: self.scene.session.asked_engine(), selection: selection?, query, caveat })
    }

    /// The part of the query that every tile of a dashboard shares.
    pub(super) fn shared_query(&self) -> Query {
        let Query { range, compare, delta, .. } = *self.scene.session.query();
        Query { range: Some(range.unwrap_or_default()), compare, delta, ..Query::default() }
    }

    pub(super) fn load_tiles(&mut self, freshness: Freshness) {
        let shared = self.shared_query();
        let (Some(board), Some(selection)) = (&mut self.board, self.scene.session.selection().cloned()) else { return };
        board.clear_tiles();
        let engine = self.scene.session.engine().clone();
        let names = board.dashboard().reports.clone();
        let page = board.page().map(str::to_owned);
        let tiling = Tiling { library: self.library.clone(), selection, page, shared, patience: self.setup.timeout };
        self.scene.tasks.start(Slot::Result, |job, post| async move {
            work::tiles(&engine, &names, &tiling, &job.with_freshness(freshness), &post).await;
            Reply::TilesLoaded
        });
    }

    /// Adds what is on screen to the history, if it can be asked again in another run.
    pub(super) fn remember(&mut self) {
        let session = &self.scene.session;
        let Question { selection: Some(selection), query, live: false, .. } = session.question().clone() else {
            return;
        };
        if (self.result.current().is_none() && self.board.is_none()) || session.holds_tables() {
            return;
        }
        let board = self.board.as_ref().map(|board| {
            let Dashboard { name, reports, .. } = board.dashboard().clone();
            BoardVisit { name, page: board.page().map(str::to_owned), reports: (!board.is_saved()).then_some(reports) }
        });
        let visit = Visit {
            source: session.abilities().name.to_owned(),
            view: self.result.wanted_view(),
            selection,
            query,
            board,
        };
        if let Err(error) = self.scene.memory.visit(visit) {
            self.status.complain(error);
        }
    }
}
