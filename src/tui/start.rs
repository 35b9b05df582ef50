//! What the explorer opens on.

use crate::{
    engine::Engine,
    error::Result,
    model::Query,
    report::Dashboard,
    source::{
        Registration,
        file::{Opening, Workbook},
    },
};

/// A table of a file, and what to ask of it.
#[derive(Clone, Debug)]
pub struct FileVisit {
    pub opening: Opening,
    /// Counted from 1.
    pub table: usize,
    pub query: Query,
}

pub enum Start {
    /// Where it was left, on this source if one is given.
    Resume(Option<&'static Registration>),
    Query {
        engine: Engine,
        target: String,
        query: Query,
    },
    /// `query` holds the range and the comparison.
    Dashboard {
        engine: Engine,
        target: String,
        dashboard: Dashboard,
        page: Option<String>,
        query: Query,
    },
    /// `read` is an error if the file is ambiguous.
    File {
        visit: FileVisit,
        read: Result<Workbook>,
    },
}
