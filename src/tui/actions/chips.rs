//! The query pane: each part of the query is a chip that can be edited, moved or removed.

use crate::{
    model::{Compare, Filter, Query},
    tui::{app::App, commands::Command},
};

/// One part of a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chip {
    Metric(usize),
    Calc(usize),
    Dimension(usize),
    Condition(usize),
    Segment,
    Compare,
    Delta,
    Pivot,
    Sort,
    Top,
    Limit,
    NoBackfill,
    Unsampled,
}

impl Chip {
    pub fn all(query: &Query) -> Vec<Self> {
        let lists = [
            (query.metrics.len(), Self::Metric as fn(usize) -> Self),
            (query.calc.len(), Self::Calc),
            (query.dimensions.len(), Self::Dimension),
            (query.filter.groups.len(), Self::Condition),
        ];
        let singles = [
            (query.segment.is_some(), Self::Segment),
            (query.compare.is_some(), Self::Compare),
            (query.delta, Self::Delta),
            (query.pivot.is_some(), Self::Pivot),
            (!query.sort.is_empty(), Self::Sort),
            (query.top.is_some(), Self::Top),
            (query.limit.is_some(), Self::Limit),
            (query.no_backfill, Self::NoBackfill),
            (query.unsampled, Self::Unsampled),
        ];
        let listed = lists.into_iter().flat_map(|(count, chip)| (0..count).map(chip));
        listed.chain(singles.into_iter().filter(|single| single.0).map(|single| single.1)).collect()
    }

    /// The word that leads its kind, and its own text.
    pub fn describe(self, app: &App) -> (&'static str, String) {
        let query = &app.question.query;
        let dimension = |name: &String| match app
            .axis()
            .filter(|axis| axis.0 == name && !query.fixed_grain && app.file.is_none())
        {
            Some((_, grain)) => app.label_of(grain.dimension()),
            None => app.label_of(name),
        };
        let number = |given: Option<usize>| given.unwrap_or(0).to_string();
        match self {
            Self::Metric(n) => ("metrics", app.label_of(&query.metrics[n])),
            Self::Calc(n) => ("metrics", query.calc[n].to_string()),
            Self::Dimension(n) => ("by", dimension(&query.dimensions[n])),
            Self::Condition(n) => ("where", Filter { groups: vec![query.filter.groups[n].clone()] }.to_string()),
            Self::Segment => ("segment", query.segment.clone().unwrap_or_default()),
            Self::Compare => {
                let baseline = app
                    .results
                    .answer()
                    .filter(|_| !app.results.outdated && app.board.is_none())
                    .and_then(|answer| answer.baseline);
                let what = query.compare.map(super::time::comparison_in_words).unwrap_or_default();
                match (baseline, query.compare) {
                    (Some(range), Some(Compare::Range(_))) => ("vs", range.in_words()),
                    (Some(range), _) => ("vs", format!("{what}, {}", range.in_words())),
                    (None, _) => ("vs", what),
                }
            }
            Self::Delta => ("with", "the difference".into()),
            Self::Pivot => ("across", query.pivot.iter().map(dimension).collect()),
            Self::Sort => (
                "sort",
                query
                    .sort
                    .iter()
                    .map(|sort| format!("{} {}", app.label_of(&sort.field), if sort.descending { '▼' } else { '▲' }))
                    .collect::<Vec<_>>()
                    .join(", "),
            ),
            Self::Top => ("top", number(query.top)),
            Self::Limit => ("limit", number(query.limit)),
            Self::NoBackfill => ("with", "no backfill".into()),
            Self::Unsampled => ("with", "no sampling".into()),
        }
    }

    fn remove(self, query: &mut Query) {
        match self {
            Self::Metric(n) => query.remove(&query.metrics[n].clone()),
            Self::Calc(n) => query.remove(&query.calc[n].name.clone()),
            Self::Dimension(n) => query.remove(&query.dimensions[n].clone()),
            Self::Condition(n) => drop(query.filter.groups.remove(n)),
            Self::Segment => query.segment = None,
            Self::Compare => query.stop_comparing(),
            Self::Delta => query.drop_delta(),
            Self::Pivot => query.set_pivot(None),
            Self::Sort => query.sort.clear(),
            Self::Top => query.top = None,
            Self::Limit => query.limit = None,
            Self::NoBackfill => query.no_backfill = false,
            Self::Unsampled => query.unsampled = false,
        }
    }
}

impl App {
    /// Returns whether the query pane had a use for the command.
    pub(super) fn in_query(&mut self, command: Command) -> bool {
        let chips = Chip::all(&self.question.query);
        self.chip = self.chip.min(chips.len().saturating_sub(1));
        let Some(&chip) = chips.get(self.chip).filter(|_| self.board.is_none()) else { return false };
        match (command, chip) {
            (Command::Left | Command::Up, _) => self.chip = self.chip.saturating_sub(1),
            (Command::Right | Command::Down, _) => self.chip = (self.chip + 1).min(chips.len() - 1),
            (Command::First, _) => self.chip = 0,
            (Command::Last, _) => self.chip = chips.len() - 1,
            (Command::Remove | Command::Back, _) => self.edit(|query| chip.remove(query)),
            (Command::Decrease | Command::Increase, _) => {
                let to = self.chip.wrapping_add_signed(if command == Command::Increase { 1 } else { -1 });
                match (chip, chips.get(to)) {
                    (Chip::Metric(a), Some(&Chip::Metric(b))) => self.edit(|query| query.metrics.swap(a, b)),
                    (Chip::Dimension(a), Some(&Chip::Dimension(b))) => self.edit(|query| query.dimensions.swap(a, b)),
                    _ => return true,
                }
                self.chip = to;
            }
            (Command::Open, Chip::Metric(_)) => self.perform(Command::Metrics),
            (Command::Open, Chip::Dimension(_)) => self.perform(Command::Dimensions),
            (Command::Open, Chip::Calc(n)) => self.edit_calc(Some(self.question.query.calc[n].clone())),
            (Command::Open, Chip::Condition(_)) => self.perform(Command::Filter),
            (Command::Open, Chip::Segment) => self.perform(Command::Segment),
            (Command::Open, Chip::Compare) => self.perform(Command::CompareWith),
            (Command::Open, Chip::Top) => self.perform(Command::Top),
            (Command::Open, _) => {}
            _ => return false,
        }
        true
    }
}
