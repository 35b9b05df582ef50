//! The first kind of question: metrics by dimensions.
//!
//! `run` holds the list of steps. Each is a file here, and hands on a type of its own:
//!
//! | step | hands on |
//! | --- | --- |
//! | `plan`, with `names` and `order` | `Plan`: a request for the source, and the work that is left |
//! | `comparing` | `Comparing`: the earlier range, cut to the time that has passed |
//! | `rows`, with `earlier` | `Rows`: fetched, filled, compared, calculated and filtered |
//! | `companions` | `Companions`: the figures that adding up rows would get wrong |
//! | `remarks`, `hints`, `top` | `Part`: one target's rows, with all that qualifies them |
//! | `split`, `merge`, with `stack` | `Part`: the segments of a split, and then the targets of `~all`, as one |
//! | `shape` | `Answer`: summarised, pivoted, sorted and indexed by series |

mod assist;
mod companions;
mod comparing;
mod earlier;
mod hints;
mod merge;
mod names;
#[cfg(test)]
mod oracle;
mod order;
mod plan;
mod remarks;
mod rows;
mod run;
mod shape;
mod split;
mod stack;
mod top;

pub(super) use self::{
    comparing::{Comparing, Today},
    earlier::about_baseline,
    names::Names,
    plan::{Plan, check_start},
    run::rows_of,
};
