//! A line for each unusual day.

use ratatui::{
    Frame,
    layout::{Constraint, Layout, Margin, Rect},
    style::Style,
    text::{Line, Span},
};

use super::WatchPane;
use crate::{
    engine::{Alert, Watch},
    system::text::{self, Align},
    tui::{
        commands::Command,
        paint::{Place, error_lines, frame_of, inside, lines, scroll_to},
        scene::Scene,
        tasks::Slot,
        theme::{BOLD, DIM, SELECTED},
    },
};

const HEADINGS: [&str; 6] = ["Property", "Day", "Metric", "Value", "Expected", "Cause"];
const ALIGNS: [Align; 6] = [Align::Left, Align::Left, Align::Left, Align::Right, Align::Right, Align::Left];
/// The columns that may be cut.
const TEXTS: [usize; 3] = [0, 2, 5];
const VALUE: usize = 3;
const GAP: usize = 2;

fn cells(alert: &Alert) -> [String; 6] {
    let show = |value| alert.metric.show(value, alert.currency.as_deref());
    let cause = alert.cause.iter().flat_map(|filter| filter.terms()).map(|term| term.value.as_str());
    [
        alert.node.name().to_owned(),
        alert.date.format("%a %-d %b").to_string(),
        alert.metric.label.clone(),
        format!("{} {}", show(alert.value), alert.mark.symbol()),
        show(alert.expected),
        cause.collect::<Vec<_>>().join(" · "),
    ]
}

/// Text is cut, the widest first, as far as `room` needs. A column that has nothing to tell has no width.
fn widths(watch: &Watch, room: usize) -> [usize; 6] {
    let mut widths = HEADINGS.map(str::len);
    for cells in watch.alerts.iter().map(cells) {
        for (width, cell) in widths.iter_mut().zip(cells) {
            *width = text::width(&cell).max(*width);
        }
    }
    if watch.targets.len() == 1 {
        widths[0] = 0;
    }
    let used: usize = widths.iter().filter(|&&width| width > 0).map(|width| width + GAP).sum();
    for _ in room..used {
        if let Some(widest) =
            TEXTS.into_iter().filter(|&column| widths[column] > 1).max_by_key(|&column| widths[column])
        {
            widths[widest] -= 1;
        }
    }
    widths
}

fn line(lead: Span<'static>, cells: [String; 6], widths: [usize; 6], style: impl Fn(usize) -> Style) -> Line<'static> {
    let mut line = Line::from(lead);
    for column in (0..cells.len()).filter(|&column| widths[column] > 0) {
        let cell = text::fit(&cells[column], widths[column], ALIGNS[column]);
        line.extend([Span::styled(cell, style(column)), Span::raw(" ".repeat(GAP))]);
    }
    line
}

impl WatchPane {
    pub fn draw(&mut self, frame: &mut Frame, place: Place, scene: &Scene) {
        let is_running = scene.tasks.is_running(&Slot::Watch);
        let title = match self.watch() {
            Some(watch) if is_running => format!(" 3 {} so far ", watch.headline()),
            Some(watch) => format!(" 3 {} ", watch.headline()),
            None => " 3 Unusual days ".to_owned(),
        };
        let title = text::clip(&title, usize::from(place.area.width).saturating_sub(2)).into_owned();
        let area = inside(frame, frame_of(title, place.focused, &scene.theme), place.area);
        self.rows = Rect::default();
        let roomy = area.inner(Margin::new(1, 1));
        let watch = match &self.outcome {
            Some(Ok(watch)) => watch.clone(),
            Some(Err(error)) => return lines(frame, roomy, error_lines(error, roomy.width.into(), scene)),
            None => return lines(frame, roomy, [Line::styled("Looking…", DIM)]),
        };
        let [body, foot] = Layout::vertical([Constraint::Fill(1), Constraint::Length(2)]).areas(area);
        lines(frame, foot, self.foot(&watch, foot.width.into(), scene));
        if watch.alerts.is_empty() {
            return lines(
                frame,
                roomy,
                [Line::styled(format!("Nothing stands out in {}.", watch.range.in_words()), DIM)],
            );
        }
        self.draw_alerts(frame, Place { area: body, ..place }, &watch, scene);
    }

    fn draw_alerts(&mut self, frame: &mut Frame, Place { area, focused }: Place, watch: &Watch, scene: &Scene) {
        let [head, rows] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(area);
        let widths = widths(watch, area.width.into());
        frame.render_widget(line(Span::raw("  "), HEADINGS.map(String::from), widths, |_| BOLD), head);
        scroll_to(&mut self.top, self.cursor, rows.height.into(), watch.alerts.len());
        self.rows = rows;
        let first_column = usize::from(widths[0] == 0);
        let line_of = |(n, alert): (usize, &Alert)| {
            let style = |column: usize| match column {
                VALUE => scene.theme.news(alert.metric.better.welcomes(alert.mark.sign())),
                _ if column == first_column && n == self.cursor && focused => SELECTED,
                _ => Style::new(),
            };
            line(
                Span::styled(if n == self.cursor { "› " } else { "  " }, scene.theme.accent),
                cells(alert),
                widths,
                style,
            )
        };
        lines(frame, rows, watch.alerts.iter().enumerate().skip(self.top).map(line_of));
    }

    /// The cause of the alert under the cursor in full, and the first warning.
    fn foot(&self, watch: &Watch, width: usize, scene: &Scene) -> [Line<'static>; 2] {
        let clipped =
            |text: &str, style| Line::styled(format!(" {}", text::clip(text, width.saturating_sub(1))), style);
        let cause = watch.alerts.get(self.cursor).map(|alert| match &alert.cause {
            Some(cause) => format!("Cause: {cause}"),
            None if alert.value == 0.0 => "Nothing came at all".to_owned(),
            None => "No segment stands out".to_owned(),
        });
        let warnings: Vec<_> = watch.notices.iter().filter(|notice| notice.warns()).collect();
        let warning = match warnings[..] {
            [] => String::new(),
            [only] => format!("! {only}"),
            [first, ..] => format!("! ({} notices: {}) {first}", warnings.len(), scene.key(Command::Notices)),
        };
        [clipped(&cause.unwrap_or_default(), DIM), clipped(&scene.reword(&warning), scene.theme.warning)]
    }
}
