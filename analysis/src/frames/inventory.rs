//! The frames that say what was run.

use crate::table::record;

record! {
    /// An instance's reference, and the evidence for it.
    pub struct ReferenceRow {
        family: String,
        n: usize,
        instance: String,
        sense: String,
        /// The reference in the problem's own objective, which may be maximised.
        /// There is none until a feasible state is known.
objective: Option<f64>, energy: Option<f64>,
        baseline_energy: f64,
        evidence: String,
        proven_by: Option<String>,
        reached: Option<u64>,
        searches: Option<u64>,
        weak: bool,
        beaten_objective: Option<f64>,
    }
}

record! {
    /// The configurations that share a label.
    pub struct SolverRow {
        solver: String,
        configurations: usize,
        /// The kinds of solver among them.
        kinds: Vec<String>,
        /// Every setting with its values, in words.
        settings: String,
        caveat: String,
    }
}

record! {
    /// A solver's best result on a problem and size that has a single instance.
    pub struct BestObjective {
        family: String,
        n: usize,
        solver: String,
        best_objective: f64,
    }
}

record! {
    /// One configuration's trials on one instance, in the problem's own objective.
    pub struct InstanceResult {
        reference: Option<f64>, best_objective: Option<f64>,
        mean_objective: Option<f64>,
        /// The mean's distance from the reference, as a share of the reference.
        gap: Option<f64>,
/// The share of feasible trials, if there are constraints. The mean and the gap are theirs.
feasible: Option<f64>,
    }
}
