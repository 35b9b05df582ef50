//! Interned text: each distinct value of a column is stored once, in one buffer.

use std::{hash::BuildHasher, ops::Range};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A set of strings, each known by a code: its place in the order of arrival.
#[derive(Clone, Debug, Default)]
pub struct Labels {
    text: String,
    /// Where each label ends in `text`.
    ends: Vec<usize>,
    codes: HashTable<u32>,
}

#[inline]
fn span(ends: &[usize], code: u32) -> Range<usize> {
    let code = code as usize;
    code.checked_sub(1).map_or(0, |before| ends[before])..ends[code]
}

/// A date or a short name is two overlapping chunks, which are compared sooner than `memcmp` is called.
#[inline(always)]
fn are_equal(one: &[u8], other: &[u8]) -> bool {
    #[inline(always)]
    fn ends<const N: usize>(text: &[u8]) -> Option<([u8; N], [u8; N])> {
        Some((*text.first_chunk()?, *text.last_chunk()?))
    }
    match one.len() {
        length if length != other.len() => false,
        4..8 => ends::<4>(one) == ends::<4>(other),
        8..16 => ends::<8>(one) == ends::<8>(other),
        16..=32 => ends::<16>(one) == ends::<16>(other),
        _ => one == other,
    }
}

impl Labels {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, code: u32) -> &str {
        &self.text[span(&self.ends, code)]
    }

    #[inline]
    pub fn code(&self, label: &str) -> Option<u32> {
        self.codes.find(FxBuildHasher.hash_one(label), |&code| self.is(code, label.as_bytes())).copied()
    }

    /// The code of `label`, which is added if it is new.
    pub fn intern(&mut self, label: &str) -> u32 {
        self.code(label).unwrap_or_else(|| {
            let code = self.ends.len() as u32;
            self.text.push_str(label);
            self.ends.push(self.text.len());
            let hash_of = |&code: &u32| FxBuildHasher.hash_one(&self.text[span(&self.ends, code)]);
            self.codes.insert_unique(hash_of(&code), code, hash_of);
            code
        })
    }

    /// The code of `label`, if it is `last` again or the next one, as it mostly is in sorted rows.
    #[inline(always)]
    pub fn code_near(&self, last: u32, label: &[u8]) -> Option<u32> {
        if self.is(last, label) { Some(last) } else { self.is(last + 1, label).then_some(last + 1) }
    }

    #[inline(always)]
    fn is(&self, code: u32, label: &[u8]) -> bool {
        (code as usize) < self.len() && are_equal(&self.text.as_bytes()[span(&self.ends, code)], label)
    }

    /// The labels in order of their codes.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len() as u32).map(|code| self.get(code))
    }

    /// For each code, the place of its label in natural order.
    pub fn ranks(&self) -> Vec<u32> {
        let mut sorted: Vec<u32> = (0..self.len() as u32).collect();
        sorted.sort_unstable_by(|&a, &b| crate::system::text::natural_order(self.get(a), self.get(b)));
        let mut ranks = vec![0; sorted.len()];
        (0..).zip(sorted).for_each(|(rank, code)| ranks[code as usize] = rank);
        ranks
    }
}

impl Serialize for Labels {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de> Deserialize<'de> for Labels {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut labels = Self::default();
        for label in Vec::<String>::deserialize(deserializer)? {
            labels.intern(&label);
        }
        Ok(labels)
    }
}
