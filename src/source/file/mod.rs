//! A file as a source: an export, a spreadsheet or a saved reply. Its form is told from its content.
//!
//! A file is one account, and each of its tables a property.

mod large;
#[cfg(test)]
mod misread;
mod replies;
mod sheet;
#[cfg(test)]
mod tests;

use std::{
    io::IsTerminal,
    path::{Path, PathBuf},
    sync::Arc,
};

use async_trait::async_trait;

use self::sheet::{Sheet, completion};
use super::{Abilities, Hierarchy, Listing, Source, Timeline, below, ga4, gdata, no_segments};
use crate::{
    error::{Error, Result},
    model::{Catalog, Level, Node, Notice, Query, Request, Role, Rollup, Segment, Table, Target, Unit},
    system::{
        decode, disk,
        job::{Job, blocking},
        text,
    },
    tabular::{Content, Form, Input, MOST_BYTES, Reading, Vocabulary},
};

/// What Google's APIs say of the headings that are their own names.
const VOCABULARY: Vocabulary = Vocabulary {
    role: |heading| Some(heading.starts_with("ga:").then(|| gdata::CATALOG.find(heading))??.role),
    is_window: |heading| ga4::metric_role(heading, "") == Role::Metric(Unit::Count, Rollup::Rate),
};

/// A file that is to be read, perhaps more than once: the explorer reads it again when its question is answered.
#[derive(Clone, Debug)]
pub struct Opening {
    pub path: PathBuf,
    pub reading: Reading,
    input: Input,
}

impl Opening {
    pub fn new(path: PathBuf, reading: Reading) -> Result<Self> {
        if disk::is_standard_stream(&path) && std::io::stdin().is_terminal() {
            return Err(Error::input("there is no file to open").advise("Name one, or pipe one in."));
        }
        Ok(Self { input: Input::open(&path)?.rereadable()?, path, reading })
    }

    pub fn read(&self, job: &Job) -> Result<Workbook> {
        Workbook::read(self.input.name(), self.input.bytes(MOST_BYTES)?, &self.reading, job)
    }

    /// A workbook that is only sure to answer `query`. A large file is grouped as it is read, if it can be.
    pub fn read_for(&self, query: &Query, job: &Job) -> Result<Workbook> {
        let (name, size) = (self.input.name(), self.input.size());
        if size < large::LEAST_BYTES || self.input.file().is_none() {
            return self.read(job);
        }
        match large::sheet(&self.input, &self.reading, VOCABULARY, query, job) {
            Ok(sheet) => Ok(Workbook::new(name, vec![Ok(sheet)])),
            Err(obstacle) if size > MOST_BYTES => {
                let place = format!("{name} is larger than the limit of 2 GiB, and cannot be grouped as it is read");
                Err(obstacle.within(place).or_advise("Mend that, or split the file."))
            }
            Err(_) => self.read(job),
        }
    }
}

/// An opened file. The default has no tables.
#[derive(Clone, Default)]
pub struct Workbook {
    root: Node,
    /// Each table, or why it cannot be read.
    sheets: Arc<[Result<Sheet>]>,
}

impl Workbook {
    pub fn read(name: &str, bytes: Vec<u8>, reading: &Reading, job: &Job) -> Result<Self> {
        Ok(Self::new(name, Self::sheets(bytes, reading, job).map_err(|error| error.within(name))?))
    }

    fn new(name: &str, sheets: Vec<Result<Sheet>>) -> Self {
        let sheets = sheets.into_iter().map(|sheet| sheet.map_err(|error| error.within(name)));
        let short_name = Path::new(name).file_name().map_or(name.into(), |name| name.to_string_lossy());
        Self { root: Node::default().child("file", short_name), sheets: sheets.collect() }
    }

