//! What an export says of the question that it answers.

use crate::model::{DateRange, Query};

pub struct Provenance<'a> {
    /// Whom it is about.
    pub subject: &'a str,
    pub query: &'a Query,
    pub range: Option<DateRange>,
    pub baseline: Option<DateRange>,
}

impl Provenance<'_> {
    /// One line, for people.
    pub fn subtitle(&self) -> String {
        let days = self.range.map(DateRange::in_words);
        let against = self.baseline.map(|range| format!("against {}", range.in_words()));
        let condition = (!self.query.filter.is_empty()).then(|| format!("where {}", self.query.filter));
        let segment = self.query.segment.as_ref().map(|segment| format!("segment {segment}"));
        let parts = [Some(self.subject.to_owned()), days, against, condition, segment];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
    }

    /// Labelled lines, from which it can be asked again.
    pub fn about(&self) -> Vec<(&'static str, String)> {
        let range = |range: DateRange| format!("{}..{}", range.start, range.end);
        let lines = [
            ("Target", Some(self.subject.to_owned())),
            ("Query", Some(self.query.shell_line())),
            ("Range", self.range.map(range)),
            ("Compared with", self.baseline.map(range)),
        ];
        lines.into_iter().filter_map(|(label, line)| Some((label, line?))).collect()
    }
}
