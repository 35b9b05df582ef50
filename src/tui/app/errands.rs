//! Opening, saving and managing reports and dashboards.

use std::path::PathBuf;

use super::App;
use crate::{
    error::{Error, Result},
    model::Query,
    report::{Dashboard, Report},
    system::disk::{self, Access},
    tui::{
        board::Board,
        dialog::{Consent, Errand, Saving, files, library},
        panes::Pane,
        session::Question,
    },
};

impl App {
    pub(super) fn run_errand(&mut self, errand: Errand) {
        match errand {
            Errand::Open { report, page } => self.open_report(report, page),
            Errand::OpenDashboard { dashboard, page } => {
                // The comparison of the query that it covers would take the place of each report's own.
                let query = self.scene.session.edited(Query::stop_comparing);
                self.open_dashboard(dashboard, page, query);
            }
            Errand::AddTile(name) => self.add_tile(name),
            Errand::Manage(report) => {
                self.dialogs.open(library::actions(&report, self.library.reports.is_saved(&report.name)));
            }
            Errand::Show(report) => self.dialogs.open(library::file(&report)),
            Errand::Name(what) => self.dialogs.open(library::name(what)),
            Errand::Save { what, name, consent } => self.save(what, name, consent),
            Errand::Move { name, by } => self.move_report(&name, by),
            Errand::Remove { name, consent: Consent::NotAsked } => self.dialogs.open(library::remove(name)),
            Errand::Remove { name, consent: Consent::Given } => {
                self.tell(self.library.reports.remove(&name), "Removed")
            }
            Errand::Import(path) => match self.library.reports.read(&path) {
                Ok(report) => self.dialogs.open(library::name(Saving::Imported(report))),
                Err(error) => self.status.complain(error),
            },
            Errand::Locate(report) => self.dialogs.open(library::export(report)),
            Errand::Export { report, path, consent } => self.export_report(report, path, consent),
        }
    }

    /// Says `done`, or else what went wrong.
    pub(super) fn tell(&mut self, outcome: Result<()>, done: &str) {
        self.status.tell(outcome.map(|()| done.to_owned()));
    }

    /// Names the first of the saved files that did not load.
    fn mention(&mut self, errors: Vec<Error>) {
        if let Some(error) = errors.into_iter().next() {
            self.status.complain(error);
        }
    }

    pub(super) fn offer_reports(&mut self, title: &str, errand: fn(Report) -> Errand) {
        let (mut reports, errors) = self.library.reports.all();
        reports.sort_by_cached_key(|report| !self.library.reports.is_saved(&report.name));
        self.dialogs.open(library::reports(title, reports, errand));
        self.mention(errors);
    }

    pub(super) fn offer_dashboards(&mut self) {
        let (dashboards, errors) = self.library.dashboards.all();
        self.dialogs.open(library::dashboards(dashboards));
        self.mention(errors);
    }

    pub(super) fn offer_to_save(&mut self) {
        let question = self.scene.session.question();
        if question.query.is_blank() || question.live {
            return self.status.say("There is no query to save");
        }
        let mut query = question.query.clone();
        if !self.scene.session.holds_tables() {
            // The range on screen is saved, whether it was chosen or is the usual one.
            query.range.get_or_insert_default();
        }
        self.dialogs.open(library::name(Saving::New { query, view: self.result.view() }));
    }

    fn open_report(&mut self, report: Report, page: Option<String>) {
        if report.page && page.is_none() {
            return self
                .dialogs
                .open(library::page(move |page| Errand::Open { report: report.clone(), page: Some(page) }));
        }
        // The range on screen stays, unless the report has its own.
        let range = self.scene.session.query().range.filter(|_| report.query.range.is_none());
        if let Err(error) = self.ask_report(&report, page.as_deref(), Query { range, ..Query::default() }) {
            self.status.complain(error);
        }
    }

    /// Gives the dashboard that it takes the place of, if one was open.
    fn ask_report(&mut self, report: &Report, page: Option<&str>, overrides: Query) -> Result<Option<Board>> {
        let session = &self.scene.session;
        let (query, caveat) = report.query_for(session.abilities().name, page, overrides)?;
        let question = Question { selection: session.selection().cloned(), query, live: false, caveat };
        let board = self.board.take();
        self.result.want_view(report.view);
        self.panes.focus_on(Pane::Result);
        self.ask(question);
        Ok(board)
    }

