//! What watching comes to, and how it is exported.

use super::alert::Alert;
use crate::{
    export::Sheet,
    model::{DateRange, Grain, Metric, Node, Notice, Rollup, Table, TimeField, Unit},
    system::text,
};

/// The unusual days of some targets.
#[derive(Clone, Debug)]
pub struct Watch {
    /// Those of a target stand together. The worst comes first, of the targets and within each.
    pub alerts: Vec<Alert>,
    /// Those that replied.
    pub targets: Vec<Node>,
    pub range: DateRange,
    pub notices: Vec<Notice>,
}

impl Watch {
    /// `3 of 237 targets had an unusual day`.
    pub fn headline(&self) -> String {
        let alerted = self.alerts.chunk_by(|one, next| one.node == next.node).count();
        match (&self.targets[..], alerted) {
            ([only], 0) => format!("{} had no unusual day", only.name()),
            ([only], _) => format!("{} had {}", only.name(), text::count(self.days(), "unusual day")),
            (all, 0) => format!("None of {} had an unusual day", text::count(all.len(), "target")),
            (all, _) => format!("{alerted} of {} had an unusual day", text::count(all.len(), "target")),
        }
    }

    fn days(&self) -> usize {
        self.range.days().filter(|&day| self.alerts.iter().any(|alert| alert.date == day)).count()
    }

    /// A row for each alert.
    pub fn table(&self) -> Table {
        let identity = self.targets.first().into_iter().flat_map(Node::identity).map(|(heading, _)| heading);
        let names: Vec<String> = identity.chain(["date", "metric", "cause"].map(String::from)).collect();
        let cells = |alert: &Alert| {
            let cause = alert.cause.as_ref().map(ToString::to_string).unwrap_or_default();
            let identity = alert.node.identity().map(|(_, cell)| cell.to_owned());
            identity.chain([alert.date.to_string(), alert.metric.name.clone(), cause]).collect::<Vec<_>>()
        };
        let mut table = Table::of_text(&names, self.alerts.iter().map(cells));
        if let Some(dates) = table.dimensions.iter_mut().find(|column| column.name == "date") {
            dates.time = Some(TimeField::Period(Grain::Day));
        }
        let column = |name: &str, figure: fn(&Alert) -> f64| {
            Metric::new(name, Unit::Count, Rollup::Rate).with_values(self.alerts.iter().map(figure).collect())
        };
        table.metrics = vec![column("value", |alert| alert.value), column("expected", |alert| alert.expected)];
        Table { trailing: 1, notices: self.notices.clone(), ..table }
    }

    /// `table` is its own. `subject` is whom it is about.
    pub fn sheet<'a>(&self, table: &'a Table, subject: &str) -> Sheet<'a> {
        Sheet {
            heading: Some(self.headline()),
            subtitle: format!("{subject} · {}", self.range.in_words()),
            about: vec![("Target", subject.to_owned()), ("Range", self.range.to_string())],
            ..Sheet::plain(table)
        }
    }
}
