//! Asking for cohorts.

use super::trip::Trip;
use crate::{
    analysis::journey::{Drawing, Triangle},
    engine::answer::Answer,
    error::{Error, Result},
    model::{DateRange, Notice, PartialPeriod, journey::Cohorts},
    source::{CohortRequest, Noted},
};

/// Unless the query says, the first cohort is followed until the last one's period, within these bounds.
const USUAL_PERIODS: std::ops::RangeInclusive<usize> = 5..=60;

pub async fn answer(mut trip: Trip<'_>, Cohorts { by, periods }: Cohorts) -> Result<Answer> {
    let today = trip.asker.now.date();
    let asked = trip.traffic.range;
    let widened = asked.widened(by.grain());
    let earliest = trip.asker.engine.abilities().earliest;
    trip.traffic.range = DateRange { start: widened.start.max(earliest), end: widened.end.min(today) };
    if trip.traffic.range != asked {
        let remark = format!("A cohort is a whole {}, so they are of {}", by.name(), trip.traffic.range);
        trip.names.notices.push(Notice::Aside(remark));
    }
    let mut request = CohortRequest { traffic: trip.traffic.clone(), by, periods: 0, today };
    let cohorts = request.cohorts();
    if cohorts > Cohorts::MOST {
        return Err(Error::input(format!("the range has {cohorts} cohorts, and the most is {}", Cohorts::MOST))
            .advise("Shorten it, or count by a longer period."));
    }
    request.periods = periods.unwrap_or((cohorts - 1).clamp(*USUAL_PERIODS.start(), *USUAL_PERIODS.end()));

    let Noted { value: counts, mut notices } =
        trip.source.cohorts(&trip.asker.subject.target, &request, trip.asker.job).await?;
    let all_periods: Vec<DateRange> = request.all_periods().collect();
    let known = trip.known_days(request.days(), &mut notices);
    let triangle = Triangle::new(by, &counts, &all_periods, &known);
    let partial: Vec<PartialPeriod> = all_periods.iter().filter_map(|&days| known.part_of(by.grain(), days)).collect();
    notices.extend((!partial.is_empty()).then_some(Notice::Partial(partial)));
    if !triangle.cohorts.is_empty() && triangle.cohorts.iter().all(|cohort| cohort.size == 0.0) {
        notices.push(Notice::remark(match trip.query.filter.is_empty() && trip.query.segment.is_none() {
            true => "Nobody was new on these days. In an export, that takes `first_visit` or `first_open`",
            false => "No new user passed the filter or the segment in their own period",
        }));
    }
    Ok(trip.answer(triangle.table(), Drawing::Retention(triangle), notices))
}