    /// Shows one report of the open dashboard in full.
    pub(super) fn open_tile(&mut self, name: &str) -> Result<()> {
        let report = self.library.reports.get(name)?;
        let page = self.board.as_ref().and_then(Board::page).map(str::to_owned);
        self.scene.session.forget_trail();
        self.left_board = self.ask_report(&report, page.as_deref(), self.shared_query())?;
        Ok(())
    }

    /// Its tiles share the range and the comparison of `query`.
    pub(super) fn open_dashboard(&mut self, dashboard: Dashboard, page: Option<String>, query: Query) {
        let is_about_a_page = |name: &String| self.library.reports.get(name).is_ok_and(|report| report.page);
        if page.is_none() && dashboard.reports.iter().any(is_about_a_page) {
            let errand = move |page| Errand::OpenDashboard { dashboard: dashboard.clone(), page: Some(page) };
            return self.dialogs.open(library::page(errand));
        }
        let covered = self.board.take().and_then(Board::uncover).unwrap_or_else(|| self.scene.session.query().clone());
        let board = Board::new(dashboard, page, &self.library);
        self.board = Some(if self.scene.session.question().live { board } else { board.covering(covered) });
        self.panes.focus_on(Pane::Result);
        let mut question = Question { query, ..self.scene.session.question().clone() };
        if std::mem::take(&mut question.live) {
            question.query = Query::sessions_by_day();
        }
        self.ask(question);
    }

    /// A report about one page first needs to know which.
    fn add_tile(&mut self, name: String) {
        let needs_page = self.library.reports.get(&name).is_ok_and(|report| report.page);
        let Some(board) = &mut self.board else { return };
        if needs_page && board.page().is_none() {
            let mut dashboard = board.dashboard().clone();
            dashboard.reports.push(name);
            return self.open_dashboard(dashboard, None, self.scene.session.query().clone());
        }
        board.add(name);
        self.load_tiles(self.scene.tasks.freshness());
    }

    /// Goes back to the query that the dashboard covered, over the range that it has now.
    pub(super) fn close_dashboard(&mut self) {
        let range = self.scene.session.query().range;
        match self.board.take().and_then(Board::uncover) {
            Some(covered) => self.ask_query(Query { range, ..covered }),
            None => self.load(),
        }
    }

    fn save(&mut self, what: Saving, name: String, consent: Consent) {
        let shelves = &self.library;
        let is_taken = match what {
            Saving::Dashboard(_) => shelves.dashboards.is_taken(&name),
            _ => shelves.reports.is_taken(&name),
        };
        if is_taken && consent == Consent::NotAsked {
            return self.dialogs.open(library::replace(what, name));
        }
        let saved = match what {
            Saving::New { query, view } => {
                let mut report = Report::new(&name, query);
                report.view = Some(view);
                shelves.reports.save(&report, true)
            }
            Saving::Copy(report) | Saving::Imported(report) => shelves.reports.save_as(report, &name, true),
            Saving::Renamed(earlier) => shelves.rename_report(&earlier, &name, true),
            Saving::Dashboard(dashboard) => self.save_board(dashboard, &name),
        };
        self.tell(saved, &format!("Saved `{name}`"));
    }

    /// Under its own name it keeps its title.
    fn save_board(&mut self, shown: Dashboard, name: &str) -> Result<()> {
        let dashboard = if shown.name == name { shown } else { Dashboard::new(name, shown.reports) };
        self.library.dashboards.save(&dashboard, true)?;
        if let Some(board) = &mut self.board {
            board.set_dashboard(dashboard);
        }
        self.remember();
        Ok(())
    }

    fn move_report(&mut self, name: &str, by: isize) {
        let position = self.library.reports.saved_names().iter().position(|own| own == name).unwrap_or(0);
        self.tell(self.library.reports.move_to(name, position.saturating_add_signed(by)), "Moved");
    }

    fn export_report(&mut self, report: Report, path: PathBuf, consent: Consent) {
        if path.exists() && consent == Consent::NotAsked {
            let errand = Errand::Export { report, path: path.clone(), consent: Consent::Given };
            return self.dialogs.open(files::overwrite(&path, errand));
        }
        let written = report.to_toml().and_then(|text| disk::write(&path, Access::Usual, text));
        self.tell(written, &format!("Wrote {}", path.display()));
    }
}
