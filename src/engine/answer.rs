//! What the engine hands back.

use crate::{
    analysis::{self, Trends},
    model::{DateRange, Query, Sort, Table},
    system::text,
};

/// How much an answer is to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Rows,
    /// Also what sparklines need, which can take two more requests.
    Trends,
}

/// A finished result.
#[derive(Clone, Debug)]
pub struct Answer {
    pub table: Table,
    pub trends: Option<Trends>,
    /// The query with its columns and its grain settled. Asking it again gives this table.
    pub query: Query,
    /// `None` for a realtime report, or a file with no dates.
    pub range: Option<DateRange>,
    /// The range that it is compared with.
    pub baseline: Option<DateRange>,
    /// Whether it has the rows of zeros however it is sorted.
    pub has_empty_rows: bool,
}

impl Answer {
    /// What was asked of `subject`, as labelled lines.
    pub fn about(&self, subject: &str) -> Vec<(&'static str, String)> {
        let range = |range: DateRange| format!("{}..{}", range.start, range.end);
        let lines = [
            ("Target", Some(subject.to_owned())),
            ("Query", Some(text::shell_line(&self.query.arguments()))),
            ("Range", self.range.map(range)),
            ("Compared with", self.baseline.map(range)),
        ];
        lines.into_iter().filter_map(|(label, line)| Some((label, line?))).collect()
    }

    /// Whether the query with this ordering would have the same rows, so that [`Self::sort`] is enough.
    pub fn can_sort(&self, keys: &[Sort]) -> bool {
        let wants_empty = |keys| self.query.puts_zeros_first(keys);
        self.query.limit.is_none() && (self.has_empty_rows || wants_empty(keys) == wants_empty(&self.query.sort))
    }

    /// Orders the rows and the series by the columns with these headings.
    pub fn sort(&mut self, keys: &[Sort]) {
        let rows = analysis::ordering(&self.table, &self.table.sort_keys(keys));
        if !rows.is_sorted() {
            self.table.select(&rows);
            if let Some(trends) = &mut self.trends {
                trends.follow(&rows);
            }
        }
        if let Some(trends) = &mut self.trends {
            trends.sort(&trends.summary.sort_keys(keys));
        }
        self.query.sort = keys.to_vec();
    }
}
