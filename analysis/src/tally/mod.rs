//! Reduces a stream of trials to a few integers for each cell.
//!
//! Only integers are added, so the order of the trials cannot change a result.

mod counts;

use std::collections::{BTreeMap, BTreeSet};

pub(crate) use counts::Part;
use counts::{Counts, Moments, Rules, Spread, Trial};

use crate::{Analysis, Error, Instance, Report, Study, kinds};

/// Collects trials for a report. Its memory does not grow with their number, except that
/// traces are kept, and that under a stopping rule a batch may be held until the ones before it arrive.
#[derive(Debug)]
pub struct Tally<'a> {
    pub(crate) study: &'a Study,
    pub(crate) analyses: Vec<Analysis>,
    /// Every accuracy whose hits are counted, rising.
    pub(crate) targets: Vec<f64>,
    counts: Vec<Counts>,
    /// By cell and trial.
    traces: BTreeMap<(usize, u64), Vec<f64>>,
}

impl<'a> Tally<'a> {
    /// Starts an empty tally. With no `analyses`, those that suit the study are chosen.
    pub fn new(study: &'a Study, analyses: &[Analysis]) -> Result<Self, Error> {
        validate(study).map_err(Error::Input)?;
        Analysis::check_all(analyses, study)?;
        let analyses = if analyses.is_empty() {
            kinds::defaults(study)?
        } else {
            analyses.to_vec()
        };
        for claim in &study.claims {
            let checked = claim
                .checks
                .iter()
                .try_for_each(|check| check.check(&analyses, study));
            checked.map_err(|error| Error::Input(format!("claim {}: {error}", claim.id)))?;
        }
        let asked = analyses
            .iter()
            .filter_map(|analysis| analysis.kind().measure(study)?.target());
        let stops = study
            .cells
            .iter()
            .filter_map(|cell| Some(cell.stop?.target));
        let mut targets: Vec<f64> = asked.chain(stops).chain([1.0]).collect();
        targets.sort_by(f64::total_cmp);
        targets.dedup();
        let empty = Counts::new(targets.len());
        Ok(Self {
            study,
            analyses,
            targets,
            counts: vec![empty; study.cells.len()],
            traces: BTreeMap::new(),
        })
    }

    /// Adds consecutive trials of `study.cells[cell]`, numbered from `first_trial`.
    /// Batches may come in any order, each trial once. A refused batch adds nothing.
    pub fn push(&mut self, cell: usize, first_trial: u64, energies: &[f64]) -> Result<(), Error> {
        self.admit(cell, first_trial, energies)
            .map_err(Error::Input)?;
        let rules = rules(self.study, &self.targets, cell);
        self.counts[cell].push(rules, first_trial, energies);
        Ok(())
    }

    /// Adds one trial's trace, which has a point for each of those in the cell's course.
    pub fn push_trace(&mut self, cell: usize, trial: u64, trace: &[f64]) -> Result<(), Error> {
        let points = self
            .study
            .courses
            .get(&cell)
            .map(|course| course.values.len());
        if points != Some(trace.len())
            || trace.is_empty()
            || !trace.iter().all(|energy| energy.is_finite())
        {
            return Err(Error::Input(format!(
                "trial {trial} of cell {cell} has a trace that does not fit its schedule"
            )));
        }
        self.traces.insert((cell, trial), trace.to_vec());
        Ok(())
    }

    /// In the order of their trials.
    pub(crate) fn traces(&self, cell: usize) -> impl Iterator<Item = (u64, &[f64])> {
        let own = self.traces.range((cell, 0)..=(cell, u64::MAX));
        own.map(|(&(_, trial), trace)| (trial, trace.as_slice()))
    }

    /// Runs the analyses.
    pub fn report(mut self) -> Result<Report, Error> {
        for (cell, counts) in self.counts.iter_mut().enumerate() {
            counts.finish(rules(self.study, &self.targets, cell));
        }
        Report::new(&self)
    }

