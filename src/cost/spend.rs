//! Reading spend out of the ledger: for the join, and for GA4's Data Import.

use std::collections::{BTreeMap, BTreeSet, hash_map::Entry};

use chrono::NaiveDate;
use rusqlite::{Connection, params};
use rustc_hash::FxHashMap;

use super::{
    COST, Figures, Keys, Ledger,
    campaigns::NOT_SET,
    fields::ledger_fields,
    ledger::{find, unpack},
    upload::decimal,
};
use crate::{
    error::{Error, Result},
    model::{DateRange, Dimension, Field, Grain, Metric, Notice, Request, Role, Table, parse_day},
    text,
};

/// Source, medium, campaign, term, content and campaign id.
fn tags(db: &Connection, id: i64) -> Result<[String; 6]> {
    let mut statement =
        db.prepare_cached("SELECT source, medium, campaign, term, content, campaign_id FROM tag WHERE id = ?1")?;
    Ok(statement
        .query_row([id], |row| Ok([row.get(0)?, row.get(1)?, row.get(2)?, row.get(3)?, row.get(4)?, row.get(5)?]))?)
}

/// Calls `each` with the day and the rows of every upload of a data source within `range`, in order of days.
fn uploads(
    db: &Connection,
    id: i64,
    range: Option<DateRange>,
    mut each: impl FnMut(NaiveDate, Vec<(i64, Figures)>) -> Result<()>,
) -> Result<()> {
    let (start, end) = range.map_or(("0".into(), "9".into()), |range| (range.start.to_string(), range.end.to_string()));
    let mut statement =
        db.prepare("SELECT day, rows FROM upload WHERE source = ?1 AND day BETWEEN ?2 AND ?3 ORDER BY day")?;
    let mut rows = statement.query(params![id, start, end])?;
    while let Some(row) = rows.next()? {
        each(parse_day(&row.get::<_, String>(0)?)?, unpack(&row.get::<_, Vec<u8>>(1)?)?)?;
    }
    Ok(())
}

/// Turns the cost column of [`Ledger::spend`] into money, once nothing more is to be added up.
pub fn micros_to_money(table: &mut Table) {
    for metric in table.metrics.iter_mut().filter(|metric| metric.name == COST) {
        metric.values.iter_mut().chain([&mut metric.total]).for_each(|value| *value /= 1e6);
    }
}

