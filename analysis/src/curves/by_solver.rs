//! Each solver's result on each instance, for the analyses that compare solvers instance by instance.

use std::collections::BTreeMap;

use super::points::{ScoredCurves, ScoredPoint};
use crate::doubt::{Cause, Doubts};
use crate::finding::{Assessor, Basis, Finding, Operation, Outcome, Samples};
use crate::input::Input;
use crate::measure::{Cost, Measure, Metric};
use crate::stats::sample::Sample;
use crate::stats::{Estimate, mean};

/// With fewer held-out trials on a point, all its trials say more, even at a level that allows for
/// the choice among its configurations.
const FEWEST_HELD_OUT: u64 = 10;
/// Beyond this, more choices hardly widen an interval.
const MOST_CHOICES: usize = 1_000_000;

/// One solver, at its best configuration for each problem and size.
pub(crate) struct SolverSamples<'a> {
    input: &'a Input,
    measure: Measure,
    pub label: String,
    pub doubts: Doubts,
    /// By instance. Where a configuration was chosen, they are of the held-out trials if they can be.
    pub samples: BTreeMap<usize, Sample>,
    /// The cell of each instance, and the regret of its point.
    cells: BTreeMap<usize, (usize, f64)>,
    /// In how many ways configurations were chosen on the very trials of `samples`.
    choices: usize,
}

impl ScoredCurves {
    /// In the spec's order. The curves must run along the size.
    pub fn by_solver<'a>(&self, input: &'a Input) -> Vec<SolverSamples<'a>> {
        let mut points: Vec<&ScoredPoint> = self.points.iter().collect();
        points.sort_by_key(|point| point.row.solver_rank);
        let solvers = points.chunk_by(|a, b| a.row.solver == b.row.solver);
        Vec::from_iter(solvers.map(|points| SolverSamples::new(input, self.curves.measure, points)))
    }

    /// The same for the published results, which have no cells.
    pub fn by_publication<'a>(&self, input: &'a Input) -> Vec<SolverSamples<'a>> {
        let publications = self.published.chunk_by(|a, b| a.row.solver == b.row.solver);
        Vec::from_iter(publications.map(|points| {
            SolverSamples {
                input,
                measure: self.curves.measure,
                label: points[0].row.solver.clone(),
                doubts: Doubts::of_all(&Vec::from_iter(points.iter().map(|point| point.doubts()))),
                samples: points
                    .iter()
                    .flat_map(|point| point.samples.clone())
                    .collect(),
                cells: BTreeMap::new(),
                choices: 1,
            }
        }))
    }
}

/// The instances that every one of `solvers` ran, in rising order.
pub(crate) fn shared_instances(solvers: &[&SolverSamples]) -> Vec<usize> {
    let first = solvers
        .iter()
        .take(1)
        .flat_map(|first| first.samples.keys());
    let is_shared = |index: &usize| solvers.iter().all(|each| each.samples.contains_key(index));
    first.copied().filter(is_shared).collect()
}

/// `instances` below are not empty, are in rising order, and have all been run by the solver.
impl<'a> SolverSamples<'a> {
    fn new(input: &'a Input, measure: Measure, points: &[&ScoredPoint]) -> Self {
        let mut solver = Self {
            input,
            measure,
            label: points[0].row.solver.clone(),
            doubts: Doubts::default(),
            samples: BTreeMap::new(),
            cells: BTreeMap::new(),
            choices: 1,
        };
        for point in points {
            let held_out = point.held_out.as_ref();
            let held_out = held_out.filter(|_| point.row.trials >= 2 * FEWEST_HELD_OUT);
            let score = held_out.unwrap_or(&point.best);
            let mut doubts = score.doubts.clone();
            if held_out.is_none() && point.row.configurations > 1 {
                doubts.add([Cause::TunedOnSameTrials]);
                solver.choices = (solver.choices * point.row.configurations).min(MOST_CHOICES);
            }
            solver.doubts.inherit(&doubts);
            let instances = || score.instances.iter().copied();
            solver
                .samples
                .extend(instances().zip(score.samples.iter().copied()));
            solver
                .cells
                .extend(instances().zip(score.cells.iter().map(|&cell| (cell, point.regret))));
        }
        solver
    }

