//! The dialogs that take a path, and the one that asks how a file is written.

use std::{
    fs,
    path::{MAIN_SEPARATOR, Path, PathBuf, is_separator},
};

use super::{
    choice::{Choice, Consent},
    offer::{Item, Offer},
    prompt::Prompt,
};
use crate::{
    error::Ambiguity,
    export::Format,
    system::text,
    tabular::{Reading, dates::DateOrder, numbers::DecimalMark},
    tui::{scene::Scene, session::Session, start::FileVisit},
};

const MOST_ENTRIES: usize = 5000;

/// A typed path, with `~` standing for the home folder.
fn expand(typed: &str) -> PathBuf {
    let typed = typed.trim();
    match (typed.strip_prefix("~/"), directories::BaseDirs::new()) {
        (Some(rest), Some(folders)) => folders.home_dir().join(rest),
        _ => typed.into(),
    }
}

/// The files and folders that `typed` could be the start of.
fn completions(typed: &str, _: &Scene) -> Offer {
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

pub fn export(session: &Session) -> Prompt {
    let assist = |typed: &str, scene: &Scene| {
        let path = expand(typed);
        let checked = match Format::of(&path) {
            _ if typed.trim().is_empty() || path.is_dir() => Offer::fault("Give the file a name"),
            Err(error) => Offer::fault(error.in_full()),
            Ok(_) => Offer::default(),
        };
        Offer { fault: checked.fault, ..completions(typed, scene) }
    };
    let hint = "Enter writes · Tab completes · csv tsv xlsx json jsonl xml yaml md";
    path("Export the view", hint, |path| Choice::Export { path, consent: Consent::NotAsked })
        .assisted(assist)
        .suggesting(new_file_name(session))
}

/// A name that says what the view is, and that no file in the working folder has.
fn new_file_name(session: &Session) -> String {
    let query = session.query();
    let depth = if session.holds_tables() { 1 } else { 2 };
    let place = session.selection().and_then(|selection| selection.node.lineage.iter().take(depth).next_back());
    let mut words = Vec::from_iter(place.map(|named| named.name.as_str()));
    words.extend(query.metrics.iter().take(1).chain(query.dimensions.iter().take(2)).map(String::as_str));
    let mut stem = text::slug(&words.join(" "));
    if stem.is_empty() {
        stem = "gander".into();
    }
    let mut names = std::iter::once(format!("{stem}.csv")).chain((2..).map(|n| format!("{stem}-{n}.csv")));
    names.find(|name| !expand(name).exists()).unwrap_or_default()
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