    /// The tally of a `study` whose cells are copies of this one's `originals`.
    pub(crate) fn copied<'b>(
        &self,
        study: &'b Study,
        originals: impl Iterator<Item = usize>,
    ) -> Tally<'b> {
        Tally {
            study,
            analyses: Vec::new(),
            traces: BTreeMap::new(),
            targets: self.targets.clone(),
            counts: originals.map(|cell| self.counts[cell].clone()).collect(),
        }
    }

    fn instance(&self, cell: usize) -> &Instance {
        &self.study.instances[self.study.cells[cell].instance]
    }

    fn admit(&self, cell: usize, first_trial: u64, energies: &[f64]) -> Result<(), String> {
        let planned = self
            .study
            .cells
            .get(cell)
            .ok_or_else(|| format!("there is no cell {cell}"))?;
        let instance = &self.study.instances[planned.instance];
        let fault = |problem: String| {
            Err(format!(
                "{:?} on {:?} {problem}",
                self.study.solvers[planned.solver].label, instance.name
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
        match energies
            .iter()
            .find(|energy| !energy.is_finite() || **energy < reference.energy - reference.tolerance)
        {
            Some(energy) if energy.is_finite() => fault(format!(
                "reached {energy}, below the reference {}, which must be lowered first",
                reference.energy
            )),
            Some(energy) => fault(format!("has a trial whose energy is {energy}")),
            None => Ok(()),
        }
    }

    pub(crate) fn trials(&self, cell: usize, part: Part) -> u64 {
        part.halves()
            .map(|half| self.counts[cell].halves[half].trials)
            .sum()
    }

    /// `target` is one of `self.targets`.
    pub(crate) fn hits(&self, cell: usize, target: f64, part: Part) -> u64 {
        let index = self.targets.partition_point(|&known| known < target);
        part.halves()
            .map(|half| self.counts[cell].hits[index][half])
            .sum()
    }

    pub(crate) fn lowest_energy(&self, cell: usize) -> Option<f64> {
        Some(self.counts[cell].lowest).filter(|energy| energy.is_finite())
    }

    /// Whether the cell's trials ended because they had enough hits.
    pub(crate) fn stopped(&self, cell: usize) -> bool {
        let rule = self.study.cells[cell].stop;
        rule.is_some_and(|rule| self.hits(cell, rule.target, Part::All) >= rule.hits)
    }

    /// Trials that should be there and are not.
    pub(crate) fn missing(&self, cell: usize) -> u64 {
        let due = match self.counts[cell].last {
            Some(last) if self.stopped(cell) => last.number + 1,
            _ => self.study.cells[cell].planned_trials,
        };
        due.saturating_sub(self.trials(cell, Part::All))
    }

    /// The trial that stopped a cell. It is a hit by construction, and an average over the others
    /// is unbiased, provided that they hold a hit too.
    fn stopping_trial(&self, cell: usize, part: Part) -> Option<Trial> {
        let rule = self.study.cells[cell].stop.filter(|_| self.stopped(cell))?;
        let last = self.counts[cell].last?;
        (part.halves().contains(&last.half) && self.hits(cell, rule.target, part) > 1)
            .then_some(last)
    }

    /// An unbiased estimate of the chance of a hit.
    pub(crate) fn hit_rate(&self, cell: usize, target: f64) -> Option<f64> {
        let (mut hits, mut trials) = (
            self.hits(cell, target, Part::All),
            self.trials(cell, Part::All),
        );
        if let Some(last) = self.stopping_trial(cell, Part::All) {
            hits -= u64::from(last.energy <= self.instance(cell).threshold(target));
            trials -= 1;
        }
        (trials > 0).then(|| hits as f64 / trials as f64)
    }

    pub(crate) fn accuracy(&self, cell: usize, part: Part) -> Option<Spread> {
        let mut moments = Moments::default();
        part.halves()
            .for_each(|half| moments.add(self.counts[cell].halves[half]));
        if let Some(last) = self.stopping_trial(cell, part) {
            moments.remove(Moments::of(self.instance(cell).accuracy(last.energy)));
        }
        moments.spread()
    }
}

fn rules<'a>(study: &'a Study, targets: &'a [f64], cell: usize) -> Rules<'a> {
    let cell = &study.cells[cell];
    Rules {
        cell,
        instance: &study.instances[cell.instance],
        targets,
    }
}

fn validate(study: &Study) -> Result<(), String> {
    for instance in &study.instances {
        let reference = &instance.reference;
        let numbers = [reference.energy, reference.tolerance, instance.baseline];
        if !numbers.iter().all(|number| number.is_finite()) || reference.tolerance < 0.0 {
            return Err(format!(
                "{:?} needs a finite reference, baseline and tolerance, not {numbers:?}",
                instance.name
            ));
        }
    }
    let mut times = study.timers.iter().flat_map(|timer| &timer.times);
    if let Some(time) = times.find(|time| time.cell >= study.cells.len()) {
        return Err(format!(
            "there is a time for cell {}, which is not in the study",
            time.cell
        ));
    }
    if let Some((cell, _)) = study
        .courses
        .iter()
        .find(|&(&cell, course)| cell >= study.cells.len() || course.every == 0)
    {
        return Err(format!(
            "the course of cell {cell} has no cell, or no sweeps between its points"
        ));
    }
    let mut pairs = BTreeSet::new();
    for (index, cell) in study.cells.iter().enumerate() {
        if cell.instance >= study.instances.len() || cell.solver >= study.solvers.len() {
            return Err(format!(
                "cell {index} names an instance or solver that is not in the study"
            ));
        }
        if !pairs.insert((cell.instance, cell.solver)) {
            return Err(format!(
                "cell {index} repeats an earlier pair of instance and solver"
            ));
        }
        if cell
            .stop
            .is_some_and(|rule| rule.hits == 0 || !(rule.target > 0.0 && rule.target <= 1.0))
        {
            return Err(format!(
                "cell {index} must stop at one hit or more of a target above 0 and at most 1"
            ));
        }
    }
    Ok(())
}
