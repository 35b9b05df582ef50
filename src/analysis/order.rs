//! Sorting rows by their typed values.

use super::groups::Groups;
use crate::model::{Sort, Table};

/// Sorts by `keys`, which index all columns, and breaks ties by the usual order: a time series by series and then
/// time, anything else by its first metric, largest first. Missing values come last in either direction.
pub fn order(table: &mut Table, keys: &[Sort<usize>]) {
    let rows = ordering(table, keys);
    if !rows.is_sorted() {
        table.select(&rows);
    }
}

/// The rows in the order that [`order`] puts them in.
pub fn ordering(table: &Table, keys: &[Sort<usize>]) -> Vec<u32> {
    let axis = table.axis().map(|(axis, _)| axis);
    let usual = table.series_columns().into_iter().chain(axis).map(|column| &table.dimensions[column]);
    let mut rows = Groups::by(usual, table.rows()).into_rows();
    let largest_first = Sort { field: table.dimensions.len(), descending: true };
    let fallback = (axis.is_none() && !table.metrics.is_empty()).then_some(&largest_first);

    // One stable pass for each key, the least significant first.
    for key in fallback.into_iter().chain(keys.iter().rev()) {
        let directed = |rank: u64| if key.descending { !rank } else { rank };
        match table.metric_at(key.field) {
            Some(metric) => sort_by_rank(&mut rows, |row| rank_of(metric.values[row]).map_or(u64::MAX, directed)),
            None => {
                let column = &table.dimensions[key.field];
                let ranks = column.ranks();
                sort_by_rank(&mut rows, |row| directed(ranks[column.codes[row] as usize].into()));
            }
        }
    }
    rows
}

/// An integer that orders as `value` does.
fn rank_of(value: f64) -> Option<u64> {
    let bits = (value + 0.0).to_bits();
    (!value.is_nan()).then_some(if value < 0.0 { !bits } else { bits | 1 << 63 })
}

fn sort_by_rank(rows: &mut [u32], rank: impl Fn(usize) -> u64) {
    let mut ranked: Vec<(u64, u32)> = rows.iter().map(|&row| (rank(row as usize), row)).collect();
    ranked.sort_by_key(|&(rank, _)| rank);
    rows.iter_mut().zip(ranked).for_each(|(slot, (_, row))| *slot = row);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{csv, table};

    fn sorted(keys: &[(usize, bool)]) -> String {
        let mut table = table("city,views\np10,2\np2,\np3,10\np1,-1\np4,2");
        order(&mut table, &keys.iter().map(|&(field, descending)| Sort { field, descending }).collect::<Vec<_>>());
        csv(&table).lines().skip(1).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn weekdays_and_months_sort_by_the_calendar() {
        let by_name = |names: &str| {
            let mut table = table(&format!("name\n{}", names.replace(' ', "\n")));
            order(&mut table, &[Sort { field: 0, descending: false }]);
            csv(&table).lines().skip(1).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(by_name("Sunday (other) Friday Monday"), "Monday Friday Sunday (other)");
        assert_eq!(by_name("Dec Apr Jan"), "Jan Apr Dec");
        assert_eq!(by_name("May June Alice"), "Alice June May");
    }

    #[test]
    fn values_sort_by_type_and_missing_ones_last() {
        assert_eq!(sorted(&[]), "p3,10 p4,2 p10,2 p1,-1 p2,");
        assert_eq!(sorted(&[(1, false), (0, true)]), "p1,-1 p10,2 p4,2 p3,10 p2,");
        assert_eq!(sorted(&[(0, false)]), "p1,-1 p2, p3,10 p4,2 p10,2");
    }
}
