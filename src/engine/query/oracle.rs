//! The engine against a naive oracle, which works out every cell by itself from the visits.

use std::{collections::BTreeSet, sync::Arc};

use chrono::{Datelike, Days, Months, NaiveDate};
use proptest::{prelude::*, sample::select};

use crate::{
    engine::{
        answer::{Answer, Detail},
        testing::{Site, Visit, measure},
    },
    model::{Compare, DateRange, Facet, Grain, Query, RangeSpec, Sort, Table, TimeField, midnight},
    testing::{range, seeded},
};

const CITIES: [&str; 3] = ["Bern", "Lima", "Oslo"];
const CALENDARS: [&[&str]; 8] = [
    &[],
    &["date"],
    &["yearWeek"],
    &["isoYearIsoWeek"],
    &["yearMonth"],
    &["year"],
    &["year", "month"],
    &["year", "week"],
];

#[derive(Clone, Debug)]
struct Case {
    visits: Vec<Visit>,
    range: DateRange,
    today: NaiveDate,
    calendar: &'static [&'static str],
    by_city: bool,
    metrics: &'static [&'static str],
    filter: &'static str,
    compare: Option<Compare>,
    shape: Shape,
    narrows: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Plain,
    Top(usize),
    Limit { rows: usize, descending: bool },
    PivotCity,
}

/// Some days around two New Years and a leap day, often whole months.
fn ranges() -> impl Strategy<Value = DateRange> {
    let first = select(vec!["2023-12-10", "2024-02-10", "2024-12-10", "2025-02-10"]);
    (first, 0..40_i64, 0..75_i64, prop::bool::weighted(0.4)).prop_map(|(first, offset, length, whole)| {
        let start = range(first).shifted(offset);
        let days = start.hull(start.shifted(length));
        if whole { days.widened(Grain::Month) } else { days }
    })
}

fn visits() -> impl Strategy<Value = Vec<Visit>> {
    (any::<u64>(), select(vec![20, 300, 2000])).prop_map(|(seed, count)| {
        let mut random = fastrand::Rng::with_seed(seed);
        let first = range("2022-10-01").start;
        let visit = |_| Visit {
            at: midnight(first + Days::new(random.u64(..1050))),
            city: CITIES[random.usize(..3)],
            user: random.u8(..9),
            views: random.u8(..3),
            bounced: random.bool(),
        };
        (0..count).map(visit).collect()
    })
}

fn cases() -> impl Strategy<Value = Case> {
    let metrics: Vec<&[&str]> =
        vec![&["views"], &["users"], &["rate"], &["views", "users", "rate"], &["rate", "views"]];
    let filters = vec!["", "", "", "city!=Lima", "views==0", "users>1"];
    let compares = vec![None, Some(Compare::Previous), Some(Compare::Year), Some(Compare::YearWeekdays)];
    let shapes = prop_oneof![
        3 => Just(Shape::Plain),
        1 => (1..3_usize).prop_map(Shape::Top),
        1 => (1..6_usize, any::<bool>()).prop_map(|(rows, descending)| Shape::Limit { rows, descending }),
        1 => Just(Shape::PivotCity),
    ];
    let asked = (select(CALENDARS.to_vec()), any::<bool>(), select(metrics), select(filters), select(compares), shapes);
    (visits(), ranges(), 0..200_u64, asked, any::<bool>()).prop_map(|(visits, range, elapsed, asked, narrows)| {
        let (calendar, by_city, metrics, filter, compare, shape) = asked;
        let by_city = by_city || shape == Shape::PivotCity;
        let today = range.start + Days::new(elapsed);
        Case { visits, range, today, calendar, by_city, metrics, filter, compare, shape, narrows }
    })
}

fn month_number(day: NaiveDate) -> i32 {
    day.year() * 12 + day.month() as i32
}

fn same(left: f64, right: f64) -> bool {
    left == right || (left.is_nan() && right.is_nan())
}

/// What a row is about: its calendar labels and its city.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    period: Vec<String>,
    city: Option<String>,
}

