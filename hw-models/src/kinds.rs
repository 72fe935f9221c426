//! `emvl-hw` and `sa-hw`: what the FPGA cores compute. On a processor their models run.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use spinsweep_ising::parts::{
    DEFAULT_SPARSITY, DEFAULT_SWEEPS, Ramp, Schedule, Unit, default_cooling, drawn_count,
    resolve_cooling, resolve_sparsity, resolve_sweeps, solve_by_sampler,
};
use spinsweep_ising::{
    Algorithm, Instance, Isa, Kinds, Sampler, Samples, Scheduled, SettingError, SolveError, Solver,
    State, TrialRng, TrialSeed,
};

use crate::{
    Core, MAX_SPINS, MAX_STEPS, Problem, Program, Seed, Step, emvl, registers, sa, temperature_word,
};

/// Adds `emvl-hw` and `sa-hw` to `kinds`.
pub fn register(kinds: &mut Kinds) -> Result<(), SettingError> {
    kinds.register::<EmvlHw>(Core::Emvl.kind())?;
    kinds.register::<SaHw>(Core::Sa.kind())
}

/// Whether an FPGA core runs this solver.
pub fn has_core(solver: &Solver) -> bool {
    solver.downcast::<EmvlHw>().is_some() || solver.downcast::<SaHw>().is_some()
}

/// What to load into a core, to run `solver` on `instance`.
pub fn program_for(solver: &Solver, instance: &Instance) -> Result<Program, SolveError> {
    let instance = &solver
        .model_of(instance)
        .map_err(|error| error.to_string())?;
    match (solver.downcast::<EmvlHw>(), solver.downcast::<SaHw>()) {
        (Some(emvl), _) => emvl.program(instance),
        (_, Some(sa)) => sa.program(instance),
        _ => Err(format!(
            "no FPGA core runs `{}`; use `emvl-hw` or `sa-hw`",
            solver.kind()
        )
        .into()),
    }
}

/// E-MVL as its FPGA core runs it.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct EmvlHw {
    /// The sweeps in a trial, closing sweeps included.
    sweeps: u64,
    /// The sparsity Ps, from 0 to 1. The default is linear from 0.3 to 0.
    schedule: Schedule,
    /// How many of the last sweeps are at Ps = 0.
    closing_sweeps: Option<u64>,
}

impl Default for EmvlHw {
    fn default() -> Self {
        Self {
            sweeps: DEFAULT_SWEEPS,
            schedule: Schedule::default(),
            closing_sweeps: None,
        }
    }
}

impl Algorithm for EmvlHw {
    const REVISION: u32 = registers::VERSION;
    const SCHEDULED: Option<Scheduled> = Some(Scheduled::Sparsity);

    fn resolve(&mut self) -> Result<(), SettingError> {
        resolve_sweeps(
            self.sweeps,
            &mut self.closing_sweeps,
            self.schedule.is_automatic(),
        )?;
        resolve_sparsity(&mut self.schedule)
    }

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn check_size(&self, spins: usize) -> Result<(), SettingError> {
        check_size(spins, "emvl")
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        Ok(Box::new(Modelled(self.program(instance)?, isa)))
    }
}

impl EmvlHw {
    fn program(&self, instance: &Instance) -> Result<Program, SolveError> {
        let ramp = self.schedule.or(DEFAULT_SPARSITY, 1.0);
        let count = |sparsity| drawn_count(sparsity, instance.spins()) as u32;
        let steps = staircase(ramp, self.sweeps, self.closing_sweeps, count);
        program(Core::Emvl, instance, steps)
    }
}

/// Simulated annealing as its FPGA core runs it: in index order and in fixed point.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct SaHw {
    /// The sweeps in a trial, closing sweeps included.
    sweeps: u64,
    /// The temperatures. What is left out is taken from the instance.
    schedule: Schedule,
    /// What the temperatures are measured in.
    unit: Unit,
    /// How many of the last sweeps are at zero temperature.
    closing_sweeps: Option<u64>,
}

impl Default for SaHw {
    fn default() -> Self {
        Self {
            sweeps: DEFAULT_SWEEPS,
            schedule: Schedule::default(),
            unit: Unit::default(),
            closing_sweeps: None,
        }
    }
}

impl Algorithm for SaHw {
    const REVISION: u32 = registers::VERSION;
    const SCHEDULED: Option<Scheduled> = Some(Scheduled::Temperature);

