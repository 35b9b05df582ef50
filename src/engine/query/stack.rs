//! Stacking several answers to one query, with columns that tell them apart.

use super::{companions::Companions, shape::Part};
use crate::{
    engine::tag::{Tag, appended, stacked},
    model::Table,
};

/// One target, or one segment.
pub struct Layer<'a> {
    pub tag: Tag<'a>,
    pub part: &'a Part,
}

/// The layers as one, with no totals. Their own columns start at `place`. `noun` says what a layer is.
pub fn stack(layers: &[Layer], place: usize, noun: &str) -> Option<Part> {
    let mut proof = layers.first()?.part.proof.clone();
    for layer in layers {
        proof.narrow(&layer.part.proof);
    }
    let answer = stacked(&Vec::from_iter(layers.iter().map(|layer| (&layer.tag, &layer.part.answer))), place, noun);
    let companions = Companions { by_series: by_series(layers, place), by_period: None };
    Some(Part { answer, proof, companions, overlap: None })
}

/// Each layer's figures for its whole series, if every layer has them.
fn by_series(layers: &[Layer], place: usize) -> Option<Table> {
    let whole = |layer: &Layer| {
        let table = layer.part.companions.by_series.clone().or_else(|| totals_row(&layer.part.answer.table))?;
        Some(layer.tag.labelled(&table, place))
    };
    Some(appended(layers.iter().map(whole).collect::<Option<Vec<_>>>()?.into_iter()))
}

/// The totals of a table that is a single series, as that series' row.
fn totals_row(table: &Table) -> Option<Table> {
    if !table.series_columns().is_empty() {
        return None;
    }
    let metrics = table.metrics.iter().map(|metric| metric.with_values(vec![metric.total])).collect();
    Some(Table { currency: table.currency.clone(), ..Table::new(Vec::new(), metrics, 1) })
}
