//! Settling what is explained, over which days, and where to look. Whatever can be refused is refused here.

use std::sync::Arc;

use chrono::Days;

use super::{dimensions, topic::Topic};
use crate::{
    engine::{
        fetch::Asker,
        query::{Comparing, Plan, Today},
    },
    error::{Error, Result},
    model::{
        Compare, DateRange, Field, Filter, Grain, Notice, Query, RangeSpec, Request, Rollup, Sort, Supply, Target,
    },
    source::Timeline,
};

/// A server is asked for no more than these largest rows of a report. What is found is then fetched by itself.
pub const MOST_ROWS: usize = 50_000;
/// The longest range that a file gets unasked.
const USUAL_DAYS: i64 = 28;

/// Something of each period, the earlier first.
pub type Both<T> = [T; 2];

pub struct Study {
    /// The ordinary query for the change that is explained.
    pub query: Query,
    pub topic: Topic,
    /// The dimensions that are searched, in the groups that share a report.
    pub groups: Vec<Vec<Arc<Field>>>,
    /// The days that each period counts.
    pub ranges: Both<DateRange>,
    /// `date`, unless the source has only longer periods.
    pub days: Option<Arc<Field>>,
    pub notices: Vec<Notice>,
    /// The topic's own parts, by no dimension.
    requests: Both<Request>,
    /// Columns that every request has as well, because a file's rates are lost where its rows merge.
    carried: Vec<Arc<Field>>,
    narrows: bool,
}

impl Study {
    pub async fn new(asker: Asker<'_>, asked: &Query) -> Result<Self> {
        let catalog = &asker.subject.catalog;
        let has_days = asker.subject.target.stored_by.is_none_or(|grain| grain <= Grain::Day);
        let days = catalog.find(Grain::Day.dimension()).filter(|_| has_days).cloned();
        let mut query = ordinary(asker, asked)?;
        query.dimensions.extend(days.iter().map(|field| field.id.clone()));
        let topic = Topic::new(&query, catalog)?;
        query.metrics = vec![topic.column.name.clone()];
        let plan = Plan::new(asker, &query).await?;

        let mut notices = plan.notices.clone();
        if plan.filters_metrics() {
            notices.push(Notice::remark("Conditions on metrics are left out: they choose rows, and not traffic"));
            query.filter = query.filter.on_dimensions(catalog);
        }
        let after = Request { keep_empty: false, ..plan.request.regrouped(Vec::new(), topic.parts.clone()) };
        let (ranges, before) = earlier(asker, &plan, &after, &mut notices).await?;
        let groups = dimensions::groups(asker, &asked.dimensions, &topic, &after).await?;

        let has_rates = topic.parts.iter().any(|part| part.rollup() == Some(Rollup::Rate));
        let carried =
            if has_rates && asker.timeline() == Timeline::Saved { dimensions::columns(asker) } else { Vec::new() };
        let narrows = asker.timeline() == Timeline::Arriving
            && asker.engine.abilities().narrows
            && topic.parts.iter().all(|part| part.supply == Supply::Direct);
        Ok(Self { query, topic, groups, ranges, days, notices, requests: [before, after], carried, narrows })
    }

    /// For the whole, day by day, with all that there is to say about it.
    pub fn whole(&self) -> Both<Request> {
        self.by(self.days.as_slice()).map(|request| Request { metrics: self.topic.all_parts.clone(), ..request })
    }

    /// For one segment, day by day.
    pub fn segment(&self, filter: &Filter<Arc<Field>>) -> Both<Request> {
        self.by(self.days.as_slice()).map(|request| Request { filter: request.filter.and(filter.clone()), ..request })
    }

