//! What each command does. State changes here, and slow work is started; nothing is drawn.

mod ask;
mod browse;
pub mod chips;
mod dashboard;
mod export;
mod fields;
mod filter;
mod inspect;
mod reports;
mod sources;
mod time;

use super::{
    app::{App, Pane, Request},
    commands::{COMMANDS, Command},
    dialog::{Item, Pager, Prompt},
    tasks::Slot,
};
use crate::model::Compare;

/// Where a movement takes a cursor at `from` among `count` things, `page` of which are on screen.
fn moved(command: Command, from: usize, count: usize, page: usize) -> Option<usize> {
    let to = match command {
        Command::Up => from.saturating_sub(1),
        Command::Down => from + 1,
        Command::PageUp => from.saturating_sub(page.max(1)),
        Command::PageDown => from + page.max(1),
        Command::First => 0,
        Command::Last => count,
        _ => return None,
    };
    Some(to.min(count.saturating_sub(1)))
}

impl App {
    /// The focused pane gets the command first. What it leaves means the same everywhere.
    pub fn perform(&mut self, command: Command) {
        let used = match self.focus {
            Pane::Tree => self.in_tree(command),
            Pane::Query => self.in_query(command),
            Pane::Result => false,
        };
        if !(used || if self.board.is_some() { self.on_board(command) } else { self.in_result(command) }) {
            self.anywhere(command);
        }
    }

    fn anywhere(&mut self, command: Command) {
        match command {
            Command::Metrics => self.pick_fields(true, None),
            Command::Dimensions => self.pick_fields(false, None),
            Command::Filter => self.edit_filter(),
            Command::Time => self.pick_range(),
            Command::Earlier | Command::Later => self.step_range(command == Command::Later),
            Command::Grain => self.next_grain(),
            Command::Compare => self.edit(|query| match query.compare {
                None => query.compare = Some(Compare::Previous),
                Some(Compare::Previous) => query.compare = Some(Compare::Year),
                Some(_) => query.stop_comparing(),
            }),
            Command::CompareWith => self.pick_comparison(),
            Command::Delta => self.edit(|query| match query.delta {
                true => query.drop_delta(),
                false => {
                    query.delta = true;
                    query.compare.get_or_insert(Compare::Previous);
                }
            }),
            Command::Pivot => self.pick_pivot(),
            Command::Calculate => self.edit_calc(None),
            Command::Segment => self.pick_segment(),
            Command::Top => self.pick_top(),
            Command::Backfill => self.edit(|query| query.no_backfill ^= true),
            Command::Unsampled => self.edit(|query| query.unsampled ^= true),
            Command::All => self.select_all(),
            Command::Undo | Command::Redo => self.undo(command == Command::Redo),
            Command::Back => self.go_back(),
            Command::Refresh => self.refresh(),
            Command::Live => self.toggle_live(),
            Command::Reports => self.pick_report(),
            Command::Save => self.save_report(),
            Command::ManageReports => self.manage_reports(),
            Command::ImportReport => self.import_report(),
            Command::Dashboards => self.pick_dashboard(),
            Command::AddTile => {
                self.say(format!("Open a dashboard first, with {}", self.keymap.key(Command::Dashboards)))
            }
            Command::History => self.pick_visit(),
            Command::ClearHistory => {
                (self.memory.visits, self.memory.fields) = Default::default();
                self.report(self.memory.save(), "The history is cleared");
            }
            Command::Ledger => self.show_ledger(),
            Command::Source => self.pick_source(),
            Command::SignIn => self.sign_in(),
            Command::NextPane | Command::PreviousPane => {
                let step = if command == Command::NextPane { 1 } else { 2 };
                self.focus = [Pane::Tree, Pane::Query, Pane::Result][(self.focus as usize + step) % 3];
            }
            Command::FocusTree => self.focus = Pane::Tree,
            Command::FocusQuery => self.focus = Pane::Query,
            Command::FocusResult => self.focus = Pane::Result,
            Command::Zoom => (self.tree_hidden, self.focus) = (!self.tree_hidden, Pane::Result),
            Command::Palette => self.palette(),
            Command::Help => self.help(),
            Command::Cancel => self.cancel(),
            Command::Mouse => {
                self.setup.config.mouse ^= true;
                self.requests.push(Request::Mouse(self.setup.config.mouse));
                self.say(if self.setup.config.mouse { "The mouse is on" } else { "The mouse is off" });
            }
            Command::Suspend => self.requests.push(Request::Suspend),
            Command::Quit if self.tasks.is_exporting() => {
                self.say("An export is being written; quit when it has finished")
            }
            Command::Quit => self.requests.push(Request::Quit(Ok(()))),
            // The rest act on a result, and there is none.
            _ => {}
        }
    }

    fn cancel(&mut self) {
        self.afterwards.clear();
        if self.tasks.cancel(&Slot::Result) {
            self.say(format!("Cancelled; {} runs it again", self.keymap.key(Command::Refresh)));
        }
    }

    fn palette(&mut self) {
        let item = |spec: &super::commands::Spec| {
            let command = spec.command;
            Item::new(spec.label, move |app| app.perform(command))
                .tag(self.keymap.keys(command).next().unwrap_or_default())
        };
        self.prompt(Prompt::menu("Commands", COMMANDS.iter().filter(|spec| spec.group != "Move").map(item).collect()));
    }

    fn help(&mut self) {
        let mut lines = Vec::new();
        for group in COMMANDS.chunk_by(|a, b| a.group == b.group) {
            lines.push((group[0].group.to_owned(), String::new()));
            for spec in group {
                let keys = self.keymap.keys(spec.command).collect::<Vec<_>>().join(" ");
                lines.push((
                    if keys.is_empty() { self.keymap.key(Command::Palette) } else { keys },
                    spec.label.to_owned(),
                ));
            }
        }
        self.page(Pager { in_columns: true, ..Pager::new("Help", lines) });
    }
}
