//! Checking a query against a catalog, and dividing the work between the source and the analysis.
//!
//! Everything that can be refused is refused here, before a report is requested.

use std::sync::Arc;

use chrono::NaiveDateTime;

use super::{Engine, Subject};
use crate::{
    analysis::{Baseline, Derived},
    cost,
    error::{Error, Result},
    job::Job,
    model::{
        Arithmetic, Calc, Catalog, DateRange, Field, Filter, Formula, Grain, Notice, Query, RangeSpec, Request, Role,
        Rollup, Sort, SourceKind, Step, TimeField, Unit,
    },
    source::Abilities,
    text::{self, same_name},
};

/// How one query is answered on one target.
#[derive(Debug)]
pub struct Plan {
    /// As asked, with its grain settled and its sort keys and pivot spelled as the columns are headed.
    pub query: Query,
    pub request: Request,
    /// The metric columns: those shown, then those that only `residual` needs.
    pub columns: Vec<Derived>,
    pub shown: usize,
    /// The metric conditions that the source does not apply, over `columns`.
    pub residual: Filter<usize>,
    pub baseline: Option<Baseline>,
    pub now: NaiveDateTime,
    /// Whether the rows are about a range of days at all.
    pub dated: bool,
    pub notices: Vec<Notice>,
}

/// Resolves names, and gathers the metrics that the source has to supply.
struct Names<'a> {
    catalog: &'a Catalog,
    calcs: Vec<Derived>,
    parts: Vec<Arc<Field>>,
    notices: Vec<Notice>,
}

impl Names<'_> {
    fn resolve(&mut self, name: &str) -> Result<Arc<Field>> {
        if let Some(calc) = self.calcs.iter().find(|calc| same_name(&calc.name, name)) {
            return Ok(calc.field.clone());
        }
        let (field, remark) = self.catalog.resolve(name)?;
        self.notices.extend(remark.map(Notice::Remark));
        Ok(field)
    }

    fn of_kind(&mut self, name: &str, metric: bool) -> Result<Arc<Field>> {
        match self.resolve(name)? {
            field if field.is_metric() == metric => Ok(field),
            field => Err(Error::input(format!(
                "`{name}` is a {}, not a {}",
                field.kind(),
                if metric { "metric" } else { "dimension" }
            ))
            .advise(format!("Give it with {}.", if metric { "-d" } else { "-m" }))),
        }
    }

    fn column(&mut self, name: &str, field: Arc<Field>) -> Result<Derived> {
        let steps = match (self.calcs.iter().find(|calc| Arc::ptr_eq(&calc.field, &field)), &field.formula) {
            (Some(calc), _) => calc.steps.clone(),
            // The user's own names must not change what a built-in formula means.
            (None, Some(formula)) => {
                let calcs = std::mem::take(&mut self.calcs);
                let steps = self.expand(formula);
                self.calcs = calcs;
                steps?
            }
            (None, None) => {
                vec![Step::Metric(self.parts.iter().position(|part| part.id == field.id).unwrap_or_else(|| {
                    self.parts.push(field.clone());
                    self.parts.len() - 1
                }))]
            }
        };
        Ok(Derived { name: name.to_owned(), field, steps })
    }

    /// The formula over the source's own metrics.
    fn expand(&mut self, formula: &Formula) -> Result<Vec<Step<usize>>> {
        let mut steps = Vec::new();
        for step in formula.steps() {
            match step {
                Step::Number(number) => steps.push(Step::Number(*number)),
                Step::Apply(operator) => steps.push(Step::Apply(*operator)),
                Step::Metric(name) => {
                    let field = self.of_kind(name, true)?;
                    steps.extend(self.column(name, field)?.steps);
                }
            }
            if steps.len() > Formula::MOST_STEPS {
                return Err(Error::input(format!("the formula has more than {} parts", Formula::MOST_STEPS))
                    .advise("Simplify it."));
            }
        }
        Ok(steps)
    }

    fn define(&mut self, calc: &Calc) -> Result<()> {
        let steps =
            self.expand(&calc.formula).map_err(|error| error.within(format!("in the formula for `{}`", calc.name)))?;
        let unit_of =
            |&part: &usize| if let Role::Metric(unit, _) = self.parts[part].role { unit } else { Unit::Decimal };
        // Money or time stays so when it is scaled, shared out or added to its like. Anything else is a plain number.
        let combine = |operator, left: Unit, right: Unit| match (operator, left, right) {
            (Arithmetic::Add | Arithmetic::Subtract, ..) if left == right => left,
            (Arithmetic::Divide, Unit::Money | Unit::Seconds, Unit::Count) => left,
            (Arithmetic::Multiply, Unit::Money, Unit::Decimal) | (Arithmetic::Multiply, Unit::Decimal, Unit::Money) => {
                Unit::Money
            }
            _ => Unit::Decimal,
        };
        let unit = Step::fold(&steps, |_| Unit::Decimal, unit_of, combine).unwrap_or(Unit::Decimal);
        let field = Field {
            formula: Some(calc.formula.clone()),
            ..Field::new(&calc.name, &calc.name, Role::Metric(unit, Rollup::Rate))
        };
        self.calcs.push(Derived { name: calc.name.clone(), field: Arc::new(field), steps });
        Ok(())
    }
}

