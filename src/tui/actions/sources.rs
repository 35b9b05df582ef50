//! Where the explorer starts, and moving between sources, sign-ins and earlier queries.

use super::export::{expand, path_completions};
use crate::{
    auth::{Client, Login},
    demo::Demo,
    engine::{Engine, Selection},
    error::{Ambiguity, Error, Kind, Result},
    model::{Compare, Node, Query, SourceKind},
    source::file::{Opening, Workbook},
    system::{
        job::{Job, blocking},
        text,
    },
    tabular::{Reading, dates::DateOrder, numbers::DecimalMark},
    tui::{
        Start,
        app::{App, Pane, Question, Request},
        dialog::{Item, Pager, Prompt},
        memory::Visit,
        tasks::Slot,
    },
};

impl App {
    pub fn begin(&mut self, start: Start) -> Result<()> {
        match start {
            Start::Resume(asked) => {
                let is_signed_in = self.setup.is_signed_in();
                let usual = if is_signed_in { SourceKind::Ga4 } else { SourceKind::Demo };
                // The demo is left behind on signing in, and GA4 on signing out.
                let last = self
                    .memory
                    .visits
                    .first()
                    .map(|visit| visit.source)
                    .filter(|kind| matches!(kind, SourceKind::Local | SourceKind::Gdata));
                let resumed = last.filter(|&kind| self.setup.engine(kind).is_ok());
                self.switch(asked.or(self.setup.config.source).or(resumed).unwrap_or(usual), None)?;
            }
            Start::Query { engine, target, query } => self.seek(engine, target, query),
            Start::Dashboard { engine, target, dashboard, page, query } => {
                self.seek(engine, target, Query::sessions_by_day().overridden_by(query));
                self.open_dashboard(dashboard, page);
            }
            Start::File { opening, read, table, query } => self.open_file(opening, read, table, query),
        }
        Ok(())
    }

    /// Starts afresh on another engine.
    fn adopt(&mut self, engine: Engine) {
        self.tasks.cancel_reading();
        (self.engine, self.file) = (engine, None);
        (self.question, self.undone, self.redone, self.trail, self.subject) = Default::default();
        (self.tree, self.results, self.board, self.left_board) = Default::default();
        self.unfold(&Node::default());
    }

    /// Finds a typed target, and asks it `query`.
    fn seek(&mut self, engine: Engine, target: String, query: Query) {
        self.adopt(engine.clone());
        self.question.query = query;
        self.tasks.start(
            Slot::Result,
            |job: Job, _| async move { engine.select(&target, &job).await },
            |app, found| match found {
                Ok(selection) => app.put(Question { selection: Some(selection), ..app.question.clone() }),
                Err(error) => {
                    app.results.fail(error);
                    app.focus = Pane::Tree;
                }
            },
        );
    }

    /// Opens a source on `visit`, or else where it was left.
    fn switch(&mut self, kind: SourceKind, visit: Option<Visit>) -> Result<()> {
        self.adopt(self.setup.engine(kind)?);
        let showcase = || {
            let names = |names: [&str; 2]| names.map(String::from).into();
            let query = Query {
                metrics: names(["sessions", "bounceRate"]),
                dimensions: names(["date", "sessionSource"]),
                compare: Some(Compare::Previous),
                ..Query::default()
            };
            Visit { source: kind, view: None, selection: Selection::one(Demo::showcase()), query }
        };
        let visit = visit.or_else(|| self.memory.visits.iter().find(|visit| visit.source == kind).cloned());
        self.focus = Pane::Tree;
        if let Some(visit) = visit.or_else(|| (kind == SourceKind::Demo).then(showcase)) {
            (self.results.wanted_view, self.focus) = (visit.view, Pane::Result);
            self.put(Question { selection: Some(visit.selection.clone()), query: visit.query, ..Question::default() });
            self.unfold(&visit.selection.node);
        }
        Ok(())
    }

    fn try_switch(&mut self, kind: SourceKind, visit: Option<Visit>) {
        self.flash = self.switch(kind, visit).err().map(Err);
    }

    pub(super) fn pick_source(&mut self) {
        let item = |kind: &SourceKind| {
            let (kind, about) =
                (*kind, clap::ValueEnum::to_possible_value(kind).and_then(|value| Some(value.get_help()?.to_string())));
            Item::new(kind.to_string(), move |app| app.try_switch(kind, None))
                .detail(about.unwrap_or_default())
                .ticked(kind == self.engine.kind())
        };
        self.prompt(Prompt::menu(
            "Source",
            <SourceKind as clap::ValueEnum>::value_variants().iter().map(item).collect(),
        ));
    }

    pub(super) fn pick_visit(&mut self) {
        let item = |visit: &Visit| {
            let own = visit.clone();
            let recall = move |app: &mut App| {
                if own.source != app.engine.kind() {
                    return app.try_switch(own.source, Some(own.clone()));
                }
                (app.board, app.results.wanted_view) = (None, own.view);
                app.ask(Question {
                    selection: Some(own.selection.clone()),
                    query: own.query.clone(),
                    ..Question::default()
                });
            };
            let line = text::shell_line(&visit.query.arguments());
            Item::new(&line, recall).tag(visit.selection.node.name()).about(format!(
                "{}: {} {line}",
                visit.source,
                visit.selection.trail()
            ))
        };
        self.prompt(Prompt::menu("History", self.memory.visits.iter().map(item).collect()));
    }

