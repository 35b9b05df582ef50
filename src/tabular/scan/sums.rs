//! Rows added up by their labels.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::model::{Labels, Total};

/// One combination of labels.
#[derive(Clone, Copy)]
pub struct Group {
    pub rows: u64,
    pub first_line: u64,
}

impl Group {
    const EMPTY: Self = Self { rows: 0, first_line: u64::MAX };

    #[inline]
    pub fn absorb(&mut self, other: Self) {
        self.rows += other.rows;
        self.first_line = self.first_line.min(other.first_line);
    }
}

#[derive(Clone)]
pub struct Sums {
    /// For each key column.
    pub labels: Vec<Labels>,
    pub groups: Vec<Group>,
    /// Group by group, a code for each key column.
    codes: Vec<u32>,
    /// Group by group, a total for each metric.
    totals: Vec<Total>,
    metrics: usize,
    numbers: HashTable<u32>,
}

impl Sums {
    pub fn new(keys: usize, metrics: usize) -> Self {
        let (groups, codes, totals, numbers) = Default::default();
        Self { labels: vec![Labels::default(); keys], groups, codes, totals, metrics, numbers }
    }

    pub fn codes(&self, group: usize) -> &[u32] {
        &self.codes[group * self.labels.len()..][..self.labels.len()]
    }

    pub fn totals(&self, group: usize) -> &[Total] {
        &self.totals[group * self.metrics..][..self.metrics]
    }

    #[inline]
    pub fn total_mut(&mut self, group: u32, metric: usize) -> &mut Total {
        &mut self.totals[group as usize * self.metrics + metric]
    }

    /// The number of the group of each of so many `rows`, given the codes of each key column. New groups are empty.
    pub fn numbers_of(&mut self, mut keys: Vec<Vec<u32>>, rows: usize) -> Vec<u32> {
        let (numbers, count) = if let [only] = &mut keys[..] {
            // Each label is a group.
            self.codes.extend(self.codes.len() as u32..self.labels[0].len() as u32);
            (std::mem::take(only), self.codes.len())
        } else {
            (self.look_up(&keys, rows), self.numbers.len())
        };
        self.groups.resize(count, Group::EMPTY);
        self.totals.resize(count * self.metrics, Total::default());
        numbers
    }

    fn look_up(&mut self, keys: &[Vec<u32>], rows: usize) -> Vec<u32> {
        let mut codes = vec![0; keys.len()];
        let mut latest = None;
        let number_of = |row: usize| {
            for (code, column) in codes.iter_mut().zip(keys) {
                if std::mem::replace(code, column[row]) != column[row] {
                    latest = None;
                }
            }
            *latest.get_or_insert_with(|| self.find_or_add(&codes))
        };
        (0..rows).map(number_of).collect()
    }

    fn find_or_add(&mut self, wanted: &[u32]) -> u32 {
        let next = self.numbers.len() as u32;
        let codes_of = |&group: &u32| &self.codes[group as usize * wanted.len()..][..wanted.len()];
        let hash = |codes: &[u32]| FxBuildHasher.hash_one(codes);
        let entry = self.numbers.entry(hash(wanted), |group| codes_of(group) == wanted, |group| hash(codes_of(group)));
        let number = *entry.or_insert(next).get();
        if number == next {
            self.codes.extend_from_slice(wanted);
        }
        number
    }

    pub fn absorb(&mut self, other: &Self) {
        let groups = 0..other.groups.len();
        let mut keys = Vec::new();
        for (key, (own, labels)) in self.labels.iter_mut().zip(&other.labels).enumerate() {
            let own_codes = Vec::from_iter(labels.iter().map(|label| own.intern(label)));
            keys.push(groups.clone().map(|group| own_codes[other.codes(group)[key] as usize]).collect());
        }
        for (own, group) in self.numbers_of(keys, groups.len()).into_iter().zip(groups) {
            self.groups[own as usize].absorb(other.groups[group]);
            for (metric, &more) in other.totals(group).iter().enumerate() {
                self.total_mut(own, metric).absorb(more);
            }
        }
    }
}
