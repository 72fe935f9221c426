//! Each solver's result on each instance, for the analyses that compare solvers instance by instance.

use std::collections::BTreeMap;

use spinsweep_ising::TimeSource;

use super::points::{ScoredCurves, ScoredPoint};
use crate::finding::{Assessor, Basis, Finding, Operation, Outcome, Relation, Samples};
use crate::input::Input;
use crate::measure::Measure;
use crate::stats::Estimate;
use crate::stats::bootstrap::mean_and_median;
use crate::stats::sample::Sample;
use crate::text::distinct;

/// One solver, at its best configuration for each problem and size.
pub(crate) struct SolverSamples<'a> {
    input: &'a Input,
    measure: Measure,
    pub label: String,
    /// What a reader must know of its results, such as that its times come from a model.
    pub caveat: String,
    /// By instance. Where a configuration was chosen, they are of the held-out trials.
    pub samples: BTreeMap<usize, Sample>,
}

impl ScoredCurves {
    /// In the spec's order. The curves must run along the size.
    pub fn by_solver<'a>(&self, input: &'a Input) -> Vec<SolverSamples<'a>> {
        let mut points: Vec<&ScoredPoint> = self.points.iter().collect();
        points.sort_by_key(|point| point.row.solver_rank);
        let solver = |points: &[&ScoredPoint]| {
            let scores = points
                .iter()
                .map(|point| point.unbiased().unwrap_or(&point.best));
            let samples = scores.flat_map(|score| score.instances.iter().zip(&score.samples));
            let sources = points.iter().flat_map(|point| &point.row.time_sources);
            SolverSamples {
                input,
                measure: self.curves.measure,
                label: points[0].row.solver.clone(),
                caveat: caveat(points, &Vec::from_iter(sources.copied())),
                samples: samples.map(|(&index, &sample)| (index, sample)).collect(),
            }
        };
        points
            .chunk_by(|a, b| a.row.solver == b.row.solver)
            .map(solver)
            .collect()
    }
}

/// The caveats of one solver's points, for a result that rests on their held-out scores.
pub(crate) fn caveat(points: &[&ScoredPoint], sources: &[TimeSource]) -> String {
    let own = points.iter().flat_map(|point| point.row.caveats.clone());
    let unmeasured = sources.iter().filter(|each| **each != TimeSource::Measured);
    let is_flattered = points.iter().any(|point| point.unbiased().is_none());
    let all = own
        .chain(unmeasured.map(|source| format!("{} times", source.name())))
        .chain(is_flattered.then(|| "tuned on the same trials".to_owned()));
    distinct(all).join(", ")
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
impl SolverSamples<'_> {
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
        let [mean, _] = mean_and_median(&samples.samples, self.input.seed, self.input.confidence());
        Finding::new("value", &self.label, mean, Basis::Samples(samples))
    }

    pub fn unsolved(&self, instances: &[usize]) -> usize {
        let unsolved = |index: &&usize| self.samples[index].unsolved();
        instances.iter().filter(unsolved).count()
    }

    /// The geometric mean of the work, or the mean accuracy.
    pub fn typical(&self, instances: &[usize]) -> Estimate {
        let contrast = self.on(instances).contrast();
        let on_log_costs = contrast.filter(|_| self.measure.cost().is_some());
        let geometric = on_log_costs.and_then(|contrast| {
            let [low, high] = contrast.interval(self.input.confidence())?;
            let bound = contrast.is_open[1];
            Some(Estimate {
                value: if bound { low } else { contrast.value() },
                low: Some(low),
                high: (!bound).then_some(high),
                bound,
            })
        });
        geometric.map_or_else(
            || self.finding(instances).estimate,
            |estimate| estimate.map(libm::exp),
        )
    }

    /// Its work divided by that of `other`, or its accuracy less that of `other`, as a claim has it.
    pub fn against(&self, other: &Self, instances: &[usize], assessor: Assessor) -> Outcome {
        let operation = match self.measure.cost() {
            Some(_) => Operation::Ratio,
            None => Operation::Difference,
        };
        let (own, other) = (self.finding(instances), other.finding(instances));
        let outcome = assessor.compare(&own, &other, operation);
        // Against a bound, only the end of the interval is known.
        let value = match outcome.relation {
            Relation::Above => outcome.interval[0],
            Relation::Below => outcome.interval[1],
            Relation::Near | Relation::Unknown => outcome.value,
        };
        Outcome { value, ..outcome }
    }
}
