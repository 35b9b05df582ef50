//! What stands in the place of the result until something is asked: all properties at once, or a recent one.

use ratatui::{
    Frame,
    layout::{Margin, Position},
    style::Style,
    text::{Line, Span},
};

use super::{
    commands::Command,
    dialog::Choice,
    paint::{Place, frame_of, inside, row},
    response::Response,
    scene::Scene,
    spots::Spots,
    theme::{BOLD, DIM, SELECTED},
};
use crate::{model::Level, system::text};

const MOST_RECENT: usize = 9;

struct Offer {
    key: String,
    label: String,
    detail: String,
    choice: Choice,
}

#[derive(Default)]
pub struct Welcome {
    cursor: usize,
    spots: Spots<usize>,
}

fn offers(scene: &Scene) -> Vec<Offer> {
    let command = |command, label: &str, detail: &str| Offer {
        key: scene.key(command),
        label: label.to_owned(),
        detail: detail.to_owned(),
        choice: Choice::Perform(command),
    };
    let mut offers = vec![
        command(Command::All, "All properties", "each one's sessions and change"),
        command(Command::FindProperty, "Find a property", "by its name or id"),
        command(Command::Watch, "Unusual days", "who had one this week, and why"),
    ];
    for property in scene.memory.recent_properties(scene.session.abilities().name).into_iter().take(MOST_RECENT) {
        let detail = format!("recent, in {}", property.ancestor(Level::Account.depth()).name());
        offers.push(Offer {
            key: String::new(),
            label: property.name().to_owned(),
            detail,
            choice: Choice::Node(property),
        });
    }
    offers
}

impl Welcome {
    pub fn perform(&mut self, command: Command, scene: &Scene) -> Response<Choice> {
        let offers = offers(scene);
        if let Some(row) = command.moves(self.cursor, offers.len(), offers.len()) {
            self.cursor = row;
            return Response::Done;
        }
        match offers.into_iter().nth(self.cursor) {
            Some(offer) if command == Command::Open => Response::Wants(offer.choice),
            _ => Response::Unused,
        }
    }

    /// Takes a click, which opens what it is on.
    pub fn point_at(&mut self, at: Position) -> Option<Command> {
        self.cursor = self.spots.at(at)?;
        Some(Command::Open)
    }

    pub fn draw(&mut self, frame: &mut Frame, place: Place, scene: &Scene) {
        let area =
            inside(frame, frame_of(" 3 Start ", place.focused, &scene.theme), place.area).inner(Margin::new(1, 1));
        self.spots = Spots::default();
        for (n, Offer { key, label, detail, .. }) in offers(scene).into_iter().enumerate() {
            let style = if place.focused && n == self.cursor { SELECTED } else { Style::new() };
            let line = Line::from_iter([
                Span::styled(format!("{key:2} "), scene.theme.accent.patch(BOLD)),
                Span::styled(text::visible(&label).into_owned(), style),
                Span::styled(format!("  {}", text::visible(&detail)), DIM),
            ]);
            frame.render_widget(line, row(area, n));
            self.spots.add(row(area, n), n);
        }
    }
}
