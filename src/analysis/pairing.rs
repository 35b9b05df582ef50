//! Moving an earlier range's rows onto the current periods, so that the two tables can be joined.

use std::collections::{HashMap, HashSet};

use chrono::{NaiveDate, NaiveDateTime};

use super::{
    backfill::codes_in,
    baseline::Baseline,
    groups::Groups,
    proof::{Place, Proof, telling_fields},
};
use crate::{
    model::{DatePart, DateRange, Grain, Notice, Span, Table, TimeField},
    system::text::some_of,
};

/// Each piece costs a request. Only odd mixes of calendar dimensions need more.
const MOST_PIECES: usize = 40;

/// The values of some time dimensions, in their comparable form.
type Key = Vec<String>;

fn key(fields: &[TimeField], at: NaiveDateTime, origin: NaiveDate) -> Key {
    fields.iter().map(|time| time.comparable(&time.label(at, origin))).collect()
}

/// The stretches of a range that each make one row of a series.
struct Rows {
    spans: Vec<Span>,
    /// For each, whether another has the same labels, as two Januaries have.
    is_repeated: Vec<bool>,
}

impl Rows {
    fn new(fields: &[TimeField], tick: Grain, within: Span) -> Self {
        let mut spans: Vec<Span> = Vec::new();
        let mut keys: Vec<Key> = Vec::new();
        for at in tick.periods(within.from, within.until) {
            let key = key(fields, at, within.from.date());
            match spans.last_mut() {
                Some(span) if keys.last() == Some(&key) => span.until = tick.next(at),
                _ => {
                    spans.push(Span::period(tick, at));
                    keys.push(key);
                }
            }
        }
        let mut seen = HashSet::new();
        let repeated: HashSet<&Key> = keys.iter().filter(|&key| !seen.insert(key)).collect();
        Self { is_repeated: keys.iter().map(|key| repeated.contains(key)).collect(), spans }
    }

    /// Whether one row is about exactly `span`, and about nothing else.
    fn has(&self, span: Span) -> bool {
        let found = self.spans.binary_search_by_key(&span.from, |own| own.from);
        found.is_ok_and(|n| self.spans[n] == span && !self.is_repeated[n])
    }
}

/// A current row's time, and the earlier time that it is set against.
#[derive(Clone, Copy, Debug)]
struct Pair {
    current: NaiveDateTime,
    earlier: Span,
    /// Whether no row of the earlier table is about just that time, as when New Year splits a week on one side.
    is_piece: bool,
}

/// Which earlier period each current one is set against.
#[derive(Clone, Debug)]
pub struct Pairing {
    baseline: Baseline,
    /// The time dimensions whose values move. Others, such as a weekday alone, pair by their labels.
    fields: Vec<TimeField>,
    pairs: Vec<Pair>,
    unpaired: Vec<Span>,
}

impl Pairing {
    /// For rows with the time dimensions `times`, up to the moment `now`.
    pub fn new(baseline: Baseline, times: &[TimeField], now: NaiveDateTime) -> Self {
        let by_label = Self { baseline, fields: Vec::new(), pairs: Vec::new(), unpaired: Vec::new() };
        let Some(grain) = Grain::of_rows(times) else { return by_label };
        let moves = |time: &TimeField| time.calendar_grain().is_some() || time.follows(grain);
        let fields: Vec<TimeField> = times.iter().copied().filter(moves).collect();
        let tick = grain.min(Grain::Day);
        let elapsed = Span { until: baseline.current.until().min(tick.next(now)), ..baseline.current.span() };
        let current = Rows::new(&fields, tick, elapsed);
        let earlier = Rows::new(&fields, tick, baseline.range.span());
        let names_year = |time: &TimeField| time.grain().is_some() || *time == TimeField::Part(DatePart::IsoYear);
        if !fields.iter().any(names_year) && current.is_repeated.contains(&true) {
            return by_label;
        }

        let mut pairing = Self { fields, ..by_label };
        for &span in &current.spans {
            let pair = pairing.pair(span, grain, &earlier).filter(|_| current.has(span));
            match pair {
                Some(pair) => pairing.pairs.push(pair),
                None => pairing.unpaired.push(span),
            }
        }
        pairing
    }

