//! What a reader has to know about a table before trusting its numbers.

use std::fmt;

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};

use super::{DateRange, Quota};
use crate::text::{count, grouped};

/// A remark that travels with a table. Analysis reads them too: they decide when an absent row is a zero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Notice {
    Demo,
    /// Estimated from this share of the data, if the source says.
    Sampled(Option<f64>),
    Thresholded,
    OtherRow,
    Truncated(String),
    /// The user's role hides this metric.
    Restricted(String),
    /// Only some of the matching rows are here.
    CutShort {
        shown: usize,
        total: usize,
    },
    /// Rows are absent for this reason, so none is filled in.
    Incomplete(String),
    /// The range reaches beyond the days that the source holds, if it holds any.
    Holds(Option<DateRange>),
    /// Days from this one on may still change.
    Provisional(NaiveDate),
    Cached {
        at: DateTime<Utc>,
        expired: bool,
    },
    Quota(Quota),
    /// One target of a `~all` query gave an error instead of rows.
    Failed {
        target: String,
        cause: String,
    },
    Remark(String),
}

impl Notice {
    pub fn remark(text: impl fmt::Display) -> Self {
        Self::Remark(text.to_string())
    }

    pub fn failed(target: &super::Node, error: &crate::error::Error) -> Self {
        Self::Failed { target: format!("{} ({})", target.name(), target.id()), cause: error.in_full() }
    }

    /// Whether it only tells how the numbers were fetched, which a status line can hold.
    pub fn is_routine(&self) -> bool {
        match self {
            Self::Cached { expired, .. } => !expired,
            Self::Quota(quota) => !quota.is_low(),
            _ => false,
        }
    }
}

fn age(at: DateTime<Utc>) -> String {
    match (Utc::now() - at).num_minutes() {
        ..1 => "just now".into(),
        minutes @ 1..120 => format!("{minutes} min ago"),
        minutes @ 120..2880 => format!("{} h ago", minutes / 60),
        minutes => format!("{} days ago", minutes / 1440),
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHORTER: &str = "Try a shorter range, or --unsampled";
        match self {
            Self::Demo => write!(f, "This is demo data: the numbers are made up"),
            Self::Sampled(Some(share)) => {
                write!(f, "Sampled: estimated from {:.1}% of the data. {SHORTER}", share * 100.0)
            }
            Self::Sampled(None) => write!(f, "Sampled: estimated from part of the data. {SHORTER}"),
            Self::Thresholded => write!(f, "Thresholded: Google may have withheld rows with few users"),
            Self::OtherRow => {
                write!(f, "Google folded some rows into (other). Try fewer dimensions or a shorter range")
            }
            Self::Truncated(reason) => write!(f, "Truncated: {reason}"),
            Self::Restricted(metric) => write!(f, "{metric} is restricted for your role, so it is left empty"),
            Self::CutShort { shown, total } => write!(f, "Only {} of {}", grouped(shown), count(*total, "row")),
            Self::Incomplete(reason) => f.write_str(reason),
            Self::Holds(Some(days)) => write!(f, "There is data for {days} only; other days are missing, not zero"),
            Self::Holds(None) => write!(f, "Nothing has been imported into this property yet"),
            Self::Provisional(day) => write!(f, "Days from {day} on are provisional and may still change"),
            Self::Cached { at, .. } => write!(f, "cached {}", age(*at)),
            Self::Quota(quota) => quota.fmt(f),
            Self::Failed { target, cause } => write!(f, "{target} failed: {cause}"),
            Self::Remark(text) => f.write_str(text),
        }
    }
}
