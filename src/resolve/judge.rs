//! What the candidates of a tuning race cost, and how often they hit.

use std::collections::HashMap;

use spinsweep_analysis::{Target, hits};
use spinsweep_ising::Configuration;

use super::halving::Tally;
use crate::error::Result;
use crate::id::Id;
use crate::plan::{CellIndex, Plan};
use crate::status::{PlanStatus, scored_instance};

/// The length that a solver without sweeps counts as.
const NOMINAL_SWEEPS: f64 = 1000.0;

/// A trial's work, in sweeps of one replica.
pub(super) fn cost(plan: &Plan, group: usize, position: u32) -> f64 {
    let n = plan.groups[group].n;
    match plan.configurations[position as usize]
        .solver
        .spin_updates(n)
    {
        0 => NOMINAL_SWEEPS,
        updates => updates as f64 / n as f64,
    }
}

/// For each group, label and solver, a tally for each instance.
pub(super) type Tallies<'a> = HashMap<(usize, &'a str, Id), Vec<Tally>>;

pub(super) fn entrant(group: usize, configuration: &Configuration) -> (usize, &str, Id) {
    let Configuration { label, solver, .. } = configuration;
    (group, label, Id::of_solver(solver))
}

/// Counts the hits of each stage.
pub(super) struct Judge {
    target: Target,
    /// The highest energy that is a hit on each instance. It never rises, even when the candidate
    /// that found the best energy has been dropped.
    thresholds: HashMap<Id, f64>,
    pub lowest: HashMap<Id, f64>,
    /// The sweeps of each job of the reference search.
    pub searches: HashMap<Id, u64>,
}

impl Judge {
    pub fn new(target: Target) -> Self {
        Self {
            target,
            thresholds: HashMap::new(),
            lowest: HashMap::new(),
            searches: HashMap::new(),
        }
    }

    pub fn tally<'a>(&mut self, stage: &'a Plan, status: &PlanStatus) -> Result<Tallies<'a>> {
        for search in &status.searches {
            let each = cost(stage, search.cell.group as usize, search.cell.configuration);
            let most = self.searches.entry(search.job).or_default();
            *most = (each as u64).saturating_mul(search.run_to).max(*most);
        }
        let key = |cell: CellIndex| entrant(cell.group as usize, stage.configuration(cell));
        let mut tallies = Tallies::new();
        for job in &status.jobs {
            tallies
                .entry(key(job.cell))
                .or_default()
                .push(Tally::default());
        }
        status.snapshot.read(status.counted(), |trials| {
            let cell = status.jobs[trials.tag].cell;
            let (Some(instance), Some(own)) = (
                scored_instance(stage, status, cell),
                tallies.get_mut(&key(cell)),
            ) else {
                return Ok(());
            };
            let threshold = self
                .thresholds
                .entry(stage.instance_id(cell))
                .or_insert(f64::INFINITY);
            *threshold = instance.threshold(self.target).min(*threshold);
            let lowest = self
                .lowest
                .entry(stage.instance_id(cell))
                .or_insert(f64::INFINITY);
            *lowest = instance.reference.energy.min(*lowest);
            let tally = &mut own[cell.instance as usize];
            tally.trials += trials.energies.len() as u64;
            tally.hits += hits(trials.energies, *threshold);
            for &energy in trials.energies {
                tally.shortfall += 1.0 - instance.accuracy(energy);
            }
            Ok(())
        })?;
        Ok(tallies)
    }
}
