//! Counting who comes back.

use serde::{Deserialize, Serialize};

use super::regroup::{Owned, regroup};
use crate::{
    error::Result,
    events::{Fact, day_number},
    model::journey::Cohort,
    source::{
        CohortRequest,
        local::{scan::Scan, store::FileReader},
    },
};

/// A user's part in one period, which is counted from the first cohort's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Presence {
    /// Their first visit, whether or not that passes the filter.
    New(usize),
    Active(usize),
}

pub fn cohorts(scan: &Scan, request: &CohortRequest) -> Result<Vec<Cohort>> {
    let starts: Vec<i64> = request.all_periods().map(|period| day_number(period.start)).collect();
    let read = |file: &mut FileReader| presences(scan, request, &starts, file);
    let nobody = || vec![vec![0_u64; request.periods + 1]; request.cohorts()];
    let take = |active: &mut Vec<Vec<u64>>, presences: &mut [Presence]| {
        presences.sort_unstable();
        let Presence::New(own) = presences[0] else { return };
        let Some(cohort) = active.get_mut(own) else { return };
        for same in presences.chunk_by(PartialEq::eq) {
            if let Presence::Active(period) = same[0]
                && let Some(count) = period.checked_sub(own).and_then(|offset| cohort.get_mut(offset))
            {
                *count += 1;
            }
        }
    };
    let shares = regroup(&scan.files, request.days(), read, nobody, take)?;

    let cohort = |n: usize| {
        let in_period = |offset: usize| shares.iter().map(|share| share[n][offset]).sum::<u64>() as f64;
        Cohort { size: in_period(0), active: (0..=request.periods).map(in_period).collect() }
    };
    Ok((0..request.cohorts()).map(cohort).collect())
}

/// `starts` has the first day of each period.
fn presences(
    scan: &Scan,
    request: &CohortRequest,
    starts: &[i64],
    file: &mut FileReader,
) -> Result<Vec<Owned<Presence>>> {
    let mut rows = scan.hits(file, request.days())?;
    let (is_new, is_active) = (rows.fact(Fact::IsNewUser)?, rows.fact(Fact::IsActiveSession)?);
    let (users, days, is_chosen) = (rows.fact(Fact::User)?, rows.days()?, scan.chosen(&mut rows)?);
    let mut found = Vec::new();
    let all = Vec::from_iter(0..rows.len());
    for of_day in all.chunk_by(|&a, &b| users[a] == users[b] && days[a] == days[b]) {
        let (key, day) = (users[of_day[0]], days[of_day[0]]);
        let period = starts.partition_point(|&start| start <= day) - 1;
        if of_day.iter().any(|&row| is_new[row] != 0) {
            found.push(Owned { key, mark: Presence::New(period) });
        }
        if of_day.iter().any(|&row| is_active[row] != 0 && is_chosen[row]) {
            found.push(Owned { key, mark: Presence::Active(period) });
        }
    }
    Ok(found)
}
