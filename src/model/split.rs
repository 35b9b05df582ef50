//! Segments side by side: one query, run once for each of several filters.

use std::{fmt, str::FromStr};

use super::filter::Filter;
use crate::error::{Error, Result};

/// One of the segments: `NAME=FILTER`. With no filter, it is all traffic.
#[derive(Clone, Debug, PartialEq)]
pub struct Split {
    pub name: String,
    pub filter: Filter,
}

impl Split {
    /// The heading of the column that has the segments' names.
    pub const COLUMN: &str = "segment";
    /// Each costs its own requests.
    pub const MOST: usize = 20;

    /// The name and the filter's text, if `text` starts with a name.
    pub fn parts(text: &str) -> Option<(&str, &str)> {
        let (name, filter) = text.split_once('=')?;
        let is_an_operator = name.ends_with(['!', '<', '>']) || filter.starts_with(['=', '@', '~']);
        (!name.trim().is_empty() && !is_an_operator).then(|| (name.trim(), filter))
    }
}

impl FromStr for Split {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let unnamed =
            || Error::input(format!("`{text}` is not NAME=FILTER")).advise("For example: 'Phones=device = mobile'");
        let (name, filter) = Self::parts(text).ok_or_else(unnamed)?;
        let filter = filter.parse().map_err(|error: Error| error.within(format!("the segment `{name}`")))?;
        Ok(Self { name: name.to_owned(), filter })
    }
}

impl fmt::Display for Split {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.name, self.filter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_filter_with_no_name_is_refused() {
        for text in ["country==Canada", "country!=Canada", "page=@blog", "sessions>=3", "=a==b", "Phones"] {
            assert!(text.parse::<Split>().unwrap_err().cause.contains("NAME=FILTER"), "{text}");
        }
        for text in ["North=country==Canada", "Paid search=medium in (cpc, ppc)", "All="] {
            assert_eq!(text.parse::<Split>().unwrap().to_string(), text);
        }
    }
}
