//! The explorer's state, and the way from a message to the command that it means.

use std::{collections::HashMap, sync::Arc};

use crossterm::event::{Event, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::{
    Start,
    commands::{Command, Keymap},
    dialog::Dialog,
    memory::Memory,
    results::{Board, Results},
    tasks::{Message, Tasks, Update},
    theme::Theme,
    tree::Tree,
};
use crate::{
    engine::{Engine, Selection, Setup, Subject},
    error::Result,
    model::{Notice, Query, SourceKind},
    report::Library,
    source::file::Opening,
};

/// One of the three panes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Tree,
    Query,
    Result,
}

/// Something that only the owner of the terminal can do.
#[derive(Debug)]
pub enum Request {
    Quit(Result<()>),
    Copy(String),
    Mouse(bool),
    Suspend,
}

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

/// Where the last frame put things, for the mouse and for paging.
#[derive(Debug, Default)]
pub struct Areas {
    pub panes: Vec<(Pane, Rect)>,
    pub tree_rows: Rect,
    pub result_rows: Rect,
}

/// Everything that the explorer knows.
pub struct App {
    pub setup: Setup,
    pub engine: Engine,
    pub tasks: Tasks,
    pub keymap: Keymap,
    pub theme: Theme,
    pub library: Library,
    pub memory: Memory,
    /// The file that is the source, if one is.
    pub file: Option<Opening>,

    pub question: Question,
    pub undone: Vec<Question>,
    pub redone: Vec<Question>,
    /// The questions that were drilled down from.
    pub trail: Vec<Question>,
    /// The catalog of the selection, once it has come.
    pub subject: Option<Result<Arc<Subject>>>,
    /// Values of dimensions that the filter editor has asked for.
    pub values: HashMap<String, Vec<String>>,

    pub focus: Pane,
    pub tree: Tree,
    pub tree_hidden: bool,
    /// Which part of the query the query pane's cursor is on.
    pub chip: usize,
    pub results: Results,
    pub board: Option<Board>,
    /// The dashboard that the question was opened from, and that going back returns to.
    pub left_board: Option<Board>,
    pub dialogs: Vec<Dialog>,
    /// A word in the status line, until the next key.
    pub flash: Option<Result<String>>,
    /// What to do as soon as the result under way has come.
    pub afterwards: Vec<Update>,

    pub requests: Vec<Request>,
    pub areas: Areas,
    pub ticks: usize,
}

impl App {
    pub fn new(setup: Setup, tasks: Tasks, start: Start) -> Result<Self> {
        let mut app = Self {
            engine: setup.engine(SourceKind::Local)?,
            tasks,
            keymap: Keymap::new(&setup.config)?,
            theme: Theme::new(setup.config.theme),
            library: Library::new(&setup.home),
            memory: Memory::load(&setup.home, setup.config.history),
            setup,
            file: None,
            question: Question::default(),
            undone: Vec::new(),
            redone: Vec::new(),
            trail: Vec::new(),
            subject: None,
            values: HashMap::new(),
            focus: Pane::Result,
            tree: Tree::default(),
            tree_hidden: false,
            chip: 0,
            results: Results::default(),
            board: None,
            left_board: None,
            dialogs: Vec::new(),
            flash: None,
            afterwards: Vec::new(),
            requests: Vec::new(),
            areas: Areas::default(),
            ticks: 0,
        };
        app.begin(start)?;
        Ok(app)
    }

    pub fn subject(&self) -> Option<&Arc<Subject>> {
        self.subject.as_ref()?.as_ref().ok()
    }

    pub fn say(&mut self, message: impl Into<String>) {
        self.flash = Some(Ok(message.into()));
    }

    /// Says `done`, or else what went wrong.
    pub fn report(&mut self, outcome: Result<()>, done: impl Into<String>) {
        self.flash = Some(outcome.map(|()| done.into()));
    }

    pub fn handle(&mut self, message: Message) {
        match message {
            Message::Stop => self.requests.push(Request::Quit(Ok(()))),
            Message::Task { slot, id, update, last } => {
                if self.tasks.admit(&slot, id, last) {
                    update(self);
                    self.dialogs.pop().into_iter().for_each(|dialog| dialog.update("", self));
                }
            }
            Message::Input(Event::Key(key)) if key.kind != KeyEventKind::Release => {
                self.flash = None;
                let command = self.keymap.command(key.into());
                match self.dialogs.pop_if(|_| command != Some(Command::Suspend) || key.modifiers.is_empty()) {
                    Some(dialog) => dialog.press(key, self),
                    None => command.into_iter().for_each(|command| self.perform(command)),
                }
            }
            Message::Input(Event::Paste(text)) => {
                self.dialogs.pop().into_iter().for_each(|dialog| dialog.update(&text, self))
            }
            Message::Input(Event::Mouse(mouse)) if self.dialogs.is_empty() => self.point(mouse),
            Message::Input(_) => {}
        }
    }

    fn point(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let Some(&(pane, _)) = self.areas.panes.iter().find(|(_, area)| area.contains(at)) else { return };
        let row_in = |area: Rect| area.contains(at).then(|| usize::from(at.y - area.y));
        match mouse.kind {
            MouseEventKind::ScrollUp | MouseEventKind::ScrollDown => {
                self.focus = pane;
                self.perform(if mouse.kind == MouseEventKind::ScrollUp { Command::Up } else { Command::Down });
            }
            MouseEventKind::Down(MouseButton::Left) => {
                self.focus = pane;
                if let Some(row) = row_in(self.areas.tree_rows)
                    .map(|row| row + self.tree.scroll)
                    .filter(|&row| row < self.tree.rows.len())
                {
                    self.tree.move_to(row);
                    self.perform(Command::Open);
                } else if let Some((row, table)) = row_in(self.areas.result_rows).zip(self.results.table()) {
                    let row = (self.results.cursor().top + row).min(table.rows().saturating_sub(1));
                    self.results.cursor_mut().row = row;
                }
            }
            _ => {}
        }
    }
}
