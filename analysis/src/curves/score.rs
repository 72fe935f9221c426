//! The result of one configuration at one point, with its intervals.

use spinsweep_ising::TimeSource;

use super::candidates::SelectedCell;
use crate::doubt::Doubts;
use crate::finding::Samples;
use crate::input::Input;
use crate::measure::{Measure, Statistic};

use crate::stats::sample::Sample;
use crate::stats::steps::Hits;
use crate::stats::{Confidence, Estimate, variance};
use crate::tally::Trials;

#[derive(Clone, Debug)]
pub(crate) struct Score {
    /// The mean or the median, whichever was asked for.
    pub estimate: Estimate,
    pub mean: Estimate,
    pub median: Estimate,
    /// The estimate before its correction for skew. Its width serves as a standard error in fits.
    pub resampled: Estimate,
    /// The `cell` of each cell that has trials. The next two have an entry for each.
    pub cells: Vec<usize>,
    pub instances: Vec<usize>,
    pub samples: Vec<Sample>,
    /// The source and the time of a trial, for each of those cells that has been timed.
    pub times: Vec<(TimeSource, f64)>,
    pub doubts: Doubts,
}

impl Score {
    /// `None` if the cells have no such trials. It has no doubts yet.
    pub(super) fn new(
        input: &Input,
        measure: Measure,
        cells: &[SelectedCell],
        trials: Trials,
    ) -> Option<Self> {
        let sampled = cells.iter().filter_map(|cell| {
            let sample = cell.sample(measure.metric, input.stop, trials)?;
            Some((cell.cell, cell.instance_index, sample))
        });
        let timed = cells.iter().filter(|cell| cell.trials.of(trials) > 0);
        let times = timed
            .filter_map(|cell| cell.time_source.zip(cell.seconds))
            .collect();
        let (cells, instances, samples): (Vec<_>, Vec<_>, Vec<_>) = sampled.collect();
        samples.first()?;
        let resampled = input.bootstrap().resampled(&samples);
        let [mean, median] = input.bootstrap().corrected(resampled, &samples);
        Some(Self {
            estimate: match measure.statistic {
                Statistic::Mean => mean,
                Statistic::Median => median,
            },
            mean,
            median,
            resampled: resampled[usize::from(measure.statistic == Statistic::Median)],
            cells,
            instances,
            samples,
            times,
            doubts: Doubts::default(),
        })
    }

    pub fn samples_of(&self, measure: Measure, has_weak_reference: bool) -> Samples {
        Samples {
            measure,
            instances: self.instances.clone(),
            samples: self.samples.clone(),
            has_weak_reference,
        }
    }

    /// The estimate, with an upper end for which instances with a weak reference count as unsolved.
    /// A mean is then a bound, while a median can bear a few of them.
    pub fn allowing_for_weak_references(&self, input: &Input, statistic: Statistic) -> Estimate {
        let at_worst = |(&instance, &sample): (&usize, &Sample)| match sample {
            Sample::Steps { hits, cost } if input.has_weak_reference(instance) => {
                let hits = Hits {
                    hits: 0,
                    inverse: false,
                    ..hits
                };
                Sample::Steps { hits, cost }
            }
            _ => sample,
        };
        let samples = Vec::from_iter(self.instances.iter().zip(&self.samples).map(at_worst));
        let worst = input.bootstrap().estimate(&samples, statistic);
        let high = worst.high.zip(self.estimate.high);
        Estimate {
            high: high.map(|(worst, own)| worst.max(own)),
            bound: worst.bound || self.estimate.bound,
            ..self.estimate
        }
    }

    /// The instances without a hit. A hit on a weak reference may be none, and while trials are to
    /// come the count can move either way.
    pub fn unsolved(&self, input: &Input, has_weak_target: bool, is_complete: bool) -> Estimate {
        let count = Sample::count_unsolved(&self.samples) as f64;
        let in_doubt = (self.instances.iter().zip(&self.samples)).filter(|&(&instance, sample)| {
            has_weak_target && !sample.unsolved() && input.has_weak_reference(instance)
        });
        match is_complete {
            true => Estimate::within(count, [count, count + in_doubt.count() as f64]),
            false => Estimate::within(count, [0.0, f64::INFINITY]),
        }
    }

    /// The standard error of the mean, from the scatter of the instances or, for a single
    /// instance, from that of its trials.
    pub fn standard_error(&self) -> Option<f64> {
        match self.samples[..] {
            _ if self.mean.bound => None,
            [
                Sample::Accuracy {
                    deviation, trials, ..
                },
            ] => Some(deviation? / (trials as f64).sqrt()),
            [_] => None,
            _ => {
                let values: Vec<f64> = self
                    .samples
                    .iter()
                    .map(|sample| sample.value(Confidence::USUAL))
                    .collect();
                Some((variance(&values) / values.len() as f64).sqrt())
            }
        }
    }
}
