//! Instances as the analyses see them: with a reference energy to score trials against.

use spinsweep_ising::Sense;

use crate::target::Target;
use crate::text;

/// An instance with its reference. Energy is always the minimised quantity.
#[derive(Clone, Debug)]
pub struct ScoredInstance {
    /// Tells it from the other instances of its family and size.
    pub name: String,
    /// The problem's label. Instances of one family and size are averaged together.
    pub family: String,
    /// The number of the problem's own variables, unless its generator has a size of its own.
    pub n: usize,
    pub variables: usize,
    /// The energy that has accuracy 0: the mean of uniformly random states or, with constraints, the
    /// one at a gap of 100%.
    pub baseline: f64,
    /// An infeasible trial has an infinite energy. So has the reference, until a feasible state is known.
    pub has_constraints: bool,
    /// Whether the problem's own objective is the energy or minus the energy.
    pub sense: Sense,
    pub reference: Reference,
}

impl ScoredInstance {
    /// The highest energy that is a hit of `target`.
    pub fn threshold(&self, target: Target) -> f64 {
        let Reference {
            energy, tolerance, ..
        } = self.reference;
        let exact = match target {
            Target::SOLUTION => return energy + tolerance,
            Target::Feasible => return f64::INFINITY,
            Target::Accuracy(accuracy) => energy + (1.0 - accuracy) * self.span().max(0.0),
            Target::Gap(gap) => energy + gap * energy.abs(),
            Target::Objective(objective) => self.sense.apply(objective),
        };
        // A decimal target is rarely exact in binary, yet a trial that equals it is a hit.
        let rounding = 4.0 * f64::EPSILON * energy.abs().max(self.baseline.abs());
        exact + tolerance.max(rounding)
    }

    /// `(E - baseline) / (E_ref - baseline)`. Where the reference is no better than the baseline
    /// there is no scale: reaching the reference counts as 1 and anything else as 0. A trial with
    /// no result has 0. With constraints, no other has less.
    pub fn accuracy(&self, energy: f64) -> f64 {
        let accuracy = self.unlimited_accuracy(energy);
        if self.has_constraints || energy == f64::INFINITY {
            accuracy.max(0.0)
        } else {
            accuracy
        }
    }

    pub(crate) fn unlimited_accuracy(&self, energy: f64) -> f64 {
        if is_hit(energy, self.threshold(Target::SOLUTION)) {
            1.0
        } else if self.has_scale() {
            (self.baseline - energy) / self.span()
        } else {
            0.0
        }
    }

    /// Its name, with its problem and size unless the name shows them.
    pub fn full_name(&self) -> String {
        if self.name.contains(&self.family) {
            self.name.clone()
        } else {
            format!("instance {} ({}, N = {})", self.name, self.family, self.n)
        }
    }

    /// An energy in the problem's own objective, without the noise of binary arithmetic.
    pub(crate) fn objective(&self, energy: f64) -> f64 {
        text::tidy(self.sense.apply(energy))
    }

    /// The reference in the same way, if a feasible state is known.
    pub(crate) fn best_known(&self) -> Option<f64> {
        self.reference
            .energy
            .is_finite()
            .then(|| self.objective(self.reference.energy))
    }

    /// How far accuracy 0 is above the reference, for each variable. `None` if accuracy has no scale.
    pub(crate) fn residual_of_guessing(&self) -> Option<f64> {
        self.has_scale()
            .then(|| self.span() / self.variables as f64)
    }

    /// How far an objective with this accuracy is from the reference, as a share of the
    /// reference. `None` if the reference is 0, or if accuracy has no scale.
    pub(crate) fn gap(&self, accuracy: f64) -> Option<f64> {
        let reference = self.reference.energy.abs();
        (self.has_scale() && reference > 0.0).then(|| (1.0 - accuracy) * self.span() / reference)
    }

    /// The objective that has this accuracy, if accuracy has a scale.
    pub(crate) fn objective_at(&self, accuracy: f64) -> Option<f64> {
        self.has_scale()
            .then(|| self.objective(self.reference.energy + (1.0 - accuracy) * self.span()))
    }

    pub(crate) fn has_scale(&self) -> bool {
        self.span() > self.reference.tolerance
    }

    fn span(&self) -> f64 {
        self.baseline - self.reference.energy
    }
}

/// The energy that trials are scored against. No trial may lie more than `tolerance` below it:
/// the caller first lowers it to the best trial, and keeps the old value in `beaten`.
#[derive(Clone, Debug)]
pub struct Reference {
    pub energy: f64,
    /// Energies that differ by no more than this are equal.
    pub tolerance: f64,
    pub evidence: Evidence,
    /// The energy that was given or searched for, if a trial beat it. The report gives a notice.
    pub beaten: Option<f64>,
}

/// Why a reference is believed to be the ground state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// `by` says how, in a word or two: "enumeration", "planted".
    Proven {
        by: String,
    },
    Published,
    /// `reached` of `searches` independent searches (or trials, if no search ran) ended at it.
    BestFound {
        reached: u64,
        searches: u64,
        /// Whether searchers of several scales and methods ran, and only one of them got there.
        is_unconfirmed: bool,
    },
}

impl Evidence {
    /// A best-found reference is weak until this many independent searches have reached it.
    pub const ENOUGH_SEARCHES: u64 = 3;

    pub fn is_weak(&self) -> bool {
        self.is_rare()
            || matches!(
                self,
                Self::BestFound {
                    is_unconfirmed: true,
                    ..
                }
            )
    }

    pub(crate) fn is_rare(&self) -> bool {
        matches!(self, Self::BestFound { reached, .. } if *reached < Self::ENOUGH_SEARCHES)
    }
}

/// Whether a trial reached a [threshold](ScoredInstance::threshold). Races, stopping rules and
/// analyses must agree on it. An infeasible trial reaches none.
pub fn is_hit(energy: f64, threshold: f64) -> bool {
    energy <= threshold && energy < f64::INFINITY
}

/// How many trials did.
pub fn hits(energies: &[f64], threshold: f64) -> u64 {
    energies
        .iter()
        .filter(|&&energy| is_hit(energy, threshold))
        .count() as u64
}
