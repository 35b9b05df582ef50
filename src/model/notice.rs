//! What a reader has to know about a table before trusting its numbers.

use std::fmt;

use chrono::{DateTime, NaiveDate, NaiveDateTime, Utc};
use serde::{Deserialize, Serialize};

use super::{Bill, DateRange, Grain, PartialPeriod, Quota};
use crate::system::text::{count, grouped, some_of};

/// A remark that travels with a table. Analysis reads them too: they decide when an absent row is a zero.
///
/// Cached replies hold these by their position, so a new kind goes at the end.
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
    /// Worth knowing, though nothing is amiss.
    Aside(String),
    /// The range starts before this day, on which the property was created.
    Created(NaiveDate),
    /// Nothing has arrived yet for the time from this moment on.
    Unprocessed(NaiveDateTime),
    /// The range goes on after this day, which is today.
    ToCome(NaiveDate),
    /// The clocks went forward over these hours.
    Skipped(Vec<NaiveDateTime>),
    Covers(Coverage),
    Partial(Vec<PartialPeriod>),
    /// A request that gander added for its own ends failed, so the answer lacks something.
    Lacking(String),
    /// These targets of a `~all` query share traffic with others, so its rows cannot be added up.
    Overlapping(Vec<String>),
    /// It holds for one target, one segment or the earlier period, and not for the whole table.
    About {
        subject: String,
        notice: Box<Notice>,
    },
    /// The query asked for only the largest series, and this says which were kept.
    Top(String),
    /// The source has days before these and after them, but nothing of these.
    Gaps(Vec<DateRange>),
    /// Like [`Self::Sampled`], where the range cannot be asked for in parts.
    SampledWhole(Option<f64>),
    /// What was read, and is paid for, to answer it.
    Billed(Bill),
    /// This column tells single records apart, so the rows are no series and none is filled in.
    Records(String),
    /// This metric counts users or sessions, and its figures are rows added up.
    SumOfRows(String),
}

/// Some metrics are known for fewer days than the rest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Coverage {
    /// What they are called together, such as `Cost`.
    pub what: String,
    /// Their ids.
    pub metrics: Vec<String>,
    pub days: Option<DateRange>,
}

const PARTIAL: &str = "Only partial: ";
const SKIPPED: &str = "The clocks skipped ";
/// How many periods a notice lists.
const MOST_LISTED: usize = 12;

impl Notice {
    pub fn remark(text: impl fmt::Display) -> Self {
        Self::Remark(text.to_string())
    }

    pub fn about(self, subject: impl Into<String>) -> Self {
        Self::About { subject: subject.into(), notice: Box::new(self) }
    }

