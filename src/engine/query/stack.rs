//! Stacking several answers to one query, with columns that tell them apart.

use super::{companions::Companions, shape::Part};
use crate::{
    engine::answer::Answer,
    model::{DateRange, Dimension, Notice, Table},
};

/// One target, or one segment.
pub struct Layer<'a> {
    /// What its notices call it.
    pub name: &'a str,
    /// The heading of each column that tells it from the others, and what it has there.
    pub cells: Vec<(String, &'a str)>,
    pub part: &'a Part,
}

/// The layers as one, with no totals. Their own columns start at `place`. `noun` says what a layer is.
pub fn stack(layers: &[Layer], place: usize, noun: &str) -> Option<Part> {
    let first = layers.first()?.part;
    let answers = || layers.iter().map(|layer| &layer.part.answer);

    let mut table = appended(layers.iter().map(|layer| layer.labelled(&layer.part.answer.table, place)));
    table.drop_totals();
    for layer in layers {
        table.note_all(layer.part.answer.table.notices.iter().map(|notice| layer.own(notice, noun)));
    }
    let mut proof = first.proof.clone();
    for layer in layers {
        proof.narrow(&layer.part.proof);
    }
    let answer = Answer {
        table,
        trends: None,
        across: None,
        crossed: None,
        query: first.answer.query.clone(),
        range: answers().filter_map(|answer| answer.range).reduce(DateRange::hull),
        baseline: answers().filter_map(|answer| answer.baseline).reduce(DateRange::hull),
        has_empty_rows: answers().all(|answer| answer.has_empty_rows),
    };
    let companions = Companions { by_series: by_series(layers, place), by_period: None };
    Some(Part { answer, proof, companions, overlap: None })
}

/// `Property id` for `property_id`.
fn label_of(heading: &str) -> String {
    let (initial, rest) = heading.split_at(1);
    initial.to_uppercase() + &rest.replace('_', " ")
}

fn appended(mut tables: impl Iterator<Item = Table>) -> Table {
    let mut whole = tables.next().unwrap_or_default();
    for table in tables {
        whole.append(&table);
    }
    whole
}

/// Each layer's figures for its whole series, if every layer has them.
fn by_series(layers: &[Layer], place: usize) -> Option<Table> {
    let whole = |layer: &Layer| {
        let table = layer.part.companions.by_series.clone().or_else(|| totals_row(&layer.part.answer.table))?;
        Some(layer.labelled(&table, place))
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

impl Layer<'_> {
    /// `table` with the layer's columns, and without its notices.
    fn labelled(&self, table: &Table, place: usize) -> Table {
        let column = |(heading, cell): &(String, &str)| {
            let mut column = Dimension { label: label_of(heading), ..Dimension::text(heading) };
            column.codes = vec![column.intern(cell); table.rows()];
            column
        };
        let mut labelled = Table { notices: Vec::new(), ..table.clone() };
        labelled.dimensions.splice(place..place, self.cells.iter().map(column));
        labelled
    }

    /// A notice of the layer's, worded so that it is not taken for one on all of them.
    fn own(&self, notice: &Notice, noun: &str) -> Notice {
        match notice {
            Notice::Sampled(_)
            | Notice::Thresholded
            | Notice::OtherRow
            | Notice::Truncated(_)
            | Notice::Restricted(_)
            | Notice::Gaps(_)
            | Notice::Created(_) => notice.clone().about(self.name),
            Notice::CutShort { .. } => Notice::remark(format!("The limit applies to each {noun}, and cut some short")),
            other => other.clone(),
        }
    }
}
