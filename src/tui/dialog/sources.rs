//! The dialogs for sources, earlier queries and the cost ledger.

use super::{
    choice::Choice,
    offer::Item,
    pager::{Entry, Pager},
    prompt::Prompt,
};
use crate::{
    engine::sources,
    system::text,
    tui::{memory::Visit, reply::LedgerContents},
};

/// `current` is the name of the one in use.
pub fn menu(current: &str) -> Prompt {
    let items = sources::ALL.iter().map(|source| {
        Item::new(source.name, Choice::Source(source)).detail(source.about).ticked(source.name == current)
    });
    Prompt::menu("Source", items)
}

/// Asks about a statement that would read `bytes`, and was refused for the reason `cause`.
pub fn price(bytes: u64, cause: &str) -> Prompt {
    let items =
        [Item::new("No, do not run it", Choice::Nothing), Item::new("Yes, run it this once", Choice::Pay(bytes))];
    Prompt::menu("Run it anyway?", items).preface(format!("Nothing was run, since {cause}."))
}

pub fn statements(sql: &str) -> Pager {
    Pager::verbatim("SQL, which is on the clipboard too", sql)
}

pub fn history(visits: &[Visit]) -> Prompt {
    let item = |visit: &Visit| {
        let line = match &visit.board {
            Some(board) => format!("dashboard {}", board.name),
            None => visit.query.shell_line(),
        };
        Item::new(&line, Choice::Visit(Box::new(visit.clone()))).tag(visit.selection.node.name()).about(format!(
            "{}: {} {line}",
            visit.source,
            visit.selection.trail()
        ))
    };
    Prompt::menu("History", visits.iter().map(item))
}

pub fn ledger(LedgerContents { sources, histories }: &LedgerContents) -> Pager {
    let mut entries = Vec::new();
    for (row, history) in histories.iter().enumerate() {
        entries.push(Entry::heading(sources.raw(row, 1)));
        for column in 2..sources.columns() {
            let fact = sources.raw(row, column);
            let label = sources.label(column).replace('_', " ");
            entries.push(Entry::new(label, if fact.is_empty() { "none" } else { &fact }));
        }
        for change in (0..history.rows()).rev() {
            let [made_on, kind, day, rows, file] = std::array::from_fn(|column| history.raw(change, column));
            let rows = text::count(rows.parse().unwrap_or(0), "row");
            entries.push(Entry::new(made_on, format!("{kind} {day}, {rows} {file}")));
        }
    }
    Pager::new("Cost ledger", entries)
}
