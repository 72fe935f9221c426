//! The simulated Verilog and the models agree in every final state and cycle count.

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
            dice.seeds(3),
        );
        let (trials, _) = driver.run(&program, &seeds).unwrap();
        assert_eq!(
            trials,
            modelled(&program, &seeds, lanes),
            "{spins} spins on {design:?}"
        );
    }
}

fn usual(core: Core, width: usize) -> Design {
    design(core, 2048, width, Design::USUAL_LANES)
}

#[test]
#[ignore = "needs Verilator"]
fn both_cores_agree_with_their_models_at_both_widths() {
    for core in [Core::Emvl, Core::Sa] {
        for design in [
            small(core),
            design(core, 70, 1, 2),
            usual(core, 1),
            usual(core, 10),
        ] {
            agrees_on_random_cases(&design);
        }
    }
}

#[test]
#[ignore = "needs Verilator"]
fn they_agree_at_1600_spins_where_an_update_takes_at_most_32_clocks() {
    for (core, largest) in [
        (Core::Emvl, 511),
        (Core::Emvl, 0),
        (Core::Sa, 511),
        (Core::Sa, 0),
    ] {
        let mut dice = Dice::new("large");
        let (program, seeds) = (dice.program(core, 1600, largest, 3), dice.seeds(1));
        let design = Design::usual_for(&program);
        let (trials, _) = simulated(&design).run(&program, &seeds).unwrap();
        assert_eq!(trials, modelled(&program, &seeds, design.lanes));
        let sweeps: u32 = program.steps.iter().map(|step| step.sweeps).sum();
        let clocks = trials[0].cycles as f64 / f64::from(1600 * sweeps);
        println!("{design:?}: {clocks:.1} clocks for each update of {sweeps} sweeps");
        assert!(clocks <= 32.0);
    }
}
