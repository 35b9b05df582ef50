//! What a prompt shows for the text typed so far.

use std::cmp::Reverse;

use nucleo_matcher::{
    Config, Matcher, Utf32Str,
    pattern::{AtomKind, CaseMatching, Normalization, Pattern},
};

use super::choice::Choice;
use crate::tui::{reply::Found, scene::Scene};

/// What picking an item does.
#[derive(Clone)]
pub enum Effect {
    Choose(Choice),
    /// Replaces the typed text.
    Complete(String),
}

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
    pub(super) effect: Effect,
}

impl Item {
    fn with_effect(label: impl Into<String>, effect: Effect) -> Self {
        Self {
            label: label.into(),
            detail: String::new(),
            tag: String::new(),
            about: String::new(),
            ticked: false,
            warns: false,
            effect,
        }
    }

    pub fn new(label: impl Into<String>, choice: impl Into<Choice>) -> Self {
        Self::with_effect(label, Effect::Choose(choice.into()))
    }

    pub fn completion(label: impl Into<String>, text: String) -> Self {
        Self::with_effect(label, Effect::Complete(text))
    }

    pub fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    pub fn tag(self, tag: impl Into<String>) -> Self {
        Self { tag: tag.into(), ..self }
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
