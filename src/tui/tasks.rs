//! Slow work. Each kind has one slot: a newer task cancels the older, and whatever the older still posts is dropped.

use std::{collections::HashMap, sync::mpsc::Sender};

use tokio::{runtime::Handle, task::AbortHandle};

use super::app::App;
use crate::system::job::{Freshness, Job, Progress};

/// A change to the explorer's state, made on its own thread.
pub type Update = Box<dyn FnOnce(&mut App) + Send>;

/// What wakes the explorer.
pub enum Message {
    Input(crossterm::event::Event),
    Task {
        slot: Slot,
        id: u64,
        update: Update,
        last: bool,
    },
    /// A signal came, or the terminal went away.
    Stop,
}

/// A kind of work.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Result,
    /// The pause before a live view is asked again.
    Poll,
    Subject,
    /// The children of the node with this path.
    Children(String),
    /// The values of the dimension with this id.
    Values(String),
    /// Whatever the open dialog is waiting for.
    Dialog,
    Export(std::path::PathBuf),
    SignIn,
}

/// A task's way of changing the state before it ends.
#[derive(Clone)]
pub struct Post {
    sender: Sender<Message>,
    slot: Slot,
    id: u64,
}

impl Post {
    fn post(&self, update: Update, last: bool) {
        // Nobody listens once the explorer has closed.
        let _ = self.sender.send(Message::Task { slot: self.slot.clone(), id: self.id, update, last });
    }

    pub fn send(&self, update: impl FnOnce(&mut App) + Send + 'static) {
        self.post(Box::new(update), false);
    }
}

struct Running {
    id: u64,
    task: AbortHandle,
    progress: Option<Progress>,
}

/// The tasks under way.
pub struct Tasks {
    runtime: Handle,
    sender: Sender<Message>,
    pub freshness: Freshness,
    running: HashMap<Slot, Running>,
    started: u64,
}

impl Tasks {
    pub fn new(runtime: Handle, sender: Sender<Message>, freshness: Freshness) -> Self {
        Self { runtime, sender, freshness, running: HashMap::new(), started: 0 }
    }

    /// Runs `work`, and then `finish` with its outcome, unless the slot has been taken over or cancelled by then.
    pub fn start<T: Send + 'static, F: Future<Output = T> + Send + 'static>(
        &mut self,
        slot: Slot,
        work: impl FnOnce(Job, Post) -> F,
        finish: impl FnOnce(&mut App, T) + Send + 'static,
    ) {
        self.cancel(&slot);
        self.started += 1;
        let post = Post { sender: self.sender.clone(), slot: slot.clone(), id: self.started };
        let reporter = post.clone();
        let job = Job::new(self.freshness, move |progress| {
            let slot = reporter.slot.clone();
            reporter.send(move |app| {
                app.tasks
                    .running
                    .get_mut(&slot)
                    .into_iter()
                    .for_each(|running| running.progress = Some(progress.clone()))
            });
        });
        let work = work(job, post.clone());
        let task = self.runtime.spawn(async move {
            let outcome = work.await;
            post.post(Box::new(move |app| finish(app, outcome)), true);
        });
        self.running.insert(slot, Running { id: self.started, task: task.abort_handle(), progress: None });
    }

    /// Returns whether there was anything to cancel.
    pub fn cancel(&mut self, slot: &Slot) -> bool {
        self.running.remove(slot).inspect(|running| running.task.abort()).is_some()
    }

    /// Cancels whatever reads from the current source.
    pub fn cancel_reading(&mut self) {
        self.running
            .extract_if(|slot, _| !matches!(slot, Slot::Export(_) | Slot::SignIn))
            .for_each(|(_, running)| running.task.abort());
    }

    /// Whether a message is from the slot's current task. Aborting is not enough: it may have been queued already.
    pub fn admit(&mut self, slot: &Slot, id: u64, last: bool) -> bool {
        let is_current = self.running.get(slot).is_some_and(|running| running.id == id);
        if is_current && last {
            self.running.remove(slot);
        }
        is_current
    }

    pub fn is_running(&self, slot: &Slot) -> bool {
        self.running.contains_key(slot)
    }

    pub fn is_exporting(&self) -> bool {
        self.running.keys().any(|slot| matches!(slot, Slot::Export(_)))
    }

    /// Whether anything is under way that is worth a spinner.
    pub fn is_busy(&self) -> bool {
        self.running.keys().any(|slot| !matches!(slot, Slot::Poll | Slot::SignIn))
    }

    /// The latest word from the newest task that has reported any.
    pub fn progress(&self) -> Option<&Progress> {
        self.running
            .values()
            .filter(|running| running.progress.is_some())
            .max_by_key(|running| running.id)?
            .progress
            .as_ref()
    }
}
