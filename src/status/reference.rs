//! Each instance's reference energy, and the evidence for it.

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
    // Bare objectives from elsewhere give no reference.
    reference.energy.is_finite().then(|| ScoredInstance {
        name: group.name(index),
        family: group.label.clone(),
        n: group.n,
        baseline: facts.baseline,
        sense: group.sense(index),
        reference,
    })
}
