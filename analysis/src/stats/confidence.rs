//! The level of an interval, and how it rises when a result has several chances to be wrong.

use std::fmt;

use super::tails::{NORMAL_95, normal_point, student_95, student_point};
use crate::text;

/// The chance of error that is allowed in all, over every look at a result.
const ALPHA: f64 = 0.05;

/// The level of a two-sided interval. It prints as "95%".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Confidence {
    alpha: f64,
    normal: f64,
}

impl Confidence {
    /// 95%, for a result that is looked at once.
    pub const USUAL: Self = Self {
        alpha: ALPHA,
        normal: NORMAL_95,
    };

    /// The level at which this many intervals together miss no more often than one of `self`.
    pub fn shared_by(self, intervals: usize) -> Self {
        if intervals <= 1 {
            return self;
        }
        let alpha = self.alpha / intervals as f64;
        Self {
            alpha,
            normal: normal_point(alpha),
        }
    }

    /// The chance that an interval misses the truth.
    pub fn alpha(self) -> f64 {
        self.alpha
    }

    /// The half-width of a normal interval, in standard errors.
    pub fn normal(self) -> f64 {
        self.normal
    }

    /// The half-width of Student's interval, in standard errors.
    pub fn student(self, degrees: usize) -> f64 {
        if self == Self::USUAL {
            student_95(degrees)
        } else {
            student_point(self.alpha, self.normal, degrees.max(1))
        }
    }
}

impl fmt::Display for Confidence {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        // Two digits of alpha, so that a high level is never rounded to 100%.
        write!(
            formatter,
            "{}%",
            text::tidy(100.0 - text::round(100.0 * self.alpha, 2))
        )
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

    use super::*;

    #[test]
    fn critical_values_agree_with_statrs() {
        for intervals in [2, 5, 70, 1000] {
            let confidence = Confidence::USUAL.shared_by(intervals);
            let tail = 0.025 / intervals as f64;
            assert!((Normal::standard().sf(confidence.normal()) / tail - 1.0).abs() < 1e-6);
            for degrees in 1..200 {
                let student = StudentsT::new(0.0, 1.0, degrees as f64).unwrap();
                let found = student.sf(confidence.student(degrees));
                assert!(
                    (found / tail - 1.0).abs() < 0.005,
                    "{intervals}, {degrees}: {found}"
                );
            }
        }
    }

    #[test]
    fn levels_are_shown_in_per_cent() {
        let shown = [1, 3, 5, 10_000].map(|looks| Confidence::USUAL.shared_by(looks).to_string());
        assert_eq!(shown, ["95%", "98.3%", "99%", "99.9995%"]);
    }
}
