//! Which of a table's columns tell its rows' time.

use crate::{
    model::{DatePart, DateRange, Dimension, Grain, Table, TimeField},
    tabular::{
        periods::Periods,
        words::{self, Class},
    },
};

/// A column of periods, with each label spelled as gander spells them.
pub fn of_periods(mut cells: Dimension, (grain, periods): Periods) -> Dimension {
    let mut periods = periods.into_iter();
    cells.relabel(|label| periods.next().flatten().map_or_else(|| label.to_owned(), |at| grain.label(at)));
    Dimension { time: Some(TimeField::Period(grain)), ..cells }
}

/// A column of text, which by its name may be a part of the calendar.
pub fn of_text(cells: Dimension) -> Dimension {
    let time = TimeField::named(&cells.name.replace(' ', "")).filter(|time| time.grain().is_none());
    Dimension { time, ..cells }
}

/// A second column of dates, such as a campaign's start, is a label and says nothing of the row's period.
pub fn demote_unrelated(table: &mut Table, range: Option<DateRange>) {
    let is_hinted = |column: &Dimension| matches!(words::classify(&column.name), Class::Time(_));
    let candidates = table.dimensions.iter().enumerate().filter(|(_, column)| column.grain().is_some());
    let Some((axis, _)) = candidates.min_by_key(|(_, column)| (!is_hinted(column), column.grain())) else { return };
    let is_part = |column: &Dimension| matches!(column.time, Some(TimeField::Part(part)) if part != DatePart::Hour);
    if table.dimensions[axis].grain() == Some(Grain::Year) && table.dimensions.iter().any(is_part) {
        // Beside columns of months or days, the year is only a part of the date.
        return table.dimensions.iter_mut().for_each(|column| column.time = None);
    }
    let axis = table.dimensions[axis].clone();
    let (periods, grain) = (axis.periods(), axis.grain());
    let origin =
        range.map(|range| range.start).or(periods.iter().flatten().min().map(|at| at.date())).unwrap_or_default();
    for column in table.dimensions.iter_mut().filter(|column| column.name != axis.name) {
        let Some((time, grain)) = column.time.zip(grain) else { continue };
        let expected: Vec<_> = periods.iter().map(|at| at.map(|at| time.label(at, origin))).collect();
        let agrees = |(&period, &own): (&u32, &u32)| {
            expected[period as usize]
                .as_ref()
                .is_none_or(|label| label.trim_start_matches('0') == column.labels.get(own).trim_start_matches('0'))
        };
        let is_clock =
            time == TimeField::Part(DatePart::Hour) && column.labels.iter().all(|label| label.parse::<u8>().is_ok());
        if !(is_clock || (time.follows(grain) && axis.codes.iter().zip(&column.codes).all(agrees))) {
            column.time = None;
        }
    }
}
