//! Keeping one row, or leaving it out, while the columns stay as they are.

use crate::{
    model::{Condition, Dimension, Level, OTHER, Operator, Query, Table, Term, Tree, ValueList},
    tui::session::Session,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Keep,
    Exclude,
}

/// The narrower query, or else why there is none.
pub fn narrowed(table: &Table, row: usize, verdict: Verdict, session: &Session) -> Result<Query, &'static str> {
    let mut query = session.query().clone();
    let is_of_targets = session.selection().is_some_and(|selection| selection.all > 0);
    let is_field =
        |column: &&Dimension| !(is_of_targets && (Level::heads_identity(&column.name) || column.name == "currency"));
    let mut columns: Vec<&Dimension> =
        table.series_columns().into_iter().map(|n| &table.dimensions[n]).filter(is_field).collect();
    if let Some(segments) = columns.first().filter(|column| query.is_split_column(&column.name)).copied() {
        columns.remove(0);
        if columns.is_empty() {
            for index in (0..query.split.len()).rev() {
                if (query.split[index].name == segments.get(row)) == (verdict == Verdict::Exclude) {
                    query.remove_split(index);
                }
            }
            return Ok(query);
        }
    }
    if columns.is_empty() {
        if is_of_targets {
            return Err("A filter cannot choose among properties. Open the row, or go to a property");
        }
        if query.compare.is_some() && table.axis().is_some() {
            return Err("The earlier period has other dates, so it would not follow. Change the range instead");
        }
        columns.extend(table.axis().map(|(axis, _)| &table.dimensions[axis]));
    }
    let is_row = |column: &&Dimension| Condition::from(Term::new(&column.name, Operator::Is, column.get(row)));
    match (&columns[..], verdict) {
        ([], _) => return Err("This row has no value to filter by"),
        _ if columns.iter().any(|column| column.get(row) == OTHER) => {
            return Err("(other) stands for rows that Google folded together, which no filter can name");
        }
        ([column], _) => list(&mut query, column, row, verdict, session),
        (_, Verdict::Keep) => columns.iter().for_each(|column| list(&mut query, column, row, verdict, session)),
        (_, Verdict::Exclude) => query.filter.put(None, [Tree::all(columns.iter().map(is_row)).negated()]),
    }
    Ok(query)
}

/// Changes the filter's list of the column's values, so that one chip says it all.
fn list(query: &mut Query, column: &Dimension, row: usize, verdict: Verdict, session: &Session) {
    let value = column.get(row);
    let excludes = verdict == Verdict::Exclude;
    let can_change = |list: &ValueList| {
        let has_others = list.values.iter().any(|own| own != value);
        let is_other_name = || session.field(&list.field).is_some_and(|own| Some(own) == session.field(&column.name));
        let is_own = list.field == column.name || is_other_name();
        is_own && (!excludes || list.excludes || (has_others && list.values.iter().any(|own| own == value)))
    };
    let (index, earlier) = query.filter.lists().find(|(_, list)| can_change(list)).unzip();
    let mut list = earlier.filter(|_| excludes).unwrap_or_else(|| ValueList::new(&column.name, excludes));
    list.toggle(value);
    query.filter.put(index, list.condition());
}
