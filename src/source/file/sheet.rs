//! One table of a file, queried like any other source.

use crate::{
    analysis::{matching_rows, regroup},
    error::{Error, Result},
    model::{
        Alias, Better, Catalog, DateRange, Field, Grain, MISSING, Metric, Notice, Query, Request, Role, Rollup, Table,
        Total, Unit, old_names,
    },
    remote::Page,
    system::text::same_name,
    tabular::{Condensed, Instants, Typed, words},
};

/// The category of the fields that are really in the file.
const COLUMN: &str = "Column";
/// The metric that counts a list's records, and its category.
const ROWS: &str = "Rows";

pub fn several_ranges() -> Notice {
    Notice::Incomplete("The reply mixes several date ranges".into())
}

/// A typed table and the days that it covers.
#[derive(Clone, Debug)]
pub struct Sheet {
    pub table: Table,
    /// The range that the file states, else its first to its last period.
    pub span: Option<DateRange>,
    /// The columns that are taken to add up only because they hold whole numbers.
    guessed: Vec<String>,
    instants: Option<Instants>,
    /// The file that it is in, within an archive.
    file: Option<String>,
    merged: Option<Merged>,
}

/// What is left of the whole table, where rows were merged as the file was read.
#[derive(Clone, Debug)]
struct Merged {
    /// For each row, how many it stands for.
    weights: Vec<f64>,
    /// The file's first and last rows, with every column.
    ends: Box<Sheet>,
}

impl Sheet {
    fn new(mut table: Table, stated: Option<DateRange>) -> Self {
        let periods: Vec<DateRange> = table.axis().map_or_else(Vec::new, |(axis, grain)| {
            table.dimensions[axis].periods().into_iter().flatten().map(|at| DateRange::period(grain, at)).collect()
        });
        // A title whose range the rows fall outside of was about something else.
        let stated = stated.filter(|range| periods.iter().all(|period| period.intersect(*range).is_some()));
        let several = table.rows() > 1;
        for metric in
            table.metrics.iter_mut().filter(|metric| metric.rollup == Rollup::Distinct && !metric.total.is_nan())
        {
            metric.total_is_sum = several && metric.total == Total::of(metric.values.iter().copied());
        }
        if table.dimensions.iter().any(|column| column.labels.code("(other)").is_some()) {
            table.note(Notice::OtherRow);
        }
        Self {
            table,
            span: stated.or(periods.into_iter().reduce(DateRange::hull)),
            guessed: Vec::new(),
            instants: None,
            file: None,
            merged: None,
        }
    }

    pub(super) fn of_typed(typed: Typed) -> Self {
        Self {
            guessed: typed.guessed,
            instants: typed.instants,
            file: typed.file,
            ..Self::new(typed.table, typed.range)
        }
    }

    pub(super) fn of_condensed(Condensed { typed, weights, ends, periods }: Condensed) -> Self {
        let (mut sheet, ends) = (Self::of_typed(typed), Self::of_typed(ends));
        let axis = ends.table.axis().map(|(axis, _)| &ends.table.dimensions[axis].name);
        if let Some(periods) =
            periods.into_iter().find(|periods| periods.table.names().any(|name| Some(name) == axis.map(String::as_str)))
        {
            sheet.span = Self::of_typed(periods).span;
        }
        Self { merged: Some(Merged { weights, ends: ends.into() }), ..sheet }
    }

    /// The finest of its periods.
    pub fn grain(&self) -> Option<Grain> {
        self.with_every_column().table.axis().map(|(_, grain)| grain)
    }

    fn with_every_column(&self) -> &Self {
        self.merged.as_ref().map_or(self, |merged| &merged.ends)
    }

    /// How many of the file's rows each of its own stands for.
    fn weights(&self) -> Vec<f64> {
        self.merged.as_ref().map_or_else(|| vec![1.0; self.table.rows()], |merged| merged.weights.clone())
    }

    /// Whether the file has this column, and gander did not add it.
    fn has_own(&self, name: &str) -> bool {
        self.instants.as_ref().is_none_or(|instants| instants.hours.as_deref() != Some(name))
    }

    /// Whether this column tells single events, orders or people apart.
    fn identifies_records(&self, name: &str) -> bool {
        words::identifies_records(name) || self.instants.as_ref().is_some_and(|instants| instants.name == name)
    }

    /// Whether it lists records and measures nothing, so that all there is to do is to count them.
    fn counts_rows(&self) -> bool {
        let sheet = self.with_every_column();
        sheet.table.metrics.is_empty()
            && sheet.table.names().any(|name| sheet.identifies_records(name))
            && !sheet.table.names().any(|name| same_name(name, ROWS))
    }

    /// A saved reply, which may be one page of a longer report.
    pub(super) fn of_page(Page { mut table, promised }: Page, stated: Option<DateRange>) -> Self {
        table.notices.retain(|notice| !matches!(notice, Notice::Quota(_)));
        if table.rows() < promised {
            table.note(Notice::CutShort { shown: table.rows(), total: promised });
        }
        if table.names().any(|name| name == "dateRange") {
            table.note(several_ranges());
        }
        Self::new(table, stated)
    }

