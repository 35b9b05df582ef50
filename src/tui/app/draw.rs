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
        paint::Place,
        panes::Pane,
        query_bar::QueryBar,
        status::{Heading, Hint},
        tree::Tree,
        watch::WatchPane,
    },
};

/// How much of the result stays in sight above an explanation.
const LOWEST_RESULT: u16 = 6;

impl App {
    pub fn draw(&mut self, frame: &mut Frame) {
        let [header, body, footer] =
            Layout::vertical([Constraint::Length(1), Constraint::Fill(1), Constraint::Length(1)]).areas(frame.area());
        let scene = &self.scene;
        let answer = self.result.current().filter(|_| self.board.is_none()).map(|current| &*current.answer);
        let captions = match &self.board {
            _ if self.watch.is_some() => WatchPane::captions(),
            Some(board) => board.captions().into_iter().chain(QueryBar::comparison_caption(&scene.session)).collect(),
            None => QueryBar::captions(&scene.session, answer.and_then(|answer| answer.baseline)),
        };
        let is_editing = self.panes.focus() == Pane::Query;
        self.panes.arrange(body, |width| QueryBar::height(&captions, width, is_editing));

        let heading = match &self.watch {
            Some(pane) => Heading {
                selection: Some(pane.selection()),
                range: pane.watch().map(|watch| watch.range),
                is_live: false,
            },
            None => Heading::of(answer, &scene.session),
        };
        heading.draw(frame, header, scene);
        self.tree.draw(frame, self.panes.place(Pane::Tree), scene);
        self.query_bar.draw(frame, self.panes.place(Pane::Query), &captions, &scene.theme);
        self.draw_result(frame, self.panes.place(Pane::Result));
        let scene = &self.scene;
        let hints = self.hints();
        self.status.draw(frame, footer, &hints, scene);
        self.dialogs.draw(frame, body, scene);
        if self.setup.config.ascii {
            keep_to_ascii(frame);
        }
        spell_flags(frame);
    }

    /// The result, or whatever stands in its place.
    fn draw_result(&mut self, frame: &mut Frame, place: Place) {
        let is_welcoming = self.is_welcoming();
        let scene = &self.scene;
        match (&mut self.watch, &mut self.board, &mut self.why) {
            (Some(watch), ..) => watch.draw(frame, place, scene),
            (_, Some(board), _) => board.draw(frame, place, scene),
            (.., Some(why)) => {
                let room = place.area.height.saturating_sub(LOWEST_RESULT).max(place.area.height / 2);
                let height = why.height(place.area.width, scene).min(room);
                let [above, below] =
                    Layout::vertical([Constraint::Fill(1), Constraint::Length(height)]).areas(place.area);
                self.result.draw(frame, Place { area: above, focused: false }, scene);
                why.draw(frame, Place { area: below, ..place }, scene);
            }
            _ if is_welcoming => self.welcome.draw(frame, place, scene),
            _ => self.result.draw(frame, place, scene),
        }
    }

    fn hints(&self) -> Vec<Hint> {
        let offers_sign_in = !self.is_signed_in && !self.scene.session.holds_tables() && self.why.is_none();
        let own = match self.panes.focus() {
            Pane::Tree => Tree::hints(),
            _ if let Some(watch) = &self.watch => watch.hints(),
            Pane::Result if let Some(why) = &self.why => why.hints(),
            _ if self.board.is_some() => Board::hints(),
            Pane::Query => QueryBar::hints(),
            Pane::Result => self.result.hints(),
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
