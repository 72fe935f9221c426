//! The result of one configuration at one point, with all that qualifies it.

use super::Candidate;
use crate::measure::{Cost, Measure, Statistic};
use crate::stats::bootstrap::{Sample, mean_and_median};
use crate::stats::{Estimate, variance};
use crate::study::distinct;
use crate::tally::Part;
use crate::{Solver, Tally, TimeSource, text};

#[derive(Clone, Debug)]
pub(crate) struct Score<'a> {
    pub solver: &'a Solver,
    /// The statistic that was asked for.
    pub estimate: Estimate,
    pub mean: Estimate,
    pub median: Estimate,
    /// Of the mean, where that is not a bound.
    pub standard_error: Option<f64>,
    /// The cells that have trials.
    pub cells: Vec<usize>,
    /// One for each of those cells.
    pub samples: Vec<Sample>,
    /// Those with trials.
    pub instances: usize,
    pub unsolved: usize,
    pub hits: Option<u64>,
    pub trials: u64,
    pub missing_trials: u64,
    pub stopped_early: bool,
    /// Steps to solution against a reference that may not be the ground state.
    pub weak_reference: bool,
    /// Empty unless the cost is in seconds.
    pub time_sources: Vec<TimeSource>,
}

impl<'a> Score<'a> {
    /// `None` if the candidate has no such trials.
    pub(super) fn new(
        tally: &Tally<'a>,
        measure: Measure,
        candidate: &Candidate,
        part: Part,
    ) -> Option<Self> {
        let study = tally.study;
        let sampled = candidate
            .cells
            .iter()
            .filter_map(|&cell| Some((cell, measure.sample(tally, cell, part)?)));
        let (cells, samples): (Vec<usize>, Vec<Sample>) = sampled.unzip();
        if samples.is_empty() {
            return None;
        }
        let [mean, median] = mean_and_median(&samples, study.seed);
        let planned = || cells.iter().map(|&cell| &study.cells[cell]);
        let timings = planned()
            .filter_map(|cell| cell.timing)
            .filter(|_| measure.cost() == Some(Cost::Seconds));
        Some(Self {
            solver: &study.solvers[candidate.solver],
            estimate: if measure.statistic == Statistic::Mean {
                mean
            } else {
                median
            },
            mean,
            median,
            standard_error: standard_error(&samples).filter(|_| !mean.bound),
            instances: samples.len(),
            unsolved: samples.iter().filter(|sample| sample.unsolved()).count(),
            hits: measure.target().map(|target| {
                cells
                    .iter()
                    .map(|&cell| tally.hits(cell, target, part))
                    .sum()
            }),
            trials: cells.iter().map(|&cell| tally.trials(cell, part)).sum(),
            missing_trials: candidate
                .cells
                .iter()
                .map(|&cell| tally.missing(cell))
                .sum(),
            stopped_early: cells.iter().any(|&cell| tally.stopped(cell)),
            weak_reference: measure.target() == Some(1.0)
                && planned()
                    .any(|cell| study.instances[cell.instance].reference.evidence.is_weak()),
            time_sources: distinct(timings.map(|timing| timing.source)),
            cells,
            samples,
        })
    }

    pub fn time_source(&self) -> String {
        self.time_sources
            .iter()
            .map(|source| source.name())
            .collect::<Vec<_>>()
            .join(" and ")
    }

    /// What a reader must know to trust the value.
    pub fn notes(&self) -> Vec<String> {
        let notes = [
            (self.unsolved > 0)
                .then(|| format!("{} of {} unsolved", self.unsolved, self.instances)),
            (self.missing_trials > 0)
                .then(|| format!("{} missing", text::counted(self.missing_trials, "trial"))),
            self.weak_reference.then(|| "weak reference".to_owned()),
            (!self.time_sources.is_empty()).then(|| self.time_source()),
        ];
        notes.into_iter().flatten().collect()
    }
}

/// From the scatter of the instances or, for a single one, that of its trials.
fn standard_error(samples: &[Sample]) -> Option<f64> {
    match samples {
        [
            Sample::Accuracy {
                deviation, trials, ..
            },
        ] => Some((*deviation)? / (*trials as f64).sqrt()),
        [_] => None,
        _ => {
            let values: Vec<f64> = samples.iter().map(|sample| sample.value()).collect();
            Some((variance(&values) / values.len() as f64).sqrt())
        }
    }
}
