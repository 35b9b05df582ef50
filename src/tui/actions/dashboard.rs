//! Opening, loading and arranging dashboards.

use futures_util::future::join_all;

use crate::{
    engine::{Detail, Tiling},
    model::Query,
    report::Dashboard,
    system::job::{Freshness, Job},
    tui::{
        app::{App, Pane, Question},
        commands::Command,
        dialog::{Item, Prompt},
        results::Board,
        tasks::{Post, Slot},
    },
};

impl App {
    pub(super) fn pick_dashboard(&mut self) {
        let (dashboards, errors) = self.library.dashboards.all();
        let item = |dashboard: Dashboard| {
            let own = dashboard.clone();
            Item::new(dashboard.title, move |app| app.open_dashboard(own.clone(), None))
                .detail(dashboard.name)
                .about(dashboard.reports.join(", "))
        };
        self.prompt(Prompt::menu(
            "Dashboards",
            dashboards.into_iter().chain([Dashboard::new("New dashboard", Vec::new())]).map(item).collect(),
        ));
        self.flash = errors.into_iter().next().map(Err);
    }

    pub(super) fn open_dashboard(&mut self, dashboard: Dashboard, page: Option<String>) {
        let is_about_a_page =
            dashboard.reports.iter().any(|name| self.library.reports.get(name).is_ok_and(|report| report.page));
        self.with_page(is_about_a_page && page.is_none(), move |app, typed| {
            (app.board, app.focus) = (Some(Board::new(dashboard.clone(), typed.or(page.clone()))), Pane::Result);
            let query = if app.question.live { Query::sessions_by_day() } else { app.question.query.clone() };
            app.ask(Question { query, live: false, ..app.question.clone() });
        });
    }

    /// The part of the query that every tile shares.
    fn shared(&self) -> Query {
        Query {
            range: Some(self.question.query.range.unwrap_or_default()),
            compare: self.question.query.compare,
            delta: self.question.query.delta,
            ..Query::default()
        }
    }

    pub(super) fn load_tiles(&mut self, freshness: Freshness) {
        let shared = self.shared();
        let (Some(board), Some(selection)) = (&mut self.board, self.question.selection.clone()) else { return };
        let (engine, names) = (self.engine.clone(), board.dashboard.reports.clone());
        board.tiles = names.iter().map(|_| None).collect();
        let tiling = Tiling {
            library: self.library.clone(),
            selection,
            page: board.page.clone(),
            shared,
            patience: self.setup.timeout,
        };
        let work = move |job: Job, post: Post| async move {
            let job = job.with_freshness(freshness);
            let load = async |(n, name): (usize, String)| {
                let tile = engine.tile(&name, &tiling, Detail::Trends, &job).await;
                post.send(move |app| {
                    app.board
                        .iter_mut()
                        .filter_map(|board| board.tiles.get_mut(n))
                        .zip([tile])
                        .for_each(|(place, tile)| *place = Some(tile))
                });
            };
            join_all(names.into_iter().enumerate().map(load)).await;
        };
        self.tasks.start(Slot::Result, work, |_, ()| {});
    }

    /// Returns whether the dashboard had a use for the command.
    pub(super) fn on_board(&mut self, command: Command) -> bool {
        let shared = self.shared();
        let Some(board) = &mut self.board else { return false };
        let (at, reports) = (board.cursor, &mut board.dashboard.reports);
        let last = reports.len().saturating_sub(1);
        match command {
            Command::Left => board.cursor = at.saturating_sub(1),
            Command::Right => board.cursor = (at + 1).min(last),
            Command::Up => board.cursor = at.checked_sub(board.across).unwrap_or(at),
            Command::Down => board.cursor = (at + board.across).min(last),
            Command::First => board.cursor = 0,
            Command::Last => board.cursor = last,
            Command::Decrease | Command::Increase | Command::Remove if !reports.is_empty() => {
                board.cursor = if command == Command::Increase { (at + 1).min(last) } else { at.saturating_sub(1) };
                if command == Command::Remove {
                    drop(reports.remove(at))
                } else {
                    reports.swap(at, board.cursor)
                }
                self.load_tiles(self.tasks.freshness);
            }
            Command::AddTile => self.choose_report("Add a report", |app, report| {
                let Some(Board { mut dashboard, page, .. }) = app.board.take() else { return };
                dashboard.reports.push(report.name);
                app.open_dashboard(dashboard, page);
            }),
            Command::Save => {
                let (reports, name) = (reports.clone(), crate::system::text::slug(&board.dashboard.name));
                let save = move |app: &App, name: &str| {
                    app.library.dashboards.save(&Dashboard::new(name, reports.clone()), true)
                };
                self.with_name("Save the dashboard as", &name, |app, name| app.library.dashboards.is_taken(name), save);
            }
            Command::Open if !reports.is_empty() => match self.library.reports.get(&reports[at]) {
                Ok(report) => {
                    let (page, dashboard) = (board.page.clone(), board.dashboard.clone());
                    self.trail.clear();
                    self.open_report(&report, page.as_deref(), shared);
                    self.left_board = Some(Board { cursor: at, ..Board::new(dashboard, page) });
                }
                Err(error) => self.flash = Some(Err(error)),
            },
            Command::Back | Command::Cancel => {
                self.board = None;
                self.put(self.question.clone());
            }
            Command::Export
            | Command::Filter
            | Command::Pivot
            | Command::Calculate
            | Command::Segment
            | Command::Grain => {
                self.say(format!("Open a tile with {} first", self.keymap.key(Command::Open)));
            }
            _ => return false,
        }
        true
    }
}