    /// Accuracies as gaps. `None` if some instance has no gap.
    pub fn into_gaps(mut self) -> Option<Self> {
        for (&index, sample) in &mut self.samples {
            *sample = sample.one_less_gap(self.input.instances[index].gap(0.0)?);
        }
        self.measure.metric = Metric::Gap;
        Some(self)
    }

    fn on(&self, instances: &[usize]) -> Samples {
        Samples {
            measure: self.measure,
            instances: instances.to_vec(),
            samples: instances.iter().map(|index| self.samples[index]).collect(),
            // Both sides aim at the same energy, so the comparison stands for that energy.
            has_weak_reference: false,
        }
    }

    fn finding(&self, instances: &[usize]) -> Finding {
        let samples = self.on(instances);
        let [estimate, _] = self.input.bootstrap().mean_and_median(&samples.samples);
        let regrets = Vec::from_iter(
            instances
                .iter()
                .map(|index| self.cells.get(index).map_or(0.0, |cell| cell.1)),
        );
        Finding {
            regrets: [mean(&regrets), 0.0],
            ..Finding::new("value", &self.label, estimate, Basis::Samples(samples))
                .with_doubts(self.doubts.on(instances))
        }
    }

    pub fn unsolved(&self, instances: &[usize]) -> usize {
        let unsolved = |index: &&usize| self.samples[index].unsolved();
        instances.iter().filter(unsolved).count()
    }

    pub fn hits(&self) -> u64 {
        self.samples.values().map(|sample| sample.hits()).sum()
    }

    /// The geometric mean of the work, or the mean accuracy or gap.
    pub fn typical(&self, instances: &[usize], assessor: Assessor) -> Estimate {
        let contrast = self.on(instances).contrast();
        let on_log_costs = contrast.filter(|_| self.measure.cost().is_some());
        let geometric = on_log_costs.and_then(|contrast| assessor.of_contrast(contrast));
        match geometric.map(|outcome| (outcome.value, outcome.interval)) {
            Some((_, [low, f64::INFINITY])) => Estimate::lower_bound(libm::exp(low)),
            Some((value, interval)) => Estimate::within(value, interval).map(libm::exp),
            None if self.measure.metric == Metric::Gap => {
                self.finding(instances).estimate.complement()
            }
            None => self.finding(instances).estimate,
        }
    }

    /// Its work divided by that of `other`, or its accuracy less that of `other`, as a claim has it.
    pub fn against(&self, other: &Self, instances: &[usize], assessor: Assessor) -> Outcome {
        let operation = match self.measure.cost() {
            Some(_) => Operation::Ratio,
            None => Operation::Difference,
        };
        let findings = [self, other].map(|side| side.finding(instances));
        let allowing_for = |side: &Self| {
            (assessor.shared_by(side.choices)).compare(&findings[0], &findings[1], operation)
        };
        let own = allowing_for(self);
        if self.choices == other.choices {
            return own;
        }
        // A lucky choice flatters a side, so it matters only at the end where that side wins.
        let (low, high) = match operation {
            Operation::Ratio => (allowing_for(other), own),
            Operation::Difference => (own, allowing_for(other)),
        };
        own.within([low.interval[0], high.interval[1]])
    }

    /// The typical cost of its trials over that of `other`'s, in a unit that both have.
    pub fn effort_over(&self, other: &Self, instances: &[usize]) -> Option<f64> {
        let in_unit = |cost: Cost| {
            let of = |solver: &Self, index| {
                cost.of_trial(self.input, &self.input.cells[solver.cells[index].0])
            };
            let logs = instances
                .iter()
                .map(|index| Some(libm::log(of(self, index)? / of(other, index)?)));
            Some(libm::exp(mean(&logs.collect::<Option<Vec<_>>>()?)))
        };
        in_unit(Cost::Seconds).or_else(|| in_unit(Cost::SpinUpdates))
    }
}
