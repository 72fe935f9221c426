//! Takes in batches of trials, checks them, and answers questions about each cell.

use std::collections::BTreeMap;

use super::counts::{Counts, Moments, Rules, Spread, Trial, Trials};
use crate::input::Input;
use crate::reference::{ScoredInstance, is_hit};
use crate::target::Target;

#[derive(Debug)]
pub(crate) struct Tally<'a> {
    input: &'a Input,
    /// Every target whose hits are counted, in rising order.
    targets: Vec<Target>,
    counts: Vec<Counts>,
    /// By cell and trial.
    traces: BTreeMap<(usize, u64), Vec<f64>>,
    /// The same, if an analysis needs them.
    courses: Option<BTreeMap<(usize, u64), Course>>,
}

/// How one trial went.
#[derive(Debug)]
pub(crate) struct Course {
    pub energy: f64,
    /// The seconds and the energy of each new best that it reported.
    pub improvements: Vec<(f64, f64)>,
}

impl<'a> Tally<'a> {
    /// It counts the hits of `targets`, of the stopping rule's target and of the reference.
    pub fn new(input: &'a Input, targets: impl Iterator<Item = Target>) -> Self {
        let stop_target = input.stop.map(|rule| rule.target);
        let mut targets: Vec<Target> = targets
            .chain(stop_target)
            .chain([Target::SOLUTION])
            .collect();
        targets.sort();
        targets.dedup();
        Self {
            input,
            counts: vec![Counts::new(targets.len()); input.cells.len()],
            targets,
            traces: BTreeMap::new(),
            courses: None,
        }
    }

    pub fn targets(&self) -> &[Target] {
        &self.targets
    }

    pub fn push(&mut self, cell: usize, first_trial: u64, energies: &[f64]) -> Result<(), String> {
        self.admit(cell, first_trial, energies)?;
        let rules = rules(self.input, &self.targets, cell);
        self.counts[cell].push(rules, first_trial, energies);
        if let Some(courses) = &mut self.courses {
            let course = |(trial, &energy)| {
                (
                    (cell, trial),
                    Course {
                        energy,
                        improvements: Vec::new(),
                    },
                )
            };
            courses.extend((first_trial..).zip(energies).map(course));
        }
        Ok(())
    }

    pub fn keep_courses(&mut self) {
        self.courses.get_or_insert_default();
    }

    pub fn keeps_courses(&self) -> bool {
        self.courses.is_some()
    }

    /// `flat` has the seconds and the objective of each, in turn. A trial that was not pushed is passed over.
    pub fn push_improvements(&mut self, cell: usize, trial: u64, flat: &[f64]) {
        let (input, course) = (
            self.input,
            self.courses
                .as_mut()
                .and_then(|all| all.get_mut(&(cell, trial))),
        );
        if let Some(course) = course.filter(|course| course.improvements.is_empty()) {
            let sense = input.instances[input.cells[cell].instance].sense;
            course.improvements.extend(
                flat.as_chunks()
                    .0
                    .iter()
                    .map(|&[seconds, objective]| (seconds, sense.apply(objective))),
            );
        }
    }

    /// A cell's trials, in order.
    pub fn courses(&self, cell: usize) -> impl Iterator<Item = &Course> {
        let own = self
            .courses
            .iter()
            .flat_map(move |all| all.range((cell, 0)..=(cell, u64::MAX)));
        own.map(|(_, course)| course)
    }

    pub fn push_trace(&mut self, cell: usize, trial: u64, trace: &[f64]) -> Result<(), String> {
        let points = self
            .input
            .traced
            .get(&cell)
            .map(|traced| traced.values().len());
        if points != Some(trace.len())
            || trace.is_empty()
            || !trace.iter().all(|energy| energy.is_finite())
        {
            return Err(format!(
                "trial {trial} of cell {cell} has a trace that does not fit its schedule"
            ));
        }
        self.traces.insert((cell, trial), trace.to_vec());
        Ok(())
    }

    /// Counts the batches that still wait for earlier trials, which will now never come.
    pub fn finish(&mut self) {
        for (cell, counts) in self.counts.iter_mut().enumerate() {
            counts.finish(rules(self.input, &self.targets, cell));
        }
    }

    /// A cell's traces, in the order of their trials.
    pub fn traces(&self, cell: usize) -> impl Iterator<Item = (u64, &[f64])> {
        let own = self.traces.range((cell, 0)..=(cell, u64::MAX));
        own.map(|(&(_, trial), trace)| (trial, trace.as_slice()))
    }

    fn instance(&self, cell: usize) -> &ScoredInstance {
        &self.input.instances[self.input.cells[cell].instance]
    }

