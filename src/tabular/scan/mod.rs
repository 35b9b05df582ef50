//! Grouping a large delimited file as it streams past: only the wanted columns, on every core, and without holding it.
//!
//! Its first and last rows are read like any small file, which settles its header, its types and its totals. The rows
//! between must be plain data of the same kind. Where they are not, the scan fails rather than guesses, and whoever
//! asked can read the file whole.

mod batch;
mod blocks;
mod cells;
mod condensed;
mod figures;
mod marks;
mod sums;
mod tally;

use std::{
    io::BufRead,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

pub use self::condensed::Condensed;
use self::{
    blocks::{Blocks, line_ends},
    condensed::Scanned,
    figures::Figures,
    sums::Sums,
    tally::{Tally, Watched},
};
use super::{
    content::{Content, Form},
    conventions::Conventions,
    delimited,
    grid::Grid,
    input::{Input, as_text},
    numbers,
    reading::Reading,
    typing::{self, Rules, Typed, Vocabulary},
};
use crate::{
    error::{Error, Result},
    model::{Dimension, Labels},
    system::{job::Job, parallel::share},
};

/// The columns that a question needs, by their names in [`Scan::sample`].
#[derive(Default)]
pub struct Wanted {
    pub dimensions: Vec<String>,
    pub metrics: Vec<String>,
    /// Whether rows must keep their place in time.
    pub has_time: bool,
}

/// A file whose first rows have been read.
pub struct Scan<'a> {
    /// Those rows.
    pub sample: Typed,
    grid: Grid,
    head: Vec<u8>,
    blocks: Blocks,
    separator: u8,
    size: u64,
    rules: Rules<'a>,
}

/// The one table of some delimited UTF-8 text.
fn only_grid(text: Vec<u8>) -> Result<Grid> {
    match Content::read(text, &Reading::default(), &Job::default())? {
        Content { guessed_encoding: Some(_), .. } => {
            Err(Error::input("it is not UTF-8 text").advise("Name its code page with --encoding."))
        }
        Content { form: Form::Tables(mut tables), .. } if !tables.by_program && tables.grids.len() == 1 => {
            Ok(tables.grids.remove(0))
        }
        _ => Err(Error::input("it is not one table of delimited text")),
    }
}

impl<'a> Scan<'a> {
    pub fn start(input: &Input, reading: &'a Reading, vocabulary: Vocabulary) -> Result<Self> {
        let mut stream = as_text(input.clone().into_reader()?, reading.encoding)?;
        let start = stream.fill_buf()?;
        if start.iter().take(4096).any(|&byte| byte == 0) || !start.contains(&b'\n') {
            return Err(Error::input("it is not delimited text"));
        }
        let separator =
            delimited::separator(&String::from_utf8_lossy(&start[..start.len().min(delimited::TELLING_BYTES)]));
        if !b",;|\t".contains(&separator) {
            return Err(Error::input("its separator is none of comma, semicolon, bar and tab"));
        }
        let mut blocks = Blocks::new(stream, separator);
        let head = blocks.cut()?.map(|block| block.bytes).unwrap_or_default();
        let grid = only_grid(head.clone())?;
        let grids = std::slice::from_ref(&grid);
        reading.check(grids)?;
        let rules = Rules { conventions: Conventions::settle(grids, reading, false)?, reading, vocabulary };
        let sample = typing::table(grid.clone(), rules)?;
        Ok(Self { sample, grid, head, blocks, separator, size: input.size(), rules })
    }

    /// Reads the rest of the file.
    pub fn condense(mut self, wanted: &Wanted, job: &Job) -> Result<Condensed> {
        let mut tally = self.tally(wanted);
        let read = AtomicU64::new(0);
        let shares = share(
            self.blocks.by_ref(),
            || tally.clone(),
            |tally, blocks| {
                let blocks = blocks.map_err(Error::input)?;
                let before = read.fetch_add(blocks.iter().map(|block| block.bytes.len() as u64).sum(), Relaxed);
                job.step("Reading", before.min(self.size), self.size);
                blocks.iter().try_for_each(|block| tally.add_block(block))
            },
        )?;
        shares.into_iter().for_each(|share| tally.absorb(&share));

        let head_lines = line_ends(&self.head);
        let lines_between = self.blocks.line_of_tail() - 1 - head_lines;
        self.head.extend(self.blocks.into_tail());
        let mut ends = only_grid(self.head).map_err(|error| error.within("of its first and last rows alone"))?;
        for line in ends.lines.iter_mut().filter(|line| u64::from(**line) > head_lines) {
            *line = line.saturating_add(lines_between.try_into().unwrap_or(u32::MAX));
        }
        if ends.header != self.grid.header {
            return Err(Error::input("it is not one table of delimited text"));
        }
        let is_padded = |label: &str| label.trim().len() != label.len();
        tally.has_quoted_padding |= tally.keys.iter().any(|&key| ends.columns[key].labels.iter().any(is_padded));
        tally.add(&ends)?;
        Scanned { tally, ends, rules: self.rules }.condensed()
    }

    /// An empty tally of the columns that it takes to answer for those that are `wanted`.
    fn tally(&self, wanted: &Wanted) -> Tally {
        let names = typing::column_names(&self.grid);
        let place = |name: &String| names.iter().position(|own| own == name);
        let Typed { table, instants, .. } = &self.sample;
        let instants = instants.as_ref().filter(|instants| instants.hours.is_some()).map(|instants| &instants.name);
        let is_time = |column: &Dimension| column.time.is_some() || instants == Some(&column.name);
        // Whether money adds up depends on how many currencies there are.
        let is_currency = |column: &Dimension| column.labels.iter().all(|code| numbers::currency_code(code).is_some());
        let (mut keys, mut watched) = (Vec::new(), Vec::new());
        for dimension in &table.dimensions {
            let Some(column) = place(&dimension.name) else { continue };
            if wanted.dimensions.contains(&dimension.name)
                || (wanted.has_time && is_time(dimension))
                || is_currency(dimension)
            {
                keys.push(column);
            } else {
                let is_axis = dimension.grain().is_some() || instants == Some(&dimension.name);
                watched.push(Watched { column, labels: Labels::default(), is_axis });
            }
        }
        let columns = wanted.metrics.iter().filter_map(place);
        let figures =
            Vec::from_iter(columns.map(|column| Figures::new(&self.grid, column, self.rules.conventions.mark)));
        Tally {
            header: self.grid.header.clone(),
            separator: self.separator,
            sums: Sums::new(keys.len(), figures.len()),
            coarsened: instants.filter(|name| !wanted.dimensions.contains(name)).and_then(place),
            keys,
            figures,
            watched,
            has_quoted_padding: false,
            room: Vec::new(),
        }
    }
}
