//! What a report learns from the instances themselves: where plain descent ends on them, and which
//! settings the solvers took from them.
//!
//! Generated spin glasses are passed over. Their accuracy means what it says, and their defaults
//! are fixed multiples of `u`.

use std::collections::{BTreeMap, HashSet};

use serde_json::json;
use spinsweep_analysis::text::round;
use spinsweep_analysis::{Section, TableBuilder};
use spinsweep_ising::{Instance, Isa, TrialSeeds};

use crate::error::{Error, Result};
use crate::plan::{CellIndex, Plan};
use crate::status::{JobStatus, PlanStatus};

/// Each instance must be loaded again, so a report looks only at the first few of moderate size.
const MOST_INSTANCES: usize = 32;
const MOST_SPINS: usize = 100_000;
const MOST_COUPLINGS: usize = 2_500_000;
const DESCENTS: u64 = 15;

#[derive(Default)]
pub(super) struct Survey {
    /// The median energy after a descent from a random state, by the input's instance.
    pub descents: BTreeMap<usize, f64>,
    /// The lowest of those energies.
    pub best_descents: BTreeMap<usize, f64>,
    chosen: Vec<Chosen>,
    is_partial: bool,
}

/// A setting that a solver took from an instance.
struct Chosen {
    family: String,
    n: usize,
    instance: String,
    solver: String,
    key: &'static str,
    value: f64,
}

impl Survey {
    /// `instance_of` gives the position in the analysis's input of each job's instance.
    pub fn of(
        plan: &Plan,
        status: &PlanStatus,
        instance_of: impl Fn(usize) -> Option<usize>,
    ) -> Result<Self> {
        let (mut survey, mut next_job) = (Self::default(), 0);
        for jobs in status.jobs.chunk_by(JobStatus::is_on_same_instance) {
            let (position, cell) = (instance_of(next_job), jobs[0].cell);
            next_job += jobs.len();
            let (group, index) = (plan.group(cell), cell.instance as usize);
            let is_glass = group.is_generated() && !group.outline(index).may_have_penalties();
            let Some(position) = position.filter(|_| !is_glass) else {
                continue;
            };
            let is_large = group.n > MOST_SPINS || group.most_couplings() > MOST_COUPLINGS;
            if is_large || survey.descents.len() == MOST_INSTANCES {
                survey.is_partial = true;
                continue;
            }
            let instance = group.source(index).load().map_err(Error::failed)?;
            let ends = descents(plan, cell, &instance)?;
            survey.descents.insert(position, ends[ends.len() / 2]);
            survey.best_descents.insert(position, ends[0]);
            survey.note_chosen(plan, jobs, &instance);
        }
        Ok(survey)
    }

    /// For each label, what its first configuration chose.
    fn note_chosen(&mut self, plan: &Plan, jobs: &[JobStatus], instance: &Instance) {
        let mut labels = HashSet::new();
        for cell in jobs.iter().map(|job| job.cell) {
            let (group, label) = (plan.group(cell), &plan.configuration(cell).label);
            if !labels.insert(label) {
                continue;
            }
            let chosen = plan.solver(cell).chosen_for(instance);
            self.chosen
                .extend(chosen.into_iter().map(|(key, value)| Chosen {
                    family: group.label.clone(),
                    n: group.n,
                    instance: group.name(cell.instance as usize),
                    solver: label.clone(),
                    key,
                    value: round(value, 4),
                }));
        }
    }

    pub fn section(&self) -> Result<Option<Section>> {
        if self.chosen.is_empty() {
            return Ok(None);
        }
        let table = TableBuilder::of(&self.chosen)
            .column("family", |row| row.family.clone())
            .column("n", |row| row.n)
            .column("instance", |row| row.instance.clone())
            .column("solver", |row| row.solver.clone())
            .column("setting", |row| row.key.to_owned())
            .column("value", |row| row.value)
            .named("")
            .map_err(Error::failed)?;
        let mut description = "The settings that the spec leaves to the instance, for the first \
                               configuration of each solver. Temperatures are in the objective's units."
            .to_owned();
        if self.is_partial {
            description += &format!(
                " Only the first {MOST_INSTANCES} instances of moderate size are listed; `spinsweep solve` shows any other's."
            );
        }
        let section = Section::attached("Chosen temperatures", &description, Ok(table));
        Ok(Some(section))
    }
}

/// The energies at which they end, lowest first.
fn descents(plan: &Plan, cell: CellIndex, instance: &Instance) -> Result<Vec<f64>> {
    let settings = json!({ "sweeps": 10, "schedule": { "shape": "constant", "from": 0 } });
    let descent = plan.spec.kinds.parse("sa", &settings)?;
    let identity = plan.group(cell).source(cell.instance as usize).identity();
    let seeds = TrialSeeds::new(identity, &descent, 0);
    let seeds = Vec::from_iter((0..DESCENTS).map(|trial| seeds.trial(trial)));
    let states = (descent.prepare(instance, Isa::best()))
        .and_then(|sampler| sampler.run(&seeds))
        .map_err(Error::failed)?;
    let mut energies = Vec::from_iter(states.iter().map(|state| instance.energy(state)));
    energies.sort_by(f64::total_cmp);
    Ok(energies)
}
