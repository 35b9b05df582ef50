//! The questions on offer, and then a bar for each part of the change.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Margin, Rect},
    style::Style,
    text::{Line, Span},
    widgets::Block,
};

use super::{Spot, Why};
use crate::{
    export::sparkline::bar,
    model::Notice,
    source::Timeline,
    system::text::{self, Align},
    tui::{
        paint::{Place, error_lines, frame_of, inside, lines, row},
        reply::Explained,
        result::Scope,
        scene::Scene,
        spots::Spots,
        tasks::Slot,
        theme::{BOLD, DIM, SELECTED, UNDERLINED},
    },
};

const WIDEST_BAR: usize = 24;
const NARROWEST_BAR: usize = 6;
const SHARE_WIDTH: usize = 5;
/// The frame and the margin on both sides.
const EDGES: u16 = 4;

/// The lines within the frame.
struct Body {
    lines: Vec<Line<'static>>,
    /// Where the first part of the change is among them.
    first_entry: usize,
}

impl Why {
    /// How many lines it would like, if it is this wide.
    pub fn height(&self, width: u16, scene: &Scene) -> u16 {
        let body = self.body(width.saturating_sub(EDGES).into(), false, scene);
        body.lines.len() as u16 + self.lines_of_scopes() + 2
    }

    pub fn draw(&mut self, frame: &mut Frame, place: Place, scene: &Scene) {
        let area = inside(frame, self.block(place, scene), place.area).inner(Margin::new(1, 0));
        self.spots = Spots::default();
        let [above, below] =
            Layout::vertical([Constraint::Length(self.lines_of_scopes()), Constraint::Fill(1)]).areas(area);
        self.draw_scopes(frame, above);
        let Body { lines: body, first_entry } = self.body(area.width.into(), place.focused, scene);
        // In a low panel, the line of the cursor stays in sight.
        let skipped =
            if self.entries() > 0 { (first_entry + self.cursor + 1).saturating_sub(below.height.into()) } else { 0 };
        for entry in 0..self.entries() {
            if let Some(line) = (first_entry + entry).checked_sub(skipped) {
                self.spots.add(row(below, line), Spot::Entry(entry));
            }
        }
        lines(frame, below, body.into_iter().skip(skipped));
    }

    /// With the headline above, and below the two periods and the cost.
    fn block(&self, place: Place, scene: &Scene) -> Block<'static> {
        let room = usize::from(place.area.width.saturating_sub(EDGES));
        let headline = self.explained().map_or("", |explained| &explained.account.headline);
        let title = format!(" {} ", text::clip(format!("Why? {headline}").trim_end(), room));
        let block = frame_of(title, place.focused, &scene.theme);
        let Some(Explained { explanation, .. }) = self.explained().map(AsRef::as_ref) else { return block };

