//! Something that a dialog asks for once, and lists when it has come.

use super::{
    choice::{Choice, Lookup},
    offer::Offer,
};
use crate::error::Result;

pub struct Awaited<T> {
    /// Until it has been asked for.
    lookup: Option<Lookup>,
    outcome: Option<Result<T>>,
}

impl<T> Awaited<T> {
    pub fn new(lookup: Lookup) -> Self {
        Self { lookup: Some(lookup), outcome: None }
    }

    pub fn receive(&mut self, outcome: Result<T>) {
        self.outcome = Some(outcome);
    }

    pub fn found(&self) -> Option<&T> {
        self.outcome.as_ref()?.as_ref().ok()
    }

    /// The offer that has it looked up, the first time only.
    pub fn ask(&mut self) -> Option<Offer> {
        self.lookup.take().map(|lookup| Offer::after(Choice::LookUp(lookup)))
    }

    /// What stands in the place of its list while nothing is [found](Self::found): it asks, waits, or gives the error.
    pub fn meanwhile(&mut self) -> Offer {
        match &self.outcome {
            Some(Err(error)) => Offer::fault(error.in_full()),
            _ => self.ask().unwrap_or_else(Offer::waiting),
        }
    }
}
