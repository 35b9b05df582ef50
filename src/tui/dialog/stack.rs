//! The open dialogs. Only the topmost is drawn and gets keys.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::{Frame, layout::Rect};

use super::{
    choice::Choice,
    pager::Pager,
    prompt::{Prompt, Step},
};
use crate::tui::{keys::Key, reply::Found, scene::Scene, theme::Theme};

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
pub struct Dialogs(Vec<Dialog>);

impl Dialogs {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A prompt's list is empty until the next [`Self::refresh`].
    pub fn open(&mut self, dialog: impl Into<Dialog>) {
        self.0.push(dialog.into());
    }

    pub fn close_all(&mut self) {
        self.0.clear();
    }

    pub fn press(&mut self, event: KeyEvent, scene: &Scene) -> Option<Choice> {
        let escapes = event.code == KeyCode::Esc || Key::parse("ctrl-c") == Some(event.into());
        let step = match self.0.last_mut()? {
            _ if escapes => Step::End(Choice::Nothing),
            Dialog::Prompt(prompt) => prompt.press(event, scene),
            Dialog::Pager(pager) => {
                let stays = scene.keymap.command(event.into()).is_none_or(|command| pager.perform(command));
                if stays { Step::Stay } else { Step::End(Choice::Nothing) }
            }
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

    pub fn draw(&mut self, frame: &mut Frame, area: Rect, theme: &Theme) {
        match self.0.last_mut() {
            Some(Dialog::Prompt(prompt)) => prompt.draw(frame, area, theme),
            Some(Dialog::Pager(pager)) => pager.draw(frame, area, theme),
            None => {}
        }
    }

    fn prompt(&mut self) -> Option<&mut Prompt> {
        match self.0.last_mut()? {
            Dialog::Prompt(prompt) => Some(prompt),
            Dialog::Pager(_) => None,
        }
    }

    fn take(&mut self, step: Step) -> Option<Choice> {
        match step {
            Step::Stay => None,
            Step::Meanwhile(choice) => Some(choice),
            Step::End(choice) => {
                self.0.pop();
                Some(choice)
            }
        }
    }
}
