//! The rounds of reports, and the search in each. Every round is one round trip.
//!
//! 1. The whole by day, and each group of dimensions.
//! 2. The dimensions that looked most promising, together, since a cause may span groups.
//! 3. Each cause by day, which gives its own figures and its first day.

use std::sync::Arc;

use super::{
    study::{Both, MOST_ROWS, Study},
    topic::Topic,
};
use crate::{
    analysis::{
        Evidence,
        causes::{Amount, Course, Cube, Day, Finding, Findings, Pair, Period, Search, Value},
    },
    engine::{
        fetch::{self, Asker},
        measure::Measure,
        query::about_baseline,
    },
    error::{Error, Kind, Result},
    model::{DateRange, Field, Filter, Grain, Notice, Operator, Request, Table, Term},
    system::{job::blocking, text},
};

const ROUNDS: usize = 3;
const MOST_TOGETHER: usize = 6;

/// Some traffic in both periods, as a whole and day by day.
pub struct Traced {
    pub total: Pair,
    pub course: Course,
}

/// All the traffic that the question is about.
pub struct Whole {
    pub traced: Traced,
    /// The replies, which also have the metrics that say more about it.
    pub tables: Both<Table>,
    /// The days of each period that the source has data for.
    pub held: Both<DateRange>,
}

/// Some dimensions, and what was found among them.
pub struct Searched {
    pub fields: Vec<Arc<Field>>,
    pub cube: Cube,
    pub findings: Findings,
}

impl Searched {
    pub fn filter(&self, finding: &Finding) -> Filter<Arc<Field>> {
        let term =
            |&value: &Value| Term::new(self.fields[value.dimension].clone(), Operator::Is, self.cube.label(value));
        finding.segment.0.iter().map(|value| term(value).into()).collect()
    }

    fn strength(&self) -> f64 {
        self.findings.causes.iter().map(|cause| cause.score).fold(0.0, f64::max)
    }
}

pub struct Inquiry<'a> {
    asker: Asker<'a>,
    pub study: &'a Study,
    /// How many have been asked for.
    pub reports: usize,
    /// Has no rows, but the notices of every reply.
    pub remarks: Table,
}

impl<'a> Inquiry<'a> {
    pub fn new(asker: Asker<'a>, study: &'a Study) -> Self {
        let mut remarks = Table::default();
        remarks.note_all(study.notices.clone());
        Self { asker, study, reports: 0, remarks }
    }

    /// The first round. The groups come with the strongest finding first.
    pub async fn survey(&mut self) -> Result<(Whole, Vec<Searched>)> {
        let study = self.study;
        self.asker.job.step("Looking through the dimensions", 0, ROUNDS);
        let cubes = study.groups.iter().map(|fields| study.cube(fields));
        let mut replies = self.ask(std::iter::once(study.whole()).chain(cubes)).await.into_iter();
        let whole = self.whole(replies.next().unwrap_or_else(|| Ok(Default::default()))?)?;

        let (mut searched, mut refusal) = (Vec::new(), None);
        for (fields, reply) in study.groups.iter().zip(replies) {
            match reply {
                Ok(tables) => searched.push(self.search(fields, &tables, &whole).await),
                Err(error) if error.kind == Kind::Input => {
                    let names: Vec<String> = fields.iter().map(|field| format!("`{}`", field.id)).collect();
                    self.remarks.note(Notice::Lacking(format!("Not searched by {}: {error}", names.join(", "))));
                    refusal = Some(error);
                }
                Err(error) => return Err(error),
            }
        }
        searched.sort_by(|a, b| b.strength().total_cmp(&a.strength()));
        match refusal {
            Some(error) if searched.is_empty() => Err(error),
            _ => Ok((whole, searched)),
        }
    }

