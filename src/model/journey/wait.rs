//! How long a user may take from one step of a funnel to the next.

use std::{fmt, str::FromStr};

use crate::error::{Error, Result};

/// Each with its seconds, the longest first.
const UNITS: [(char, u32); 4] = [('d', 86_400), ('h', 3600), ('m', 60), ('s', 1)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wait {
    pub seconds: u32,
}

impl FromStr for Wait {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_lowercase();
        let in_unit = |&(unit, seconds): &(char, u32)| {
            let count: u32 = lower.strip_suffix(unit)?.trim().parse().ok()?;
            count.checked_mul(seconds).filter(|&seconds| seconds > 0)
        };
        UNITS.iter().find_map(in_unit).map(|seconds| Self { seconds }).ok_or_else(|| {
            Error::input(format!("`{text}` is not a length of time")).advise("Write it like 45s, 30m, 2h or 7d.")
        })
    }
}

impl fmt::Display for Wait {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, seconds) = UNITS.into_iter().find(|&(_, own)| self.seconds.is_multiple_of(own)).unwrap_or(('s', 1));
        write!(f, "{}{unit}", self.seconds / seconds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_written_in_its_largest_whole_unit() {
        for (typed, written) in [("45s", "45s"), ("120m", "2h"), (" 90 M", "90m"), ("48h", "2d")] {
            assert_eq!(typed.parse::<Wait>().unwrap().to_string(), written);
        }
        for typed in ["30", "0s", "-1m", "1.5h", "99999999d", "m"] {
            assert!(typed.parse::<Wait>().unwrap_err().in_full().contains("30m"), "{typed}");
        }
    }
}