    fn admit(&self, cell: usize, first_trial: u64, energies: &[f64]) -> Result<(), String> {
        let planned = self
            .input
            .cells
            .get(cell)
            .ok_or_else(|| format!("there is no cell {cell}"))?;
        let instance = &self.input.instances[planned.instance];
        let fault = |problem: String| {
            Err(format!(
                "{:?} on {:?} {problem}",
                self.input.configurations[planned.configuration].label, instance.name
            ))
        };
        let earlier = first_trial.max(self.counts[cell].received);
        if earlier.saturating_add(energies.len() as u64) > planned.planned_trials {
            return fault(format!(
                "has trials beyond the {} planned",
                planned.planned_trials
            ));
        }
        let reference = &instance.reference;
        let is_recorded = self.input.is_recorded(cell);
        let is_too_low = |energy| !is_recorded && energy < reference.energy - reference.tolerance;
        let is_possible = |energy: f64| {
            energy.is_finite()
                || self.input.may_lack_results(&self.input.cells[cell]) && energy == f64::INFINITY
        };
        match (energies.iter()).find(|&&energy| !is_possible(energy) || is_too_low(energy)) {
            Some(energy) if energy.is_finite() => fault(format!(
                "reached {energy}, below the reference {}, which must be lowered first",
                reference.energy
            )),
            Some(energy) => fault(format!("has a trial whose energy is {energy}")),
            None => Ok(()),
        }
    }

    pub fn trials(&self, cell: usize, part: Trials) -> u64 {
        part.halves()
            .map(|half| self.counts[cell].halves[half].trials)
            .sum()
    }

    /// `target` is one of `self.targets`.
    pub fn hits(&self, cell: usize, target: Target, part: Trials) -> u64 {
        let index = self.targets.partition_point(|&known| known < target);
        part.halves()
            .map(|half| self.counts[cell].hits[index][half])
            .sum()
    }

    pub fn lowest_energy(&self, cell: usize) -> Option<f64> {
        Some(self.counts[cell].lowest).filter(|energy| energy.is_finite())
    }

    /// Whether the cell's trials ended at more than one energy. Infeasible ones may all differ.
    pub fn varies(&self, cell: usize) -> bool {
        let counts = &self.counts[cell];
        counts.highest == f64::INFINITY
            || counts.highest - counts.lowest > self.instance(cell).reference.tolerance
    }

    /// Whether the cell's trials ended because they had enough hits.
    pub fn stopped(&self, cell: usize) -> bool {
        let rule = self.input.stop.filter(|_| !self.input.is_recorded(cell));
        rule.is_some_and(|rule| self.hits(cell, rule.target, Trials::All) >= rule.hits)
    }

    /// Trials that should be there and are not.
    pub fn missing(&self, cell: usize) -> u64 {
        let due = match self.counts[cell].last {
            Some(last) if self.stopped(cell) => last.number + 1,
            _ => self.input.cells[cell].planned_trials,
        };
        due.saturating_sub(self.trials(cell, Trials::All))
    }

    /// The trial that stopped a cell, which is always a hit. Leaving it out makes an average
    /// unbiased, provided that the other trials hold a hit too.
    fn stopping_trial(&self, cell: usize, part: Trials) -> Option<Trial> {
        let rule = self.input.stop.filter(|_| self.stopped(cell))?;
        let last = self.counts[cell].last?;
        (part.halves().contains(&last.half) && self.hits(cell, rule.target, part) > 1)
            .then_some(last)
    }

    /// An unbiased estimate of the chance of a hit.
    pub fn hit_rate(&self, cell: usize, target: Target) -> Option<f64> {
        let (mut hits, mut trials) = (
            self.hits(cell, target, Trials::All),
            self.trials(cell, Trials::All),
        );
        if let Some(last) = self.stopping_trial(cell, Trials::All) {
            hits -= u64::from(is_hit(last.energy, self.instance(cell).threshold(target)));
            trials -= 1;
        }
        (trials > 0).then(|| hits as f64 / trials as f64)
    }

    /// The accuracy of the feasible trials alone, from which their mean objective and gap follow.
    pub fn accuracy_if_feasible(&self, cell: usize, part: Trials) -> Option<Spread> {
        if !self.input.may_lack_results(&self.input.cells[cell]) {
            return self.accuracy(cell, part);
        }
        let mut moments = Moments::default();
        part.halves()
            .for_each(|half| moments.add(self.counts[cell].feasible[half]));
        if let Some(last) = self.stopping_trial(cell, part) {
            moments.remove(Moments::of(
                self.instance(cell).unlimited_accuracy(last.energy),
            ));
        }
        moments.spread()
    }

    /// The share of the cell's trials that have a feasible result, if some may have none.
    pub fn feasible_share(&self, cell: usize) -> Option<f64> {
        self.input
            .may_lack_results(&self.input.cells[cell])
            .then(|| self.hit_rate(cell, Target::Feasible))?
    }

    pub fn accuracy(&self, cell: usize, part: Trials) -> Option<Spread> {
        let mut moments = Moments::default();
        part.halves()
            .for_each(|half| moments.add(self.counts[cell].halves[half]));
        if let Some(last) = self.stopping_trial(cell, part) {
            moments.remove(Moments::of(self.instance(cell).accuracy(last.energy)));
        }
        moments.spread()
    }
}

fn rules<'a>(input: &'a Input, targets: &'a [Target], cell: usize) -> Rules<'a> {
    let stop = input.stop.filter(|_| !input.is_recorded(cell));
    let cell = &input.cells[cell];
    Rules {
        stop,
        planned_trials: cell.planned_trials,
        may_lack_results: input.may_lack_results(cell),
        instance: &input.instances[cell.instance],
        targets,
    }
}
