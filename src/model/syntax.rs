//! Pointing at the place of a mistake in typed text.

use std::fmt;

use crate::{error::Error, system::text};

/// A mistake at a known place in one line of typed text: a filter or a formula.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct SyntaxError {
    /// Byte offset into the text.
    pub at: usize,
    pub message: String,
}

impl SyntaxError {
    pub fn new(at: usize, message: impl fmt::Display) -> Self {
        Self { at, message: message.to_string() }
    }

    /// The error with its text and a caret under the place. `what` names the text.
    pub fn shown_in(&self, what: &str, text: &str) -> Error {
        const CONTEXT: usize = 60;
        let position = text[..self.at].chars().count();
        let before: String = text[..self.at].chars().skip(position.saturating_sub(CONTEXT)).collect();
        let after: String = text[self.at..].chars().take(CONTEXT).collect();
        let indent = " ".repeat(text::width(&before));
        Error::input(format!("{what}, position {}: {}\n  {before}{after}\n  {indent}^", position + 1, self.message))
    }
}
