//! Asking for funnels, retention and flows.

use super::App;
use crate::{
    model::{
        Field, Query, RangeSpec,
        journey::{Cadence, Cohorts, Journey},
    },
    tui::{
        dialog::{self, JourneyPart},
        session::Question,
    },
};

/// The usual 28 days would make few cohorts of weeks, and fewer of months.
fn usual_range(by: Cadence) -> Option<RangeSpec> {
    match by {
        Cadence::Day => None,
        Cadence::Week => "8w".parse().ok(),
        Cadence::Month => "12m".parse().ok(),
    }
}

/// The query's range, unless that only came with its cohorts.
pub(super) fn chosen_range(query: &Query) -> Option<RangeSpec> {
    match query.journey {
        Some(Journey::Cohort(Cohorts { by, .. })) if query.range == usual_range(by) => None,
        _ => query.range,
    }
}

impl App {
    /// Says why not, if the source has no journeys.
    fn can_follow(&mut self, what: &str) -> bool {
        self.scene.session.engine().check_journeys(what).map_err(|error| self.status.complain(error)).is_ok()
    }

    pub(super) fn offer_journeys(&mut self) {
        if self.can_follow("a journey") {
            let (mut reports, _) = self.library.reports.all();
            reports.retain(|report| report.query.journey.is_some());
            self.dialogs.open(dialog::journey::menu(&self.scene.session, reports));
        }
    }

    pub(super) fn edit_journey(&mut self, part: JourneyPart) {
        if self.can_follow("a journey") {
            self.dialogs.open(dialog::journey::editor(part, &self.scene.session));
        }
    }

    /// Asks it of the same traffic.
    pub(super) fn ask_journey(&mut self, mut journey: Journey) {
        if matches!(&journey, Journey::Funnel(funnel) if funnel.steps.is_empty()) {
            return self.start_afresh();
        }
        if !self.can_follow(journey.noun()) {
            return;
        }
        let session = &self.scene.session;
        let current = session.query();
        let is_same_kind = current.journey.as_ref().is_some_and(|own| own.command() == journey.command());
        let mut query = if is_same_kind { current.clone() } else { self.same_traffic(&journey) };
        if let Journey::Cohort(Cohorts { by, .. }) = journey {
            query.range = chosen_range(current).or(usual_range(by));
        }
        if let Journey::Funnel(funnel) = &mut journey {
            // The screen has the times in any case.
            funnel.times = current.funnel().is_some_and(|own| own.times);
        }
        query.journey = Some(journey);
        if let Err(error) = query.check_journey() {
            return self.status.complain(error);
        }
        let question = Question { selection: session.selection().cloned(), query, ..Question::default() };
        if !is_same_kind {
            self.result.want_view(None);
            self.panes.make_way_for_result();
        }
        self.board = None;
        self.ask(question);
    }

    /// As much of the current query as `journey` can have.
    fn same_traffic(&self, journey: &Journey) -> Query {
        let session = &self.scene.session;
        let Query { filter, segment, compare, .. } = session.query().clone();
        let picks_people = |name: &str| {
            session.field(name).is_none_or(|field| !field.is_metric() && !Journey::walks_through(&field.id))
        };
        let filter = filter.only(|condition| condition.leaves().all(|term| picks_people(&term.field)));
        let compare = compare.filter(|_| matches!(journey, Journey::Funnel(_)));
        Query { filter, segment, range: chosen_range(session.query()), compare, ..Query::default() }
    }

    /// Opens retention, and returns true, if `field` is one that only a cohort report can have.
    pub(super) fn leads_to_retention(&mut self, field: &Field) -> bool {
        let can_follow = self.scene.session.engine().check_journeys("retention").is_ok();
        let Some(by) = Cadence::of_field(&field.id).filter(|_| can_follow) else { return false };
        self.dialogs.close_all();
        self.ask_journey(Journey::Cohort(Cohorts::by(by)));
        true
    }
}
