//! Making the columns that were asked for out of those that were fetched.

use crate::model::{Arithmetic, Field, MISSING, Metric, Step};

/// A column of the result: a fetched metric under the name it was asked by, or a formula over fetched metrics.
#[derive(Clone, Debug)]
pub struct Derived {
    pub name: String,
    pub field: std::sync::Arc<Field>,
    /// Over the indices of the fetched metrics.
    pub steps: Vec<Step<usize>>,
}

impl Derived {
    /// The fetched metric that this merely renames.
    pub fn plain(&self) -> Option<usize> {
        match self.steps[..] {
            [Step::Metric(part)] => Some(part),
            _ => None,
        }
    }

    /// The fetched metrics that it is made of.
    pub fn parts(&self) -> impl Iterator<Item = usize> {
        self.steps.iter().filter_map(|step| match step {
            Step::Metric(part) => Some(*part),
            Step::Number(_) | Step::Apply(_) => None,
        })
    }

    /// Its figure for all rows together.
    pub fn total(&self, parts: &[Metric]) -> f64 {
        Step::fold(&self.steps, |number| number, |&part| parts[part].total, Arithmetic::apply).unwrap_or(MISSING)
    }

    /// Every one of `wanted`, over `rows` rows. A formula's total is the formula of its parts' totals.
    pub fn all(wanted: &[Self], mut parts: Vec<Metric>, rows: usize) -> Vec<Metric> {
        let mut columns = Vec::new();
        for (n, column) in wanted.iter().enumerate() {
            let needed_later = |part| wanted[n + 1..].iter().any(|later| later.steps.contains(&Step::Metric(part)));
            let metric = match column.plain() {
                Some(part) if needed_later(part) => parts[part].clone(),
                Some(part) => {
                    let values = std::mem::take(&mut parts[part].values);
                    parts[part].with_values(values)
                }
                None => column.compute(&parts, rows),
            };
            columns.push(Metric { name: column.name.clone(), better: column.field.better, ..metric });
        }
        columns
    }

    fn compute(&self, parts: &[Metric], rows: usize) -> Metric {
        let apply = |operator: Arithmetic, mut left: Vec<f64>, right: Vec<f64>| {
            left.iter_mut().zip(right).for_each(|(left, right)| *left = operator.apply(*left, right));
            left
        };
        let values = Step::fold(&self.steps, |number| vec![number; rows], |&part| parts[part].values.clone(), apply);
        let total_is_sum = self.parts().any(|part| parts[part].total_is_sum);
        let values = values.unwrap_or_else(|| vec![MISSING; rows]);
        Metric { values, total: self.total(parts), total_is_sum, ..Metric::of(&self.field) }
    }
}