    pub fn title(&self) -> String {
        if let Some(file) = &self.file {
            return file.clone();
        }
        let listed = |columns: std::ops::Range<usize>| {
            let own = columns.filter(|&n| self.has_own(self.table.name(n)));
            let labels: Vec<String> = own.map(|n| self.table.label(n).to_owned()).collect();
            crate::system::text::some_of(&labels, 2)
        };
        let first_metric = self.table.dimensions.len();
        let dimensions = listed(0..first_metric);
        let metrics = listed(first_metric..self.table.columns());
        if dimensions.is_empty() || metrics.is_empty() {
            dimensions + &metrics
        } else {
            format!("{metrics} by {dimensions}")
        }
    }

    /// Its columns, also under their API names, and the time dimensions that follow from its periods.
    pub fn catalog(&self) -> Catalog {
        if let Some(merged) = &self.merged {
            return merged.ends.catalog();
        }
        let dimensions = self.table.dimensions.iter().filter(|column| self.has_own(&column.name));
        let dimensions = dimensions.map(|column| (&column.name, column.time.map_or(Role::Text, Role::Time)));
        let metrics = self.table.metrics.iter().map(|column| (&column.name, Role::Metric(column.unit, column.rollup)));
        let old_names: Vec<_> = old_names::all().collect();
        let field = |(name, role): (&String, Role)| {
            let squashed = match words::split(name).concat().as_str() {
                "views" => "pageviews".to_owned(),
                "page" => "pagePath".to_owned(),
                other => other.to_owned(),
            };
            let mut field = Field { better: words::better(name), ..Field::new(name, name, role).about(COLUMN, "") };
            field.aliases.extend(field.grain().map(|grain| Alias::exact(grain.dimension())));
            if let Some(old) =
                old_names.iter().find(|old| old.is_called(&squashed) || old.ga4.eq_ignore_ascii_case(&squashed))
            {
                field.aliases.extend(old.names().chain([old.ga4]).filter(|name| !name.is_empty()).map(Alias::exact));
                field.better = Better::of(old.names().next().unwrap_or(old.ga4));
            }
            field.aliases.push(Alias::exact(squashed));
            field
        };
        let mut catalog: Catalog = dimensions.chain(metrics).map(field).collect();
        for derived in self.table.axis().into_iter().flat_map(|(_, grain)| Field::calendar(grain)) {
            if catalog.find(&derived.id).is_none() {
                catalog.fields.push(derived.into());
            }
        }
        if self.counts_rows() {
            let count = Field::new(ROWS, ROWS, Role::Metric(Unit::Count, Rollup::Sum));
            catalog.fields.push(count.about(ROWS, "How many of the file's rows there are").into());
        }
        catalog
    }

    fn guess_in(&self, request: &Request) -> Option<Notice> {
        let guessed = request.metrics.iter().filter(|field| self.guessed.contains(&field.id));
        let names: Vec<String> = guessed.map(|field| format!("`{}`", field.id)).collect();
        (!names.is_empty()).then(|| {
            let names = crate::system::text::some_of(&names, 3);
            Notice::remark(format!(
                "Rows of {names} are added up. If they count users or sessions, the sum is too high"
            ))
        })
    }

