//! A metric as a sum, or as one sum over another: the only forms whose parts can be told from the whole.

use std::sync::Arc;

use super::query::Names;
use crate::{
    analysis::{Derived, causes::Amount},
    model::{
        Arithmetic::{self, Add, Divide, Multiply, Subtract},
        Catalog, Field, MISSING, Metric, Relation, Role, Rollup, Step, Table, Total, Unit,
    },
};

/// A formula over fetched metrics whose rows add up.
#[derive(Clone, Debug, PartialEq)]
pub struct Sum(Vec<Step<usize>>);

impl Sum {
    fn with(mut self, operator: Arithmetic, other: Self) -> Self {
        self.0.extend(other.0);
        self.0.push(Step::Apply(operator));
        self
    }

    fn times(self, factor: f64) -> Self {
        if factor == 1.0 { self } else { self.with(Multiply, Self(vec![Step::Number(factor)])) }
    }

    /// The one fetched metric that it is, if it is no more than that.
    pub fn plain(&self) -> Option<usize> {
        if let [Step::Metric(part)] = self.0[..] { Some(part) } else { None }
    }

    /// As a user would write it. `parts` are the fetched metrics.
    pub fn formula(&self, parts: &[Arc<Field>]) -> Option<String> {
        let join = |operator: Arithmetic, left, right| format!("({left}{}{right})", operator.symbol());
        Step::fold(&self.0, |number| number.to_string(), |&part| format!("[{}]", parts[part].id), join)
    }

    fn of(&self, metrics: &[Metric], figure: impl Fn(&Metric) -> f64) -> f64 {
        if let Some(part) = self.plain() {
            return figure(&metrics[part]);
        }
        // The rate of no sessions is missing, and yet none of them bounced.
        let apply = |operator: Arithmetic, left: f64, right: f64| match operator {
            Multiply if right == 0.0 => 0.0,
            _ => operator.apply(left, right),
        };
        Step::fold(&self.0, |number| number, |&part| figure(&metrics[part]), apply).unwrap_or(MISSING)
    }
}

/// `scale` times `top`, over `base` if there is one. The scale stands apart so that counts stay whole.
#[derive(Clone, Debug, PartialEq)]
pub struct Measure {
    pub top: Sum,
    pub base: Option<Sum>,
    pub scale: f64,
}

/// What a piece of a formula comes to.
enum Form {
    Number(f64),
    Measure(Measure),
}

impl Form {
    /// `None` if the result is in neither form.
    fn combine(operator: Arithmetic, left: Self, right: Self) -> Option<Self> {
        let measure = match (operator, left, right) {
            (_, Self::Number(left), Self::Number(right)) => return Some(Self::Number(operator.apply(left, right))),
            (Multiply | Divide, Self::Measure(own), Self::Number(number))
            | (Multiply, Self::Number(number), Self::Measure(own)) => {
                Measure { scale: operator.apply(own.scale, number), ..own }
            }
            (Add | Subtract, Self::Number(number), Self::Measure(own)) => own.constant(number)?.plus(operator, own)?,
            (Add | Subtract, Self::Measure(own), Self::Number(number)) => {
                let number = own.constant(number)?;
                own.plus(operator, number)?
            }
            (Add | Subtract, Self::Measure(left), Self::Measure(right)) => left.plus(operator, right)?,
            (Multiply, Self::Measure(left), Self::Measure(right)) => {
                left.times(&right).or_else(|| right.times(&left))?
            }
            (Divide, Self::Measure(left), Self::Measure(right)) if left.base == right.base => {
                Measure { top: left.top, base: Some(right.top), scale: left.scale / right.scale }
            }
            (Divide, ..) => return None,
        };
        Some(Self::Measure(measure))
    }
}

impl Measure {
    /// `None` if `column` has neither form. `names` gains what the source's own rates are over.
    pub fn of(column: &Derived, names: &mut Names, catalog: &Catalog) -> Option<Self> {
        let part = |&part: &usize| Self::of_part(part, names, catalog).map(Form::Measure);
        let combine = |operator, left: Option<Form>, right: Option<Form>| Form::combine(operator, left?, right?);
        match Step::fold(&column.steps, |number| Some(Form::Number(number)), part, combine)?? {
            Form::Measure(measure) if measure.scale.is_normal() => Some(measure),
            Form::Measure(_) | Form::Number(_) => None,
        }
    }

    fn of_part(part: usize, names: &mut Names, catalog: &Catalog) -> Option<Self> {
        let own = Sum(vec![Step::Metric(part)]);
        let field = names.parts[part].clone();
        let Role::Metric(unit, Rollup::Rate) = field.role else {
            return Some(Self { top: own, base: None, scale: 1.0 });
        };
        let base = Relation::Per.other(&field, catalog).filter(|base| base.rollup() != Some(Rollup::Rate))?;
        let base = Sum(names.column(&base.id, base.clone()).ok()?.steps);
        let scale: f64 = if unit == Unit::Percent { 100.0 } else { 1.0 };
        Some(Self { top: own.with(Multiply, base.clone()).times(scale.recip()), base: Some(base), scale })
    }

