//! The parameters that a core is built with.

use crate::{Core, MAX_SPINS, ORDER_GROUP, Program};

/// One build of a core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Design {
    pub core: Core,
    pub max_spins: usize,
    /// Bits in a coupling: 1 or 10.
    pub width: usize,
    pub lanes: usize,
    /// The trials of a batch, which run at once.
    pub trials: usize,
    pub clock_khz: u32,
    pub is_simulated: bool,
}

impl Design {
    /// The lanes that are assumed where none are given.
    pub const USUAL_LANES: usize = 128;

    /// The design that is assumed where none is given: the one with the most trials that fits in 80%
    /// of a ZU15EG at 1600 spins. Its size is rounded up, so that few simulators serve for all problems.
    pub fn usual_for(program: &Program) -> Self {
        Self {
            core: program.core,
            max_spins: program.problem.spins().next_power_of_two().max(2048),
            width: program.problem.width(),
            lanes: Self::USUAL_LANES,
            trials: match (program.core, program.problem.width()) {
                (Core::Emvl, 1) => ORDER_GROUP,
                // Three batches then cover a group.
                (Core::Emvl, _) => 172,
                (Core::Sa, 1) => 640,
                (Core::Sa, _) => 240,
            },
            clock_khz: 200_000,
            is_simulated: true,
        }
    }

    /// Whether the Verilog can be built with so many lanes.
    pub fn allows_lanes(lanes: usize) -> bool {
        lanes.is_power_of_two() && (2..=256).contains(&lanes)
    }

    /// Whether this core can be built with so many trials.
    pub fn allows_trials(core: Core, trials: usize) -> bool {
        let most = if core == Core::Emvl {
            ORDER_GROUP
        } else {
            1024
        };
        trials.is_multiple_of(2) && (2..=most).contains(&trials)
    }

    /// Reads the registers from `CORE` to `TRIALS`. `None` if no core could have them.
    pub fn from_registers(words: [u32; 7]) -> Option<Self> {
        let [
            core,
            max_spins,
            width,
            lanes,
            clock_khz,
            is_simulated,
            trials,
        ] = words;
        let design = Self {
            core: *[Core::Emvl, Core::Sa].get(core as usize)?,
            max_spins: max_spins as usize,
            width: width as usize,
            lanes: lanes as usize,
            trials: trials as usize,
            clock_khz,
            is_simulated: is_simulated != 0,
        };
        let is_possible = (2..=MAX_SPINS).contains(&design.max_spins)
            && [1, 10].contains(&width)
            && Self::allows_lanes(design.lanes)
            && Self::allows_trials(design.core, design.trials)
            && clock_khz > 0;
        is_possible.then_some(design)
    }

    /// The Verilog parameters, by name.
    pub fn parameters(&self) -> [(&'static str, usize); 7] {
        [
            ("CORE", self.core as usize),
            ("MAX_SPINS", self.max_spins),
            ("WIDTH", self.width),
            ("LANES", self.lanes),
            ("TRIALS", self.trials),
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

    /// The chunks in a row.
    pub(crate) fn chunks(&self, program: &Program) -> usize {
        program.problem.spins().div_ceil(self.lanes)
    }

    /// The clocks for which a batch keeps the core busy, as `rtl/sequencer.v` counts them.
    pub fn cycles(&self, program: &Program) -> u64 {
        const SHORTEST_SLOT: usize = 8;
        const DRAINING: u64 = 16;
        let slot = self.chunks(program).max(SHORTEST_SLOT) as u64;
        let sweep = slot + u64::from(self.core == Core::Emvl);
        2 * program.problem.spins() as u64 * (slot + sweep * program.sweeps()) + DRAINING
    }

    pub fn seconds(&self, cycles: u64) -> f64 {
        cycles as f64 / (1e3 * f64::from(self.clock_khz))
    }

    /// What its times depend on, in words.
    pub fn describe(&self) -> String {
        let megahertz = f64::from(self.clock_khz) / 1e3;
        format!(
            "{} trials, {} lanes at {megahertz} MHz",
            self.trials, self.lanes
        )
    }
}
