//! Where a command's table goes.

use std::{
    io::{self, BufWriter, IsTerminal, Write},
    path::{self, Path, PathBuf},
};

use clap::Args;

use super::context::Context;
use crate::{
    engine::{Answer, Detail},
    error::{Error, Kind, Result},
    export::{self, Format, Options, Sheet},
    model::{DateRange, Notice, Table},
    system::{
        desktop,
        disk::{self, Access},
        text,
    },
};

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The format [default: table on a terminal, csv in a pipe, or that of the file's extension]
    #[arg(long)]
    format: Option<Format>,
    /// Write to this file, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Do not put a ' before text that a spreadsheet would run as a formula
    #[arg(long)]
    raw: bool,
    /// Start CSV or TSV with a byte-order mark, for Excel
    #[arg(long)]
    bom: bool,
    /// Also write the notices to this file, as JSON; - for standard output, with -o
    #[arg(long, value_name = "FILE")]
    notices: Option<PathBuf>,
    /// Print the statement that BigQuery would run, and run nothing
    #[arg(long, conflicts_with_all = ["format", "output", "notices"])]
    pub sql: bool,
}

impl OutputArgs {
    /// Whether a person is looking, and has asked for no particular output.
    pub fn is_for_explorer(&self) -> bool {
        self.format.is_none()
            && self.output.is_none()
            && self.notices.is_none()
            && !self.raw
            && !self.bom
            && !self.sql
            && io::stdout().is_terminal()
    }

    fn file(&self) -> Option<&PathBuf> {
        self.output.as_ref().filter(|path| !disk::is_standard_stream(path))
    }

    pub fn format(&self) -> Result<Format> {
        let on_terminal = self.file().is_none() && io::stdout().is_terminal();
        match (self.format, self.file()) {
            (Some(Format::Xlsx), _) if on_terminal => {
                Err(Error::input("a workbook cannot be shown on a terminal").advise("Add -o FILE.xlsx."))
            }
            (Some(Format::Parquet), _) if on_terminal => {
                Err(Error::input("Parquet cannot be shown on a terminal").advise("Add -o FILE.parquet."))
            }
            (Some(format), _) => Ok(format),
            (None, Some(path)) => Format::of(path),
            (None, None) => Ok(if on_terminal { Format::Table } else { Format::Csv }),
        }
    }

    fn destination(&self) -> &Path {
        self.output.as_deref().unwrap_or(Path::new(disk::STANDARD_STREAM))
    }

    fn check_places(&self) -> Result<()> {
        if self.notices.as_ref().is_some_and(|notices| is_same_place(notices, self.destination())) {
            return Err(Error::input("the rows and the notices would go to the same file").advise("Give each its own."));
        }
        Ok(())
    }

    /// How much of an answer the format shows. Asking also finds a bad format before any request is sent.
    pub fn detail(&self) -> Result<Detail> {
        self.check_places()?;
        let format = self.format()?;
        Ok(if format == Format::Table || format.has_chart() { Detail::Trends } else { Detail::Rows })
    }

    pub fn options(&self, cx: &Context) -> Options {
        let width = desktop::terminal_size().filter(|_| self.file().is_none()).map(|size| size.columns.into());
        Options { raw: self.raw, bom: self.bom, width, ascii: cx.setup.config.ascii }
    }

    pub fn write_with(&self, fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>) -> Result<()> {
        write_to(self.destination(), fill)
    }

    /// Writes the file that `--notices` names, if it is given.
    pub fn save_notices<'a>(&self, notices: impl IntoIterator<Item = &'a Notice>) -> Result<()> {
        let Some(path) = &self.notices else { return Ok(()) };
        self.check_places()?;
        let notices = notices.into_iter().filter(|notice| !notice.is_routine());
        write_to(path, |out| export::notices(notices, out))
    }

    /// `lead` is a notice that comes before the table's own.
    fn write(&self, sheet: &Sheet, lead: Option<Notice>, cx: &Context) -> Result<()> {
        if self.sql {
            return Err(Error::input("this has no statement to print").advise("Leave out --sql."));
        }
        let format = self.format()?;
        let sentences: Vec<Notice> = sheet.sentences().cloned().map(Notice::Aside).collect();
        self.save_notices(lead.iter().chain(&sentences).chain(&sheet.table.notices))?;
        let shows_prose = format.has_prose() && self.file().is_none();
        cx.console.note(lead.iter().chain(sentences.iter().filter(|_| !shows_prose)));
        let written = self.write_with(|out| export::write(sheet, format, self.options(cx), out));
        // Whoever has stopped reading still needs the warnings on what they did read.
        let was_cut_off = written.as_ref().is_err_and(|error| error.kind == Kind::ClosedPipe);
        cx.console
            .note(sheet.table.notices.iter().filter(|notice| !(was_cut_off && matches!(notice, Notice::Aside(_)))));
        written?;
        match sheet.table.notices.iter().filter(|notice| matches!(notice, Notice::Failed { .. })).count() {
            0 => Ok(()),
            failed => Err(Error::new(
                Kind::Partial,
                format!("{} failed; the others were written", text::count(failed, "target")),
            )),
        }
    }

    /// Prints a listing.
    pub fn table(&self, mut table: Table, cx: &Context) -> Result<()> {
        if cx.source.is_made_up {
            table.note(Notice::Demo);
        }
        self.write(&Sheet::plain(&table), None, cx)
    }

    /// Prints the answer to a query on `subject`.
    pub fn answer(&self, mut answer: Answer, subject: &str, cx: &Context) -> Result<()> {
        if self.format()?.has_chart() {
            answer.follow_calendar();
        }
        self.sheet(&answer.sheet(subject), answer.baseline, cx)
    }

    /// Prints a sheet, and says what it is compared with.
    pub fn sheet(&self, sheet: &Sheet, baseline: Option<DateRange>, cx: &Context) -> Result<()> {
        self.write(sheet, baseline.map(|range| Notice::remark(format!("Compared with {range}"))), cx)
    }
}

fn write_to(path: &Path, fill: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>) -> Result<()> {
    if !disk::is_standard_stream(path) {
        return disk::replace(path, Access::Usual, fill);
    }
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout());
    fill(&mut out)?;
    Ok(out.flush()?)
}

fn is_same_place(one: &Path, other: &Path) -> bool {
    let in_full = |given: &Path| path::absolute(given).unwrap_or_else(|_| given.to_owned());
    in_full(one) == in_full(other)
}

/// Prints text that is no table.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    Ok(io::stdout().write_all(text.as_ref())?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_file_is_known_under_two_spellings() {
        assert!(is_same_place(Path::new("rows.csv"), Path::new("./rows.csv")));
        assert!(!is_same_place(Path::new("rows.csv"), Path::new("old/rows.csv")));
    }
}
