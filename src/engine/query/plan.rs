//! Checking a query against a catalog, and dividing the work between the source and the analysis.
//!
//! Everything that can be refused is refused here, before a report is requested.

use std::sync::Arc;

use chrono::NaiveDate;

use super::{
    names::Names,
    order::{self, Heading},
};
use crate::{
    analysis::Derived,
    engine::fetch::{self, Asker},
    error::{Error, Result},
    model::{
        Catalog, Condition, DateRange, Facet, Field, Filter, Grain, Notice, Query, RangeSpec, Request, Rollup, Split,
        Supply, TimeField,
    },
    source::{Abilities, Timeline},
    system::text::same_name,
};

/// How one query is answered on one target.
#[derive(Clone, Debug)]
pub struct Plan {
    /// As asked, with its grain settled and its sort keys and pivot spelled as the columns are headed.
    pub query: Query,
    pub request: Request,
    /// The metric columns: those shown, then those that only `residual` needs.
    pub columns: Vec<Derived>,
    pub shown: usize,
    /// The metric conditions that the source does not apply, over `columns`.
    pub residual: Filter<usize>,
    /// The days that the figures are about: the request's, widened to the periods that the source stores.
    /// `None` if the rows are about no range of days at all.
    pub counted: Option<DateRange>,
    /// Whether rows of zeros come whatever the ordering.
    pub has_empty_rows: bool,
    pub notices: Vec<Notice>,
}

impl Plan {
    pub async fn new(asker: Asker<'_>, query: &Query) -> Result<Self> {
        let asked = asker.engine.range(asker.subject, query.range)?;
        let plan = Self::over(asker, query, asked)?;
        let mut range = plan.request.filter.narrow(asked);
        if query.range == Some(RangeSpec::Published) {
            range.start = first_day_with_views(asker, &Request { range, ..plan.request.clone() }).await?;
        }
        if range == asked { Ok(plan) } else { Self::over(asker, query, range) }
    }

    fn over(asker: Asker<'_>, query: &Query, range: DateRange) -> Result<Self> {
        let catalog = &asker.subject.catalog;
        let abilities = asker.engine.abilities();
        let counted = counted_days(asker, query, range)?;
        let mut names = Names::new(catalog);
        let mut query = query.clone();
        names.notices.extend(query.settle_fallbacks(catalog));
        names.notices.extend(settle(asker, &mut query, range)?);

        let dimensions = query.dimensions.iter().map(|name| names.dimension(name)).collect::<Result<Vec<_>>>()?;
        let mut columns = names.metric_columns(&query)?;
        let shown = columns.len();
        let headings = headings(&query, &dimensions, &columns)?;
        let conditions = Conditions::new(&query, &mut names, abilities)?;
        let residual = conditions.residual.try_map(|field| {
            columns.push(names.column(&field.id, field.clone())?);
            Ok(columns.len() - 1)
        })?;
        respell_pivot(&mut query, &headings, catalog)?;
        order::respell(&mut query, &headings, catalog)?;

        let mut request = Request {
            filter: conditions.on_dimensions.beyond(range),
            having: conditions.having,
            segment: query.segment.clone(),
            ..Request::new(dimensions, names.parts, range)
        };
        let has_rate = request.metrics.iter().any(|field| field.rollup() == Some(Rollup::Rate));
        let needs_zeros = has_rate || !request.having.is_empty() || !residual.is_empty();
        request.keep_empty = needs_zeros || query.puts_zeros_first(&query.sort);
        let is_only_cut = query.early_limit().is_some() && query.top.is_none();
        if conditions.source_narrows
            && residual.is_empty()
            && is_only_cut
            && let Some(order) = order::for_source(&query, &headings, &request)
        {
            request.sort = order;
            request.limit = query.limit;
        }
        check(asker, &query, &request)?;
        let has_empty_rows = needs_zeros || abilities.timeline == Timeline::Saved;
        Ok(Self { query, request, columns, shown, residual, counted, has_empty_rows, notices: names.notices })
    }

    /// Whether a condition on a metric hides rows.
    pub fn filters_metrics(&self) -> bool {
        !(self.request.having.is_empty() && self.residual.is_empty())
    }

    /// The same metrics over the same traffic, by the dimensions at `kept` alone, with every row.
    pub fn regrouped(&self, kept: &[usize]) -> Self {
        let query = Query {
            dimensions: kept.iter().map(|&n| self.query.dimensions[n].clone()).collect(),
            sort: Vec::new(),
            limit: None,
            top: None,
            pivot: None,
            ..self.query.clone()
        };
        let dimensions = kept.iter().map(|&n| self.request.dimensions[n].clone()).collect();
        let request = self.request.regrouped(dimensions, self.request.metrics.clone());
        Self { query, request, residual: Filter::default(), notices: Vec::new(), ..self.clone() }
    }
}