impl Case {
    fn query(&self) -> Query {
        let names = |names: &[&str]| names.iter().map(ToString::to_string).collect::<Vec<_>>();
        let mut query = Query {
            metrics: names(self.metrics),
            dimensions: names(&[self.calendar, if self.by_city { &["city"] } else { &[] }].concat()),
            filter: self.filter.parse().unwrap(),
            range: Some(RangeSpec::Fixed(self.range)),
            compare: self.compare,
            delta: self.compare.is_some(),
            fixed_grain: true,
            ..Query::default()
        };
        match self.shape {
            Shape::Plain => {}
            Shape::Top(count) => query.top = Some(count),
            Shape::PivotCity => query.pivot = Some("city".into()),
            Shape::Limit { rows, descending } => {
                query.limit = Some(rows);
                query.sort = vec![Sort { field: self.metrics[0].into(), descending }];
            }
        }
        query
    }

    fn elapsed(&self) -> DateRange {
        DateRange { end: self.range.end.min(self.today), ..self.range }
    }

    fn period_of(&self, day: NaiveDate) -> Vec<String> {
        self.calendar.iter().map(|name| TimeField::named(name).unwrap().label(midnight(day), day)).collect()
    }

    fn days_of(&self, key: &Key) -> Vec<NaiveDate> {
        self.elapsed().days().filter(|&day| self.period_of(day) == key.period).collect()
    }

    fn visits_on(&self, days: &[NaiveDate], city: Option<&str>) -> Vec<&Visit> {
        let counts = |visit: &&Visit| {
            days.binary_search(&visit.at.date()).is_ok()
                && city.is_none_or(|city| city == visit.city)
                && (self.filter != "city!=Lima" || visit.city != "Lima")
        };
        self.visits.iter().filter(counts).collect()
    }

    fn visits_of(&self, key: &Key) -> Vec<&Visit> {
        self.visits_on(&self.days_of(key), key.city.as_deref())
    }

    fn filters_metrics(&self) -> bool {
        matches!(self.filter, "views==0" | "users>1")
    }

    fn passes(&self, key: &Key) -> bool {
        match self.filter {
            "views==0" => measure("views", &self.visits_of(key)) == 0.0,
            "users>1" => measure("users", &self.visits_of(key)) > 1.0,
            _ => true,
        }
    }

    /// The rows that had visits, and that the result needs.
    fn measured(&self) -> BTreeSet<Key> {
        let key = |visit: &&Visit| Key {
            period: self.period_of(visit.at.date()),
            city: self.by_city.then(|| visit.city.to_owned()),
        };
        let needs_zeros = self.filters_metrics()
            || self.metrics != ["views"]
            || matches!(self.shape, Shape::Limit { descending: false, .. });
        let mut keys: BTreeSet<Key> =
            self.visits_on(&Vec::from_iter(self.elapsed().days()), None).iter().map(key).collect();
        keys.retain(|key| self.passes(key) && (needs_zeros || measure("views", &self.visits_of(key)) > 0.0));
        keys
    }

    fn is_by_months(&self) -> bool {
        self.compare == Some(Compare::Year) || (self.compare == Some(Compare::Previous) && self.range.is_whole_months())
    }

    fn rows_are(&self, unit: &str) -> bool {
        self.calendar.iter().any(|name| name.to_lowercase().ends_with(unit))
    }

    /// The baseline by the manual's table, before any lining up.
    fn stated_baseline(&self) -> DateRange {
        let days = self.elapsed();
        let months = match self.compare {
            Some(Compare::YearWeekdays) => return days.shifted(-364),
            Some(Compare::Year) => 12,
            _ if self.is_by_months() => month_number(self.range.end) - month_number(self.range.start) + 1,
            _ => return days.shifted(-self.range.length()),
        };
        let back = |day: NaiveDate| day - Months::new(months as u32);
        let after = days.end + Days::new(1);
        let end =
            if self.range.is_whole_months() && after.day() == 1 { back(after) - Days::new(1) } else { back(days.end) };
        DateRange { start: back(days.start), end }
    }

