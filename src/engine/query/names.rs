//! From the names in a query to fields, and from formulas to the metrics that the source has to supply.

use std::sync::Arc;

use crate::{
    analysis::Derived,
    cost,
    error::{Error, Result},
    model::{
        Arithmetic, Better, Calc, Catalog, Field, Filter, Formula, Notice, Query, Role, Rollup, Step, Supply, Unit,
    },
    system::text::same_name,
};

/// Resolves one query's names, and gathers what they need.
#[derive(Clone)]
pub struct Names<'a> {
    catalog: &'a Catalog,
    /// The calculated metrics that have been defined.
    calcs: Vec<Derived>,
    /// The metrics to fetch. A [`Derived`] refers to them by index.
    pub parts: Vec<Arc<Field>>,
    pub notices: Vec<Notice>,
}

impl<'a> Names<'a> {
    pub fn new(catalog: &'a Catalog) -> Self {
        Self { catalog, calcs: Vec::new(), parts: Vec::new(), notices: Vec::new() }
    }

    pub fn field(&mut self, name: &str) -> Result<Arc<Field>> {
        if let Some(calc) = self.calcs.iter().find(|calc| same_name(&calc.name, name)) {
            return Ok(calc.field.clone());
        }
        let (field, remark) = self.catalog.resolve(name)?;
        self.notices.extend(remark.map(Notice::Remark));
        Ok(field)
    }

    pub fn dimension(&mut self, name: &str) -> Result<Arc<Field>> {
        let field = self.field(name)?;
        if field.is_metric() {
            return Err(Error::input(format!("`{name}` is a metric, not a dimension")).advise("Give it with -m."));
        }
        Ok(field)
    }

    pub fn metric(&mut self, name: &str) -> Result<Arc<Field>> {
        let field = self.field(name)?;
        if !field.is_metric() {
            return Err(Error::input(format!("`{name}` is a dimension, not a metric")).advise("Give it with -d."));
        }
        Ok(field)
    }

    /// `filter` over fields in place of names. `what` is what a fault calls it.
    pub fn filter(&mut self, what: &str, filter: &Filter) -> Result<Filter<Arc<Field>>> {
        let text = filter.to_string();
        let bound = Filter::bind(&text, |name| self.field(name)).map_err(|error| error.shown_in(what, &text))?;
        self.notices.extend(filter.caution().map(Notice::Remark));
        Ok(bound)
    }

    /// The column headed `name` that shows `field`.
    pub fn column(&mut self, name: &str, field: Arc<Field>) -> Result<Derived> {
        Ok(Derived { name: name.to_owned(), steps: self.steps(&field)?, field })
    }

    /// Makes a calculated metric known to the names that follow, and gives its column.
    pub fn define(&mut self, calc: &Calc) -> Result<Derived> {
        let steps =
            self.expand(&calc.formula).map_err(|error| error.within(format!("in the formula for `{}`", calc.name)))?;
        let field = Field {
            formula: Some(calc.formula.clone()),
            better: self.better(&steps),
            ..Field::new(&calc.name, &calc.name, Role::Metric(self.unit(&steps), Rollup::Rate))
        };
        let column = Derived { name: calc.name.clone(), field: Arc::new(field), steps };
        self.calcs.push(column.clone());
        Ok(column)
    }

    /// A column for each of the query's metrics, and then for each of its formulas.
    pub fn metric_columns(&mut self, query: &Query) -> Result<Vec<Derived>> {
        let mut columns = Vec::new();
        for name in &query.metrics {
            let field = self.metric(name)?;
            columns.push(self.column(name, field)?);
        }
        for calc in &query.calc {
            columns.push(self.define(calc)?);
        }
        Ok(columns)
    }

    /// Whether one plain request gives every metric so far, and every part of `more`.
    pub fn are_all_direct<'f>(&self, more: impl Iterator<Item = &'f Arc<Field>>) -> Result<bool> {
        let mut trial = self.clone();
        for field in more {
            trial.steps(field)?;
        }
        Ok(trial.parts.iter().all(|part| part.supply == Supply::Direct))
    }

    /// How `field` follows from the parts, which gain whatever it needs.
    fn steps(&mut self, field: &Arc<Field>) -> Result<Vec<Step<usize>>> {
        if let Some(calc) = self.calcs.iter().find(|calc| Arc::ptr_eq(&calc.field, field)) {
            return Ok(calc.steps.clone());
        }
        if let Some(formula) = &field.formula {
            // The user's own names must not change what a built-in formula means.
            let calcs = std::mem::take(&mut self.calcs);
            let steps = self.expand(formula);
            self.calcs = calcs;
            return steps;
        }
        let part = self.parts.iter().position(|part| part.id == field.id).unwrap_or(self.parts.len());
        if part == self.parts.len() {
            self.parts.push(field.clone());
        }
        Ok(vec![Step::Metric(part)])
    }

    /// The formula over the source's own metrics.
    fn expand(&mut self, formula: &Formula) -> Result<Vec<Step<usize>>> {
        let mut steps = Vec::new();
        for step in formula.steps() {
            match step {
                Step::Number(number) => steps.push(Step::Number(*number)),
                Step::Apply(operator) => steps.push(Step::Apply(*operator)),
                Step::Metric(name) => {
                    let field = cost::in_formula(self.metric(name)?);
                    steps.extend(self.steps(&field)?);
                }
            }
            if steps.len() > Formula::MOST_STEPS {
                return Err(Error::input(format!("the formula has more than {} parts", Formula::MOST_STEPS))
                    .advise("Simplify it."));
            }
        }
        Ok(steps)
    }

    fn better(&self, steps: &[Step<usize>]) -> Better {
        let of_part = |&part: &usize| Some(self.parts[part].better);
        Step::fold(steps, |_| None, of_part, Better::of_result).flatten().unwrap_or_default()
    }

    fn unit(&self, steps: &[Step<usize>]) -> Unit {
        let of_part = |&part: &usize| match self.parts[part].role {
            Role::Metric(unit, _) => unit,
            Role::Text | Role::Time(_) => Unit::Decimal,
        };
        Step::fold(steps, |_| Unit::Decimal, of_part, unit_of_result).unwrap_or(Unit::Decimal)
    }
}

/// Money or time stays so when it is scaled, shared out or added to its like. Anything else is a plain number.
fn unit_of_result(operator: Arithmetic, left: Unit, right: Unit) -> Unit {
    match (operator, left, right) {
        (Arithmetic::Add | Arithmetic::Subtract, ..) if left == right => left,
        (Arithmetic::Divide, Unit::Money | Unit::Seconds, Unit::Count) => left,
        (Arithmetic::Multiply, Unit::Money, Unit::Decimal) | (Arithmetic::Multiply, Unit::Decimal, Unit::Money) => {
            Unit::Money
        }
        _ => Unit::Decimal,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::catalog;

    #[test]
    fn a_metric_that_several_formulas_need_is_fetched_once() {
        let catalog = catalog();
        let mut names = Names::new(&catalog);
        names.define(&"depth=views/users".parse().unwrap()).unwrap();
        let double = names.define(&"double=depth+views".parse().unwrap()).unwrap();
        assert_eq!(names.parts.iter().map(|part| part.id.as_str()).collect::<Vec<_>>(), ["views", "users"]);
        assert_eq!(double.steps.iter().filter(|step| **step == Step::Metric(0)).count(), 2);
        assert!(names.metric("city").unwrap_err().in_full().contains("Give it with -d"));
    }
}
