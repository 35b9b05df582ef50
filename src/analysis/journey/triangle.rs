//! Cohorts against the periods since their own.

use super::known::KnownDays;
use crate::model::{
    Better, DateRange, Dimension, MISSING, Metric, PartialPeriod, Rollup, Table, Unit,
    journey::{Cadence, Cohort},
};

/// The users of one cohort who were active in one period.
#[derive(Clone, Copy, Debug)]
pub struct Returned {
    pub users: f64,
    /// Their share of the cohort.
    pub rate: f64,
    /// Otherwise the period is still running, or some of its days are missing.
    pub is_whole: bool,
}

impl Returned {
    /// `figure`, with a mark if it may yet grow.
    pub fn marked(self, mut figure: String) -> String {
        if !self.is_whole {
            figure.push(PartialPeriod::MARK);
        }
        figure
    }
}

#[derive(Clone, Debug)]
pub struct CohortLine {
    /// Its first day.
    pub name: String,
    pub size: f64,
    /// `None` for a period of which no day is known.
    pub periods: Vec<Option<Returned>>,
}

#[derive(Clone, Debug)]
pub struct Triangle {
    pub by: Cadence,
    pub cohorts: Vec<CohortLine>,
    /// For each period that any cohort has begun, the share who were active of all those who have finished it.
    pub average: Vec<f64>,
    /// As it is seen: a row for each cohort, and the average as the totals.
    pub grid: Table,
}

impl Triangle {
    /// `periods` has the days of each cohort's own period, and then those of the periods after the last.
    pub fn new(by: Cadence, counts: &[Cohort], periods: &[DateRange], known: &KnownDays) -> Self {
        let wholeness: Vec<Option<bool>> =
            periods.iter().map(|&days| known.has_any(days).then(|| known.has_all(days))).collect();
        let line = |(own, Cohort { size, active }): (usize, &Cohort)| {
            let returned = |(&users, is_whole): (&f64, &Option<bool>)| {
                is_whole.map(|is_whole| Returned {
                    users,
                    rate: if *size > 0.0 { users / size } else { MISSING },
                    is_whole,
                })
            };
            let name = periods[own].start.to_string();
            CohortLine { name, size: *size, periods: active.iter().zip(&wholeness[own..]).map(returned).collect() }
        };
        let cohorts: Vec<CohortLine> =
            counts.iter().enumerate().filter(|&(own, _)| wholeness[own].is_some()).map(line).collect();
        let begun = cohorts.iter().filter_map(|cohort| cohort.periods.iter().rposition(Option::is_some)).max();
        let average: Vec<f64> = (0..begun.map_or(0, |last| last + 1)).map(|period| average(&cohorts, period)).collect();
        Self { by, grid: grid(by, &cohorts, &average), cohorts, average }
    }

    /// From 0 to 1, for each rate after a cohort's own period, which would outshine them all.
    pub fn warmth(&self) -> impl Fn(f64) -> f64 + use<> {
        let later = self.cohorts.iter().flat_map(|cohort| cohort.periods.iter().skip(1).flatten());
        let highest = later.map(|returned| returned.rate).fold(0.0, f64::max);
        move |rate| if rate > 0.0 { (rate / highest).min(1.0) } else { 0.0 }
    }

    /// Which cells are not whole, in a sentence.
    pub fn caveat(&self) -> Option<String> {
        let mut cells = self.cohorts.iter().flat_map(|cohort| cohort.periods.iter().flatten());
        cells
            .any(|returned| !returned.is_whole)
            .then(|| format!("{} is partial, and not in the average", PartialPeriod::MARK))
    }

    /// A row for each cohort and period that is known.
    pub fn table(&self) -> Table {
        let mut dimensions =
            vec![Dimension::labelled("cohort", "Cohort"), Dimension::labelled("period", heading(self.by))];
        let mut metrics = vec![users("users", "Users"), users("size", "Size"), rate("retention", "Retention")];
        for cohort in &self.cohorts {
            for (period, returned) in cohort.periods.iter().enumerate() {
                let Some(returned) = returned else { continue };
                dimensions[0].push(&cohort.name);
                dimensions[1].push(&period.to_string());
                for (metric, figure) in metrics.iter_mut().zip([returned.users, cohort.size, returned.rate]) {
                    metric.values.push(figure);
                }
            }
        }
        let rows = dimensions[0].codes.len();
        Table::new(dimensions, metrics, rows)
    }

    /// What the number of a period counts.
    pub fn heading(&self) -> &'static str {
        heading(self.by)
    }
}

fn heading(by: Cadence) -> &'static str {
    match by {
        Cadence::Day => "Day",
        Cadence::Week => "Week",
        Cadence::Month => "Month",
    }
}

fn average(cohorts: &[CohortLine], period: usize) -> f64 {
    let (mut active, mut size) = (0.0, 0.0);
    for cohort in cohorts {
        if let Some(returned) = cohort.periods[period].filter(|own| own.is_whole && !own.rate.is_nan()) {
            active += returned.users;
            size += cohort.size;
        }
    }
    active / size
}

fn grid(by: Cadence, cohorts: &[CohortLine], average: &[f64]) -> Table {
    let mut names = Dimension::labelled("cohort", "Cohort");
    cohorts.iter().for_each(|cohort| names.push(&cohort.name));
    let sizes: Vec<f64> = cohorts.iter().map(|cohort| cohort.size).collect();
    let period = |(period, &total): (usize, &f64)| Metric {
        values: cohorts.iter().map(|cohort| cohort.periods[period].map_or(MISSING, |own| own.rate)).collect(),
        total,
        ..rate(&format!("{}_{period}", by.name()), &format!("{} {period}", heading(by)))
    };
    let sizes = Metric {
        total: sizes.iter().copied().reduce(|a, b| a + b).unwrap_or(MISSING),
        values: sizes,
        ..users("size", "Size")
    };
    let metrics = std::iter::once(sizes).chain(average.iter().enumerate().map(period)).collect();
    Table::new(vec![names], metrics, cohorts.len())
}

fn users(name: &str, label: &str) -> Metric {
    Metric { label: label.to_owned(), ..Metric::new(name, Unit::Count, Rollup::Distinct) }
}

fn rate(name: &str, label: &str) -> Metric {
    Metric { label: label.to_owned(), better: Better::Higher, ..Metric::new(name, Unit::Fraction, Rollup::Rate) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        model::Notice,
        testing::{csv, range},
    };

    #[test]
    fn only_finished_periods_are_averaged_and_unknown_ones_have_no_row() {
        let days: Vec<DateRange> = range("2025-03-01..2025-03-07").days().map(DateRange::day).collect();
        let cohort = |active: [f64; 4]| Cohort { size: active[0], active: active.into() };
        let counts = [[10.0, 5.0, 0.0, 1.0], [30.0, 0.0, 3.0, 0.0], [0.0; 4], [10.0, 9.0, 0.0, 0.0]].map(cohort);
        let gap = [Notice::Gaps(vec![days[2]])];
        let triangle = Triangle::new(Cadence::Day, &counts, &days, &KnownDays::new(&gap, days[4].start, false));
        assert_eq!(
            csv(&triangle.grid),
            "cohort,size,day_0,day_1,day_2,day_3\n2025-03-01,10,1,0.5,,0.1\n2025-03-02,30,1,,0.1,0\n2025-03-04,10,1,0.9,,\n"
        );
        assert_eq!(triangle.average, [1.0, 0.5, 0.1, 0.1]);
        assert_eq!(triangle.table().rows(), 8);
    }
}
