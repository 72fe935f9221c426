//! Each instance's reference energy, and the evidence for it.

use spinsweep_analysis::hits;
use spinsweep_analysis::{Evidence, Reference, ScoredInstance};

use super::PlanStatus;
use crate::plan::{CellIndex, Plan};

/// How a reference search stands on one instance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Agreement {
    /// Of the searches and the spec's own trials, those that reached the best energy known.
    pub reached: u64,
    pub searches: u64,
    /// Whether a wary search has had only one searcher reach that energy.
    pub is_unconfirmed: bool,
    /// Whether the search has used its whole budget.
    pub is_exhausted: bool,
    /// The best energy of the searches themselves.
    pub best: f64,
}

/// The instance of `cell` with its reference, or `None` if nothing is stored for it.
///
/// Without a search, the evidence for a best-found reference is left at zero trials.
pub(crate) fn scored_instance(
    plan: &Plan,
    status: &PlanStatus,
    cell: CellIndex,
) -> Option<ScoredInstance> {
    let id = plan.instance_id(cell);
    let lowest = status.index.lowest(id)?;
    let (group, index) = (plan.group(cell), cell.instance as usize);
    let facts = group.facts(index);
    let agreement = status.agreements.get(&id);

    let proven = |by: &str, energy| Reference {
        energy,
        tolerance: facts.tolerance,
        evidence: Evidence::Proven { by: by.into() },
        beaten: None,
    };
    let best_found = |beaten| Reference {
        energy: lowest.energy,
        tolerance: facts.tolerance,
        evidence: Evidence::BestFound {
            reached: agreement.map_or(0, |agreement| agreement.reached),
            searches: agreement.map_or(0, |agreement| agreement.searches),
            is_unconfirmed: agreement.is_some_and(|agreement| agreement.is_unconfirmed),
        },
        beaten,
    };
    let given = group.given(index).map(|given| Reference {
        energy: given.energy,
        tolerance: given.tolerance,
        evidence: if given.proven {
            Evidence::Proven {
                by: "stated in the spec".into(),
            }
        } else {
            Evidence::Published
        },
        beaten: None,
    });
    let is_beaten = |reference: &Reference| lowest.energy < reference.energy - reference.tolerance;
    let beaten_given = given
        .as_ref()
        .filter(|given| is_beaten(given))
        .map(|given| given.energy);
    let enumerated = lowest.enumerated.map(|energy| Reference {
        beaten: beaten_given,
        ..proven("enumeration", energy)
    });

    let reference = match facts
        .planted
        .map(|energy| proven("planted", energy))
        .or(enumerated)
        .or(given)
    {
        Some(known) if is_beaten(&known) => best_found(Some(known.energy)),
        Some(known) => known,
        None => best_found(
            agreement
                .filter(|agreement| agreement.reached == 0)
                .map(|agreement| agreement.best),
        ),
    };
    let has_constraints = group.outline(index).has_constraints();
    // Random states are mostly infeasible, and their objectives may beat the optimum.
    let at_whole_gap = reference.energy + reference.energy.abs();
    let baseline = if has_constraints && reference.energy.is_finite() {
        at_whole_gap
    } else {
        facts.baseline
    };
    // Bare objectives from elsewhere give no reference.
    (reference.energy.is_finite() || has_constraints).then(|| ScoredInstance {
        has_constraints,
        name: group.name(index),
        family: group.label.clone(),
        n: group.n,
        variables: group.variables(index),
        baseline,
        sense: group.sense(index),
        reference,
    })
}

/// The energy that is proven to be the lowest on the instance of `cell`, the least that a trial may
/// then have, and where the proof is from.
pub(crate) fn proven_optimum(
    plan: &Plan,
    status: &PlanStatus,
    cell: CellIndex,
) -> Option<(f64, f64, &'static str)> {
    let (group, index) = (plan.group(cell), cell.instance as usize);
    let (lowest, facts) = (
        status.index.lowest(plan.instance_id(cell))?,
        group.facts(index),
    );
    let stated = group.given(index).filter(|given| given.proven);
    let proofs = [
        stated.map(|given| {
            (
                given.energy,
                given.energy - given.tolerance,
                "stated in the spec",
            )
        }),
        facts
            .planted
            .map(|energy| (energy, energy - facts.tolerance, "planted")),
        lowest
            .enumerated
            .map(|energy| (energy, energy - facts.tolerance, "by enumeration")),
    ];
    proofs
        .into_iter()
        .flatten()
        .max_by(|a, b| a.1.total_cmp(&b.1))
}

/// Trials on one instance, as evidence for its reference.
#[derive(Clone, Copy, Default)]
pub(crate) struct Runs {
    pub count: u64,
    pub reached: u64,
}

impl Runs {
    /// `threshold` is the highest energy that counts as the reference.
    pub fn add(&mut self, energies: &[f64], threshold: f64) {
        self.count += energies.len() as u64;
        self.reached += hits(energies, threshold);
    }

    /// Whether some reached the reference and some did not.
    pub fn vary(self) -> bool {
        (1..self.count).contains(&self.reached)
    }

    /// The evidence of one solver's `jobs` on an instance. Where all the trials of a job end at the
    /// reference they may be copies of one state, so such jobs together count as a single run.
    pub fn independent(jobs: impl IntoIterator<Item = Self>) -> Self {
        let (alike, others): (Vec<_>, Vec<_>) =
            jobs.into_iter().partition(|job| job.reached == job.count);
        let one = u64::from(alike.iter().any(|job| job.count > 0));
        Self::sum(others.into_iter().chain([Self {
            count: one,
            reached: one,
        }]))
    }

    pub fn sum(jobs: impl IntoIterator<Item = Self>) -> Self {
        jobs.into_iter().fold(Self::default(), |sum, job| Self {
            count: sum.count + job.count,
            reached: sum.reached + job.reached,
        })
    }
}
