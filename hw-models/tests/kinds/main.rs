//! The kinds `emvl-hw` and `sa-hw`, tested with the same tools as the solvers in software.

mod accuracy;
#[path = "../../../ising/tests/solvers/chains.rs"]
#[allow(dead_code)]
mod chains;
#[path = "../../../ising/tests/solvers/support.rs"]
#[allow(dead_code)]
mod support;

use serde_json::json;
use spinsweep_hw_models::program_for;
use spinsweep_ising::{Isa, Kinds, State};

use crate::support::{digest, energies, instances, least, read_ising, run_on};

const KINDS: [&str; 2] = ["emvl-hw", "sa-hw"];

fn kinds() -> Kinds {
    let mut kinds = Kinds::built_in();
    spinsweep_hw_models::register(&mut kinds).unwrap();
    kinds
}

/// If a digest changes, raise the cores' version: stores would mix old and new trials.
#[test]
fn streams_are_pinned_on_every_instruction_set() {
    let (instances, settings) = (instances(), json!({ "sweeps": 12 }));
    for isa in Isa::available() {
        let mut lines = String::new();
        for kind in KINDS {
            let solver = kinds().parse(kind, &settings).unwrap();
            let states: Vec<State> = instances
                .iter()
                .filter(|instance| program_for(&solver, instance).is_ok())
                .flat_map(|instance| run_on(isa, instance, kind, &settings, 2))
                .collect();
            let (digest, revision) = (digest(&states), solver.revision());
            lines += &format!("{digest} {kind} revision {revision} {settings}\n");
        }
        assert!(
            lines == include_str!("streams.txt"),
            "{isa:?} gives\n{lines}"
        );
    }
}

#[test]
fn a_lone_spin_a_lone_pair_and_a_spin_without_neighbours_are_solved() {
    for (text, lowest) in [("0 0 2", -2.0), ("0 1 -3", -3.0), ("0 1 1\n2 2 -1", -2.0)] {
        let instance = read_ising(format!("# layout: triples\n{text}").as_bytes());
        for kind in KINDS {
            assert_eq!(
                least(energies(&instance, kind, &json!({}), 20)),
                lowest,
                "{kind} {text}"
            );
        }
    }
}
