//! Pop-ups. A [`Prompt`] is a line of text over a list, and serves as picker, editor and menu; a [`Pager`] shows text.

use std::rc::Rc;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use nucleo_matcher::{
    Config, Matcher, Utf32Str,
    pattern::{AtomKind, CaseMatching, Normalization, Pattern},
};
use tui_input::{Input, InputRequest, backend::crossterm::to_input_request};

use super::{app::App, commands::Key};

const PAGE: usize = 10;

/// What choosing an item does.
#[derive(Clone)]
pub enum Effect {
    Run(Rc<dyn Fn(&mut App)>),
    /// Replaces the typed text.
    Complete(String),
}

/// One line of a prompt's list.
#[derive(Clone)]
pub struct Item {
    pub label: String,
    /// Shown dimmed after the label.
    pub detail: String,
    /// Shown at the right edge.
    pub tag: String,
    /// Shown below the list while the item is selected.
    pub about: String,
    pub ticked: bool,
    pub warns: bool,
    effect: Effect,
}

impl Item {
    fn with_effect(label: impl Into<String>, effect: Effect) -> Self {
        let (detail, tag, about) = Default::default();
        Self { label: label.into(), detail, tag, about, ticked: false, warns: false, effect }
    }

    pub fn new(label: impl Into<String>, run: impl Fn(&mut App) + 'static) -> Self {
        Self::with_effect(label, Effect::Run(Rc::new(run)))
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
}

/// Those of `things` whose text matches `typed`, the best first.
pub fn fuzzy<T>(typed: &str, things: impl IntoIterator<Item = T>, text: impl Fn(&T) -> String) -> Vec<T> {
    let pattern = Pattern::new(typed, CaseMatching::Ignore, Normalization::Smart, AtomKind::Fuzzy);
    let (mut matcher, mut buffer) = (Matcher::new(Config::DEFAULT), Vec::new());
    let mut scored: Vec<_> = things
        .into_iter()
        .filter_map(|thing| Some((pattern.score(Utf32Str::new(&text(&thing), &mut buffer), &mut matcher)?, thing)))
        .collect();
    scored.sort_by_key(|(score, _)| std::cmp::Reverse(*score));
    scored.into_iter().map(|(_, thing)| thing).collect()
}

/// What a prompt shows for the text typed so far.
#[derive(Clone, Default)]
pub struct Offer {
    pub items: Vec<Item>,
    /// What is wrong with the text, and at which byte if that is known.
    pub fault: Option<(Option<usize>, String)>,
    /// Whether the items are still being fetched.
    pub waiting: bool,
}

impl From<Vec<Item>> for Offer {
    fn from(items: Vec<Item>) -> Self {
        Self { items, ..Self::default() }
    }
}

impl Offer {
    pub fn waiting() -> Self {
        Self { waiting: true, ..Self::default() }
    }

    pub fn fault(message: impl Into<String>) -> Self {
        Self { fault: Some((None, message.into())), ..Self::default() }
    }
}

type Handler<T> = Rc<dyn Fn(&mut App, &str) -> T>;

/// A line of text over a list.
pub struct Prompt {
    pub title: String,
    pub hint: String,
    /// Shown above the text.
    pub preface: String,
    pub input: Input,
    pub offer: Offer,
    /// `None` while `Enter` would take the text itself.
    pub cursor: Option<usize>,
    /// Whether the text is a suggestion, which the first typed character replaces.
    pub suggested: bool,
    source: Handler<Offer>,
    /// Takes the text. A prompt without it is a menu.
    submit: Option<Handler<()>>,
    /// Whether `Tab` chooses an item and stays.
    toggles: bool,
    /// Whether `Enter` came before the items did.
    entered: bool,
}

impl Prompt {
    /// A list that `source` makes for whatever is typed.
    pub fn search(title: impl Into<String>, source: impl Fn(&mut App, &str) -> Offer + 'static) -> Self {
        let (preface, input, offer) = Default::default();
        let (title, hint) = (title.into(), "Enter chooses · Esc closes".into());
        Self {
            title,
            hint,
            preface,
            input,
            offer,
            cursor: Some(0),
            suggested: false,
            source: Rc::new(source),
            submit: None,
            toggles: false,
            entered: false,
        }
    }

