//! One metric of a pivoted table, as cells of more or less heat.

use crate::{
    analysis::pivot::{Across, Crossing},
    model::{Metric, Table},
};

pub struct Heat<'a> {
    pub table: &'a Table,
    pub across: &'a Across,
    /// Its place among the metrics of each head.
    metric: usize,
    /// The value that is hottest. Heat starts at zero.
    pub highest: f64,
}

impl<'a> Heat<'a> {
    /// Of the metric that the metric column `column` has.
    pub fn new(table: &'a Table, across: &'a Across, column: usize) -> Self {
        let mut heat = Self { table, across, metric: across.crossing(column).metric, highest: 0.0 };
        let values = (0..across.heads.len()).flat_map(|head| &heat.column(head).values);
        heat.highest = values.copied().fold(0.0, f64::max);
        heat
    }

    pub fn title(&self) -> &'a str {
        &self.across.metrics[self.metric]
    }

    pub fn column(&self, head: usize) -> &'a Metric {
        &self.table.metrics[self.across.column(Crossing { head, metric: self.metric })]
    }

    /// From 0 to 1. `None` for a missing value.
    pub fn warmth(&self, value: f64) -> Option<f64> {
        (!value.is_nan()).then(|| if value > 0.0 { value / self.highest } else { 0.0 })
    }

    /// A value of the metric, for people.
    pub fn show(&self, value: f64) -> String {
        self.column(0).show(value, self.table.currency.as_deref())
    }
}
