//! A file as a source: an export, a spreadsheet or a saved reply. Its form is told from its content.
//!
//! A file is one account, and each of its tables a property.

mod about;
pub mod conventions;
pub mod dates;
mod delimited;
pub mod grid;
mod json;
pub mod numbers;
pub mod periods;
pub mod records;
mod sheet;
#[cfg(test)]
mod tests;
mod totals;
mod typing;
pub mod words;
mod xlsx;

use std::{
    io::{IsTerminal, Read},
    path::{Path, PathBuf},
    sync::Arc,
};

use async_trait::async_trait;

pub use self::sheet::Sheet;
use self::{conventions::Conventions, dates::DateOrder, grid::Grid, numbers::DecimalMark};
use super::{Abilities, Listing, Source, Timeline, below, gdata, no_segments};
use crate::{
    error::{Error, Result},
    model::{Catalog, Level, Node, Notice, Query, Request, Segment, SourceKind, Table, Target, split_list},
    remote::{Page, Refusal},
    system::{
        decode, disk,
        job::{Job, blocking},
        text::{self, same_name},
    },
};

const MOST_BYTES: u64 = 2 << 30;

/// What the user says about a file that it cannot say itself.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Reading the file")]
pub struct Reading {
    /// The file's decimal mark, where it cannot be told
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<DecimalMark>,
    /// Whether 03/04/2025 has the day or the month first, where it cannot be told
    #[arg(long, value_name = "ORDER")]
    pub date_order: Option<DateOrder>,
    /// Columns to read as dimensions, whatever they hold
    #[arg(long, value_name = "COLUMNS")]
    as_dimension: Vec<String>,
    /// Columns to read as metrics
    #[arg(long, value_name = "COLUMNS")]
    as_metric: Vec<String>,
    /// Metrics that add up over rows, though they look like rates
    #[arg(long, value_name = "COLUMNS")]
    adds_up: Vec<String>,
}

fn lists(given: &[String], name: &str) -> bool {
    given.iter().flat_map(|list| split_list(list)).any(|item| same_name(&item, name))
}

impl Reading {
    fn makes_dimension(&self, name: &str) -> bool {
        lists(&self.as_dimension, name)
    }

    fn makes_metric(&self, name: &str) -> bool {
        lists(&self.as_metric, name) || self.adds_up(name)
    }

    fn adds_up(&self, name: &str) -> bool {
        lists(&self.adds_up, name)
    }

    /// The flags that say the same.
    pub fn arguments(&self) -> Vec<String> {
        let decimal = self.decimal.map(|mark| ("--decimal", format!("{mark:?}").to_lowercase()));
        let order = self.date_order.map(|order| ("--date-order", format!("{order:?}").to_lowercase()));
        let columns =
            [("--as-dimension", &self.as_dimension), ("--as-metric", &self.as_metric), ("--adds-up", &self.adds_up)];
        let columns = columns.into_iter().flat_map(|(flag, lists)| lists.iter().map(move |list| (flag, list.clone())));
        decimal.into_iter().chain(order).chain(columns).flat_map(|(flag, value)| [flag.to_owned(), value]).collect()
    }

    fn check(&self, grids: &[Grid]) -> Result<()> {
        let headings = || grids.iter().flat_map(|grid| &grid.header).map(String::as_str);
        let mut named = [&self.as_dimension, &self.as_metric, &self.adds_up]
            .into_iter()
            .flatten()
            .flat_map(|list| split_list(list));
        match named.find(|name| !headings().any(|heading| same_name(heading, name))) {
            Some(name) => Err(Error::input(format!("there is no column `{name}`")).advise(text::suggest(
                &name,
                headings(),
                "Name it as the header does.",
            ))),
            None => Ok(()),
        }
    }
}

/// A file's tables, as far as its format types them.
#[derive(Clone)]
pub enum Content {
    Typed(Vec<Sheet>),
    /// `by_program` is whether the format fixes the decimal mark.
    Untyped {
        grids: Vec<Grid>,
        by_program: bool,
    },
}

fn saved_error(refusal: &Refusal) -> Error {
    Error::input(
        format!("it holds an error from Google, not a report: {} {}", refusal.reason, refusal.message)
            .replace("  ", " "),
    )
    .advise("Run the request again, and save a reply that succeeded.")
}

fn several_ranges() -> Notice {
    Notice::Incomplete("The reply mixes several date ranges".into())
}

/// What messages call a file.
pub fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// The bytes of a file to be opened. `-` is standard input.
pub fn load(path: &Path) -> Result<Vec<u8>> {
    disk::read(path, MOST_BYTES)
}

impl Content {
    /// Also names the code page, if it had to be guessed.
    pub fn read(mut bytes: Vec<u8>, job: &Job) -> Result<(Self, Option<&'static str>)> {
        if bytes.starts_with(&[0x1f, 0x8b]) {
            let mut plain = Vec::new();
            let unpacked = flate2::read::MultiGzDecoder::new(&bytes[..]).take(MOST_BYTES + 1).read_to_end(&mut plain);
            unpacked.map_err(|error| {
                Error::input(format!("it is not a whole gzip file: {error}")).advise("Download it again.")
            })?;
            bytes = Some(plain)
                .filter(|plain| plain.len() as u64 <= MOST_BYTES)
                .ok_or_else(|| Error::input("it unpacks to over 2 GiB").advise("Split it."))?;
        }
        if bytes.starts_with(b"PK\x03\x04") {
            return Ok((Self::Untyped { grids: xlsx::grids(bytes)?, by_program: true }, None));
        }
        let (text, guess) = decode::text_and_guess(bytes)?;
        let start = text.trim_start();
        let after_bracket = start.strip_prefix('[').map(str::trim_start);
        let content = match start.chars().next() {
            None => return Err(Error::input("it is empty").advise("Check that the download finished.")),
            Some('{') => json::read(&text)?,
            _ if after_bracket.is_some_and(|rest| rest.is_empty() || rest.starts_with(['{', '[', ']', '"'])) => {
                json::read(&text)?
            }
            Some('<') => Self::Typed(vec![feed(start)?]),
            Some(_) => Self::Untyped { grids: delimited::grids(&text, job)?, by_program: false },
        };
        Ok((content, guess))
    }
}

