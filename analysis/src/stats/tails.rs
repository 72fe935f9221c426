//! Tail probabilities and critical values of standard distributions.

/// The 97.5% point of the normal distribution.
pub(crate) const NORMAL_95: f64 = 1.959_963_984_540_054;

/// The 97.5% point of Student's t, to three decimals.
pub(crate) fn student_95(degrees: usize) -> f64 {
    const FIRST: [f64; 6] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447];
    FIRST
        .get(degrees.saturating_sub(1))
        .copied()
        .unwrap_or_else(|| {
            // The expansion in 1 / degrees about the normal point.
            let x = 1.0 / degrees as f64;
            NORMAL_95 + x * (2.372_271 + x * (2.822_499 + x * (2.555_850 + x * 1.589_534)))
        })
}

/// The chance that chi-squared with these degrees of freedom exceeds `value`.
pub(crate) fn chi_squared_tail(value: f64, degrees: usize) -> f64 {
    if value <= 0.0 {
        return 1.0;
    }
    let half = value / 2.0;
    let (start, offset) = if degrees % 2 == 1 {
        (libm::erfc(half.sqrt()), 0.5)
    } else {
        (0.0, 0.0)
    };
    let term = |step: usize| {
        let power = step as f64 + offset;
        libm::exp(power * libm::log(half) - half - libm::lgamma(power + 1.0))
    };
    (start + (0..degrees / 2).map(term).sum::<f64>()).min(1.0)
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ChiSquared, ContinuousCDF, StudentsT};

    use super::*;

    #[test]
    fn distributions_agree_with_statrs() {
        for degrees in 1..60 {
            let student = StudentsT::new(0.0, 1.0, degrees as f64).unwrap();
            assert!(
                (student_95(degrees) - student.inverse_cdf(0.975)).abs() < 1e-3,
                "{degrees}"
            );
            for value in [0.1, 1.0, 7.5, 40.0, 3000.0] {
                let expected = ChiSquared::new(degrees as f64).unwrap().sf(value);
                assert!((chi_squared_tail(value, degrees) - expected).abs() < 1e-9);
            }
        }
    }
}