/// A query's filter, divided by who applies each condition.
struct Conditions {
    on_dimensions: Filter<Arc<Field>>,
    /// On metrics, by the source.
    having: Filter<Arc<Field>>,
    /// On metrics, by the engine.
    residual: Filter<Arc<Field>>,
    /// Whether the source may leave rows out at all. It may not if its replies are to be joined or merged.
    source_narrows: bool,
}

impl Conditions {
    fn new(query: &Query, names: &mut Names, abilities: Abilities) -> Result<Self> {
        let filter = names.filter("filter", &query.filter)?;
        let is_on_metrics = |condition: &Condition<Arc<Field>>| condition.leaves().any(|term| term.field.is_metric());
        let on_metrics = filter.only(is_on_metrics);
        let filtered = on_metrics.terms().map(|term| &term.field);
        let source_narrows = abilities.narrows && !query.unsampled && names.are_all_direct(filtered)?;
        let source_applies = |condition: &Condition<Arc<Field>>| {
            source_narrows && condition.leaves().all(|term| term.field.formula.is_none())
        };
        Ok(Self {
            on_dimensions: filter.only(|condition| !is_on_metrics(condition)),
            having: on_metrics.only(source_applies),
            residual: on_metrics.only(|condition| !source_applies(condition)),
            source_narrows,
        })
    }
}

fn counted_days(asker: Asker<'_>, query: &Query, range: DateRange) -> Result<Option<DateRange>> {
    let target = &asker.subject.target;
    let undated = match (asker.timeline(), target.span) {
        (Timeline::LastMinutes, _) => "the realtime report",
        (Timeline::Saved, None) => "this table",
        (_, span) => {
            let widened = target.stored_by.map_or(range, |grain| range.widened(grain));
            let held = span.and_then(|span| span.hull(range).intersect(widened));
            return Ok(Some(held.unwrap_or(range)));
        }
    };
    if query.range.is_some() || query.compare.is_some() {
        return Err(Error::input(format!("{undated} has no dates")).advise("Leave out the range and the comparison."));
    }
    Ok(None)
}

async fn first_day_with_views(asker: Asker<'_>, request: &Request) -> Result<NaiveDate> {
    let (date, _) = asker.subject.catalog.resolve("date")?;
    let (views, _) = asker.subject.catalog.resolve("ga:pageviews")?;
    let by_day = Request { keep_empty: false, ..request.regrouped(vec![date], vec![views]) };
    let table = fetch::rows(Asker { unsampled: false, ..asker }, &by_day).await?;
    let with_views = (0..table.rows()).filter(|&row| table.metrics[0].values[row] > 0.0);
    let first = with_views.filter_map(|row| Grain::Day.parse(table.dimensions[0].get(row))).min();
    first.map(|at| at.date()).ok_or_else(|| {
        Error::input("the range `published` starts on the first day with views, and there are none")
            .advise("Check the page.")
    })
}

/// Fills in what the query leaves to circumstances: the source's own columns, and the grain.
fn settle(asker: Asker<'_>, query: &mut Query, range: DateRange) -> Result<Option<Notice>> {
    let catalog = &asker.subject.catalog;
    let notice = asker.engine.source.complete(query, catalog);
    if query.is_blank() {
        return Err(
            Error::input("the query has no metric or dimension").advise("Add one, such as -m sessions -d date.")
        );
    }
    if query.delta && query.compare.is_none() {
        return Err(Error::input("a difference needs a comparison").advise("Add --compare previous."));
    }
    // A calculated metric comes last, even if it is listed among the others.
    let is_calc = |name: &String| query.calc.iter().any(|calc| same_name(&calc.name, name));
    query.metrics.retain(|name| !is_calc(name) || catalog.find(name).is_some());

    let time_of = |name: &String| catalog.find(name)?.time();
    let times: Vec<String> = query.dimensions.iter().filter(|name| time_of(name).is_some()).cloned().collect();
    if let [date] = &times[..]
        && time_of(date) == Some(TimeField::Period(Grain::Day))
        && !query.fixed_grain
        && asker.follows_clock()
        && asker.engine.grain_for(range) != Grain::Day
    {
        query.rename(date, asker.engine.grain_for(range).dimension());
    }
    Ok(notice)
}

/// Every column's heading. No two may be the same.
fn headings(query: &Query, dimensions: &[Arc<Field>], metrics: &[Derived]) -> Result<Vec<Heading>> {
    let named =
        query.dimensions.iter().zip(dimensions).chain(metrics.iter().map(|column| (&column.name, &column.field)));
    let headings: Vec<Heading> =
        named.map(|(name, field)| Heading { name: name.clone(), field: field.clone() }).collect();
    for (n, Heading { name, field }) in headings.iter().enumerate() {
        let (metric, facet) = Facet::split(name);
        if facet != Facet::Value && query.facets().contains(&facet) && headings.iter().any(|other| other.name == metric)
        {
            return Err(Error::input(format!("the comparison makes a column `{name}` too")).advise("Rename it."));
        }
        let repeats = |earlier: &&Heading| earlier.name == *name || (!field.is_metric() && earlier.field == *field);
        if let Some(earlier) = headings[..n].iter().find(repeats) {
            return Err(Error::input(format!("`{name}` repeats the column `{}`", earlier.name))
                .advise("Leave one of them out, or rename it."));
        }
    }
    Ok(headings)
}

