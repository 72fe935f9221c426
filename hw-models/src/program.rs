//! All that is loaded into a core, and what a trial of it gives.

use std::iter::repeat_n;

use spinsweep_ising::Isa;

use crate::{Core, Design, Problem, emvl, sa};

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
    /// What a core with so many lanes gives, worked out with the instruction set `isa`.
    pub fn run(&self, isa: Isa, seed: Seed, lanes: usize) -> Trial {
        isa.call(
            #[inline(always)]
            || match self.core {
                Core::Emvl => emvl::run(self, seed, lanes),
                Core::Sa => sa::run(self, seed, lanes),
            },
        )
    }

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

    /// The words to load into `design`, in the order of `rtl/problem.v`.
    pub fn image(&self, design: &Design) -> Vec<u32> {
        let (problem, &Design { lanes, width, .. }) = (&self.problem, design);
        let mut image: Vec<u32> = self.steps.iter().map(|step| step.value).collect();
        image.extend(self.steps.iter().map(|step| step.sweeps - 1));
        image.extend(problem.fields.iter().map(|&field| field as u32));
        for first in (0..problem.spins()).step_by(lanes) {
            for i in 0..problem.spins() {
                let (mut pending, mut bits) = (0_u64, 0);
                for j in first..first + lanes {
                    let coupling = problem.row(i).get(j).copied().unwrap_or(0);
                    // In one bit the diagonal is +1, which both cores allow for.
                    let code = match width {
                        1 => u64::from(coupling >= 0),
                        _ => coupling as u64 & ((1 << width) - 1),
                    };
                    (pending, bits) = (pending | code << bits, bits + width);
                    if bits >= 32 {
                        image.push(pending as u32);
                        (pending, bits) = (pending >> 32, bits - 32);
                    }
                }
                image.extend((bits > 0).then_some(pending as u32));
            }
        }
        image
    }
}
