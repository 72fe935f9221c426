//! `[tuning]`: the settings of each label race on instances that are not scored, and only the
//! winner is then run on those that are.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use spinsweep_analysis::hits;
use spinsweep_ising::{Configuration, SettingValue, Settings};

use super::halving::{Halving, Tally, stage_instances};
use super::inquiry::Inquiry;
use super::waiting::assume_races;
use crate::error::Result;
use crate::id::Id;
use crate::plan::{CellIndex, Plan, Scope, TuningOutcome, Waiting, Winner, describe};
use crate::spec::Tuning;
use crate::status::{PlanStatus, scored_instance};

/// Flipping these bits of the spec's seed gives the tuning instances and trials.
const TUNING_SEED_BITS: u64 = 0x7475_6e69_6e67_2121;
/// The length that a solver without sweeps counts as.
const NOMINAL_SWEEPS: f64 = 1000.0;

/// The configurations of one label on one group, or those of them that agree in the kept keys.
struct Race {
    group: usize,
    /// Positions in the plan's configurations.
    candidates: Vec<u32>,
    halving: Halving,
    /// The most trials that a stage has asked of each candidate on each instance.
    trials: BTreeMap<(usize, usize), u64>,
}

/// The plan with one configuration from each race. If a stage has not finished, the raced labels are
/// left waiting for it.
pub(super) fn tune(plan: &Arc<Plan>, inquiry: &mut Inquiry) -> Result<Arc<Plan>> {
    let Some(rule) = &plan.spec.tuning else {
        return Ok(Arc::clone(plan));
    };
    let mut races = races(plan, rule);
    let field = tuning_instances(plan, rule)?;
    let mut judge = Judge {
        target: rule.target,
        thresholds: HashMap::new(),
        lowest: HashMap::new(),
        searches: HashMap::new(),
    };
    loop {
        // A race with fewer candidates joins later, so that all those of a group end together.
        let mut stages_left = vec![0; plan.groups.len()];
        for race in &races {
            stages_left[race.group] = race.halving.stages_left().max(stages_left[race.group]);
        }
        let instances = |group: usize| match stages_left[group] {
            0 => 0,
            left => stage_instances(
                field.pairings[group].instances,
                left,
                plan.edition.racing.keeps_one_in,
            ),
        };
        let is_due =
            |race: &&mut Race| race.halving.stages_left() == stages_left[race.group].max(1);
        let mut due: Vec<&mut Race> = races.iter_mut().filter(is_due).collect();
        if due.is_empty() {
            break;
        }
        let asked: HashMap<_, _> = due
            .iter_mut()
            .flat_map(|race| race.start_stage(instances(race.group)))
            .collect();
        let stage = Arc::new(field.narrowed(instances, |group, position| {
            asked.get(&(group, position)).copied()
        }));
        match inquiry.status(&stage)? {
            Some(status) => {
                let tallies = judge.tally(&stage, &status)?;
                due.into_iter()
                    .for_each(|race| race.end_stage(plan, &tallies));
            }
            None if inquiry.is_forecast() => {
                due.into_iter().for_each(|race| race.halving.skip_stage());
            }
            None => return Ok(Arc::new(waiting_for(plan, &races))),
        }
    }
    let mut tuned = keeping(plan, &races, |race| Some(race.halving.leader()));
    tuned.decisions.tuning = Some(TuningOutcome {
        winners: races.iter().map(|race| race.winner(plan)).collect(),
        search_sweeps: judge.searches.into_values().fold(0, u64::saturating_add) as f64,
        lowest: judge.lowest,
    });
    if inquiry.is_forecast() {
        assume_races(&mut tuned, rule);
    }
    Ok(Arc::new(tuned))
}

/// A trial's work, in sweeps of one replica.
fn cost(plan: &Plan, group: usize, position: u32) -> f64 {
    let n = plan.groups[group].n;
    match plan.configurations[position as usize]
        .solver
        .spin_updates(n)
    {
        0 => NOMINAL_SWEEPS,
        updates => updates as f64 / n as f64,
    }
}

fn races(plan: &Plan, rule: &Tuning) -> Vec<Race> {
    let mut races = Vec::new();
    for (group, pairing) in plan.pairings.iter().enumerate() {
        let mut fields: BTreeMap<(&str, Vec<Option<SettingValue>>), Vec<u32>> = BTreeMap::new();
        for &position in &pairing.solvers {
            let configuration = &plan.configurations[position as usize];
            // It has no trials on the instances of a race. Its analyses choose among its settings.
            if configuration.solver.is_recorded() {
                continue;
            }
            let mut settings = describe(configuration);
            let kept = rule
                .keep
                .iter()
                .map(|(key, _)| settings.remove(key))
                .collect();
            fields
                .entry((&configuration.label, kept))
                .or_default()
                .push(position);
        }
        fields.retain(|_, candidates| candidates.len() > 1);

        // One budget for the whole group, so that no solver is tuned with more work than another.
        let scoring = |&position: &u32| {
            // Under a stopping rule `trials` is only a cap, which a good setting is far from.
            let typical = plan.stop.map_or(u64::MAX, |rule| 4 * rule.hits);
            let trials = plan.configurations[position as usize].trials.min(typical);
            cost(plan, group, position) * trials as f64
        };
        let scoring: Vec<f64> = fields.values().flatten().map(scoring).collect();
        let instances = plan
            .spec
            .rounds
            .as_ref()
            .map_or(usize::MAX, |rounds| 4 * rounds.first);
        let instances = instances.min(pairing.instances) as f64;
        let usual = plan.edition.racing.budget * instances * scoring.iter().sum::<f64>()
            / scoring.len() as f64;
        let budget = match rule.budget {
            Some(budget) if plan.decisions.depth.is_some() => usual.min(budget as f64),
            Some(budget) => budget as f64,
            None => usual,
        };
        for ((label, _), candidates) in &fields {
            let of_label = fields.keys().filter(|(other, _)| other == label).count();
            let costs = candidates
                .iter()
                .map(|&position| cost(plan, group, position));
            races.push(Race {
                group,
                candidates: candidates.clone(),
                halving: Halving::new(
                    costs.collect(),
                    budget / of_label as f64,
                    plan.edition.racing.keeps_one_in,
                ),
                trials: BTreeMap::new(),
            });
        }
    }
    races.sort_by_key(|race| (race.group, race.candidates[0]));
    races
}

