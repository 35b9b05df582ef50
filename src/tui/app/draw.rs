//! One frame: each component in its place.

use ratatui::{
    Frame,
    layout::{Constraint, Layout},
};

use super::App;
use crate::{
    export::sparkline,
    tui::{
        board::Board,
        commands::Command,
        panes::Pane,
        query_bar::QueryBar,
        result::ResultPane,
        status::{Hint, draw_header},
        tree::Tree,
    },
};

impl App {
    pub fn draw(&mut self, frame: &mut Frame) {
        let [header, body, footer] =
            Layout::vertical([Constraint::Length(1), Constraint::Fill(1), Constraint::Length(1)]).areas(frame.area());
        let scene = &self.scene;
        let answer = self.result.current().filter(|_| self.board.is_none()).map(|current| &*current.answer);
        let captions = match &self.board {
            Some(board) => board.captions().into_iter().chain(QueryBar::comparison_caption(&scene.session)).collect(),
            None => QueryBar::captions(&scene.session, answer.and_then(|answer| answer.baseline)),
        };
        let is_editing = self.panes.focus() == Pane::Query;
        self.panes.arrange(body, |width| QueryBar::height(&captions, width, is_editing));

        draw_header(frame, header, answer, scene);
        self.tree.draw(frame, self.panes.place(Pane::Tree), scene);
        self.query_bar.draw(frame, self.panes.place(Pane::Query), &captions, &scene.theme);
        let is_welcoming = self.is_welcoming();
        match &mut self.board {
            None if is_welcoming => self.welcome.draw(frame, self.panes.place(Pane::Result), scene),
            Some(board) => board.draw(frame, self.panes.place(Pane::Result), scene),
            None => self.result.draw(frame, self.panes.place(Pane::Result), scene),
        }
        let hints = self.hints();
        self.status.draw(frame, footer, &hints, scene);
        self.dialogs.draw(frame, body, scene);
        if self.setup.config.ascii {
            keep_to_ascii(frame);
        }
        spell_flags(frame);
    }

    fn hints(&self) -> Vec<Hint> {
        let offers_sign_in = !self.is_signed_in && !self.scene.session.holds_tables();
        let own = match self.panes.focus() {
            Pane::Tree => Tree::hints(),
            _ if self.board.is_some() => Board::hints(),
            Pane::Query => QueryBar::hints(),
            Pane::Result => ResultPane::hints(),
        };
        offers_sign_in.then_some((Command::SignIn, "sign in")).into_iter().chain(own).collect()
    }
}

fn keep_to_ascii(frame: &mut Frame) {
    for cell in &mut frame.buffer_mut().content {
        if let Ok(symbol) = cell.symbol().parse() {
            cell.set_char(sparkline::ascii(symbol));
        }
    }
}

/// Terminals disagree on whether a flag is one wide cell or two narrow ones, and then leave half of it behind.
/// Its two letters take the same room everywhere.
fn spell_flags(frame: &mut Frame) {
    let letter = |c: char| ('🇦'..='🇿').zip('A'..='Z').find(|&(sign, _)| sign == c).map(|(_, letter)| letter);
    let cells = &mut frame.buffer_mut().content;
    for n in 0..cells.len() {
        if !cells[n].symbol().starts_with(|c| ('🇦'..='🇿').contains(&c)) {
            continue;
        }
        let flag = cells[n].clone();
        for (cell, letter) in cells[n..].iter_mut().zip(flag.symbol().chars().filter_map(letter)) {
            cell.set_style(flag.style()).set_char(letter);
        }
    }
}
