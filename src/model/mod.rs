//! The words that everything else speaks: hierarchy, fields, queries, time and tables. Nothing here does I/O.

pub mod address;
mod better;
mod bill;
mod catalog;
mod compare;
pub mod everyday;
mod fallback;
mod field;
mod filter;
mod formula;
mod hierarchy;
pub mod journey;
mod labels;
mod notice;
pub mod old_names;
mod partial;
mod query;
mod quota;
mod range;
mod range_spec;
mod relation;
mod request;
mod search;
mod sort;
mod split;
mod syntax;
mod table;
mod time;
mod unit;

pub use better::Better;
pub use bill::Bill;
pub use catalog::Catalog;
pub use compare::{Compare, Facet};
pub use field::{Field, Role, Rollup, Supply};
pub use filter::{
    Condition, Filter, Operator, Spot, Term, Test, Tree, ValueList, escape, portable_regex, spell_name, spell_value,
    split_list, split_lists, spot_at_end,
};
pub use formula::{Arithmetic, Formula, Step};
pub use hierarchy::{Facts, Level, Node, Overlap, Path, Segment, Target};
pub use labels::Labels;
pub use notice::{Coverage, Notice};
pub use old_names::Alias;
pub use partial::{PartialPeriod, PartialRows};
pub use query::{Calc, Query};
pub use quota::{Allowance, Quota};
pub use range::{Clock, DateRange, Shift, Span, parse_day};
pub use range_spec::{Period, RangeSpec};
pub use relation::Relation;
pub use request::Request;
pub use sort::Sort;
pub use split::Split;
pub use syntax::SyntaxError;
pub use table::{Cell, Dimension, Metric, OTHER, Table};
pub use time::{DatePart, Grain, TimeField, midnight};
pub use unit::{MISSING, Total, Unit, plain};

/// Makes a type that has `Display` and `FromStr` serialize as its text.
macro_rules! serde_as_text {
    ($($type:ty),+) => {$(
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let parsed = String::deserialize(deserializer)?.parse();
                parsed.map_err(|error: crate::error::Error| serde::de::Error::custom(error.in_full()))
            }
        }
    )+};
}

serde_as_text!(Calc, Compare, Filter, Formula, RangeSpec, Sort, Split, journey::FunnelStep, journey::Wait);
