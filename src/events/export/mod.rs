//! One event of GA4's BigQuery export, whatever kind of file it came in.

mod meaning;
mod money;
mod record;
mod schema;

pub use self::{
    meaning::{read_amounts, read_parameters},
    record::Exported,
    schema::{Column, Member, Place, Repeated},
};
