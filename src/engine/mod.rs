//! The one door for both front ends: a question goes in, and an answer comes out.
//!
//! What every kind of question shares lies at the top of this folder: the [`Engine`] itself, the [`Subject`] that is
//! asked, `targets` and `each` for `~all`, `fetch` for one request's rows, and the [`Answer`]. Each kind of question
//! has a folder of its own beside them. They are `query`, `why` and `unusual`.

mod answer;
mod door;
mod each;
mod fetch;
mod measure;
mod provenance;
mod query;
pub mod sources;
mod subject;
mod targets;
#[cfg(test)]
mod testing;
mod tile;
mod unusual;
mod why;

pub use self::{
    answer::{Answer, Detail},
    door::Engine,
    subject::Subject,
    targets::Selection,
    tile::{Tile, Tiling},
    unusual::{Alert, Reach, Watch},
    why::{Account, Explanation},
};
