//! Means, variances and medians. Sums run in the order of the slice, so they repeat exactly.

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The unbiased variance, which needs two values or more.
pub(crate) fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values
        .iter()
        .map(|value| (value - centre) * (value - centre))
        .sum::<f64>()
        / (values.len() - 1) as f64
}

/// `values` must not be empty, and are left in another order.
pub(crate) fn median(values: &mut [f64]) -> f64 {
    let even = values.len().is_multiple_of(2);
    let (below, &mut middle, _) = values.select_nth_unstable_by(values.len() / 2, f64::total_cmp);
    if even {
        (below.iter().copied().fold(f64::MIN, f64::max) + middle) / 2.0
    } else {
        middle
    }
}

/// Between the two nearest values, as NumPy has it. `values` must not be empty, and are left sorted.
pub(crate) fn quantile(values: &mut [f64], share: f64) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let place = share * (values.len() - 1) as f64;
    let [below, above] = [place.floor(), place.ceil()].map(|at| values[at as usize]);
    if below == above {
        below
    } else {
        below + place.fract() * (above - below)
    }
}

/// Whether the values are positive and span more than a factor of twenty, so that they are best
/// compared by their logarithms.
pub fn spans_decades(values: impl Iterator<Item = f64>) -> bool {
    let (least, most) = values.fold((f64::MAX, 0.0_f64), |(least, most), value| {
        (least.min(value), most.max(value))
    });
    least > 0.0 && most > 20.0 * least
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_of_an_even_count_lies_between_the_middle_two() {
        assert_eq!(median(&mut [9.0, 1.0, f64::INFINITY, 3.0]), 6.0);
        assert_eq!(median(&mut [9.0, 1.0, 3.0]), 3.0);
    }
}
