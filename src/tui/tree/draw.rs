//! The rows, and below them the details of the one under the cursor.

use ratatui::{
    Frame,
    layout::{Constraint, Layout},
    style::Style,
    text::Line,
};

use super::{Tree, details};
use crate::{
    model::{Level, Node},
    system::text::{self, Align},
    tui::{
        paint::{Place, frame_of, inside, lines, scroll_to},
        scene::Scene,
        session::Session,
        theme::{BOLD, DIM, SELECTED},
    },
};

const HEIGHT_FOR_DETAILS: u16 = 12;
const WIDTH_FOR_DEEP_INDENT: usize = 28;

impl Tree {
    pub fn draw(&mut self, frame: &mut Frame, place: Place, scene: &Scene) {
        let title = if scene.session.holds_tables() { " 1 Tables " } else { " 1 Accounts " };
        let inner = inside(frame, frame_of(title, place.focused, &scene.theme), place.area);
        let width = usize::from(inner.width);
        let details = self.detail_lines(width.saturating_sub(1), scene);
        let details_height = match inner.height {
            ..HEIGHT_FOR_DETAILS => 0,
            height => (details.len() as u16).min(height * 2 / 5),
        };
        let [rows, _gap, below] = Layout::vertical([
            Constraint::Fill(1),
            Constraint::Length(details_height.min(1)),
            Constraint::Length(details_height),
        ])
        .areas(inner);
        // What lies within the node under the cursor comes into sight too, as far as the node itself can stay.
        let within = self
            .selected()
            .map_or(0, |own| self.rows[self.cursor + 1..].iter().take_while(|row| row.is_within(own)).count());
        scroll_to(&mut self.scroll, self.cursor + within, rows.height.into(), self.rows.len());
        scroll_to(&mut self.scroll, self.cursor, rows.height.into(), self.rows.len());
        self.rows_area = rows;

        let line = |(n, node): (usize, &Node)| {
            let line = self.row_line(node, width, scene);
            if n == self.cursor && place.focused { line.patch_style(SELECTED) } else { line }
        };
        lines(frame, rows, self.rows.iter().enumerate().skip(self.scroll).map(line));
        lines(frame, below, details);
    }

    fn row_line(&self, node: &Node, width: usize, scene: &Scene) -> Line<'static> {
        let is_chosen = scene.session.selection().is_some_and(|chosen| {
            node.is_within(&chosen.node) && node.lineage.len() == chosen.node.lineage.len() + chosen.all
        });
        let step = if width < WIDTH_FOR_DEEP_INDENT { 1 } else { 2 };
        let indent = " ".repeat((node.lineage.len() - 1) * step);
        let text = format!("{indent}{} {}", self.mark(node, &scene.session), node.name());
        let style = if is_chosen { scene.theme.accent.patch(BOLD) } else { Style::new() };
        Line::styled(text::fit(&text, width, Align::Left), style)
    }

    fn mark(&self, node: &Node, session: &Session) -> char {
        let is_table = session.holds_tables() && node.level() > Some(Level::Account);
        match self.children(node) {
            _ if node.child_level().is_none() || is_table => ' ',
            Some(Err(_)) => '!',
            Some(Ok(children)) if children.is_empty() => ' ',
            None if self.is_unfolded(node) => '…',
            _ if self.is_unfolded(node) => '▾',
            _ => '▸',
        }
    }

    fn detail_lines(&self, width: usize, scene: &Scene) -> Vec<Line<'static>> {
        let Some(node) = self.selected() else { return Vec::new() };
        let mut lines = Vec::new();
        let mut add = |text: &str, style: Style| {
            lines.extend(text::wrap(text, width).into_iter().map(|line| Line::styled(format!(" {line}"), style)));
        };
        if let Some(Err(error)) = self.children(node) {
            add(&scene.reword(&error.in_full()), scene.theme.fall);
        }
        for entry in details::of(node, &scene.session) {
            add(&format!("{}: {}", entry.label, entry.text), DIM);
        }
        lines
    }
}
