//! The frame of a scaling analysis.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::finding::Relation;
use crate::stats::Estimate;
use crate::table::{named_field, record};

/// A law under which the logarithm of the work is a straight line in some function of N.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Law {
    #[serde(rename = "power-law")]
    Power,
    Exponential,
    RootExponential,
}

named_field!(Law {
    Power => "power-law",
    Exponential => "exponential",
    RootExponential => "root-exponential",
});

impl Law {
    pub const ALL: [Self; 3] = [Self::Power, Self::Exponential, Self::RootExponential];

    pub fn formula(self) -> &'static str {
        match self {
            Self::Power => "a·N^b",
            Self::Exponential => "a·exp(bN)",
            Self::RootExponential => "a·exp(b√N)",
        }
    }

    /// The function of N in which the law is a straight line.
    pub(crate) fn x(self, n: usize) -> f64 {
        match self {
            Self::Power => libm::log(n as f64),
            Self::Exponential => n as f64,
            Self::RootExponential => (n as f64).sqrt(),
        }
    }
}

record! {
    /// One law fitted to one solver on one problem.
    pub struct ScalingFit {
        family: String,
        solver: String,
        /// `is_held_out`, in words.
        scoring: String,
        is_held_out: bool,
        law: Law,
        b: Estimate,
        a: Estimate,
        chi_squared: f64,
        degrees_of_freedom: usize,
        p_value: f64,
        sizes: usize,
        smallest_n: usize,
        largest_n: usize,
        notes: String,

        /// Each fitted size, with the work that the law gives there.
        line: Vec<(f64, f64)>,
    }
}

record! {
    /// The slope of one law through the geometric means of the work, which claims are judged on.
    pub struct Exponent {
        family: String,
        solver: String,
        scoring: String,
        law: Law,
        /// If it is a bound, its value is that end of its interval.
        b: Estimate,
        relation: Relation,
        /// The slope of the line itself.
        slope: f64,
        sizes: usize,
        smallest_n: usize,
        largest_n: usize,
        notes: String,
    }
}

record! {
    /// The shown law through one quantile of a solver's work, or through published results.
    pub struct Trend {
        family: String,
        solver: String,
        /// `None` for published results.
        quantile: Option<f64>,
        law: Law,
        /// `None` if too few sizes have a value.
        b: Option<Estimate>,
        a: Option<Estimate>,
        /// Each size whose work is not a bound, with that work.
        line: Vec<(f64, f64)>,
    }
}
