//! Expectations as columns, for an export.

use crate::{
    analysis::{band::Mark, trends::Trends},
    model::{Facet, MISSING, Metric, Rollup, Table, Unit},
};

const ENDINGS: [&str; 2] = ["_expected", "_unusual"];

/// `table` with two more columns after those of each metric. `trends` indexes it, and has the bands.
pub fn with_expectations(table: &Table, trends: &Trends) -> Table {
    let mut metrics = Vec::new();
    let mut waiting = Vec::new();
    for (n, metric) in table.metrics.iter().enumerate() {
        if metric.facet == Facet::Value {
            metrics.append(&mut waiting);
            waiting.extend(columns(table, trends, n));
        }
        metrics.push(metric.clone());
    }
    metrics.append(&mut waiting);
    let (filled, currency, notices) = (table.filled.clone(), table.currency.clone(), table.notices.clone());
    Table { filled, currency, notices, ..Table::new(table.dimensions.clone(), metrics, 0) }
}

fn columns(table: &Table, trends: &Trends, metric: usize) -> [Metric; 2] {
    let own = &table.metrics[metric];
    let (mut expected, mut unusual) = (vec![MISSING; table.rows()], vec![MISSING; table.rows()]);
    for series in 0..trends.summary.rows() {
        let points = trends.points(table, Some(series), metric);
        for (row, period) in trends.rows_of(table, series) {
            if let Some(band) = points[period].band.filter(|_| !points[period].value.is_nan()) {
                expected[row] = band.expected;
                unusual[row] = points[period].mark().map_or(0.0, Mark::sign);
            }
        }
    }
    let column = |ending: &str, unit, values| Metric {
        label: format!("{}{}", own.label, ending.replace('_', " ")),
        values,
        ..Metric::new(&format!("{}{ending}", own.name), unit, Rollup::Rate)
    };
    [column(ENDINGS[0], own.unit, expected), column(ENDINGS[1], Unit::Count, unusual)]
}