    /// The days of `baseline` that the row is set against. `None` if it has no equal.
    fn earlier_days(&self, key: &Key, baseline: DateRange) -> Option<Vec<NaiveDate>> {
        let days = self.days_of(key);
        let months = month_number(self.range.start) - month_number(baseline.start);
        let in_same_month = |earlier: NaiveDate, day: &NaiveDate| month_number(earlier) + months == month_number(*day);
        let is_by_date = self.is_by_months() && (months % 12 == 0 || self.today < self.range.end);
        let offset = self.range.start - baseline.start;
        let is_equal = |earlier: &NaiveDate| match self.calendar {
            [] => true,
            ["date"] if is_by_date => in_same_month(*earlier, &days[0]) && earlier.day() == days[0].day(),
            ["year"] if self.is_by_months() => days.iter().any(|day| in_same_month(*earlier, day)),
            _ if self.rows_are("month") => in_same_month(*earlier, &days[0]),
            _ => days.contains(&(*earlier + offset)),
        };
        Some(baseline.days().filter(is_equal).collect::<Vec<_>>()).filter(|days| !days.is_empty())
    }

    /// What the cell of `metric` and `facet` holds on the row of `key`.
    fn truth(&self, key: &Key, metric: &str, facet: Facet, baseline: Option<DateRange>) -> f64 {
        let now = measure(metric, &self.visits_of(key));
        let earlier = baseline.and_then(|baseline| self.earlier_days(key, baseline));
        let then = earlier.map_or(f64::NAN, |days| measure(metric, &self.visits_on(&days, key.city.as_deref())));
        match facet {
            Facet::Value => now,
            Facet::Previous => then,
            Facet::Change if then == 0.0 => f64::NAN,
            Facet::Change => (now - then) / then,
            Facet::Delta => now - then,
        }
    }

    fn key(&self, table: &Table, row: usize) -> Key {
        let mut labels: Vec<String> = table.dimensions.iter().map(|column| column.get(row).to_owned()).collect();
        let city = labels.split_off(self.calendar.len()).pop();
        Key { period: labels, city }
    }

    fn check_baseline(&self, answer: &Answer) {
        let Some(baseline) = answer.baseline else { return assert_eq!(self.compare, None) };
        let stated = self.stated_baseline();
        if self.rows_are("week") {
            assert_eq!(
                (baseline.start.weekday(), baseline.length()),
                (self.range.start.weekday(), self.elapsed().length())
            );
        } else if !self.rows_are("month") {
            assert_eq!(baseline, stated);
        }
        assert!(baseline.end < self.range.start);
        let is_told =
            answer.table.notices.iter().any(|notice| notice.to_string().contains(&format!("moved to {baseline}")));
        assert_eq!(is_told, baseline != stated);
    }

    fn check_cells(&self, answer: &Answer) {
        let table = &answer.table;
        for column in &table.metrics {
            // A pivot's headings start with the city, and have no more if there is one metric.
            let city = CITIES.iter().find(|city| column.name.starts_with(**city));
            let name = city.map_or(column.name.as_str(), |city| column.name[city.len()..].trim_start_matches('_'));
            let (metric, facet) = Facet::split(if name.is_empty() { self.metrics[0] } else { name });
            for (row, &shown) in column.values.iter().enumerate() {
                let mut key = self.key(table, row);
                key.city = key.city.or(city.map(ToString::to_string));
                let truth = self.truth(&key, metric, facet, answer.baseline);
                let may_be_unknown = city.is_some() && (self.filters_metrics() || facet == Facet::Delta);
                let is_right =
                    same(shown, truth) || (shown - truth).abs() < 1e-12 || (may_be_unknown && shown.is_nan());
                assert!(is_right, "{} of {key:?} is {shown}, not {truth}", column.name);
            }
            if city.is_none() && facet == Facet::Value {
                let all = self.visits_on(&Vec::from_iter(self.elapsed().days()), None);
                let truth = if self.filters_metrics() { f64::NAN } else { measure(metric, &all) };
                assert!(same(column.total, truth), "the total of {metric} is {}, not {truth}", column.total);
            }
        }
    }

