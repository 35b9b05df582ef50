//! Working out the definitions of fields, for some rows of one file.

use std::sync::Arc;

use chrono::{NaiveDate, TimeDelta};

use crate::{
    analysis::Groups,
    error::Result,
    events::{
        Condition, Fact, Fields, ItemText, Label, List, Measure, Number, Quantity, day_number, day_of, or_not_set,
    },
    model::{DateRange, Dimension, Field, Filter, Grain, Test, TimeField, Tree, midnight},
    source::local::store::{Column, FileReader, Pairs, Stored},
};

/// Conditions on dimensions.
pub type Sieve<'a> = Tree<(&'a Label, Test)>;

pub fn sieve<'a>(filter: &Filter<Arc<Field>>, fields: &'a Fields) -> Result<Sieve<'a>> {
    filter.checks()?.try_map(|check| Ok((fields.label(check.field)?, check.test.clone())))
}

/// Hits of one profile, or their items.
pub struct Rows<'f, 'l> {
    file: &'f mut FileReader<'l>,
    profile: usize,
    /// The day from which `nthDay` and the like count.
    origin: NaiveDate,
    /// For each row, its hit in the file.
    hits: Vec<u32>,
    /// For each row, its item, if there is a row for each.
    items: Option<Vec<u32>>,
}

impl<'f, 'l> Rows<'f, 'l> {
    /// The hits that the profile has on these days.
    pub fn new(file: &'f mut FileReader<'l>, profile: usize, days: DateRange, origin: NaiveDate) -> Result<Self> {
        let (dates, kept) = (file.column(Column::Date)?, file.column(Column::Fact(profile, Fact::IsKept))?);
        let start = dates.values.partition_point(|&day| day < day_number(days.start));
        let end = start + dates.values[start..].partition_point(|&day| day <= day_number(days.end));
        let mut hits = Vec::from_iter(start as u32..end as u32);
        if kept.values[start..end].contains(&0) {
            hits.retain(|&hit| kept.values[hit as usize] != 0);
        }
        Ok(Self { file, profile, origin, hits, items: None })
    }

    pub fn len(&self) -> usize {
        self.hits.len()
    }

    /// Gives each hit a row for each of its items.
    pub fn unfold_items(&mut self) -> Result<()> {
        let any = self.file.column(Column::ItemText(ItemText::Name))?;
        let of_hit = |&hit: &u32| any.of_row(hit as usize).map(move |item| (hit, item as u32));
        let (hits, items) = self.hits.iter().flat_map(of_hit).unzip();
        (self.hits, self.items) = (hits, Some(items));
        Ok(())
    }

    pub fn retain(&mut self, keeps: &[bool]) {
        for places in std::iter::once(&mut self.hits).chain(&mut self.items) {
            let mut keeps = keeps.iter();
            places.retain(|_| keeps.next() == Some(&true));
        }
    }

    pub fn passing(&mut self, sieve: &Sieve) -> Result<Vec<bool>> {
        self.holding(sieve, &mut |rows, (label, test)| {
            Ok(by_label(&rows.label(label)?, |label| test.passes_text(or_not_set(label))))
        })
    }

    /// Like [`Self::passing`], for whole hits. One passes if any of its items does, or if it needs none to.
    pub fn hits_passing(&mut self, sieve: &Sieve) -> Result<Vec<bool>> {
        let is_of_items = |(label, _): &(&Label, Test)| label.is_of_items();
        if !sieve.leaves().any(is_of_items) {
            return self.passing(sieve);
        }
        let by_themselves = match sieve.without(&is_of_items) {
            Some(rest) => self.passing(&rest)?,
            None => vec![false; self.len()],
        };
        let by_items = self.hits_of_passing_items(sieve)?;
        Ok(self
            .hits
            .iter()
            .zip(by_themselves)
            .map(|(hit, passes)| passes || by_items.binary_search(hit).is_ok())
            .collect())
    }

    /// The rows are left as they were.
    fn hits_of_passing_items(&mut self, sieve: &Sieve) -> Result<Vec<u32>> {
        let hits = self.hits.clone();
        self.unfold_items()?;
        let passing = self.passing(sieve)?;
        self.retain(&passing);
        self.items = None;
        Ok(std::mem::replace(&mut self.hits, hits))
    }