    /// For every combination of values.
    pub fn cube(&self, dimensions: &[Arc<Field>]) -> Both<Request> {
        let mut requests = self.by(dimensions);
        let size = self.topic.parts.iter().rfind(|part| part.rollup() != Some(Rollup::Rate));
        for request in requests.iter_mut().filter(|_| self.narrows) {
            request.sort = Vec::from_iter(size.map(|field| Sort { field: field.clone(), descending: true }));
            request.limit = Some(MOST_ROWS);
        }
        requests
    }

    /// Whether `notice` only says that [`Self::cube`] got no more rows than it asked for.
    pub fn is_cut(&self, notice: &Notice) -> bool {
        self.narrows && matches!(notice, Notice::CutShort { .. })
    }

    fn by(&self, dimensions: &[Arc<Field>]) -> Both<Request> {
        let carried = self.carried.iter().filter(|field| !dimensions.contains(field));
        let dimensions: Vec<Arc<Field>> = dimensions.iter().chain(carried).cloned().collect();
        self.requests.clone().map(|request| Request { dimensions: dimensions.clone(), ..request })
    }
}

/// The parts of `asked` that choose the traffic and the days, with one metric and a comparison.
fn ordinary(asker: Asker<'_>, asked: &Query) -> Result<Query> {
    let target = &asker.subject.target;
    let range = match asker.timeline() {
        Timeline::LastMinutes => return Err(Error::input("the realtime report has no earlier period to differ from")),
        Timeline::Saved if target.stored_by.is_none() => {
            return Err(Error::input("this table has no column of dates, so nothing in it can have changed")
                .advise("It needs rows for two periods."));
        }
        Timeline::Saved => asked.range.or(latest_part(target).map(RangeSpec::Fixed)),
        Timeline::Arriving | Timeline::Stored => asked.range,
    };
    let metric = match &asked.metrics[..] {
        [only] => only.clone(),
        [] => usual_metric(asker, asked),
        [..] => return Err(Error::input("one metric is explained at a time").advise("Choose one of them.")),
    };
    Ok(Query {
        metrics: vec![metric],
        calc: asked.calc.clone(),
        filter: asked.filter.clone(),
        segment: asked.segment.clone(),
        range,
        compare: asked.compare.or(Some(Compare::Previous)),
        fixed_grain: true,
        ..Query::default()
    })
}

fn usual_metric(asker: Asker<'_>, asked: &Query) -> String {
    let mut whole = Query::default();
    asker.engine.source.complete(&mut whole, &asker.subject.catalog);
    let formula = asked.calc.last().map(|calc| calc.name.clone());
    formula.or(whole.metrics.into_iter().next()).unwrap_or_else(|| "sessions".into())
}

/// The end of a file that has as much before it: whole weeks if there are two, or else its last period.
fn latest_part(target: &Target) -> Option<DateRange> {
    let span = target.span?;
    let half = (span.length() / 2).clamp(1, USUAL_DAYS);
    let days = if half < 7 { half } else { half / 7 * 7 };
    Some(match target.stored_by? {
        Grain::Hour | Grain::Day => DateRange { start: span.end - Days::new(days as u64 - 1), ..span },
        longer => DateRange::day(span.end).widened(longer),
    })
}

/// The days of both periods, and the earlier one's request.
async fn earlier(
    asker: Asker<'_>,
    plan: &Plan,
    after: &Request,
    notices: &mut Vec<Notice>,
) -> Result<(Both<DateRange>, Request)> {
    let comparing = Comparing::new(asker, plan).await?;
    let Some(Comparing { baseline: Some(baseline), today, notices: own }) = comparing else {
        return Err(Error::input("too little of the range has passed to compare it").advise("Choose an earlier one."));
    };
    notices.extend(own);
    let mut before = Request { range: baseline.range, ..after.clone() };
    match today {
        Today::Apart => {}
        Today::CutAt { hour, field } => before.exclude_hours(field, baseline.range.end, hour),
        Today::Unequal => notices.push(Notice::remark("Today is unfinished, but the earlier period is not")),
    }
    Ok(([baseline.range, baseline.current], before))
}
