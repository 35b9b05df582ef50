//! A bar for each step: solid for those who went on, and pale for those who dropped.

use super::stroke::{Line, Sketch, Stroke, Tone, widest};
use crate::{
    analysis::journey::{FunnelChart, FunnelLine, Group},
    model::{Arithmetic, Better, Unit, journey::Passage},
    system::text,
};

const GAP: usize = 2;
const SHORTEST_BAR: usize = 8;
const LONGEST_BAR: usize = 60;
const NARROWEST_NAME: usize = 16;
const WORST: &str = " ▼";

/// A column of figures.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Figure {
    Users,
    UsersChange,
    WentOn,
    WentOnChange,
    Dropped,
    Median,
}

impl Figure {
    /// Where there is no room for all, the last go first.
    const BY_WORTH: [Self; 6] =
        [Self::Users, Self::WentOn, Self::WentOnChange, Self::Dropped, Self::UsersChange, Self::Median];

    fn heading(self) -> &'static str {
        match self {
            Self::Users => "Users",
            Self::UsersChange | Self::WentOnChange => "Change",
            Self::WentOn => "Went on",
            Self::Dropped => "Dropped",
            Self::Median => "Median",
        }
    }

    fn suits(self, chart: &FunnelChart) -> bool {
        match self {
            Self::UsersChange | Self::WentOnChange => chart.whole.earlier.is_some(),
            Self::Median => chart.funnel.times,
            Self::Users | Self::WentOn | Self::Dropped => true,
        }
    }

    fn of(self, group: &Group, step: usize) -> Stroke {
        let (now, then) = (group.steps[step], group.earlier.as_ref().map_or(Passage::UNKNOWN, |earlier| earlier[step]));
        let plain = |unit: Unit, value| Stroke::new(&unit.show(value, None), Tone::Plain);
        let news = |shown: String, value| Stroke::new(&shown, Tone::News(Better::Higher.welcomes(value)));
        match self {
            Self::Users if now.users.is_nan() => Stroke::new("missing", Tone::Faint),
            Self::Users => plain(Unit::Count, now.users),
            Self::UsersChange => {
                let change = Arithmetic::Divide.apply(now.users - then.users, then.users);
                news(Unit::Change.show(change, None), change)
            }
            Self::WentOn => plain(Unit::Fraction, now.completion_rate()),
            Self::WentOnChange => {
                let difference = now.completion_rate() - then.completion_rate();
                news(Unit::Fraction.show_difference(difference, None), difference)
            }
            Self::Dropped => plain(Unit::Count, now.dropped),
            Self::Median => plain(Unit::Seconds, now.median_seconds),
        }
    }
}

/// How the width is shared out.
struct Columns {
    name: usize,
    bar: usize,
    figures: Vec<(Figure, usize)>,
}

pub fn funnel(chart: &FunnelChart, width: usize) -> Sketch {
    let lines = chart.lines();
    let name = |line: &FunnelLine| match line.step {
        Some(step) => format!("{} {}", step + 1, chart.funnel.steps[step]),
        None => line.group.value.clone().unwrap_or_default(),
    };
    let steps = lines.iter().filter(|line| line.step.is_some());
    let columns = Columns::fit(chart, &lines, widest(steps.map(name)), width);
    let draw = |line: &FunnelLine| match line.step {
        Some(step) => columns.line(&name(line), line.group, step),
        None => vec![Stroke::new(&text::clip(&name(line), width), Tone::Strong)],
    };
    let mut sketch = Sketch { head: vec![columns.header()], body: lines.iter().map(draw).collect(), foot: Vec::new() };
    if let Some(verdict) = chart.verdict() {
        sketch.remark(&format!("{} {verdict}", WORST.trim()), width, Tone::Warning);
    }
    if let undrawn @ 1.. = chart.undrawn_parts() {
        sketch.remark(&format!("The table has {}", text::count(undrawn, "more value")), width, Tone::Faint);
    }
    sketch
}

impl Columns {
    fn fit(chart: &FunnelChart, lines: &[FunnelLine], longest_name: usize, width: usize) -> Self {
        let sized = |figure: Figure| {
            let cells = lines.iter().filter_map(|line| Some(figure.of(line.group, line.step?).text));
            (figure, GAP + widest(cells).max(figure.heading().len()))
        };
        let mut figures = Vec::from_iter(Figure::BY_WORTH.into_iter().filter(|figure| figure.suits(chart)).map(sized));
        let room = |figures: &[(Figure, usize)]| {
            width.saturating_sub(figures.iter().map(|&(_, width)| width).sum::<usize>() + 1 + text::width(WORST))
        };
        while figures.len() > 2 && room(&figures) < longest_name.min(NARROWEST_NAME) + SHORTEST_BAR {
            figures.pop();
        }
        figures.sort_by_key(|&(figure, _)| figure as usize);
        let room = room(&figures);
        let name = longest_name.min(room.saturating_sub(SHORTEST_BAR).max(room / 2)).max(4);
        Self { name, bar: room.saturating_sub(name).min(LONGEST_BAR), figures }
    }

    fn header(&self) -> Line {
        let lead = Stroke::left("Step", self.name + 1 + self.bar + text::width(WORST), Tone::Strong);
        let headings = self.figures.iter().map(|&(figure, width)| Stroke::right(figure.heading(), width, Tone::Strong));
        std::iter::once(lead).chain(headings).collect()
    }

    fn line(&self, name: &str, group: &Group, step: usize) -> Line {
        let Passage { users, dropped, .. } = group.steps[step];
        let length = |users: f64| (users / group.most_users() * self.bar as f64).ceil() as usize;
        let (all, went_on) = (length(users), length(if dropped.is_nan() { users } else { users - dropped }));
        let is_worst = group.worst_step() == Some(step);
        let mut line = vec![
            Stroke::left(name, self.name, Tone::Plain),
            Stroke::new(&format!(" {}", "▆".repeat(went_on)), Tone::Ink),
            Stroke::left(
                &("░".repeat(all.saturating_sub(went_on)) + if is_worst { WORST } else { "" }),
                self.bar.saturating_sub(went_on) + text::width(WORST),
                if is_worst { Tone::Warning } else { Tone::Faint },
            ),
        ];
        for &(figure, width) in &self.figures {
            let Stroke { text, tone } = figure.of(group, step);
            line.push(Stroke::right(&text, width, tone));
        }
        line
    }
}
