//! Loading, planning, running, following and stopping an experiment, and reading its tables.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use arrow::array::{AsArray, RecordBatch};
use arrow::datatypes::Float64Type;
use arrow::ffi_stream::{ArrowArrayStreamReader, FFI_ArrowArrayStream};
use spinsweep::{ErrorKind, Event, Experiment, Instance, Observer, Results};

use crate::{reals, texts};

/// 12 jobs of 20 trials.
const RACE: &str = r#"
    trials = 20
    problem = [{ family = "sk-bimodal", n = [16, 24], instances = 3 }]
    solver = [{ label = "SA", kind = "sa", sweeps = [5, 50] }]
    analysis = [{ name = "stt", kind = "steps-to-target" }, { name = "accuracy", kind = "accuracy" }]
    claim = [{ id = "A", text = "SA is accurate.", check = [{ analysis = "accuracy", at-least = 0.5 }] }]
    profile.quick.trials = 4
"#;

fn race(folder: &tempfile::TempDir) -> Experiment {
    Experiment::parse("race", RACE).unwrap().out(folder)
}

fn energies(results: &Results) -> Vec<f64> {
    reals(&results.trials().unwrap(), "energy")
}

#[test]
fn a_spec_is_planned_run_and_read_back() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("race.toml");
    std::fs::write(&file, RACE).unwrap();
    let experiment = Experiment::load(&file)
        .unwrap()
        .profile("quick")
        .set("n=16")
        .out(&folder);

    let forecast = experiment.plan().unwrap();
    assert_eq!((forecast.jobs(), forecast.trials_to_run()), (6, 24));
    assert_eq!(
        experiment.results().err().unwrap().kind(),
        ErrorKind::Failed
    );
    assert!(
        !folder.path().join("store").exists(),
        "neither of those writes"
    );

    let results = experiment.run(&()).unwrap();
    assert_eq!((results.trials_run(), results.depth()), (24, None));
    assert!(
        results
            .page()
            .unwrap()
            .ends_with("reports/race-quick/index.html")
    );
    assert_eq!(results.cells().unwrap().len(), 6);
    assert_eq!(
        texts(&results.references().unwrap(), "instance"),
        ["0", "1", "2"]
    );
    assert_eq!(texts(&results.claims().unwrap(), "verdict"), ["reproduced"]);
    assert_eq!(texts(&results.table("stt").unwrap(), "solver"), ["SA"]);
    assert!(
        results
            .table("sst")
            .unwrap_err()
            .to_string()
            .contains("did you mean `stt`?")
    );

    assert_eq!(experiment.plan().unwrap().trials_to_run(), 0);
    assert_eq!(energies(&experiment.results().unwrap()), energies(&results));
}

#[test]
fn the_table_of_trials_is_the_export_and_reaches_arrow() {
    let folder = tempfile::tempdir().unwrap();
    let (experiment, file) = (race(&folder), folder.path().join("trials.csv"));
    let table = experiment.run(&()).unwrap().trials().unwrap();
    assert_eq!(experiment.export(&file).unwrap(), 240);
    let mut export = csv::Reader::from_path(file).unwrap();
    assert_eq!(export.headers().unwrap(), &table.column_names());
    let position = table
        .column_names()
        .iter()
        .position(|&name| name == "energy")
        .unwrap();
    let exported: Vec<f64> = export
        .records()
        .map(|row| row.unwrap()[position].parse().unwrap())
        .collect();
    assert_eq!(reals(&table, "energy"), exported);

    // arrow-rs is not the library that made the stream.
    #[expect(unsafe_code, reason = "this is how a C interface is crossed")]
    // SAFETY: both types are the `ArrowArrayStream` of the Arrow C stream interface.
    let stream: FFI_ArrowArrayStream = unsafe { std::mem::transmute(table.to_arrow_c_stream()) };
    let batches: Vec<RecordBatch> = ArrowArrayStreamReader::try_new(stream)
        .unwrap()
        .map(Result::unwrap)
        .collect();
    let imported = batches.iter().flat_map(|batch| {
        batch["energy"]
            .as_primitive::<Float64Type>()
            .values()
            .to_vec()
    });
    assert_eq!(Vec::from_iter(imported), exported);
}