    fn check_rows(&self, table: &Table) {
        let keys: Vec<Key> = (0..table.rows()).map(|row| self.key(table, row)).collect();
        let shown: BTreeSet<Key> = keys.iter().cloned().collect();
        assert_eq!(shown.len(), keys.len(), "a row is repeated");
        assert!(keys.iter().all(|key| !self.days_of(key).is_empty()), "a row lies outside the range");
        if self.shape == Shape::PivotCity {
            return;
        }
        assert!(keys.iter().all(|key| self.passes(key)), "a row fails the filter");
        match self.shape {
            Shape::Top(count) if self.by_city && !self.calendar.is_empty() => self.check_top(count, &shown),
            Shape::Limit { rows, descending } => self.check_limit(rows, descending, table),
            Shape::Top(count) if self.calendar.is_empty() => self.check_limit(count, true, table),
            Shape::Top(_) | Shape::PivotCity => {}
            Shape::Plain => {
                assert!(shown.is_superset(&self.measured()), "a row is lost");
                if self.calendar.len() == 1 && !self.filters_metrics() {
                    let periods: BTreeSet<_> = self.elapsed().days().map(|day| self.period_of(day)).collect();
                    let series: BTreeSet<_> = keys.iter().map(|key| &key.city).collect();
                    assert_eq!(keys.len(), periods.len() * series.len(), "a series has a gap");
                }
            }
        }
    }

    /// No series that was dropped is larger over the whole range than one that was kept.
    fn check_top(&self, count: usize, shown: &BTreeSet<Key>) {
        if self.calendar.len() > 1 || (self.filters_metrics() && self.metrics[0] == "views") {
            return;
        }
        let cities = |keys: &BTreeSet<Key>| keys.iter().filter_map(|key| key.city.clone()).collect::<BTreeSet<_>>();
        let (kept, all) = (cities(shown), cities(&self.measured()));
        let days = Vec::from_iter(self.elapsed().days());
        let figure = |city: &String| measure(self.metrics[0], &self.visits_on(&days, Some(city)));
        assert!((count.min(all.len())..=count).contains(&kept.len()));
        for dropped in all.difference(&kept) {
            assert!(kept.iter().all(|kept| figure(kept) >= figure(dropped)), "{dropped} should be among {kept:?}");
        }
    }

    /// The rows are in order, and no row that was cut would come before the last.
    fn check_limit(&self, rows: usize, descending: bool, table: &Table) {
        let rank = |value: f64| {
            if value.is_nan() {
                f64::INFINITY
            } else if descending {
                -value
            } else {
                value
            }
        };
        let shown: Vec<f64> = table.metrics[0].values.iter().map(|&value| rank(value)).collect();
        let figure = |key: &Key| rank(measure(self.metrics[0], &self.visits_of(key)));
        let mut measured: Vec<f64> = self.measured().iter().map(figure).collect();
        measured.sort_by(f64::total_cmp);
        assert!(shown.is_sorted() && (rows.min(measured.len())..=rows).contains(&shown.len()), "{shown:?}");
        assert!(shown.iter().zip(&measured).all(|(shown, measured)| shown <= measured), "{shown:?} {measured:?}");
    }

    /// Each series' figure is that of the whole range, or is left out.
    fn check_trends(&self, answer: &Answer) {
        let is_plain = self.calendar.len() == 1 && self.shape != Shape::PivotCity && !self.filters_metrics();
        let Some(summary) = answer.trends.as_ref().filter(|_| is_plain).map(|trends| &trends.summary) else { return };
        for column in summary.metrics.iter().filter(|column| matches!(column.facet, Facet::Value | Facet::Previous)) {
            let days = if column.facet == Facet::Value { self.elapsed() } else { answer.baseline.unwrap() };
            for (series, &shown) in column.values.iter().enumerate() {
                let city = summary.dimensions.first().map(|cities| cities.get(series));
                let truth = measure(Facet::split(&column.name).0, &self.visits_on(&Vec::from_iter(days.days()), city));
                assert!(
                    same(shown, truth) || (shown.is_nan() && truth == 0.0),
                    "{} of {city:?}: {shown}, not {truth}",
                    column.name
                );
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_cell_is_what_the_visits_say(case in cases()) {
        let site = Site { today: case.today, narrows: case.narrows, ..Site::of(case.visits.clone()) };
        let answer = Arc::new(site).answer(&case.query(), Detail::Trends).unwrap();
        case.check_baseline(&answer);
        case.check_rows(&answer.table);
        case.check_cells(&answer);
        case.check_trends(&answer);
    }
}
