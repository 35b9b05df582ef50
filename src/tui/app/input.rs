//! From a message to the command that it means, and from a command to the component that it is for.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::{App, work};
use crate::{
    cost::Ledger,
    model::{
        Compare, Query,
        journey::{Cohorts, Direction, Journey},
    },
    system::job::blocking,
    tui::{
        board,
        commands::Command,
        dialog::{self, Errand, Extent, JourneyPart},
        panes::Pane,
        query_bar,
        reply::Reply,
        response::Response,
        result::{self, Drill},
        session::Question,
        tasks::{Message, Slot},
        terminal::Request,
        tree,
    },
};

impl App {
    pub fn handle(&mut self, message: Message) {
        match message {
            Message::Stop => self.requests.push(Request::Quit(Ok(()))),
            Message::Task(letter) => match self.scene.tasks.open(letter) {
                Some(reply) => self.receive(reply),
                None => return,
            },
            Message::Input(Event::Key(key)) if key.kind == KeyEventKind::Release => return,
            Message::Input(Event::Key(key)) if self.dialogs.holds_back(key) => return self.held_keys.push_back(key),
            Message::Input(Event::Key(key)) => {
                // Any that are still held were meant for the dialog that this key closes.
                self.held_keys.clear();
                self.press(key);
            }
            Message::Input(Event::Paste(text)) => self.dialogs.paste(&text),
            Message::Input(Event::Mouse(mouse)) => self.point(mouse),
            Message::Input(_) => return,
        }
        self.refresh_dialog();
        while let Some(key) = self.held_keys.pop_front_if(|key| !self.dialogs.holds_back(*key)) {
            self.press(key);
            self.refresh_dialog();
        }
        self.run_if_settled();
    }

    fn press(&mut self, key: KeyEvent) {
        self.status.clear();
        let command = self.scene.keymap.command(key.into());
        let suspends = command == Some(Command::Suspend) && !key.modifiers.is_empty();
        if !self.dialogs.is_empty() && !suspends {
            if let Some(choice) = self.dialogs.press(key, &self.scene) {
                self.grant(choice);
            }
        } else if let Some(command) = command {
            self.perform(command);
        }
    }

