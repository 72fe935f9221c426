//! `[tuning]`: the settings of each label race on instances that are not scored, and only the
//! winner is then run on those that are.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use spinsweep_ising::{Configuration, SettingValue, Settings};

use super::halving::{Halving, stage_instances};
use super::inquiry::Inquiry;
use super::judge::{Judge, Tallies, cost, entrant};
use super::lengths::Lengths;
use super::waiting::assume_races;
use crate::error::Result;
use crate::plan::{Plan, Scope, TuningOutcome, Waiting, Winner, describe};
use crate::spec::Tuning;

/// Flipping these bits of the spec's seed gives the tuning instances and trials.
const TUNING_SEED_BITS: u64 = 0x7475_6e69_6e67_2121;

/// The configurations of one label on one group, or those of them that agree in the kept keys.
struct Race {
    group: usize,
    /// Positions in the plan's configurations.
    candidates: Vec<u32>,
    /// Those of them that `halving` has: all, or those of the `lengths` that are racing.
    entered: Vec<u32>,
    lengths: Option<Lengths>,
    /// The races of its label on its group, which share the label's budget.
    shares: usize,
    halving: Halving,
    /// The most trials that a stage has asked of each configuration on each instance.
    trials: BTreeMap<(u32, usize), u64>,
}

/// The plan with one configuration from each race. If a stage has not finished, the raced labels are
/// left waiting for it.
pub(super) fn tune(plan: &Arc<Plan>, inquiry: &mut Inquiry) -> Result<Arc<Plan>> {
    let Some(rule) = &plan.spec.tuning else {
        return Ok(Arc::clone(plan));
    };
    let mut races = races(plan, rule);
    let field = tuning_instances(plan, rule)?;
    let mut judge = Judge::new(rule.target);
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
            let going_on = races
                .iter_mut()
                .filter_map(|race| race.try_other_lengths(plan, rule));
            match going_on.count() {
                0 => break,
                _ => continue,
            }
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
    let mut tuned = keeping(plan, &races, |race| Some(race.leader()));
    tuned.decisions.tuning = Some(TuningOutcome {
        winners: races.iter().map(|race| race.winner(plan, &races)).collect(),
        search_sweeps: judge.searches.into_values().fold(0, u64::saturating_add) as f64,
        lowest: judge.lowest,
    });
    if inquiry.is_forecast() {
        assume_races(&mut tuned, rule);
    }
    Ok(Arc::new(tuned))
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

        let entries = Vec::from_iter(fields.values().map(|candidates| {
            let configurations = || {
                candidates
                    .iter()
                    .map(|&position| &plan.configurations[position as usize])
            };
            let lengths = configurations().any(|each| each.seeks_length).then(|| {
                Lengths::new(
                    configurations().map(|each| each.solver.sweeps()).collect(),
                    plan.groups[group].n,
                )
            });
            (entered(plan, candidates, lengths.as_ref()), lengths)
        }));
        // One budget for the whole group, so that no solver is tuned with more work than another.
        let usual = usual_budget(plan, group, entries.iter().flat_map(|(entered, _)| entered));
        for (((label, _), candidates), (entered, lengths)) in fields.iter().zip(entries) {
            let shares = fields.keys().filter(|(other, _)| other == label).count();
            let budget = match lengths {
                Some(_) => budget_if_more_may_follow(rule, usual, 0.0),
                None => budget_of_only_race(plan, rule, usual),
            } / shares as f64;
            races.push(Race {
                group,
                candidates: candidates.clone(),
                halving: halving(plan, group, &entered, budget),
                entered,
                lengths,
                shares,
                trials: BTreeMap::new(),
            });
        }
    }
    races.sort_by_key(|race| (race.group, race.candidates[0]));
    races
}

fn entered(plan: &Plan, candidates: &[u32], lengths: Option<&Lengths>) -> Vec<u32> {
    let sweeps = |position: u32| plan.configurations[position as usize].solver.sweeps();
    let is_racing =
        |&position: &u32| lengths.is_none_or(|lengths| lengths.is_racing(sweeps(position)));
    candidates.iter().copied().filter(is_racing).collect()
}

fn halving(plan: &Plan, group: usize, entered: &[u32], budget: f64) -> Halving {
    let costs = entered.iter().map(|&position| cost(plan, group, position));
    Halving::new(costs.collect(), budget, plan.edition.racing.keeps_one_in)
}

/// A few times the work of scoring an average one of these configurations.
fn usual_budget<'a>(plan: &Plan, group: usize, positions: impl Iterator<Item = &'a u32>) -> f64 {
    let scoring = |&position: &u32| {
        // Under a stopping rule `trials` is only a cap, which a good setting is far from.
        let typical = plan.stop.map_or(u64::MAX, |rule| 4 * rule.hits);
        let trials = plan.configurations[position as usize].trials.min(typical);
        cost(plan, group, position) * trials as f64
    };
    let scoring = Vec::from_iter(positions.map(scoring));
    let instances = plan
        .spec
        .rounds
        .as_ref()
        .map_or(usize::MAX, |rounds| 4 * rounds.first);
    let instances = instances.min(plan.pairings[group].instances) as f64;
    plan.edition.racing.budget * instances * scoring.iter().sum::<f64>() / scoring.len() as f64
}

