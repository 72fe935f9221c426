//! All that is loaded into a core, and what a trial of it gives.

use std::iter::repeat_n;

use crate::Problem;

/// The method that a core runs. The number is its `CORE` parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Core {
    Emvl = 0,
    Sa = 1,
}

impl Core {
    /// The solver kind that it runs.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Emvl => "emvl-hw",
            Self::Sa => "sa-hw",
        }
    }
}

/// The state of the core's generator at the start of a trial.
pub type Seed = [u32; 4];

/// One value of a schedule, and how long it lasts.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// For E-MVL the number of votes drawn, from 1 to N. For SA a [`temperature_word`](crate::temperature_word).
    pub value: u32,
    /// At least 1.
    pub sweeps: u32,
}

pub struct Program {
    pub core: Core,
    pub problem: Problem,
    /// From 1 to [`MAX_STEPS`](crate::MAX_STEPS) of them.
    pub steps: Vec<Step>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Trial {
    /// Whether each spin ends as +1.
    pub ups: Vec<bool>,
    /// The clocks for which the core is busy.
    pub cycles: u64,
}

impl Program {
    /// The schedule's value in each sweep.
    #[inline(always)]
    pub(crate) fn values(&self) -> impl Iterator<Item = u32> {
        self.steps
            .iter()
            .flat_map(|step| repeat_n(step.value, step.sweeps as usize))
    }

    /// More clocks than any trial takes, unless the core has hung.
    pub fn most_cycles(&self, lanes: usize) -> u64 {
        let passes = 2 + self
            .steps
            .iter()
            .map(|step| u64::from(step.sweeps))
            .sum::<u64>();
        let spins = self.problem.spins();
        1000 + passes * (spins * (spins.div_ceil(lanes) + 32)) as u64
    }
}