    pub fn run(&self, request: &Request) -> Result<Table> {
        let whole = &self.table;
        let mut keep = matching_rows(whole, &request.filter, request.range.start)?;
        let mut notices = Vec::new();
        if let Some(span) = self.span.filter(|span| *span != request.range) {
            let (axis, grain) = whole.axis().ok_or_else(|| {
                Error::input(format!("this table covers {span} as a whole, and has no column of dates"))
                    .advise("Leave out the range and the comparison.")
            })?;
            let periods: Vec<_> =
                whole.dimensions[axis].periods().into_iter().map(|at| Some(DateRange::period(grain, at?))).collect();
            let overlap = |period: &Option<DateRange>| (*period)?.intersect(request.range);
            keep.iter_mut()
                .zip(&whole.dimensions[axis].codes)
                .for_each(|(keep, &code)| *keep &= overlap(&periods[code as usize]).is_some());
            if periods.iter().any(|period| {
                overlap(period).is_some() && overlap(period) != period.and_then(|period| period.intersect(span))
            }) {
                notices.push(Notice::remark("The range cuts through the file's periods, which are counted whole"));
            }
            notices.extend((span.hull(request.range) != span).then_some(Notice::Holds(Some(span))));
        }
        let rows: Vec<u32> = (0..whole.rows() as u32).filter(|&row| keep[row as usize]).collect();
        let is_whole = rows.len() == whole.rows();
        let rows_in_file = self
            .merged
            .as_ref()
            .map_or(rows.len(), |merged| rows.iter().map(|&row| merged.weights[row as usize] as usize).sum());
        let is_partial =
            whole.notices.iter().any(|notice| matches!(notice, Notice::CutShort { .. } | Notice::Incomplete(_)));
        let mut table =
            Table::new(whole.dimensions.iter().map(|column| column.take(&rows)).collect(), Vec::new(), rows.len());
        let ones = || Metric::new(ROWS, Unit::Count, Rollup::Sum).with_values(self.weights());
        let count = self.counts_rows().then(ones);
        let column = |field: &Field| whole.metrics.iter().chain(&count).find(|metric| metric.name == field.id);
        for field in &request.metrics {
            let given = column(field).ok_or_else(|| Error::input(format!("there is no column `{}`", field.id)))?;
            let mut metric = given.with_values(rows.iter().map(|&row| given.values[row as usize]).collect());
            if !is_whole || metric.total.is_nan() {
                let adds_up = metric.rollup != Rollup::Rate || rows_in_file == 1;
                let has_ranges = whole.notices.contains(&several_ranges());
                metric.total = if adds_up && !has_ranges { Total::of(metric.values.iter().copied()) } else { MISSING };
                metric.total_is_sum = is_partial || (metric.rollup == Rollup::Distinct && rows_in_file > 1);
            }
            table.metrics.push(metric);
        }
        table.currency.clone_from(&whole.currency);
        table.note_all(whole.notices.iter().cloned().chain(notices));

        let has_axis = request.dimensions.iter().any(|field| field.grain().is_some());
        if let Some(field) = request.dimensions.iter().find(|field| has_axis && self.identifies_records(&field.id)) {
            table.note(Notice::Records(field.id.clone()));
        }

        let own = whole.dimensions.iter().filter(|column| self.has_own(&column.name)).count();
        let position = |field: &Field| whole.dimensions[..own].iter().position(|column| column.name == field.id);
        let asked: Option<Vec<usize>> = request.dimensions.iter().map(|field| position(field)).collect();
        if let Some(asked) = asked.filter(|asked| asked.len() == own && self.merged.is_none()) {
            // Every column is asked for, so rows stay as they are, even where two have the same labels.
            table.dimensions = asked.into_iter().map(|n| std::mem::take(&mut table.dimensions[n])).collect();
            return Ok(table);
        }
        let mut merged = regroup(&table, &request.dimensions, request.range.start)?;
        if merged.rows() < rows_in_file {
            label_merged(&mut merged, is_whole && !is_partial);
            merged.note_all(self.guess_in(request));
        }
        Ok(merged)
    }
}

/// Says what adding rows together did to users, sessions and rates.
fn label_merged(table: &mut Table, is_whole: bool) {
    let (is_total, mut notices) = (table.dimensions.is_empty() && is_whole, Vec::new());
    for metric in &mut table.metrics {
        match metric.rollup {
            _ if is_total && !metric.total.is_nan() && !metric.total_is_sum => metric.values = vec![metric.total],
            Rollup::Sum => {}
            Rollup::Distinct => {
                metric.label += " (sum of rows)";
                notices.push(format!("`{}` is a sum of rows, so it counts again whoever is in several", metric.name));
            }
            Rollup::Rate => notices.push(format!("`{}` is a rate, so it is left out where rows merge", metric.name)),
        }
    }
    table.note_all(notices.into_iter().map(Notice::Remark));
}

/// Whether `query` leaves out a dimension of the file, and so merges rows.
pub fn regroups(query: &Query, catalog: &Catalog) -> bool {
    let mut dimensions = catalog.fields.iter().filter(|field| field.category == COLUMN && !field.is_metric());
    !dimensions.all(|field| query.dimensions.iter().any(|name| catalog.find(name) == Some(field)))
}

/// With no columns named, a query means the whole table. With only dimensions, it means every metric that adds up.
pub fn complete(query: &mut Query, catalog: &Catalog) -> Option<Notice> {
    let (metrics, dimensions): (Vec<_>, Vec<_>) =
        catalog.fields.iter().filter(|field| field.category == COLUMN).partition(|field| field.is_metric());
    if !query.metrics.is_empty() || (!query.calc.is_empty() && !query.dimensions.is_empty()) {
        return None;
    }
    if query.dimensions.is_empty() {
        query.dimensions = dimensions.iter().map(|field| field.id.clone()).collect();
    }
    let regroups = regroups(query, catalog);
    let (rates, kept): (Vec<_>, Vec<_>) =
        metrics.into_iter().partition(|field| regroups && matches!(field.role, Role::Metric(_, Rollup::Rate)));
    let count = catalog.fields.iter().filter(|field| regroups && field.category == ROWS);
    query.metrics = kept.into_iter().chain(count).map(|field| field.id.clone()).collect();
    let rates: Vec<String> = rates.iter().map(|field| field.id.clone()).collect();
    (!rates.is_empty()).then(|| {
        Notice::remark(format!(
            "Left out, because rates do not add up: {}. --adds-up names a column that does",
            rates.join(", ")
        ))
    })
}