    /// What scripts know it by.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Demo => "demo",
            Self::Sampled(_) | Self::SampledWhole(_) => "sampled",
            Self::Thresholded => "thresholded",
            Self::OtherRow => "other",
            Self::Truncated(_) => "truncated",
            Self::Restricted(_) => "restricted",
            Self::CutShort { .. } | Self::Top(_) => "limited",
            Self::Incomplete(_) | Self::Lacking(_) => "incomplete",
            Self::Holds(_) | Self::Gaps(_) | Self::Created(_) | Self::Unprocessed(_) | Self::Covers(_) => "missing",
            Self::ToCome(_) => "future",
            Self::Provisional(_) => "provisional",
            Self::Partial(_) => "partial",
            Self::Cached { .. } => "cached",
            Self::Quota(_) => "quota",
            Self::Billed(_) => "billed",
            Self::Failed { .. } => "failed",
            Self::Overlapping(_) | Self::Remark(_) | Self::SumOfRows(_) => "remark",
            Self::Skipped(_) | Self::Aside(_) | Self::Records(_) => "aside",
            Self::About { notice, .. } => notice.kind(),
        }
    }

    /// The notice that was written as `text`, for a workbook that is opened again.
    pub fn read(text: &str) -> Self {
        let list = |lead: &str| text.strip_prefix(lead).into_iter().flat_map(|items| items.split(", "));
        let words = || text.split([' ', ',', ';']);
        let mut readings = vec![
            Self::Demo,
            Self::Thresholded,
            Self::OtherRow,
            Self::Partial(list(PARTIAL).filter_map(PartialPeriod::read).collect()),
            Self::Skipped(list(SKIPPED).filter_map(|hour| Grain::Hour.parse(hour)).collect()),
        ];
        let percent = words().find_map(|word| word.strip_suffix('%')?.parse::<f64>().ok());
        readings.push(Self::Sampled(percent.map(|percent| percent / 100.0)));
        if let Some(day) = words().find_map(|word| word.parse().ok()) {
            readings.extend([Self::Provisional(day), Self::ToCome(day), Self::Created(day)]);
        }
        readings.extend(text.split_once(": ").map(|(_, reason)| Self::Truncated(reason.to_owned())));
        readings.into_iter().find(|notice| notice.to_string() == text).unwrap_or_else(|| Self::remark(text))
    }

    /// Whether it is about the request, its age or its cost, and not about the figures.
    pub fn is_provenance(&self) -> bool {
        matches!(self, Self::Cached { .. } | Self::Quota(_) | Self::Billed(_))
    }

    /// Whether it is a reason to doubt the figures, rather than something to know about them.
    pub fn warns(&self) -> bool {
        let only_informs =
            matches!(self, Self::Demo | Self::Provisional(_) | Self::Aside(_) | Self::Billed(_) | Self::Records(_));
        !(self.is_routine() || only_informs)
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
        match self {
            Self::Demo => write!(f, "This is demo data: the numbers are made up"),
            Self::Sampled(share) => write!(f, "{}, or --unsampled", Self::SampledWhole(*share)),
            Self::SampledWhole(share) => {
                let part = share.map_or_else(|| "part".into(), |share| format!("{:.1}%", share * 100.0));
                write!(f, "Sampled: estimated from {part} of the data. Try a shorter range")
            }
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
            Self::Gaps(gaps) => {
                let gaps: Vec<_> = gaps.iter().map(ToString::to_string).collect();
                write!(f, "There is no data for {}; those days are missing, not zero", some_of(&gaps, MOST_LISTED))
            }
            Self::Provisional(day) => write!(f, "Days from {day} on are provisional and may still change"),
            Self::Cached { at, .. } => write!(f, "cached {}", age(*at)),
            Self::Quota(quota) => quota.fmt(f),
            Self::Billed(bill) => write!(f, "Read {bill}"),
            Self::Records(column) => write!(f, "With `{column}` each row is a record, so gaps in time are not filled"),
            Self::SumOfRows(metric) => {
                write!(f, "`{metric}` is a sum of rows, so it counts again whoever is in several")
            }
            Self::Failed { target, cause } => write!(f, "{target} failed: {cause}"),
            Self::Remark(text) | Self::Aside(text) | Self::Lacking(text) | Self::Top(text) => f.write_str(text),
            Self::About { subject, notice } => write!(f, "{subject}: {notice}"),
            Self::Overlapping(targets) => {
                write!(f, "The total leaves out {}, whose traffic other targets have too", some_of(targets, 3))
            }
            Self::Created(day) => write!(f, "The property was created on {day}; earlier days are missing, not zero"),
            Self::Unprocessed(at) => {
                write!(f, "Nothing has arrived from {} on; that time is missing, not zero", Grain::Hour.label(*at))
            }
            Self::ToCome(today) => write!(f, "Periods after {today} are still to come, and are not filled"),
            Self::Skipped(hours) => {
                let hours: Vec<_> = hours.iter().map(|&at| Grain::Hour.label(at)).collect();
                write!(f, "{SKIPPED}{}", some_of(&hours, MOST_LISTED))
            }
            Self::Covers(Coverage { what, days: Some(days), .. }) => {
                write!(f, "{what} is known for {days} only; other days are missing, not zero")
            }
            Self::Covers(Coverage { what, days: None, .. }) => write!(f, "{what} is not known for these days"),
            Self::Partial(periods) => {
                let periods: Vec<_> = periods.iter().map(ToString::to_string).collect();
                write!(f, "{PARTIAL}{}", some_of(&periods, MOST_LISTED))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_bears_on_the_rows_is_read_back_from_its_text() {
        let hour = Grain::Hour.parse("2025030902").unwrap();
        let partial = |grain: Grain, days| PartialPeriod { grain, start: grain.start(hour), days };
        for notice in [
            Notice::Sampled(Some(0.25)),
            Notice::Sampled(None),
            Notice::Thresholded,
            Notice::Truncated("kept: two months".into()),
            Notice::ToCome(hour.date()),
            Notice::Skipped(vec![hour]),
            Notice::Partial(vec![partial(Grain::IsoWeek, Some(2)), partial(Grain::Week, Some(3))]),
            Notice::Partial(vec![partial(Grain::FullWeek, Some(1)), partial(Grain::Day, None)]),
            Notice::remark("Anything else, on 2025-03-09: 5%"),
        ] {
            assert_eq!(Notice::read(&notice.to_string()), notice);
        }
    }
}
