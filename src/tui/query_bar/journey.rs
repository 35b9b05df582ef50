//! The parts of a funnel, of retention and of a flow, as chips.

use crate::{
    model::journey::{Cohorts, Funnel, Journey},
    tui::{
        dialog::{JourneyPart, journey::editor, steps},
        response::Response,
        session::Session,
    },
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JourneyChip {
    Step(usize),
    Entry,
    Directly,
    Wait,
    Cadence,
    Periods,
    Origin,
}

impl JourneyChip {
    pub fn all(journey: &Journey) -> Vec<Self> {
        match journey {
            Journey::Funnel(funnel) => {
                let rules = [Some(Self::Entry), funnel.directly.then_some(Self::Directly), Some(Self::Wait)];
                (0..funnel.steps.len()).map(Self::Step).chain(rules.into_iter().flatten()).collect()
            }
            Journey::Cohort(cohorts) => {
                [Self::Cadence].into_iter().chain(cohorts.periods.map(|_| Self::Periods)).collect()
            }
            Journey::Flow(_) => vec![Self::Origin],
        }
    }

    /// The word that leads it, and its text.
    pub fn words(self, journey: &Journey) -> (&'static str, String) {
        match (journey, self) {
            (Journey::Funnel(funnel), Self::Step(n)) => ("funnel", funnel.steps[n].to_string()),
            (Journey::Funnel(funnel), Self::Entry) => ("rules", if funnel.open { "open" } else { "closed" }.into()),
            (Journey::Funnel(_), Self::Directly) => ("rules", "directly".into()),
            (Journey::Funnel(funnel), _) => {
                ("rules", funnel.within.map_or("any time".into(), |wait| format!("within {wait}")))
            }
            (Journey::Cohort(Cohorts { by, periods: Some(last) }), Self::Periods) => {
                ("up to", format!("{} {last}", by.name()))
            }
            (Journey::Cohort(cohorts), _) => ("retention by", cohorts.by.name().into()),
            (Journey::Flow(flow), _) => ("flow", format!("{} {}", flow.direction.word(), flow.page)),
        }
    }

    /// What is left without it, if anything is.
    pub fn removed_from(self, mut journey: Journey) -> Option<Journey> {
        match (&mut journey, self) {
            (Journey::Funnel(funnel), Self::Step(n)) if funnel.steps.len() > 1 => _ = funnel.steps.remove(n),
            (Journey::Funnel(funnel), Self::Entry) => funnel.open = false,
            (Journey::Funnel(funnel), Self::Directly) => funnel.directly = false,
            (Journey::Funnel(funnel), Self::Wait) => funnel.within = None,
            (Journey::Cohort(cohorts), Self::Periods) => cohorts.periods = None,
            _ => return None,
        }
        Some(journey)
    }

    pub fn edit(self, journey: Journey, session: &Session) -> Response<Journey> {
        let part = match (journey, self) {
            (Journey::Funnel(funnel), Self::Step(n)) => return Response::Open(steps::replacement(funnel, n).into()),
            (Journey::Funnel(funnel), Self::Entry) => {
                return Response::Wants(Journey::Funnel(Funnel { open: !funnel.open, ..funnel }));
            }
            (Journey::Funnel(funnel), Self::Directly) => {
                return Response::Wants(Journey::Funnel(Funnel { directly: false, ..funnel }));
            }
            (Journey::Cohort(cohorts), Self::Cadence) => {
                return Response::Wants(Journey::Cohort(Cohorts::by(cohorts.by.next())));
            }
            (Journey::Funnel(_), _) => JourneyPart::Wait,
            (Journey::Cohort(_), _) => JourneyPart::Periods,
            (Journey::Flow(flow), _) => JourneyPart::Origin(flow.direction),
        };
        Response::Open(editor(part, session).into())
    }
}
