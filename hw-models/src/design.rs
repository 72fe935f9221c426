//! The parameters that a core is built with.

use crate::{Core, MAX_SPINS, Program};

/// One build of a core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Design {
    pub core: Core,
    pub max_spins: usize,
    /// Bits in a coupling: 1 or 10.
    pub width: usize,
    pub lanes: usize,
    pub clock_khz: u32,
    pub is_simulated: bool,
}

impl Design {
    /// The lanes that are assumed where none are given.
    pub const USUAL_LANES: usize = 128;

    /// The design that is assumed or simulated where none is given. Its size is rounded up, so that
    /// few simulators serve for all problems.
    pub fn usual_for(program: &Program) -> Self {
        Self {
            core: program.core,
            max_spins: program.problem.spins().next_power_of_two().max(2048),
            width: program.problem.width(),
            lanes: Self::USUAL_LANES,
            clock_khz: 200_000,
            is_simulated: true,
        }
    }

    /// Whether the Verilog can be built with so many lanes.
    pub fn allows_lanes(lanes: usize) -> bool {
        lanes.is_power_of_two() && (2..=256).contains(&lanes)
    }

    /// Reads the registers from `CORE` to `IS_SIMULATED`. `None` if no core could have them.
    pub fn from_registers(words: [u32; 6]) -> Option<Self> {
        let [core, max_spins, width, lanes, clock_khz, is_simulated] = words;
        let design = Self {
            core: *[Core::Emvl, Core::Sa].get(core as usize)?,
            max_spins: max_spins as usize,
            width: width as usize,
            lanes: lanes as usize,
            clock_khz,
            is_simulated: is_simulated != 0,
        };
        let is_possible = (2..=MAX_SPINS).contains(&design.max_spins)
            && [1, 10].contains(&width)
            && Self::allows_lanes(design.lanes)
            && clock_khz > 0;
        is_possible.then_some(design)
    }

    /// The Verilog parameters, by name.
    pub fn parameters(&self) -> [(&'static str, usize); 6] {
        [
            ("CORE", self.core as usize),
            ("MAX_SPINS", self.max_spins),
            ("WIDTH", self.width),
            ("LANES", self.lanes),
            ("CLOCK_KHZ", self.clock_khz as usize),
            ("IS_SIMULATED", self.is_simulated.into()),
        ]
    }

    /// Whether `program` can run here. The error says what to build instead.
    pub fn check(&self, program: &Program) -> Result<(), String> {
        let spins = program.problem.spins();
        if program.core != self.core {
            Err(format!(
                "the bitstream runs {}, and this job is {}; load one built with CORE = {}",
                self.core.kind(),
                program.core.kind(),
                program.core as u32
            ))
        } else if spins > self.max_spins {
            Err(format!(
                "the core holds {} spins, and this instance has {spins}; build one with a larger MAX_SPINS",
                self.max_spins
            ))
        } else if program.problem.width() > self.width {
            Err("a core with one-bit couplings takes only complete graphs of ±1; build one with WIDTH = 10".into())
        } else {
            Ok(())
        }
    }

    /// The words to load for `program`, in the order of `rtl/problem.v`.
    pub fn image(&self, program: &Program) -> Vec<u32> {
        let (problem, &Self { lanes, width, .. }) = (&program.problem, self);
        let mut image: Vec<u32> = program.steps.iter().map(|step| step.value).collect();
        image.extend(program.steps.iter().map(|step| step.sweeps - 1));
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

    pub fn seconds(&self, cycles: u64) -> f64 {
        cycles as f64 / (1e3 * f64::from(self.clock_khz))
    }

    /// What its times depend on, in words.
    pub fn describe(&self) -> String {
        let megahertz = f64::from(self.clock_khz) / 1e3;
        format!("{} lanes at {megahertz} MHz", self.lanes)
    }
}
