//! What a source is asked: a query with its names resolved, its range settled and its analysis left out.

use std::sync::Arc;

use chrono::NaiveDate;

use super::{
    Catalog, DatePart, DateRange, Dimension, Field, Filter, Metric, Operator, Sort, SyntaxError, Table, Term, TimeField,
};
use crate::error::Result;

/// One plain report. The reply has these dimensions and metrics in this order, named by their ids.
#[derive(Clone, Debug)]
pub struct Request {
    pub dimensions: Vec<Arc<Field>>,
    pub metrics: Vec<Arc<Field>>,
    /// On dimensions, before rows are added up.
    pub filter: Filter<Arc<Field>>,
    pub segment: Option<String>,
    pub range: DateRange,
    /// Whether a row whose metrics are all 0 is wanted. Otherwise a source may leave it out.
    pub keep_empty: bool,
    /// On metrics. Like `sort` and `limit`, set only for a source that narrows its own replies.
    pub having: Filter<Arc<Field>>,
    pub sort: Vec<Sort<Arc<Field>>>,
    pub limit: Option<usize>,
}

impl Request {
    /// A request with no filter, ordering or limit.
    pub fn new(dimensions: Vec<Arc<Field>>, metrics: Vec<Arc<Field>>, range: DateRange) -> Self {
        Self {
            dimensions,
            metrics,
            filter: Filter::default(),
            segment: None,
            range,
            keep_empty: false,
            having: Filter::default(),
            sort: Vec::new(),
            limit: None,
        }
    }

    /// A request for other columns over the same traffic.
    pub fn regrouped(&self, dimensions: Vec<Arc<Field>>, metrics: Vec<Arc<Field>>) -> Self {
        Self {
            filter: self.filter.clone(),
            segment: self.segment.clone(),
            keep_empty: self.keep_empty,
            ..Self::new(dimensions, metrics, self.range)
        }
    }

    /// The dimensions that it groups or filters by.
    pub fn dimensions_used(&self) -> impl Iterator<Item = &Arc<Field>> {
        self.dimensions.iter().chain(self.filter.terms().map(|term| &term.field))
    }

    /// What its dimensions have to do with time.
    pub fn times(&self) -> Vec<TimeField> {
        self.dimensions.iter().filter_map(|field| field.time()).collect()
    }

    /// Leaves out the traffic of `day` from the hour `first` on. `hours` is the source's `dateHour`.
    pub fn exclude_hours(&mut self, hours: Arc<Field>, day: NaiveDate, first: u32) {
        let later: Vec<String> = (first..24).map(|hour| format!("{hour:02}")).collect();
        if !later.is_empty() {
            let pattern = format!("^{}({})$", day.format("%Y%m%d"), later.join("|"));
            self.filter.groups.push(vec![Term::new(hours, Operator::Avoids, pattern)]);
        }
    }

    /// The ordering asked for, then every other dimension, so that pages neither overlap nor miss a row.
    pub fn stable_order(&self) -> Vec<Sort<Arc<Field>>> {
        let unsorted = self.dimensions.iter().filter(|field| !self.sort.iter().any(|sort| sort.field == **field));
        self.sort
            .iter()
            .cloned()
            .chain(unsorted.map(|field| Sort { field: field.clone(), descending: false }))
            .collect()
    }

    /// The reply's columns, with no rows yet.
    pub fn empty_table(&self) -> Table {
        let dimensions = self.dimensions.iter().map(|field| Dimension::of(field)).collect();
        Table::new(dimensions, self.metrics.iter().map(|field| Metric::of(field)).collect(), 0)
    }
}

impl Filter {
    /// Resolves the fields and checks that each term suits its own. A fault's position is within `text`, which
    /// this filter was parsed from.
    pub fn bind(
        &self,
        text: &str,
        mut resolve: impl FnMut(&str) -> Result<Arc<Field>>,
    ) -> Result<Filter<Arc<Field>>, SyntaxError> {
        let (mut offsets, mut bound) = (Self::offsets(text).into_iter(), Filter::default());
        for group in &self.groups {
            let mut terms: Vec<Term<Arc<Field>>> = Vec::new();
            for term in group {
                let at = offsets.next().unwrap_or(0);
                let field = resolve(&term.field).map_err(|error| SyntaxError::new(at, error.in_full()))?;
                if terms.first().is_some_and(|first| first.field.is_metric() != field.is_metric()) {
                    return Err(SyntaxError::new(at, "a comma (OR) cannot join a dimension and a metric; use ; (AND)"));
                }
                terms.push(bind_term(term, field).map_err(|message| SyntaxError::new(at, message))?);
            }
            bound.groups.push(terms);
        }
        Ok(bound)
    }

    /// Resolves a segment's or a profile's definition against `catalog`.
    pub fn bind_definition(what: &str, text: &str, catalog: &Catalog) -> Result<Filter<Arc<Field>>> {
        let bound = Self::parse(text).and_then(|filter| filter.bind(text, |name| Ok(catalog.resolve(name)?.0)));
        bound.map_err(|error| error.shown_in(what, text))
    }
}

fn bind_term(term: &Term, field: Arc<Field>) -> Result<Term<Arc<Field>>, String> {
    let name = &term.field;
    if !term.operator.suits(field.is_metric()) {
        let suiting = Operator::ALL.iter().filter(|known| known.0.suits(field.is_metric()));
        let symbols = suiting.map(|known| known.1).collect::<Vec<_>>().join(" ");
        return Err(format!("`{name}` is a {}, which takes {symbols}", field.kind()));
    }
    if field.is_metric() && term.number().is_none() {
        return Err(format!("`{name}` is a metric, and `{}` is not a number", term.value));
    }
    let (mut operator, number) = (term.operator, term.value.parse::<u32>().ok().filter(|_| term.pattern().is_none()));
    let value = match (field.time(), number) {
        (Some(TimeField::Period(grain)), _) if !operator.is_regex() => {
            grain.parse(&term.value).map_or_else(|| term.value.replace('-', ""), |period| grain.compact(period))
        }
        // Sources differ on whether an hour has two digits.
        (Some(TimeField::Part(DatePart::Hour)), Some(hour)) => {
            operator = if operator.is_negated() { Operator::Avoids } else { Operator::Matches };
            format!("^0?{hour}$")
        }
        (Some(TimeField::Part(DatePart::Day | DatePart::Week | DatePart::IsoWeek | DatePart::Month)), Some(n)) => {
            format!("{n:02}")
        }
        (Some(TimeField::Part(DatePart::Nth(_))), Some(n)) => format!("{n:04}"),
        _ => term.value.clone(),
    };
    Ok(Term { field, operator, value })
}