    fn pair(&self, span: Span, grain: Grain, earlier_rows: &Rows) -> Option<Pair> {
        let earlier = match grain {
            Grain::Hour | Grain::Day => {
                Span::period(grain, self.baseline.equal_day(span.from.date())?.and_time(span.from.time()))
            }
            _ => self.baseline.equal_days(span.days())?.span(),
        };
        let is_piece = !earlier_rows.has(earlier);
        let can_be_piece =
            || grain != Grain::Hour && self.baseline.can_fetch(earlier.days()) && self.pieces().count() < MOST_PIECES;
        (!is_piece || can_be_piece()).then_some(Pair { current: span.from, earlier, is_piece })
    }

    /// The ranges that have to be fetched apart, each without the dimensions that it [`moves`](Self::moves).
    pub fn pieces(&self) -> impl Iterator<Item = DateRange> {
        self.pairs.iter().filter(|pair| pair.is_piece).map(|pair| pair.earlier.days())
    }

    /// Whether the values of a dimension are replaced by the current period's.
    pub fn moves(&self, time: Option<TimeField>) -> bool {
        time.is_some_and(|time| self.fields.contains(&time))
    }

    /// The earlier `table` and its `pieces` as one table, labelled with the current periods.
    pub fn align(&self, mut table: Table, pieces: &[Table]) -> Table {
        if self.fields.is_empty() {
            return table;
        }
        let mut pair_of_row = self.keep_paired(&mut table);
        let piece_pairs = (0..self.pairs.len()).filter(|&n| self.pairs[n].is_piece);
        for (pair, piece) in piece_pairs.zip(pieces) {
            let staying = table.dimensions.iter_mut().filter(|column| !self.moves(column.time));
            for (own, more) in staying.zip(&piece.dimensions) {
                own.append(more);
            }
            for (own, more) in table.metrics.iter_mut().zip(&piece.metrics) {
                own.values.extend(&more.values);
            }
            table.filled.extend(&piece.filled);
            pair_of_row.resize(table.rows(), pair);
        }
        let periods: Vec<NaiveDateTime> = self.pairs.iter().map(|pair| pair.current).collect();
        for column in table.dimensions.iter_mut().filter(|column| self.moves(column.time)) {
            let codes = codes_in(column, &periods, self.baseline.current.start);
            column.codes = pair_of_row.iter().map(|&pair| codes[pair]).collect();
        }
        table
    }

    /// Drops the rows that are no pair's earlier side, and gives the pair of each that is left.
    fn keep_paired(&self, table: &mut Table) -> Vec<usize> {
        let whole_pairs = self.pairs.iter().enumerate().filter(|(_, pair)| !pair.is_piece);
        let pair_of_key: HashMap<Key, usize> =
            whole_pairs.map(|(n, pair)| (key(&self.fields, pair.earlier.from, self.baseline.range.start), n)).collect();
        let columns = || table.dimensions.iter().filter(|column| self.moves(column.time));
        let periods = Groups::by(columns(), table.rows());
        let pair_of = |&row: &u32| {
            let key: Key =
                columns().filter_map(|column| Some(column.time?.comparable(column.get(row as usize)))).collect();
            pair_of_key.get(&key).copied()
        };
        let pair_of_period: Vec<Option<usize>> = periods.first_rows.iter().map(pair_of).collect();
        table.retain(|_, row| pair_of_period[periods.of_row[row] as usize].is_some());
        periods.of_row.iter().filter_map(|&period| pair_of_period[period as usize]).collect()
    }

