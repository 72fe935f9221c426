//! The frames of the analyses that set solvers against each other.

use crate::doubt::Notes;
use crate::finding::Relation;
use crate::measure::{Cost, Measure, Statistic};
use crate::notice::Notice;
use crate::stats::{Confidence, Estimate};
use crate::table::{Frame, record};

/// One solver against each of the others.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub measure: Measure,
    pub confidence: Confidence,
    pub instances: Frame<InstancePair>,
    pub ratios: Frame<PairedRatio>,
}

record! {
    /// What two solvers did on one instance.
    pub struct InstancePair {
        family: String,
        n: usize,
        instance: String,
        solver: String,
        other: String,
        value: Estimate,
        other_value: Estimate,
        weak_reference: bool,
        doubts: Notes,
    }
}

record! {
    /// The work of `solver` over that of `other`; for accuracy, the difference.
    pub struct PairedRatio {
        /// `None` for all problems together; and so for the size.
        family: Option<String>,
        n: Option<usize>,
        solver: String,
        other: String,
        instances: usize,
        /// `None` if both sides are bounds. An end is `None` where the data do not limit it.
        value: Option<f64>,
        low: Option<f64>,
        high: Option<f64>,
        relation: Relation,
        unsolved: usize,
        other_unsolved: usize,
        caveat: String,
        other_caveat: String,
        doubts: Notes,
    }
}

/// The solvers in order, on the instances that all of them ran.
#[derive(Clone, Debug)]
pub struct Ranking {
    pub measure: Measure,
    pub confidence: Confidence,
    pub instances: usize,
    /// The instances that only some of the solvers ran.
    pub unshared_instances: usize,
    pub standing: Standing,
    /// How many instances each solver never solved, in sentences.
    pub unsolved: Vec<String>,
    /// Its other doubts.
    pub doubts: Vec<Notice>,
    /// The best first. It is empty if the solvers share no instance.
    pub solvers: Frame<RankedSolver>,
    /// The labels that have trials, but no value for the cost.
    pub left_out: Vec<String>,
    /// The problems and sizes on which another solver clearly beats the first, with its label.
    pub upsets: Vec<(String, usize, String)>,
}

/// What a ranking can say of its first solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// Every other that can be ranked is clearly behind it.
    Leads,
    Unclear,
    /// No other can be ranked.
    Alone,
    /// There is no instance that all the solvers ran.
    NothingShared,
    /// Every solver has only a bound.
    Unreached,
    TooFewTrials,
    EmptyTarget,
}

record! {
    pub struct RankedSolver {
        solver: String,
        metric: String,
        unit: Option<String>,
        instances: usize,
        unsolved: usize,
        /// The geometric mean of the work, or the mean accuracy or gap.
        value: Estimate,
        /// Its work over that of the first, or the accuracy or gap by which it trails. `None` for
        /// the first, and for one that cannot be ranked.
        behind: Option<Estimate>,
        behind_relation: Option<Relation>,
        /// The same on the instances that both solved, if the first's unsolved ones leave it open.
        behind_where_solved: Option<Estimate>,
        caveat: String,
        doubts: Notes,
    }
}

#[derive(Clone, Debug)]
pub struct PerformanceProfile {
    pub measure: Measure,
    pub confidence: Confidence,
    /// By solver and rising factor. Each solver has a step at the factor 1.
    pub steps: Frame<ProfileStep>,
}

record! {
    /// The instances on which a solver needs at most `factor` times the work of the best solver there.
    pub struct ProfileStep {
        solver: String,
        factor: f64,
        within: usize,
        instances: usize,
        share: Estimate,
        caveat: String,
        doubts: Notes,
    }
}

/// The gap to the reference against the cost of a trial.
#[derive(Clone, Debug)]
pub struct GapCurves {
    pub kind: GapKind,
    pub cost: Cost,
    pub statistic: Statistic,
    pub confidence: Confidence,
    /// By problem, size, solver and rising length.
    pub points: Frame<GapPoint>,
    /// Only for the residual energy.
    pub exponents: Frame<GapExponent>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GapKind {
    /// Of the mean trial, as a share of the reference.
    OfTrial,
    /// The same for each variable, and not as a share.
    Residual,
    /// As a share, of the best of all the trials within a budget.
    BestSoFar,
}

record! {
    /// The residual energy as a·t^-exponent.
    pub struct GapExponent {
        family: String,
        n: usize,
        solver: String,
        exponent: Estimate,
        a: f64,
        p_value: f64,
        /// The first and the last length fitted, each with the law's value.
        line: Vec<(f64, f64)>,
    }
}

record! {
    pub struct GapPoint {
        family: String,
        n: usize,
        solver: String,
        /// The setting that tells this point from the solver's others, and the best of the rest.
        settings: String,
        unit: String,
        /// Of one trial.
        cost: Estimate,
        /// As a share of the reference's objective; or the residual energy.
        gap: Estimate,
        instances: usize,
        weak_reference: bool,
        caveat: String,
        doubts: Notes,
    }
}
