//! What one profile makes of the hits that it keeps of a session.

use regex::Regex;
use rustc_hash::FxHashSet;

use super::{
    counted::{Context, Counted, Fact},
    goal::Rule,
    hit::{NOT_SET, Number, Text},
    role::Role,
    rules::Rules,
    sessions::{Placed, Session},
};

/// A session that lasts longer than this is engaged.
pub const ENGAGING_MILLIS: i64 = 10_000;

/// A hit that the profile keeps, and what it is found to count for.
pub struct Step<'a, 'v> {
    pub placed: &'a Placed<'a>,
    pub counted: &'v mut Counted<'a>,
}

impl Step<'_, '_> {
    fn set(&mut self, fact: Fact, value: impl Into<i64>) {
        self.counted.facts[fact] = value.into();
    }

    fn shows(&self, page: &Regex) -> bool {
        let [path, query] = [Text::Path, Text::Query].map(|text| self.placed.hit.texts[text]);
        self.placed.role.is_view()
            && (page.is_match(self.placed.place()) || (!query.is_empty() && page.is_match(&[path, query].concat())))
    }
}

/// Fills in all that depends on which hits are kept. `key` stands for the session.
pub fn count(steps: &mut [Step], session: &Session, key: i64, rules: &Rules) {
    let Some(is_export) = steps.first().map(|first| first.placed.hit.is_export()) else { return };
    let interactions = || steps.iter().map(|step| step.placed.hit).filter(|hit| !hit.is(Number::IsPassive));
    let (first, last) = (interactions().next(), interactions().next_back());
    let millis = first.zip(last).map_or(0, |(first, last)| (last.time() - first.time()) / 1000);
    let interactions = interactions().count();
    // Hits that are all non-interaction make a user, but no session.
    let is_session = session.is_session && interactions > 0;

    let views = follow_views(steps, is_session);
    mark_goals(steps, rules, views, millis);
    steps.iter_mut().for_each(|step| mark_kind(step, session, rules));

    let engages = |step: &Step| step.placed.hit.is(Number::IsEngaged) || step.counted.facts[Fact::KeyEvents] > 0;
    let is_engaged = millis > ENGAGING_MILLIS || views > 1 || steps.iter().any(engages);
    let was_in_front = steps.iter().any(|step| step.placed.hit.is(Number::EngagementMillis));
    for step in steps {
        step.set(Fact::Session, if is_session { key } else { 0 });
        step.set(Fact::SessionMillis, millis);
        step.set(Fact::IsFirstSession, session.is_first);
        step.set(Fact::IsEngagedSession, is_engaged);
        step.set(Fact::IsBounce, if is_export { !is_engaged } else { interactions == 1 });
        step.set(Fact::IsActiveSession, (is_engaged && is_session) || session.is_first || was_in_front);
    }
}

/// Links each view to those around it, and gives their number.
fn follow_views(steps: &mut [Step], is_session: bool) -> usize {
    let views: Vec<&Placed> = steps.iter().map(|step| step.placed).filter(|placed| placed.role.is_view()).collect();
    let (mut seen, mut viewed) = (FxHashSet::default(), 0_usize);
    for step in steps {
        let context = &mut step.counted.context;
        context[Context::LandingPage] = views.first().map_or(NOT_SET, |view| view.place());
        context[Context::LandingQuery] = views.first().map_or("", |view| view.hit.texts[Text::Query]);
        context[Context::ExitPage] = views.last().map_or(NOT_SET, |view| view.place());
        let own = step.placed;
        if !own.role.is_view() {
            continue;
        }
        let (previous, next) = (viewed.checked_sub(1).map(|n| views[n]), views.get(viewed + 1));
        viewed += 1;
        if is_session {
            context[Context::PreviousPage] = previous.map_or("(entrance)", |view| view.place());
            context[Context::NextPage] = next.map_or("(exit)", |view| view.place());
            step.set(Fact::IsEntrance, previous.is_none());
            step.set(Fact::IsExit, next.is_none());
            step.set(Fact::PageMillis, next.map_or(0, |next| (next.hit.time() - own.hit.time()) / 1000));
        }
        step.set(
            Fact::IsUniqueView,
            seen.insert([own.place(), own.hit.texts[Text::Query], own.hit.texts[Text::Title]]),
        );
    }
    views.len()
}

/// An event goal counts each time, as in GA4. The others count once in a session.
fn mark_goals(steps: &mut [Step], rules: &Rules, views: usize, millis: i64) {
    for aim in &rules.aims {
        let (start, completion) = match &aim.rule {
            Rule::Destination { page, steps: before } => (
                steps.iter().position(|step| before.iter().chain([page]).any(|page| step.shows(page))),
                steps.iter().position(|step| step.shows(page)),
            ),
            Rule::Engagement { in_pages, above, threshold } => {
                let thousandths = if *in_pages { 1000 * views as i64 } else { millis };
                let threshold = 1000 * i64::from(*threshold);
                let is_reached = if *above { thousandths > threshold } else { thousandths < threshold };
                let last = is_reached.then(|| steps.len() - 1);
                (last, last)
            }
            Rule::Event(name) => {
                for step in steps.iter_mut().filter(|step| step.placed.hit.name() == name && !step.placed.is_repeat) {
                    step.counted.facts[Fact::GoalStarts] |= aim.bit;
                    step.counted.facts[Fact::Goals] |= aim.bit;
                }
                (None, None)
            }
        };
        if let Some(n) = start {
            steps[n].counted.facts[Fact::GoalStarts] |= aim.bit;
        }
        if let Some(n) = completion {
            steps[n].counted.facts[Fact::Goals] |= aim.bit;
        }
    }
}

/// What the hit is, once its goals are known.
fn mark_kind(step: &mut Step, session: &Session, rules: &Rules) {
    let placed @ &Placed { hit, role, is_repeat, is_arrival, .. } = step.placed;
    let is_named = rules.settings.key_events.iter().any(|name| name == hit.name()) && !is_repeat;
    let is_key = is_named || (hit.is_export() && placed.is_order());
    step.set(Fact::KeyEvents, step.counted.facts[Fact::Goals].count_ones().max(is_key.into()));
    step.set(Fact::IsPageView, role == Role::PageView);
    step.set(Fact::IsScreenView, role == Role::ScreenView);
    step.set(Fact::IsEvent, if hit.is_export() { !role.is_view() } else { role == Role::Event });
    step.set(Fact::IsOrder, placed.is_order());
    step.set(Fact::IsRepeat, is_repeat);
    step.set(Fact::IsNewUser, if hit.is_export() { is_arrival } else { session.is_first });
}
