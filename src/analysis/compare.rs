//! The columns of a comparison.

use crate::model::{Arithmetic, Facet, Metric, Rollup, Unit};

/// The change as a fraction. A change from zero is missing.
fn change(now: f64, then: f64) -> f64 {
    Arithmetic::Divide.apply(now - then, then.abs())
}

/// The difference, to the 15 digits that its terms can vouch for: 100.1 less 100 is 0.1.
fn difference(now: f64, then: f64) -> f64 {
    let exact = now - then;
    let scale = 10_f64.powf(14.0 - now.abs().max(then.abs()).log10().floor());
    if exact.fract() == 0.0 || !scale.is_normal() { exact } else { (exact * scale).round() / scale }
}

/// How a facet's cells follow from the current and the earlier value, if they do.
fn formula(facet: Facet) -> Option<fn(f64, f64) -> f64> {
    match facet {
        Facet::Value | Facet::Previous => None,
        Facet::Change => Some(change),
        Facet::Delta => Some(difference),
    }
}

/// Each metric, then its previous value, then those of `facets` that follow from the two.
pub fn interleave(current: Vec<Metric>, previous: Vec<Metric>, facets: &[Facet]) -> Vec<Metric> {
    let mut columns = Vec::new();
    for (now, then) in current.into_iter().zip(previous) {
        let computed: Vec<Metric> = facets.iter().filter_map(|&facet| compute(facet, &now, &then)).collect();
        let name = format!("{}{}", now.name, Facet::Previous.suffix());
        columns.push(now);
        columns.push(Metric { name, label: "Previous".into(), facet: Facet::Previous, ..then });
        columns.extend(computed);
    }
    columns
}

fn compute(facet: Facet, now: &Metric, then: &Metric) -> Option<Metric> {
    let formula = formula(facet)?;
    let (label, unit) = if facet == Facet::Change { ("Change", Unit::Change) } else { ("Δ", now.unit) };
    Some(Metric {
        label: label.into(),
        facet,
        better: now.better,
        values: now.values.iter().zip(&then.values).map(|(&now, &then)| formula(now, then)).collect(),
        total: formula(now.total, then.total),
        ..Metric::new(&format!("{}{}", now.name, facet.suffix()), unit, Rollup::Rate)
    })
}

/// Works out the totals of changes and differences again, after those of their terms have been replaced.
pub fn recompute_totals(metrics: &mut [Metric]) {
    for columns in metrics.chunk_by_mut(|_, next| next.facet != Facet::Value) {
        let [now, then, computed @ ..] = columns else { continue };
        for metric in computed {
            if let Some(formula) = formula(metric.facet) {
                metric.total = formula(now.total, then.total);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{csv, table};

    #[test]
    fn a_change_from_zero_is_missing_and_a_difference_has_no_binary_dust() {
        let mut now = table("views\n6\n1\n100.1\n0\n-");
        now.metrics = interleave(now.metrics, table("views\n4\n0\n100\n0\n3").metrics, &Facet::ALL);
        now.metrics.remove(1);
        assert_eq!(now.metrics[1].values[..1], [0.5]);
        assert!(now.metrics.remove(1).values[1].is_nan());
        assert_eq!(csv(&now), "views,views_delta\n6,2\n1,1\n100.1,0.1\n0,0\n,\n");
    }
}