impl Engine {
    pub(super) async fn plan(&self, subject: &Subject, query: &Query, job: &Job) -> Result<Plan> {
        let (traits, target) = (self.source.abilities(), &subject.target);
        let now = self.clock.now(target.zone);
        let dated = !(traits.timeline == crate::source::Timeline::LastMinutes)
            && (traits.kind != SourceKind::File || target.span.is_some());
        if !dated && (query.range.is_some() || query.compare.is_some()) {
            let what = if traits.timeline == crate::source::Timeline::LastMinutes {
                "the realtime report"
            } else {
                "this table"
            };
            return Err(Error::input(format!("{what} has no dates")).advise("Leave out the range and the comparison."));
        }
        let range = self.range(subject, query.range)?;
        let mut query = query.clone();
        let completed = self.source.complete(&mut query, &subject.catalog);
        let query = &query;
        let mut plan = Plan::new(query, &subject.catalog, traits, range, now)?;
        plan.notices.extend(completed);
        self.source.check(target, &plan.request)?;
        if query.range == Some(RangeSpec::Published) {
            let start = self.first_day_with_views(subject, &plan.request, job).await?;
            plan = Plan::new(query, &subject.catalog, traits, DateRange { start, ..range }, now)?;
        }
        let first = plan.baseline.map_or(plan.request.range, Baseline::range).start;
        if first < traits.earliest {
            return Err(Error::input(format!(
                "the range reaches back to {first}, but {} has nothing before {}",
                traits.kind, traits.earliest
            ))
            .advise("Start it later."));
        }
        Ok(Plan { dated, ..plan })
    }

    async fn first_day_with_views(&self, subject: &Subject, request: &Request, job: &Job) -> Result<chrono::NaiveDate> {
        let (date, views) = (subject.catalog.resolve("date")?.0, subject.catalog.resolve("ga:pageviews")?.0);
        let table = self.source.run(&subject.target, &request.regrouped(vec![date], vec![views]), job).await?;
        let with_views = (0..table.rows()).filter(|&row| table.metrics[0].values[row] > 0.0);
        let first = with_views.filter_map(|row| Grain::Day.parse(table.dimensions[0].get(row))).min();
        first.map(|at| at.date()).ok_or_else(|| {
            Error::input("the range `published` starts on the first day with views, and there are none")
                .advise("Check the page.")
        })
    }
}

