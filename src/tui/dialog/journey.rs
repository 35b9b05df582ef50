//! Choosing a funnel, retention or a flow, and the rules of the one that is on screen.

use super::{
    choice::{Choice, Errand, JourneyPart},
    offer::{Item, Offer, matching},
    prompt::Prompt,
    steps,
};
use crate::{
    model::journey::{Cadence, Cohorts, Direction, Flow, Funnel, Journey},
    report::Report,
    tui::{scene::Scene, session::Session},
};

const WAITS: [&str; 6] = ["1m", "10m", "30m", "2h", "1d", "7d"];

/// `reports` are those that ask for a journey.
pub fn menu(session: &Session, reports: Vec<Report>) -> Prompt {
    let mut items = session.query().journey.as_ref().map(rules).unwrap_or_default();
    items.push(Item::new("Funnel: pick its steps", Choice::EditJourney(JourneyPart::NewSteps)));
    for by in [Cadence::Week, Cadence::Day, Cadence::Month] {
        items.push(Item::new(format!("Retention by {}", by.name()), Journey::Cohort(Cohorts::by(by))));
    }
    for direction in [Direction::From, Direction::To] {
        let label = format!("Flow {} a page", direction.word());
        items.push(Item::new(label, Choice::EditJourney(JourneyPart::Origin(direction))));
    }
    let item = |report: Report| {
        Item::new(&report.title, Errand::Open { report: report.clone(), page: None })
            .tag("report")
            .about(report.description)
    };
    Prompt::menu("Journeys", items.into_iter().chain(reports.into_iter().map(item)))
}

fn rules(journey: &Journey) -> Vec<Item> {
    match journey {
        Journey::Funnel(funnel @ Funnel { open, directly, within, .. }) => vec![
            Item::new("Open: users may begin at any step", Journey::Funnel(Funnel { open: !open, ..funnel.clone() }))
                .ticked(*open),
            Item::new(
                "Directly: no event between steps",
                Journey::Funnel(Funnel { directly: !directly, ..funnel.clone() }),
            )
            .ticked(*directly),
            Item::new("Within a time of the step before", Choice::EditJourney(JourneyPart::Wait))
                .ticked(within.is_some()),
            Item::new("Add steps", Choice::EditJourney(JourneyPart::MoreSteps)),
        ],
        Journey::Cohort(_) => {
            vec![Item::new("Periods to follow each cohort for", Choice::EditJourney(JourneyPart::Periods))]
        }
        Journey::Flow(flow) => {
            let reversed = Flow::new(flow.direction.reversed(), &flow.page);
            vec![Item::new(
                format!("Reverse: the flow {} {}", reversed.direction.word(), flow.page),
                Journey::Flow(reversed),
            )]
        }
    }
}

pub fn editor(part: JourneyPart, session: &Session) -> Prompt {
    match part {
        JourneyPart::NewSteps => steps::starter(session.query().funnel().cloned()),
        JourneyPart::MoreSteps => steps::adder(),
        JourneyPart::Origin(direction) => steps::origin(direction),
        JourneyPart::Wait => Prompt::search("Within: pick a time, or type 45s, 20m, 3h or 14d", waits),
        JourneyPart::Periods => Prompt::search("Periods: type how many", periods),
    }
}

fn waits(typed: &str, scene: &Scene) -> Offer {
    let funnel = scene.session.query().funnel().cloned().unwrap_or_default();
    let item = |label: &str, within| {
        Item::new(label, Journey::Funnel(Funnel { within, ..funnel.clone() })).ticked(funnel.within == within)
    };
    let presets = WAITS.iter().map(|wait| item(wait, wait.parse().ok()));
    let listed = matching(typed, presets.chain([item("Any time", None)]));
    match typed.parse() {
        Ok(wait) => Offer::from_iter([item(typed, Some(wait))]),
        Err(error) if listed.is_empty() => Offer::fault(error.in_full()),
        Err(_) => Offer::from_iter(listed),
    }
}

fn periods(typed: &str, scene: &Scene) -> Offer {
    let Some(Journey::Cohort(cohorts)) = scene.session.query().journey else { return Offer::default() };
    let item = |label: &str, periods| Item::new(label, Journey::Cohort(Cohorts { periods, ..cohorts }));
    match typed.trim().parse() {
        Ok(count @ 1..=Cohorts::MOST) => {
            Offer::from_iter([item(&format!("Up to {} {count}", cohorts.by.name()), Some(count))])
        }
        _ if typed.trim().is_empty() => Offer::from_iter([item("Until the last cohort's period", None)]),
        _ => Offer::fault(format!("Give a whole number from 1 to {}", Cohorts::MOST)),
    }
}
