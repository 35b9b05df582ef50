//! Reading spend out of the ledger, for the join.

use std::{collections::BTreeSet, sync::Arc};

use chrono::NaiveDate;
use rusqlite::{Connection, params};
use rustc_hash::FxHashMap;

use super::{
    booking::unpack,
    campaigns::NOT_SET,
    fields::{COST, Keys, ledger_fields, twin_id},
    ledger::Ledger,
    schema::Figures,
};
use crate::{
    error::{Error, Result},
    model::{
        Coverage, DateRange, Dimension, Field, Grain, MISSING, Metric, Notice, Request, Rollup, Table, Total, Unit,
        parse_day,
    },
    system::text,
};

/// Source, medium, campaign, term, content and campaign id.
pub(super) fn tags(db: &Connection, id: i64) -> Result<[String; 6]> {
    let mut statement =
        db.prepare_cached("SELECT source, medium, campaign, term, content, campaign_id FROM tag WHERE id = ?1")?;
    Ok(statement
        .query_row([id], |row| Ok([row.get(0)?, row.get(1)?, row.get(2)?, row.get(3)?, row.get(4)?, row.get(5)?]))?)
}

/// One upload for one day.
pub(super) struct Stored {
    pub day: NaiveDate,
    /// For cost, clicks and impressions, whether the file had that column. If not, the stored 0 means nothing.
    pub has: [bool; 3],
    pub rows: Vec<(i64, Figures)>,
}

/// Calls `each` with every upload of a data source within `range`, in order of days.
pub(super) fn uploads(
    db: &Connection,
    id: i64,
    range: Option<DateRange>,
    mut each: impl FnMut(Stored) -> Result<()>,
) -> Result<()> {
    let (start, end) = range.map_or(("0".into(), "9".into()), |range| (range.start.to_string(), range.end.to_string()));
    let mut statement =
        db.prepare("SELECT day, header, rows FROM upload WHERE source = ?1 AND day BETWEEN ?2 AND ?3 ORDER BY day")?;
    let mut rows = statement.query(params![id, start, end])?;
    while let Some(row) = rows.next()? {
        let header: String = row.get(1)?;
        // The demo's uploads come from no file, and have every figure.
        let has = ["ga:adCost", "ga:adClicks", "ga:impressions"].map(|name| header.is_empty() || header.contains(name));
        each(Stored { day: parse_day(&row.get::<_, String>(0)?)?, has, rows: unpack(&row.get::<_, Vec<u8>>(2)?)? })?;
    }
    Ok(())
}

/// The name of the column that counts the uploaded rows which lack the figure `id`.
fn lacking_id(id: &str) -> String {
    format!("{id} lacking")
}

/// Adds uploads up into a row for each day and key. Tags that differ only in what is not asked for share a key.
struct Tally {
    /// Which of the [`Keys`] are columns.
    used: Vec<usize>,
    columns: Vec<Dimension>,
    days: Dimension,
    figures: Vec<Metric>,
    /// For each figure, the rows that an upload without it went into.
    lacking: [Vec<usize>; 3],
    key_of_tag: FxHashMap<i64, usize>,
    key_of_codes: FxHashMap<Vec<u32>, usize>,
    codes_of_key: Vec<Vec<u32>>,
    last_row_of_key: Vec<Option<usize>>,
}

impl Tally {
    fn new(request: &Request, keys: &Keys) -> Self {
        let is_used = |&n: &usize| n < keys.campaign().len() || request.dimensions_used().any(|own| *own == keys.0[n]);
        let used: Vec<usize> = (0..keys.0.len()).filter(is_used).collect();
        Self {
            columns: used.iter().map(|&n| Dimension::of(&keys.0[n])).collect(),
            used,
            days: Dimension::of(&Field::dimension(Grain::Day.dimension())),
            figures: ledger_fields().map(|field| Metric::of(&field)).collect(),
            lacking: Default::default(),
            key_of_tag: FxHashMap::default(),
            key_of_codes: FxHashMap::default(),
            codes_of_key: Vec::new(),
            last_row_of_key: Vec::new(),
        }
    }