    fn point(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => self.click(at),
            MouseEventKind::ScrollUp => self.scroll(at, KeyCode::Up, Command::Up),
            MouseEventKind::ScrollDown => self.scroll(at, KeyCode::Down, Command::Down),
            _ => {}
        }
    }

    /// A dialog takes the wheel as `arrow`, and a pane as `command`.
    fn scroll(&mut self, at: Position, arrow: KeyCode, command: Command) {
        if !self.dialogs.is_empty() {
            self.press(arrow.into());
        } else if let Some(pane) = self.panes.at(at) {
            self.panes.focus_on(pane);
            self.perform(command);
        }
    }

    fn click(&mut self, at: Position) {
        self.status.clear();
        if !self.dialogs.is_empty() {
            if let Some(choice) = self.dialogs.point_at(at, &self.scene) {
                self.grant(choice);
            }
            return;
        }
        let pane = self.panes.at(at);
        let is_welcoming = self.is_welcoming();
        let command = match (pane, &mut self.board) {
            (None, _) => self.status.hint_at(at),
            (Some(Pane::Result), _) if let Some(watch) = &mut self.watch => watch.point_at(at),
            (Some(Pane::Result), _) if let Some(why) = &mut self.why => why.point_at(at),
            (Some(Pane::Query), _) if self.watch.is_some() => None,
            (Some(Pane::Tree), _) => self.tree.point_at(at).then_some(Command::Open),
            (Some(Pane::Query), None) => self.query_bar.point_at(at),
            (Some(Pane::Query), Some(_)) => None,
            (Some(Pane::Result), Some(board)) => board.point_at(at),
            (Some(Pane::Result), None) if is_welcoming => self.welcome.point_at(at),
            (Some(Pane::Result), None) => self.result.point_at(at),
        };
        self.panes.focus_on(pane.unwrap_or(self.panes.focus()));
        if let Some(command) = command {
            self.perform(command);
        }
    }

    /// The focused pane gets the command first, and then the result. What they leave means the same everywhere.
    pub(super) fn perform(&mut self, command: Command) {
        let is_used = match self.panes.focus() {
            Pane::Tree => self.in_tree(command),
            Pane::Query if self.board.is_none() && self.watch.is_none() => self.in_query_bar(command),
            Pane::Query | Pane::Result => false,
        };
        if !(is_used || self.in_result(command) || self.panes.perform(command)) {
            self.anywhere(command);
        }
    }

    /// Does what a pane has responded, by `grant` where that is its own wish. Returns whether it used the command.
    fn heed<W>(&mut self, response: Response<W>, grant: impl FnOnce(&mut Self, W)) -> bool {
        match response {
            Response::Unused => return false,
            Response::Done => {}
            Response::Say(message) => self.status.say(message),
            Response::Open(dialog) => self.dialogs.open(dialog),
            Response::Wants(wish) => grant(self, wish),
        }
        true
    }

    fn in_tree(&mut self, command: Command) -> bool {
        let response = self.tree.perform(command, &self.scene);
        self.heed(response, |app, wish| match wish {
            tree::Wish::Unfold(node) => app.unfold(&node),
            tree::Wish::Choose(node) => app.choose_node(&node),
        })
    }

    fn in_query_bar(&mut self, command: Command) -> bool {
        let response = self.query_bar.perform(command, &self.scene.session);
        self.heed(response, |app, wish| match wish {
            query_bar::Wish::Ask(query) => app.ask_query(*query),
            query_bar::Wish::Journey(journey) => app.ask_journey(journey),
            query_bar::Wish::Perform(command) => app.anywhere(command),
        })
    }

    fn in_result(&mut self, command: Command) -> bool {
        if let Some(watch) = &mut self.watch {
            let response = watch.perform(command, &self.scene);
            return self.heed(response, Self::grant_watch);
        }
        if let Some(why) = &mut self.why {
            let response = why.perform(command, &self.scene);
            if self.heed(response, Self::grant_why) {
                return true;
            }
        }
        if self.is_welcoming() {
            let response = self.welcome.perform(command, &self.scene);
            return self.heed(response, Self::grant);
        }
        if let Some(board) = &mut self.board {
            let response = board.perform(command, &self.scene);
            return self.heed(response, Self::grant_board);
        }
        let response = self.result.perform(command, &self.scene);
        self.heed(response, |app, wish| match wish {
            result::Wish::Sort(key) => app.sort(key),
            result::Wish::Drill(drill) => app.drill(*drill),
            result::Wish::Ask(query) => app.ask_query(*query),
            result::Wish::Journey(journey) => app.ask_journey(journey),
            result::Wish::Copy(text) => app.copy(text),
            result::Wish::Remember => app.remember(),
        })
    }

    fn grant_board(&mut self, wish: board::Wish) {
        match wish {
            board::Wish::Reload => self.load_tiles(self.scene.tasks.freshness()),
            board::Wish::AddTile => self.offer_reports("Add a report", |report| Errand::AddTile(report.name)),
            board::Wish::OpenTile(name) => {
                if let Err(error) = self.open_tile(&name) {
                    self.status.complain(error);
                }
            }
            board::Wish::Close => self.close_dashboard(),
        }
    }

    fn drill(&mut self, Drill { question, picker }: Drill) {
        if question != *self.scene.session.question() {
            self.scene.session.drill(Question { caveat: None, ..question });
            self.load();
        }
        if let Some(picker) = picker {
            self.dialogs.open(picker);
        }
    }

    fn anywhere(&mut self, command: Command) {
        let session = &self.scene.session;
        match command {
            Command::Metrics => self.dialogs.open(dialog::fields::metrics()),
            Command::Dimensions => {
                self.list_all_fields();
                self.dialogs.open(dialog::fields::dimensions(None));
            }
            Command::Replace => {
                match self.result.field_at_cursor(session.query()).or(session.query().metrics.first()) {
                    Some(earlier) => self.dialogs.open(dialog::fields::replacement(earlier, session)),
                    None => self.dialogs.open(dialog::fields::metrics()),
                }
            }
            Command::NewQuery => self.start_afresh(),
            Command::Filter => self.dialogs.open(dialog::filter::adder()),
            Command::Time => self.dialogs.open(dialog::time::range()),
            Command::CompareWith => self.dialogs.open(dialog::time::comparison()),
            Command::Calculate => self.dialogs.open(dialog::calc::editor(None)),
            Command::Segment => self.dialogs.open(dialog::parts::segment()),
            Command::Split => self.dialogs.open(dialog::split::editor(None)),
            Command::Summary => self.edit(|query| query.summary = !query.summary),
            Command::Top => self.dialogs.open(dialog::parts::top(session)),
            Command::Earlier | Command::Later => self.step_range(command == Command::Later),
            Command::Grain if let Some(Journey::Cohort(cohorts)) = session.query().journey => {
                self.ask_journey(Journey::Cohort(Cohorts::by(cohorts.by.next())));
            }
            Command::Grain if session.query().journey.is_some() => self.status.say("There are no periods here"),
            Command::Grain => self.next_grain(),
            Command::Compare => self.edit(next_comparison),
            Command::Delta => self.edit(toggle_delta),
            Command::Why => self.ask_why(),
            Command::Watch => self.open_watch(),
            Command::Journeys => self.offer_journeys(),
            Command::Funnel => self.edit_journey(JourneyPart::NewSteps),
            Command::Retention => self.ask_journey(Journey::Cohort(Cohorts::default())),
            Command::Flow => self.edit_journey(JourneyPart::Origin(Direction::From)),
            Command::Unusual => self.edit(|query| query.unusual = !query.unusual),
            Command::Pivot => self.pivot(),
            Command::Backfill => self.edit(|query| query.no_backfill = !query.no_backfill),
            Command::Unsampled => self.edit(|query| query.unsampled = !query.unsampled),
            Command::FindProperty => self.dialogs.open(self.tree.finder(&self.scene)),
            Command::All => self.choose_all(),
            Command::Undo => self.undo(),
            Command::Redo => self.redo(),
            Command::Back => self.go_back(),
            Command::Refresh if self.watch.is_some() => self.load_watch(self.freshest()),
            Command::Refresh if self.why.is_some() => self.explain(self.freshest()),
            Command::Refresh => self.refresh(),
            Command::Live => self.toggle_live(),
            Command::Cancel if session.question().live && self.waiting_exports.is_empty() => self.toggle_live(),
            Command::Cancel => self.cancel(),

            Command::Export => self.offer_to_export(Extent::Rows),
            Command::ExportSeen => self.offer_to_export(Extent::Seen),
            Command::CopyQuery => self.copy_query(),
            Command::Sql => self.write_statements(),
            Command::Reports => self.offer_reports("Reports", |report| Errand::Open { report, page: None }),
            Command::Save => self.offer_to_save(),
            Command::ManageReports => self.offer_reports("Manage reports", Errand::Manage),
            Command::ImportReport => self.dialogs.open(dialog::library::import()),
            Command::Dashboards => self.offer_dashboards(),
            Command::AddTile if session.query().funnel().is_some() => self.edit_journey(JourneyPart::MoreSteps),
            Command::AddTile => {
                self.status.say(format!("Open a dashboard first, with {}", self.scene.key(Command::Dashboards)))
            }
            Command::History => self.dialogs.open(dialog::sources::history(self.scene.memory.visits())),
            Command::ClearHistory => {
                let cleared = self.scene.memory.clear();
                self.tell(cleared, "The history is cleared");
            }
            Command::Ledger => self.show_ledger(),

            Command::Source => self.dialogs.open(dialog::sources::menu(session.abilities().name)),
            Command::RawEvents => self.seek_raw_events(),
            Command::SignIn => self.choose_client(),
            Command::Palette => self.dialogs.open(dialog::help::palette(&self.scene.keymap)),
            Command::Help => self.dialogs.open(dialog::help::page(&self.scene.keymap)),
            Command::Mouse => self.toggle_mouse(),
            Command::Suspend => self.requests.push(Request::Suspend),
            Command::Quit if self.scene.tasks.is_exporting() => {
                self.status.say("An export is being written; quit when it has finished");
            }
            Command::Quit if !self.waiting_exports.is_empty() => {
                let cancel = self.scene.key(Command::Cancel);
                self.status.say(format!("An export waits for the result; {cancel} gives it up"));
            }
            Command::Quit => self.requests.push(Request::Quit(Ok(()))),
            // The rest act on a result, and there is none.
            _ => {}
        }
    }

    fn pivot(&mut self) {
        let session = &self.scene.session;
        match session.query().pivotable().as_slice() {
            _ if session.query().pivot.is_some() => self.edit(|query| query.set_pivot(None)),
            [] => self.status.say("There is no dimension to pivot"),
            [only] => self.edit(|query| query.set_pivot(Some(only.clone()))),
            _ => self.dialogs.open(dialog::parts::pivot(session, self.result.heading_at_cursor())),
        }
    }

    fn cancel(&mut self) {
        self.waiting_exports.clear();
        self.is_why_waiting = false;
        self.scene.tasks.cancel(&Slot::Outlook);
        if self.scene.tasks.cancel(&Slot::Result) {
            self.status.say(format!("Cancelled; {} runs it again", self.scene.key(Command::Refresh)));
        }
    }

    fn show_ledger(&mut self) {
        let ledger = self.scene.session.engine().ledger().cloned();
        let ledger = ledger.unwrap_or_else(|| Ledger::new(self.setup.ledger_file()));
        self.scene.tasks.start(Slot::Dialog, |_, _| blocking(move || Reply::Ledger(work::ledger_contents(&ledger))));
    }

    fn toggle_mouse(&mut self) {
        let mouse = &mut self.setup.config.mouse;
        *mouse = !*mouse;
        self.requests.push(Request::Mouse(*mouse));
        self.status.say(if *mouse { "The mouse is on" } else { "The mouse is off" });
    }
}

fn next_comparison(query: &mut Query) {
    match query.compare {
        None => query.compare = Some(Compare::Previous),
        Some(Compare::Previous) => query.compare = Some(Compare::Year),
        Some(_) => query.stop_comparing(),
    }
}

fn toggle_delta(query: &mut Query) {
    if query.delta {
        query.drop_delta();
    } else {
        query.delta = true;
        query.compare.get_or_insert(Compare::Previous);
    }
}
