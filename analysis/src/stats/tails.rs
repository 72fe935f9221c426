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

/// The point that a normal variable exceeds in size with the chance `alpha`.
pub(super) fn normal_point(alpha: f64) -> f64 {
    solve(40.0, |z| libm::erfc(z / std::f64::consts::SQRT_2) > alpha)
}

/// The same for Student's t. `normal` is [`normal_point`] of `alpha`.
pub(super) fn student_point(alpha: f64, normal: f64, degrees: usize) -> f64 {
    if degrees < 40 {
        let angle = solve(std::f64::consts::FRAC_PI_2, |angle| {
            student_tail(angle, degrees) > alpha
        });
        return (degrees as f64).sqrt() * libm::tan(angle);
    }
    // Fisher's expansion in 1 / degrees.
    let (square, x) = (normal * normal, 1.0 / degrees as f64);
    let first = (square + 1.0) / 4.0;
    let second = ((5.0 * square + 16.0) * square + 3.0) / 96.0;
    let third = (((3.0 * square + 19.0) * square + 17.0) * square - 15.0) / 384.0;
    normal * (1.0 + x * (first + x * (second + x * third)))
}

/// The chance that Student's t exceeds `√degrees · tan(angle)` in size, as a finite sum.
fn student_tail(angle: f64, degrees: usize) -> f64 {
    let (sin, cos, is_odd) = (libm::sin(angle), libm::cos(angle), degrees % 2 == 1);
    let (mut term, mut sum) = (if is_odd { cos } else { 1.0 }, 0.0);
    for power in (degrees % 2..degrees - 1).step_by(2) {
        sum += term;
        term *= cos * cos * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd {
        1.0 - (angle + sin * sum) / std::f64::consts::FRAC_PI_2
    } else {
        1.0 - sin * sum
    }
}

/// The point between 0 and `most` at which `is_below` turns false, by bisection.
fn solve(most: f64, is_below: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (0.0, most);
    for _ in 0..52 {
        let middle = (low + high) / 2.0;
        *if is_below(middle) {
            &mut low
        } else {
            &mut high
        } = middle;
    }
    high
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
