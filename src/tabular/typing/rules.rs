//! What is known of a file before its columns are typed.

use crate::{
    model::Role,
    tabular::{conventions::Conventions, reading::Reading},
};

/// What the caller knows of headings that are an API's own names.
#[derive(Clone, Copy)]
pub struct Vocabulary {
    /// The role of a heading that is certainly such a name.
    pub role: fn(&str) -> Option<Role>,
    /// Whether a heading names a count over a window of days, which does not add up.
    pub is_window: fn(&str) -> bool,
}

/// All that bears on the type of a column, beside its own cells.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub conventions: Conventions,
    pub reading: &'a Reading,
    pub vocabulary: Vocabulary,
}
