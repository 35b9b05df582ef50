//! Filters: a tree of conditions, and the two ways of writing one.
//!
//! `readable` is how people say it, and `classic` is Google's old grammar. `written` tells which one a text is in.

mod bind;
mod calendar;
mod classic;
mod conditions;
mod list;
mod readable;
mod spell;
mod term;
mod tree;
mod written;

pub use self::{
    classic::{escape, split_list, split_lists},
    conditions::{Condition, Filter},
    list::ValueList,
    readable::{Spot, spot_at_end},
    spell::{spell_name, spell_value},
    term::{Operator, Term, Test, portable_regex},
    tree::Tree,
};
