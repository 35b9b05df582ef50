//! Closing the gaps in time series. Google returns no row for a period in which nothing happened.
//!
//! Filled rows are appended and real rows are never touched; putting them in order is a separate step.

use std::collections::{HashMap, hash_map::Entry};

use chrono::{NaiveDate, NaiveDateTime};

use super::{
    evidence::{Evidence, Openings, Search},
    groups::Groups,
    proof::telling_columns,
};
use crate::{
    error::{Error, Result},
    model::{DatePart, Dimension, Grain, Notice, Span, Table, Test, TimeField},
    system::text::grouped,
};

/// The most rows that a filled table may have: about a gigabyte.
const MOST_ROWS: usize = 25_000_000;
/// The most periods in one series: over a century of hours.
const MOST_PERIODS: usize = 1_000_000;

/// Gives every series a row for every period in which its absence means something.
pub fn backfill(table: &mut Table, evidence: &Evidence) -> Result<()> {
    let Some((axis, grain)) = table.axis() else { return Ok(()) };
    if evidence.has_records {
        return Ok(());
    }
    if let Some(reason) = evidence.hidden_by {
        table.note(Notice::remark(format!("Gaps are not filled, because {reason}")));
        return Ok(());
    }
    let elapsed = evidence.elapsed();
    let periods: Vec<_> = grain.periods(elapsed.from, elapsed.until).take(MOST_PERIODS + 1).collect();
    let series_columns = table.series_columns();
    let series = Groups::by(series_columns.iter().map(|&column| &table.dimensions[column]), table.rows());
    let series_count = if series_columns.is_empty() { 1 } else { series.len() };
    if periods.len() > MOST_PERIODS || series_count.saturating_mul(periods.len()) > MOST_ROWS {
        return Err(Error::input(format!(
            "filling {} series over {} would pass the limit of {} rows or {} periods",
            grouped(series_count),
            evidence.range,
            grouped(MOST_ROWS),
            grouped(MOST_PERIODS)
        ))
        .advise("Use a shorter range, a coarser period or fewer dimensions, or add --no-backfill."));
    }

    let period_of_code = table.dimensions[axis].periods();
    let slot_of_code: Vec<_> = period_of_code.iter().map(|at| periods.binary_search(at.as_ref()?).ok()).collect();
    let mut present = vec![false; series_count * periods.len()];
    // Rows whose period is `(other)` start no series.
    let mut started = vec![series_columns.is_empty(); series_count];
    for (&code, &group) in table.dimensions[axis].codes.iter().zip(&series.of_row) {
        started[group as usize] |= period_of_code[code as usize].is_some();
        if let Some(slot) = slot_of_code[code as usize] {
            present[group as usize * periods.len() + slot] = true;
        }
    }

    let mut calendar = Calendar::new(table, evidence, grain, &series_columns)?;
    // Each gap is a row of its series to copy, and a period.
    let mut gaps: Vec<(u32, u32)> = Vec::new();
    for group in (0..series_count).filter(|&group| started[group]) {
        let model = series.first_rows.get(group).copied().unwrap_or(0);
        let mut slots = periods.iter().enumerate();
        for open in calendar.open_periods(model as usize)? {
            let slot = slots.find(|(_, at)| *at == open).map(|(slot, _)| slot);
            gaps.extend(slot.filter(|slot| !present[group * periods.len() + slot]).map(|slot| (model, slot as u32)));
        }
    }

    append(table, &gaps, &periods, evidence);
    explain(table, evidence, !gaps.is_empty());
    Ok(())
}

/// Says which periods are open to a series: not those that the filter excludes, nor a 31st of February.
struct Calendar<'a> {
    evidence: &'a Evidence,
    grain: Grain,
    /// Time dimensions that make series, such as `hour` beside `date`.
    companions: Vec<(TimeField, &'a Dimension)>,
    /// For each term of the filter, its column and test, if those can tell one series from another.
    telling: Vec<Option<(&'a Dimension, Test)>>,
    known: HashMap<Vec<bool>, Openings>,
}

impl<'a> Calendar<'a> {
    fn new(table: &'a Table, evidence: &'a Evidence, grain: Grain, series_columns: &[usize]) -> Result<Self> {
        let columns = series_columns.iter().map(|&column| &table.dimensions[column]);
        let companions = columns.filter_map(|column| Some((column.time?, column))).collect();
        let mut telling = Vec::new();
        for (term, is_apart) in evidence.filter.terms().zip(evidence.apart_from_time()) {
            let column = table.dimensions.iter().find(|column| column.name == term.field.id && column.time.is_none());
            telling.push(column.filter(|_| !is_apart).zip(Some(term.test()?)));
        }
        Ok(Self { evidence, grain, companions, telling, known: HashMap::new() })
    }

    /// The open periods of the series that `row` belongs to, in order.
    fn open_periods(&mut self, row: usize) -> Result<&[NaiveDateTime]> {
        let may_pass = |telling: &Option<(&Dimension, Test)>| {
            telling.as_ref().is_none_or(|(column, test)| test.passes_text(column.get(row)))
        };
        let openings = match self.known.entry(self.telling.iter().map(may_pass).collect()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let times: Vec<_> = self.companions.iter().map(|companion| companion.0).collect();
                let search = Search { grain: self.grain, companions: &times, waived: new.key(), avoids_gaps: false };
                let openings = self.evidence.openings(self.evidence.elapsed(), &search)?;
                new.insert(openings)
            }
        };
        let key: Vec<_> = self.companions.iter().map(|(time, column)| time.comparable(column.get(row))).collect();
        Ok(openings.get(&key).map_or(&[], Vec::as_slice))
    }
}

