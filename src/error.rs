//! The one error type. Both front ends show the same cause and the same next step.

use std::{fmt, io, path::Path};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong, which decides the exit status and what the explorer offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Other,
    /// Bad usage, query or input file.
    Input,
    /// A file can be read in two ways, and only its owner knows which is meant.
    Ambiguous(Ambiguity),
    /// Not signed in, or not allowed.
    Denied,
    /// Quota, network or server.
    Unavailable,
    /// It would read this many bytes, which is more than may be paid for.
    TooCostly(u64),
    /// Some targets of a `~all` query failed, and the others were written.
    Partial,
    /// `watch --fail` found an unusual day, and wrote it.
    Unusual,
    /// Whoever read the output has stopped reading.
    ClosedPipe,
}

/// The question that a file leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ambiguity {
    DateOrder,
    DecimalMark,
}

/// What Google could not be asked for want of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lack {
    Credentials,
    Scope,
    /// An API that is enabled in the Cloud project.
    Api,
    /// A role on the property.
    Access,
    Quota,
    /// A proxy that lets the request pass, and a certificate that is trusted. Trying again will not bring them.
    Passage,
}

/// A failure, worded for the person at the keyboard.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{cause}")]
pub struct Error {
    pub kind: Kind,
    pub cause: String,
    /// What to try next.
    pub advice: Option<String>,
    pub lack: Option<Lack>,
    /// Whether the user has been told of it in some other way, so that only its exit status is left to give.
    pub is_told: bool,
}

impl Error {
    pub fn new(kind: Kind, cause: impl fmt::Display) -> Self {
        Self { kind, cause: cause.to_string(), advice: None, lack: None, is_told: false }
    }

    pub fn other(cause: impl fmt::Display) -> Self {
        Self::new(Kind::Other, cause)
    }

    pub fn input(cause: impl fmt::Display) -> Self {
        Self::new(Kind::Input, cause)
    }

    pub fn denied(cause: impl fmt::Display) -> Self {
        Self::new(Kind::Denied, cause)
    }

    pub fn unavailable(cause: impl fmt::Display) -> Self {
        Self::new(Kind::Unavailable, cause)
    }

    /// A file that the user named cannot be read.
    pub fn unreadable(path: &Path, error: &io::Error) -> Self {
        Self::input(format!("cannot read {}: {error}", path.display())).advise("Check the path and its permissions.")
    }

    /// An input is too large to hold.
    pub fn out_of_memory() -> Self {
        Self::input("it does not fit in the memory at hand").advise("Split it, or close other programs.")
    }

    /// A file cannot be written.
    pub fn unwritable(path: &Path, error: &io::Error) -> Self {
        // ERROR_ACCESS_DENIED and ERROR_SHARING_VIOLATION: Windows replaces no file that Excel has open.
        let may_be_open = cfg!(windows) && matches!(error.raw_os_error(), Some(5 | 32));
        Self::other(format!("cannot write {}: {error}", path.display())).advise(if may_be_open {
            "If another program has it open, close it there."
        } else {
            "Check that the folder exists, can be written to and has room."
        })
    }

    /// Something stored has a format version above the one that this build knows.
    pub fn too_new(what: impl fmt::Display, found: u32, known: u32) -> Self {
        Self::input(format!("{what} has format version {found}, newer than this gander's {known}"))
            .advise("Upgrade gander. The file was not changed.")
    }

    /// Adds the next step.
    pub fn advise(self, advice: impl fmt::Display) -> Self {
        Self { advice: Some(advice.to_string()), ..self }
    }

    /// Adds the next step, unless there is one already.
    pub fn or_advise(self, advice: impl fmt::Display) -> Self {
        if self.advice.is_some() { self } else { self.advise(advice) }
    }

    pub fn for_want_of(self, lack: Lack) -> Self {
        Self { lack: Some(lack), ..self }
    }

    pub fn told(self) -> Self {
        Self { is_told: true, ..self }
    }

    /// Says where it happened.
    pub fn within(self, place: impl fmt::Display) -> Self {
        Self { cause: format!("{place}: {}", self.cause), ..self }
    }

    pub fn exit_status(&self) -> u8 {
        match self.kind {
            Kind::ClosedPipe => 0,
            Kind::Other => 1,
            Kind::Input | Kind::Ambiguous(_) => 2,
            Kind::Denied => 3,
            Kind::Unavailable | Kind::TooCostly(_) => 4,
            Kind::Partial => 5,
            Kind::Unusual => 6,
        }
    }

    /// The cause and the next step as one paragraph.
    pub fn in_full(&self) -> String {
        match &self.advice {
            Some(advice) if self.cause.contains('\n') => format!("{}\n{advice}", self.cause),
            Some(advice) => format!("{}. {advice}", self.cause.trim_end_matches('.')),
            None => self.cause.clone(),
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(if error.kind() == io::ErrorKind::BrokenPipe { Kind::ClosedPipe } else { Kind::Other }, error)
    }
}

/// Collects the faults of a file, so that they can be mended in one go.
#[derive(Debug, Default)]
pub struct Faults {
    listed: Vec<String>,
    count: usize,
}

impl Faults {
    /// How many are listed.
    pub const MOST: usize = 10;

    pub fn push(&mut self, fault: impl fmt::Display) {
        self.count += 1;
        if self.listed.len() < Self::MOST {
            self.listed.push(fault.to_string());
        }
    }

    /// Counts faults that come after those that are listed.
    pub fn count_unlisted(&mut self, more: usize) {
        self.count += more;
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn listed(&self) -> &[String] {
        &self.listed
    }

    /// An error that lists the faults under `headline`, if there are any.
    pub fn check(&self, headline: &str, advice: &str) -> Result<()> {
        if self.count == 0 {
            return Ok(());
        }
        Err(Error::input(format!("{headline}:\n  {}", self.listed.join("\n  "))).advise(advice))
    }
}
