//! A funnel's steps, for all users and for each value of a dimension.

use std::collections::{BTreeSet, HashMap};

use crate::{
    analysis::compare::interleave,
    model::{
        Better, Dimension, Facet, Metric, Rollup, Table, Unit,
        journey::{Funnel, FunnelCounts, Passage},
    },
};

/// How many values of the dimension are drawn. The rows have all.
const MOST_DRAWN: usize = 20;

/// Some users' way through the steps.
#[derive(Clone, Debug)]
pub struct Group {
    /// `None` for all users.
    pub value: Option<String>,
    pub steps: Vec<Passage>,
    /// In the period that it is compared with.
    pub earlier: Option<Vec<Passage>>,
}

impl Group {
    /// The step that loses the largest share of its users, if any loses some.
    pub fn worst_step(&self) -> Option<usize> {
        let losing = self.steps.iter().enumerate().filter(|(_, passage)| passage.dropped > 0.0);
        losing.min_by(|(_, a), (_, b)| a.completion_rate().total_cmp(&b.completion_rate())).map(|(step, _)| step)
    }

    /// In an open funnel that need not be the first step's.
    pub fn most_users(&self) -> f64 {
        self.steps.iter().map(|passage| passage.users).fold(0.0, f64::max)
    }
}

/// One line of the chart.
#[derive(Clone, Copy)]
pub struct FunnelLine<'a> {
    pub group: &'a Group,
    /// `None` for the group's heading.
    pub step: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct FunnelChart {
    pub funnel: Funnel,
    /// What it is broken down by, with no cells.
    dimension: Option<Dimension>,
    pub whole: Group,
    /// The largest first, unless they are times.
    parts: Vec<Group>,
}

impl FunnelChart {
    pub fn new(funnel: Funnel, dimension: Option<Dimension>, now: &FunnelCounts, then: Option<&FunnelCounts>) -> Self {
        let values = std::iter::once(now).chain(then).flat_map(|counts| &counts.parts).map(|part| part.value.as_str());
        let (steps_now, steps_then) = (steps_by_value(now), then.map(steps_by_value));
        let part = |value: &str| Group {
            value: Some(value.to_owned()),
            steps: steps_now(value),
            earlier: steps_then.as_ref().map(|steps| steps(value)),
        };
        let mut parts: Vec<Group> = BTreeSet::from_iter(values).into_iter().map(part).collect();
        match dimension.clone().filter(|column| column.time.is_some()) {
            Some(column) => order_by_calendar(&mut parts, column),
            None => parts.sort_by(|a, b| b.most_users().total_cmp(&a.most_users())),
        }
        let whole = Group { value: None, steps: now.whole.clone(), earlier: then.map(|then| then.whole.clone()) };
        Self { funnel, dimension, whole, parts }
    }

    pub fn title(&self) -> String {
        let kind = if self.funnel.open { "Open funnel" } else { "Funnel" };
        self.dimension.as_ref().map_or_else(|| kind.to_owned(), |column| format!("{kind} by {}", column.label))
    }

    /// The steps of all users, and then under a heading those of each of the largest parts.
    pub fn lines(&self) -> Vec<FunnelLine<'_>> {
        let steps = |group| (0..self.funnel.steps.len()).map(move |step| FunnelLine { group, step: Some(step) });
        let headed = |group| std::iter::once(FunnelLine { group, step: None }).chain(steps(group));
        steps(&self.whole).chain(self.parts.iter().take(MOST_DRAWN).flat_map(headed)).collect()
    }

    /// How many parts [`Self::lines`] leaves out.
    pub fn undrawn_parts(&self) -> usize {
        self.parts.len().saturating_sub(MOST_DRAWN)
    }

    /// The worst drop of all users, in a sentence.
    pub fn verdict(&self) -> Option<String> {
        let step = self.whole.worst_step()?;
        let share = Unit::Fraction.show(1.0 - self.whole.steps[step].completion_rate(), None);
        let [from, to] = [step, step + 1].map(|step| &self.funnel.steps[step]);
        Some(format!("The worst drop is from {from} to {to}, where {share} are lost"))
    }

    /// A row for each step, or with a dimension for each step and value. `facets` are the columns of each figure.
    pub fn table(&self, facets: &[Facet]) -> Table {
        let groups = if self.dimension.is_some() { &self.parts[..] } else { std::slice::from_ref(&self.whole) };
        let rows = || (0..self.funnel.steps.len()).flat_map(|step| groups.iter().map(move |group| (step, group)));

        let (mut numbers, mut names) = (Dimension::labelled("step", "Step"), Dimension::labelled("name", "Name"));
        let mut values = self.dimension.clone();
        for (step, group) in rows() {
            numbers.push(&(step + 1).to_string());
            names.push(&self.funnel.steps[step].to_string());
            if let Some((values, value)) = values.as_mut().zip(group.value.as_ref()) {
                values.push(value);
            }
        }
        let mut metrics = self.metrics(&Vec::from_iter(rows().map(|(step, group)| group.steps[step])));
        if self.whole.earlier.is_some() {
            let earlier = rows().filter_map(|(step, group)| Some(group.earlier.as_ref()?[step]));
            metrics = interleave(metrics, self.metrics(&Vec::from_iter(earlier)), facets);
        }
        Table::new([numbers, names].into_iter().chain(values).collect(), metrics, rows().count())
    }

    fn metrics(&self, rows: &[Passage]) -> Vec<Metric> {
        let metric = |name, label: &str, unit, better, figure: fn(Passage) -> f64| Metric {
            label: label.to_owned(),
            better,
            values: rows.iter().copied().map(figure).collect(),
            ..Metric::new(name, unit, if unit == Unit::Count { Rollup::Distinct } else { Rollup::Rate })
        };
        let mut metrics = vec![
            metric("users", "Users", Unit::Count, Better::Higher, |row| row.users),
            metric("completion_rate", "Went on", Unit::Fraction, Better::Higher, Passage::completion_rate),
            metric("abandonments", "Dropped", Unit::Count, Better::Lower, |row| row.dropped),
        ];
        if self.funnel.times {
            metrics.push(metric("median_seconds", "Median time", Unit::Seconds, Better::Neither, |row| {
                row.median_seconds
            }));
        }
        metrics
    }
}

fn order_by_calendar(parts: &mut [Group], mut column: Dimension) {
    let mut code = |part: &Group| column.intern(part.value.as_deref().unwrap_or_default());
    let codes: HashMap<Option<String>, u32> = parts.iter().map(|part| (part.value.clone(), code(part))).collect();
    let ranks = column.ranks();
    parts.sort_by_key(|part| ranks[codes[&part.value] as usize]);
}

/// Gives the steps of any value. One that `counts` does not have had nobody, if they have all there are.
fn steps_by_value(counts: &FunnelCounts) -> impl Fn(&str) -> Vec<Passage> {
    let known: HashMap<&str, &Vec<Passage>> = counts.parts.iter().map(|part| (&*part.value, &part.steps)).collect();
    let absent = match counts.lacks_parts {
        true => vec![Passage::UNKNOWN; counts.whole.len()],
        false => Passage::of_nobody(counts.whole.len()),
    };
    move |value| known.get(value).copied().unwrap_or(&absent).clone()
}