    /// The second round. `None` if it would add nothing, or failed.
    pub async fn combine(&mut self, groups: &[Searched], whole: &Whole) -> Option<Searched> {
        let fields = self.most_promising(groups, whole);
        if groups.iter().any(|group| fields.iter().all(|field| group.fields.contains(field))) || groups.is_empty() {
            return None;
        }
        self.asker.job.step("Combining the dimensions", 1, ROUNDS);
        match self.ask([self.study.cube(&fields)]).await.pop()? {
            Ok(tables) => Some(self.search(&fields, &tables, whole).await),
            Err(error) => {
                self.remarks
                    .note(Notice::Lacking(format!("Some combinations of dimensions were not searched: {error}")));
                None
            }
        }
    }

    /// The third round. A cause that cannot be fetched by itself has `None`.
    pub async fn trace(&mut self, searched: &Searched, whole: &Whole) -> Vec<Option<Traced>> {
        self.asker.job.step("Dating the causes", 2, ROUNDS);
        let study = self.study;
        let requests = searched.findings.causes.iter().map(|cause| study.segment(&searched.filter(cause)));
        let replies = self.ask(requests).await;
        let traced = |reply: Result<Both<Table>>| match reply {
            Ok(tables) => self.traced(&tables, whole.held).filter(|traced| traced.total != Pair::default()),
            Err(error) => {
                self.remarks.note(Notice::Lacking(format!("A cause's first day is not known: {error}")));
                None
            }
        };
        replies.into_iter().map(traced).collect()
    }

    async fn ask(&mut self, pairs: impl IntoIterator<Item = Both<Request>>) -> Vec<Result<Both<Table>>> {
        let requests: Vec<Request> = pairs.into_iter().flatten().collect();
        self.reports += requests.len();
        let mut replies = fetch::rows_together(self.asker, &requests).await.into_iter();
        let mut pairs = Vec::new();
        while let Some((before, after)) = replies.next().zip(replies.next()) {
            pairs.push(before.and_then(|before| Ok([before, after?])).inspect(|tables| self.hear(tables)));
        }
        pairs
    }

    fn hear(&mut self, [before, after]: &Both<Table>) {
        let own = before.notices.iter().filter(|notice| notice.is_provenance() || !after.notices.contains(notice));
        let is_cut = |notice: &Notice| self.study.is_cut(notice);
        if before.notices.iter().chain(&after.notices).any(is_cut) {
            let rows = text::grouped(MOST_ROWS);
            self.remarks.note(Notice::Aside(format!("Only the {rows} largest rows of a report were searched")));
        }
        let earlier = own.filter(|notice| !is_cut(notice)).cloned().filter_map(about_baseline);
        self.remarks.note_all(after.notices.iter().filter(|notice| !is_cut(notice)).cloned().chain(earlier));
    }

    fn whole(&self, tables: Both<Table>) -> Result<Whole> {
        if let Some(gaps) =
            tables.iter().flat_map(|table| &table.notices).find(|notice| matches!(notice, Notice::Gaps(_)))
        {
            return Err(Error::input(gaps).advise("They would pass for a change. Import them, or choose other days."));
        }
        let [before, after] = [0, 1].map(|period| {
            let range = self.study.ranges[period];
            let request = Request::new(Vec::new(), Vec::new(), range);
            Evidence::new(&request, self.asker.now, &tables[period].notices).held().ok_or_else(|| {
                Error::input(format!("there is no data for {range}, so there is no change to explain"))
                    .advise("Choose a range and a comparison that both have data.")
            })
        });
        let held = [before?, after?];
        let measure = &self.study.topic.measure;
        let has_figures =
            |traced: &Traced| !(measure.value(traced.total.before) + measure.value(traced.total.after)).is_nan();
        let traced = self.traced(&tables, held).filter(has_figures).ok_or_else(|| {
            let [before, after] = self.study.ranges;
            Error::input(format!("`{}` lacks a figure for {after} or for {before}", self.study.topic.column.name))
                .advise("A query with the same comparison shows why.")
        })?;
        Ok(Whole { traced, tables, held })
    }

