//! How much more Google will answer.

use std::{fmt, time::Duration};

use serde::{Deserialize, Serialize};

use crate::system::text::grouped;

/// One of a property's quotas. Cached replies store these by position, so a new one goes last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Allowance {
    HourlyTokens,
    DailyTokens,
    /// Requests in an hour for age, gender, interests or audiences.
    Thresholded,
}

/// What a request cost, and what is left of the scarcest allowance.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quota {
    pub consumed: i64,
    pub remaining: i64,
    pub allowance: Allowance,
}

impl Quota {
    /// Whether under a tenth is left of the smallest such allowance that Google gives.
    pub fn is_low(self) -> bool {
        self.remaining < if self.allowance == Allowance::Thresholded { 12 } else { 1400 }
    }

    /// How many more requests of this cost there is room for.
    pub fn requests_left(self) -> i64 {
        self.remaining.max(0) / self.consumed.max(1)
    }

    /// The quota after both requests.
    pub fn and(self, other: Self) -> Self {
        let counts_requests = |quota: Self| quota.allowance == Allowance::Thresholded;
        if counts_requests(self) != counts_requests(other) {
            return std::cmp::min_by_key(self, other, |quota| quota.requests_left());
        }
        let scarcer = std::cmp::min_by_key(self, other, |quota| quota.remaining);
        Self { consumed: self.consumed + other.consumed, ..scarcer }
    }

    /// The pause between repeats of this request that leaves half of what remains to others.
    pub fn pace(self) -> Duration {
        let hours = if self.allowance == Allowance::DailyTokens { 24 } else { 1 };
        let repeats = u32::try_from(self.requests_left() / 2).unwrap_or(u32::MAX);
        Duration::from_hours(hours) / repeats.max(1)
    }

    /// What remains, in words.
    pub fn left(self) -> String {
        let left = match self.allowance {
            Allowance::HourlyTokens => "left this hour",
            Allowance::DailyTokens => "left today",
            Allowance::Thresholded => "requests for demographics or audiences left this hour",
        };
        format!("{} {left}", grouped(self.remaining.max(0)))
    }
}

impl fmt::Display for Quota {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let low = if self.is_low() { " is low" } else { "" };
        write!(f, "quota{low}: {}, cost {}", self.left(), self.consumed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TOKENS: Quota = Quota { consumed: 40, remaining: 4000, allowance: Allowance::HourlyTokens };
    const REQUESTS: Quota = Quota { consumed: 1, remaining: 10, allowance: Allowance::Thresholded };

    #[test]
    fn the_allowance_that_runs_out_first_is_kept() {
        assert_eq!(TOKENS.and(REQUESTS), REQUESTS);
        assert_eq!(TOKENS.and(Quota { remaining: 3960, ..TOKENS }), Quota { consumed: 80, remaining: 3960, ..TOKENS });
    }

    #[test]
    fn polling_slows_as_quota_runs_out() {
        let paces = [TOKENS, REQUESTS, Quota { remaining: -1, ..TOKENS }].map(|quota| quota.pace().as_secs());
        assert_eq!(paces, [72, 720, 3600]);
    }
}
