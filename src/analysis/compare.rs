//! Setting a range against an earlier one.

use std::collections::HashMap;

use super::{Proof, backfill::codes_in};
use crate::model::{Arithmetic, Compare, DateRange, Facet, Grain, Metric, Rollup, Table, Unit};

/// The earlier range, chosen so that its periods pair off with the current ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Baseline {
    current: DateRange,
    back: Distance,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Distance {
    Days(i64),
    Months(i32),
}

impl Baseline {
    pub fn new(current: DateRange, compare: Compare, grain: Option<Grain>) -> Self {
        let periods = |grain| current.periods(grain).count() as i32;
        let back = match (compare, grain) {
            (Compare::Previous, None | Some(Grain::Hour | Grain::Day)) => Distance::Days(current.length()),
            (Compare::Previous, Some(Grain::Month)) => Distance::Months(periods(Grain::Month)),
            (Compare::Previous, Some(Grain::Year)) => Distance::Months(12 * periods(Grain::Year)),
            (Compare::Previous, Some(_)) => Distance::Days((current.length() + 6) / 7 * 7),
            (Compare::Year, None | Some(Grain::Month | Grain::Year)) => Distance::Months(12),
            // 52 weeks, so that a Monday is set against a Monday.
            (Compare::Year, Some(_)) => Distance::Days(364),
        };
        Self { current, back }
    }

    fn earlier(self, days: DateRange) -> DateRange {
        match self.back {
            Distance::Days(count) => days.shifted(-count),
            Distance::Months(count) => days.shifted_months(-count),
        }
    }

    pub fn range(self) -> DateRange {
        self.earlier(self.current)
    }

    /// Moves the rows and the proof of the earlier range onto the current periods.
    ///
    /// A week that New Year splits has no equal on the other side, so it is dropped rather than set against
    /// a week of another length.
    pub fn align(self, table: &mut Table, proof: Proof) -> Proof {
        let Some((axis, grain)) = table.axis() else { return proof };
        let (mut periods, mut slot_of_label) = (Vec::new(), HashMap::new());
        for at in self.current.periods(grain) {
            let Some(days) = DateRange::period(grain, at).intersect(self.current).map(|days| self.earlier(days)) else {
                continue;
            };
            let then = days.start.and_time(at.time());
            if grain != Grain::Week || DateRange::period(grain, then).intersect(self.range()) == Some(days) {
                slot_of_label.insert(grain.label(then), periods.len());
                periods.push(at);
            }
        }
        let slots: Vec<_> =
            table.dimensions[axis].labels.iter().map(|label| slot_of_label.get(label).copied()).collect();
        table.retain(|table, row| slots[table.dimensions[axis].codes[row] as usize].is_some());
        let row_slots: Vec<usize> =
            table.dimensions[axis].codes.iter().filter_map(|&code| slots[code as usize]).collect();
        for column in table.dimensions.iter_mut().filter(|column| column.time.is_some_and(|time| time.follows(grain))) {
            let codes = codes_in(column, &periods, self.current.start);
            column.codes = row_slots.iter().map(|&slot| codes[slot]).collect();
        }
        proof.moved(|place| {
            let slot = slot_of_label.get(&place[0]);
            slot.map(|&slot| [&[grain.label(periods[slot])], &place[1..]].concat()).into_iter().collect()
        })
    }
}

/// The change as a fraction. A change from zero is missing.
pub fn change(now: f64, then: f64) -> f64 {
    Arithmetic::Divide.apply(now - then, then.abs())
}

/// Each metric, then its previous value, then the change.
pub fn interleave(current: Vec<Metric>, previous: Vec<Metric>) -> Vec<Metric> {
    let triple = |(now, then): (Metric, Metric)| {
        let change = Metric {
            label: "Change".into(),
            facet: Facet::Change,
            values: now.values.iter().zip(&then.values).map(|(&now, &then)| change(now, then)).collect(),
            total: change(now.total, then.total),
            ..Metric::new(&format!("{}_change", now.name), Unit::Change, Rollup::Rate)
        };
        let then =
            Metric { name: format!("{}_previous", now.name), label: "Previous".into(), facet: Facet::Previous, ..then };
        [now, then, change]
    };
    current.into_iter().zip(previous).flat_map(triple).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        analysis::outer_join,
        testing::{csv, evidence, range, table},
    };

    #[test]
    fn the_earlier_range_suits_the_grain() {
        for (current, compare, grain, expected) in [
            ("2025-03", Compare::Previous, None, "2025-01-29..2025-02-28"),
            ("2025-03", Compare::Previous, Some(Grain::Month), "2025-02-01..2025-02-28"),
            ("2025-03", Compare::Previous, Some(Grain::IsoWeek), "2025-01-25..2025-02-24"),
            ("2025-02", Compare::Year, None, "2024-02-01..2024-02-29"),
            ("2025-03", Compare::Year, Some(Grain::Day), "2024-03-02..2024-04-01"),
        ] {
            assert_eq!(Baseline::new(range(current), compare, grain).range().to_string(), expected);
        }
    }

    #[test]
    fn rows_of_either_period_are_kept_and_a_change_from_zero_is_missing() {
        let now = table("date,city,views\n2025-03-03,Oslo,6\n2025-03-04,Lima,1");
        let mut then = table("date,city,views\n2025-03-01,Oslo,4\n2025-03-02,Bern,2");
        let baseline = Baseline::new(range("2025-03-03..2025-03-04"), Compare::Previous, Some(Grain::Day));
        let proof = |range, table| evidence(range, "", &[]).proof(table).unwrap();
        let (now_proof, then_proof) = (proof("2025-03-03..2025-03-04", &now), proof("2025-03-01..2025-03-02", &then));
        let then_proof = baseline.align(&mut then, then_proof);
        let mut both = outer_join(now, Some(&now_proof), &then, &then_proof);
        let previous = both.metrics.split_off(1);
        both.metrics = interleave(both.metrics, previous);
        let expected = "date,city,views,views_previous,views_change\n\
                        2025-03-03,Oslo,6,4,0.5\n2025-03-04,Lima,1,0,\n2025-03-04,Bern,0,2,-1\n";
        assert_eq!(csv(&both), expected);
    }

    #[test]
    fn a_split_week_is_not_set_against_a_whole_one() {
        let baseline = Baseline::new(range("2025-01-05..2025-01-18"), Compare::Previous, Some(Grain::Week));
        let mut then = table("yearWeek,views\n2024-w52,7\n2024-w53,3\n2025-w01,4");
        let proof = evidence("2024-12-22..2025-01-04", "", &[]).proof(&then).unwrap();
        let proof = baseline.align(&mut then, proof);
        assert_eq!(csv(&then), "yearWeek,views\n2025-w02,7\n");
        assert_eq!(proof.over(&table("yearWeek\n2025-w02\n2025-w03")).by_row("views"), [true, false]);
    }
}