    fn traced(&self, tables: &Both<Table>, held: Both<DateRange>) -> Option<Traced> {
        let measure = &self.study.topic.measure;
        let total = Pair { before: measure.total(&tables[0])?, after: measure.total(&tables[1])? };
        let [mut days, later] = match self.study.days {
            Some(_) => [0, 1].map(|period| days_of(&tables[period], held[period], measure)),
            None => [(held[0], total.before), (held[1], total.after)]
                .map(|(range, amount)| vec![Day { date: range.start, amount }]),
        };
        let turn = days.len();
        days.extend(later);
        Some(Traced { total, course: Course { days, turn } })
    }

    async fn search(&self, fields: &[Arc<Field>], tables: &Both<Table>, whole: &Whole) -> Searched {
        let Topic { measure, trade, .. } = &self.study.topic;
        let periods = |measure: &Measure| {
            tables.each_ref().map(|table| Period {
                dimensions: table.dimensions[..fields.len()].to_vec(),
                amounts: measure.amounts(table),
            })
        };
        let (own, orders) = (periods(measure), trade.as_ref().map(|trade| periods(&trade.orders)));
        let stretch = whole.held[1].length() as f64 / whole.held[0].length() as f64;
        let search = if measure.base.is_some() { Search::Ratio } else { Search::Sum { stretch } };
        let fields = fields.to_vec();
        blocking(move || {
            let cube = Cube::new(own);
            let findings = match orders {
                Some(orders) => search.run_on_money(&cube, &Cube::new(orders)),
                None => search.run(&cube),
            };
            Searched { fields, cube, findings }
        })
        .await
    }

    /// As many as one report can hold without being cut, in the study's order.
    fn most_promising(&self, groups: &[Searched], whole: &Whole) -> Vec<Arc<Field>> {
        struct Lead<'f> {
            field: &'f Arc<Field>,
            promise: f64,
            variety: f64,
        }
        let mut leads = Vec::new();
        for Searched { fields, cube, findings } in groups {
            let lead = |(n, field)| Lead { field, promise: findings.promise[n], variety: cube.variety(n) };
            leads.extend(fields.iter().enumerate().map(lead).filter(|lead| lead.promise.is_finite()));
        }
        leads.sort_by(|a, b| b.promise.total_cmp(&a.promise));

        let Amount { top, base } = whole.traced.total.after;
        let is_small = top.max(base) <= MOST_ROWS as f64;
        let (mut chosen, mut rows) = (Vec::new(), 1.0);
        for Lead { field, variety, .. } in leads {
            chosen.push(field.clone());
            let fits = is_small || chosen.len() <= 2 || rows * variety <= MOST_ROWS as f64 / 8.0;
            if fits && chosen.len() <= MOST_TOGETHER && self.is_allowed(&chosen) {
                rows *= variety;
            } else {
                chosen.pop();
            }
        }
        self.study.groups.iter().flatten().filter(|field| chosen.contains(field)).cloned().collect()
    }

    fn is_allowed(&self, fields: &[Arc<Field>]) -> bool {
        let check = |request: &Request| self.asker.engine.source.check(&self.asker.subject.target, request).is_ok();
        self.study.cube(fields).iter().all(check)
    }
}

/// Every day of `range`, from a table whose first column is the date.
fn days_of(table: &Table, range: DateRange, measure: &Measure) -> Vec<Day> {
    let mut days: Vec<Day> = range.days().map(|date| Day { date, amount: Amount::default() }).collect();
    let dates = &table.dimensions[0];
    let place = |label: &str| usize::try_from((Grain::Day.parse(label)?.date() - range.start).num_days()).ok();
    let places: Vec<Option<usize>> = dates.labels.iter().map(place).collect();
    for (&code, amount) in dates.codes.iter().zip(measure.amounts(table)) {
        if let Some(day) = places[code as usize].and_then(|place| days.get_mut(place)) {
            day.amount = day.amount + amount;
        }
    }
    days
}
