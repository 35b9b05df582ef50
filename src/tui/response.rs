//! What a pane makes of a command.

use super::dialog::Dialog;

/// `W` is whatever else that pane may want done.
pub enum Response<W> {
    /// It has no use for the command, which may mean something elsewhere.
    Unused,
    Done,
    Say(String),
    Open(Dialog),
    Wants(W),
}
