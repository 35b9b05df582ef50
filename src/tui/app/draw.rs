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
        self.panes.arrange(body, |width| QueryBar::height(&captions, width));

        draw_header(frame, header, answer, scene);
        self.tree.draw(frame, self.panes.place(Pane::Tree), scene);
        self.query_bar.draw(frame, self.panes.place(Pane::Query), &captions, &scene.theme);
        match &mut self.board {
            Some(board) => board.draw(frame, self.panes.place(Pane::Result), scene),
            None => self.result.draw(frame, self.panes.place(Pane::Result), !self.tree.is_empty(), scene),
        }
        let hints = self.hints();
        self.status.draw(frame, footer, &hints, scene);
        self.dialogs.draw(frame, body, scene);
        if self.setup.config.ascii {
            keep_to_ascii(frame);
        }
    }

    fn hints(&self) -> Vec<Hint> {
        match self.panes.focus() {
            Pane::Tree => Tree::hints(),
            _ if self.board.is_some() => Board::hints(),
            Pane::Query => QueryBar::hints(),
            Pane::Result => ResultPane::hints(),
        }
    }
}

fn keep_to_ascii(frame: &mut Frame) {
    for cell in &mut frame.buffer_mut().content {
        if let Ok(symbol) = cell.symbol().parse() {
            cell.set_char(sparkline::ascii(symbol));
        }
    }
}