fn budget_of_only_race(plan: &Plan, rule: &Tuning, usual: f64) -> f64 {
    match rule.budget {
        Some(budget) if plan.decisions.depth.is_some() => usual.min(budget as f64),
        Some(budget) => budget as f64,
        None => usual,
    }
}

/// At most half of what the label's earlier races have left of the spec's budget.
fn budget_if_more_may_follow(rule: &Tuning, usual: f64, spent: f64) -> f64 {
    (rule.budget).map_or(usual, |budget| usual.min((budget as f64 - spent) / 2.0))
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
    let agree = plan.spec.search.map_or(0, |search| search.agree);
    let searches = agree.saturating_mul(plan.edition.racing.searches_for_each);
    for (pairing, group) in field.pairings.iter_mut().zip(field.groups.iter()) {
        pairing.searches = pairing.searches.min(searches);
        let most = plan
            .decisions
            .depth
            .map_or(usize::MAX, |_| pairing.instances);
        pairing.instances = group.ids.len().min(most);
    }
    Ok(field)
}

/// The plan without the candidates of the races, but for the one that `kept` gives for each.
fn keeping(plan: &Plan, races: &[Race], kept: impl Fn(&Race) -> Option<u32>) -> Plan {
    let mut dropped = BTreeSet::new();
    for race in races {
        let others = race
            .candidates
            .iter()
            .filter(|&&position| Some(position) != kept(race));
        dropped.extend(others.map(|&position| (race.group, position)));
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

impl Race {
    /// The trials to run on each instance, by group and configuration.
    fn start_stage(&mut self, instances: usize) -> Vec<((usize, u32), u64)> {
        let asked = self.halving.start_stage(instances);
        for &(candidate, trials) in &asked {
            for instance in 0..instances {
                let most = self
                    .trials
                    .entry((self.entered[candidate], instance))
                    .or_default();
                *most = trials.max(*most);
            }
        }
        let by_position = |(candidate, trials)| ((self.group, self.entered[candidate]), trials);
        asked.into_iter().map(by_position).collect()
    }

    fn end_stage(&mut self, plan: &Plan, tallies: &Tallies) {
        self.halving.end_stage(|candidate| {
            let configuration = &plan.configurations[self.entered[candidate] as usize];
            tallies[&entrant(self.group, configuration)].clone()
        });
    }

    fn leader(&self) -> u32 {
        self.entered[self.halving.leader()]
    }

    /// The work of all its trials so far.
    fn spent(&self, plan: &Plan) -> f64 {
        let trials = self.trials.iter();
        trials
            .map(|(&(position, _), &trials)| trials as f64 * cost(plan, self.group, position))
            .sum()
    }

    /// Starts it again, if its winner's length is not enclosed and the budget allows.
    fn try_other_lengths(&mut self, plan: &Plan, rule: &Tuning) -> Option<()> {
        let winner = plan.configurations[self.leader() as usize].solver.sweeps();
        let lengths = self.lengths.as_ref()?.beyond(winner)?;
        let (entered, shares) = (
            entered(plan, &self.candidates, Some(&lengths)),
            self.shares as f64,
        );
        let usual = usual_budget(plan, self.group, entered.iter());
        let budget = budget_if_more_may_follow(rule, usual, shares * self.spent(plan)) / shares;
        let one_each: f64 = entered
            .iter()
            .map(|&position| cost(plan, self.group, position))
            .sum();
        if rule.budget.is_some() && budget < usual / shares && budget < 2.0 * one_each {
            return None;
        }
        self.halving = halving(plan, self.group, &entered, budget);
        (self.entered, self.lengths) = (entered, Some(lengths));
        Some(())
    }

    /// Whether this is one of its lengths that never raced.
    fn has_passed_over(&self, position: u32) -> bool {
        self.lengths.is_some()
            && self.candidates.contains(&position)
            && !self.trials.contains_key(&(position, 0))
    }

    fn winner(&self, plan: &Plan, races: &[Self]) -> Winner {
        let winner = &plan.configurations[self.leader() as usize];
        let on_group = Vec::from_iter(races.iter().filter(|race| race.group == self.group));
        let rivals = plan.pairings[self.group].solvers.iter();
        let rivals =
            rivals.filter(|&&position| !on_group.iter().any(|race| race.has_passed_over(position)));
        let rivals = rivals.map(|&position| &plan.configurations[position as usize]);
        let grid = Vec::from_iter(rivals.filter(|rival| rival.label == winner.label).cloned());
        let rivals: Vec<Settings> = grid.iter().map(describe).collect();
        let mut settings = describe(winner);
        settings.retain(|key, value| rivals.iter().any(|rival| rival.get(key) != Some(value)));
        // Defaults that only follow the length were not chosen.
        for (key, is_written) in Configuration::DEPENDENT_KEYS
            .into_iter()
            .zip(winner.is_written)
        {
            settings.retain(|own, _| is_written || own != key);
        }
        Winner {
            group: self.group,
            label: winner.label.clone(),
            settings,
            solver: winner.solver.clone(),
            regret: self.halving.regret,
            candidates: self
                .candidates
                .iter()
                .filter(|&&position| !self.has_passed_over(position))
                .count(),
            grid,
            instances: self
                .trials
                .keys()
                .map(|&(_, instance)| instance + 1)
                .max()
                .unwrap_or(0),
            trials: self.trials.values().sum(),
            sweeps: self.spent(plan),
        }
    }
}
