//! Slow work. Each kind has one slot: a newer task cancels the older, and whatever the older still posts is dropped.

use std::{collections::HashMap, path::PathBuf, sync::mpsc::Sender};

use crossterm::event::Event;
use tokio::{runtime::Handle, task::AbortHandle};

use super::reply::Reply;
use crate::system::job::{Freshness, Job, Progress, Spending};

/// What wakes the explorer.
pub enum Message {
    Input(Event),
    Task(Letter),
    /// A signal came, or the terminal went away.
    Stop,
}

/// A word from a task, which only [`Tasks::open`] can read.
pub struct Letter {
    slot: Slot,
    id: u64,
    news: News,
}

enum News {
    Progress(Progress),
    Interim(Reply),
    Last(Reply),
}

/// A kind of work.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Result,
    /// Putting the rows that are here in another order.
    Sort,
    /// What was to be expected of the result.
    Outlook,
    Why,
    Watch,
    /// The pause before a live view is asked again.
    Poll,
    Subject,
    /// The children of the node with this path.
    Children(String),
    /// The values of the dimension with this id.
    Values(String),
    /// Whatever the open dialog is waiting for.
    Dialog,
    Export(PathBuf),
    /// Looking up where a property's raw events are, or how they would be asked.
    Raw,
    SignIn,
}

/// A task's way of replying before it ends.
#[derive(Clone)]
pub struct Post {
    sender: Sender<Message>,
    slot: Slot,
    id: u64,
}

impl Post {
    pub fn send(&self, reply: Reply) {
        self.post(News::Interim(reply));
    }

    fn post(&self, news: News) {
        // Nobody listens once the explorer has closed.
        let _ = self.sender.send(Message::Task(Letter { slot: self.slot.clone(), id: self.id, news }));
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
    freshness: Freshness,
    spending: Spending,
    running: HashMap<Slot, Running>,
    started: u64,
}

impl Tasks {
    pub fn new(runtime: Handle, sender: Sender<Message>, freshness: Freshness) -> Self {
        Self { runtime, sender, freshness, spending: Spending::Usual, running: HashMap::new(), started: 0 }
    }

    /// How the cache is to be used, unless a command says otherwise.
    pub fn freshness(&self) -> Freshness {
        self.freshness
    }

    /// For the tasks that are started from now on.
    pub fn allow(&mut self, spending: Spending) {
        self.spending = spending;
    }

    /// Runs `work` in `slot`, in the place of whatever was running there.
    pub fn start<F>(&mut self, slot: Slot, work: impl FnOnce(Job, Post) -> F)
    where
        F: Future<Output = Reply> + Send + 'static,
    {
        self.cancel(&slot);
        self.started += 1;
        let post = Post { sender: self.sender.clone(), slot: slot.clone(), id: self.started };
        let reporter = post.clone();
        let job = Job::new(self.freshness, move |progress| reporter.post(News::Progress(progress)));
        let work = work(job.with_spending(self.spending), post.clone());
        let task = self.runtime.spawn(async move { post.post(News::Last(work.await)) });
        self.running.insert(slot, Running { id: self.started, task: task.abort_handle(), progress: None });
    }

    /// Returns whether there was anything to cancel.
    pub fn cancel(&mut self, slot: &Slot) -> bool {
        let Some(running) = self.running.remove(slot) else { return false };
        running.task.abort();
        true
    }

    /// Cancels whatever reads from the current source.
    pub fn cancel_reading(&mut self) {
        for (_, running) in self.running.extract_if(|slot, _| !matches!(slot, Slot::Export(_) | Slot::SignIn)) {
            running.task.abort();
        }
    }

    /// The reply in a letter from its slot's current task. Aborting is not enough: one may have been queued already.
    pub fn open(&mut self, letter: Letter) -> Option<Reply> {
        let running = self.running.get_mut(&letter.slot).filter(|running| running.id == letter.id)?;
        match letter.news {
            News::Progress(progress) => {
                running.progress = Some(progress);
                None
            }
            News::Interim(reply) => Some(reply),
            News::Last(reply) => {
                self.running.remove(&letter.slot);
                Some(reply)
            }
        }
    }

    pub fn is_running(&self, slot: &Slot) -> bool {
        self.running.contains_key(slot)
    }

    pub fn is_exporting(&self) -> bool {
        self.running.keys().any(|slot| matches!(slot, Slot::Export(_)))
    }

    /// Whether anything is under way that is worth a spinner.
    pub fn is_busy(&self) -> bool {
        // A sign-in waits for the browser in silence, and reports only once it waits for the keyring.
        let is_idle = |(slot, running): (&Slot, &Running)| match slot {
            Slot::Poll => true,
            Slot::SignIn => running.progress.is_none(),
            _ => false,
        };
        !self.running.iter().all(is_idle)
    }

    /// The latest word from the newest task that has reported any.
    pub fn progress(&self) -> Option<&Progress> {
        let reporting = self.running.values().filter(|running| running.progress.is_some());
        reporting.max_by_key(|running| running.id)?.progress.as_ref()
    }
}