/// The plan under another seed. That gives a family other instances, and a file other trials.
fn tuning_instances(plan: &Plan, rule: &Tuning) -> Result<Plan> {
    let seed = plan.seed ^ TUNING_SEED_BITS;
    let mut field = Plan {
        seed,
        stop: None,
        scope: Scope::Own,
        waiting: Vec::new(),
        ..plan.clone()
    };
    field.groups = plan
        .groups
        .iter()
        .map(|group| group.reseeded(seed, rule.instances))
        .collect::<Result<_>>()?;
    for (pairing, group) in field.pairings.iter_mut().zip(field.groups.iter()) {
        let most = plan
            .decisions
            .depth
            .map_or(usize::MAX, |_| pairing.instances);
        pairing.instances = group.ids.len().min(most);
    }
    Ok(field)
}

/// The plan without the candidates of the races, but for the one that `kept` gives for each.
fn keeping(plan: &Plan, races: &[Race], kept: impl Fn(&Race) -> Option<usize>) -> Plan {
    let mut dropped = BTreeSet::new();
    for race in races {
        let others = race
            .candidates
            .iter()
            .enumerate()
            .filter(|&(candidate, _)| Some(candidate) != kept(race));
        dropped.extend(others.map(|(_, &position)| (race.group, position)));
    }
    plan.narrowed(
        |group| plan.pairings[group].instances,
        |group, position| {
            let trials = plan.configurations[position as usize].trials;
            (!dropped.contains(&(group, position))).then_some(trials)
        },
    )
}

fn waiting_for(plan: &Plan, races: &[Race]) -> Plan {
    let mut waiting = keeping(plan, races, |_| None);

    waiting.waiting.extend(races.iter().map(|race| {
        let first = &plan.configurations[race.candidates[0] as usize];
        Waiting {
            group: race.group,
            solver: describe(first),
            trials: first.trials,
            values: Vec::new(),
            stand_in: None,
        }
    }));
    waiting
}

/// For each group, label and solver, a tally for each instance.
type Tallies<'a> = HashMap<(usize, &'a str, Id), Vec<Tally>>;

fn entrant(group: usize, configuration: &Configuration) -> (usize, &str, Id) {
    let Configuration { label, solver, .. } = configuration;
    (group, label, Id::of_solver(solver))
}

impl Race {
    /// The trials to run on each instance, by group and configuration.
    fn start_stage(&mut self, instances: usize) -> Vec<((usize, u32), u64)> {
        let asked = self.halving.start_stage(instances);
        for &(candidate, trials) in &asked {
            for instance in 0..instances {
                let most = self.trials.entry((candidate, instance)).or_default();
                *most = trials.max(*most);
            }
        }
        let by_position = |(candidate, trials)| ((self.group, self.candidates[candidate]), trials);
        asked.into_iter().map(by_position).collect()
    }

    fn end_stage(&mut self, plan: &Plan, tallies: &Tallies) {
        self.halving.end_stage(|candidate| {
            let configuration = &plan.configurations[self.candidates[candidate] as usize];
            tallies[&entrant(self.group, configuration)].clone()
        });
    }

    fn winner(&self, plan: &Plan) -> Winner {
        let winner = &plan.configurations[self.candidates[self.halving.leader()] as usize];
        let rivals = plan.pairings[self.group].solvers.iter();
        let rivals = rivals.map(|&position| &plan.configurations[position as usize]);
        let grid = Vec::from_iter(rivals.filter(|rival| rival.label == winner.label).cloned());
        let rivals: Vec<Settings> = grid.iter().map(describe).collect();
        let mut settings = describe(winner);
        settings.retain(|key, value| rivals.iter().any(|rival| rival.get(key) != Some(value)));
        let sweeps = |(&(candidate, _), &trials): (&(usize, usize), &u64)| {
            trials as f64 * cost(plan, self.group, self.candidates[candidate])
        };
        Winner {
            group: self.group,
            label: winner.label.clone(),
            settings,
            solver: winner.solver.clone(),
            regret: self.halving.regret,
            candidates: self.candidates.len(),
            grid,
            instances: self
                .trials
                .keys()
                .map(|&(_, instance)| instance + 1)
                .max()
                .unwrap_or(0),
            trials: self.trials.values().sum(),
            sweeps: self.trials.iter().map(sweeps).sum(),
        }
    }
}

/// Counts the hits of each stage.
struct Judge {
    target: spinsweep_analysis::Target,
    /// The highest energy that is a hit on each instance. It never rises, even when the candidate
    /// that found the best energy has been dropped.
    thresholds: HashMap<Id, f64>,
    lowest: HashMap<Id, f64>,
    /// The sweeps of each job of the reference search.
    searches: HashMap<Id, u64>,
}

impl Judge {
    fn tally<'a>(&mut self, stage: &'a Plan, status: &PlanStatus) -> Result<Tallies<'a>> {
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
