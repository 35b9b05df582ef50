//! Settling what a query is compared with. Half a day must not be set against a whole one.

use std::sync::Arc;

use chrono::{Days, NaiveDate, Timelike};

use super::plan::{Plan, check_start};
use crate::{
    analysis::{Baseline, Comparison},
    engine::fetch::{self, Asker},
    error::Result,
    model::{DateRange, Field, Grain, Notice, Request, Supply},
};

/// What is done about the day that is under way.
#[derive(Clone, Debug, PartialEq)]
pub enum Today {
    /// The comparison does not include one.
    Apart,
    /// The baseline's last day ends before `hour`, by a filter on `field`.
    CutAt { hour: u32, field: Arc<Field> },
    /// It stands beside a whole day, so its change says nothing.
    Unequal,
}

/// The earlier period, for all the requests of one answer.
#[derive(Clone, Debug)]
pub struct Comparing {
    /// `None` if no time has passed that could be compared.
    pub baseline: Option<Baseline>,
    pub today: Today,
    pub notices: Vec<Notice>,
}

impl Comparing {
    /// `None` unless the query compares.
    pub async fn new(asker: Asker<'_>, plan: &Plan) -> Result<Option<Self>> {
        let Some(comparison) = comparison(asker, plan)? else { return Ok(None) };
        let mut comparing = Self::of(comparison);
        let Some(baseline) = comparing.baseline else { return Ok(Some(comparing)) };
        check_start(asker.engine.abilities(), baseline.range)?;
        let today = asker.now.date();
        if asker.is_today_finished() || !baseline.current.contains(today) {
            return Ok(Some(comparing));
        }

        comparing.today = Today::Unequal;
        let Some(probe) = Probe::new(asker, plan).filter(|_| baseline.equal_day(today) == Some(baseline.range.end))
        else {
            return Ok(Some(comparing));
        };
        match probe.hours_so_far(asker, &mut comparing.notices).await {
            Ok(0) => {
                comparing = Self::of(Comparison { last_day: today - Days::new(1), ..comparison });
                comparing
                    .notices
                    .push(Notice::remark("Today is unfinished, and too little of it has arrived to compare"));
            }
            Ok(hour) => comparing.today = Today::CutAt { hour, field: probe.hours },
            Err(error) => comparing.notices.push(Notice::Lacking(format!("Today's hours are not known: {error}"))),
        }
        Ok(Some(comparing))
    }

    fn of(comparison: Comparison) -> Self {
        let mut notices = Vec::new();
        Self { baseline: comparison.baseline(&mut notices), today: Today::Apart, notices }
    }
}

fn comparison(asker: Asker<'_>, plan: &Plan) -> Result<Option<Comparison>> {
    let (Some(compare), Some(range)) = (plan.query.compare, plan.counted) else { return Ok(None) };
    let target = &asker.subject.target;
    let whole = |range: DateRange| target.stored_by.map_or(range, |grain| range.widened(grain));
    Ok(Some(Comparison {
        range,
        against: compare.resolve(|spec| asker.engine.range(asker.subject, Some(spec)).map(whole))?,
        to_date: plan.query.range.and_then(|spec| spec.to_date()).filter(|_| range == plan.request.range),
        last_day: target.span.map_or(asker.now.date(), |span| span.end),
        rows_by: Grain::of_rows(&plan.request.times()),
        stored_by: target.stored_by,
    }))
}

/// A small request that tells how much of today the source has.
struct Probe {
    hours: Arc<Field>,
    sessions: Arc<Field>,
}

impl Probe {
    /// `None` if the source cannot cut the query's metrics by the hour.
    fn new(asker: Asker<'_>, plan: &Plan) -> Option<Self> {
        let has_hours = plan.request.metrics.iter().all(|field| field.supply == Supply::Direct);
        let find = |name| asker.subject.catalog.find(name).filter(|_| has_hours && asker.follows_clock()).cloned();
        Some(Self { hours: find(Grain::Hour.dimension())?, sessions: find("sessions")? })
    }

    /// To the nearest whole hour.
    async fn hours_so_far(&self, asker: Asker<'_>, notices: &mut Vec<Notice>) -> Result<u32> {
        let today: NaiveDate = asker.now.date();
        let request = Request::new(vec![self.hours.clone()], vec![self.sessions.clone()], DateRange::day(today));
        let table = fetch::rows(asker, &request).await?;
        let hours = (0..table.rows()).filter_map(|row| Grain::Hour.parse(table.dimensions[0].get(row)));
        let arrived = hours.map(|at| at.hour() + 1).max().unwrap_or(0);
        notices.extend(table.notices.into_iter().filter(Notice::is_provenance));
        Ok(arrived.min(asker.now.hour() + u32::from(asker.now.minute() >= 30)))
    }
}

#[cfg(test)]
mod tests {
    use chrono::TimeDelta;

    use super::*;
    use crate::engine::testing::{Site, Visit, query};

    /// How today is compared at 14:`minute`, if the last visit to have arrived is in the hour `last`.
    fn at(minute: i64, last: &str) -> Comparing {
        let now = Grain::Hour.parse("2025123114").unwrap() + TimeDelta::minutes(minute);
        Arc::new(Site::of([Visit::at(last, "Oslo")])).step(Some(now), async |asker| {
            let plan = Plan::new(asker, &query("metrics = ['views']; range = 'mtd'; compare = 'year'")).await.unwrap();
            Comparing::new(asker, &plan).await.unwrap().unwrap()
        })
    }

    #[test]
    fn the_baseline_ends_with_the_hours_that_have_arrived() {
        assert!(matches!(at(10, "2025123114").today, Today::CutAt { hour: 14, .. }));
        assert!(matches!(at(40, "2025123114").today, Today::CutAt { hour: 15, .. }));
        assert!(matches!(at(40, "2025123109").today, Today::CutAt { hour: 10, .. }));
        assert_eq!(at(40, "2025123023").baseline.unwrap().range.to_string(), "2024-12-01..2024-12-30");
    }
}
