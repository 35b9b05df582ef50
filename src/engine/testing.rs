//! A source of visits in memory that has Google's habits: it sends no rows of zeros unasked, and refuses the future.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Arc, Mutex},
};

use async_trait::async_trait;
use chrono::{NaiveDate, NaiveDateTime};

use super::{
    answer::{Answer, Detail},
    door::Engine,
    fetch::Asker,
    targets::Selection,
};
use crate::{
    analysis,
    error::{Error, Result},
    model::{
        Catalog, Clock, Field, Grain, Level, Node, Query, Request, Role, Rollup, Segment, Sort, Table, Target, Unit,
    },
    source::{Abilities, Listing, Source},
    system::job::Job,
};

/// `views` adds up, `users` are distinct, and `rate` is the share of visits that bounced. `sessions` are the visits.
pub fn catalog() -> Catalog {
    let metric = |id, unit, rollup| Field::new(id, id, Role::Metric(unit, rollup));
    let metrics = [
        metric("views", Unit::Count, Rollup::Sum),
        metric("users", Unit::Count, Rollup::Distinct),
        metric("sessions", Unit::Count, Rollup::Distinct),
        metric("rate", Unit::Fraction, Rollup::Rate),
    ];
    Field::calendar(Grain::Hour).chain([Field::dimension("city")]).chain(metrics).collect()
}

#[derive(Clone, Debug)]
pub struct Visit {
    pub at: NaiveDateTime,
    pub city: &'static str,
    pub user: u8,
    pub views: u8,
    pub bounced: bool,
}

impl Visit {
    /// One view by user 0 in the hour such as `2025031014`.
    pub fn at(hour: &str, city: &'static str) -> Self {
        Self { at: Grain::Hour.parse(hour).unwrap(), city, user: 0, views: 1, bounced: false }
    }

    fn label(&self, field: &Field, origin: NaiveDate) -> String {
        field.time().map_or_else(|| self.city.to_owned(), |time| time.label(self.at, origin))
    }
}

/// A metric over some visits. The rate of none is missing.
pub fn measure(metric: &str, visits: &[&Visit]) -> f64 {
    match metric {
        "views" => visits.iter().map(|visit| f64::from(visit.views)).fold(0.0, |sum, views| sum + views),
        "users" => visits.iter().map(|visit| visit.user).collect::<BTreeSet<_>>().len() as f64,
        "sessions" => visits.len() as f64,
        _ => visits.iter().filter(|visit| visit.bounced).count() as f64 / visits.len() as f64,
    }
}

/// The source. `requests` are those that it has had.
pub struct Site {
    pub visits: Vec<Visit>,
    pub today: NaiveDate,
    pub narrows: bool,
    /// Refuses the requests that this accepts.
    pub refuses: fn(&Request) -> bool,
    pub requests: Mutex<Vec<Request>>,
}

impl Site {
    /// On the last day of 2025.
    pub fn of(visits: impl IntoIterator<Item = Visit>) -> Self {
        let today = NaiveDate::from_ymd_opt(2025, 12, 31).unwrap();
        Self { visits: Vec::from_iter(visits), today, narrows: true, refuses: |_| false, requests: Mutex::default() }
    }

    fn engine(self: &Arc<Self>) -> Engine {
        Engine { source: self.clone(), clock: Clock { as_of: Some(self.today) }, ledger: None, room_for_days: 0 }
    }

    pub fn answer(self: &Arc<Self>, query: &Query, detail: Detail) -> Result<Answer> {
        wait(self.engine().answer(&Selection::one(node()), query, detail, &Job::default()))
    }

    /// Runs one step, at `now` if that is given.
    pub fn step<T>(self: &Arc<Self>, now: Option<NaiveDateTime>, step: impl AsyncFnOnce(Asker<'_>) -> T) -> T {
        let (engine, job) = (self.engine(), Job::default());
        let subject = wait(engine.subject(&node(), &job)).unwrap();
        let asker = Asker::new(&engine, &subject, &job);
        wait(step(Asker { now: now.unwrap_or(asker.now), ..asker }))
    }

    fn matching(&self, request: &Request) -> Result<Vec<&Visit>> {
        let checks = request.filter.checks()?;
        let matches = |visit: &&Visit| {
            let value = |field: &Field| {
                field.time().map_or_else(|| visit.city.to_owned(), |time| time.compact(visit.at, request.range.start))
            };
            request.range.contains(visit.at.date())
                && checks.holds(&|check| check.test.passes_text(&value(check.field)))
        };
        Ok(self.visits.iter().filter(matches).collect())
    }
}

fn node() -> Node {
    Node::default().child("1", "Bakery").child("11", "shop")
}

fn wait<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(work)
}

/// A query from its saved form, with `;` between the lines.
pub fn query(toml: &str) -> Query {
    Query { fixed_grain: true, ..toml::from_str(&toml.replace("; ", "\n")).unwrap() }
}

#[async_trait]
impl Source for Site {
    fn abilities(&self) -> Abilities {
        Abilities { narrows: self.narrows, ..Abilities::new("site") }
    }

    async fn list(&self, _: &Node, _: Level, _: &Job) -> Result<Listing> {
        Ok(vec![node()].into())
    }

    async fn target(&self, node: &Node, _: &Job) -> Result<Target> {
        Target::described_by(node.clone())
    }

    async fn catalog(&self, _: &Node, _: &Job) -> Result<Catalog> {
        Ok(catalog())
    }

    async fn segments(&self, _: &Job) -> Result<Vec<Segment>> {
        Ok(Vec::new())
    }

    async fn run(&self, _: &Target, request: &Request, _: &Job) -> Result<Table> {
        self.requests.lock().unwrap().push(request.clone());
        if request.range.end > self.today || (self.refuses)(request) {
            return Err(Error::input("refused"));
        }
        let visits = self.matching(request)?;
        let mut groups: BTreeMap<Vec<String>, Vec<&Visit>> = BTreeMap::new();
        for visit in &visits {
            let labels = request.dimensions.iter().map(|field| visit.label(field, request.range.start)).collect();
            groups.entry(labels).or_default().push(visit);
        }
        let having = request.having.checks()?;
        let mut table = request.empty_table();
        for (labels, visits) in groups {
            let values: Vec<f64> = request.metrics.iter().map(|field| measure(&field.id, &visits)).collect();
            let passes = having.holds(&|check| check.test.passes_number(measure(&check.field.id, &visits)));
            if passes && (request.keep_empty || values.iter().any(|&value| value != 0.0)) {
                table.dimensions.iter_mut().zip(&labels).for_each(|(column, label)| column.push(label));
                table.metrics.iter_mut().zip(values).for_each(|(column, value)| column.values.push(value));
                table.filled.push(false);
            }
        }
        for column in &mut table.metrics {
            column.total = measure(&column.name, &visits);
        }
        if let Some(limit) = request.limit {
            let keys: Vec<Sort> = request
                .sort
                .iter()
                .map(|sort| Sort { field: sort.field.id.clone(), descending: sort.descending })
                .collect();
            let keys = table.sort_keys(&keys);
            analysis::order(&mut table, &keys);
            table.cut(limit);
        }
        Ok(table)
    }
}
