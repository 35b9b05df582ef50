//! Writing statements. Nothing here sends one.
//!
//! | files | what they render |
//! | --- | --- |
//! | `report`, `funnel`, `cohorts`, `flow`, `survey` | one kind of question each, as a [`Plan`] |
//! | `choice`, `definitions`, `calendar` | filters, segments, and the fields of `crate::events` |
//! | `sent`, `money`, `sessions`, `traffic`, `goals` | the columns that those are defined by |
//! | `events` | the tables that are read |
//! | `chain`, `values`, `text` | steps, parameters and pieces of SQL |

mod calendar;
mod chain;
mod choice;
mod cohorts;
mod definitions;
mod events;
mod flow;
mod funnel;
mod goals;
mod money;
mod plan;
mod re2;
mod report;
mod sent;
mod sessions;
pub mod survey;
mod text;
mod traffic;
mod values;

pub use self::{
    cohorts::cohorts,
    definitions::Row,
    events::{Context, Reach},
    flow::flow,
    funnel::funnel,
    plan::Plan,
    re2::check_goals,
    report::reports,
    values::{Statement, Style},
};
