//! Numbering the distinct combinations of some dimensions: the step under every grouping, join and fill.

use std::ops::Range;

use crate::model::Dimension;

/// The rows of a table, divided by their values in some dimensions.
pub struct Groups {
    /// Each row's group.
    pub of_row: Vec<u32>,
    /// Each group's first row.
    pub first_rows: Vec<u32>,
}

/// All rows, group by group and otherwise in their own order.
pub struct Members {
    pub rows: Vec<u32>,
    /// Each group's stretch of `rows`.
    pub spans: Vec<Range<usize>>,
}

impl Groups {
    /// Numbered in order of their values.
    pub fn by<'a>(dimensions: impl IntoIterator<Item = &'a Dimension>, rows: usize) -> Self {
        Self::ranked(dimensions, rows, Dimension::ranks)
    }

    /// The same groups in no useful order, which spares sorting the labels.
    pub fn unordered<'a>(dimensions: impl IntoIterator<Item = &'a Dimension>, rows: usize) -> Self {
        Self::ranked(dimensions, rows, |dimension| (0..dimension.labels.len() as u32).collect())
    }

    fn ranked<'a>(
        dimensions: impl IntoIterator<Item = &'a Dimension>,
        rows: usize,
        ranks_of: fn(&Dimension) -> Vec<u32>,
    ) -> Self {
        // Ranks are packed into one mixed-radix key, which is renumbered whenever it would overflow.
        let (mut keys, mut space) = (vec![0; rows], 1_u64);
        for dimension in dimensions {
            let ranks = ranks_of(dimension);
            let radix = ranks.len().max(1) as u64;
            if space.checked_mul(radix).is_none() {
                let so_far = Self::number(&keys, space);
                (keys, space) = (so_far.of_row.iter().map(|&group| group.into()).collect(), so_far.len() as u64);
            }
            for (key, &code) in keys.iter_mut().zip(&dimension.codes) {
                *key = *key * radix + u64::from(ranks[code as usize]);
            }
            space *= radix;
        }
        Self::number(&keys, space)
    }

    fn number(keys: &[u64], space: u64) -> Self {
        const UNUSED: u32 = u32::MAX;
        let mut first_rows = Vec::new();
        if space <= 4 * keys.len() as u64 + 1024 {
            let mut slots = vec![UNUSED; space as usize];
            keys.iter().enumerate().rev().for_each(|(row, &key)| slots[key as usize] = row as u32);
            for slot in slots.iter_mut().filter(|slot| **slot != UNUSED) {
                first_rows.push(std::mem::replace(slot, first_rows.len() as u32));
            }
            return Self { of_row: keys.iter().map(|&key| slots[key as usize]).collect(), first_rows };
        }
        let mut sorted: Vec<(u64, u32)> = keys.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        let mut of_row = vec![0; keys.len()];
        for run in sorted.chunk_by(|a, b| a.0 == b.0) {
            run.iter().for_each(|&(_, row)| of_row[row as usize] = first_rows.len() as u32);
            first_rows.push(run[0].1);
        }
        Self { of_row, first_rows }
    }

    pub fn len(&self) -> usize {
        self.first_rows.len()
    }

    /// All rows, group by group and otherwise in their own order.
    pub fn into_rows(self) -> Vec<u32> {
        let each_row_is_a_group = self.len() == self.of_row.len();
        if each_row_is_a_group { self.first_rows } else { self.members().rows }
    }

    pub fn members(&self) -> Members {
        let mut sizes = vec![0_usize; self.len()];
        for &group in &self.of_row {
            sizes[group as usize] += 1;
        }
        // Each span starts empty, and grows as its rows are put in place.
        let mut spans: Vec<Range<usize>> = Vec::with_capacity(self.len());
        let mut start = 0;
        for size in sizes {
            spans.push(start..start);
            start += size;
        }
        let mut rows = vec![0; self.of_row.len()];
        for (row, &group) in (0..).zip(&self.of_row) {
            let span = &mut spans[group as usize];
            rows[span.end] = row;
            span.end += 1;
        }
        Members { rows, spans }
    }
}

/// For each row of `left`, the first row of `right` that has the same values, column for column.
pub fn lookup(left: &[Dimension], left_rows: usize, right: &[Dimension], right_rows: usize) -> Vec<Option<u32>> {
    let mut both = right.to_vec();
    both.iter_mut().zip(left).for_each(|(column, more)| column.append(more));
    let groups = Groups::by(&both, right_rows + left_rows);
    let first_in_right =
        |&group: &u32| Some(groups.first_rows[group as usize]).filter(|&row| (row as usize) < right_rows);
    groups.of_row[right_rows..].iter().map(first_in_right).collect()
}