    fn key(&mut self, db: &Connection, tag: i64) -> Result<usize> {
        if let Some(&key) = self.key_of_tag.get(&tag) {
            return Ok(key);
        }
        let mut labels = tags(db, tag)?.map(|label| if label.is_empty() { NOT_SET.to_owned() } else { label });
        labels[5] = format!("{} / {}", labels[0], labels[1]);
        let codes = self.columns.iter_mut().zip(&self.used).map(|(column, &n)| column.intern(&labels[n])).collect();
        let key = *self.key_of_codes.entry(codes).or_insert_with_key(|codes| {
            self.codes_of_key.push(codes.clone());
            self.last_row_of_key.push(None);
            self.codes_of_key.len() - 1
        });
        self.key_of_tag.insert(tag, key);
        Ok(key)
    }

    fn row(&mut self, key: usize, day: u32) -> usize {
        if let Some(row) = self.last_row_of_key[key].filter(|&row| self.days.codes[row] == day) {
            return row;
        }
        let row = self.days.codes.len();
        self.last_row_of_key[key] = Some(row);
        self.days.codes.push(day);
        for (column, &code) in self.columns.iter_mut().zip(&self.codes_of_key[key]) {
            column.codes.push(code);
        }
        for metric in &mut self.figures {
            metric.values.push(MISSING);
        }
        row
    }

    /// Adds an upload's rows under `day`.
    fn add(&mut self, db: &Connection, day: NaiveDate, upload: &Stored) -> Result<()> {
        let day = self.days.intern(&day.to_string());
        for &(tag, figures) in &upload.rows {
            let key = self.key(db, tag)?;
            let row = self.row(key, day);
            for (n, figure) in figures.into_iter().enumerate() {
                if !upload.has[n] {
                    self.lacking[n].push(row);
                    continue;
                }
                // A `u64` becomes a float many times faster than a `u128`.
                let figure = u64::try_from(figure).map_or_else(|_| figure as f64, |small| small as f64);
                let sum = &mut self.figures[n].values[row];
                *sum = if sum.is_nan() { figure } else { *sum + figure };
            }
        }
        Ok(())
    }

    fn into_table(mut self) -> Table {
        let rows = self.days.codes.len();
        for (field, lacking) in ledger_fields().zip(&self.lacking).filter(|(_, lacking)| !lacking.is_empty()) {
            let mut counts = vec![0.0; rows];
            for &row in lacking {
                counts[row] += 1.0;
            }
            self.figures.push(Metric::new(&lacking_id(&field.id), Unit::Count, Rollup::Sum).with_values(counts));
        }
        self.columns.push(self.days);
        Table::new(self.columns, self.figures, rows)
    }
}

/// The days of one data source that fall short, as they are met.
#[derive(Default)]
struct Gaps {
    uploaded: BTreeSet<NaiveDate>,
    /// For each figure, the days with an upload that lacks it.
    lacking: [BTreeSet<NaiveDate>; 3],
}

impl Gaps {
    fn meet(&mut self, upload: &Stored) {
        self.uploaded.insert(upload.day);
        for (days, has) in self.lacking.iter_mut().zip(upload.has) {
            if !has {
                days.insert(upload.day);
            }
        }
    }

    fn notices(self, name: &str, request: &Request, today: NaiveDate) -> Vec<Notice> {
        fn listed(days: impl IntoIterator<Item = NaiveDate>) -> Option<String> {
            let runs: Vec<String> = DateRange::runs(days).iter().map(ToString::to_string).collect();
            (!runs.is_empty()).then(|| text::some_of(&runs, 6))
        }
        let elapsed = request.range.days().take_while(|&day| day <= today);
        let absent = listed(elapsed.filter(|day| !self.uploaded.contains(day)));
        let mut notices = Vec::from_iter(absent.map(|days| format!("`{name}` has no upload for {days}")));
        for (field, days) in ledger_fields().zip(self.lacking) {
            let is_asked = request.metrics.iter().any(|own| own.id == field.id || own.id == twin_id(&field.id));
            if is_asked && let Some(days) = listed(days) {
                let what = field.label.to_lowercase();
                notices.push(format!("`{name}` has no {what} for {days}, so ratios that need them are left empty"));
            }
        }
        notices.into_iter().map(Notice::Remark).collect()
    }
}

