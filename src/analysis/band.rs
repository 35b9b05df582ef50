//! What was to be expected of one period.

/// The expected value, and how far from it a value may lie and still be usual.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    pub expected: f64,
    pub low: f64,
    pub high: f64,
}

/// On which side of its band an unusual value lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Low = -1,
    High = 1,
}

impl Band {
    /// `None` if `value` is usual, or missing.
    pub fn mark(self, value: f64) -> Option<Mark> {
        if value < self.low { Some(Mark::Low) } else { (value > self.high).then_some(Mark::High) }
    }

    /// How far `value` is from what was expected. At the band's edge it is 1.
    pub fn severity(self, value: f64) -> f64 {
        let edge = if value < self.expected { self.low } else { self.high };
        // On the scale of counting noise, or no fall could be as bad as a large rise.
        let size = |figure: f64| (figure * self.expected.signum()).max(0.0).sqrt();
        let distance = |other: f64| size(other) - size(self.expected);
        distance(value) / distance(edge)
    }
}

impl Mark {
    pub fn symbol(self) -> char {
        match self {
            Self::Low => '▼',
            Self::High => '▲',
        }
    }

    /// 1 or -1.
    pub fn sign(self) -> f64 {
        f64::from(self as i8)
    }
}
