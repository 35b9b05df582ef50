//! What a prompt shows for the text typed so far.

use std::cmp::Reverse;

use nucleo_matcher::{
    Config, Matcher, Utf32Str,
    pattern::{AtomKind, CaseMatching, Normalization, Pattern},
};

use super::choice::Choice;
use crate::{
    model::Table,
    system::text::same_name,
    tui::{reply::Found, scene::Scene},
};

/// One line of a prompt's list.
#[derive(Clone)]
pub struct Item {
    pub(super) label: String,
    /// Shown dimmed after the label.
    pub(super) detail: String,
    /// Shown at the right edge.
    pub(super) tag: String,
    /// Shown below the list while the item is selected.
    pub(super) about: String,
    pub(super) ticked: bool,
    pub(super) warns: bool,
    /// What `Enter` does. Without it, `Enter` completes.
    pub(super) choice: Option<Choice>,
    /// What `Tab` puts in the place of the typed text.
    pub(super) completion: Option<String>,
    /// What `Ctrl-X` does, while the dialog stays open.
    pub(super) alternative: Option<Choice>,
}

impl Item {
    fn inert(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            detail: String::new(),
            tag: String::new(),
            about: String::new(),
            ticked: false,
            warns: false,
            choice: None,
            completion: None,
            alternative: None,
        }
    }

    pub fn new(label: impl Into<String>, choice: impl Into<Choice>) -> Self {
        Self { choice: Some(choice.into()), ..Self::inert(label) }
    }

    pub fn completion(label: impl Into<String>, text: String) -> Self {
        Self { completion: Some(text), ..Self::inert(label) }
    }

    pub fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    pub fn tag(self, tag: impl Into<String>) -> Self {
        Self { tag: tag.into(), ..self }
    }

    /// Tagged with the size that its value has in this row of a dimension's values.
    pub fn sized(self, values: &Table, row: usize) -> Self {
        let size =
            values.metrics.first().map(|metric| format!("{} {}", values.show(row, 1), metric.label.to_lowercase()));
        self.tag(size.unwrap_or_default())
    }

    pub fn warning(self, tag: &str) -> Self {
        Self { warns: true, ..self.tag(tag) }
    }

    pub fn about(self, about: impl Into<String>) -> Self {
        Self { about: about.into(), ..self }
    }

    pub fn ticked(self, ticked: bool) -> Self {
        Self { ticked, ..self }
    }

    /// The text that typing is matched against.
    pub(super) fn words(&self) -> String {
        format!("{} {}", self.label, self.detail)
    }
}

/// Those of `things` whose text matches `typed`, the best first.
pub fn fuzzy<T>(typed: &str, things: impl IntoIterator<Item = T>, text: impl Fn(&T) -> String) -> Vec<T> {
    let pattern = Pattern::new(typed, CaseMatching::Ignore, Normalization::Smart, AtomKind::Fuzzy);
    let mut matcher = Matcher::new(Config::DEFAULT);
    let mut buffer = Vec::new();
    let mut scored = Vec::new();
    for thing in things {
        if let Some(score) = pattern.score(Utf32Str::new(&text(&thing), &mut buffer), &mut matcher) {
            scored.push((score, thing));
        }
    }
    scored.sort_by_key(|&(score, _)| Reverse(score));
    scored.into_iter().map(|(_, thing)| thing).collect()
}

/// Like [`fuzzy`]. An item whose very name is typed comes first.
pub fn matching(typed: &str, items: impl IntoIterator<Item = Item>) -> Vec<Item> {
    let mut found = fuzzy(typed, items, Item::words);
    found.sort_by_key(|item| typed.is_empty() || !(same_name(&item.label, typed) || same_name(&item.detail, typed)));
    found
}

/// What is wrong with the typed text.
pub struct Fault {
    /// At which byte, if that is known.
    pub at: Option<usize>,
    pub message: String,
}

#[derive(Default)]
pub struct Offer {
    pub items: Vec<Item>,
    pub fault: Option<Fault>,
    /// Whether the items are still being fetched.
    pub waiting: bool,
    /// What is to be done at once, while the dialog stays open. The offer is made again after that, so an [`Offerer`]
    /// must want each thing only once.
    pub wants: Option<Choice>,
    /// Whether `Enter` takes the first item, though the prompt could take the text itself.
    pub is_menu: bool,
}

impl FromIterator<Item> for Offer {
    fn from_iter<I: IntoIterator<Item = Item>>(items: I) -> Self {
        Self { items: Vec::from_iter(items), ..Self::default() }
    }
}

impl Offer {
    pub fn waiting() -> Self {
        Self { waiting: true, ..Self::default() }
    }

    /// Waiting for what comes of `choice`.
    pub fn after(choice: Choice) -> Self {
        Self { wants: Some(choice), ..Self::waiting() }
    }

    /// While the selection's catalog has not come.
    pub fn without_catalog(scene: &Scene) -> Self {
        match scene.session.subject_error() {
            Some(error) => Self::fault(error.in_full()),
            None if scene.session.selection().is_none() && !scene.tasks.is_busy() => {
                Self::fault("Choose a property in the tree first")
            }
            None => Self::waiting(),
        }
    }

    pub fn fault(message: impl Into<String>) -> Self {
        Self { fault: Some(Fault { at: None, message: message.into() }), ..Self::default() }
    }
}

/// The part of a prompt that knows its subject. One with no state of its own can be a closure.
pub trait Offerer {
    fn offer(&mut self, typed: &str, scene: &Scene) -> Offer;

    /// Takes what has been looked up.
    fn receive(&mut self, _found: Found) {}
}

impl<F: FnMut(&str, &Scene) -> Offer> Offerer for F {
    fn offer(&mut self, typed: &str, scene: &Scene) -> Offer {
        self(typed, scene)
    }
}
