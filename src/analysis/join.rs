//! Putting two tables with the same dimensions side by side.

use super::{groups::lookup, proof::Proof};
use crate::model::{Metric, Table};

/// `left`'s metrics and then `right`'s, row for row. A row that only one side has is kept, and the other side's
/// proof decides its cells. With no `left_proof`, `left` is known to be incomplete and gains no rows.
pub fn outer_join(mut left: Table, left_proof: Option<&Proof>, right: &Table, right_proof: &Proof) -> Table {
    let mut partners = lookup(&left.dimensions, left.rows(), &right.dimensions, right.rows());
    if let Some(proof) = left_proof {
        let alone = without_partner(&partners, right.rows());
        add_rows(&mut left, right, &alone, proof);
        partners.extend(alone.into_iter().map(Some));
    }
    let right_proof = right_proof.over(&left);
    let aligned = |column: &Metric| {
        let cell = |(partner, proven): (&Option<u32>, bool)| match partner {
            Some(row) => column.values[*row as usize],
            None => column.absent(proven),
        };
        column.with_values(partners.iter().zip(right_proof.by_row(&column.name)).map(cell).collect())
    };
    let added: Vec<Metric> = right.metrics.iter().map(aligned).collect();
    left.metrics.extend(added);
    left
}

/// Gives `table` a filled row for each of `other`'s that it lacks. `proof` decides the cells.
pub fn gain_rows(table: &mut Table, proof: &Proof, other: &Table) {
    let partners = lookup(&table.dimensions, table.rows(), &other.dimensions, other.rows());
    add_rows(table, other, &without_partner(&partners, other.rows()), proof);
}

/// Those of `rows` rows that are nobody's partner.
fn without_partner(partners: &[Option<u32>], rows: usize) -> Vec<u32> {
    let mut taken = vec![false; rows];
    for &row in partners.iter().flatten() {
        taken[row as usize] = true;
    }
    (0..rows as u32).filter(|&row| !taken[row as usize]).collect()
}

/// Gives `table` a filled row with the labels of each of `other`'s `rows`.
fn add_rows(table: &mut Table, other: &Table, rows: &[u32], proof: &Proof) {
    for (own, other) in table.dimensions.iter_mut().zip(&other.dimensions) {
        own.append(&other.take(rows));
    }
    let proof = proof.over(other);
    for column in &mut table.metrics {
        let proven = proof.by_row(&column.name);
        let added: Vec<f64> = rows.iter().map(|&row| column.absent(proven[row as usize])).collect();
        column.values.extend(added);
    }
    table.filled.resize(table.rows() + rows.len(), true);
}
