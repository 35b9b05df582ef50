//! Stacking the targets of a `~all` query into one table.

use super::answer::{Answer, Part};
use crate::analysis;
use crate::model::{Dimension, Facet, Level, MISSING, Node, Notice, Rollup, Table, Total, Unit};

/// Whether `name` heads one of the leading columns that say which target a row is from.
pub fn is_identity(name: &str) -> bool {
    Level::ALL.iter().any(|level| name.strip_suffix("_id").unwrap_or(name) == level.name())
}

/// `None` if there are no parts. Unless `complete`, the totals would mislead and are left out.
pub fn parts(parts: &[Part], complete: bool) -> Option<Part> {
    let first = &parts.first()?.answer;
    let has_money = first.table.metrics.iter().any(|metric| metric.unit == Unit::Money);
    let mixed = has_money && parts.iter().any(|part| part.answer.table.currency != first.table.currency);
    let mut table = stack(parts.iter().map(|part| (&part.node, &part.answer.table)), mixed);
    for metric in &mut table.metrics {
        let total_in = |part: &Part| {
            part.answer.table.metrics.iter().find(|own| own.name == metric.name).map_or(MISSING, |own| own.total)
        };
        let known = complete && parts.iter().all(|part| !total_in(part).is_nan());
        let adds_up = metric.rollup != Rollup::Rate && !(mixed && metric.unit == Unit::Money);
        metric.total = if known && adds_up { Total::of(parts.iter().map(total_in)) } else { MISSING };
        metric.total_is_sum = metric.rollup == Rollup::Distinct;
    }
    for n in (2..table.metrics.len())
        .filter(|&n| first.table.metrics.get(n).is_some_and(|metric| metric.facet == Facet::Change))
    {
        table.metrics[n].total = analysis::change(table.metrics[n - 2].total, table.metrics[n - 1].total);
    }
    let mut proof = parts[0].proof.clone();
    parts.iter().for_each(|part| proof.narrow(&part.proof));
    if mixed {
        table.note(Notice::remark("The targets have different currencies, so money is not added up"));
    }

    let wholes: Vec<_> =
        parts.iter().map(|part| part.by_series.clone().or_else(|| totals_row(&part.answer.table))).collect();
    let wholes: Option<Vec<_>> =
        parts.iter().zip(&wholes).map(|(part, whole)| Some((&part.node, whole.as_ref()?))).collect();
    let range = parts.iter().filter_map(|part| part.answer.range).reduce(|a, b| a.hull(b));
    let answer = Answer { table, trends: None, query: first.query.clone(), range, baseline: first.baseline };
    Some(Part {
        node: Node::default(),
        answer,
        proof,
        by_series: wholes.map(|wholes| stack(wholes.into_iter(), mixed)),
        by_period: None,
    })
}

/// The totals of a table that is a single series, as that series' row.
fn totals_row(table: &Table) -> Option<Table> {
    let metrics = table.metrics.iter().map(|metric| metric.with_values(vec![metric.total])).collect();
    table
        .series_columns()
        .is_empty()
        .then(|| Table { currency: table.currency.clone(), ..Table::new(Vec::new(), metrics, 1) })
}

fn stack<'a>(tables: impl Iterator<Item = (&'a Node, &'a Table)>, name_currency: bool) -> Table {
    let mut whole = Table::default();
    for (n, (node, table)) in tables.enumerate() {
        let currency = name_currency.then(|| ("currency".to_owned(), table.currency.as_deref().unwrap_or("")));
        let leading = node.identity().chain(currency).map(|(name, value)| {
            let mut column = Dimension::text(&name);
            column.codes = vec![column.intern(value); table.rows()];
            column
        });
        let dimensions: Vec<Dimension> = leading.chain(table.dimensions.iter().cloned()).collect();
        if n == 0 {
            let currency = table.currency.clone().filter(|_| !name_currency);
            whole = Table {
                dimensions,
                metrics: table.metrics.clone(),
                filled: table.filled.clone(),
                currency,
                notices: Vec::new(),
            };
        } else {
            whole.dimensions.iter_mut().zip(&dimensions).for_each(|(own, more)| own.append(more));
            whole.metrics.iter_mut().zip(&table.metrics).for_each(|(own, more)| own.values.extend(&more.values));
            whole.filled.extend(&table.filled);
        }
        whole.note_all(table.notices.iter().map(|notice| match notice {
            Notice::Sampled(_)
            | Notice::Thresholded
            | Notice::OtherRow
            | Notice::Truncated(_)
            | Notice::Restricted(_) => Notice::remark(format!("{}: {notice}", node.name())),
            Notice::CutShort { .. } => Notice::remark("The limit applies to each target, and cut some short"),
            other => other.clone(),
        }));
    }
    whole
}
