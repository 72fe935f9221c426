//! All that is loaded into a core.

use std::iter::repeat_n;

use spinsweep_ising::TrialSeed;

use crate::{ORDER_GROUP, Problem};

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

/// The first states of the generators that a trial draws from.
#[derive(Clone, Copy, Debug)]
pub struct Seed {
    pub own: [u32; 4],
    /// For the order of the visits. Only trials that agree in it can run together.
    pub order: [u32; 4],
}

impl Seed {
    pub fn new(core: Core, seed: &TrialSeed) -> Self {
        // The orders take the streams of trials that no job has.
        let group = seed.of_trial(u64::MAX - seed.trial() / ORDER_GROUP as u64);
        Self {
            own: seed.to_words(),
            order: match core {
                Core::Emvl => group.to_words(),
                Core::Sa => [0; 4],
            },
        }
    }
}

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

impl Program {
    /// The schedule's value in each sweep.
    #[inline(always)]
    pub(crate) fn values(&self) -> impl Iterator<Item = u32> {
        self.steps
            .iter()
            .flat_map(|step| repeat_n(step.value, step.sweeps as usize))
    }

    pub fn sweeps(&self) -> u64 {
        self.steps.iter().map(|step| u64::from(step.sweeps)).sum()
    }
}
