//! The query pane: each part of the query is a chip that can be edited, moved or removed.

mod chip;
mod journey;

use ratatui::{
    Frame,
    layout::{Position, Rect},
    style::Style,
    text::{Line, Span},
    widgets::Padding,
};

pub use self::chip::Caption;
use self::{
    chip::{Chip, METRICS},
    journey::JourneyChip,
};
use super::{
    commands::Command,
    dialog::{calc, fields, filter, split},
    paint::{Place, frame_of, inside, lines, row, scroll_to},
    response::Response,
    session::Session,
    spots::Spots,
    status::{ASKING, Hint},
    theme::{DIM, SELECTED, Theme},
};
use crate::{
    model::{DateRange, Query, journey::Journey},
    system::text,
};

/// The columns that the border and its padding take.
const EDGES: u16 = 4;
/// How many metrics are named when there is no room for all.
const NAMED_METRICS: usize = 2;

pub enum Wish {
    Ask(Box<Query>),
    Journey(Journey),
    /// The command that edits the chip.
    Perform(Command),
}

/// Captions, flowed into lines.
struct Flow {
    lines: Vec<Line<'static>>,
    cursor_line: usize,
    /// Where each caption is, from the top left.
    places: Vec<Rect>,
}

#[derive(Debug, Default)]
pub struct QueryBar {
    cursor: usize,
    spots: Spots<usize>,
}

impl QueryBar {
    pub fn hints() -> Vec<Hint> {
        use Command::{Decrease, Increase, Open, Remove};
        [&[(Open, "edit"), (Remove, "remove"), (Decrease, "earlier"), (Increase, "later")], &ASKING[..]].concat()
    }

    /// Every part of the query. `baseline` is the earlier range, if it is known.
    pub fn captions(session: &Session, baseline: Option<DateRange>) -> Vec<Caption> {
        Chip::all(session.query()).into_iter().map(|chip| chip.caption(session, baseline)).collect()
    }

    /// The one part of the query that a dashboard's tiles share, beside the range.
    pub fn comparison_caption(session: &Session) -> Option<Caption> {
        session.query().compare.map(|_| Chip::Compare.caption(session, None))
    }

    pub fn perform(&mut self, command: Command, session: &Session) -> Response<Wish> {
        let chips = Chip::all(session.query());
        let Some(last) = chips.len().checked_sub(1) else { return Response::Unused };
        self.cursor = self.cursor.min(last);
        let chip = chips[self.cursor];
        match command {
            Command::Left | Command::Up => self.cursor = self.cursor.saturating_sub(1),
            Command::Right | Command::Down => self.cursor = (self.cursor + 1).min(last),
            Command::First => self.cursor = 0,
            Command::Last => self.cursor = last,
            Command::Remove | Command::Back => return ask(session.edited(|query| chip.remove(query))),
            Command::Decrease => return self.swap_with(self.cursor.saturating_sub(1), &chips, session),
            Command::Increase => return self.swap_with((self.cursor + 1).min(last), &chips, session),
            Command::Open | Command::Replace => return edit(chip, session),
            _ => return Response::Unused,
        }
        Response::Done
    }

    /// Moves the chip under the cursor to `place`, if one of its own kind is there.
    fn swap_with(&mut self, place: usize, chips: &[Chip], session: &Session) -> Response<Wish> {
        let query = match (chips[self.cursor], chips[place]) {
            _ if place == self.cursor => return Response::Done,
            (Chip::Metric(a), Chip::Metric(b)) => session.edited(|query| query.metrics.swap(a, b)),
            (Chip::Dimension(a), Chip::Dimension(b)) => session.edited(|query| query.dimensions.swap(a, b)),
            (Chip::Journey(JourneyChip::Step(a)), Chip::Journey(JourneyChip::Step(b))) => session.edited(|query| {
                if let Some(Journey::Funnel(funnel)) = &mut query.journey {
                    funnel.steps.swap(a, b);
                }
            }),
            _ => return Response::Done,
        };
        self.cursor = place;
        ask(query)
    }

    /// How many lines `captions` take in a pane of `width`.
    pub fn height(captions: &[Caption], width: u16, focused: bool) -> usize {
        flow(captions, width, focused.then_some(0)).lines.len()
    }