/// The codes that a time dimension has in each of `periods`, padded as its source pads.
pub(super) fn codes_in(column: &mut Dimension, periods: &[NaiveDateTime], origin: NaiveDate) -> Vec<u32> {
    let Some(time) = column.time else { return Vec::new() };
    let unpadded = time != TimeField::Part(DatePart::Weekday) && column.labels.iter().any(|label| label.len() == 1);
    let spell = |label: String| label.parse::<u32>().ok().filter(|_| unpadded).map_or(label, |n| n.to_string());
    periods.iter().map(|&at| column.intern(&spell(time.label(at, origin)))).collect()
}

fn append(table: &mut Table, gaps: &[(u32, u32)], periods: &[NaiveDateTime], evidence: &Evidence) {
    let Some((_, grain)) = table.axis() else { return };
    for column in &mut table.dimensions {
        let added: Vec<u32> = if column.time.is_some_and(|time| time.follows(grain)) {
            let codes = codes_in(column, periods, evidence.range.start);
            gaps.iter().map(|&(_, slot)| codes[slot as usize]).collect()
        } else {
            gaps.iter().map(|&(model, _)| column.codes[model as usize]).collect()
        };
        column.codes.extend(added);
    }
    // A series that has only some of a period's days may have just those that are unknown.
    let is_selective = telling_columns(table).len() > 1 || evidence.filters_time();
    let is_known = |part: Span| evidence.known_days(part) >= if is_selective { part.days().length() } else { 1 };
    for column in &mut table.metrics {
        let proven = evidence.proven(Some(&column.name));
        let is_proven = |at| {
            let part = proven.and_then(|proven| proven.intersect(Span::period(grain, at)));
            part.is_some_and(is_known)
        };
        let by_slot: Vec<f64> = periods.iter().map(|&at| column.absent(is_proven(at))).collect();
        column.values.extend(gaps.iter().map(|&(_, slot)| by_slot[slot as usize]));
    }
    table.filled.resize(table.rows() + gaps.len(), true);
}

