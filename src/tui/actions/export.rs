//! Taking the view elsewhere: to a file, or to the clipboard.

use std::{
    fs,
    path::{MAIN_SEPARATOR, PathBuf, is_separator},
    sync::Arc,
};

use crate::{
    engine::Answer,
    export::{self, Format, Options, Sheet},
    model::{Query, RangeSpec, SourceKind},
    system::{job::blocking, text},
    tui::{
        app::{App, Request},
        dialog::{Item, Offer, Prompt},
        tasks::Slot,
    },
};

/// Many terminals drop an OSC 52 sequence that is much longer than this.
const SAFE_COPY_BYTES: usize = 70_000;

/// A typed path, with `~` standing for the home folder.
pub(super) fn expand(typed: &str) -> PathBuf {
    let in_home =
        typed.trim().strip_prefix("~/").and_then(|rest| Some(directories::BaseDirs::new()?.home_dir().join(rest)));
    in_home.unwrap_or_else(|| typed.trim().into())
}

/// The files and folders that `typed` could be the start of.
pub(super) fn path_completions(typed: &str) -> Vec<Item> {
    let (folder, start) = typed.split_at(typed.rfind(is_separator).map_or(0, |at| at + 1));
    let entries =
        fs::read_dir(expand(if folder.is_empty() { "." } else { folder })).into_iter().flatten().flatten().take(5000);
    let named = entries.filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry)));
    let matching = named.filter(|(name, _)| name.starts_with(start) && (!name.starts_with('.') || !start.is_empty()));
    let mut names: Vec<String> = matching
        .map(|(name, entry)| if entry.path().is_dir() { format!("{name}{MAIN_SEPARATOR}") } else { name })
        .collect();
    names.sort();
    names.into_iter().map(|name| Item::completion(&name, format!("{folder}{name}"))).collect()
}

impl App {
    /// A name that says what the view is, and that no file in the working folder has.
    fn new_file_name(&self) -> String {
        let (query, selection) = (&self.question.query, self.question.selection.as_ref());
        let place = selection.and_then(|selection| {
            selection.node.lineage.iter().take(if self.file.is_some() { 1 } else { 2 }).next_back()
        });
        let words = place
            .map(|named| &named.name)
            .into_iter()
            .chain(query.metrics.first())
            .chain(query.dimensions.iter().take(2));
        let stem = Some(text::slug(&words.cloned().collect::<Vec<_>>().join(" ")))
            .filter(|stem| !stem.is_empty())
            .unwrap_or("gander".into());
        let mut names = std::iter::once(format!("{stem}.csv")).chain((2..).map(|n| format!("{stem}-{n}.csv")));
        names.find(|name| !expand(name).exists()).unwrap_or(stem)
    }

    pub(super) fn export(&mut self) {
        if self.results.shown.is_none() && !self.tasks.is_running(&Slot::Result) {
            return self.say("There is nothing to export");
        }
        let submit = |app: &mut App, typed: &str| {
            app.unless_overwriting(expand(typed), |app, path| app.when_answered(|app| app.write_view(path)))
        };
        let assist = |_: &mut App, typed: &str| {
            let path = expand(typed);
            let fault = if typed.trim().is_empty() || path.is_dir() {
                Some("Give the file a name".into())
            } else {
                Format::of(&path).err().map(|error| error.in_full())
            };
            Offer { items: path_completions(typed), fault: fault.map(|fault| (None, fault)), waiting: false }
        };
        let hint = "Enter writes · Tab completes · csv tsv xlsx json jsonl xml yaml md";
        self.prompt(Prompt::text("Export the view", hint, submit).assisted(assist).suggesting(self.new_file_name()));
    }

    /// Calls `write`, after asking if there is a file at `path` already.
    pub(super) fn unless_overwriting(&mut self, path: PathBuf, write: impl Fn(&mut App, PathBuf) + 'static) {
        if path.exists() {
            self.prompt(Prompt::confirm(
                format!("{} exists already. Overwrite it?", path.display()),
                "overwrite it",
                move |app| write(app, path.clone()),
            ));
        } else {
            write(self, path);
        }
    }

    fn write_view(&mut self, path: PathBuf) {
        let Some((answer, selection)) = self.results.shown.clone() else {
            return self.say("There is no result, so nothing was exported");
        };
        let (hidden, done) = (
            self.results.hidden.clone(),
            format!("Wrote {} to {}", text::count(answer.table.rows(), "row"), path.display()),
        );
        let slot = Slot::Export(path.clone());
        let write = move || {
            let mut answer: Arc<Answer> = answer;
            if !hidden.is_empty() {
                let kept: Vec<bool> = answer.table.names().map(|name| !hidden.contains(name)).collect();
                Arc::make_mut(&mut answer).table.retain_columns(|column| kept[column]);
            }
            let sheet = Sheet { about: answer.about(&selection.trail()), ..Sheet::plain(&answer.table) };
            export::save(&sheet, &path, Format::of(&path)?, Options::default())
        };
        self.tasks.start(slot, |_, _| blocking(write), |app, outcome| app.report(outcome, done));
    }

    pub(super) fn copy(&mut self, text: String) {
        let caveat = if text.len() > SAFE_COPY_BYTES { "; some terminals refuse this much" } else { "" };
        self.say(format!("Copied{caveat}: {text}"));
        self.requests.push(Request::Copy(text));
    }

    /// Copies a command line that prints the rows on screen, on any later day too.
    pub(super) fn copy_query(&mut self) {
        let Some((answer, selection)) = &self.results.shown else { return };
        let range = if self.file.is_some() { answer.query.range } else { answer.range.map(RangeSpec::Fixed) };
        let mut query = Query { range, ..answer.query.clone() };
        // A hidden metric can simply be left out. Leaving out a dimension would change the rows.
        let hidden: Vec<_> = query
            .metrics
            .iter()
            .filter(|name| self.results.hidden.contains(*name) && query.sort.is_empty() && **name != query.metrics[0])
            .cloned()
            .collect();
        hidden.iter().for_each(|name| query.remove(name));
        let mut words = vec!["gander".to_owned()];
        match &self.file {
            Some(file) => {
                words.extend(
                    ["open", &file.path.to_string_lossy(), "--table", selection.node.id(), "--format", "csv"]
                        .map(String::from),
                );
                words.extend(file.reading.arguments());
            }
            None => {
                words.extend([
                    if self.question.live { "realtime" } else { "query" }.to_owned(),
                    selection.path().to_string(),
                ]);
                let is_default = self.engine.kind() == SourceKind::Ga4 && self.setup.config.source.is_none();
                let flags = [
                    ("--source", (!is_default).then(|| self.engine.kind().to_string())),
                    ("--as", self.setup.sign_in.clone()),
                    ("--as-of", self.setup.clock.as_of.map(|day| day.to_string())),
                ];
                words.extend(flags.into_iter().filter_map(|(flag, value)| Some([flag.to_owned(), value?])).flatten());
            }
        }
        words.extend(query.arguments());
        self.copy(text::shell_line(&words));
    }
}