    /// A fixed list that typing narrows.
    pub fn menu(title: impl Into<String>, items: Vec<Item>) -> Self {
        Self::search(title, move |_, typed| {
            fuzzy(typed, items.iter().cloned(), |item| format!("{} {}", item.label, item.detail)).into()
        })
    }

    /// A question. Its safe answer comes first, so that a stray `Enter` does no harm.
    pub fn confirm(question: impl Into<String>, yes: &str, run: impl Fn(&mut App) + 'static) -> Self {
        let items = [Item::new("No, keep it", |_| {}), Item::new(format!("Yes, {yes}"), run)];
        let starting = move |_: &mut App, typed: &str| {
            items
                .iter()
                .filter(|item| item.label.to_lowercase().starts_with(&typed.to_lowercase()))
                .cloned()
                .collect::<Vec<_>>()
                .into()
        };
        Self::search("Are you sure?", starting).preface(question)
    }

    /// A line of text, which `submit` takes.
    pub fn text(title: impl Into<String>, hint: &str, submit: impl Fn(&mut App, &str) + 'static) -> Self {
        Self {
            hint: hint.into(),
            cursor: None,
            submit: Some(Rc::new(submit)),
            ..Self::search(title, |_, _| Offer::default())
        }
    }

    /// Adds completions and checks.
    pub fn assisted(self, source: impl Fn(&mut App, &str) -> Offer + 'static) -> Self {
        Self { source: Rc::new(source), ..self }
    }

    pub fn holding(self, text: impl Into<String>) -> Self {
        Self { input: Input::new(text.into()), ..self }
    }

    pub fn suggesting(self, text: impl Into<String>) -> Self {
        Self { suggested: true, ..self.holding(text) }
    }

    pub fn preface(self, preface: impl Into<String>) -> Self {
        Self { preface: preface.into(), ..self }
    }

    pub fn toggling(self) -> Self {
        Self { toggles: true, hint: "Enter toggles and closes · Tab toggles and stays · Esc closes".into(), ..self }
    }

    /// Makes the list anew, and puts the prompt on top of the open dialogs unless a waiting `Enter` closes it.
    fn show(mut self, app: &mut App) {
        self.offer = (self.source)(app, self.input.value());
        self.cursor = self.cursor.map(|cursor| cursor.min(self.offer.items.len().saturating_sub(1)));
        if self.entered && !self.offer.waiting {
            self.entered = false;
            return self.enter(app);
        }
        app.dialogs.push(Dialog::Prompt(Box::new(self)));
    }

    fn edit(&mut self, request: InputRequest) {
        if std::mem::take(&mut self.suggested) && matches!(request, InputRequest::InsertChar(_)) {
            self.input.reset();
        }
        if self.input.handle(request).is_some_and(|change| change.value) {
            self.cursor = self.submit.is_none().then_some(0);
        }
    }

    fn effect(&self, fallback: Option<usize>) -> Option<Effect> {
        Some(self.offer.items.get(self.cursor.or(fallback)?)?.effect.clone())
    }

    fn complete(&mut self, text: String) {
        (self.input, self.cursor, self.suggested) = (Input::new(text), None, false);
    }

    fn enter(mut self, app: &mut App) {
        match (self.effect(None), self.submit.clone()) {
            (Some(Effect::Run(run)), _) => return run(app),
            (Some(Effect::Complete(text)), _) => self.complete(text),
            (None, Some(submit)) if self.offer.fault.is_none() => return submit(app, self.input.value()),
            (None, _) => self.entered = self.offer.waiting,
        }
        self.show(app);
    }

