//! A line of text over a list.

mod draw;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::{Position, Rect};
use tui_input::{Input, InputRequest, backend::crossterm::to_input_request};

use super::{
    choice::Choice,
    offer::{Item, Offer, Offerer, matching},
    pop_up::PAGE,
};
use crate::tui::{keys::Key, paint::line_at, reply::Found, scene::Scene};

const LONGEST_PASTE: usize = 1 << 14;

/// What comes of a key, or of a new offer.
pub enum Step {
    Stay,
    /// Have this done, and stay open.
    Meanwhile(Choice),
    /// Close, and have this done.
    End(Choice),
}

type Submit = Box<dyn Fn(&str, &Scene) -> Choice>;

pub struct Prompt {
    title: String,
    hint: String,
    /// Shown above the text.
    preface: String,
    input: Input,
    offer: Offer,
    /// `None` while `Enter` would take the text itself.
    cursor: Option<usize>,
    /// Whether the text is a suggestion, which the first typed character replaces.
    suggested: bool,
    offerer: Box<dyn Offerer>,
    /// Takes the text. A prompt without it is a menu.
    submit: Option<Submit>,
    /// Whether `Tab` chooses an item and stays.
    toggles: bool,
    enter_unticks: bool,
    /// A key for the list that came before the items did.
    deferred: Option<KeyEvent>,
    /// Whether an item has just been toggled, which `Enter` would then only undo.
    has_toggled: bool,
    at_bottom: bool,
    /// The first item on screen.
    top_item: usize,
    /// Where the last frame put the items.
    list_area: Rect,
}

impl Prompt {
    /// A list that `offerer` makes for whatever is typed.
    pub fn search(title: impl Into<String>, offerer: impl Offerer + 'static) -> Self {
        Self {
            title: title.into(),
            hint: "Enter chooses · Esc closes".into(),
            preface: String::new(),
            input: Input::default(),
            offer: Offer::default(),
            cursor: Some(0),
            suggested: false,
            offerer: Box::new(offerer),
            submit: None,
            toggles: false,
            enter_unticks: true,
            deferred: None,
            has_toggled: false,
            at_bottom: false,
            top_item: 0,
            list_area: Rect::default(),
        }
    }

    /// A fixed list that typing narrows.
    pub fn menu(title: impl Into<String>, items: impl IntoIterator<Item = Item>) -> Self {
        let items = Vec::from_iter(items);
        Self::search(title, move |typed: &str, _: &Scene| Offer::from_iter(matching(typed, items.clone())))
    }

    /// A question. Its safe answer comes first, so that a stray `Enter` does no harm.
    pub fn confirm(question: impl Into<String>, yes: &str, choice: impl Into<Choice>) -> Self {
        let items = [Item::new("No, keep it", Choice::Nothing), Item::new(format!("Yes, {yes}"), choice)];
        let starting = move |typed: &str, _: &Scene| {
            let typed = typed.to_lowercase();
            items.iter().filter(|item| item.label.to_lowercase().starts_with(&typed)).cloned().collect()
        };
        Self::search("Are you sure?", starting).preface(question)
    }

    /// A line of text, which `submit` takes.
    pub fn text(title: impl Into<String>, hint: &str, submit: impl Fn(&str, &Scene) -> Choice + 'static) -> Self {
        let nothing = |_: &str, _: &Scene| Offer::default();
        Self { hint: hint.into(), cursor: None, submit: Some(Box::new(submit)), ..Self::search(title, nothing) }
    }

