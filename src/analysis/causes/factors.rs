//! Dividing the change of a product among its factors.

/// One factor of a product, in both periods.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Factor {
    pub name: &'static str,
    /// As a fraction of what it was.
    pub change: f64,
    /// Its part of the product's change. The parts add up exactly.
    pub effect: f64,
}

/// The parts of factors that are given with their earlier and their later value, by the logarithmic mean of the
/// product. `None` unless every value is above zero.
pub fn factors<const N: usize>(given: [(&'static str, [f64; 2]); N]) -> Option<[Factor; N]> {
    if !given.iter().flat_map(|(_, values)| values).all(|value| value.is_normal() && *value > 0.0) {
        return None;
    }
    let [before, after] = [0, 1].map(|period| given.iter().map(|(_, values)| values[period]).product::<f64>());
    let growth = (after / before).ln();
    let mean = if growth.abs() < 1e-9 { before } else { (after - before) / growth };
    Some(given.map(|(name, [before, after])| Factor {
        name,
        change: after / before - 1.0,
        effect: mean * (after / before).ln(),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn effects(visits: [f64; 2], price: [f64; 2]) -> Option<[f64; 2]> {
        Some(factors([("visits", visits), ("price", price)])?.map(|factor| factor.effect.round()))
    }

    #[test]
    fn the_parts_add_up_to_the_change_even_when_they_cancel() {
        assert_eq!(effects([100.0, 200.0], [5.0, 5.0]), Some([500.0, 0.0]));
        assert_eq!(effects([100.0, 200.0], [5.0, 10.0]), Some([750.0, 750.0]));
        assert_eq!(effects([100.0, 200.0], [10.0, 5.0]), Some([693.0, -693.0]));
        assert_eq!(effects([100.0, 0.0], [5.0, f64::NAN]), None);
    }
}