    fn press(mut self, event: KeyEvent, app: &mut App) {
        let (key, last) = (Key::from(event), self.offer.items.len().saturating_sub(1));
        let back =
            |by: usize| self.cursor.and_then(|cursor| cursor.checked_sub(by)).or(self.submit.is_none().then_some(0));
        let forward = |by: usize| Some(self.cursor.map_or(0, |cursor| cursor + by).min(last));
        match (key.code, key.modifiers) {
            (KeyCode::Enter, _) => return self.enter(app),
            (KeyCode::Up | KeyCode::BackTab, _) | (KeyCode::Char('p'), KeyModifiers::CONTROL) => self.cursor = back(1),
            (KeyCode::Down, _) | (KeyCode::Char('n'), KeyModifiers::CONTROL) => self.cursor = forward(1),
            (KeyCode::PageUp, _) => self.cursor = back(PAGE),
            (KeyCode::PageDown, _) => self.cursor = forward(PAGE),
            (KeyCode::Tab, _) => match self.effect(Some(0)) {
                Some(Effect::Complete(text)) => self.complete(text),
                Some(Effect::Run(run)) if self.toggles => {
                    run(app);
                    self.suggested = true;
                }
                _ => self.cursor = forward(1),
            },
            _ => to_input_request(&Event::Key(event)).into_iter().for_each(|request| self.edit(request)),
        }
        self.show(app);
    }
}

/// Text to read.
pub struct Pager {
    pub title: String,
    /// Lines of a label and its text. A line with no text is a heading.
    pub lines: Vec<(String, String)>,
    /// Whether the lines are short enough to go in several columns.
    pub in_columns: bool,
    pub scroll: usize,
}

impl Pager {
    pub fn new(title: impl Into<String>, lines: Vec<(String, String)>) -> Self {
        Self { title: title.into(), lines, in_columns: false, scroll: 0 }
    }
}

/// A pop-up. Only the topmost gets keys.
pub enum Dialog {
    Prompt(Box<Prompt>),
    Pager(Pager),
}

impl Dialog {
    /// Handles a key. The dialog has been taken off the stack, and puts itself back unless it is done.
    pub fn press(self, event: KeyEvent, app: &mut App) {
        use super::commands::Command::*;
        match self {
            _ if event.code == KeyCode::Esc || Key::parse("ctrl-c") == Some(event.into()) => {}
            Self::Prompt(prompt) => prompt.press(event, app),
            Self::Pager(mut pager) => {
                pager.scroll = match app.keymap.command(event.into()) {
                    Some(Quit | Help | Open | Back | Detail | Notices) => return,
                    Some(Up) => pager.scroll.saturating_sub(1),
                    Some(Down) => pager.scroll.saturating_add(1),
                    Some(PageUp) => pager.scroll.saturating_sub(PAGE),
                    Some(PageDown) => pager.scroll.saturating_add(PAGE),
                    Some(First) => 0,
                    Some(Last) => usize::MAX,
                    _ => pager.scroll,
                };
                app.dialogs.push(Self::Pager(pager));
            }
        }
    }

    /// Takes pasted text, if any, and brings a prompt's list up to date. Like [`Self::press`], it puts itself back.
    pub fn update(self, pasted: &str, app: &mut App) {
        match self {
            Self::Prompt(mut prompt) => {
                pasted
                    .chars()
                    .filter(|c| !c.is_control())
                    .take(1 << 14)
                    .for_each(|c| prompt.edit(InputRequest::InsertChar(c)));
                prompt.show(app);
            }
            pager => app.dialogs.push(pager),
        }
    }
}

impl App {
    pub fn prompt(&mut self, prompt: Prompt) {
        prompt.show(self);
    }

    pub fn page(&mut self, pager: Pager) {
        self.dialogs.push(Dialog::Pager(pager));
    }
}
