//! The last step, for one target or all together: summarise, pivot, sort, cut, and index by series.

use super::{companions::Companions, order::unsortable};
use crate::{
    analysis::{self, Pivoted, Proof, Trends},
    engine::answer::{Answer, Detail},
    error::Result,
    model::{Notice, Overlap, Table},
};

/// One target's share of an answer, or all targets' together.
pub struct Part {
    /// Not yet pivoted or sorted, and with no trends.
    pub answer: Answer,
    /// Where a row that is absent from the table is a zero.
    pub proof: Proof,
    pub companions: Companions,
    pub overlap: Option<Overlap>,
}

impl Part {
    pub fn shape(self, detail: Detail) -> Result<Answer> {
        let Self { mut answer, mut proof, mut companions, .. } = self;
        if answer.query.summary
            && let Some(summary) = summary(&answer.table, &companions)
        {
            answer.table = summary;
            // It told of periods, and there are none left.
            proof = Proof::default();
        }
        let across = answer.query.pivot.as_ref().and_then(|name| answer.table.names().position(|own| own == name));
        if let Some(column) = across {
            let Pivoted { table, across } = analysis::pivot(&answer.table, column, &proof)?;
            answer.table = table;
            answer.across = Some(across).filter(|across| !across.heads.is_empty());
            companions = Companions::default();
        } else if detail == Detail::Trends && answer.query.limit.is_none() && answer.query.top.is_none() {
            answer.crossed = crossed(&answer.table, &proof);
        }
        let keys = answer.keys_as_headed().map_err(|key| unsortable(key, answer.table.names()))?;
        answer.sort(&keys);
        if answer.query.early_limit().is_none()
            && let Some(limit) = answer.query.limit
        {
            answer.table.cut(limit);
        }
        if detail == Detail::Trends
            && let Some(mut trends) =
                Trends::new(&answer.table, companions.by_series.as_ref(), companions.by_period.as_ref())
        {
            trends.sort(&trends.summary.sort_keys(&keys));
            answer.trends = Some(trends);
        }
        if answer.table.rows() == 0 {
            answer.table.notices.insert(0, no_rows(&answer));
        }
        Ok(answer)
    }
}

/// The part with more values goes across, since a screen is wider than it is high.
fn crossed(table: &Table, proof: &Proof) -> Option<Pivoted> {
    let [first, second] = &table.dimensions[..] else { return None };
    let suits = first.is_calendar_part() && second.is_calendar_part() && table.rows() > 0 && !table.metrics.is_empty();
    let across = usize::from(second.labels.len() >= first.labels.len());
    let mut crossed = suits.then(|| analysis::pivot(table, across, proof))?.ok()?;
    crossed.close_gaps();
    Some(crossed)
}

/// A row for each series. `None` if `table` is no time series, and so is its own summary.
fn summary(table: &Table, companions: &Companions) -> Option<Table> {
    let by_series = companions.by_series.as_ref();
    let mut summary = match Trends::new(table, by_series, None) {
        Some(trends) => trends.summary,
        None => without_time(table).filter(|_| table.rows() == 0)?,
    };
    let own_notices = std::mem::replace(&mut summary.notices, table.notices.clone());
    summary.note_all(own_notices);
    let is_blank = |values: &[f64]| values.iter().all(|value| value.is_nan());
    let lost = summary
        .metrics
        .iter()
        .zip(&table.metrics)
        .filter(|(own, daily)| is_blank(&own.values) && !is_blank(&daily.values));
    let names: Vec<String> = lost.map(|(own, _)| format!("`{}`", own.name)).collect();
    if !names.is_empty() {
        let cause = "their periods do not add up, and there is no figure for these rows as a whole";
        summary.note(Notice::Remark(format!("The summary leaves {} empty: {cause}", names.join(", "))));
    }
    Some(summary)
}

/// The columns that a time series' summary has.
fn without_time(table: &Table) -> Option<Table> {
    table.axis()?;
    let dimensions = table.series_columns().into_iter().map(|column| table.dimensions[column].take(&[])).collect();
    let metrics = table.metrics.iter().map(|metric| metric.with_values(Vec::new())).collect();
    Some(Table::new(dimensions, metrics, 0))
}

fn no_rows(answer: &Answer) -> Notice {
    let mut text = "No rows".to_owned();
    if let Some(range) = answer.range {
        text += &format!(" for {range}");
    }
    if !answer.query.filter.is_empty() {
        text += &format!(" where {}", answer.query.filter);
    }
    Notice::Remark(text)
}

#[cfg(test)]
impl Part {
    /// The rows of the query that is saved as `toml`.
    pub fn of(table: Table, toml: &str) -> Self {
        let answer = Answer::of(table, crate::engine::testing::query(toml), None);
        Self { answer, proof: Proof::default(), companions: Companions::default(), overlap: None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{csv, table};

    #[test]
    fn a_pivot_is_sorted_and_cut_by_its_own_columns() {
        let shaped = |toml| Part::of(table("city,device,views\nOslo,desk,1\nLima,desk,2"), toml).shape(Detail::Rows);
        assert_eq!(csv(&shaped("pivot = 'device'; sort = ['DESK']; limit = 1").unwrap().table), "city,desk\nOslo,1\n");
        assert!(shaped("pivot = 'device'; sort = ['views']").unwrap_err().cause.contains("cannot sort"));
    }
}
