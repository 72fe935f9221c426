//! What an analysis measures: a metric of each cell, and a statistic over instances.

pub use crate::cost::Cost;
use crate::input::{Cell, Input};
pub use crate::stats::Statistic;
use crate::target::Target;

/// What an analysis measures where its table does not say.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Defaults {
    /// Sweeps, unless no solver has any and some have been timed.
    pub cost: Cost,
    pub target: Target,
}

impl Defaults {
    pub fn of(input: &Input) -> Self {
        let has_sweeps = |cell: &Cell| input.configurations[cell.configuration].solver.sweeps() > 0;
        let is_timed_only = !input.cells.iter().any(has_sweeps) && input.is_timed();
        Self {
            cost: if is_timed_only {
                Cost::Seconds
            } else {
                Cost::Sweeps
            },
            target: input.usual_target(),
        }
    }
}

impl Cost {
    /// What one trial of `cell` costs, if that is known.
    pub(crate) fn of_trial(self, input: &Input, cell: &Cell) -> Option<f64> {
        let solver = &input.configurations[cell.configuration].solver;
        let amount = match self {
            Self::Sweeps => solver.sweeps() as f64,
            Self::SpinUpdates => {
                solver.spin_updates(input.instances[cell.instance].variables) as f64
            }
            Self::Seconds | Self::Latency => cell.times.first()?.seconds,
            Self::Joules => cell.times.first()?.seconds * input.watts(cell)?,
        };
        (amount > 0.0 && amount.is_finite()).then_some(amount)
    }

    pub fn unit(self) -> &'static str {
        match self {
            Self::Sweeps => "sweeps",
            Self::SpinUpdates => "spin updates",
            Self::Seconds | Self::Latency => "seconds",
            Self::Joules => "joules",
        }
    }

    /// Whether it follows from the time of a trial.
    pub fn is_timed(self) -> bool {
        matches!(self, Self::Seconds | Self::Latency | Self::Joules)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    Accuracy,
    /// The mean trial's distance from the reference, as a share of it. Settings are chosen by accuracy.
    Gap,
    /// The share of trials that reach a target.
    Share(Target),
    /// Steps to target; with the reference as the target, steps to solution.
    Steps {
        target: Target,
        cost: Cost,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measure {
    pub metric: Metric,
    pub statistic: Statistic,
}

impl Measure {
    pub fn target(self) -> Option<Target> {
        match self.metric {
            Metric::Accuracy | Metric::Gap => None,
            Metric::Share(target) | Metric::Steps { target, .. } => Some(target),
        }
    }

    pub fn cost(self) -> Option<Cost> {
        match self.metric {
            Metric::Accuracy | Metric::Gap | Metric::Share(_) => None,
            Metric::Steps { cost, .. } => Some(cost),
        }
    }

    /// "Steps to 99%", "Time to solution".
    pub fn title(self) -> String {
        let (target, cost) = match self.metric {
            Metric::Accuracy => return "Accuracy".to_owned(),
            Metric::Gap => return "Gap".to_owned(),
            Metric::Share(Target::Feasible) => return "Feasible share".to_owned(),
            Metric::Share(Target::SOLUTION) => return "Chance of success".to_owned(),
            Metric::Share(target) => return format!("Chance of reaching {}", target.short()),
            Metric::Steps { target, cost } => (target, cost),
        };
        let work = match cost {
            Cost::Sweeps => "Steps",
            Cost::SpinUpdates => "Spin updates",
            Cost::Seconds => "Time",
            Cost::Latency => "Latency",
            Cost::Joules => "Energy",
        };
        if target != Target::SOLUTION {
            format!("{work} to {}", target.short())
        } else {
            format!("{work} to solution")
        }
    }

    /// The label of an axis, with no abbreviation: "Steps to 99% (sweeps)".
    pub fn axis_label(self) -> String {
        let unit = self.cost().filter(|cost| *cost != Cost::SpinUpdates);
        let median = (self.statistic == Statistic::Median).then_some("median");
        match Vec::from_iter(unit.map(Cost::unit).into_iter().chain(median)) {
            notes if notes.is_empty() => self.title(),
            notes => format!("{} ({})", self.title(), notes.join(", ")),
        }
    }

    /// The heading of a column: "STT 99% (sweeps)".
    pub fn heading(self) -> String {
        let name = match self.metric {
            Metric::Accuracy | Metric::Gap | Metric::Share(_) => self.title(),
            Metric::Steps {
                cost: cost @ (Cost::Latency | Cost::Joules),
                ..
            } => format!("{} ({})", self.title(), cost.unit()),
            Metric::Steps { target, cost } => {
                let initial = if cost == Cost::Seconds { 'T' } else { 'S' };
                let goal = if target != Target::SOLUTION {
                    format!("T {}", target.short())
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
        match self.metric {
            Metric::Accuracy => "Accuracy (0 for random states, 1 for the reference)".to_owned(),
            Metric::Gap => {
                "How far the mean trial ends from the reference, as a share of it".to_owned()
            }
            Metric::Share(target) => format!("The share of trials that reach {target}"),
            Metric::Steps { target, cost } => format!(
                "The {} needed to reach {target} with 99% certainty{}",
                cost.unit(),
                if cost == Cost::Latency {
                    ", in whole batches of trials"
                } else {
                    ""
                }
            ),
        }
    }
}
