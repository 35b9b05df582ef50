//! Asking where an export goes.

use std::path::{Path, PathBuf};

use super::{
    choice::{Choice, Consent, ExportOrder, Extent},
    files::{self, completions, expand},
    offer::{Item, Offer},
    prompt::Prompt,
};
use crate::{
    error::Result,
    export::Format,
    model::Level,
    report::Dashboard,
    system::text,
    tui::{scene::Scene, session::Session},
};

/// Every format, in what an 80-column terminal leaves of the dialog's edge.
const HINT: &str = "Tab completes · csv tsv xlsx html svg json jsonl parquet xml yaml md txt";
/// The formats that are offered beside the suggested one.
const OTHER_FORMATS: [(&str, &str); 3] =
    [("html", "A page to send, with the chart"), ("svg", "The chart alone"), ("xlsx", "A workbook")];

pub fn result(extent: Extent, session: &Session) -> Prompt {
    let query = session.query();
    let columns = query.subject_words();
    let title = match extent {
        Extent::Rows => "Export every row",
        Extent::Seen => "Export the table as it is seen",
    };
    prompt(
        title,
        new_name(&stem(columns.iter().take(1).chain(query.dimensions.iter().take(2)), session), "csv"),
        extent,
        Format::of,
    )
}

/// For an explanation or a list of unusual days. `words` say which.
pub fn findings(words: &str, session: &Session) -> Prompt {
    prompt("Export the findings", new_name(&stem([&words.to_owned()], session), "csv"), Extent::Rows, Format::of)
}

pub fn dashboard(dashboard: &Dashboard, session: &Session) -> Prompt {
    let name = new_name(&stem([&dashboard.name], session), "html");
    prompt("Export the dashboard", name, Extent::Rows, |path| Format::of(path)?.for_several())
        .hint("Enter writes · Tab completes · html md csv tsv txt")
}

fn prompt(title: &str, suggestion: String, extent: Extent, format_of: fn(&Path) -> Result<Format>) -> Prompt {
    let choose = move |path| Choice::Export { order: ExportOrder { path, extent }, consent: Consent::NotAsked };
    let other = |(ending, about): (&str, &str)| {
        let name = PathBuf::from(&suggestion).with_extension(ending);
        let is_other = name != *Path::new(&suggestion) && format_of(&name).is_ok();
        is_other.then(|| Item::new(format!("As .{ending}"), choose(name)).detail(about))
    };
    let others: Vec<Item> = OTHER_FORMATS.into_iter().filter_map(other).collect();
    let suggested = suggestion.clone();
    let assist = move |typed: &str, scene: &Scene| {
        let path = expand(typed);
        let checked = match format_of(&path) {
            _ if typed == suggested => return others.iter().cloned().collect(),
            _ if typed.trim().is_empty() || path.is_dir() => Offer::fault("Give the file a name"),
            Err(error) => Offer::fault(error.in_full()),
            Ok(_) => Offer::default(),
        };
        Offer { fault: checked.fault, ..completions(typed, scene) }
    };
    files::path(title, HINT, choose).assisted(assist).suggesting(suggestion)
}

/// Says whom the view is about, and then `words`.
fn stem<'a>(words: impl IntoIterator<Item = &'a String>, session: &'a Session) -> String {
    let words: Vec<&str> = place(session).into_iter().chain(words.into_iter().map(String::as_str)).collect();
    Some(text::slug(&words.join(" "))).filter(|stem| !stem.is_empty()).unwrap_or_else(|| "gander".into())
}

/// The property, or the file without its ending.
fn place(session: &Session) -> Option<&str> {
    let lineage = &session.selection()?.node.lineage;
    if session.holds_tables() {
        return Path::new(&lineage.first()?.name).file_stem()?.to_str();
    }
    Some(&lineage.iter().take(Level::Property.depth()).next_back()?.name)
}

/// One that no file in the working folder has.
fn new_name(stem: &str, ending: &str) -> String {
    let mut names = std::iter::once(format!("{stem}.{ending}")).chain((2..).map(|n| format!("{stem}-{n}.{ending}")));
    names.find(|name| !expand(name).exists()).unwrap_or_default()
}
