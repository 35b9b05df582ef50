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

impl<W> Response<W> {
    /// The same, with a wish as its parent words it.
    pub fn map<V>(self, wish: impl FnOnce(W) -> V) -> Response<V> {
        match self {
            Self::Unused => Response::Unused,
            Self::Done => Response::Done,
            Self::Say(message) => Response::Say(message),
            Self::Open(dialog) => Response::Open(dialog),
            Self::Wants(own) => Response::Wants(wish(own)),
        }
    }
}
