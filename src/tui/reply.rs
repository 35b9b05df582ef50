//! What slow work comes back with.

use std::{sync::Arc, time::Duration};

use super::start::FileVisit;
use crate::{
    analysis::Outlook,
    auth::Client,
    engine::{Account, Answer, Explanation, RawEvents, Selection, Subject, Tile, Watch},
    error::Result,
    model::{Node, Segment, Table},
    source::file::Workbook,
};

/// An answer, and whom it is about.
#[derive(Clone, Debug)]
pub struct Answered {
    pub answer: Arc<Answer>,
    pub selection: Selection,
}

/// An explanation, its words, and whom it is about.
pub struct Explained {
    pub explanation: Explanation,
    pub account: Account,
    pub selection: Selection,
}

/// What a dialog has asked to be looked up.
pub enum Found {
    /// The ids of the fields that cannot be added to the query.
    Clashes(Vec<String>),
    Segments(Result<Vec<Segment>>),
    Nodes(Result<Vec<Node>>),
    Values {
        dimension: String,
        /// With their sizes.
        values: Result<Table>,
    },
}

/// The cost ledger's data sources, and the changes to each.
pub struct LedgerContents {
    pub sources: Table,
    pub histories: Vec<Table>,
}

pub enum Reply {
    Children {
        parent: Node,
        children: Result<Vec<Node>>,
    },
    /// What a typed target means.
    Selection(Result<Selection>),
    Subject(Result<Arc<Subject>>),
    /// Older or fewer figures, to look at until the answer comes.
    Glimpse(Answered),
    /// `pause` is how long a live view waited before asking for it.
    Answer {
        outcome: Result<Answered>,
        pause: Duration,
    },
    /// The question has stood for a moment, and its answer would have to be paid for.
    Settled,
    /// The SQL of what is on screen.
    Statements(Result<String>),
    /// Where the selection's raw events are.
    RawEvents(Result<RawEvents>),
    /// The same rows in another order.
    Sorted(Answered),
    /// The bands of the answer on screen.
    Outlook(Outlook),
    /// The first findings, or all.
    Explained(Result<Arc<Explained>>),
    /// The targets so far, or all.
    Watched(Result<Arc<Watch>>),
    /// A live view has waited this long.
    PollDue(Duration),
    Tile {
        place: usize,
        tile: Box<Tile>,
    },
    TilesLoaded,
    Found(Found),
    File {
        visit: Box<FileVisit>,
        read: Result<Workbook>,
    },
    Ledger(Result<LedgerContents>),
    /// What to tell the user.
    /// The OAuth client to sign in with.
    Client(Result<Client>),
    SignedIn(Result<String>),
    Exported(Result<String>),
}