fn feed(xml: &str) -> Result<Sheet> {
    let feed = gdata::Feed::parse(xml)?;
    if let Some(refusal) = &feed.refusal {
        return Err(saved_error(refusal));
    }
    if feed.table.columns() > 0 {
        let range = feed.range();
        return Ok(Sheet::of_page(feed.into_page(), range));
    }
    Ok(Sheet::of_page(Page { table: gdata::Entry::table(&feed.entries), promised: feed.total.unwrap_or(0) }, None))
}

/// A file that is to be read, perhaps more than once: the explorer reads it again when its question is answered.
#[derive(Clone, Debug)]
pub struct Opening {
    pub path: PathBuf,
    pub reading: Reading,
    /// What came through a pipe, which cannot be read twice.
    piped: Option<Arc<Vec<u8>>>,
}

impl Opening {
    pub fn new(path: PathBuf, reading: Reading) -> Result<Self> {
        if path == Path::new("-") && std::io::stdin().is_terminal() {
            return Err(Error::input("there is no file to open").advise("Name one, or pipe one in."));
        }
        let piped = (!path.is_file() || path == Path::new("-")).then(|| load(&path).map(Arc::new)).transpose()?;
        Ok(Self { path, reading, piped })
    }

    pub fn read(&self, job: &Job) -> Result<Workbook> {
        let bytes = self.piped.as_ref().map_or_else(|| load(&self.path), |bytes| Ok(bytes.to_vec()))?;
        Workbook::read(&display_name(&self.path), bytes, &self.reading, job)
    }
}

/// An opened file.
#[derive(Clone)]
pub struct Workbook {
    root: Node,
    sheets: Arc<[Sheet]>,
}

impl Workbook {
    pub fn read(name: &str, bytes: Vec<u8>, reading: &Reading, job: &Job) -> Result<Self> {
        let sheets = Self::sheets(bytes, reading, job).map_err(|error| error.within(name))?;
        let short_name = Path::new(name).file_name().map_or(name.into(), |name| name.to_string_lossy());
        Ok(Self { root: Node::default().child("file", short_name), sheets: sheets.into() })
    }

    fn sheets(bytes: Vec<u8>, reading: &Reading, job: &Job) -> Result<Vec<Sheet>> {
        let (content, guess) = Content::read(bytes, job)?;
        let mut sheets = match content {
            Content::Typed(sheets) => sheets,
            Content::Untyped { grids, by_program } => {
                reading.check(&grids)?;
                let conventions = Conventions::settle(&grids, reading, by_program)?;
                grids.into_iter().map(|grid| typing::sheet(grid, conventions, reading)).collect::<Result<_>>()?
            }
        };
        if sheets.is_empty() {
            return Err(
                Error::input("it holds no table").advise("A table has a row of headings, and rows of cells below it.")
            );
        }
        let guessed = guess.map(|name| Notice::remark(format!("The file is not UTF-8, and was read as {name}")));
        sheets.iter_mut().for_each(|sheet| sheet.table.note_all(guessed.clone()));
        Ok(sheets)
    }

    /// A node for each table, numbered from 1.
    pub fn tables(&self) -> Vec<Node> {
        let node = |(n, sheet): (usize, &Sheet)| {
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

    fn index(&self, node: &Node) -> Result<usize> {
        let n = node.id().parse::<usize>().ok().filter(|n| (1..=self.sheets.len()).contains(n));
        n.map(|n| n - 1).ok_or_else(|| Error::input(format!("the file has no table {}", node.id())))
    }
}

#[async_trait]
impl Source for Workbook {
    fn abilities(&self) -> Abilities {
        Abilities { earliest: chrono::NaiveDate::MIN, timeline: Timeline::Saved, ..Abilities::local(SourceKind::File) }
    }

    fn complete(&self, query: &mut Query, catalog: &Catalog) -> Option<Notice> {
        sheet::complete(query, catalog)
    }

    fn check(&self, _: &Target, request: &Request) -> Result<()> {
        if request.segment.is_some() { Err(no_segments("a file")) } else { Ok(()) }
    }

    async fn list(&self, under: &Node, level: Level, _: &Job) -> Result<Listing> {
        Ok(below(self.tables().into_iter().chain([self.root.clone()]), under, level))
    }

    async fn target(&self, node: &Node, _: &Job) -> Result<Target> {
        let sheet = &self.sheets[self.index(node)?];
        Ok(Target {
            node: node.clone(),
            zone: chrono_tz::Tz::UTC,
            currency: sheet.table.currency.clone(),
            span: sheet.span,
            stored_by: sheet.table.axis().map(|(_, grain)| grain),
        })
    }

    async fn catalog(&self, node: &Node, _: &Job) -> Result<Catalog> {
        Ok(self.sheets[self.index(node)?].catalog())
    }

    async fn run(&self, target: &Target, request: &Request, _: &Job) -> Result<Table> {
        let (sheets, n, request) = (self.sheets.clone(), self.index(&target.node)?, request.clone());
        blocking(move || sheets[n].run(&request)).await
    }

    async fn segments(&self, _: &Job) -> Result<Vec<Segment>> {
        Err(no_segments("a file"))
    }
}
