//! The result of one configuration at one point, with its intervals.

use super::candidates::SelectedCell;
use crate::finding::Samples;
use crate::input::Input;
use crate::measure::{Measure, Statistic};
use crate::stats::bootstrap::mean_and_median;
use crate::stats::sample::Sample;
use crate::stats::{Confidence, Estimate, variance};
use crate::tally::Trials;

#[derive(Clone, Debug)]
pub(crate) struct Score {
    /// The mean or the median, whichever was asked for.
    pub estimate: Estimate,
    pub mean: Estimate,
    pub median: Estimate,
    /// The `cell` of each cell that has trials. The next two have an entry for each.
    pub cells: Vec<usize>,
    pub instances: Vec<usize>,
    pub samples: Vec<Sample>,
}

impl Score {
    /// `None` if the cells have no such trials.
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
        let (cells, instances, samples): (Vec<_>, Vec<_>, Vec<_>) = sampled.collect();
        samples.first()?;
        let [mean, median] = mean_and_median(&samples, input.seed, input.confidence());
        Some(Self {
            estimate: match measure.statistic {
                Statistic::Mean => mean,
                Statistic::Median => median,
            },
            mean,
            median,
            cells,
            instances,
            samples,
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
