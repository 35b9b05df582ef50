//! How a command talks to the user while it runs.

use std::{
    fmt::Display,
    io::{self, Write},
    sync::{Arc, Mutex},
};

use indicatif::{ProgressBar, ProgressStyle};

use crate::{
    model::Notice,
    system::{
        job::{Freshness, Job, Progress},
        parallel::lock,
        text,
    },
};

/// Standard error: notices, errors and, on a terminal, a progress bar.
#[derive(Clone, Default)]
pub struct Console {
    bar: Arc<Mutex<Option<ProgressBar>>>,
}

impl Console {
    pub fn say(&self, message: impl Display) {
        self.end_progress();
        let _ = writeln!(io::stderr(), "{}", text::visible_except(&message.to_string(), |c| c == '\n'));
    }

    /// Says every notice that is more than routine.
    pub fn note<'a>(&self, notices: impl IntoIterator<Item = &'a Notice>) {
        notices
            .into_iter()
            .filter(|notice| !notice.is_routine())
            .for_each(|notice| self.say(format_args!("note: {notice}")));
    }

    pub fn end_progress(&self) {
        lock(&self.bar).take().inspect(|bar| bar.finish_and_clear());
    }

    pub fn job(&self, freshness: Freshness) -> Job {
        let console = self.clone();
        Job::new(freshness, move |progress| match progress {
            Progress::Retrying { .. } => console.say(format_args!("note: {progress}")),
            Progress::Statement(_) => {}
            Progress::Waiting(what) => {
                let mut bar = lock(&console.bar);
                let bar = bar.get_or_insert_with(ProgressBar::new_spinner);
                bar.set_style(ProgressStyle::default_spinner());
                bar.set_message(what);
                bar.tick();
            }
            Progress::Step { what, done, total } => {
                let mut bar = lock(&console.bar);
                let bar = bar.get_or_insert_with(|| ProgressBar::new(total));
                if bar.message() != what {
                    let style = ProgressStyle::with_template("{msg} {bar:30} {percent}%");
                    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
                    bar.set_message(what);
                }
                bar.set_length(total.max(done));
                bar.set_position(done);
            }
        })
    }
}
