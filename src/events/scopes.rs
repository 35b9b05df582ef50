//! How far the value of a custom dimension reaches.
//!
//! Each hit follows the scopes that held when it was imported, so a change of scope leaves old data alone.

use super::{
    hit::{Hit, List, Pair, Text},
    settings::{SLOTS, Scope},
};

/// The last value sent for each dimension, as one user's sessions go by.
#[derive(Default)]
pub struct Reach<'a> {
    of_user: [Option<Pair<'a>>; SLOTS],
    of_session: [Option<Pair<'a>>; SLOTS],
}

impl<'a> Reach<'a> {
    /// Moves on to the session that has these hits.
    pub fn enter(&mut self, hits: impl Iterator<Item = &'a Hit<'a>>) {
        self.of_session = Default::default();
        for hit in hits {
            for (slot, pair) in sent(hit) {
                match scope(hit, slot) {
                    Some(Scope::Session) => self.of_session[slot] = Some(pair),
                    Some(Scope::User) => self.of_user[slot] = Some(pair),
                    Some(Scope::Hit) | None => {}
                }
            }
        }
    }

    /// The values that apply to a hit of that session.
    pub fn of(&self, hit: &Hit<'a>) -> Vec<Pair<'a>> {
        let value = |slot: usize| match scope(hit, slot)? {
            Scope::Hit => sent(hit).find(|(own, _)| *own == slot).map(|(_, pair)| pair),
            Scope::Session => self.of_session[slot],
            Scope::User => self.of_user[slot],
        };
        (0..hit.texts[Text::Scopes].len().min(SLOTS)).filter_map(value).collect()
    }
}

fn scope(hit: &Hit, slot: usize) -> Option<Scope> {
    Scope::of_letter(*hit.texts[Text::Scopes].as_bytes().get(slot)?)
}

/// The custom dimensions that came with a hit, each with its index from 0.
fn sent<'a>(hit: &Hit<'a>) -> impl Iterator<Item = (usize, Pair<'a>)> {
    hit.lists[List::CustomValues].iter().filter_map(|&pair| {
        let slot = pair.key.strip_prefix("cd")?.parse::<usize>().ok()?.checked_sub(1)?;
        (slot < SLOTS).then_some((slot, pair))
    })
}