impl Plan {
    fn new(query: &Query, catalog: &Catalog, traits: Abilities, range: DateRange, now: NaiveDateTime) -> Result<Self> {
        let mut query = query.clone();
        let notices = settle(&mut query, catalog, traits, range)?.into_iter().collect();
        let mut names = Names { catalog, calcs: Vec::new(), parts: Vec::new(), notices };
        let dimensions = query.dimensions.iter().map(|name| names.of_kind(name, false)).collect::<Result<Vec<_>>>()?;
        let mut columns = Vec::new();
        // A calculated metric comes last, even if it is listed among the others.
        query
            .metrics
            .retain(|name| !query.calc.iter().any(|calc| same_name(&calc.name, name) && catalog.find(name).is_none()));
        for name in &query.metrics {
            let field = names.of_kind(name, true)?;
            columns.push(names.column(name, field)?);
        }
        query.calc.iter().try_for_each(|calc| names.define(calc))?;
        columns.extend(names.calcs.iter().cloned());
        let shown = columns.len();
        let headed: Vec<(String, Arc<Field>)> = query
            .dimensions
            .iter()
            .cloned()
            .zip(dimensions.iter().cloned())
            .chain(columns.iter().map(|c| (c.name.clone(), c.field.clone())))
            .collect();
        refuse_repeats(&headed, query.compare.is_some())?;

        let text = query.filter.to_string();
        let filter =
            query.filter.bind(&text, |name| names.resolve(name)).map_err(|error| error.shown_in("filter", &text))?;
        let (on_metrics, on_dimensions): (Vec<_>, _) =
            filter.groups.into_iter().partition(|group| group[0].field.is_metric());
        let is_native = |field: &Field| field.formula.is_none() && !cost::is_joined(field);
        let has_cost = names
            .parts
            .iter()
            .chain(on_metrics.iter().flatten().map(|term| &term.field))
            .any(|field| cost::involves(field) || field.supply != crate::model::Supply::Direct);
        let narrows = traits.narrows && !query.unsampled && !has_cost;
        let (having, residual) =
            on_metrics.into_iter().partition(|group| narrows && group.iter().all(|term| is_native(&term.field)));
        let residual = Filter { groups: residual }.try_map(|field| {
            columns.push(names.column(&field.id, field.clone())?);
            Ok(columns.len() - 1)
        })?;

        if let Some(name) = &query.pivot {
            let (heading, _) = column_called(name, &headed[..dimensions.len()], catalog).ok_or_else(|| {
                Error::input(format!("cannot pivot `{name}`: it is not one of the query's dimensions"))
                    .advise("Add it with -d.")
            })?;
            if shown == 0 {
                return Err(Error::input("a pivot needs a metric").advise("Add one with -m."));
            }
            query.pivot = Some(heading.clone());
        }
        let sort_fields = settle_sort(&mut query, &headed, catalog)?;

        let mut request = Request::new(dimensions, names.parts, range);
        (request.filter, request.having) = (Filter { groups: on_dimensions }, Filter { groups: having });
        request.segment.clone_from(&query.segment);
        let grain = request.dimensions.iter().filter_map(|field| field.grain()).min();
        if narrows && residual.is_empty() && query.top.is_none() && query.pivot.is_none() && query.limit.is_some() {
            let order = sort_fields.map(|asked| [asked, usual_order(&request, &columns[..shown], grain)].concat());
            for sort in order.iter().flatten() {
                if !request.sort.iter().any(|earlier| earlier.field == sort.field) {
                    request.sort.push(sort.clone());
                }
            }
            // A source orders text by code point, which puts `page10` before `page2`.
            let is_by_text = request
                .sort
                .iter()
                .take(query.sort.len())
                .any(|sort| !sort.field.is_metric() && sort.field.grain().is_none());
            if order.is_some() && !is_by_text && request.sort.iter().all(|sort| is_native(&sort.field)) {
                request.limit = query.limit;
            } else {
                request.sort.clear();
            }
        }
        check_limits(&request, traits)?;
        let is_unpaired = |field: &&Arc<Field>| {
            field.grain().zip(grain).is_some_and(|(own, axis)| !TimeField::Period(own).follows(axis))
        };
        if let Some(field) = request.dimensions.iter().find(is_unpaired).filter(|_| query.compare.is_some()) {
            return Err(Error::input(format!(
                "periods that `{}` cuts in two have no equals to be compared with",
                field.id
            ))
            .advise("Keep one calendar dimension."));
        }
        let baseline = query.compare.map(|compare| Baseline::new(range, compare, grain));
        Ok(Self { query, request, columns, shown, residual, baseline, now, dated: true, notices: names.notices })
    }
}

/// Fills in what the query leaves to circumstances: a file's columns, and the grain.
fn settle(query: &mut Query, catalog: &Catalog, traits: Abilities, range: DateRange) -> Result<Option<Notice>> {
    if traits.kind == SourceKind::File {
        return Ok(None);
    }
    if query.is_blank() {
        return Err(
            Error::input("the query has no metric or dimension").advise("Add one, such as -m sessions -d date.")
        );
    }
    let times: Vec<_> = query.dimensions.iter().filter_map(|name| Some((name, catalog.find(name)?.time()?))).collect();
    if let ([(date, time)], false) = (&times[..], query.fixed_grain)
        && time.grain() == Some(Grain::Day)
        && range.natural_grain() != Grain::Day
    {
        query.rename(&(*date).clone(), range.natural_grain().dimension());
    }
    Ok(None)
}

