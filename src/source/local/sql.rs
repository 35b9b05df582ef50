//! A request as SQL. Names come from the catalog, and whatever the user typed is bound as a parameter.

use std::{cell::RefCell, sync::Arc};

use chrono::{NaiveDate, TimeDelta};
use rusqlite::{
    Connection,
    functions::{Aggregate, Context, FunctionFlags},
    types::Value as Bound,
};
use rustc_hash::FxHashSet;

use super::{
    catalog::Fields,
    hit::{self, NOT_SET},
    sessions::{day_number, day_of, id},
};
use crate::{
    error::Result,
    model::{
        Condition, Field, Filter, MISSING, Request, Rollup, Step, Table, Term, Test, TimeField, Total, Tree, midnight,
    },
};

/// `once(key, weight)`: the weights of the distinct keys, added up. It counts sessions and users exactly.
struct Once;

impl Aggregate<(FxHashSet<i64>, i64), i64> for Once {
    fn init(&self, _: &mut Context) -> rusqlite::Result<(FxHashSet<i64>, i64)> {
        Ok(Default::default())
    }

    fn step(&self, context: &mut Context, (seen, sum): &mut (FxHashSet<i64>, i64)) -> rusqlite::Result<()> {
        if context.get::<Option<i64>>(0)?.is_some_and(|key| seen.insert(key)) {
            *sum += context.get::<i64>(1)?;
        }
        Ok(())
    }

    fn finalize(&self, _: &mut Context, state: Option<(FxHashSet<i64>, i64)>) -> rusqlite::Result<i64> {
        Ok(state.map_or(0, |(_, sum)| sum))
    }
}

/// Defines the functions that the catalog's SQL uses. `origin` is the first day of the range.
fn define_functions(db: &Connection, origin: NaiveDate) -> rusqlite::Result<()> {
    let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DETERMINISTIC;
    db.create_aggregate_function("once", 2, flags, Once)?;
    // `pick(bag, key, …)`: the value of the first key that the bag has.
    db.create_scalar_function("pick", -1, flags, |context| {
        let text = |n| context.get_raw(n).as_str().unwrap_or("");
        Ok((1..context.len()).find_map(|n| hit::pick(text(0), text(n))).unwrap_or(NOT_SET).to_owned())
    })?;
    // `calendar(field, id, hour)`: a time dimension, as filters see it. Rows come in order of days, so few are spelled.
    let spelled = RefCell::new(rustc_hash::FxHashMap::<(i64, i64, i64), Arc<str>>::default());
    db.create_scalar_function("calendar", 3, flags, move |context| {
        let key @ (field, day, hour) = (context.get(0)?, id::day(context.get(1)?), context.get(2)?);
        let spell =
            || TimeField::ALL[field as usize].2.compact(midnight(day_of(day)) + TimeDelta::hours(hour), origin).into();
        Ok(spelled.borrow_mut().entry(key).or_insert_with(spell).clone())
    })?;
    db.create_scalar_function("regexp", 2, flags, |context| {
        let compile = |pattern: rusqlite::types::ValueRef| -> Result<_, Box<dyn std::error::Error + Send + Sync>> {
            Ok(Test::regex(pattern.as_str()?)?)
        };
        Ok(context.get_or_create_aux(0, compile)?.is_match(context.get_raw(1).as_str().unwrap_or("")))
    })
}

/// Builds one statement, and gathers the values that it binds.
struct Builder<'a> {
    fields: &'a Fields,
    profile: usize,
    bound: Vec<Bound>,
}

