//! Putting two tables with the same dimensions side by side.

use super::{Proof, groups::lookup};
use crate::model::{Metric, Table};

/// `left`'s metrics and then `right`'s, row for row. A row that only one side has is kept, and the other side's
/// proof decides its cells. With no `left_proof`, `left` is known to be incomplete and gains no rows.
pub fn outer_join(mut left: Table, left_proof: Option<&Proof>, right: &Table, right_proof: &Proof) -> Table {
    let mut partners = lookup(&left.dimensions, left.rows(), &right.dimensions, right.rows());
    let mut taken = vec![false; right.rows()];
    for partner in &mut partners {
        // A file may repeat a key; its partner must still count only once.
        *partner = partner.filter(|&row| !std::mem::replace(&mut taken[row as usize], true));
    }
    if let Some(proof) = left_proof {
        let alone: Vec<u32> = (0..right.rows() as u32).filter(|&row| !taken[row as usize]).collect();
        let proven = proof.by_row(right);
        left.dimensions.iter_mut().zip(&right.dimensions).for_each(|(own, other)| own.append(&other.take(&alone)));
        for column in &mut left.metrics {
            let added: Vec<f64> = alone.iter().map(|&row| column.absent(proven[row as usize])).collect();
            column.values.extend(added);
        }
        left.filled.resize(left.rows() + alone.len(), true);
        partners.extend(alone.into_iter().map(Some));
    }
    let proven = right_proof.by_row(&left);
    let aligned = |column: &Metric| {
        let cell = |(partner, &proven): (&Option<u32>, _)| {
            partner.map_or(column.absent(proven), |row| column.values[row as usize])
        };
        column.with_values(partners.iter().zip(&proven).map(cell).collect())
    };
    left.metrics.extend(right.metrics.iter().map(aligned));
    left
}