    /// A number as a ratio over this one's base.
    fn constant(&self, number: f64) -> Option<Self> {
        Some(Self { top: self.base.clone()?, base: self.base.clone(), scale: number })
    }

    fn plus(self, operator: Arithmetic, other: Self) -> Option<Self> {
        let scale = if self.scale == other.scale { self.scale } else { 1.0 };
        let top = self.top.times(self.scale / scale).with(operator, other.top.times(other.scale / scale));
        (self.base == other.base).then_some(Self { top, base: self.base, scale })
    }

    /// Only a ratio times its own base, or times a ratio that has that on top, has a form.
    fn times(&self, other: &Self) -> Option<Self> {
        let product = Self { top: self.top.clone(), base: other.base.clone(), scale: self.scale * other.scale };
        (self.base.as_ref() == Some(&other.top)).then_some(product)
    }

    fn amount(&self, table: &Table, figure: impl Fn(&Metric) -> f64 + Copy) -> Amount {
        let base = self.base.as_ref().map_or(0.0, |base| base.of(&table.metrics, figure));
        Amount { top: self.top.of(&table.metrics, figure), base }
    }

    /// Each row's. One that lacks a figure counts as nothing.
    pub fn amounts(&self, table: &Table) -> Vec<Amount> {
        let amounts = (0..table.rows()).map(|row| self.amount(table, |metric| metric.values[row]));
        amounts.map(|amount| if amount.is_missing() { Amount::default() } else { amount }).collect()
    }

    /// The source's own total, or else that of the rows. `None` if there are rows, and none has a figure.
    pub fn total(&self, table: &Table) -> Option<Amount> {
        let given = self.amount(table, |metric| metric.total);
        if !given.is_missing() {
            return Some(given);
        }
        let rows = (0..table.rows()).map(|row| self.amount(table, |metric| metric.values[row]));
        let known: Vec<Amount> = rows.filter(|amount| !amount.is_missing()).collect();
        let sum = |side: fn(&Amount) -> f64| Total::of(known.iter().map(side).chain([0.0]));
        let total = Amount { top: sum(|amount| amount.top), base: sum(|amount| amount.base) };
        (table.rows() == 0 || !known.is_empty()).then_some(total)
    }

    /// The metric itself.
    pub fn value(&self, amount: Amount) -> f64 {
        tidy(self.scale * if self.base.is_some() { amount.ratio() } else { amount.top })
    }
}

/// Without the binary dust of having multiplied and divided.
pub fn tidy(value: f64) -> f64 {
    Total::of([value, 0.0])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::table;

    /// The top, the base and the value of a formula, over 200 sessions with 50 views and a bounce rate of 25%.
    fn parts_of(formula: &str) -> Option<[f64; 3]> {
        let kinds = [("sessions", "distinct"), ("views", "count"), ("bounceRate", "percent"), ("speed", "ratio")];
        let catalog: Catalog = kinds.iter().map(|&(id, kind)| Field::new(id, id, Role::from_asset(kind))).collect();
        let mut names = Names::new(&catalog);
        for (id, _) in kinds {
            names.column(id, catalog.find(id)?.clone()).unwrap();
        }
        let column = names.define(&format!("x={formula}").parse().unwrap()).unwrap();
        let measure = Measure::of(&column, &mut names, &catalog)?;
        let mut rows = table("city\nOslo");
        rows.metrics =
            [200.0, 50.0, 25.0, 3.0].map(|value| Metric::of(&catalog.fields[0]).with_values(vec![value])).into();
        let amount = measure.total(&rows)?;
        Some([amount.top, amount.base, measure.value(amount)])
    }

    #[test]
    fn counts_are_recovered_whole() {
        assert_eq!(parts_of("bounceRate"), Some([50.0, 200.0, 25.0]));
        assert_eq!(parts_of("100 * (sessions - views) / sessions"), Some([150.0, 200.0, 75.0]));
        assert_eq!(parts_of("1 - views / sessions"), Some([150.0, 200.0, 0.75]));
        assert_eq!(parts_of("100 - bounceRate"), Some([150.0, 200.0, 75.0]));
        assert_eq!(parts_of("sessions * bounceRate / 100"), Some([50.0, 0.0, 50.0]));
        assert_eq!(parts_of("2 * views + sessions"), Some([300.0, 0.0, 300.0]));
    }

    #[test]
    fn what_does_not_add_up_has_no_form() {
        for formula in ["speed", "views + 1", "views * sessions", "1 / views", "views + bounceRate", "views * 0", "7"] {
            assert_eq!(parts_of(formula), None, "{formula}");
        }
    }
}