        let periods = format!(" {} vs {} ", explanation.range.in_words(), explanation.baseline.in_words());
        let cached = explanation.notices.iter().find(|notice| matches!(notice, Notice::Cached { .. }));
        let cost = match cached {
            _ if scene.tasks.is_running(&Slot::Why) => " first findings… ".to_owned(),
            _ if scene.session.abilities().timeline != Timeline::Arriving => String::new(),
            Some(cached) => format!(" {cached} "),
            None => format!(" {} used ", text::count(explanation.reports, "report")),
        };
        let faint = |text: String| Line::styled(text, DIM.not_bold());
        let fits = text::width(&periods) + text::width(&cost) <= room + 2;
        block.title_bottom(faint(if fits { periods } else { String::new() })).title_bottom(faint(cost).right_aligned())
    }

    /// The total needs no name where it is the only question.
    fn lines_of_scopes(&self) -> u16 {
        let is_lone_total = self.deeper.is_empty() && matches!(&self.scopes[..], [only] if only.name == Scope::TOTAL);
        (!is_lone_total).into()
    }

    fn draw_scopes(&mut self, frame: &mut Frame, area: Rect) {
        let count = if self.deeper.is_empty() { self.scopes.len() } else { self.deeper.len() + 1 };
        let longest = (usize::from(area.width) / count).saturating_sub(3);
        let name = |name: &str, is_chosen: bool| {
            Span::styled(text::clip(name, longest).into_owned(), if is_chosen { BOLD.patch(UNDERLINED) } else { DIM })
        };
        let mut line = Line::default();
        if self.deeper.is_empty() {
            for (n, scope) in self.scopes.iter().enumerate() {
                let name = name(scope.period.as_ref().unwrap_or(&scope.name), n == self.chosen);
                self.spots.add_within(area, line.width(), name.width(), Spot::Scope(n));
                // A period belongs to the name before it.
                let gap = self.scopes.get(n + 1).map_or("", |next| if next.period.is_some() { " · " } else { " │ " });
                line.extend([name, Span::styled(gap, DIM)]);
            }
        } else {
            let outer = &self.scopes[self.chosen];
            line.push_span(name(outer.period.as_ref().unwrap_or(&outer.name), false));
            for (n, scope) in self.deeper.iter().enumerate() {
                line.extend([Span::styled(" › ", DIM), name(&scope.name, n + 2 == count)]);
            }
        }
        frame.render_widget(line, area);
    }

    fn body(&self, width: usize, focused: bool, scene: &Scene) -> Body {
        let explained = match &self.outcome {
            Some(Ok(explained)) => explained,
            Some(Err(error)) => return Body { lines: error_lines(error, width, scene), first_entry: 0 },
            None => return Body { lines: vec![Line::styled("Looking…", DIM)], first_entry: 0 },
        };
        let wrapped =
            |text: &str, style: Style| text::wrap(text, width).into_iter().map(move |line| Line::styled(line, style));
        let account = &explained.account;
        let mut lines: Vec<Line> =
            account.preface.iter().flat_map(|sentence| wrapped(sentence, Style::new())).collect();
        let first_entry = lines.len();
        lines.extend(self.bars(explained, width, focused, scene));

        // The room for the longest is kept, so that moving the cursor moves nothing else.
        let sentences: Vec<Vec<Line>> =
            account.entries.iter().map(|entry| wrapped(&entry.sentence, DIM).collect()).collect();
        let end = lines.len() + sentences.iter().map(Vec::len).max().unwrap_or(0);
        lines.extend(sentences.into_iter().nth(self.cursor).unwrap_or_default());
        lines.resize(end, Line::default());

        let warning = |notice: &Notice| {
            Line::styled(text::clip(&scene.reword(&format!("! {notice}")), width).into_owned(), scene.theme.warning)
        };
        lines.extend(explained.explanation.notices.iter().filter(|notice| notice.warns()).map(warning));
        Body { lines, first_entry }
    }

    fn bars(&self, explained: &Explained, width: usize, focused: bool, scene: &Scene) -> Vec<Line<'static>> {
        let Explained { explanation, account, .. } = explained;
        let entries = || account.entries.iter();
        let effects: Vec<String> = entries().map(|entry| explanation.show_effect(entry.effect)).collect();
        let effect_width = effects.iter().map(|effect| text::width(effect)).max().unwrap_or(0);
        let room = width.saturating_sub(effect_width + SHARE_WIDTH + 7);
        let longest = entries().map(|entry| text::width(&entry.name)).max().unwrap_or(0);
        let name_width = longest.min(room.saturating_sub(NARROWEST_BAR));
        let bar_width = (room - name_width).min(WIDEST_BAR);
        let largest = entries().map(|entry| entry.effect.abs()).fold(f64::MIN_POSITIVE, f64::max);

        let mut lines = Vec::new();
        for (n, (entry, effect)) in entries().zip(effects).enumerate() {
            let news = scene.theme.news(explanation.metric.better.welcomes(entry.effect));
            let is_current = n == self.cursor;
            lines.push(Line::from_iter([
                Span::styled(if is_current { "› " } else { "  " }, scene.theme.accent),
                Span::styled(
                    text::fit(&entry.name, name_width, Align::Left),
                    if is_current && focused { SELECTED } else { Style::new() },
                ),
                Span::styled(format!("  {}  ", text::fit(&effect, effect_width, Align::Right)), news),
                Span::styled(bar(entry.effect.abs() / largest, bar_width), scene.theme.accent),
                Span::raw(format!(" {:>SHARE_WIDTH$}", entry.share)),
            ]));
        }
        lines
    }
}
