//! The platform's keyring, which may be absent, may hang, or may be asking a person for leave.

use std::{
    io::{self, IsTerminal},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use crate::system::{
    desktop, home,
    job::{Job, Progress},
};

/// Set to keep new secrets out of the keyring.
pub const SWITCH: &str = "GANDER_NO_KEYRING";
const SERVICE: &str = "gander";
/// A keyring that takes longer is either not there, or showing a prompt.
const A_MOMENT: Duration = Duration::from_secs(3);
/// For a prompt that nobody is known to see.
const A_WHILE: Duration = Duration::from_secs(60);
const TIME_TO_FIND_A_PASSWORD: Duration = Duration::from_secs(5 * 60);

/// Why the keyring did not do as it was asked.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("{SWITCH} is set")]
    SwitchedOff,
    #[error("no keyring answered")]
    Absent,
    #[error("the keyring's prompt was not answered")]
    Unanswered,
    #[error("the keyring has no such entry")]
    NoEntry,
    #[error("the keyring refused: {0}")]
    Refused(String),
}

/// Whether somebody can see a prompt. Over SSH it would open on the other machine's screen.
pub fn is_attended() -> bool {
    (io::stdin().is_terminal() || io::stderr().is_terminal()) && !desktop::is_remote()
}

/// What `call` comes to within `patience`. It cannot be called off, so it gets a thread that may be left behind.
/// If it takes more than a `moment`, the job is told why.
fn waiting<T: Send + 'static>(
    moment: Duration,
    patience: Duration,
    job: &Job,
    call: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    let (sender, outcome) = mpsc::channel();
    thread::spawn(move || sender.send(call()).is_ok());
    match outcome.recv_timeout(moment) {
        Err(RecvTimeoutError::Timeout) if patience > moment => {
            job.report(Progress::Waiting("Waiting for the keyring: answer its prompt".into()));
            outcome.recv_timeout(patience - moment).ok()
        }
        outcome => outcome.ok(),
    }
}

/// Runs `call` on the entry for `id`. It is given only `unattended` if nobody can answer a prompt.
fn with_entry<T: Send + 'static>(
    id: &str,
    unattended: Duration,
    job: &Job,
    call: impl FnOnce(keyring::Entry) -> keyring::Result<T> + Send + 'static,
) -> Result<T, Fault> {
    let id = id.to_owned();
    // This only reaches the service, and never prompts.
    let entry = waiting(A_MOMENT, unattended, &job.quiet(), move || keyring::Entry::new(SERVICE, &id).ok());
    let entry = entry.flatten().ok_or(Fault::Absent)?;
    let patience = if is_attended() { TIME_TO_FIND_A_PASSWORD } else { unattended };
    waiting(A_MOMENT, patience, job, move || call(entry)).ok_or(Fault::Unanswered)?.map_err(|error| match error {
        keyring::Error::NoEntry => Fault::NoEntry,
        other => Fault::Refused(other.to_string()),
    })
}

fn check_switch() -> Result<(), Fault> {
    if home::variable(SWITCH).is_some() { Err(Fault::SwitchedOff) } else { Ok(()) }
}

pub fn set(id: &str, secret: String, job: &Job) -> Result<(), Fault> {
    check_switch()?;
    with_entry(id, A_MOMENT, job, move |entry| entry.set_password(&secret))
}

pub fn get(id: &str, job: &Job) -> Result<String, Fault> {
    with_entry(id, A_WHILE, job, |entry| entry.get_password())
}

pub fn delete(id: &str, job: &Job) -> Result<(), Fault> {
    with_entry(id, A_MOMENT, job, |entry| entry.delete_credential())
}

/// Whether a new secret would find a keyring. Nothing is written.
pub fn probe(job: &Job) -> Result<(), Fault> {
    check_switch()?;
    match with_entry("probe", A_MOMENT, job, |entry| entry.get_password()) {
        Ok(_) | Err(Fault::NoEntry) => Ok(()),
        Err(fault) => Err(fault),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::job::Freshness;

    const INSTANT: Duration = Duration::from_millis(1);

    #[test]
    fn a_prompt_is_mentioned_and_then_waited_for() {
        // The person answers once they have been told.
        let (tell, told) = mpsc::channel();
        let job = Job::new(Freshness::Usual, move |progress| tell.send(progress.to_string()).unwrap());
        let answer = waiting(INSTANT, A_WHILE, &job, move || told.recv().unwrap());
        assert!(answer.unwrap().contains("answer its prompt"));
    }

    #[test]
    fn a_keyring_that_hangs_is_left_behind() {
        let (_never, answer) = mpsc::channel::<()>();
        assert_eq!(waiting(INSTANT, 2 * INSTANT, &Job::default(), move || answer.recv()), None);
    }
}
