//! A core that goes wrong gives a retry or an error, and never a wrong trial.

use std::time::Duration;

use spinsweep_hw_models::registers::{self, Command};

use super::super::bus::{Bus, Fault};
use super::*;

/// Changes the words that pass, given the transfer's number and first register.
type Meddle = Box<dyn FnMut(&mut Simulation, usize, u16, &mut [u32]) + Send>;

struct Meddled {
    core: Simulation,
    transfers: usize,
    meddle: Meddle,
}

impl Bus for Meddled {
    fn read(&mut self, first: u16, words: &mut [u32]) -> Result<(), Fault> {
        self.core.read(first, words)?;
        self.transfers += 1;
        (self.meddle)(&mut self.core, self.transfers, first, words);
        Ok(())
    }

    fn write(&mut self, first: u16, words: &[u32]) -> Result<(), Fault> {
        let mut words = words.to_vec();
        self.transfers += 1;
        (self.meddle)(&mut self.core, self.transfers, first, &mut words);
        self.core.write(first, &words)
    }

    fn wait(&mut self, so_far: Duration) -> Result<(), Fault> {
        self.core.wait(so_far)
    }
}

/// Runs a batch on a meddled core. Trials that come back must be right.
fn run(
    meddle: impl FnMut(&mut Simulation, usize, u16, &mut [u32]) + Send + 'static,
) -> Result<(), String> {
    let (design, mut dice) = (small(Core::Emvl), Dice::new("faults"));
    let (program, seeds) = (dice.program(design.core, 21, 511, 3), dice.seeds(3));
    let bus = Meddled {
        core: Simulation::start(&design).unwrap(),
        transfers: 0,
        meddle: Box::new(meddle),
    };
    let mut driver =
        Driver::connect(Box::new(bus), "the board".into()).map_err(|error| error.to_string())?;
    let ran = driver
        .run(&program, &seeds)
        .map_err(|error| error.to_string())?;
    assert_eq!(ran.states, modelled(&program, &seeds));
    Ok(())
}

/// More than the batch takes when nothing goes wrong.
const TRANSFERS: usize = 40;

#[test]
#[ignore = "needs Verilator"]
fn a_changed_word_on_its_way_to_the_core_costs_a_retry() {
    for moment in 1..=TRANSFERS {
        let written = [registers::PAGE, registers::COMMAND, registers::IMAGE];
        let meddle = move |_: &mut _, transfer, first, words: &mut [u32]| {
            if transfer == moment && (written.contains(&first) || words.len() == 2) {
                words[0] ^= 2;
            }
        };
        assert_eq!(run(meddle), Ok(()), "transfer {moment}");
    }
}

#[test]
#[ignore = "needs Verilator"]
fn a_reset_or_an_upset_memory_at_any_moment_costs_a_retry() {
    for moment in 1..=TRANSFERS {
        let reset = move |core: &mut Simulation, transfer, _, _: &mut _| {
            if transfer == moment {
                core.write(registers::LAST_SPIN, &[0; 4]).unwrap();
            }
        };
        assert_eq!(run(reset), Ok(()), "transfer {moment}");
        // The schedule changes between two batches, and nothing else shows it.
        let upset = move |core: &mut Simulation, transfer, first, _: &mut _| {
            if transfer == moment && first == registers::STATE {
                core.write(registers::COMMAND, &[Command::Load as u32])
                    .unwrap();
                core.write(registers::IMAGE, &[1, 1, 1]).unwrap();
            }
        };
        assert_eq!(run(upset), Ok(()), "transfer {moment}");
    }
}

/// As after a lost reply. A second start would run on from the generators' later states.
#[test]
#[ignore = "needs Verilator"]
fn a_repeated_start_changes_nothing() {
    let mut commands = 0;
    let repeat = move |core: &mut Simulation, _, first, words: &mut [u32]| {
        if first == registers::COMMAND && words == [Command::Run as u32] {
            core.write(first, words).unwrap();
            commands += 1;
            assert!(commands <= 2, "a batch was run again");
        }
    };
    assert_eq!(run(repeat), Ok(()));
}

#[test]
#[ignore = "needs Verilator"]
fn lasting_faults_are_named() {
    let is_status = |first, words: &[u32]| first == registers::LAST_SPIN && words.len() > 2;
    let always = |register: u16, word: usize, change: fn(u32) -> u32| {
        run(move |_, _, first, words| {
            if first == register && (first != registers::LAST_SPIN || is_status(first, words)) {
                words[word] = change(words[word]);
            }
        })
        .unwrap_err()
    };
    for (error, expected) in [
        (
            always(registers::IDENTITY, 0, |_| 0),
            "is not a spinsweep core",
        ),
        (
            always(registers::IDENTITY, 1, |_| 99),
            "a core of version 99",
        ),
        (
            always(registers::IDENTITY, 1, |_| 1),
            "a core of version 1, and this release drives version 2; load a bitstream",
        ),
        (
            always(registers::LAST_SPIN, 5, |cycles| cycles & !15),
            "other clocks",
        ),
        (always(registers::IDENTITY, 5, |_| 12), "no core can have"),
        (
            always(registers::IMAGE, 7, |word| word ^ 1),
            "does not hold what was loaded",
        ),
        (
            always(registers::STATE, 0, |word| word ^ 1),
            "differs from the model",
        ),
        (always(registers::LAST_SPIN, 4, |_| 1), "has hung"),
    ] {
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn what_does_not_fit_says_what_to_build() {
    let mut dice = Dice::new("unfit");
    let board = design(Core::Emvl, 20, 1, 4, 2);
    assert_eq!(board.check(&dice.program(Core::Emvl, 20, 0, 1)), Ok(()));
    for (core, spins, largest, fix) in [
        (Core::Sa, 20, 0, "CORE = 1"),
        (Core::Emvl, 21, 0, "a larger MAX_SPINS"),
        (Core::Emvl, 20, 1, "WIDTH = 10"),
    ] {
        assert!(
            board
                .check(&dice.program(core, spins, largest, 1))
                .unwrap_err()
                .ends_with(fix)
        );
    }
}

#[test]
#[ignore = "needs Verilator"]
fn the_clock_is_measured_by_the_hosts_and_the_core_then_runs_on() {
    for core in [Core::Emvl, Core::Sa] {
        let (design, mut dice) = (small(core), Dice::new("clock"));
        // Until the first trial is asked for, the counter shows the host's time at 100 MHz.
        let (started, mut is_measuring) = (std::time::Instant::now(), true);
        let meddle = move |_: &mut _, _, first, words: &mut [u32]| {
            is_measuring &= first != registers::LAST_SPIN || words[0] == 1;
            if is_measuring
                && words.len() == 9
                && first == registers::LAST_SPIN
                && words[3..5] == [Command::Run as u32, 1]
            {
                let cycles = (started.elapsed().as_nanos() / 10) as u64;
                words[5..7].copy_from_slice(&[cycles as u32, (cycles >> 32) as u32]);
            }
        };
        let bus = Meddled {
            core: Simulation::start(&design).unwrap(),
            transfers: 0,
            meddle: Box::new(meddle),
        };
        let mut driver = Driver::connect(Box::new(bus), "the board".into()).unwrap();
        assert!(driver.check_clock(200_000).is_err());
        driver.check_clock(100_000).unwrap();
        let (program, seeds) = (dice.program(core, 21, 511, 3), dice.seeds(3));
        let ran = driver.run(&program, &seeds).unwrap();
        assert_eq!(ran.states, modelled(&program, &seeds));
    }
}
