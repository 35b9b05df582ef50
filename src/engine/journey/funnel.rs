//! Asking for a funnel, and for the same in the period that it is compared with.

use futures_util::future::{OptionFuture, join, try_join_all};

use super::{
    sent::{self, Sent},
    trip::{Trip, on_events},
};
use crate::{
    analysis::{
        Comparison,
        journey::{Drawing, FunnelChart},
    },
    engine::{
        answer::{Answer, Detail},
        query::{about_baseline, check_start},
    },
    error::{Error, Result},
    model::{
        DateRange, Dimension, Notice, Request,
        journey::{Funnel, FunnelCounts, FunnelStep, Journey, Passage},
    },
    source::{FunnelRequest, Noted},
};

pub async fn answer(mut trip: Trip<'_>, mut funnel: Funnel, detail: Detail) -> Result<Answer> {
    settle_times(&mut trip, &mut funnel, detail);
    let mut request = request(&mut trip, funnel)?;
    let baseline = baseline(&mut trip)?;
    leave_out_unsent(&mut trip, &mut request, baseline).await?;

    let range = trip.traffic.range;
    let earlier = OptionFuture::from(baseline.map(|days| count(&trip, &request, days)));
    let (now, then) = join(count(&trip, &request, range), earlier).await;
    let (Noted { value: now, mut notices }, then) = (now?, then.transpose()?);
    let unreached = request.funnel.steps.iter().zip(&now.whole).filter(|(_, passage)| passage.users == 0.0);
    notices.splice(..0, sent::remarks(trip.asker, &Vec::from_iter(unreached.map(|(step, _)| step)), range).await);
    notices.extend(then.iter().flat_map(|then| then.notices.iter().cloned().filter_map(about_baseline)));

    let named = trip.query.dimensions.iter().zip(&trip.traffic.dimensions).next();
    let dimension = named.map(|(name, field)| Dimension { name: name.clone(), ..Dimension::of(field) });
    trip.query.journey = Some(Journey::Funnel(request.funnel.clone()));
    let chart = FunnelChart::new(request.funnel, dimension, &now, then.as_ref().map(|then| &then.value));
    let table = chart.table(trip.query.facets());
    Ok(Answer { baseline, ..trip.answer(table, Drawing::Funnel(chart), notices) })
}

/// Whatever is looked at has the times, if the source does.
fn settle_times(trip: &mut Trip, funnel: &mut Funnel, detail: Detail) {
    let abilities = trip.asker.engine.abilities();
    if funnel.times && !abilities.times_steps {
        trip.names.notices.push(Notice::Aside(format!("{} does not say how long a step takes", abilities.name)));
    }
    funnel.times = abilities.times_steps && (funnel.times || detail == Detail::Trends);
}

fn request(trip: &mut Trip, funnel: Funnel) -> Result<FunnelRequest> {
    let bind = |(n, step): (usize, &FunnelStep)| on_events(&format!("step {}", n + 1), &step.filter(), &mut trip.names);
    let steps = funnel.steps.iter().enumerate().map(bind).collect::<Result<_>>()?;
    let request = FunnelRequest { traffic: trip.traffic.clone(), funnel, steps };
    trip.source.check_funnel(&request)?;
    Ok(request)
}

/// `None` unless the query compares.
fn baseline(trip: &mut Trip) -> Result<Option<DateRange>> {
    let (asker, Some(compare)) = (trip.asker, trip.query.compare) else { return Ok(None) };
    if let Some(field) = trip.traffic.dimensions.iter().find(|field| field.grain().is_some()) {
        return Err(Error::input(format!("no `{}` of a funnel is in the earlier period too", field.id))
            .advise("Leave out the dimension or the comparison."));
    }
    let today = asker.now.date();
    let comparison = Comparison {
        range: asker.engine.range(asker.subject, trip.query.range)?,
        against: compare.resolve(|spec| asker.engine.range(asker.subject, Some(spec)))?,
        to_date: trip.query.range.and_then(|spec| spec.to_date()),
        last_day: today,
        rows_by: None,
        stored_by: None,
    };
    let Some(baseline) = comparison.baseline(&mut trip.names.notices) else { return Ok(None) };
    check_start(asker.engine.abilities(), baseline.range)?;
    if trip.traffic.range.contains(today) && !asker.is_today_finished() {
        trip.names.notices.push(Notice::remark("Today is unfinished, and is compared with a whole day"));
    }
    Ok(Some(baseline.range))
}

/// Makes each optional step an ordinary one, or leaves it out if either period lacks it. A funnel keeps at least one.
async fn leave_out_unsent(trip: &mut Trip<'_>, request: &mut FunnelRequest, baseline: Option<DateRange>) -> Result<()> {
    if !request.funnel.steps.iter().any(|step| matches!(step, FunnelStep::IfSent(_))) {
        return Ok(());
    }
    let periods = std::iter::once(trip.traffic.range).chain(baseline);
    let sent = try_join_all(periods.map(|days| Sent::fetch(trip.asker, FunnelStep::EVENTS, days))).await?;
    let mut left_out = Vec::new();
    let mut n = 0;
    while let Some(step) = request.funnel.steps.get(n).cloned() {
        match step {
            FunnelStep::IfSent(name) if sent.iter().any(|sent| sent.lacks(&name)) && request.steps.len() > 1 => {
                request.funnel.steps.remove(n);
                request.steps.remove(n);
                left_out.push(format!("`{name}`"));
                continue;
            }
            FunnelStep::IfSent(name) => request.funnel.steps[n] = FunnelStep::Event(name),
            _ => {}
        }
        n += 1;
    }
    if !left_out.is_empty() {
        let when = if baseline.is_some() { "in one period or both" } else { "on these days" };
        let were = if left_out.len() == 1 { "it was" } else { "they were" };
        trip.names.notices.push(Notice::Aside(format!("Left out, as {were} not seen {when}: {}", left_out.join(", "))));
    }
    Ok(())
}

/// Days of which nothing is known did not have nobody.
async fn count(trip: &Trip<'_>, request: &FunnelRequest, days: DateRange) -> Result<Noted<FunnelCounts>> {
    let request = FunnelRequest { traffic: Request { range: days, ..request.traffic.clone() }, ..request.clone() };
    let mut counted = trip.source.funnel(&trip.asker.subject.target, &request, trip.asker.job).await?;
    if !trip.known_days(days, &mut counted.notices).has_any(days) {
        let whole = vec![Passage::UNKNOWN; request.steps.len()];
        counted.value = FunnelCounts { whole, parts: Vec::new(), lacks_parts: true };
    }
    Ok(counted)
}