fn respell_pivot(query: &mut Query, headings: &[Heading], catalog: &Catalog) -> Result<()> {
    if query.pivot.as_ref().is_some_and(|name| query.is_split_column(name)) {
        query.pivot = Some(Split::COLUMN.to_owned());
        return Ok(());
    }
    let Some(name) = &mut query.pivot else { return Ok(()) };
    let (dimensions, metrics) = headings.split_at(query.dimensions.len());
    let heading = order::called(name, dimensions, catalog).ok_or_else(|| {
        Error::input(format!("cannot pivot `{name}`: it is not one of the query's dimensions"))
            .advise("Add it with -d.")
    })?;
    if metrics.is_empty() {
        return Err(Error::input("a pivot needs a metric").advise("Add one with -m."));
    }
    let axis = dimensions.iter().filter_map(|heading| heading.field.grain()).min();
    if query.summary && axis.is_some_and(|grain| heading.field.follows(grain)) {
        return Err(
            Error::input(format!("a summary has no `{name}` left to pivot")).advise("Leave out one of the two.")
        );
    }
    name.clone_from(&heading.name);
    Ok(())
}

fn check(asker: Asker<'_>, query: &Query, request: &Request) -> Result<()> {
    let abilities = asker.engine.abilities();
    let metrics = request.metrics.iter().filter(|field| field.supply != Supply::Ledger).count();
    for (what, count, most) in [
        ("dimensions", request.dimensions.len(), abilities.most_dimensions),
        ("metrics", metrics, abilities.most_metrics),
    ] {
        if count > most {
            return Err(Error::input(format!("the query needs {count} {what}, and {} allows {most}", abilities.name))
                .advise("Leave some out. The parts of a formula count too."));
        }
    }
    asker.engine.source.check(&asker.subject.target, request)?;
    check_start(abilities, request.range)?;
    let periods = || request.dimensions.iter().filter(|field| field.grain().is_some());
    if query.compare.is_some()
        && let Some(axis) = periods().filter_map(|field| field.grain()).min()
        && let Some(field) = periods().find(|field| !field.follows(axis))
    {
        let cause = format!("periods that `{}` cuts in two have no equals to be compared with", field.id);
        return Err(Error::input(cause).advise("Keep one calendar dimension."));
    }
    Ok(())
}

/// Refuses a range that starts before the source does.
pub fn check_start(abilities: Abilities, range: DateRange) -> Result<()> {
    let Abilities { name, earliest, .. } = abilities;
    if range.start < earliest {
        let cause = format!("the range reaches back to {}, but {name} has nothing before {earliest}", range.start);
        return Err(Error::input(cause).advise("Start it later."));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::{Site, query};

    fn plan(toml: &str) -> Result<Plan> {
        Arc::new(Site::of([])).step(None, async |asker| Plan::new(asker, &query(toml)).await)
    }

    #[test]
    fn rows_of_zeros_are_asked_for_only_where_they_matter() {
        for (more, wanted) in [
            ("metrics = ['views']; sort = ['city', '-views']", false),
            ("metrics = ['rate']", true),
            ("metrics = ['views']; filter = 'views==0'", true),
            ("metrics = ['views']; sort = ['views']", true),
        ] {
            assert_eq!(plan(&format!("dimensions = ['city']; {more}")).unwrap().request.keep_empty, wanted, "{more}");
        }
    }

    #[test]
    fn the_source_cuts_only_what_it_orders_as_gander_does() {
        let limit = |more| {
            plan(&format!("metrics = ['views']; dimensions = ['city']; limit = 3; {more}")).unwrap().request.limit
        };
        assert_eq!(limit("sort = ['-VIEWS']"), Some(3));
        assert_eq!(limit("sort = ['city']"), None);
        assert_eq!(limit("calc = ['depth=views/users']; filter = 'depth>1'"), None);
        assert_eq!(limit("compare = 'year'; sort = ['views_change']"), None);
    }

    #[test]
    fn a_difference_needs_a_comparison_and_its_own_heading() {
        assert!(plan("metrics = ['views']; delta = true").unwrap_err().in_full().contains("--compare"));
        let clash = plan("metrics = ['views']; calc = ['views_delta=1']; compare = 'year'; delta = true");
        assert!(clash.unwrap_err().cause.contains("makes a column `views_delta` too"));
    }
}
