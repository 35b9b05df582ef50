//! The second kind of question: why a metric differs between two periods. `analysis::causes` does the search.
//!
//! | step | hands on |
//! | --- | --- |
//! | `study`, with `topic` and `dimensions` | `Study`: what is explained, over which days, and where to look |
//! | `inquiry` | `Whole`, `Searched` and `Traced`: three rounds of reports, and what is found in each |
//! | `conclude` | `Explanation`: the causes, with their own figures and their first days |
//! | `words` | its sentences, and what an export shows |

mod conclude;
mod dimensions;
mod explanation;
mod inquiry;
mod run;
mod study;
mod topic;
mod words;

pub(super) use self::run::first_cause;
pub use self::{explanation::Explanation, words::Account};
