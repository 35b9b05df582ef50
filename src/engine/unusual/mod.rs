//! The third kind of question: which periods were unusual. `analysis::unusual` judges them.
//!
//! `past` makes the query for the time before a range. `outlook` asks it for an answer's series, and `watch` for the
//! chief metrics of many targets, whose `alert`s make a `roll`.

mod alert;
mod outlook;
mod past;
mod roll;
mod watch;

pub use self::{alert::Alert, outlook::Reach, roll::Watch};