    /// The proof for the earlier `table`, moved as [`Self::align`] moves its rows.
    pub fn align_proof(&self, proof: Proof, table: &Table) -> Proof {
        if self.fields.is_empty() {
            return proof;
        }
        let telling = telling_fields(table);
        let positions: Vec<usize> = (0..telling.len()).filter(|&n| self.moves(Some(telling[n]))).collect();
        let fields: Vec<TimeField> = positions.iter().map(|&n| telling[n]).collect();
        let mut current_keys: HashMap<Key, Vec<Key>> = HashMap::new();
        for pair in &self.pairs {
            let earlier = key(&fields, pair.earlier.from, self.baseline.range.start);
            current_keys.entry(earlier).or_default().push(key(&fields, pair.current, self.baseline.current.start));
        }
        proof.moved(|place| {
            let earlier: Key = positions.iter().map(|&n| place[n].clone()).collect();
            let moved = |current: &Key| {
                let mut place: Place = place.clone();
                for (&n, value) in positions.iter().zip(current) {
                    place[n].clone_from(value);
                }
                place
            };
            current_keys.get(&earlier).into_iter().flatten().map(moved).collect()
        })
    }

    /// Names the days on either side that have nothing to stand beside.
    pub fn notices(&self) -> Vec<Notice> {
        if self.fields.is_empty() {
            return Vec::new();
        }
        let paired: HashSet<NaiveDate> = self.pairs.iter().flat_map(|pair| pair.earlier.days().days()).collect();
        let mut unpaired: Vec<NaiveDate> = self.unpaired.iter().flat_map(|span| span.days().days()).collect();
        unpaired.dedup();
        let left_over = self.baseline.range.days().filter(|day| !paired.contains(day)).collect();
        let listed = |days: Vec<NaiveDate>| {
            let runs: Vec<String> = DateRange::runs(days).iter().map(ToString::to_string).collect();
            (!runs.is_empty()).then(|| some_of(&runs, 3))
        };
        let current = listed(unpaired).map(|days| format!("The earlier period has no equal of {days}"));
        let earlier = listed(left_over).map(|days| format!("No row stands beside {days}, which only the total counts"));
        current.into_iter().chain(earlier).map(Notice::Aside).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        analysis::baseline::Comparison,
        testing::{comparison, csv, range, table},
    };

    fn pairing(days: &str, against: &str, table: &Table) -> Pairing {
        let comparison = Comparison { rows_by: Grain::of_rows(&table.times()), ..comparison(days, against) };
        Pairing::new(comparison.baseline(&mut Vec::new()).unwrap(), &table.times(), range("2030").until())
    }

    fn aligned(days: &str, against: &str, rows: &str) -> String {
        csv(&pairing(days, against, &table(rows)).align(table(rows), &[]))
    }

    #[test]
    fn days_pair_in_order_and_those_left_over_are_named() {
        let january = "date,dayOfWeekName,views\n2025-01-01,Wednesday,4\n2025-01-31,Friday,2";
        assert_eq!(aligned("2025-02", "previous", january), "date,dayOfWeekName,views\n2025-02-01,Saturday,4\n");
        let notices = pairing("2025-02", "previous", &table(january)).notices();
        assert_eq!(notices[0].to_string(), "No row stands beside 2025-01-29..2025-01-31, which only the total counts");
    }

    #[test]
    fn a_leap_day_does_not_push_the_rest_of_the_year_along() {
        let rows = "date,views\n2024-02-29,1\n2024-03-01,2";
        assert_eq!(aligned("2025", "year", rows), "date,views\n2025-03-01,2\n");
    }

    #[test]
    fn a_year_and_a_month_move_together() {
        assert_eq!(aligned("2025-01", "previous", "year,month,views\n2024,12,5"), "year,month,views\n2025,01,5\n");
        assert_eq!(aligned("2025-03", "previous", "hour,views\n07,5"), "hour,views\n07,5\n");
    }

    #[test]
    fn a_week_that_new_year_splits_is_fetched_whole() {
        let weeks = table("yearWeek,city,views\n2024-w52,Oslo,7\n2024-w53,Oslo,3\n2025-w01,Oslo,4");
        let pairing = pairing("2025-01-05..2025-01-18", "previous", &weeks);
        assert_eq!(pairing.pieces().collect::<Vec<_>>(), [range("2024-12-29..2025-01-04")]);
        let aligned = pairing.align(weeks, &[table("city,views\nOslo,6")]);
        assert_eq!(csv(&aligned), "yearWeek,city,views\n2025-w02,Oslo,7\n2025-w03,Oslo,6\n");
    }
}