#[test]
fn an_observer_sees_each_wave_from_start_to_end() {
    let (folder, events) = (tempfile::tempdir().unwrap(), RefCell::new(Vec::new()));
    race(&folder)
        .run(&|event: &Event| events.borrow_mut().push(event.clone()))
        .unwrap();
    let events = events.into_inner();
    let [
        Event::WaveStarted(first),
        ..,
        Event::Advanced(last),
        Event::WaveEnded,
    ] = &events[..]
    else {
        panic!("{events:?}");
    };
    assert_eq!(
        (first.spec.as_str(), first.trials, first.trials_done),
        ("race", 240, 0)
    );
    assert_eq!(
        (last.trials_done, last.time_left),
        (240, Some(Duration::ZERO))
    );
}

/// Stops the run once any trial has finished.
struct Impatient(Cell<bool>);

impl Observer for Impatient {
    fn notify(&self, event: &Event) {
        if matches!(event, Event::Advanced(progress) if progress.trials_done > 0) {
            self.0.set(true);
        }
    }

    fn should_stop(&self) -> bool {
        self.0.get()
    }
}

#[test]
fn a_stopped_run_keeps_its_trials_and_does_not_stop_the_next() {
    let folder = tempfile::tempdir().unwrap();
    let endless = race(&folder).set("trials=1e9");
    let error = endless.run(&Impatient(Cell::new(false))).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Interrupted);
    assert!(race(&folder).run(&()).unwrap().trials_run() < 240);
    let fresh = tempfile::tempdir().unwrap();
    assert_eq!(
        energies(&race(&folder).results().unwrap()),
        energies(&race(&fresh).run(&()).unwrap())
    );
}

#[test]
fn experiments_run_side_by_side_in_one_process() {
    let run = |seed: u64| {
        let folder = tempfile::tempdir().unwrap();
        race(&folder).set(format!("seed={seed}")).run(&()).unwrap()
    };
    let threads = [1, 2, 1].map(|seed| std::thread::spawn(move || run(seed)));
    let [first, second, again] = threads.map(|thread| energies(&thread.join().unwrap()));
    assert!(first == again && first != second);
}

#[test]
fn instances_can_be_built_in_memory() {
    // A ring's largest cut has all its edges, but for one if their number is odd.
    let ring = |n: usize| {
        let edges = (0..n).map(|i| (i, (i + 1) % n, 1.0));
        (
            format!("ring of {n}"),
            Instance::from_max_cut(n, edges).unwrap(),
        )
    };
    let folder = tempfile::tempdir().unwrap();
    let rings = Experiment::parse("rings", "solver = [{ kind = 'exact' }]")
        .unwrap()
        .out(&folder);
    let trials = rings
        .clone()
        .problem("rings", [6, 7].map(ring))
        .run(&())
        .unwrap()
        .trials()
        .unwrap();
    assert_eq!(texts(&trials, "instance"), ["ring of 6", "ring of 7"]);
    assert_eq!(reals(&trials, "objective"), [6.0, 6.0]);

    let none = rings.problem("rings", Vec::<(String, Instance)>::new());
    assert!(
        none.plan()
            .err()
            .unwrap()
            .to_string()
            .contains("no instance")
    );
}

#[test]
fn several_specs_share_their_tables_or_give_their_own() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.toml"), RACE).unwrap();
    std::fs::write(folder.path().join("b.toml"), RACE.replace("[16, 24]", "16")).unwrap();
    let results = Experiment::load(&folder)
        .unwrap()
        .out(&folder)
        .run(&())
        .unwrap();
    assert_eq!(
        (results.spec_names(), results.trials_run()),
        (vec!["a", "b"], 240)
    );
    assert_eq!(
        texts(&results.table("stt").unwrap(), "spec"),
        ["a", "a", "b"]
    );
    assert_eq!(texts(&results.claims().unwrap(), "spec"), ["a", "b"]);
}

#[test]
fn a_bad_spec_is_an_error_with_its_line_and_its_fix() {
    let folder = tempfile::tempdir().unwrap();
    let misspelt = Experiment::parse("race", &RACE.replace("sweeps", "sweps")).unwrap();
    let error = misspelt.out(&folder).run(&()).err().unwrap();
    let text = error.to_string();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(
        text.starts_with("race.toml:4") && text.ends_with("did you mean `sweeps`?"),
        "{text}"
    );
    assert!(Experiment::load(folder.path().join("absent.toml")).is_err());
    assert!(Experiment::parse("../up", RACE).is_err());
}
