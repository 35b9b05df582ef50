//! What the engine hands back.

use std::{borrow::Cow, sync::Arc};

use super::provenance::Provenance;
use crate::{
    analysis::{
        self, Across, Outlook, Pivoted, Trends,
        journey::Drawing,
        plot::{Figure, Focus, Heat, Plot},
        unusual::with_expectations,
    },
    export::{Series, Sheet},
    model::{DateRange, Query, Sort, Table},
    system::text::same_name,
};

/// How much an answer is to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Rows,
    /// Also what charts need, which can take two more requests.
    Trends,
}

/// A finished result.
#[derive(Clone, Debug)]
pub struct Answer {
    pub table: Table,
    pub trends: Option<Trends>,
    /// What the columns stand for, if the table is pivoted and has any.
    pub across: Option<Across>,
    /// If the rows are by two parts of the calendar, such as weekday and hour, the one pivoted against the other.
    pub crossed: Option<Pivoted>,
    /// If it is a journey on one target.
    pub drawing: Option<Drawing>,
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
    /// Rows, and nothing that is made of them.
    pub fn of(table: Table, query: Query, range: Option<DateRange>) -> Self {
        Self {
            table,
            trends: None,
            across: None,
            crossed: None,
            drawing: None,
            query,
            range,
            baseline: None,
            has_empty_rows: false,
        }
    }

    /// All that an export can show of it. `subject` is whom it is about.
    pub fn sheet(&self, subject: &str) -> Sheet<'_> {
        let plain = Sheet::plain(&self.table);
        let provenance = Provenance { subject, query: &self.query, range: self.range, baseline: self.baseline };
        let heat = self.crossed.as_ref().and_then(|_| self.heat(0));
        Sheet {
            table: self.rows_to_export(),
            series: self.trends.as_ref().map(|trends| Series { trends, rows: &self.table }),
            figure: heat.map(Figure::Heat).or_else(|| self.chart(Focus::default())),
            subtitle: provenance.subtitle(),
            about: provenance.about(),
            measures: self.across.as_ref().map_or(plain.measures.clone(), |across| {
                across.metrics.iter().step_by(self.query.facets().len()).map(String::as_str).collect()
            }),
            ..plain
        }
    }

    /// Its table, with the columns of `--unusual` if the query asks for them.
    pub fn rows_to_export(&self) -> Cow<'_, Table> {
        match self.trends.as_ref().filter(|_| self.query.unusual) {
            Some(trends) => Cow::Owned(with_expectations(&self.table, trends)),
            None => Cow::Borrowed(&self.table),
        }
    }

    /// Takes the bands that were worked out for it.
    pub fn expect(&mut self, outlook: Outlook) {
        if let Some(trends) = &mut self.trends {
            trends.outlook = Some(Arc::new(outlook));
        }
    }

    /// A heat map of the metric in this column of its table, if the answer makes one.
    pub fn heat(&self, metric: usize) -> Option<Heat<'_>> {
        self.grid().map(|(table, across)| Heat::new(table, across, metric))
    }

    /// The table that a heat map is of, and what its columns stand for.
    pub fn grid(&self) -> Option<(&Table, &Across)> {
        let crossed = self.crossed.as_ref().map(|crossed| (&crossed.table, &crossed.across));
        crossed.or(self.across.as_ref().map(|across| (&self.table, across)))
    }

    /// A journey's drawing, lines through time, and otherwise bars. `None` if there is no number to draw.
    pub fn chart(&self, focus: Focus) -> Option<Figure<'_>> {
        if let Some(drawing) = &self.drawing {
            return Some(Figure::Journey(drawing));
        }
        let table = &self.table;
        if table.metrics.is_empty() || table.rows() == 0 {
            return None;
        }
        let plot = match (&self.across, &self.trends) {
            (Some(across), trends) => Plot::of_pivot(table, across, trends.as_ref(), focus),
            (None, Some(trends)) => Some(Plot::among_others(table, trends, focus)),
            (None, None) => None,
        };
        Some(plot.map_or(Figure::Bars { table, metric: focus.metric }, Figure::Lines))
    }

    /// Puts hours, weekdays and months in their own order, unless the query has chosen an order or cut the rows.
    pub fn follow_calendar(&mut self) {
        let columns = self.table.series_columns().into_iter().map(|column| &self.table.dimensions[column]);
        let parts = columns.filter(|column| column.is_calendar_part());
        let keys: Vec<Sort> = parts.map(|column| Sort { field: column.name.clone(), descending: false }).collect();
        let is_ordered = !self.query.sort.is_empty() || self.query.limit.is_some() || self.query.journey.is_some();
        if !keys.is_empty() && !is_ordered {
            self.sort(&keys);
        }
    }

    /// What `asked` calls the dimension with this heading. A grain that follows the range has another name there.
    pub fn dimension_in<'a>(&self, asked: &'a Query, heading: &str) -> Option<&'a String> {
        asked.dimensions.get(self.query.dimensions.iter().position(|name| name == heading)?)
    }

    /// Whether the query with this ordering would have the same rows, so that [`Self::sort`] is enough.
    pub fn can_sort(&self, keys: &[Sort]) -> bool {
        let wants_empty = |keys| self.query.puts_zeros_first(keys);
        // With no dimension but the period, backfill has made every row that a source leaves out.
        let is_filled = self.trends.is_some() && self.query.dimensions.len() == 1 && !self.query.no_backfill;
        self.query.limit.is_none()
            && (self.has_empty_rows || is_filled || wants_empty(keys) == wants_empty(&self.query.sort))
    }

    /// The query's sort keys, spelled as the columns are headed. The error is a key that names none.
    pub fn keys_as_headed(&self) -> Result<Vec<Sort>, &str> {
        let headings = || self.table.names();
        let mut keys = Vec::new();
        for Sort { field, descending } in &self.query.sort {
            let exact = headings().find(|heading| heading == field);
            let heading = exact.or_else(|| headings().find(|heading| same_name(heading, field))).ok_or(&**field)?;
            keys.push(Sort { field: heading.to_owned(), descending: *descending });
        }
        Ok(keys)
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