fn refuse_repeats(headed: &[(String, Arc<Field>)], compares: bool) -> Result<()> {
    for (n, (name, field)) in headed.iter().enumerate() {
        let compared = name.strip_suffix("_previous").or(name.strip_suffix("_change")).filter(|_| compares);
        if headed.iter().any(|(other, _)| Some(other.as_str()) == compared) {
            return Err(Error::input(format!("the comparison makes a column `{name}` too")).advise("Rename it."));
        }
        let repeats =
            |(other, earlier): &&(String, Arc<Field>)| other == name || (!field.is_metric() && earlier == field);
        if let Some((other, _)) = headed[..n].iter().find(repeats) {
            return Err(Error::input(format!("`{name}` repeats the column `{other}`"))
                .advise("Leave one of them out, or rename it."));
        }
    }
    Ok(())
}

fn column_called<'a>(
    name: &str,
    headed: &'a [(String, Arc<Field>)],
    catalog: &Catalog,
) -> Option<&'a (String, Arc<Field>)> {
    let same_field = || headed.iter().find(|(_, field)| Some(field) == catalog.find(name));
    headed
        .iter()
        .find(|(heading, _)| heading == name)
        .or_else(|| headed.iter().find(|(heading, _)| same_name(heading, name)))
        .or_else(same_field)
}

/// Respells the sort keys as headings. Returns their fields, unless one is a column that the analysis makes.
fn settle_sort(
    query: &mut Query,
    headed: &[(String, Arc<Field>)],
    catalog: &Catalog,
) -> Result<Option<Vec<Sort<Arc<Field>>>>> {
    let mut fields = Some(Vec::new());
    for sort in &mut query.sort {
        if let Some((heading, field)) = column_called(&sort.field, headed, catalog) {
            sort.field.clone_from(heading);
            fields
                .iter_mut()
                .for_each(|fields| fields.push(Sort { field: field.clone(), descending: sort.descending }));
            continue;
        }
        fields = None;
        let compared = sort
            .field
            .rsplit_once('_')
            .filter(|(_, end)| query.compare.is_some() && matches!(*end, "previous" | "change"));
        match compared.and_then(|(name, end)| Some(format!("{}_{end}", column_called(name, headed, catalog)?.0))) {
            Some(heading) => sort.field = heading,
            // A pivot's headings and a `~all` query's are not known yet.
            None if query.pivot.is_some() || super::merge::is_identity(&sort.field) => {}
            None => return Err(unsortable(&sort.field, headed.iter().map(|(heading, _)| heading.as_str()))),
        }
    }
    Ok(fields)
}

pub(super) fn unsortable<'a>(name: &str, headings: impl Iterator<Item = &'a str>) -> Error {
    Error::input(format!("cannot sort by `{name}`: it is not one of the columns")).advise(text::suggest(
        name,
        headings,
        "Add it to the query, or sort by another.",
    ))
}

/// The order of a result with no sort keys, so that a limit keeps the rows that would have come first.
fn usual_order(request: &Request, shown: &[Derived], grain: Option<Grain>) -> Vec<Sort<Arc<Field>>> {
    let Some(grain) = grain else {
        return shown.iter().take(1).map(|first| Sort { field: first.field.clone(), descending: true }).collect();
    };
    let mut fields = request.dimensions.clone();
    fields.sort_by_key(|field| {
        (field.time().is_some_and(|time| time.follows(grain)), field.time().is_some() && field.grain() != Some(grain))
    });
    fields.into_iter().map(|field| Sort { field, descending: false }).collect()
}

fn check_limits(request: &Request, traits: Abilities) -> Result<()> {
    let metrics = request.metrics.iter().filter(|field| !cost::is_joined(field)).count();
    for (what, count, most) in
        [("dimensions", request.dimensions.len(), traits.most_dimensions), ("metrics", metrics, traits.most_metrics)]
    {
        if count > most {
            return Err(Error::input(format!("the query needs {count} {what}, and {} allows {most}", traits.kind))
                .advise("Leave some out. The parts of a formula count too."));
        }
    }
    Ok(())
}
