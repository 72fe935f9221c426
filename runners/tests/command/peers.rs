//! Our solvers against the real dwave-samplers and OpenJij, through the dimod adapter.

use std::collections::HashSet;
use std::process::Command;

use serde_json::{Value, json};
use spinsweep_ising::formats::{self, Format, ReadOptions};

use crate::{energies, glass};

const DWAVE: &str = "dwave.samplers.SimulatedAnnealingSampler";

/// A sampler at the version that `requirements.txt` pins for its package.
fn peer(sampler: &str, package: &str, parameters: Value) -> Value {
    let mut pins = include_str!("../../../requirements.txt").lines();
    let version = pins.find_map(|line| line.strip_prefix(package)?.strip_prefix("=="));
    json!({ "dimod": sampler, "version": version, "parameters": parameters })
}

/// Kolmogorov and Smirnov's distance over its critical value at the 0.1% level.
fn difference(a: &[f64], b: &[f64]) -> f64 {
    let below =
        |all: &[f64], x: f64| all.iter().filter(|&&e| e <= x).count() as f64 / all.len() as f64;
    let distance = a
        .iter()
        .chain(b)
        .map(|&x| (below(a, x) - below(b, x)).abs())
        .fold(0.0, f64::max);
    distance / (1.949 * (1.0 / a.len() as f64 + 1.0 / b.len() as f64).sqrt())
}

/// `ours(1.0)` must agree with `theirs`, and `ours(1.15)`, 15% warmer, must not.
fn compare(theirs: &[f64], ours: impl Fn(f64) -> Vec<f64>) {
    let [matching, warmer] = [1.0, 1.15].map(|factor| difference(theirs, &ours(factor)));
    println!("matching {matching:.2}, warmer {warmer:.2}");
    assert!(matching < 1.0 && warmer > 1.0);
}

#[test]
#[ignore = "needs SPINSWEEP_PYTHON"]
fn our_sa_has_the_energy_distribution_of_dwave_samplers() {
    let instance = glass(40);
    let mut settings = peer(
        DWAVE,
        "dwave-samplers",
        json!({ "beta_range": { "list": [0.1, 0.4] } }),
    );
    settings["sweeps"] = json!(20);
    compare(
        &energies(&instance, "command", settings, 2000).unwrap(),
        |factor| {
            let schedule =
                json!({ "shape": "exponential", "from": 10.0 * factor, "to": 2.5 * factor });
            energies(
                &instance,
                "sa",
                json!({ "sweeps": 20, "order": "index", "schedule": schedule }),
                8000,
            )
            .unwrap()
        },
    );
}

/// OpenJij weighs a slice's energy by `s β / P`, and has `tanh(β γ (1 - s) / P)` between slices.
/// With `γ = 1`, that is our action when `s = 1 / (1 + Γ)` and `β = 1 / (s T)`.
#[test]
#[ignore = "needs SPINSWEEP_PYTHON"]
fn our_sqa_has_the_energy_distribution_of_openjij() {
    let (instance, sweeps, slices, temperature, from, to) = (glass(24), 60, 4, 1.2, 8.0, 2.0);
    let step = |sweep: u32| {
        let s = 1.0 / (1.0 + from + (to - from) * f64::from(sweep) / f64::from(sweeps - 1));
        json!([s, 1.0 / (s * temperature), 1])
    };
    let steps: Vec<_> = (0..sweeps).map(step).collect();
    let parameters = json!({ "gamma": 1.0, "trotter": slices, "schedule": { "list": steps } });
    let theirs = energies(
        &instance,
        "command",
        peer("openjij.SQASampler", "openjij", parameters),
        2000,
    );
    compare(&theirs.unwrap(), |factor| {
        let schedule = json!({ "shape": "linear", "from": from * factor, "to": to * factor });
        let settings = json!({ "sweeps": sweeps, "slices": slices, "temperature": temperature * factor, "schedule": schedule });
        energies(&instance, "sqa", settings, 8000).unwrap()
    });
}

#[test]
#[ignore = "needs SPINSWEEP_PYTHON"]
fn peers_get_the_right_sign_and_a_seed_for_each_trial() {
    let options = ReadOptions {
        format: Some(Format::Qubo),
        maximize: true,
        ..ReadOptions::default()
    };
    let qubo = formats::read(b"0 0 2\n1 1 3\n0 1 -4\n2 2 0", &options)
        .unwrap()
        .remove(0);
    for (sampler, package) in [(DWAVE, "dwave-samplers"), ("openjij.SASampler", "openjij")] {
        let mut settings = peer(sampler, package, json!({}));
        assert!(
            energies(&qubo, "command", settings.clone(), 10)
                .unwrap()
                .contains(&-3.0)
        );
        settings["sweeps"] = json!(2);
        let run = |count| energies(&glass(60), "command", settings.clone(), count).unwrap();
        let twenty = run(20);
        assert_eq!(run(5), twenty[..5]);
        assert!(
            twenty
                .iter()
                .map(|energy| energy.to_bits())
                .collect::<HashSet<_>>()
                .len()
                > 10
        );
    }
}

