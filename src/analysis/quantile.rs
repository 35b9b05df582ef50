//! What is asked of a sample: figures that a few wild values do not move, and whether it is of counts.

use crate::model::MISSING;

/// Whether it is a count, but for the dust of having been worked out from a rate.
pub fn is_whole(amount: f64) -> bool {
    (amount - amount.round()).abs() < 0.001
}

/// The value that `share` of the others lie below, between two if need be. Missing values do not count, and if
/// there are no others, it is missing too.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    let Some(last) = values.len().checked_sub(1) else { return MISSING };
    let place = share * last as f64;
    let (_, &mut lower, above) = values.select_nth_unstable_by(place as usize, f64::total_cmp);
    let upper = above.iter().copied().reduce(f64::min).unwrap_or(lower);
    lower + (upper - lower) * place.fract()
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_lies_between_values_and_ignores_missing_ones() {
        assert_eq!(median([9.0, MISSING, 1.0, 2.0, 4.0]), 3.0);
        assert_eq!(quantile([0.0, 10.0, 20.0], 0.75), 15.0);
        assert!(median([MISSING]).is_nan());
    }
}
