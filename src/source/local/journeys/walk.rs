//! How far one user gets in a funnel.

use serde::{Deserialize, Serialize};

use super::matching::{Steps, longest_run};
use crate::{events::A_SECOND, model::journey::Funnel};

/// One of a user's events.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Deed {
    pub time: i64,
    /// Orders the events of one time, if the export says how.
    pub batch: [i64; 3],
    pub steps: Steps,
    /// Its value of the dimension that the funnel is broken down by.
    pub value: u32,
}

impl Deed {
    /// The events of one moment may have happened in any order.
    pub fn moment(&self) -> (i64, [i64; 3]) {
        (self.time, self.batch)
    }
}

/// The steps that a user counts in.
#[derive(Debug, PartialEq, Eq)]
pub struct Walk {
    pub first: usize,
    /// That of the event with which they entered.
    pub value: u32,
    /// For each later step, the microseconds from their last time at the step before it to their first time at it.
    pub waits: Vec<i64>,
}

/// For each step, when the user last filled it in a way that can carry them on. A later time is never worse.
type Footholds = [Option<i64>; Funnel::MOST_STEPS];

impl Walk {
    /// `deeds` are in order. `None` if the user never enters.
    pub fn of(deeds: &[Deed], funnel: &Funnel) -> Option<Self> {
        let entrances: Steps = if funnel.open { Steps::MAX } else { 1 };
        let ever = deeds.iter().fold(0, |all, deed| all | deed.steps) & entrances;
        let first = ever.trailing_zeros() as usize;
        let entry = deeds.iter().find(|deed| ever != 0 && deed.steps >> first & 1 == 1)?;

        let mut walk = Self { first, value: entry.value, waits: Vec::new() };
        let (mut footholds, mut events) = (Footholds::default(), Vec::new());
        for moment in deeds.chunk_by(|a, b| a.moment() == b.moment()) {
            events.clear();
            events.extend(moment.iter().map(|deed| deed.steps));
            footholds = walk.go_on(&footholds, moment[0].time, &events, funnel);
        }
        Some(walk)
    }

    pub fn last(&self) -> usize {
        self.first + self.waits.len()
    }

    /// Takes the `events` of one moment, and gives the footholds after it.
    fn go_on(&mut self, before: &Footholds, now: i64, events: &[Steps], funnel: &Funnel) -> Footholds {
        let mut after = if funnel.directly { Footholds::default() } else { *before };
        let longest_wait = funnel.within.map_or(i64::MAX, |wait| i64::from(wait.seconds) * A_SECOND);

        // From the furthest step back, so that a step's wait is counted from the one before it if that can be.
        for step in (self.first..funnel.steps.len()).rev() {
            let Some(since) = before[step].filter(|since| now - since <= longest_wait) else { continue };
            let run = longest_run(events, step + 1);
            self.reach(step + run, now - since);
            for taken in 1..=run {
                // What is left of this moment would come between them and the next step.
                if !funnel.directly || taken == events.len() {
                    after[step + taken] = Some(now);
                }
            }
        }

        let entered = self.first..self.first + longest_run(events, self.first);
        self.reach(entered.end.saturating_sub(1), 0);
        after[entered].fill(Some(now));
        after
    }

    /// Of the steps up to `last` that are new, the first took `wait`, and the others came at the same moment.
    fn reach(&mut self, last: usize, wait: i64) {
        if last > self.last() {
            self.waits.push(wait);
            self.waits.resize(last - self.first, 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::journey::{FunnelStep, Wait};

    const STEPS: usize = 4;

    fn funnel(open: bool, directly: bool, within: Option<u32>) -> Funnel {
        let (steps, within) = (vec![FunnelStep::Event("any".into()); STEPS], within.map(|seconds| Wait { seconds }));
        Funnel { steps, open, directly, within, times: true }
    }

    fn deed(second: i64, batch: i64, steps: Steps) -> Deed {
        Deed { time: second * A_SECOND, batch: [0, 0, batch], steps, value: 0 }
    }

    /// Every order in which they may have happened.
    fn orders(deeds: &[Deed]) -> Vec<Vec<Deed>> {
        let Some(first) = deeds.first() else { return vec![Vec::new()] };
        let candidates = (0..deeds.len()).take_while(|&n| deeds[n].moment() == first.moment());
        let starting_with = |n: usize| {
            let rest = [&deeds[..n], &deeds[n + 1..]].concat();
            orders(&rest).into_iter().map(move |rest| [&[deeds[n]], &rest[..]].concat())
        };
        candidates.flat_map(starting_with).collect()
    }

    /// The furthest step of any chain in which the deed `at` fills `step`.
    fn furthest(order: &[Deed], at: usize, step: usize, funnel: &Funnel) -> usize {
        let can_follow = |&next: &usize| {
            let wait = order[next].time - order[at].time;
            order[next].steps >> (step + 1) & 1 == 1
                && (!funnel.directly || next == at + 1)
                && funnel.within.is_none_or(|within| wait <= i64::from(within.seconds) * A_SECOND)
        };
        (at + 1..order.len())
            .filter(can_follow)
            .map(|next| furthest(order, next, step + 1, funnel))
            .fold(step, usize::max)
    }

    fn by_brute_force(deeds: &[Deed], funnel: &Funnel) -> Option<(usize, usize)> {
        let fills = |deed: &Deed, step: usize| deed.steps >> step & 1 == 1;
        let entrances = if funnel.open { STEPS } else { 1 };
        let first = (0..entrances).find(|&step| deeds.iter().any(|deed| fills(deed, step)))?;
        let in_order = |order: &Vec<Deed>| {
            (0..order.len()).filter(|&at| fills(&order[at], first)).map(|at| furthest(order, at, first, funnel)).max()
        };
        Some((first, orders(deeds).iter().filter_map(in_order).max()?))
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(3000))]

        #[test]
        fn a_user_gets_as_far_as_any_order_of_their_events_allows(
            events in prop::collection::vec((0..5_i64, prop_oneof![4 => Just(0), 1 => 1..3_i64], 0..16_u16, 0..16_u16), 0..8),
            open: bool,
            directly: bool,
            within in prop::option::of(1..3_u32),
        ) {
            let mut deeds: Vec<Deed> =
                events.into_iter().map(|(second, batch, a, b)| deed(second, batch, if a % 3 == 0 { a } else { a & b })).collect();
            deeds.sort_by_key(Deed::moment);
            let funnel = funnel(open, directly, within);
            let walk = Walk::of(&deeds, &funnel);
            prop_assert_eq!(walk.as_ref().map(|walk| (walk.first, walk.last())), by_brute_force(&deeds, &funnel));
            let longest = within.map_or(4, i64::from) * A_SECOND;
            prop_assert!(walk.iter().flat_map(|walk| &walk.waits).all(|wait| (0..=longest).contains(wait)));
        }
    }

    #[test]
    fn a_wait_runs_from_the_last_time_at_one_step_to_the_first_at_the_next() {
        let deeds = [deed(0, 0, 1), deed(50, 0, 1), deed(60, 0, 2), deed(70, 0, 2), deed(99, 0, 8), deed(99, 0, 4)];
        let waits = Walk::of(&deeds, &funnel(false, false, None)).unwrap().waits;
        assert_eq!(waits, [10 * A_SECOND, 29 * A_SECOND, 0]);
    }
}
