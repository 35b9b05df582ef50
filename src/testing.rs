//! Shorthand for unit tests.

use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed};

use crate::{
    analysis::{Comparison, Evidence},
    export::{self, Format, Options},
    model::{
        Compare, DateRange, Dimension, Field, Filter, Grain, Metric, Notice, RangeSpec, Request, Role, Rollup, Table,
        Unit, midnight,
    },
};

/// Property tests that do the same on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x6a4d), failure_persistence: None, ..Config::default() }
}

pub fn range(text: &str) -> DateRange {
    let RangeSpec::Fixed(range) = text.parse().unwrap() else { panic!("{text} is not a fixed range") };
    range
}

/// A comparison of a range that lies wholly in the past, with no time dimension.
pub fn comparison(days: &str, against: &str) -> Comparison {
    let against = against.parse::<Compare>().unwrap().resolve(|spec| Ok(range(&spec.to_string()))).unwrap();
    Comparison {
        range: range(days),
        against,
        to_date: None,
        last_day: range("2030").end,
        rows_by: None,
        stored_by: None,
    }
}

fn field(name: &str) -> Field {
    let role = match name {
        "views" => Role::Metric(Unit::Count, Rollup::Sum),
        "users" => Role::Metric(Unit::Count, Rollup::Distinct),
        "rate" => Role::Metric(Unit::Fraction, Rollup::Rate),
        _ => Role::dimension(name),
    };
    Field::new(name, name, role)
}

/// A table from unquoted CSV. `views`, `users` and `rate` are metrics, one of each rollup.
pub fn table(text: &str) -> Table {
    let lines: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    let mut table = Table::new(Vec::new(), Vec::new(), lines.len() - 1);
    for (n, field) in lines[0].iter().map(|name| field(name)).enumerate() {
        let cells = lines[1..].iter().map(|line| line[n]);
        if field.is_metric() {
            table
                .metrics
                .push(Metric::of(&field).with_values(cells.map(|cell| cell.parse().unwrap_or(f64::NAN)).collect()));
        } else {
            let mut column = Dimension::of(&field);
            cells.for_each(|cell| column.push(cell));
            table.dimensions.push(column);
        }
    }
    table
}

pub fn written(table: &Table, format: Format) -> String {
    let mut out = Vec::new();
    export::write(&export::Sheet::plain(table), format, Options::default(), &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

pub fn csv(table: &Table) -> String {
    written(table, Format::Csv)
}

/// The evidence for an unfiltered range at the start of an hour, such as `2025031014`.
pub fn evidence_at(days: &str, hour: &str) -> Evidence {
    Evidence::new(&Request::new(Vec::new(), Vec::new(), range(days)), Grain::Hour.parse(hour).unwrap(), &[])
}

/// The evidence for a range that lies wholly in the past.
pub fn evidence(days: &str, filter: &str, notices: &[Notice]) -> Evidence {
    let filter = Filter::bind(filter, |name| Ok(Arc::new(field(name)))).unwrap();
    let request = Request { filter, ..Request::new(Vec::new(), Vec::new(), range(days)) };
    Evidence::new(&request, midnight(range("2030").start), notices)
}

/// Random numbers for generated traffic.
pub mod chance {
    use fastrand::Rng;

    pub fn normal(rng: &mut Rng) -> f64 {
        (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
    }

    pub fn poisson(rng: &mut Rng, mean: f64) -> f64 {
        if mean > 50.0 {
            return (mean + mean.sqrt() * normal(rng)).round().max(0.0);
        }
        let (mut count, mut waited) = (0.0, -(1.0 - rng.f64()).ln());
        while waited < mean {
            count += 1.0;
            waited -= (1.0 - rng.f64()).ln();
        }
        count
    }
}
