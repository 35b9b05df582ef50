//! Times of day that are finer than any period. They stay text, and their hours place the rows in time.

use std::collections::HashMap;

use chrono::NaiveDateTime;

use super::{
    dates::{self, DateOrder},
    periods,
    words::{self, Class},
};
use crate::model::{DateRange, Dimension, Grain, Labels, Notice, Table, TimeField};

/// Reads the moments of one table's columns, and those of each column only once.
pub(super) struct MomentReader {
    order: DateOrder,
    /// By heading, for each label.
    kept: HashMap<String, Vec<Option<NaiveDateTime>>>,
}

impl MomentReader {
    pub(super) fn new(order: DateOrder) -> Self {
        Self { order, kept: HashMap::new() }
    }

    /// Whether a column holds moments. If so they are kept, and its labels must stay as they are.
    pub(super) fn are_in(&mut self, name: &str, labels: &Labels) -> bool {
        let Some(moments) = self.take(name, labels) else { return false };
        self.kept.insert(name.to_owned(), moments);
        true
    }

    fn take(&mut self, name: &str, labels: &Labels) -> Option<Vec<Option<NaiveDateTime>>> {
        self.kept.remove(name).or_else(|| periods::moments(name, labels, self.order))
    }
}

/// A table's column of minutes, seconds or epoch times.
#[derive(Clone, Debug)]
pub struct Instants {
    /// Its heading.
    pub name: String,
    /// The heading of the column of hours that was made from it, if the table had no periods of its own.
    pub hours: Option<String>,
}

impl Instants {
    /// Finds the column, and adds its hours to a table that has no axis.
    pub(super) fn find(table: &mut Table, mut known: MomentReader) -> Option<Self> {
        let mut texts: Vec<&Dimension> = table.dimensions.iter().filter(|column| column.grain().is_none()).collect();
        texts.sort_by_key(|column| !matches!(words::classify(&column.name), Class::Time(_)));
        let read = |column: &&Dimension| {
            let moments = known.take(&column.name, &column.labels)?;
            agrees_with_axis(table, column, &moments).then(|| ((*column).clone(), moments))
        };
        let (mut column, moments) = texts.iter().find_map(read)?;
        let name = column.name.clone();
        let heading = Grain::Hour.dimension();
        if table.axis().is_some() || table.names().any(|name| name == heading) {
            return Some(Self { name, hours: None });
        }
        if column.labels.iter().any(|label| dates::epoch(label).is_some()) {
            table.note(Notice::Aside(format!("`{name}` counts from 1970, so its days and hours are those of UTC")));
        }
        let mut moments = moments.into_iter();
        column.relabel(|label| moments.next().flatten().map_or_else(|| label.to_owned(), |at| Grain::Hour.label(at)));
        let time = Some(TimeField::Period(Grain::Hour));
        table.dimensions.push(Dimension {
            labels: column.labels,
            codes: column.codes,
            time,
            ..Dimension::text(heading)
        });
        Some(Self { name, hours: Some(heading.to_owned()) })
    }
}

/// When a campaign was made says nothing of its row's time. A day's leeway allows for time zones.
fn agrees_with_axis(table: &Table, column: &Dimension, moments: &[Option<NaiveDateTime>]) -> bool {
    let Some((axis, grain)) = table.axis() else { return true };
    let axis = &table.dimensions[axis];
    let periods = Vec::from_iter(axis.periods().into_iter().map(|at| Some(DateRange::period(grain, at?).padded())));
    axis.codes.iter().zip(&column.codes).all(|(&period, &moment)| {
        periods[period as usize].zip(moments[moment as usize]).is_none_or(|(days, at)| days.contains(at.date()))
    })
}

/// One instant that stands for all of the same hour, if `cell` is written in a way that is quick to tell.
pub(super) fn within_its_hour(cell: &str) -> Option<String> {
    const HOUR: i64 = 3600;
    if let Some(at) = dates::epoch(cell) {
        return Some((at.and_utc().timestamp() / HOUR * HOUR + HOUR / 2).to_string());
    }
    let is_iso = matches!(cell.as_bytes(), [_, _, _, _, b'-', _, _, b'-', _, _, _, _, _, b':', ..]);
    (is_iso && dates::is_afternoon(&cell[13..]).is_none()).then(|| [&cell[..13], ":30"].concat())
}
