//! The order of rows.

use std::{fmt, str::FromStr};

use crate::error::{Error, Result};

/// One key of an ordering. `F` is the field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sort<F = String> {
    pub field: F,
    pub descending: bool,
}

impl FromStr for Sort {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let field = text.strip_prefix(['-', '+']).unwrap_or(text).to_owned();
        Ok(Self { field, descending: text.starts_with('-') })
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.descending { "-" } else { "" }, self.field)
    }
}