    /// Shows a file that has been read, or asks what it leaves open and reads it again.
    fn open_file(&mut self, opening: Opening, read: Result<Workbook>, table: usize, query: Query) {
        let error = match read.and_then(|workbook| Ok((workbook.table(table)?, workbook))) {
            Ok((node, workbook)) => {
                self.tree_hidden = workbook.tables().len() == 1;
                self.adopt(self.setup.engine_on(workbook));
                self.file = Some(opening);
                return self.put(Question { selection: Some(Selection::one(node)), query, ..Question::default() });
            }
            Err(error) => error,
        };
        type Choice = (&'static str, fn(&mut Reading));
        let choices: &[Choice] = match error.kind {
            Kind::Ambiguous(Ambiguity::DateOrder) => &[
                ("Day first: 03/04 is the 3rd of April", |reading| reading.date_order = Some(DateOrder::Dmy)),
                ("Month first: 03/04 is the 4th of March", |reading| reading.date_order = Some(DateOrder::Mdy)),
                ("Year first: 25/03/04 is the 4th of March 2025", |reading| reading.date_order = Some(DateOrder::Ymd)),
            ],
            Kind::Ambiguous(Ambiguity::DecimalMark) => &[
                ("Decimal point: 1,234.5", |reading| reading.decimal = Some(DecimalMark::Point)),
                ("Decimal comma: 1.234,5", |reading| reading.decimal = Some(DecimalMark::Comma)),
            ],
            _ => return self.requests.push(Request::Quit(Err(error))),
        };
        let item = |(label, settle): Choice| {
            let (mut opening, query) = (opening.clone(), query.clone());
            settle(&mut opening.reading);
            Item::new(label, move |app| {
                let (settled, reader, query) = (opening.clone(), opening.clone(), query.clone());
                app.tasks.start(
                    Slot::Result,
                    |job, _| blocking(move || reader.read(&job)),
                    move |app, read| app.open_file(settled, read, table, query),
                );
            })
        };
        self.tree_hidden = true;
        self.prompt(
            Prompt::menu("How is this file written?", choices.iter().copied().map(item).collect())
                .preface(&error.cause),
        );
        self.results.fail(error);
    }

    pub(super) fn sign_in(&mut self) {
        let submit = |app: &mut App, typed: &str| {
            app.flash = Client::read(&expand(typed)).and_then(|client| app.log_in(client)).err().map(Err)
        };
        let help = Login::CLIENT_HELP.replace("as --client-secret", "here");
        self.prompt(
            Prompt::text("Sign in", "The OAuth client's JSON file · Tab completes", submit)
                .assisted(|_, typed| path_completions(typed).into())
                .preface(help),
        );
    }

    fn log_in(&mut self, client: Client) -> Result<()> {
        let http = self.setup.http(SourceKind::Ga4)?;
        let (sign_ins, name, login) =
            (self.setup.sign_ins(&http), self.setup.sign_in.clone(), Login::begin(http, client)?);
        login.open_browser();
        self.requests.push(Request::Copy(login.link.to_string()));
        let (paste, pasted) = tokio::sync::mpsc::unbounded_channel();
        let preface = format!(
            "Open this link, which is on the clipboard too, and allow access:\n\n{}\n\n{}",
            login.link,
            Login::PASTE_HELP
        );
        self.prompt(
            Prompt::text("Sign in", "Waiting for the browser", move |_, typed| drop(paste.send(typed.to_owned())))
                .preface(preface),
        );
        self.tasks.start(
            Slot::SignIn,
            |_, _| login.finish(pasted, sign_ins, name),
            |app, outcome| {
                app.dialogs.clear();
                if outcome.is_ok() {
                    app.try_switch(SourceKind::Ga4, None);
                }
                app.flash = Some(outcome);
            },
        );
        Ok(())
    }

    pub(super) fn show_ledger(&mut self) {
        let ledger = self.setup.ledger(self.engine.kind());
        let read = move || {
            let (sources, mut lines) = (ledger.list()?, Vec::new());
            for row in 0..sources.rows() {
                let name = sources.raw(row, 1);
                lines.push((name.clone(), String::new()));
                let facts = (2..sources.columns())
                    .map(|column| (sources.label(column).replace('_', " "), sources.raw(row, column)));
                lines.extend(facts.map(|(label, fact)| (label, if fact.is_empty() { "none".into() } else { fact })));
                let history = ledger.history(&name)?;
                let change = |n| {
                    (
                        history.raw(n, 0),
                        format!(
                            "{} {}, {} rows {}",
                            history.raw(n, 1),
                            history.raw(n, 2),
                            history.raw(n, 3),
                            history.raw(n, 4)
                        ),
                    )
                };
                lines.extend((0..history.rows()).rev().map(change));
            }
            Some(lines).filter(|lines| !lines.is_empty()).ok_or_else(|| {
                Error::input("the cost ledger is empty").advise("`gander cost add NAME --link TARGET` starts it.")
            })
        };
        self.tasks.start(
            Slot::Dialog,
            |_, _| blocking(read),
            |app, lines| match lines {
                Ok(lines) => app.page(Pager::new("Cost ledger", lines)),
                Err(error) => app.flash = Some(Err(error)),
            },
        );
    }
}
