//! Keeping within an allowance of calls a minute.

use std::{
    collections::VecDeque,
    sync::Mutex,
    time::{Duration, Instant},
};

use crate::system::parallel::lock;

const MINUTE: Duration = Duration::from_mins(1);

/// Hands out turns, no more than a fixed number in any minute.
pub struct Pace {
    calls_a_minute: usize,
    /// When the latest turns came or will come, in order.
    turns: Mutex<VecDeque<Instant>>,
}

impl Pace {
    pub fn new(calls_a_minute: usize) -> Self {
        Self { calls_a_minute, turns: Mutex::default() }
    }

    /// Takes the next turn, and gives how long after `now` it comes.
    pub fn take_turn(&self, now: Instant) -> Duration {
        let mut turns = lock(&self.turns);
        let oldest = if turns.len() < self.calls_a_minute { None } else { turns.pop_front() };
        let turn = oldest.map_or(now, |oldest| now.max(oldest + MINUTE));
        turns.push_back(turn);
        turn - now
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_goes_at_once_and_the_rest_wait_for_their_minute() {
        let pace = Pace::new(2);
        let start = Instant::now();
        let waits = [0, 10, 20, 20, 20, 500].map(|at| pace.take_turn(start + Duration::from_secs(at)).as_secs());
        assert_eq!(waits, [0, 0, 40, 50, 100, 0]);
    }
}