/// Whether `sql` reads a column of the table called `alias`.
fn uses(sql: &str, alias: &str) -> bool {
    sql.match_indices(&format!("{alias}."))
        .any(|(at, _)| !sql[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_'))
}

impl Builder<'_> {
    fn bind(&mut self, value: impl Into<Bound>) -> String {
        self.bound.push(value.into());
        format!("?{}", self.bound.len())
    }

    fn field(&mut self, field: &Field) -> String {
        if let Some(formula) = &field.formula {
            let fields = self.fields;
            let part = |name: &String| fields.catalog.find(name).map_or_else(|| "NULL".into(), |part| self.field(part));
            let sql = Step::fold(
                formula.steps(),
                |number| number.to_string(),
                part,
                |op, left, right| format!("(1.0 * {left} {} {right})", op.symbol()),
            );
            return sql.unwrap_or_default();
        }
        let value = self.fields.value(field);
        let sql =
            value.argument.map_or_else(|| value.sql.clone(), |argument| value.sql.replace('?', &self.bind(argument)));
        format!("({sql})")
    }

    fn term(&mut self, term: &Term<Arc<Field>>) -> String {
        let (field, not) = (self.field(&term.field), if term.operator.is_negated() { "NOT " } else { "" });
        let symbol = term.operator.symbol().unwrap_or_default();
        match term.pattern() {
            _ if term.field.is_metric() => format!("{field} {symbol} {}", self.bind(term.number())),
            _ if term.operator.is_ordering() => {
                let is_number = format!("{field} GLOB '*[0-9]*' AND {field} NOT GLOB '*[^0-9.-]*'");
                format!("({is_number} AND CAST({field} AS REAL) {symbol} {})", self.bind(term.number()))
            }
            Some(pattern) => format!("{not}{field} REGEXP {}", self.bind(pattern)),
            None => format!("{not}{field} = {}", self.bind(term.value.clone())),
        }
    }

    fn tree(&mut self, condition: &Condition<Arc<Field>>) -> String {
        let (parts, word) = match condition {
            Tree::Leaf(term) => return self.term(term),
            Tree::All(parts) => (parts, "AND"),
            Tree::Any(parts) => (parts, "OR"),
        };
        balanced(&parts.iter().map(|part| self.tree(part)).collect::<Vec<_>>(), word)
    }

    /// The filter as a condition. `wrap` is applied to each of its own that is on dimensions.
    fn condition(&mut self, filter: &Filter<Arc<Field>>, wrap: &str) -> String {
        let mut wrapped = |condition: &Condition<Arc<Field>>| {
            let is_on_metrics = condition.leaves().any(|term| term.field.is_metric());
            format!("{}({})", if is_on_metrics { "" } else { wrap }, self.tree(condition))
        };
        balanced(&filter.conditions().iter().map(&mut wrapped).collect::<Vec<_>>(), "AND")
    }

    /// `FROM … WHERE …` with the fewest tables that `sql` needs. Visits alone are a fraction of the rows.
    fn source(&mut self, sql: &str, first_day: i64, last_day: i64) -> (String, &'static str) {
        let (n, by_event) = (self.profile, uses(sql, "e") || uses(sql, "h"));
        let (main, mut from) = if by_event { ("e", format!("event_{n} e")) } else { ("v", format!("visit_{n} v")) };
        if by_event && uses(sql, "v") {
            from += &format!(" CROSS JOIN visit_{n} v ON v.id = e.visit");
        }
        if uses(sql, "h") {
            from += " CROSS JOIN hit h ON h.id = e.id";
        }
        let [start, end] = [first_day, last_day + 1].map(|day| self.bind(id::first(day.clamp(0, u16::MAX.into()), 0)));
        (format!("FROM {from} WHERE {main}.id >= {start} AND {main}.id < {end}"), main)
    }

    fn select(&mut self, request: &Request, segment: Option<&Filter<Arc<Field>>>) -> String {
        let (first, last) = (day_number(request.range.start), day_number(request.range.end));
        let columns: Vec<String> =
            request.dimensions.iter().chain(&request.metrics).map(|field| self.field(field)).collect();
        let (columns, condition) = (columns.join(", "), self.condition(&request.filter, ""));
        let (source, main) = self.source(&format!("{columns} {condition}"), first, last);
        let mut sql = aliased(&format!("SELECT {columns} {source} AND {condition}"), main);
        if let Some(segment) = segment {
            // A session is judged whole, even if it began the day before the range or ended the day after.
            let having = self.condition(segment, "max");
            let (source, inner) = self.source(&having, first - 1, last + 1);
            sql += &format!(
                " AND {main}.session IN ({})",
                aliased(&format!("SELECT m.session {source} GROUP BY 1 HAVING {having}"), inner)
            );
        }
        let positions: Vec<String> = (1..=request.dimensions.len()).map(|n| n.to_string()).collect();
        if positions.is_empty() { sql } else { format!("{sql} GROUP BY {}", positions.join(", ")) }
    }
}

/// `sql` with `m` standing for the table called `main`.
fn aliased(sql: &str, main: &str) -> String {
    sql.replace("m.", &format!("{main}."))
}

/// Joins conditions as a balanced tree, since SQLite limits the depth of an expression.
fn balanced(parts: &[String], word: &str) -> String {
    match parts {
        [] => "1".into(),
        [only] => only.clone(),
        _ => format!(
            "({} {word} {})",
            balanced(&parts[..parts.len() / 2], word),
            balanced(&parts[parts.len() / 2..], word)
        ),
    }
}

fn fetch(
    db: &Connection,
    mut builder: Builder,
    request: &Request,
    segment: Option<&Filter<Arc<Field>>>,
) -> Result<Table> {
    let mut statement = db.prepare(&builder.select(request, segment))?;
    let (mut rows, mut table) = (statement.query(rusqlite::params_from_iter(&builder.bound))?, request.empty_table());
    while let Some(row) = rows.next()? {
        let values = (request.dimensions.len()..table.columns())
            .map(|n| Ok(row.get::<_, Option<f64>>(n)?.unwrap_or(0.0)))
            .collect::<Result<Vec<f64>>>()?;
        // Like Google, leave out a row in which every metric is zero, such as the events that are not views.
        let is_empty = !values.is_empty() && values.iter().all(|&value| value == 0.0);
        if is_empty && !request.dimensions.is_empty() && !request.keep_empty {
            continue;
        }
        for (n, column) in table.dimensions.iter_mut().enumerate() {
            column.push(row.get_ref(n)?.as_str().unwrap_or(NOT_SET));
        }
        table.metrics.iter_mut().zip(values).for_each(|(metric, value)| metric.values.push(value));
        table.filled.push(false);
    }
    table.dimensions.iter_mut().for_each(crate::model::Dimension::respell_periods);
    Ok(table)
}

/// The rows and totals of `request` in one profile.
pub fn run(
    db: &Connection,
    fields: &Fields,
    profile: usize,
    request: &Request,
    segment: Option<&Filter<Arc<Field>>>,
) -> Result<Table> {
    define_functions(db, request.range.start)?;
    // GROUP BY sorts. Runs the size of a small cache, sorted on other threads, take half the time of one in memory.
    db.execute_batch("PRAGMA mmap_size = 1099511627776; PRAGMA cache_size = -2048; PRAGMA threads = 2")?;
    let builder = || Builder { fields, profile, bound: Vec::new() };
    let mut table = fetch(db, builder(), request, segment)?;
    let needs_own_total =
        |(metric, _): &(&crate::model::Metric, _)| metric.rollup != Rollup::Sum && !request.dimensions.is_empty();
    let distinct: Vec<_> =
        table.metrics.iter().zip(&request.metrics).filter(needs_own_total).map(|(_, field)| field.clone()).collect();
    let totals = if distinct.is_empty() {
        Table::default()
    } else {
        fetch(db, builder(), &request.regrouped(Vec::new(), distinct), segment)?
    };
    for metric in &mut table.metrics {
        metric.total = match totals.metrics.iter().find(|total| total.name == metric.name) {
            Some(total) => total.values.first().copied().unwrap_or(MISSING),
            None => Total::of(metric.values.iter().copied().chain([0.0])),
        };
    }
    Ok(table)
}
