//! What every component may read. None gets more than a shared reference, so only the app changes it.

use super::{advice, commands::Command, keys::Keymap, memory::Memory, session::Session, tasks::Tasks, theme::Theme};

pub struct Scene {
    pub session: Session,
    pub tasks: Tasks,
    pub memory: Memory,
    pub keymap: Keymap,
    pub theme: Theme,
}

impl Scene {
    /// The key to name for a command.
    pub fn key(&self, command: Command) -> String {
        self.keymap.key(command)
    }

    /// A message, with keys in the place of the flags that it names.
    pub fn reword(&self, message: &str) -> String {
        advice::reword(message, &self.keymap)
    }
}
