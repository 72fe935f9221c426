//! What an analysis measures: a metric of each cell, and a statistic over instances.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::stats::Estimate;
use crate::stats::bootstrap::Sample;
use crate::stats::steps::Hits;
use crate::table::Entry;
use crate::tally::Part;
use crate::{Cell, Study, Tally, text};

/// The unit in which work is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Cost {
    Sweeps,
    SpinUpdates,
    Seconds,
}

impl Cost {
    /// The cost of one trial, if it is known.
    pub fn of(self, study: &Study, cell: &Cell) -> Option<f64> {
        let cost = match self {
            Self::Sweeps => study.solvers[cell.solver].sweeps as f64,
            Self::SpinUpdates => cell.spin_updates,
            Self::Seconds => cell.timing?.seconds,
        };
        (cost > 0.0 && cost.is_finite()).then_some(cost)
    }

    /// Sweeps, unless no solver has any.
    pub fn default_for(study: &Study) -> Self {
        let known = |cost: &Self| {
            study
                .cells
                .iter()
                .any(|cell| cost.of(study, cell).is_some())
        };
        [Self::Sweeps, Self::Seconds]
            .into_iter()
            .find(known)
            .unwrap_or(Self::Sweeps)
    }

    pub fn unit(self) -> &'static str {
        match self {
            Self::Sweeps => "sweeps",
            Self::SpinUpdates => "spin updates",
            Self::Seconds => "seconds",
        }
    }
}

/// How the instances of one problem and size are summed up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Statistic {
    #[default]
    Mean,
    Median,
}

impl Statistic {
    pub fn name(self) -> &'static str {
        match self {
            Self::Mean => "mean",
            Self::Median => "median",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Metric {
    Accuracy,
    /// Steps to target; with a target of 1, steps to solution.
    Steps {
        target: f64,
        cost: Cost,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Measure {
    pub metric: Metric,
    pub statistic: Statistic,
}

impl Measure {
    pub fn target(self) -> Option<f64> {
        match self.metric {
            Metric::Accuracy => None,
            Metric::Steps { target, .. } => Some(target),
        }
    }

    pub fn cost(self) -> Option<Cost> {
        match self.metric {
            Metric::Accuracy => None,
            Metric::Steps { cost, .. } => Some(cost),
        }
    }

    /// `None` if the cell has no such trials, or its cost is unknown.
    pub fn sample(self, tally: &Tally, cell: usize, part: Part) -> Option<Sample> {
        let Metric::Steps { target, cost } = self.metric else {
            let spread = tally.accuracy(cell, part)?;
            return Some(Sample::Accuracy {
                mean: spread.mean,
                deviation: spread.deviation,
                trials: spread.trials,
            });
        };
        let planned = &tally.study.cells[cell];
        let hits = Hits {
            hits: tally.hits(cell, target, part),
            trials: Some(tally.trials(cell, part)).filter(|&trials| trials > 0)?,
            inverse: part != Part::Choosing
                && tally.stopped(cell)
                && planned.stop.is_some_and(|rule| rule.target == target),
        };
        Some(Sample::Steps {
            hits,
            cost: cost.of(tally.study, planned)?,
        })
    }

    /// "Steps to 99%", "Time to solution".
    pub fn title(self) -> String {
        let Metric::Steps { target, cost } = self.metric else {
            return "Accuracy".to_owned();
        };
        let work = match cost {
            Cost::Sweeps => "Steps",
            Cost::SpinUpdates => "Spin updates",
            Cost::Seconds => "Time",
        };
        if target < 1.0 {
            format!("{work} to {}", percent(target))
        } else {
            format!("{work} to solution")
        }
    }

    /// The heading of a column or an axis: "STT 99% (sweeps)".
    pub fn heading(self) -> String {
        let name = match self.metric {
            Metric::Accuracy => "Accuracy".to_owned(),
            Metric::Steps { target, cost } => {
                let initial = if cost == Cost::Seconds { 'T' } else { 'S' };
                let goal = if target < 1.0 {
                    format!("T {}", percent(target))
                } else {
                    "S".to_owned()
                };
                format!("{initial}T{goal} ({})", cost.unit())
            }
        };
        match self.statistic {
            Statistic::Mean => name,
            Statistic::Median => format!("{name}, median"),
        }
    }

    /// The measure in words, to open a caption.
    pub fn definition(self) -> String {
        let Metric::Steps { target, cost } = self.metric else {
            return "Accuracy (0 for random states, 1 for the reference)".to_owned();
        };
        let goal = if target < 1.0 {
            format!("an accuracy of {target}")
        } else {
            "the reference".to_owned()
        };
        format!(
            "The {} needed to reach {goal} with 99% certainty",
            cost.unit()
        )
    }

    /// The value, with its interval as an aside.
    pub fn entry(self, estimate: Estimate) -> Entry {
        let show = |value: f64| match self.metric {
            Metric::Accuracy => format!("{value:.4}"),
            Metric::Steps { .. } => text::number(value),
        };
        if estimate.bound {
            return Entry::number(format!("> {}", show(estimate.value)));
        }
        let interval = estimate.low.map(|low| {
            format!(
                "[{}–{}]",
                show(low),
                estimate.high.map_or("∞".to_owned(), show)
            )
        });
        Entry::number(show(estimate.value)).with_aside(interval.unwrap_or_default())
    }
}

fn percent(target: f64) -> String {
    format!("{}%", text::tidy(target * 100.0))
}
