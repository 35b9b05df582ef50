//! The help page and the command palette, both from the command table.

use super::{
    choice::Choice,
    offer::Item,
    pager::{Entry, Pager},
    prompt::Prompt,
};
use crate::tui::{
    commands::{COMMANDS, Command, Spec},
    keys::Keymap,
};

pub fn palette(keymap: &Keymap) -> Prompt {
    let item = |spec: &Spec| {
        let key = keymap.keys(spec.command).next().unwrap_or_default();
        Item::new(spec.label, Choice::Perform(spec.command)).detail(spec.name).tag(key)
    };
    Prompt::menu("Commands", COMMANDS.iter().filter(|spec| spec.group != "Move").map(item))
}

pub fn page(keymap: &Keymap) -> Pager {
    let mut entries = Vec::new();
    for group in COMMANDS.chunk_by(|a, b| a.group == b.group) {
        entries.push(Entry::heading(group[0].group));
        for spec in group {
            let keys = keymap.keys(spec.command).collect::<Vec<_>>().join(" ");
            entries.push(Entry::new(if keys.is_empty() { keymap.key(Command::Palette) } else { keys }, spec.label));
        }
    }
    Pager::new("Help", entries).in_columns()
}
