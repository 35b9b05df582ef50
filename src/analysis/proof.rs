//! Where an absent row is a zero, in a form that joins and pivots can look up.

use std::collections::HashSet;

use super::groups::Groups;
use crate::model::{Table, TimeField};

/// A place in time: the values of a table's [`telling_columns`], each in its comparable form.
pub(super) type Place = Vec<String>;

/// The columns that place a row in time: the axis, and then the time dimensions that do not follow from it.
pub(super) fn telling_columns(table: &Table) -> Vec<usize> {
    let companions = table.series_columns().into_iter().filter(|&n| table.dimensions[n].time.is_some());
    table.axis().map(|(axis, _)| axis).into_iter().chain(companions).collect()
}

/// What each value of a [`Place`] in `table` is.
pub(super) fn telling_fields(table: &Table) -> Vec<TimeField> {
    telling_columns(table).into_iter().filter_map(|n| table.dimensions[n].time).collect()
}

/// The places at which one metric's absence means zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Places(pub HashSet<Place>);

impl Places {
    /// Whether it has the place of a row that takes each of `columns` from the row of `table` given for it.
    pub fn has(&self, table: &Table, columns: &[usize], row_for: impl Fn(usize) -> usize) -> bool {
        let value = |&n: &usize| Some(table.dimensions[n].time?.comparable(table.dimensions[n].get(row_for(n))));
        self.0.contains(&columns.iter().filter_map(value).collect::<Place>())
    }
}

/// Where each metric's absence means zero. The default proves nothing.
#[derive(Clone, Debug, Default)]
pub struct Proof {
    usual: Places,
    /// For the columns that are known at other places than the rest, by name.
    exceptions: Vec<(String, Places)>,
}

impl Proof {
    pub(super) fn new(usual: Places, exceptions: Vec<(String, Places)>) -> Self {
        Self { usual, exceptions }
    }

    pub fn is_empty(&self) -> bool {
        self.usual.0.is_empty()
    }

    /// The places for the column called `metric`.
    pub(super) fn of(&self, metric: &str) -> &Places {
        self.exceptions.iter().find(|(name, _)| name == metric).map_or(&self.usual, |(_, places)| places)
    }

    /// Makes the column called `metric` as well known as `other`'s column `like`.
    pub fn adopt(&mut self, metric: &str, other: &Self, like: &str) {
        self.exceptions.insert(0, (metric.to_owned(), other.of(like).clone()));
    }

    /// Keeps what `other` proves too.
    pub fn narrow(&mut self, other: &Self) {
        let named = self.exceptions.iter().chain(&other.exceptions).map(|(name, _)| name);
        let common = |own: &Places, other: &Places| Places(&own.0 & &other.0);
        let names: HashSet<&String> = named.collect();
        let exceptions = names.into_iter().map(|name| (name.clone(), common(self.of(name), other.of(name)))).collect();
        *self = Self { usual: common(&self.usual, &other.usual), exceptions };
    }

    /// The same proof, with each place replaced by those that `to` gives for it.
    pub(super) fn moved(&self, to: impl Fn(&Place) -> Vec<Place>) -> Self {
        let moved = |places: &Places| Places(places.0.iter().flat_map(&to).collect());
        let exceptions = self.exceptions.iter().map(|(name, places)| (name.clone(), moved(places))).collect();
        Self { usual: moved(&self.usual), exceptions }
    }

    /// Prepares to be asked about the rows of `table`.
    pub(super) fn over<'a>(&'a self, table: &'a Table) -> RowProof<'a> {
        let columns = telling_columns(table);
        let places = Groups::by(columns.iter().map(|&n| &table.dimensions[n]), table.rows());
        RowProof { proof: self, table, columns, places }
    }
}

/// A proof, and the rows of one table divided by their places.
pub(super) struct RowProof<'a> {
    proof: &'a Proof,
    table: &'a Table,
    columns: Vec<usize>,
    places: Groups,
}

impl RowProof<'_> {
    /// For each row, whether `metric` would be zero if it were absent there.
    pub fn by_row(&self, metric: &str) -> Vec<bool> {
        let proven = self.proof.of(metric);
        let holds = |&row: &u32| proven.has(self.table, &self.columns, |_| row as usize);
        let by_place: Vec<bool> = self.places.first_rows.iter().map(holds).collect();
        self.places.of_row.iter().map(|&place| by_place[place as usize]).collect()
    }
}