fn explain(table: &mut Table, evidence: &Evidence, filled_any: bool) {
    if evidence.filters_time() {
        table.note(Notice::remark("Periods that the filter excludes are not filled"));
    }
    if evidence.withheld && filled_any {
        table.note(Notice::remark("Filled cells are left empty, not zero, because Google may have withheld rows"));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::{
        model::Coverage,
        testing::{self, csv, evidence, table},
    };

    fn filled(text: &str, evidence: &Evidence) -> String {
        let mut table = table(text);
        backfill(&mut table, evidence).unwrap();
        crate::analysis::order(&mut table, &[]);
        csv(&table)
    }

    #[test]
    fn counts_become_zero_and_rates_stay_missing() {
        let given = "country,date,dayOfWeekName,views,rate\nPeru,2025-03-02,Sunday,4,0.5\n(other),(other),(other),7,1";
        let expected = "country,date,dayOfWeekName,views,rate\n(other),(other),(other),7,1\n\
                        Peru,2025-03-01,Saturday,0,\nPeru,2025-03-02,Sunday,4,0.5\nPeru,2025-03-03,Monday,0,\n";
        assert_eq!(filled(given, &evidence("2025-03-01..2025-03-03", "", &[])), expected);
    }

    #[test]
    fn with_no_other_dimension_an_empty_reply_is_one_series() {
        let range = evidence("2025-01..2025-02", "", &[]);
        assert_eq!(filled("yearMonth,views", &range), "yearMonth,views\n2025-01,0\n2025-02,0\n");
        assert_eq!(filled("yearMonth,country,views", &range), "yearMonth,country,views\n");
    }

    #[test]
    fn no_zero_is_claimed_without_proof() {
        let given = "date,views\n2025-03-02,4";
        let with = |notice| filled(given, &evidence("2025-03-01..2025-03-03", "", &[notice]));
        assert_eq!(with(Notice::Thresholded), "date,views\n2025-03-01,\n2025-03-02,4\n2025-03-03,\n");
        assert_eq!(with(Notice::CutShort { shown: 1, total: 2 }), "date,views\n2025-03-02,4\n");
        assert_eq!(with(Notice::Records("order".into())), "date,views\n2025-03-02,4\n");
        let held = Notice::Holds(Some(testing::range("2025-03-02..2025-03-09")));
        assert_eq!(with(held), "date,views\n2025-03-01,\n2025-03-02,4\n2025-03-03,0\n");
    }

    #[test]
    fn a_metric_with_fewer_days_than_the_rest_has_zeros_only_on_those() {
        let days = Some(testing::range("2025-03-02"));
        let covers = Notice::Covers(Coverage { what: "Views".into(), metrics: vec!["views".into()], days });
        let filled = filled("date,views,users", &evidence("2025-03-01..2025-03-03", "", &[covers]));
        assert_eq!(filled, "date,views,users\n2025-03-01,,0\n2025-03-02,0,0\n2025-03-03,,0\n");
    }

    #[test]
    fn a_skipped_hour_has_no_row_and_an_unprocessed_one_no_zero() {
        let hour = |text| Grain::Hour.parse(text).unwrap();
        let notices = [Notice::Skipped(vec![hour("2025030902")]), Notice::Unprocessed(hour("2025030904"))];
        let filled = filled("dateHour,views", &evidence("2025-03-09", "", &notices));
        let first: Vec<_> = filled.lines().skip(2).take(3).collect();
        assert_eq!(first, ["2025-03-09T01:00,0", "2025-03-09T03:00,0", "2025-03-09T04:00,"]);
    }

    #[test]
    fn nothing_is_filled_after_now() {
        let evidence = testing::evidence_at("2025-03", "2025030101");
        assert_eq!(filled("dateHour,views", &evidence), "dateHour,views\n2025-03-01T00:00,0\n2025-03-01T01:00,0\n");
    }

    #[test]
    fn periods_that_the_filter_excludes_stay_out() {
        let sundays = evidence("2025-03-01..2025-03-10", "dayOfWeekName==Sunday", &[]);
        assert_eq!(filled("date,views", &sundays), "date,views\n2025-03-02,0\n2025-03-09,0\n");
        assert_eq!(filled("date,views", &evidence("2025-03", "day==2", &[])), "date,views\n2025-03-02,0\n");
        let either = evidence("2025-03-01..2025-03-02", "date==2025-03-01,country==Peru", &[]);
        assert_eq!(
            filled("date,country,views\n2025-03-01,Chad,1\n2025-03-01,Peru,2", &either),
            "date,country,views\n2025-03-01,Chad,1\n2025-03-01,Peru,2\n2025-03-02,Peru,0\n"
        );
    }

    #[test]
    fn days_that_do_not_exist_are_not_made_up() {
        let filled = filled("yearMonth,day,views\n2025-01,31,1", &evidence("2025-01..2025-03", "", &[]));
        assert_eq!(filled, "yearMonth,day,views\n2025-01,31,1\n2025-03,31,0\n");
    }

    #[test]
    fn a_fill_past_the_limit_is_refused() {
        let evidence = evidence("1900..2025", "", &[]);
        assert!(backfill(&mut table("dateHour,views"), &evidence).unwrap_err().cause.contains("limit"));
    }

    proptest! {
        #![proptest_config(testing::seeded(96))]

        #[test]
        fn series_are_complete_real_rows_stay_and_a_second_fill_adds_nothing(
            grain in prop::sample::select(vec![Grain::Hour, Grain::Day, Grain::Week, Grain::IsoWeek, Grain::Month, Grain::Year]),
            offset in 0..1500_i64,
            length in 0..420_i64,
            picks in prop::collection::vec((0..3_u8, 0..2_u8, any::<prop::sample::Index>(), 1..99_u8), 0..30),
        ) {
            let first = testing::range("2020-12-25").shifted(offset);
            let range = first.hull(first.shifted(if grain == Grain::Hour { length % 4 } else { length }));
            // Every hour of the range is labelled, so the expected periods do not depend on how they are stepped.
            let labels: Vec<_> = Vec::from_iter(range.periods(Grain::Hour).map(|at| grain.label(at)).collect::<BTreeSet<_>>());
            let real: HashMap<_, _> = picks.iter().map(|(a, b, at, n)| ((a, b, at.get(&labels)), n)).collect();
            let lines: String = real.iter().map(|((a, b, at), n)| format!("\n{a},{at},{b},{n},0.5")).collect();
            let header = format!("country,{},city,views,rate", grain.dimension());
            let evidence = evidence(&range.to_string(), "", &[]);

            let once = filled(&format!("{header}{lines}"), &evidence);

            let mut expected = format!("{header}\n");
            for (a, b) in real.keys().map(|&(a, b, _)| (a, b)).collect::<BTreeSet<_>>() {
                for at in &labels {
                    let values = real.get(&(a, b, at)).map_or("0,".into(), |n| format!("{n},0.5"));
                    expected += &format!("{a},{at},{b},{values}\n");
                }
            }
            prop_assert_eq!(&once, &expected);
            prop_assert_eq!(filled(&once, &evidence), once);
        }
    }
}
