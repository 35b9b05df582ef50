//! Taking in what slow work has come back with.

use std::time::Duration;

use super::{App, asking::POLL_EVERY};
use crate::{
    engine::Selection,
    error::Result,
    model::{Level, Node, Notice},
    tui::{
        dialog,
        panes::Pane,
        reply::{Answered, Reply},
        session::Question,
        tasks::Slot,
    },
};

const SLOWEST_POLL: Duration = Duration::from_mins(10);

/// How long a live view waits after `outcome`, having waited for `pause`. It must not use up the property's quota.
fn next_pause(outcome: &Result<Answered>, pause: Duration) -> Duration {
    let Ok(answered) = outcome else { return (2 * pause).min(SLOWEST_POLL) };
    let paces = answered.answer.table.notices.iter().filter_map(|notice| match notice {
        Notice::Quota(quota) => Some(quota.pace()),
        _ => None,
    });
    paces.fold(POLL_EVERY, Duration::max).min(SLOWEST_POLL)
}

impl App {
    pub(super) fn receive(&mut self, reply: Reply) {
        match reply {
            Reply::Children { parent, children } => self.receive_children(&parent, children),
            Reply::Selection(found) => self.receive_selection(found),
            Reply::Subject(subject) => self.scene.session.set_subject(Some(subject)),
            Reply::Glimpse(answered) => self.result.show(answered),
            Reply::Answer { outcome, pause } => {
                if self.scene.session.question().live {
                    self.poll_after(next_pause(&outcome, pause));
                }
                self.receive_answer(outcome);
            }
            Reply::Settled => self.is_run_waiting = true,
            Reply::Statements(statements) => self.show_statements(statements),
            Reply::RawEvents(found) => {
                if let Err(error) = found.and_then(|found| self.go_to_raw_events(found)) {
                    self.status.complain(error);
                }
            }
            Reply::Sorted(answered) => self.receive_answer(Ok(answered)),
            Reply::Outlook(outlook) => self.result.expect(outlook),
            Reply::Explained(outcome) => {
                self.offer_to_pay(outcome.as_ref().err());
                if let Some(why) = &mut self.why {
                    why.show(outcome);
                }
                self.write_exports_once_done();
            }
            Reply::Watched(outcome) => {
                self.offer_to_pay(outcome.as_ref().err());
                if let Some(pane) = self.watch.as_mut().or(self.left_watch.as_mut()) {
                    pane.show(outcome);
                }
                self.write_exports_once_done();
            }
            Reply::PollDue(pause) => self.run(self.scene.tasks.freshness(), pause),
            Reply::Tile { place, tile } => {
                self.offer_to_pay(tile.outcome.as_ref().err());
                if let Some(board) = &mut self.board {
                    board.set_tile(place, *tile);
                }
            }
            Reply::TilesLoaded => {
                self.remember();
                self.write_waiting_exports();
            }
            Reply::Found(found) => self.dialogs.receive(found),
            Reply::File { visit, read } => self.open_file(*visit, read),
            Reply::Ledger(Ok(contents)) => self.dialogs.open(dialog::sources::ledger(&contents)),
            Reply::Ledger(Err(error)) => self.status.complain(error),
            Reply::Client(client) => self.ask_for_consent(client),
            Reply::SignedIn(outcome) => self.end_sign_in(outcome),
            Reply::Exported(outcome) => self.status.tell(outcome),
        }
    }

    fn receive_children(&mut self, parent: &Node, children: Result<Vec<Node>>) {
        self.tree.set_children(parent, children.clone());
        if self.scene.session.selection().is_some() {
            return;
        }
        match children.as_deref() {
            // With only one way to go, go there.
            Ok([only]) if only.level() <= Some(Level::Property) && !self.scene.tasks.is_running(&Slot::Result) => {
                self.choose_node(only);
            }
            Ok(_) => {}
            Err(error) => self.result.fail(error.clone()),
        }
    }

    fn receive_selection(&mut self, found: Result<Selection>) {
        match found {
            Ok(selection) => {
                self.start_with(Question { selection: Some(selection), ..self.scene.session.question().clone() })
            }
            Err(error) => {
                self.result.fail(error);
                self.panes.focus_on(Pane::Tree);
            }
        }
    }

    fn receive_answer(&mut self, outcome: Result<Answered>) {
        self.offer_to_pay(outcome.as_ref().err());
        match outcome {
            Ok(answered) => {
                let session = &mut self.scene.session;
                if session.holds_tables() && session.query().metrics.is_empty() {
                    // A table has filled in its own columns, which can now be edited.
                    session.replace(Question { query: answered.answer.query.clone(), ..session.question().clone() });
                }
                self.result.show(answered);
                self.remember();
                self.load_outlook();
                if std::mem::take(&mut self.is_why_waiting) {
                    self.ask_why();
                }
            }
            // Older numbers for this very question are worth more than none, and their age is on screen.
            Err(error) if self.result.current().is_some() => self.status.complain(error),
            Err(error) => self.result.fail(error),
        }
        self.write_exports_once_done();
    }

    fn write_exports_once_done(&mut self) {
        if !self.awaits_rows() {
            self.write_waiting_exports();
        }
    }

    fn poll_after(&mut self, pause: Duration) {
        self.scene.tasks.start(Slot::Poll, |_, _| async move {
            tokio::time::sleep(pause).await;
            Reply::PollDue(pause)
        });
    }
}