    pub fn draw(&mut self, frame: &mut Frame, place: Place, captions: &[Caption], theme: &Theme) {
        let cursor = place.focused.then(|| self.cursor.min(captions.len().saturating_sub(1)));
        let flow = flow(captions, place.area.width, cursor);
        let height = usize::from(place.area.height.saturating_sub(2));
        let mut block = frame_of(" 2 Query ", place.focused, theme).padding(Padding::horizontal(1));
        if flow.lines.len() > height {
            block = block.title_bottom(Line::raw(" more… ").right_aligned());
        }
        let inner = inside(frame, block, place.area);
        let mut top = 0;
        scroll_to(&mut top, flow.cursor_line, height, flow.lines.len());
        lines(frame, inner, flow.lines.into_iter().skip(top));
        self.spots = Spots::default();
        for (n, place) in flow.places.into_iter().enumerate() {
            if let Some(line) = usize::from(place.y).checked_sub(top) {
                self.spots.add_within(row(inner, line), place.x.into(), place.width.into(), n);
            }
        }
    }

    /// Takes a click, which edits the chip that it is on.
    pub fn point_at(&mut self, at: Position) -> Option<Command> {
        self.cursor = self.spots.at(at)?;
        Some(Command::Open)
    }
}

fn ask(query: Query) -> Response<Wish> {
    Response::Wants(Wish::Ask(Box::new(query)))
}

fn edit(chip: Chip, session: &Session) -> Response<Wish> {
    let command = match chip {
        Chip::Journey(chip) if let Some(journey) = session.query().journey.clone() => {
            return chip.edit(journey, session).map(Wish::Journey);
        }
        Chip::Calc(n) => return Response::Open(calc::editor(Some(&session.query().calc[n])).into()),
        Chip::Split(n) => return Response::Open(split::editor(Some(&session.query().split[n])).into()),
        Chip::Metric(n) => return Response::Open(fields::replacement(&session.query().metrics[n], session).into()),
        Chip::Dimension(n) => {
            return Response::Open(fields::replacement(&session.query().dimensions[n], session).into());
        }
        Chip::Condition(n) => return Response::Open(filter::condition(n, session).into()),
        Chip::Segment => Command::Segment,
        Chip::Compare => Command::CompareWith,
        Chip::Top => Command::Top,
        _ => return Response::Done,
    };
    Response::Wants(Wish::Perform(command))
}

/// With no cursor, a long list of metrics is cut short, so that it hides no filter. The result's headings name them.
fn flow(captions: &[Caption], pane_width: u16, cursor: Option<usize>) -> Flow {
    let whole = flow_all(captions, pane_width, cursor);
    let metrics = captions.iter().take_while(|caption| caption.word == METRICS).count();
    if cursor.is_some() || whole.lines.len() <= 2 || metrics <= NAMED_METRICS + 1 {
        return whole;
    }
    let mut shortened = captions.to_vec();
    let more = Caption { word: METRICS, text: format!("{} more", metrics - NAMED_METRICS) };
    shortened.splice(NAMED_METRICS..metrics, [more]);
    let mut flow = flow_all(&shortened, pane_width, None);
    flow.places.splice(NAMED_METRICS..=NAMED_METRICS, vec![Rect::default(); metrics - NAMED_METRICS]);
    flow
}

fn flow_all(captions: &[Caption], pane_width: u16, cursor: Option<usize>) -> Flow {
    let width = usize::from(pane_width.saturating_sub(EDGES));
    let mut flow = Flow { lines: Vec::new(), cursor_line: 0, places: Vec::new() };
    let mut line = Line::default();
    for (n, caption) in captions.iter().enumerate() {
        let continues = n > 0 && captions[n - 1].word == caption.word;
        let (mut gap, lead) = if continues { (" ", "· ".to_owned()) } else { ("    ", format!("{} ", caption.word)) };
        let text = text::clip(&caption.text, width.saturating_sub(text::width(&lead))).into_owned();
        if line.width() > 0 && line.width() + gap.len() + text::width(&lead) + text::width(&text) > width {
            flow.lines.push(std::mem::take(&mut line));
        }
        if line.width() == 0 {
            gap = "";
        }
        let mut style = Style::new();
        if cursor == Some(n) {
            style = SELECTED;
            flow.cursor_line = flow.lines.len();
        }
        line.push_span(Span::styled(format!("{gap}{lead}"), DIM));
        flow.places.push(Rect::new(line.width() as u16, flow.lines.len() as u16, text::width(&text) as u16, 1));
        line.push_span(Span::styled(text, style));
    }
    flow.lines.push(line);
    flow
}
