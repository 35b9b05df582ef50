//! What every journey on one target starts from.

use std::sync::Arc;

use crate::{
    analysis::journey::{Drawing, KnownDays},
    engine::{
        answer::Answer,
        fetch::{self, Asker},
        query::{Names, check_start},
    },
    error::{Error, Result},
    model::{DateRange, Field, Filter, Notice, Query, Request, Table, journey::Journey},
    source::Journeys,
};

pub struct Trip<'a> {
    pub asker: Asker<'a>,
    pub source: &'a dyn Journeys,
    pub query: Query,
    /// The query's dimensions, filter and segment, over those of its days that have begun.
    pub traffic: Request,
    pub names: Names<'a>,
}

impl<'a> Trip<'a> {
    /// Everything that can be refused is, before anything is sent.
    pub fn new(asker: Asker<'a>, source: &'a dyn Journeys, query: &Query) -> Result<Self> {
        let asked = asker.engine.range(asker.subject, query.range)?;
        let range = asked.up_to(asker.now.date()).ok_or_else(|| {
            Error::input(format!("the range starts on {}, which is still to come", asked.start))
                .advise("Start it earlier.")
        })?;
        check_start(asker.engine.abilities(), range)?;
        let mut names = Names::new(&asker.subject.catalog);
        let dimensions = query.dimensions.iter().map(|name| names.dimension(name)).collect::<Result<_>>()?;
        let traffic = Request {
            filter: on_events("filter", &query.filter, &mut names)?,
            segment: query.segment.clone(),
            ..Request::new(dimensions, Vec::new(), range)
        };
        asker.engine.source.check(&asker.subject.target, &traffic)?;
        if query.compare.is_some() && query.funnel().is_none() {
            names.notices.push(Notice::remark("Of the journeys, only a funnel is compared with another period"));
        }
        if let Some(term) = traffic.filter.terms().find(|term| Journey::walks_through(&term.field.id)) {
            let id = &term.field.id;
            names
                .notices
                .push(Notice::remark(format!("The filter on `{id}` hides other events, as if they had not happened")));
        }
        Ok(Self { asker, source, query: query.clone(), traffic, names })
    }

    /// Adds to a reply's `notices` what the source does not say itself of `days`, and gives the days that are known.
    pub fn known_days<'n>(&self, days: DateRange, notices: &'n mut Vec<Notice>) -> KnownDays<'n> {
        notices.extend(fetch::created(days, &self.asker.subject.target.node));
        KnownDays::new(notices, self.asker.now.date(), self.asker.is_today_finished())
    }

    pub fn answer(self, mut table: Table, drawing: Drawing, notices: Vec<Notice>) -> Answer {
        table.note_all(self.names.notices.into_iter().chain(notices).map(with_no_way_around));
        Answer { drawing: Some(drawing), ..Answer::of(table, self.query, Some(self.traffic.range)) }
    }
}

/// A journey's range cannot be cut into parts that are not sampled.
fn with_no_way_around(notice: Notice) -> Notice {
    match notice {
        Notice::Sampled(share) => Notice::SampledWhole(share),
        Notice::About { subject, notice } => with_no_way_around(*notice).about(subject),
        other => other,
    }
}

/// A filter that each event passes or fails by itself. `what` is what a fault calls it.
pub fn on_events(what: &str, filter: &Filter, names: &mut Names) -> Result<Filter<Arc<Field>>> {
    let bound = names.filter(what, filter)?;
    if let Some(term) = bound.terms().find(|term| term.field.is_metric()) {
        return Err(Error::input(format!("{what}: `{}` is a metric, which no single event has", term.field.id))
            .advise("Use dimensions only."));
    }
    Ok(bound)
}
