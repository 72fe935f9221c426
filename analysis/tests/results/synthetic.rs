//! Builds experiments whose trials are given, and reads the tables of their results.

use std::collections::BTreeMap;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};
use spinsweep_analysis::*;
use spinsweep_ising::{Configuration, Sense, TimeSource, Timer};

pub const GROUND: f64 = -1000.0;
pub const MISS: f64 = -900.0;

pub fn instance(family: &str, n: usize, name: &str) -> ScoredInstance {
    ScoredInstance {
        variables: n,
        has_constraints: false,
        name: name.into(),
        family: family.into(),
        n,
        baseline: 0.0,
        sense: Sense::Minimise,
        reference: Reference {
            energy: GROUND,
            tolerance: 0.0,
            evidence: Evidence::Published,
            beaten: None,
        },
    }
}

pub fn numbered(count: usize) -> Vec<ScoredInstance> {
    (0..count)
        .map(|index| instance("f", 10, &index.to_string()))
        .collect()
}

pub fn configuration(label: &str, kind: &str, settings: Value) -> Configuration {
    let solver = spinsweep_ising::Kinds::built_in()
        .parse(kind, &settings)
        .unwrap();
    Configuration::new(label.into(), solver, 1)
}

pub fn solver(label: &str, sweeps: u64, from: f64) -> Configuration {
    configuration(
        label,
        "emvl",
        json!({ "sweeps": sweeps, "schedule": { "from": from } }),
    )
}

/// Its `schedule.from`.
pub fn start(configuration: &Configuration) -> f64 {
    configuration.settings()["schedule.from"]
        .as_number()
        .unwrap()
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

/// Its checks are of the analysis `stt` unless they name another.
pub fn claim(id: &str, checks: &[Value]) -> Claim {
    let check = |keys: &Value| {
        let mut keys = keys.clone();
        if keys.get("analysis").is_none() {
            keys["analysis"] = "stt".into();
        }
        Check::parse(&keys).unwrap()
    };
    Claim {
        id: id.into(),
        text: "<b>so</b>".into(),
        checks: checks.iter().map(check).collect(),
        ..Claim::default()
    }
}

pub struct Experiment {
    pub input: Input,
    pub contents: Contents,
    pub energies: Vec<Vec<f64>>,
    /// By cell, one for each trial.
    pub traces: BTreeMap<usize, Vec<Vec<f64>>>,
}

impl Experiment {
    /// Every solver on every instance.
    pub fn new(
        instances: Vec<ScoredInstance>,
        solvers: Vec<Configuration>,
        mut run: impl FnMut(&ScoredInstance, &Configuration) -> Vec<f64>,
    ) -> Self {
        let (mut cells, mut energies) = (Vec::new(), Vec::new());
        for (i, instance) in instances.iter().enumerate() {
            for (s, solver) in solvers.iter().enumerate() {
                let trials = run(instance, solver);
                let time = TrialTime {
                    timer: 0,
                    seconds: 1e-6 + solver.solver.spin_updates(instance.n) as f64 * 1e-9,
                    load_seconds: None,
                    batch: None,
                };
                cells.push(Cell {
                    instance: i,
                    configuration: s,
                    planned_trials: trials.len() as u64,
                    times: vec![time],
                });
                energies.push(trials);
            }
        }
        Self {
            input: Input {
                seed: 1,
                instances,
                configurations: solvers,
                cells,
                timers: vec![Timer {
                    runner: "local".into(),
                    source: TimeSource::Measured,
                    core: None,
                }],
                ..Input::default()
            },
            contents: Contents {
                title: "Synthetic".into(),
                ..Contents::default()
            },
            energies,
            traces: BTreeMap::new(),
        }
    }

    pub fn single(instance: ScoredInstance, energies: &[f64]) -> Self {
        Self::new(vec![instance], vec![solver("A", 100, 0.3)], |_, _| {
            energies.to_vec()
        })
    }

    /// Declares that the trials of every cell ended at this many hits.
    pub fn stop_at(&mut self, hits: u64, target: f64) {
        self.input.stop = Some(StopRule {
            hits,
            target: spinsweep_analysis::Target::Accuracy(target),
        });
        for cell in &mut self.input.cells {
            cell.planned_trials = 10_000;
        }
    }

    pub fn results(&self, analyses: &[Value]) -> Results {
        let analyses = analyses.iter().map(|table| Analysis::parse(table).unwrap());
        let contents = Contents {
            analyses: analyses.collect(),
            ..self.contents.clone()
        };
        let mut analyser = Analyser::new(&self.input, contents).unwrap();
        for (cell, energies) in self.energies.iter().enumerate() {
            analyser.push(cell, 0, energies).unwrap();
        }
        for (&cell, traces) in &self.traces {
            for (trial, trace) in (0..).zip(traces) {
                analyser.push_trace(cell, trial, trace).unwrap();
            }
        }
        analyser.finish().unwrap()
    }

    /// All the notices, as one text.
    pub fn notices(&self, analyses: &[Value]) -> String {
        self.results(analyses).notices().join("\n")
    }

    /// The rows of one analysis's main table.
    pub fn rows(&self, analysis: Value) -> Vec<BTreeMap<String, Value>> {
        self.rows_of_table(analysis, 0)
    }

    pub fn rows_of_table(&self, analysis: Value, index: usize) -> Vec<BTreeMap<String, Value>> {
        rows(&self.results(&[analysis]).sections[0].tables[index])
    }
}

pub fn rows(table: &Table) -> Vec<BTreeMap<String, Value>> {
    let mut rows = vec![BTreeMap::new(); table.len()];
    for name in table.column_names() {
        let values = match table.column(name).unwrap() {
            Column::Text(values) => json!(values),
            Column::Whole(values) => json!(values),
            Column::Real(values) => json!(values),
            other => json!(other.flag().unwrap()),
        };
        for (row, value) in rows.iter_mut().zip(values.as_array().unwrap()) {
            row.insert(name.to_owned(), value.clone());
        }
    }
    rows
}

/// Every table, notice and derived value, for comparing two results.
pub fn everything(results: &Results) -> Value {
    let tables = results
        .tables()
        .chain([&results.cells])
        .map(|table| (table.name(), rows(table)));
    let derived = results.sections.iter().map(|section| &section.derived);
    json!([
        Vec::from_iter(tables),
        results.notices(),
        Vec::from_iter(derived),
        results.extent
    ])
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64, share: f64) {
    assert!(
        (value.as_f64().unwrap() - expected).abs() <= share * expected.abs(),
        "{value} is not {expected}"
    );
}