    /// Adds completions and checks.
    pub fn assisted(self, offerer: impl Offerer + 'static) -> Self {
        Self { offerer: Box::new(offerer), ..self }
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

    /// Like [`Self::toggling`], except that `Enter` never unticks.
    pub fn ticking(self) -> Self {
        Self { enter_unticks: false, ..self.toggling() }
    }

    pub fn hint(self, hint: &str) -> Self {
        Self { hint: hint.into(), ..self }
    }

    /// Out of the way of the rows that it is about.
    pub fn at_bottom(self) -> Self {
        Self { at_bottom: true, ..self }
    }

    pub(super) fn receive(&mut self, found: Found) {
        self.offerer.receive(found);
    }

    /// Makes the list anew.
    pub(super) fn refresh(&mut self, scene: &Scene) -> Step {
        self.offer = self.offerer.offer(self.input.value(), scene);
        if let Some(fault) = &mut self.offer.fault {
            fault.message = scene.reword(&fault.message);
        }
        if let Some(choice) = self.offer.wants.take() {
            return Step::Meanwhile(choice);
        }
        self.cursor = self.cursor.map(|cursor| cursor.min(self.last_item()));
        self.deferred.take().map_or(Step::Stay, |key| self.press(key, scene))
    }

    /// Whether a key has come that waits for the list.
    pub(super) fn is_behind(&self) -> bool {
        self.deferred.is_some()
    }

    /// Takes a click. In a list that toggles, the dialog stays open.
    pub(super) fn point_at(&mut self, at: Position, scene: &Scene) -> Step {
        let item = line_at(self.list_area, at).map(|line| self.top_item + line);
        let Some(item) = item.filter(|&item| item < self.offer.items.len()) else { return Step::Stay };
        self.cursor = Some(item);
        if self.toggles { self.tab() } else { self.enter(scene) }
    }

    pub(super) fn paste(&mut self, text: &str) {
        for character in text.chars().filter(|character| !character.is_control()).take(LONGEST_PASTE) {
            self.edit(InputRequest::InsertChar(character));
        }
    }

    pub(super) fn press(&mut self, event: KeyEvent, scene: &Scene) -> Step {
        let key = Key::from(event);
        let is_for_list = matches!(
            (key.code, key.modifiers),
            (KeyCode::Enter | KeyCode::Tab | KeyCode::Down, _) | (KeyCode::Char('x' | 'n'), KeyModifiers::CONTROL)
        );
        if is_for_list && self.offer.waiting {
            self.deferred = Some(event);
            return Step::Stay;
        }
        let has_toggled = std::mem::take(&mut self.has_toggled);
        match (key.code, key.modifiers) {
            (KeyCode::Enter, _) if has_toggled => return Step::End(Choice::Nothing),
            (KeyCode::Char('x'), KeyModifiers::CONTROL)
                if let Some(choice) = self.item().and_then(|item| item.alternative.clone()) =>
            {
                self.has_toggled = true;
                return Step::Meanwhile(choice);
            }
            (KeyCode::Enter, _) => return self.enter(scene),
            (KeyCode::Tab, _) => return self.tab(),
            (KeyCode::Up | KeyCode::BackTab, _) | (KeyCode::Char('p'), KeyModifiers::CONTROL) => self.move_up(1),
            (KeyCode::Down, _) | (KeyCode::Char('n'), KeyModifiers::CONTROL) => self.move_down(1),
            (KeyCode::PageUp, _) => self.move_up(PAGE),
            (KeyCode::PageDown, _) => self.move_down(PAGE),
            _ => {
                if let Some(request) = to_input_request(&Event::Key(event)) {
                    self.edit(request);
                }
            }
        }
        Step::Stay
    }

    fn last_item(&self) -> usize {
        self.offer.items.len().saturating_sub(1)
    }

    /// A menu's cursor is always on an item. Elsewhere, the text itself lies above the first.
    fn top(&self) -> Option<usize> {
        self.submit.is_none().then_some(0)
    }

    /// The item that `Enter` would take.
    fn selected(&self) -> Option<usize> {
        self.cursor.or(self.offer.is_menu.then_some(0))
    }

    fn item(&self) -> Option<&Item> {
        self.offer.items.get(self.selected()?)
    }

    fn move_up(&mut self, by: usize) {
        self.cursor = self.cursor.and_then(|cursor| cursor.checked_sub(by)).or(self.top());
    }

    fn move_down(&mut self, by: usize) {
        self.cursor = Some(self.selected().map_or(0, |cursor| cursor + by).min(self.last_item()));
    }

    fn edit(&mut self, request: InputRequest) {
        if std::mem::take(&mut self.suggested) && matches!(request, InputRequest::InsertChar(_)) {
            self.input.reset();
        }
        if self.input.handle(request).is_some_and(|change| change.value) {
            self.cursor = self.top();
        }
    }

    fn complete(&mut self, text: String) {
        self.input = Input::new(text);
        self.cursor = None;
        self.suggested = false;
    }

    fn tab(&mut self) -> Step {
        match self.offer.items.get(self.cursor.unwrap_or(0)).cloned() {
            Some(Item { completion: Some(text), .. }) => self.complete(text),
            Some(Item { choice: Some(choice), .. }) if self.toggles => {
                self.suggested = true;
                self.has_toggled = true;
                return Step::Meanwhile(choice);
            }
            _ => self.move_down(1),
        }
        Step::Stay
    }

    fn enter(&mut self, scene: &Scene) -> Step {
        match (self.item().cloned(), &self.submit) {
            (Some(Item { ticked: true, .. }), _) if !self.enter_unticks => return Step::End(Choice::Nothing),
            (Some(Item { choice: Some(choice), .. }), _) => return Step::End(choice),
            (Some(Item { completion: Some(text), .. }), _) => self.complete(text),
            (None, Some(submit)) if self.offer.fault.is_none() && !self.offer.is_menu => {
                return Step::End(submit(self.input.value(), scene));
            }
            _ => {}
        }
        Step::Stay
    }
}
