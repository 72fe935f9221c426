//! `emvl-hw` and `sa-hw`: what the FPGA cores compute. On a processor their models run.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use spinsweep_hw_models::{Core, Design, MAX_SPINS, MAX_STEPS, Problem, Program, Step, registers};

use super::common::{DEFAULT_SWEEPS, Unit, resolve_sweeps};
use super::{Method, Sampler, SolveError, emvl, sa};
use crate::schedule::{Ramp, Schedule};
use crate::{Instance, Isa, SettingError, State, TrialSeed};

/// E-MVL as its FPGA core runs it.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct EmvlHw {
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

impl Method for EmvlHw {
    fn revision(&self) -> u32 {
        registers::VERSION
    }

    fn resolve(&mut self) -> Result<(), SettingError> {
        resolve_sweeps(
            self.sweeps,
            &mut self.closing_sweeps,
            self.schedule.is_automatic(),
        )?;
        emvl::resolve_sparsity(&mut self.schedule)
    }

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn check_size(&self, spins: usize) -> Result<(), SettingError> {
        check_size(spins, "emvl")
    }

    fn core(&self) -> Option<&dyn OnCore> {
        Some(self)
    }

    fn prepare(&self, instance: &Instance, isa: Isa) -> Box<dyn Sampler> {
        Box::new(Modelled(self.program(instance), isa))
    }
}

impl OnCore for EmvlHw {
    fn program(&self, instance: &Instance) -> Result<Program, SolveError> {
        let ramp = self.schedule.or(emvl::DEFAULT_SPARSITY, 1.0);
        let count = |sparsity| emvl::drawn_count(sparsity, instance.spins()) as u32;
        let steps = staircase(ramp, self.sweeps, self.closing_sweeps, count);
        program(Core::Emvl, instance, steps)
    }
}

/// Simulated annealing as its FPGA core runs it: in index order and in fixed point.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(super) struct SaHw {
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

impl Method for SaHw {
    fn revision(&self) -> u32 {
        registers::VERSION
    }

    fn resolve(&mut self) -> Result<(), SettingError> {
        sa::resolve_cooling(&mut self.schedule, self.sweeps, &mut self.closing_sweeps)
    }

    fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn check_size(&self, spins: usize) -> Result<(), SettingError> {
        check_size(spins, "sa")
    }

    fn core(&self) -> Option<&dyn OnCore> {
        Some(self)
    }

    fn prepare(&self, instance: &Instance, isa: Isa) -> Box<dyn Sampler> {
        Box::new(Modelled(self.program(instance), isa))
    }
}

impl OnCore for SaHw {
    fn program(&self, instance: &Instance) -> Result<Program, SolveError> {
        let model = instance.model();
        let ramp = self
            .schedule
            .or(sa::default_cooling(model), self.unit.in_steps(model));
        let word = spinsweep_hw_models::temperature_word;
        let steps = staircase(ramp, self.sweeps, self.closing_sweeps, word);
        program(Core::Sa, instance, steps)
    }
}

/// A method that an FPGA core runs.
pub(super) trait OnCore {
    fn program(&self, instance: &Instance) -> Result<Program, SolveError>;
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
        format!("the instance does not fit the FPGA cores: {why}; scale and round its numbers, or use `{in_software}`")
    })?;
    Ok(Program {
        core,
        problem,
        steps,
    })
}

struct Modelled(Result<Program, SolveError>, Isa);

impl Sampler for Modelled {
    fn run(&self, seeds: &[TrialSeed]) -> Result<Vec<State>, SolveError> {
        let program = self.0.as_ref().map_err(Clone::clone)?;
        let trial = |seed: &TrialSeed| {
            self.1
                .model_core(program, seed.to_words(), Design::USUAL_LANES)
        };
        Ok(seeds
            .iter()
            .map(|seed| State::from_ups(trial(seed).ups))
            .collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::Shape;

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
            (crate::MAX_SWEEPS, 1024),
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