impl Ledger {
    /// Spend in the request's range, by source, medium, campaign and whatever else the request uses.
    /// Cost is in millionths, so that sums stay exact.
    pub fn spend(
        &self,
        linked: &[i64],
        request: &Request,
        keys: &Keys,
        currency: Option<&str>,
        today: NaiveDate,
    ) -> Result<Table> {
        let db = self.open()?;
        let db = db.unchecked_transaction()?;
        let used: Vec<usize> = (0..keys.0.len())
            .filter(|&n| n < 3 || request.dimensions_used().any(|field| *field == keys.0[n]))
            .collect();
        let by_day = request.dimensions_used().any(|field| field.time().is_some());
        let mut columns: Vec<Dimension> = used.iter().map(|&n| Dimension::of(&keys.0[n])).collect();
        let date = Grain::Day.dimension();
        let mut days = Dimension::of(&Field::new(date, date, Role::dimension(date)));
        let mut metrics: Vec<Metric> = ledger_fields().map(|field| Metric::of(&field)).collect();

        // Tags that differ only in what is not asked for share a key, and so a row for each day.
        let (mut key_of_tag, mut key_of_codes) = (FxHashMap::default(), FxHashMap::<Vec<u32>, usize>::default());
        let (mut key_of_row, mut last_row_of_key, mut notices) =
            (Vec::new(), Vec::<Option<(u32, usize)>>::new(), Vec::new());
        for &id in linked {
            let (name, own): (String, Option<String>) =
                db.query_row("SELECT name, currency FROM source WHERE id = ?1", [id], |row| {
                    Ok((row.get(0)?, row.get(1)?))
                })?;
            if let Some((own, other)) = own.zip(currency).filter(|(own, other)| own != other) {
                return Err(Error::input(format!(
                    "the cost in `{name}` is in {own}, but the property is now in {other}"
                ))
                .advise("Unlink it with `gander cost unlink`."));
            }
            let mut uploaded = BTreeSet::new();
            uploads(&db, id, Some(request.range), |day, rows| {
                uploaded.insert(day);
                let day = days.intern(&if by_day { day } else { request.range.start }.to_string());
                for (tag, figures) in rows {
                    let key = match key_of_tag.entry(tag) {
                        Entry::Occupied(known) => *known.get(),
                        Entry::Vacant(new) => {
                            let mut labels =
                                tags(&db, tag)?.map(|label| if label.is_empty() { NOT_SET.to_owned() } else { label });
                            labels[5] = format!("{} / {}", labels[0], labels[1]);
                            let codes =
                                columns.iter_mut().zip(&used).map(|(column, &n)| column.intern(&labels[n])).collect();
                            let next = key_of_codes.len();
                            last_row_of_key.resize(next + 1, None);
                            *new.insert(*key_of_codes.entry(codes).or_insert(next))
                        }
                    };
                    let row = last_row_of_key[key].filter(|last| last.0 == day).map_or(key_of_row.len(), |last| last.1);
                    if row == key_of_row.len() {
                        last_row_of_key[key] = Some((day, row));
                        key_of_row.push(key as u32);
                        days.codes.push(day);
                        metrics.iter_mut().for_each(|metric| metric.values.push(0.0));
                    }
                    metrics.iter_mut().zip(figures).for_each(|(metric, figure)| {
                        metric.values[row] += u64::try_from(figure).map_or(figure as f64, |small| small as f64)
                    });
                }
                Ok(())
            })?;
            let missing = DateRange::runs(
                request.range.days().take_while(|day| *day <= today).filter(|day| !uploaded.contains(day)),
            );
            let missing: Vec<String> = missing.iter().map(ToString::to_string).collect();
            notices.extend(
                (!missing.is_empty())
                    .then(|| Notice::remark(format!("`{name}` has no upload for {}", text::some_of(&missing, 6)))),
            );
        }
        let mut codes_of_key: Vec<_> = key_of_codes.into_iter().collect();
        codes_of_key.sort_unstable_by_key(|(_, key)| *key);
        for (n, column) in columns.iter_mut().enumerate() {
            column.codes = key_of_row.iter().map(|&key| codes_of_key[key as usize].0[n]).collect();
        }
        columns.push(days);
        Ok(Table { notices, ..Table::new(columns, metrics, key_of_row.len()) })
    }

    /// A data source as GA4's Data Import takes it: one row for each day and campaign.
    pub fn export(&self, name: &str) -> Result<Table> {
        let db = self.open()?;
        let (mut sums, mut known) = (BTreeMap::<[String; 5], Figures>::new(), FxHashMap::default());
        uploads(&db, find(&db, name)?.0, None, |day, rows| {
            for (tag, figures) in rows {
                let [source, medium, campaign, _, _, id] = match known.entry(tag) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(tags(&db, tag)?),
                }
                .clone();
                let sum = sums.entry([day.to_string(), source, medium, campaign, id]).or_default();
                sum.iter_mut().zip(figures).for_each(|(sum, figure)| *sum += figure);
            }
            Ok(())
        })?;
        let rows = sums.into_iter().map(|([day, source, medium, campaign, id], [cost, clicks, impressions])| {
            [id, source, medium, campaign, day, decimal(cost), clicks.to_string(), impressions.to_string()]
        });
        Ok(Table::of_text(
            &[
                "utm_id",
                "utm_source",
                "utm_medium",
                "utm_campaign",
                "date",
                "daily_cost",
                "daily_clicks",
                "daily_impressions",
            ],
            rows,
        ))
    }
}
