//! Which events a request is about: its filter and its segment. The twin of `local::scan::{choice, segment}`.

use std::sync::Arc;

use chrono::NaiveDate;

use super::{
    definitions::{Row, rendered, scaled},
    events::Events,
    re2,
    text::{Sql, sql},
};
use crate::{
    error::{Error, Result},
    events::Over,
    model::{Arithmetic, Condition, DateRange, Field, Filter, Operator, Request, Segment, Step, Term, Tree},
};

type Bound = Condition<Arc<Field>>;

/// Whether a number passes `term`. A missing one does not.
fn number_passes<F>(number: &Sql, term: &Term<F>) -> Sql {
    let sign = match term.operator {
        Operator::AtLeast => ">=",
        Operator::AtMost => "<=",
        Operator::Above => ">",
        Operator::Below => "<",
        negated if negated.is_negated() => "!=",
        _ => "=",
    };
    term.number().map_or("FALSE".into(), |bound| sql!("IFNULL({number} {sign} {bound}, FALSE)", number, sign, bound))
}

/// The terms of a list of values that one dimension is among, or is not.
fn as_list(condition: &Bound) -> Option<Vec<&Term<Arc<Field>>>> {
    let (parts, operator) = match condition {
        Tree::Any(parts) => (parts, Operator::Is),
        Tree::All(parts) => (parts, Operator::IsNot),
        Tree::Leaf(_) => return None,
    };
    let field = &condition.leaves().next()?.field;
    let terms: Vec<_> = condition.leaves().collect();
    let is_flat = parts.iter().all(|part| matches!(part, Tree::Leaf(_)));
    (is_flat && terms.iter().all(|term| term.field == *field && term.operator == operator)).then_some(terms)
}

impl Events<'_> {
    /// Whether a row is in the request's segment and passes its filter, on whatever day.
    pub fn is_chosen(&mut self, request: &Request, row: Row) -> Result<Sql> {
        let passes = self.passes(request.filter.conditions(), request.range.start, row)?;
        Ok(Sql::all([passes, self.is_in_segment(request)?]))
    }

    /// An event passes if any of its items does, or if it needs none to.
    pub fn passes(&mut self, conditions: &[Bound], origin: NaiveDate, row: Row) -> Result<Sql> {
        let each = conditions.iter().map(|condition| self.holds(condition, origin));
        let passes = Sql::all(each.collect::<Result<Vec<_>>>()?);
        let fields = self.context.fields;
        let is_of_items = |term: &Term<Arc<Field>>| fields.label(&term.field).is_ok_and(|label| label.is_of_items());
        if row == Row::Item || !conditions.iter().flat_map(Tree::leaves).any(is_of_items) {
            return Ok(passes);
        }
        let has_one = sql!("EXISTS(SELECT 1 FROM {items} WHERE {passes})", items = self.items(), passes);
        let has_one = self.chain.derive("has_such_an_item", has_one);
        match Tree::All(conditions.to_vec()).without(&is_of_items) {
            Some(rest) => Ok(Sql::any([has_one, self.holds(&rest, origin)?])),
            None => Ok(has_one),
        }
    }

    fn holds(&mut self, condition: &Bound, origin: NaiveDate) -> Result<Sql> {
        if let Some(terms) = as_list(condition) {
            let value = self.dimension(&terms[0].field, origin)?;
            let is_in = value.is_in(terms.iter().map(|term| self.values.text(&term.value)));
            return Ok(if terms[0].operator.is_negated() { sql!("NOT ({is_in})", is_in) } else { is_in });
        }
        let mut each = |parts: &[Bound]| parts.iter().map(|part| self.holds(part, origin)).collect::<Result<Vec<_>>>();
        match condition {
            Tree::All(parts) => each(parts).map(Sql::all),
            Tree::Any(parts) => each(parts).map(Sql::any),
            Tree::Leaf(term) => self.text_passes(term, origin),
        }
    }

    fn text_passes(&mut self, term: &Term<Arc<Field>>, origin: NaiveDate) -> Result<Sql> {
        // A bad regex is refused here, in the same words as on any other source.
        term.test()?;
        let text = self.dimension(&term.field, origin)?;
        if term.operator.is_ordering() {
            return Ok(number_passes(&sql!("SAFE_CAST({text} AS FLOAT64)", text), term));
        }
        let is_negated = term.operator.is_negated();
        let pattern = term.pattern();
        pattern.as_deref().map_or(Ok(()), re2::check)?;
        Ok(match pattern {
            Some(pattern) => sql!(
                "{not}REGEXP_CONTAINS({text}, {pattern})",
                not = if is_negated { "NOT " } else { "" },
                text,
                pattern = self.values.text(&format!("(?i){pattern}")),
            ),
            None => sql!(
                "{text} {sign} {value}",
                text,
                sign = if is_negated { "!=" } else { "=" },
                value = self.values.text(&term.value)
            ),
        })
    }

    /// A session is judged whole, even if it began the day before the range or ended the day after.
    fn is_in_segment(&mut self, request: &Request) -> Result<Sql> {
        let Some(given) = &request.segment else { return Ok("TRUE".into()) };
        let segment = Segment::choose(given, &self.context.settings.segments())?;
        let definition = Filter::bind_definition("segment", &segment.definition, &self.context.fields.catalog)?;
        if definition.is_empty() {
            return Ok("TRUE".into());
        }
        let days = request.range.padded();
        let mut checks = vec![self.is_in_session()];
        for condition in definition.conditions() {
            checks.push(match condition.leaves().any(|term| term.field.is_metric()) {
                true => rendered(condition, &mut |term| {
                    Ok(number_passes(&self.figure_of_session(&term.field, days)?, term))
                })?,
                false => {
                    let passes = self.passes(std::slice::from_ref(condition), request.range.start, Row::Event)?;
                    let hits = sql!("COUNTIF({passes})", passes = Sql::all([self.is_within(days), passes]));
                    sql!("{hits} > 0", hits = self.over_visit(hits))
                }
            });
        }
        Ok(self.chain.derive("is_in_segment", Sql::all(checks)))
    }

    fn figure_of_session(&mut self, metric: &Field, days: DateRange) -> Result<Sql> {
        let fields = self.context.fields;
        let Some(formula) = &metric.formula else {
            let measure = fields.measure(metric)?;
            let counts = Sql::all([self.is_within(days), self.counts(measure, Row::Event)?]);
            let function = if measure.over == Over::Hits { "SUM" } else { "MAX" };
            let aggregate = sql!(
                "{function}(IF({counts}, {amount}, 0))",
                function,
                counts,
                amount = self.amount(measure, Row::Event)?
            );
            return Ok(scaled(self.over_visit(aggregate), measure));
        };
        let part = |name: &String| self.figure_of_session(&fields.catalog.resolve(name)?.0, days);
        let apply = |operator, left: Result<Sql>, right: Result<Sql>| {
            let (left, right) = (left?, right?);
            Ok(match operator {
                Arithmetic::Add => sql!("({left} + {right})", left, right),
                Arithmetic::Subtract => sql!("({left} - {right})", left, right),
                Arithmetic::Multiply => sql!("({left} * {right})", left, right),
                Arithmetic::Divide => sql!("SAFE_DIVIDE({left}, {right})", left, right),
            })
        };
        Step::fold(formula.steps(), |number| Ok(number.into()), part, apply)
            .unwrap_or_else(|| Err(Error::other(format!("the formula of `{}` is not whole", metric.id))))
    }
}
