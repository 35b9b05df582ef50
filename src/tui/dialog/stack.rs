//! The open dialogs. Only the topmost is drawn and gets keys.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::{
    Frame,
    layout::{Margin, Position, Rect},
};

use super::{
    choice::Choice,
    pager::Pager,
    prompt::{Prompt, Step},
};
use crate::tui::{keys::Key, reply::Found, scene::Scene};

pub enum Dialog {
    Prompt(Box<Prompt>),
    Pager(Pager),
}

impl From<Prompt> for Dialog {
    fn from(prompt: Prompt) -> Self {
        Self::Prompt(Box::new(prompt))
    }
}

impl From<Pager> for Dialog {
    fn from(pager: Pager) -> Self {
        Self::Pager(pager)
    }
}

#[derive(Default)]
pub struct Dialogs {
    open: Vec<Dialog>,
    /// Where the last frame put the topmost, without its edges.
    area: Rect,
}

fn escapes(event: KeyEvent) -> bool {
    event.code == KeyCode::Esc || Key::parse("ctrl-c") == Some(event.into())
}

impl Dialogs {
    pub fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    /// A prompt's list is empty until the next [`Self::refresh`].
    pub fn open(&mut self, dialog: impl Into<Dialog>) {
        self.open.push(dialog.into());
    }

    pub fn close_all(&mut self) {
        self.open.clear();
    }

    pub fn press(&mut self, event: KeyEvent, scene: &Scene) -> Option<Choice> {
        let step = match self.open.last_mut()? {
            _ if escapes(event) => Step::End(Choice::Nothing),
            Dialog::Prompt(prompt) => prompt.press(event, scene),
            Dialog::Pager(pager) => {
                if pager.press(event, &scene.keymap) {
                    Step::Stay
                } else {
                    Step::End(Choice::Nothing)
                }
            }
        };
        self.take(step)
    }

    /// Whether a key has to wait, because an earlier one still waits for a list.
    pub fn holds_back(&self, event: KeyEvent) -> bool {
        !escapes(event) && matches!(self.open.last(), Some(Dialog::Prompt(prompt)) if prompt.is_behind())
    }

    /// Takes a click. One beside the dialog closes it.
    pub fn point_at(&mut self, at: Position, scene: &Scene) -> Option<Choice> {
        let step = match self.open.last_mut()? {
            _ if !self.area.outer(Margin::new(2, 1)).contains(at) => Step::End(Choice::Nothing),
            Dialog::Prompt(prompt) => prompt.point_at(at, scene),
            Dialog::Pager(_) => Step::Stay,
        };
        self.take(step)
    }

    pub fn paste(&mut self, text: &str) {
        if let Some(prompt) = self.prompt() {
            prompt.paste(text);
        }
    }

    pub fn receive(&mut self, found: Found) {
        if let Some(prompt) = self.prompt() {
            prompt.receive(found);
        }
    }

    /// Brings the topmost prompt's list up to date. Call it again after doing what it returns.
    pub fn refresh(&mut self, scene: &Scene) -> Option<Choice> {
        let step = self.prompt()?.refresh(scene);
        self.take(step)
    }

    pub fn draw(&mut self, frame: &mut Frame, area: Rect, scene: &Scene) {
        self.area = match self.open.last_mut() {
            Some(Dialog::Prompt(prompt)) => prompt.draw(frame, area, &scene.theme),
            Some(Dialog::Pager(pager)) => pager.draw(frame, area, scene),
            None => Rect::default(),
        };
    }

    fn prompt(&mut self) -> Option<&mut Prompt> {
        match self.open.last_mut()? {
            Dialog::Prompt(prompt) => Some(prompt),
            Dialog::Pager(_) => None,
        }
    }

    fn take(&mut self, step: Step) -> Option<Choice> {
        match step {
            Step::Stay => None,
            Step::Meanwhile(choice) => Some(choice),
            Step::End(choice) => {
                self.open.pop();
                Some(choice)
            }
        }
    }
}