/// A data source's name, once its currency is known to be the property's.
fn name_in_currency(db: &Connection, id: i64, currency: Option<&str>) -> Result<String> {
    let (name, own): (String, Option<String>) =
        db.query_row("SELECT name, currency FROM source WHERE id = ?1", [id], |row| Ok((row.get(0)?, row.get(1)?)))?;
    match own.zip(currency) {
        Some((own, other)) if own != other => {
            Err(Error::input(format!("the cost in `{name}` is in {own}, but the property is now in {other}"))
                .advise("Unlink it with `gander cost unlink`."))
        }
        _ => Ok(name),
    }
}

/// The days of `range` that lie between the first and the last upload of each data source that reaches into it.
fn covered(db: &Connection, linked: &[i64], range: DateRange) -> Result<Option<DateRange>> {
    let mut spans = Vec::new();
    for &id in linked {
        let days = Ledger::days(db, id)?;
        let span = days.first().zip(days.last()).map(|(&start, &end)| DateRange { start, end });
        spans.extend(span.and_then(|span| span.intersect(range)));
    }
    let Some((&first, others)) = spans.split_first() else { return Ok(None) };
    Ok(others.iter().try_fold(first, |common, &span| common.intersect(span)))
}

impl Ledger {
    /// Spend in the request's range, by source, medium, campaign and whatever else the request uses.
    /// Cost is in millionths, so that sums stay exact: [`finish`] makes it money.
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
        let by_day = request.dimensions_used().any(|field| field.time().is_some());
        let mut tally = Tally::new(request, keys);
        let mut notices = Vec::new();
        for &id in linked {
            let name = name_in_currency(&db, id, currency)?;
            let mut gaps = Gaps::default();
            uploads(&db, id, Some(request.range), |upload| {
                gaps.meet(&upload);
                tally.add(&db, if by_day { upload.day } else { request.range.start }, &upload)
            })?;
            notices.extend(gaps.notices(&name, request, today));
        }
        let days = covered(&db, linked, request.range)?;
        let is_covered = |elapsed| days.is_some_and(|days| days.covers(elapsed));
        if !request.range.up_to(today).is_none_or(is_covered) {
            let what = if linked.len() > 1 { "The cost of all data sources" } else { "Cost" }.to_owned();
            let metrics = ledger_fields().flat_map(|field| [twin_id(&field.id), field.id]).collect();
            notices.push(Notice::Covers(Coverage { what, metrics, days }));
        }
        Ok(Table { notices, ..tally.into_table() })
    }
}

/// Makes the columns of `wanted` out of [`Ledger::spend`]'s, once nothing more is to be added up.
/// `is_covered` is whether a table with no rows means that nothing was spent.
pub fn finish(table: &mut Table, wanted: &[Arc<Field>], is_covered: bool) {
    let mut columns = Vec::new();
    for field in ledger_fields() {
        let named = |name: &str| table.metrics.iter().find(|metric| metric.name == name);
        let Some(mut figure) = named(&field.id).cloned() else { continue };
        figure.total =
            if table.rows() == 0 { figure.absent(is_covered) } else { Total::of(figure.values.iter().copied()) };
        if field.id == COST {
            figure.values.iter_mut().for_each(|value| *value /= 1e6);
            figure.total /= 1e6;
        }
        if wanted.iter().any(|own| own.id == twin_id(&field.id)) {
            columns.push(twin(&figure, named(&lacking_id(&field.id))));
        }
        columns.push(figure);
    }
    table.metrics = columns;
}

fn twin(figure: &Metric, lacking: Option<&Metric>) -> Metric {
    let mut twin = Metric { name: twin_id(&figure.name), ..figure.clone() };
    for (value, &count) in twin.values.iter_mut().zip(lacking.map_or(&[][..], |lacking| &lacking.values)) {
        if count > 0.0 {
            *value = MISSING;
            twin.total = MISSING;
        }
    }
    twin
}
