//! Telling a file's form from its content.

use super::{
    conventions::Conventions,
    delimited,
    grid::Grid,
    input::unpacked,
    json,
    reading::Reading,
    typing::{self, Rules, Typed, Vocabulary},
    xlsx,
};
use crate::{
    error::{Error, Result},
    system::{decode, job::Job},
};

/// What a file holds.
pub struct Content {
    pub form: Form,
    /// The code page that it was read in, if that had to be guessed.
    pub guessed_encoding: Option<&'static str>,
}

pub enum Form {
    Tables(Tables),
    /// An API's reply, which only its source can read.
    JsonReply(String),
    XmlReply(String),
}

/// Tables of untyped cells.
pub struct Tables {
    pub grids: Vec<Grid>,
    /// Whether the format fixes the decimal mark.
    pub by_program: bool,
}

impl Content {
    /// Of an [`Input`](super::Input)'s bytes.
    pub fn read(stored: Vec<u8>, job: &Job) -> Result<Self> {
        let bytes = unpacked(stored)?;
        if bytes.starts_with(b"PK\x03\x04") {
            let form = Form::Tables(Tables { grids: xlsx::grids(bytes)?, by_program: true });
            return Ok(Self { form, guessed_encoding: None });
        }
        let (text, guessed_encoding) = decode::text_and_guess(bytes)?;
        Ok(Self { form: Form::of(text, job)?, guessed_encoding })
    }
}

impl Form {
    fn of(text: String, job: &Job) -> Result<Self> {
        let start = text.trim_start();
        if start.is_empty() {
            return Err(Error::input("it is empty").advise("Check that the download finished."));
        }
        if start.starts_with('<') {
            return Ok(Self::XmlReply(text));
        }
        if !is_json(start) {
            return Ok(Self::Tables(Tables { grids: delimited::grids(&text, job)?, by_program: false }));
        }
        Ok(match json::grids(&text)? {
            Some(grids) => Self::Tables(Tables { grids, by_program: true }),
            None => Self::JsonReply(text),
        })
    }
}

/// A CSV's first heading may be in square brackets too.
fn is_json(start: &str) -> bool {
    let after_bracket = start.strip_prefix('[').map(str::trim_start);
    start.starts_with('{')
        || after_bracket.is_some_and(|rest| rest.is_empty() || rest.starts_with(['{', '[', ']', '"']))
}

impl Tables {
    pub fn typed(self, reading: &Reading, vocabulary: Vocabulary) -> Result<Vec<Typed>> {
        reading.check(&self.grids)?;
        let conventions = Conventions::settle(&self.grids, reading, self.by_program)?;
        let rules = Rules { conventions, reading, vocabulary };
        self.grids.into_iter().map(|grid| typing::table(grid, rules)).collect()
    }
}