    fn holding<L>(
        &mut self,
        tree: &Tree<L>,
        leaf: &mut impl FnMut(&mut Self, &L) -> Result<Vec<bool>>,
    ) -> Result<Vec<bool>> {
        let (parts, needs_all) = match tree {
            Tree::Leaf(own) => return leaf(self, own),
            Tree::All(parts) => (parts, true),
            Tree::Any(parts) => (parts, false),
        };
        let mut holds = vec![needs_all; self.len()];
        for part in parts {
            for (so_far, own) in holds.iter_mut().zip(self.holding(part, leaf)?) {
                *so_far = if needs_all { *so_far & own } else { *so_far | own };
            }
        }
        Ok(holds)
    }

    /// A dimension, as it shows.
    pub fn dimension(&mut self, label: &Label) -> Result<Dimension> {
        let mut dimension = self.label(label)?;
        if dimension.labels.code("").is_some() {
            dimension.relabel(|label| or_not_set(label).to_owned());
        }
        Ok(dimension)
    }

    fn label(&mut self, label: &Label) -> Result<Dimension> {
        match label {
            Label::Sent(text) => self.text(Column::Text(*text)),
            Label::Context(context) => self.text(Column::Context(self.profile, *context)),
            Label::Item(text) => {
                let stored = self.file.column(Column::ItemText(*text))?;
                Ok(coded(&stored, self.items.as_deref().unwrap_or_default()))
            }
            Label::Time(time) => self.calendar(*time),
            Label::Listed(list, key) => self.listed(Pairs::Sent(*list), key),
            Label::Custom(key) => self.listed(Pairs::Dimensions { profile: self.profile }, key),
            Label::Joined(parts, between) => {
                self.combined(parts, |first, second| [or_not_set(first), between, second].concat())
            }
            Label::Either(parts) => {
                self.combined(parts, |first, second| if first.is_empty() { second } else { first }.into())
            }
            Label::ByFact { fact, yes, no } => {
                let mut dimension = Dimension::default();
                let codes = [no, yes].map(|label| dimension.intern(label));
                dimension.codes = self.fact(*fact)?.into_iter().map(|fact| codes[usize::from(fact != 0)]).collect();
                Ok(dimension)
            }
        }
    }

    fn text(&mut self, column: Column) -> Result<Dimension> {
        Ok(coded(&*self.file.column(column)?, &self.hits))
    }

    fn numbers(&mut self, column: Column) -> Result<Vec<i64>> {
        let stored = self.file.column(column)?;
        Ok(self.hits.iter().map(|&hit| stored.values[hit as usize]).collect())
    }

    pub fn fact(&mut self, fact: Fact) -> Result<Vec<i64>> {
        self.numbers(Column::Fact(self.profile, fact))
    }

    pub fn sent(&mut self, number: Number) -> Result<Vec<i64>> {
        self.numbers(Column::Number(number))
    }

    /// In days since 1970.
    pub fn days(&mut self) -> Result<Vec<i64>> {
        self.numbers(Column::Date)
    }

    /// In the spelling that filters see.
    fn calendar(&mut self, time: TimeField) -> Result<Dimension> {
        let days = self.days()?;
        let hours = if time.follows(Grain::Day) { None } else { Some(self.numbers(Column::Hour)?) };
        let mut dimension = Dimension { codes: Vec::with_capacity(days.len()), ..Dimension::default() };
        for of_one_day in days.chunk_by(i64::eq) {
            let rows = dimension.codes.len()..dimension.codes.len() + of_one_day.len();
            let spelled = |hour| time.compact(midnight(day_of(of_one_day[0])) + TimeDelta::hours(hour), self.origin);
            let Some(hours) = &hours else {
                let code = dimension.intern(&spelled(0));
                dimension.codes.resize(rows.end, code);
                continue;
            };
            let mut codes_today = [None; 24];
            for hour in hours[rows].iter().map(|hour| hour.rem_euclid(24)) {
                let code = *codes_today[hour as usize].get_or_insert_with(|| dimension.intern(&spelled(hour)));
                dimension.codes.push(code);
            }
        }
        Ok(dimension)
    }

