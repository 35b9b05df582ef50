//! Pop-ups. A [`Prompt`] is a line of text over a list, and serves as picker, editor and menu; a [`Pager`] shows text.
//!
//! Each dialog is a function here that makes one of the two. It reads the scene, and ends in a [`Choice`].

mod awaited;
pub mod calc;
mod choice;
mod completion;
pub mod export;
pub mod fields;
pub mod files;
pub mod filter;
pub mod help;
pub mod journey;
pub mod library;
mod offer;
mod pager;
pub mod parts;
mod pop_up;
mod prompt;
pub mod sign_in;
pub mod sources;
pub mod split;
mod stack;
pub mod steps;
pub mod time;
pub mod values;

pub use self::{
    awaited::Awaited,
    choice::{Choice, Consent, Errand, ExportOrder, Extent, JourneyPart, Lookup, Saving, SignInStep},
    offer::{Item, Offer, Offerer, fuzzy},
    pager::{Entry, Pager},
    prompt::Prompt,
    stack::{Dialog, Dialogs},
};
