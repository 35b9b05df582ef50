//! Stacking the targets of a `~all` query into one table.

use super::{
    shape::Part,
    stack::{Layer, stack},
};
use crate::{
    analysis,
    engine::{each::Reply, tag::Tag},
    model::{Facet, Level, MISSING, Notice, Overlap, Rollup, Table, Total, Unit},
};

/// Whether every target is there. If not, totals would mislead and are left out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Targets {
    All,
    Some,
}

/// `None` if there are no parts.
pub fn merge(parts: &[Reply<Part>], targets: Targets) -> Option<Part> {
    let currencies = currencies(parts);
    let layers: Vec<Layer> = parts.iter().map(|part| layer(part, currencies)).collect();
    let after_segments = usize::from(!parts.first()?.value.answer.query.split.is_empty());
    let mut whole = stack(&layers, after_segments, "target")?;

    let table = &mut whole.answer.table;
    if has_views_of_one_property(parts) {
        table.note(Notice::Aside("Profiles of one property may share traffic, so there is no total over them".into()));
    } else if targets == Targets::All {
        add_totals(table, parts, currencies);
    }
    if currencies == Currencies::Mixed {
        table.currency = None;
        table.note(Notice::remark("The targets have different currencies, so money is not added up"));
    }
    Some(whole)
}

/// Whether the targets' money can be added up.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Currencies {
    One,
    Mixed,
}

fn currencies(parts: &[Reply<Part>]) -> Currencies {
    let tables = || parts.iter().map(|part| &part.value.answer.table);
    let has_money = tables().flat_map(|table| &table.metrics).any(|metric| metric.unit == Unit::Money);
    let differ = tables().zip(tables().skip(1)).any(|(one, next)| one.currency != next.currency);
    if has_money && differ { Currencies::Mixed } else { Currencies::One }
}

fn layer(Reply { node, value: part }: &Reply<Part>, currencies: Currencies) -> Layer<'_> {
    let mut cells: Vec<(String, &str)> = node.identity().collect();
    if currencies == Currencies::Mixed {
        cells.push(("currency".to_owned(), part.answer.table.currency.as_deref().unwrap_or("")));
    }
    Layer { tag: Tag { name: node.name(), cells }, part }
}

/// `parts` are in order of their paths, so a property's profiles stand together.
fn has_views_of_one_property(parts: &[Reply<Part>]) -> bool {
    let property = |part: &Reply<Part>| part.node.ancestor(Level::Property.depth());
    parts
        .windows(2)
        .any(|pair| pair[0].value.overlap == Some(Overlap::View) && property(&pair[0]) == property(&pair[1]))
}

/// Whether a target's traffic is, or may be, that of the others too.
fn is_counted_elsewhere(part: &Reply<Part>, parts: &[Reply<Part>]) -> bool {
    match &part.value.overlap {
        Some(Overlap::PartOf(parent)) => parts.iter().any(|other| other.node.id_at(Level::Property) == Some(parent)),
        Some(Overlap::RollUp) => parts.iter().any(|other| other.value.overlap.is_none()),
        Some(Overlap::View) | None => false,
    }
}

fn add_totals(table: &mut Table, parts: &[Reply<Part>], currencies: Currencies) {
    let (doubled, counted): (Vec<_>, Vec<_>) = parts.iter().partition(|part| is_counted_elsewhere(part, parts));
    for (n, metric) in table.metrics.iter_mut().enumerate() {
        let total_in = |part: &&Reply<Part>| part.value.answer.table.metrics.get(n).map_or(MISSING, |own| own.total);
        let totals: Vec<f64> = counted.iter().map(total_in).collect();
        let is_mixed_money = currencies == Currencies::Mixed && metric.unit == Unit::Money;
        if metric.rollup != Rollup::Rate && !is_mixed_money && !totals.iter().any(|total| total.is_nan()) {
            metric.total = Total::of(totals);
        }
        metric.total_is_sum = metric.rollup == Rollup::Distinct;
    }
    analysis::recompute_totals(&mut table.metrics);
    // A change that a target withheld, such as today's, is not made up again for the whole.
    for (n, metric) in table.metrics.iter_mut().enumerate().filter(|(_, metric)| metric.facet != Facet::Value) {
        let is_withheld =
            |part: &&Reply<Part>| part.value.answer.table.metrics.get(n).is_none_or(|own| own.total.is_nan());
        if counted.iter().all(is_withheld) {
            metric.total = MISSING;
        }
    }
    if !doubled.is_empty() {
        let names: Vec<String> = doubled.iter().map(|part| part.node.name().to_owned()).collect();
        table.note(Notice::Overlapping(names));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{model::Node, testing::table};

    fn part(id: &str, views: f64, overlap: Option<Overlap>) -> Reply<Part> {
        let mut table = table(&format!("views\n{views}"));
        table.metrics[0].total = views;
        let value = Part { overlap, ..Part::of(table, "") };
        Reply { node: Node::default().child("1", "Bakery").child(id, id), value }
    }

    #[test]
    fn a_subproperty_is_not_added_to_its_parent() {
        let total = |parts: &[Reply<Part>], targets| merge(parts, targets).unwrap().answer.table.metrics[0].total;
        let parts =
            [part("11", 10.0, None), part("12", 4.0, Some(Overlap::PartOf("11".into()))), part("13", 1.0, None)];
        assert_eq!(total(&parts, Targets::All), 11.0);
        assert_eq!(total(&parts[1..], Targets::All), 5.0);
        assert!(total(&parts, Targets::Some).is_nan());
        assert!(total(&[10.0, 4.0].map(|views| part("11", views, Some(Overlap::View))), Targets::All).is_nan());
    }
}
