//! Holds the components, hands each command to the one that it is for, and does what that one wants.
//!
//! `input`, `choices` and `replies` take what comes in. They call on `sources`, `errands`, `paying` and `sharing`, which call on
//! `browsing`, `following`, `inquiring` and `asking`; and those start the slow `work`.

mod asking;
mod browsing;
mod choices;
mod draw;
mod errands;
mod following;
mod input;
mod inquiring;
mod paying;
mod replies;
mod sharing;
mod signing_in;
mod sources;
#[cfg(test)]
mod tests;
mod work;

use std::collections::VecDeque;

use crossterm::event::KeyEvent;
use tokio::sync::mpsc::UnboundedSender;

use super::{
    board::Board,
    dialog::{Dialogs, ExportOrder},
    keys::Keymap,
    memory::Memory,
    panes::Panes,
    query_bar::QueryBar,
    result::ResultPane,
    scene::Scene,
    session::Session,
    start::Start,
    status::Status,
    tasks::{Slot, Tasks},
    terminal::Request,
    theme::Theme,
    tree::Tree,
    watch::WatchPane,
    welcome::Welcome,
    why::Why,
};
use crate::{
    engine::Engine,
    error::Result,
    report::Library,
    source::{Setup, file::Workbook},
};

pub struct App {
    setup: Setup,
    library: Library,
    scene: Scene,
    is_signed_in: bool,

    panes: Panes,
    tree: Tree,
    query_bar: QueryBar,
    result: ResultPane,
    /// Stands in the place of the result while it is open.
    board: Option<Board>,
    /// The dashboard that the question was opened from, and that going back returns to.
    left_board: Option<Board>,
    /// Stands under the result while it is open.
    why: Option<Why>,
    /// Whether that was asked for before the result had come.
    is_why_waiting: bool,
    /// Stands over the result or the dashboard while it is open.
    watch: Option<WatchPane>,
    /// The one that the question was opened from, and that going back returns to.
    left_watch: Option<WatchPane>,
    welcome: Welcome,
    dialogs: Dialogs,
    status: Status,

    /// Whether the question is yet to be sent, since it is paid for and a dialog may still change it.
    is_run_waiting: bool,
    /// Where to write the result that is under way, once it has come.
    waiting_exports: Vec<ExportOrder>,
    /// Takes a pasted address to the sign-in that is under way.
    redirects: Option<UnboundedSender<String>>,
    /// Typed ahead of a list that is still being fetched.
    held_keys: VecDeque<KeyEvent>,
    requests: Vec<Request>,
}

impl App {
    pub fn new(setup: Setup, tasks: Tasks, start: Start) -> Result<Self> {
        let scene = Scene {
            // Until `start` has given a source, which an ambiguous file does not do at once.
            session: Session::new(Engine::on(Workbook::default(), &setup), None),
            tasks,
            memory: Memory::load(&setup.home, setup.config.history),
            keymap: Keymap::new(&setup.config)?,
            theme: Theme::new(setup.config.theme),
        };
        let mut app = Self {
            library: Library::new(&setup.home),
            is_signed_in: setup.is_signed_in(),
            setup,
            scene,
            panes: Panes::default(),
            tree: Tree::default(),
            query_bar: QueryBar::default(),
            result: ResultPane::default(),
            board: None,
            left_board: None,
            why: None,
            is_why_waiting: false,
            watch: None,
            left_watch: None,
            welcome: Welcome::default(),
            dialogs: Dialogs::default(),
            status: Status::default(),
            is_run_waiting: false,
            waiting_exports: Vec::new(),
            redirects: None,
            held_keys: VecDeque::new(),
            requests: Vec::new(),
        };
        app.begin(start)?;
        app.refresh_dialog();
        Ok(app)
    }

    /// Whether the screen should be redrawn now and then, for the spinner.
    pub fn is_busy(&self) -> bool {
        self.scene.tasks.is_busy()
    }

    /// Whether there is something to choose from, and nothing has been chosen.
    fn is_welcoming(&self) -> bool {
        let is_idle = self.scene.session.selection().is_none() && !self.scene.tasks.is_running(&Slot::Result);
        is_idle && !self.tree.is_empty() && !self.result.has_failed() && self.board.is_none() && self.watch.is_none()
    }

    pub fn tick(&mut self) {
        self.status.tick();
    }

    /// What the terminal is to do.
    pub fn take_requests(&mut self) -> Vec<Request> {
        std::mem::take(&mut self.requests)
    }
}