    fn resolve(&mut self) -> Result<(), SettingError> {
        resolve_cooling(&mut self.schedule, self.sweeps, &mut self.closing_sweeps)
    }

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn check_size(&self, spins: usize) -> Result<(), SettingError> {
        check_size(spins, "sa")
    }

    fn solve(&self, instance: &Instance, rng: &mut TrialRng) -> Result<State, SolveError> {
        solve_by_sampler(self, instance, rng)
    }

    fn sampler(&self, instance: &Instance, isa: Isa) -> Result<Box<dyn Sampler>, SolveError> {
        Ok(Box::new(Modelled(self.program(instance)?, isa)))
    }
}

impl SaHw {
    fn program(&self, instance: &Instance) -> Result<Program, SolveError> {
        let model = instance.model();
        let ramp = self
            .schedule
            .or(default_cooling(model), self.unit.in_steps(model));
        let steps = staircase(ramp, self.sweeps, self.closing_sweeps, temperature_word);
        program(Core::Sa, instance, steps)
    }
}

fn check_size(spins: usize, in_software: &str) -> Result<(), SettingError> {
    if spins <= MAX_SPINS {
        return Ok(());
    }
    Err(SettingError::new(
        "kind",
        format!("the FPGA cores hold at most {MAX_SPINS} spins, and this problem has {spins}"),
        format!("use `kind = \"{in_software}\"`"),
    ))
}

/// One step for each sweep. A ramp too long for the schedule's memory keeps each value for several.
fn staircase(
    ramp: Ramp,
    sweeps: u64,
    closing: Option<u64>,
    word: impl Fn(f64) -> u32,
) -> Vec<Step> {
    let closing = closing.unwrap_or(0);
    let length = sweeps - closing;
    let count = length.min(MAX_STEPS as u64 - 1);
    let step = |value, sweeps: u64| Step {
        value: word(value),
        sweeps: sweeps as u32,
    };
    (0..count)
        .map(|k| {
            step(
                ramp.at(k, count),
                (k + 1) * length / count - k * length / count,
            )
        })
        .chain((closing > 0).then(|| step(0.0, closing)))
        .collect()
}

fn program(core: Core, instance: &Instance, steps: Vec<Step>) -> Result<Program, SolveError> {
    let model = instance.model();
    let problem = Problem::new(&model.bias, |visit| model.for_each_coupling(visit)).map_err(|why| {
        let in_software = core.kind().trim_end_matches("-hw");
        format!("the instance does not fit the FPGA cores: {why}; round its numbers, as with `formulation.bits = 10`, or use `{in_software}`")
    })?;
    Ok(Program {
        core,
        problem,
        steps,
    })
}

impl Program {
    /// The final state of a trial on any core, worked out with the instruction set `isa`.
    pub fn run(&self, isa: Isa, seed: Seed) -> State {
        isa.call(
            #[inline(always)]
            || match self.core {
                Core::Emvl => emvl::run(self, seed),
                Core::Sa => sa::run(self, seed),
            },
        )
    }
}

/// The model of a core, run on this processor.
struct Modelled(Program, Isa);

impl Sampler for Modelled {
    fn run_in_full(&self, seeds: &[TrialSeed]) -> Result<Samples, SolveError> {
        let Self(program, isa) = self;
        let trial = |seed| program.run(*isa, Seed::new(program.core, seed));
        Ok(seeds.iter().map(trial).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use spinsweep_ising::parts::Shape;

    #[test]
    fn a_staircase_has_every_sweep_and_both_ends() {
        let ramp = Ramp {
            shape: Shape::Linear,
            from: 900.0,
            to: 100.0,
        };
        for (sweeps, count) in [
            (7, 3),
            (1028, 1024),
            (1029, 1024),
            (spinsweep_ising::MAX_SWEEPS, 1024),
        ] {
            let steps = staircase(ramp, sweeps, Some(5), |value| value as u32);
            let values = [0, count - 2, count - 1].map(|k| steps[k].value);
            assert_eq!((steps.len(), values), (count, [900, 100, 0]));
            assert_eq!(
                steps.iter().map(|step| u64::from(step.sweeps)).sum::<u64>(),
                sweeps
            );
            assert!(steps.iter().all(|step| step.sweeps > 0));
        }
    }
}
