//! Where the explorer starts, and moving between sources and earlier queries.

use super::App;
use crate::{
    engine::{Engine, RawEvents, Selection, sources},
    error::{Kind, Result},
    model::{Node, Query},
    report::Dashboard,
    source::{
        Registration,
        file::{Opening, Workbook},
    },
    system::job::blocking,
    tui::{
        board::Board,
        dialog,
        memory::{BoardVisit, Visit},
        panes::Pane,
        reply::Reply,
        result::ResultPane,
        session::{Question, Session},
        start::{FileVisit, Start},
        tasks::Slot,
        terminal::Request,
        tree::Tree,
    },
};

impl App {
    pub(super) fn begin(&mut self, start: Start) -> Result<()> {
        match start {
            Start::Resume(source) => self.switch(source.unwrap_or_else(|| self.source_to_resume()), None)?,
            Start::Query { engine, target, query } => self.seek(engine, target, query),
            Start::Dashboard { engine, target, dashboard, page, query } => {
                self.seek(engine, target, Query::sessions_by_day().overridden_by(query));
                self.open_dashboard(dashboard, page, self.scene.session.query().clone());
            }
            Start::File { visit, read } => self.open_file(visit, read),
        }
        Ok(())
    }

    fn source_to_resume(&self) -> &'static Registration {
        let last = self.scene.memory.visits().first().and_then(|visit| sources::named(&visit.source));
        match last {
            Some(last) if last.resumes && Engine::new(last, &self.setup).is_ok() => last,
            _ if self.is_signed_in => sources::USUAL,
            _ => sources::BEFORE_SIGN_IN,
        }
    }

    /// Starts afresh on another engine.
    pub(super) fn adopt(&mut self, engine: Engine, file: Option<Opening>) {
        self.scene.tasks.cancel_reading();
        self.scene.session = Session::new(engine, file);
        self.tree = Tree::default();
        self.result = ResultPane::default();
        self.board = None;
        self.left_board = None;
        self.left_watch = None;
        self.is_run_waiting = false;
        self.close_panels();
        self.unfold(&Node::default());
    }

    /// Asks the first question of a session, which undo does not take back.
    pub(super) fn start_with(&mut self, question: Question) {
        self.scene.session.replace(question);
        self.load();
    }

    /// Finds a typed target, and asks it `query`.
    fn seek(&mut self, engine: Engine, target: String, query: Query) {
        self.adopt(engine.clone(), None);
        self.scene.session.replace(Question { query, ..Question::default() });
        self.scene
            .tasks
            .start(Slot::Result, |job, _| async move { Reply::Selection(engine.select(&target, &job).await) });
    }

    /// Looks for the selection's raw events, to ask them the same.
    pub(super) fn seek_raw_events(&mut self) {
        let Some(selection) = self.scene.session.selection().cloned() else {
            return self.status.say("Choose a property first");
        };
        let engine = self.scene.session.engine().clone();
        self.scene
            .tasks
            .start(Slot::Raw, |job, _| async move { Reply::RawEvents(engine.export_of(&selection, &job).await) });
    }

    pub(super) fn go_to_raw_events(&mut self, RawEvents { source, path }: RawEvents) -> Result<()> {
        let query = Query { unsampled: false, ..self.scene.session.query().clone() };
        self.seek(Engine::new(source, &self.setup)?, path.to_string(), query);
        Ok(())
    }

    /// Opens a source on `visit`, or else where it was left, on its showcase or on the configured target.
    fn switch(&mut self, source: &Registration, visit: Option<Visit>) -> Result<()> {
        let engine = Engine::new(source, &self.setup)?;
        let showcase = || {
            let showcase = engine.showcase()?;
            let selection = Selection::one(showcase.node);
            Some(Visit { source: source.name.to_owned(), view: None, selection, query: showcase.query, board: None })
        };
        let last = || self.scene.memory.visits().iter().find(|visit| visit.source == source.name).cloned();
        let visit = visit.or_else(last).or_else(showcase);
        if visit.is_none()
            && let Some(target) = self.setup.config.target.clone()
        {
            self.seek(engine, target, Query::sessions_by_day());
            return Ok(());
        }
        self.adopt(engine, None);
        self.panes.focus_on(if visit.is_some() { Pane::Result } else { Pane::Tree });
        if let Some(visit) = visit {
            self.result.want_view(visit.view);
            self.board = visit.board.and_then(|board| self.restore_board(board));
            self.start_with(Question::new(visit.selection.clone(), visit.query));
            self.unfold(&visit.selection.node);
        }
        Ok(())
    }

    /// `None` if it was a saved one, and is gone.
    fn restore_board(&self, BoardVisit { name, page, reports }: BoardVisit) -> Option<Board> {
        let dashboard = match (self.library.dashboards.get(&name), reports) {
            (Ok(saved), None) => saved,
            (Ok(mut saved), Some(reports)) => {
                saved.reports = reports;
                saved
            }
            (Err(_), reports) => Dashboard::new(&name, reports?),
        };
        Some(Board::new(dashboard, page, &self.library))
    }

    pub(super) fn try_switch(&mut self, source: &Registration, visit: Option<Visit>) {
        if let Err(error) = self.switch(source, visit) {
            self.status.complain(error);
        }
    }

    pub(super) fn recall(&mut self, visit: Visit) {
        if visit.source == self.scene.session.abilities().name {
            self.board = visit.board.and_then(|board| self.restore_board(board));
            self.result.want_view(visit.view);
            return self.ask(Question::new(visit.selection, visit.query));
        }
        match sources::named(&visit.source) {
            Some(source) => self.try_switch(source, Some(visit)),
            None => self.status.say(format!("This gander has no source `{}`", visit.source)),
        }
    }

    /// Shows a file that has been read, or asks what it leaves open.
    pub(super) fn open_file(&mut self, visit: FileVisit, read: Result<Workbook>) {
        match read.and_then(|workbook| Ok((workbook.table(visit.table)?, workbook))) {
            Ok((node, workbook)) => {
                self.panes.hide_tree(workbook.tables().len() == 1);
                self.adopt(Engine::on(workbook, &self.setup), Some(visit.opening));
                self.start_with(Question::new(Selection::one(node), visit.query));
            }
            Err(error) => {
                let Kind::Ambiguous(ambiguity) = error.kind else {
                    return self.requests.push(Request::Quit(Err(error)));
                };
                self.panes.hide_tree(true);
                self.dialogs.open(dialog::files::ambiguity(&visit, ambiguity, &error.cause));
                self.result.fail(error);
            }
        }
    }

    pub(super) fn reread(&mut self, visit: Box<FileVisit>) {
        self.scene
            .tasks
            .start(Slot::Result, |job, _| blocking(move || Reply::File { read: visit.opening.read(&job), visit }));
    }
}
