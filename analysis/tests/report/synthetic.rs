//! Builds studies whose trials are given, and reads the tables of their reports.

use std::collections::BTreeMap;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use serde_json::Value;
use spinsweep_analysis::*;

pub const GROUND: f64 = -1000.0;
pub const MISS: f64 = -900.0;

pub fn instance(family: &str, n: usize, name: &str) -> Instance {
    Instance {
        name: name.into(),
        family: family.into(),
        n,
        baseline: 0.0,
        objective: Objective::MINIMISE,
        reference: Reference {
            energy: GROUND,
            tolerance: 0.0,
            evidence: Evidence::Published,
            beaten: None,
        },
    }
}

pub fn numbered(count: usize) -> Vec<Instance> {
    (0..count)
        .map(|index| instance("f", 10, &index.to_string()))
        .collect()
}

pub fn solver(label: &str, sweeps: u64, from: f64) -> Solver {
    Solver {
        label: label.into(),
        kind: "emvl".into(),
        sweeps,
        settings: [("schedule.from".into(), from.to_string())].into(),
        caveat: None,
    }
}

/// The hits come first, so that both halves get their share.
pub fn trials(hits: usize, total: usize) -> Vec<f64> {
    (0..total)
        .map(|trial| if trial < hits { GROUND } else { MISS })
        .collect()
}

pub fn uniform(seed: u64) -> impl FnMut() -> f64 {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    move || (f64::from(random.next_u32()) + 0.5) / 2f64.powi(32)
}

pub fn until_hits(wanted: usize, p: f64, random: &mut impl FnMut() -> f64) -> Vec<f64> {
    let mut energies = Vec::new();
    for _ in 0..wanted {
        while random() >= p {
            energies.push(MISS);
        }
        energies.push(GROUND);
    }
    energies
}

pub struct Experiment {
    pub study: Study,
    pub energies: Vec<Vec<f64>>,
    /// By cell, one for each trial.
    pub traces: BTreeMap<usize, Vec<Vec<f64>>>,
}

impl Experiment {
    /// Every solver on every instance.
    pub fn new(
        instances: Vec<Instance>,
        solvers: Vec<Solver>,
        mut run: impl FnMut(&Instance, &Solver) -> Vec<f64>,
    ) -> Self {
        let (mut cells, mut energies) = (Vec::new(), Vec::new());
        for (i, instance) in instances.iter().enumerate() {
            for (s, solver) in solvers.iter().enumerate() {
                let trials = run(instance, solver);
                let spin_updates = solver.sweeps as f64 * instance.n as f64;
                let timing = Some(Timing {
                    seconds: 1e-6 + spin_updates * 1e-9,
                    source: TimeSource::Measured,
                });
                cells.push(Cell {
                    instance: i,
                    solver: s,
                    spin_updates,
                    timing,
                    planned_trials: trials.len() as u64,
                    stop: None,
                });
                energies.push(trials);
            }
        }
        Self {
            study: Study {
                title: "Synthetic".into(),
                seed: 1,
                instances,
                solvers,
                cells,
                ..Study::default()
            },
            energies,
            traces: BTreeMap::new(),
        }
    }

    pub fn single(instance: Instance, energies: &[f64]) -> Self {
        Self::new(vec![instance], vec![solver("A", 100, 0.3)], |_, _| {
            energies.to_vec()
        })
    }

    /// Declares that the trials of every cell ended at this many hits.
    pub fn stop_at(&mut self, hits: u64, target: f64) {
        for cell in &mut self.study.cells {
            (cell.planned_trials, cell.stop) = (10_000, Some(StopRule { hits, target }));
        }
    }

    pub fn report(&self, analyses: &[Value]) -> Report {
        let analyses: Vec<_> = analyses
            .iter()
            .map(|table| Analysis::parse(table).unwrap())
            .collect();
        let mut tally = Tally::new(&self.study, &analyses).unwrap();
        for (cell, energies) in self.energies.iter().enumerate() {
            tally.push(cell, 0, energies).unwrap();
        }
        for (&cell, traces) in &self.traces {
            for (trial, trace) in (0..).zip(traces) {
                tally.push_trace(cell, trial, trace).unwrap();
            }
        }
        tally.report().unwrap()
    }

    /// The rows of one analysis's main table.
    pub fn rows(&self, analysis: Value) -> Vec<BTreeMap<String, Value>> {
        self.rows_of_table(analysis, 0)
    }

    pub fn rows_of_table(&self, analysis: Value, index: usize) -> Vec<BTreeMap<String, Value>> {
        let report = serde_json::to_value(self.report(&[analysis])).unwrap();
        let table = &report["analyses"][0]["tables"][index];
        let columns: Vec<String> = serde_json::from_value(table["columns"].clone()).unwrap();
        let rows: Vec<Vec<Value>> = serde_json::from_value(table["rows"].clone()).unwrap();
        rows.into_iter()
            .map(|row| columns.iter().cloned().zip(row).collect())
            .collect()
    }
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64, share: f64) {
    assert!(
        (value.as_f64().unwrap() - expected).abs() <= share * expected.abs(),
        "{value} is not {expected}"
    );
}
