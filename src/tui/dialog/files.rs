//! The dialogs that take a path, and the one that asks how a file is written.

use std::{
    fs,
    path::{MAIN_SEPARATOR, Path, PathBuf, is_separator},
};

use super::{
    choice::Choice,
    offer::{Item, Offer},
    prompt::Prompt,
};
use crate::{
    error::Ambiguity,
    tabular::{Reading, dates::DateOrder, numbers::DecimalMark},
    tui::{scene::Scene, start::FileVisit},
};

const MOST_ENTRIES: usize = 5000;

/// A typed path, with `~` standing for the home folder. A file manager may paste one in quotes, or with its spaces
/// escaped.
pub(super) fn expand(typed: &str) -> PathBuf {
    let typed = typed.trim();
    let unquoted = ['"', '\''].into_iter().find_map(|quote| typed.strip_prefix(quote)?.strip_suffix(quote));
    let typed = match unquoted {
        Some(inner) => inner.to_owned(),
        None if cfg!(windows) => typed.to_owned(),
        None => typed.replace("\\ ", " ").replace("\\(", "(").replace("\\)", ")"),
    };
    match (typed.strip_prefix('~').and_then(|rest| rest.strip_prefix(is_separator)), directories::BaseDirs::new()) {
        (Some(rest), Some(folders)) => folders.home_dir().join(rest),
        _ => typed.into(),
    }
}

/// The files and folders that `typed` could be the start of.
pub(super) fn completions(typed: &str, _: &Scene) -> Offer {
    let (folder, start) = typed.split_at(typed.rfind(is_separator).map_or(0, |at| at + 1));
    let entries = fs::read_dir(expand(if folder.is_empty() { "." } else { folder })).into_iter().flatten().flatten();
    let mut names = Vec::new();
    for entry in entries.take(MOST_ENTRIES) {
        let Ok(name) = entry.file_name().into_string() else { continue };
        let is_hidden = name.starts_with('.') && start.is_empty();
        if name.starts_with(start) && !is_hidden {
            names.push(if entry.path().is_dir() { format!("{name}{MAIN_SEPARATOR}") } else { name });
        }
    }
    names.sort();
    names.into_iter().map(|name| Item::completion(&name, format!("{folder}{name}"))).collect()
}

/// Asks for a path, and completes it.
pub fn path(title: &str, hint: &str, choose: impl Fn(PathBuf) -> Choice + 'static) -> Prompt {
    Prompt::text(title, hint, move |typed, _| choose(expand(typed))).assisted(completions)
}

pub fn overwrite(path: &Path, choice: impl Into<Choice>) -> Prompt {
    Prompt::confirm(format!("{} exists already. Overwrite it?", path.display()), "overwrite it", choice)
}

/// Asks what a file leaves open, for the reason `cause`.
pub fn ambiguity(visit: &FileVisit, ambiguity: Ambiguity, cause: &str) -> Prompt {
    let item = |label: &str, settle: &dyn Fn(&mut Reading)| {
        let mut visit = visit.clone();
        settle(&mut visit.opening.reading);
        Item::new(label, Choice::Reread(Box::new(visit)))
    };
    let order = |label, order| item(label, &|reading| reading.date_order = Some(order));
    let mark = |label, mark| item(label, &|reading| reading.decimal = Some(mark));
    let items = match ambiguity {
        Ambiguity::DateOrder => vec![
            order("Day first: 03/04 is the 3rd of April", DateOrder::Dmy),
            order("Month first: 03/04 is the 4th of March", DateOrder::Mdy),
            order("Year first: 25/03/04 is the 4th of March 2025", DateOrder::Ymd),
        ],
        Ambiguity::DecimalMark => {
            vec![mark("Decimal point: 1,234.5", DecimalMark::Point), mark("Decimal comma: 1.234,5", DecimalMark::Comma)]
        }
    };
    Prompt::menu("How is this file written?", items).preface(cause)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_may_come_from_a_file_manager() {
        let escaped = (!cfg!(windows)).then_some(r"my/client\ \(1\).json ");
        for pasted in ["\"my/client (1).json\"", "'my/client (1).json' "].into_iter().chain(escaped) {
            assert_eq!(expand(pasted), Path::new("my/client (1).json"), "{pasted}");
        }
    }
}