    /// The first value under `key`.
    fn listed(&mut self, pairs: Pairs, key: &str) -> Result<Dimension> {
        let (keys, mut dimension) = (self.file.column(Column::Key(pairs))?, Dimension::default());
        let absent = dimension.intern("");
        let Some(wanted) = keys.labels.code(key).map(i64::from) else {
            return Ok(Dimension { codes: vec![absent; self.len()], ..dimension });
        };
        // The values of all keys share one dictionary, of which few are wanted.
        let values = self.file.column(Column::Value(pairs))?;
        let mut own_codes = vec![None; values.labels.len()];
        for &hit in &self.hits {
            let found = keys.of_row(hit as usize).find(|&place| keys.values[place] == wanted);
            let code = found.map(|place| values.values[place] as u32).map_or(absent, |code| {
                *own_codes[code as usize].get_or_insert_with(|| dimension.intern(values.labels.get(code)))
            });
            dimension.codes.push(code);
        }
        Ok(dimension)
    }

    fn combined(&mut self, [first, second]: &[Label; 2], combine: impl Fn(&str, &str) -> String) -> Result<Dimension> {
        let (parts, mut dimension) = ([self.label(first)?, self.label(second)?], Dimension::default());
        let pairs = Groups::unordered(&parts, self.len());
        let code = |&row: &u32| dimension.intern(&combine(parts[0].get(row as usize), parts[1].get(row as usize)));
        let codes: Vec<u32> = pairs.first_rows.iter().map(code).collect();
        Ok(Dimension { codes: pairs.of_row.iter().map(|&pair| codes[pair as usize]).collect(), ..dimension })
    }

    /// What each row adds to a measure, before that is divided.
    pub fn amounts(&mut self, measure: &Measure) -> Result<Vec<i64>> {
        let holds = self.holding(&measure.when, &mut Self::condition)?;
        let mut amounts = self.quantity(&measure.of)?;
        amounts.iter_mut().zip(holds).for_each(|(amount, holds)| *amount *= i64::from(holds));
        Ok(amounts)
    }

    fn condition(&mut self, condition: &Condition) -> Result<Vec<bool>> {
        Ok(match condition {
            Condition::Has(quantity) => self.quantity(quantity)?.iter().map(|&amount| amount != 0).collect(),
            Condition::Lacks(quantity) => self.quantity(quantity)?.iter().map(|&amount| amount == 0).collect(),
            Condition::Is(text, wanted) => by_label(&self.text(Column::Text(*text))?, |label| label == wanted),
        })
    }

    fn quantity(&mut self, quantity: &Quantity) -> Result<Vec<i64>> {
        Ok(match quantity {
            Quantity::One => vec![1; self.len()],
            Quantity::Sent(number) => self.sent(*number)?,
            Quantity::Fact(fact) => self.fact(*fact)?,
            Quantity::Item(number) => {
                let stored = self.file.column(Column::ItemNumber(*number))?;
                let of_hit = |&hit: &u32| {
                    stored.values[stored.of_row(hit as usize)].iter().copied().fold(0, i64::saturating_add)
                };
                match &self.items {
                    Some(items) => items.iter().map(|&item| stored.values[item as usize]).collect(),
                    None => self.hits.iter().map(of_hit).collect(),
                }
            }
            Quantity::Custom(key) => {
                by_label(&self.listed(Pairs::Sent(List::CustomValues), key)?, |label| label.parse().unwrap_or(0))
            }
            Quantity::Less(parts) => {
                let (first, second) = (self.quantity(&parts[0])?, self.quantity(&parts[1])?);
                first.into_iter().zip(second).map(|(first, second)| first.saturating_sub(second)).collect()
            }
            Quantity::Bits(fact, weights) => {
                let weight = |bits: i64| {
                    (0..).zip(weights).map(|(bit, weight)| (bits >> bit & 1) * weight).fold(0, i64::saturating_add)
                };
                self.fact(*fact)?.into_iter().map(|bits| if bits == 0 { 0 } else { weight(bits) }).collect()
            }
        })
    }
}

fn coded(stored: &Stored, places: &[u32]) -> Dimension {
    let codes = places.iter().map(|&place| stored.values[place as usize] as u32).collect();
    Dimension { labels: Arc::clone(&stored.labels), codes, ..Dimension::default() }
}

/// For each row, what its label comes to. Each label is looked at once.
fn by_label<T: Copy>(dimension: &Dimension, judge: impl Fn(&str) -> T) -> Vec<T> {
    let judged: Vec<T> = dimension.labels.iter().map(judge).collect();
    dimension.codes.iter().map(|&code| judged[code as usize]).collect()
}
