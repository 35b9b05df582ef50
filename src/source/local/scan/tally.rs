//! Adding up one measure by group: within each file, and then over the files.

use rustc_hash::FxHashSet;

use crate::{error::Result, system::parallel::share};

/// About how many keys are told apart at a time.
const KEYS_AT_A_TIME: usize = 200_000;
const MOST_PASSES: usize = 32;

/// A user or a session, in one group.
#[derive(Clone, Copy)]
pub struct Member {
    key: i64,
    group: u32,
    /// 1, or a session's milliseconds, of which 49 days fit.
    amount: u32,
}

/// What one file has of a measure.
pub enum Tally {
    /// For each of its groups.
    Sums(Vec<i64>),
    /// They count once, though other files may have them too.
    Members(Vec<Member>),
}

impl Tally {
    pub fn sums(groups: usize, amounts: impl Iterator<Item = (u32, i64)>) -> Self {
        let mut sums = vec![0_i64; groups];
        add(&mut sums, amounts);
        Self::Sums(sums)
    }

    /// A day's rows of one key are together, so a key is new to a group unless it is the last that the group had.
    pub fn members(groups: usize, of_row: impl Iterator<Item = u32>, keys: &[i64], amounts: &[i64]) -> Vec<Member> {
        let mut last_keys = vec![0; groups];
        let rows = of_row.zip(keys).zip(amounts).filter(|&((group, &key), &amount)| {
            key != 0 && amount != 0 && std::mem::replace(&mut last_keys[group as usize], key) != key
        });
        rows.map(|((group, &key), &amount)| Member { key, group, amount: amount.try_into().unwrap_or(u32::MAX) })
            .collect()
    }

    /// For members that are known to be different.
    pub fn counted(groups: usize, members: &[Member]) -> Self {
        Self::sums(groups, members.iter().map(|member| (member.group, member.amount.into())))
    }

    /// The sums for `groups` groups. With each tally comes the group that each of its own belongs to.
    pub fn merge(groups: usize, tallies: &[(&Self, &[u32])]) -> Result<Vec<i64>> {
        let (mut sums, mut members) = (vec![0_i64; groups], Vec::new());
        for &(tally, group_of) in tallies {
            match tally {
                Self::Sums(own) => add(&mut sums, group_of.iter().copied().zip(own.iter().copied())),
                Self::Members(own) => members.push((own, group_of)),
            }
        }
        // Keys are hashes, so their last bits divide them evenly.
        let count: usize = members.iter().map(|(own, _)| own.len()).sum();
        let passes = if count == 0 { 0 } else { count.div_ceil(KEYS_AT_A_TIME).next_power_of_two().min(MOST_PASSES) };
        let shares = share(0..passes, <(FxHashSet<(i64, u32)>, Vec<i64>)>::default, |(seen, sums), pass| {
            seen.clear();
            sums.resize(groups, 0);
            for (own, group_of) in &members {
                for member in own.iter().filter(|member| member.key as usize & (passes - 1) == pass) {
                    let group = group_of[member.group as usize];
                    if seen.insert((member.key, group)) {
                        sums[group as usize] += i64::from(member.amount);
                    }
                }
            }
            Ok(())
        })?;
        shares.into_iter().for_each(|(_, own)| add(&mut sums, (0..).zip(own)));
        Ok(sums)
    }
}

fn add(sums: &mut [i64], amounts: impl Iterator<Item = (u32, i64)>) {
    for (group, amount) in amounts {
        sums[group as usize] = sums[group as usize].saturating_add(amount);
    }
}