    fn sheets(bytes: Vec<u8>, reading: &Reading, job: &Job) -> Result<Vec<Result<Sheet>>> {
        let Content { form, guessed_encoding } = Content::read(bytes, reading, job)?;
        let mut sheets: Vec<_> = match form {
            Form::Tables(tables) => {
                tables.typed(reading, VOCABULARY)?.into_iter().map(|typed| typed.map(Sheet::of_typed)).collect()
            }
            Form::JsonReply(text) => replies::json(&text)?.into_iter().map(Ok).collect(),
            Form::XmlReply(text) => vec![replies::feed(text.trim_start())],
        };
        if sheets.is_empty() {
            return Err(
                Error::input("it holds no table").advise("A table has a row of headings, and rows of cells below it.")
            );
        }
        if let Some(Err(error)) = sheets.first().filter(|_| sheets.iter().all(Result::is_err)) {
            return Err(error.clone());
        }
        for sheet in sheets.iter_mut().flatten() {
            sheet.table.note_all(guessed_encoding.map(|name| Notice::remark(decode::guess_note(name))));
        }
        Ok(sheets)
    }

    /// A node for each table, numbered from 1.
    pub fn tables(&self) -> Vec<Node> {
        let node = |(n, sheet): (usize, &Result<Sheet>)| {
            let Ok(sheet) = sheet else { return self.root.child(n.to_string(), "(cannot be read)") };
            let range = sheet.span.map(|span| span.to_string()).unwrap_or_default();
            self.root
                .child(n.to_string(), sheet.title())
                .with("rows", text::grouped(sheet.table.rows()))
                .with("range", range)
        };
        (1..).zip(self.sheets.iter()).map(node).collect()
    }

    /// The table with this number.
    pub fn table(&self, number: usize) -> Result<Node> {
        self.tables().into_iter().nth(number.wrapping_sub(1)).ok_or_else(|| {
            let count = text::count(self.sheets.len(), "table");
            Error::input(format!("{} has no table {number}", self.root.name()))
                .advise(format!("It has {count}, counted from 1."))
        })
    }

    fn sheet(&self, node: &Node) -> Result<&Sheet> {
        let sheet = node.id().parse::<usize>().ok().and_then(|number| self.sheets.get(number.checked_sub(1)?));
        let sheet = sheet.ok_or_else(|| Error::input(format!("the file has no table {}", node.id())))?;
        sheet.as_ref().map_err(Clone::clone)
    }
}

#[async_trait]
impl Source for Workbook {
    fn abilities(&self) -> Abilities {
        Abilities {
            earliest: chrono::NaiveDate::MIN,
            timeline: Timeline::Saved,
            hierarchy: Hierarchy::Tables,
            knows_custom_fields: false,
            ..Abilities::new("file")
        }
    }

    fn complete(&self, query: &mut Query, catalog: &Catalog) -> Option<Notice> {
        completion::complete(query, catalog)
    }

    fn check(&self, _: &Target, request: &Request) -> Result<()> {
        if request.segment.is_some() { Err(no_segments("a file")) } else { Ok(()) }
    }

    async fn list(&self, under: &Node, level: Level, _: &Job) -> Result<Listing> {
        Ok(below(self.tables().into_iter().chain([self.root.clone()]), under, level))
    }

    async fn target(&self, node: &Node, _: &Job) -> Result<Target> {
        let sheet = self.sheet(node)?;
        Ok(Target {
            node: node.clone(),
            zone: chrono_tz::Tz::UTC,
            currency: sheet.table.currency.clone(),
            span: sheet.span,
            stored_by: sheet.grain(),
        })
    }

    async fn catalog(&self, node: &Node, _: &Job) -> Result<Catalog> {
        Ok(self.sheet(node)?.catalog())
    }

    async fn run(&self, target: &Target, request: &Request, _: &Job) -> Result<Table> {
        let (workbook, node, request) = (self.clone(), target.node.clone(), request.clone());
        blocking(move || workbook.sheet(&node)?.run(&request)).await
    }

    async fn segments(&self, _: &Job) -> Result<Vec<Segment>> {
        Err(no_segments("a file"))
    }
}
