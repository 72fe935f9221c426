//! The simulated Verilog and the models agree in every final state. The driver itself refuses a batch
//! that takes other clocks than the model's.

use super::*;

fn agrees_on_random_cases(design: &Design) {
    let (mut driver, mut dice) = (simulated(design), Dice::new(&format!("{design:?}")));
    let (most, lanes) = (design.max_spins.min(300), design.lanes);
    let edges = [1, 2, 3, lanes - 1, lanes, lanes + 1, 32, 33, 64, 65, most];
    let random: Vec<_> = (0..15)
        .map(|_| dice.between(4, most as i64) as usize)
        .collect();
    for (case, spins) in edges.into_iter().chain(random).enumerate() {
        // Small couplings make ties, and the second case fills the schedule's memory.
        let largest = if design.width == 1 {
            0
        } else {
            [511, 1, 0][case % 3]
        };
        let steps = if case == 1 { 1024 } else { dice.between(1, 4) };
        let (program, seeds) = (
            dice.program(design.core, spins, largest, steps),
            dice.seeds(design.trials + 1),
        );
        assert_eq!(
            driver.run(&program, &seeds).unwrap().states,
            modelled(&program, &seeds),
            "{spins} spins on {design:?}"
        );
    }
}

fn usual(core: Core, width: usize) -> Design {
    design(core, 2048, width, Design::USUAL_LANES, 4)
}

#[test]
#[ignore = "needs Verilator"]
fn both_cores_agree_with_their_models_at_both_widths() {
    for core in [Core::Emvl, Core::Sa] {
        for design in [
            small(core),
            design(core, 70, 1, 2, 66),
            usual(core, 1),
            usual(core, 10),
        ] {
            agrees_on_random_cases(&design);
        }
    }
}

#[test]
#[ignore = "needs Verilator"]
fn they_agree_at_1600_spins_and_on_the_time_that_the_bus_takes() {
    for (core, largest) in [
        (Core::Sa, 0),
        (Core::Emvl, 0),
        (Core::Sa, 511),
        (Core::Emvl, 511),
    ] {
        let mut dice = Dice::new("large");
        let program = dice.program(core, 1600, largest, 2);
        let design = usual(core, program.problem.width());
        let seeds = &dice.seeds(design.trials + 1)[..design.trials];
        let ran = simulated(&design).run(&program, seeds).unwrap();
        assert!(ran.states == modelled(&program, seeds), "{design:?}");
        let bus = ran.batch_seconds - design.seconds(design.cycles(&program));
        let share = bus / design.seconds(design.bus_cycles(&program));
        println!("{design:?}: the bus took {share:.4} times the model's clocks");
        assert!((1.0..1.02).contains(&share));
    }
}
