//! The few facts about an instance that decide which revision of a solver runs on it.

use crate::terms::{Form, Terms};

/// The size and texture of an instance. A plan has it without building a generated instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outline {
    pub(crate) spins: usize,
    pub(crate) couplings: usize,
    /// The fewest and the most neighbours that a spin has.
    pub(crate) degrees: (usize, usize),
    /// Whether all the couplings have one size, which is not 0.
    pub(crate) has_one_magnitude: bool,
    /// Whether its Ising form may have fields.
    pub(crate) has_fields: bool,
    /// Whether most pairs are coupled with one sign, as by a penalty on the sum of the spins.
    pub(crate) is_lopsided: bool,
    pub(crate) has_long_terms: bool,
    pub(crate) has_constraints: bool,
}

impl Outline {
    pub(crate) fn of(terms: &Terms) -> Self {
        let mut degrees = vec![0; terms.linear.len()];
        let (mut smallest, mut largest) = (f64::INFINITY, 0.0_f64);
        let (mut sum, mut magnitudes) = (0.0, 0.0);
        terms.pairs.for_each(|i, j, weight| {
            (sum, magnitudes) = (sum + weight, magnitudes + weight.abs());
            degrees[i] += 1;
            degrees[j] += 1;
            (smallest, largest) = (smallest.min(weight.abs()), largest.max(weight.abs()));
        });
        let widen = |(fewest, most): (usize, usize), &degree: &usize| {
            (degree.min(fewest), degree.max(most))
        };
        let (spins, couplings) = (degrees.len(), terms.pairs.count());
        // Among fewer spins, random signs are often lopsided by chance.
        let is_dense = spins >= 16 && 4 * couplings >= spins * (spins - 1);
        Self {
            spins,
            couplings,
            has_long_terms: false,
            has_constraints: false,
            is_lopsided: is_dense && 2.0 * f64::abs(sum) > magnitudes,
            degrees: degrees.iter().fold((usize::MAX, 0), widen),
            has_one_magnitude: smallest == largest && largest > 0.0,
            has_fields: terms.form == Form::Binary || terms.linear.iter().any(|&term| term != 0.0),
        }
    }

    pub(crate) fn with_structure(self, has_long_terms: bool, has_constraints: bool) -> Self {
        Self {
            has_long_terms,
            has_constraints,
            ..self
        }
    }

    /// The spins in a state.
    pub fn spins(&self) -> usize {
        self.spins
    }

    /// Whether a solver of quadratic models can take it as it is.
    pub fn is_quadratic(&self) -> bool {
        !self.has_long_terms && !self.has_constraints
    }

    /// Whether some of its states are infeasible.
    pub fn has_constraints(&self) -> bool {
        self.has_constraints
    }

    /// Whether it, or its quadratic form, may have penalty terms. If not it is a spin glass, whose scale is `u`.
    pub fn may_have_penalties(&self) -> bool {
        self.has_fields || self.is_lopsided || !self.is_quadratic()
    }

    /// How many neighbours a spin has on average.
    pub fn mean_degree(&self) -> f64 {
        2.0 * self.couplings as f64 / self.spins.max(1) as f64
    }

    /// The share of all pairs of spins that are coupled.
    pub(crate) fn density(&self) -> f64 {
        2.0 * self.couplings as f64 / (self.spins * (self.spins - 1)).max(1) as f64
    }
}