#[test]
#[ignore = "needs SPINSWEEP_PYTHON"]
fn the_adapter_says_what_is_wrong() {
    for (settings, cause) in [
        (
            json!({ "dimod": DWAVE, "version": "0.1" }),
            "not the stated \"0.1\"",
        ),
        (
            json!({ "dimod": "absent_package.Sampler", "version": "1" }),
            "-m pip install absent_package",
        ),
        (
            peer("dimod.ExactSolver", "dimod", json!({ "misspelt": 1 })),
            "misspelt",
        ),
        (
            peer(DWAVE, "dwave-samplers", json!({ "num_sweep": 1 })),
            "did you mean `num_sweeps`?",
        ),
        (
            peer(DWAVE, "dwave-samplers", json!({ "kwargs": 1 })),
            "no parameter `kwargs`",
        ),
    ] {
        let error = energies(&glass(4), "command", settings, 1).unwrap_err();
        assert!(error.message.contains(cause), "{error:?}");
    }
}

#[test]
#[ignore = "needs SPINSWEEP_PYTHON"]
fn further_reads_of_openjijs_sqa_find_lower_energies() {
    let mean = |reads: u64| {
        let mut settings = peer(
            "openjij.SQASampler",
            "openjij",
            json!({ "num_reads": reads }),
        );
        settings["sweeps"] = json!(3);
        let all = energies(&glass(40), "command", settings, 60).unwrap();
        let mean = all.iter().sum::<f64>() / 60.0;
        let squares = all.iter().map(|energy| (energy - mean).powi(2));
        (mean, (squares.sum::<f64>() / 59.0).sqrt())
    };
    // The best of 16 normal numbers is 1.77 deviations below their mean.
    let ((one, deviation), (sixteen, _)) = (mean(1), mean(16));
    assert!(sixteen < one - deviation, "{one} ± {deviation}, {sixteen}");
}

#[test]
#[ignore = "needs SPINSWEEP_PYTHON"]
fn a_file_beside_the_spec_is_imported_only_if_the_sampler_is_there() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let run = |mut settings: Value| {
        settings["folder"] = json!(folder.path());
        energies(&glass(4), "command", settings, 1).unwrap().len()
    };
    write(
        "mine.py",
        "import dimod\nclass Mine(dimod.ExactSolver): pass",
    );
    assert_eq!(run(json!({ "dimod": "mine.Mine", "version": "1" })), 1);
    for stray in ["json.py", "numpy.py", "__future__.py"] {
        write(stray, "raise SystemExit('a stray file ran')");
    }
    assert_eq!(run(peer("dimod.ExactSolver", "dimod", json!({}))), 1);
}

#[test]
#[ignore = "needs SPINSWEEP_OLDEST_PYTHON"]
fn both_adapters_run_on_the_oldest_python() {
    let python = std::env::var("SPINSWEEP_OLDEST_PYTHON").unwrap();
    let question =
        "import dimod, sys; assert sys.version_info[:2] == (3, 9); print(dimod.__version__)";
    let answer = Command::new(&python)
        .args(["-c", question])
        .output()
        .unwrap();
    assert!(answer.status.success(), "{answer:?}");
    let version = String::from_utf8(answer.stdout).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let function = "def solve(problem, rng): return rng.choice([-1, 1], problem.n)";
    std::fs::write(folder.path().join("guess.py"), function).unwrap();
    let run = |mut settings: Value| {
        (settings["python"], settings["folder"]) = (json!(python), json!(folder.path()));
        energies(&glass(4), "command", settings, 2)
    };
    let exact = |version: &str| json!({ "dimod": "dimod.ExactSolver", "version": version });
    assert_eq!(run(exact(version.trim())).unwrap().len(), 2);
    // The version is really found, and not just taken as stated.
    let refusal = run(exact("0.1")).unwrap_err().message;
    assert!(refusal.contains(version.trim()), "{refusal}");
    let guess = json!({ "function": "guess.py:solve", "version": "1" });
    assert_eq!(run(guess).unwrap().len(), 2);
}
