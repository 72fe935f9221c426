//! The store, with made-up trials whose energies follow from their numbers.

use std::ops::Range;
use std::sync::Arc;

use spinsweep_ising::{TimeSource, Timer};

use spinsweep_runners::Trials;

use super::*;
use crate::id::Id;

fn job(seed: u64) -> Id {
    Id::of_job(Id::from_hash(&[1; 32]), Id::from_hash(&[2; 32]), seed)
}

fn energy(seed: u64, trial: u64) -> f64 {
    -0.5 * trial as f64 - seed as f64
}

fn record(seed: u64, trials: Range<u64>, runner: &str) -> Record {
    let last = trials.end - 1;
    Record {
        job: job(seed),
        instance: Arc::new(InstanceInfo {
            id: Id::from_hash(&[1; 32]),
            family: (seed != 2).then(|| "sk-bimodal".into()),
            n: 10,
            source: r#"{"index":0,"parameters":{"n":10},"seed":1}"#.into(),
        }),
        solver: Arc::new(SolverInfo {
            id: Id::from_hash(&[2; 32]),
            kind: "sa".into(),
            revision: 1,
            sweeps: 50,
            settings: r#"{"sweeps":50}"#.into(),
            exhaustive: false,
        }),
        seed,
        trials: Trials {
            first_trial: trials.start,
            seconds: (trials.end - trials.start) as f64 / 4.0,
            traces: trials
                .clone()
                .filter(|_| seed == 2)
                .flat_map(|trial| [0.0, energy(seed, trial)])
                .collect(),
            energies: trials.map(|trial| energy(seed, trial)).collect(),
            best_trial: last,
            best_state: vec![last as u8, 2],
            ..Trials::default()
        },
        load_seconds: (runner == "lab").then_some(0.125),
        batch: None,
        origin: Origin {
            loaded: None,
            timer: Timer {
                runner: runner.into(),
                source: TimeSource::Measured,
                core: (runner == "lab").then(|| "8 lanes at 25 MHz".into()),
            },
            timing_round: 0,
            host: "node1".into(),
            processor: None,
            isa: "avx2".into(),
            version: "0.1.0".into(),
        },
        finished: 1_800_000_000,
    }
}

fn write_file(store: &Store, records: impl IntoIterator<Item = Record>) {
    let mut writer = Writer::new(store).unwrap();
    records.into_iter().for_each(|record| writer.push(record));
    writer.flush().unwrap();
}

fn rows(store: &Store) -> Vec<Record> {
    let mut rows = Vec::new();
    for file in store.snapshot().unwrap().files {
        file.scan(&[], None, |row| {
            row.record().map(|record| rows.push(record))
        })
        .unwrap();
    }
    rows.sort_by_key(|row| {
        (
            row.seed,
            row.origin.timer.runner.clone(),
            row.trials.first_trial,
        )
    });
    rows
}

/// The trial numbers that come back, each checked against its energy. They are the same whether
/// the files are held in memory or streamed.
fn read(snapshot: &Snapshot, seed: u64, trials: Range<u64>) -> Vec<u64> {
    let reopened = |file: &file::StoredFile| {
        file::StoredFile::load(
            file.path.clone(),
            file.rewound().unwrap().try_clone().unwrap(),
        )
        .unwrap()
    };
    let mut held = Snapshot::of(snapshot.files.iter().map(reopened).collect());
    held.files
        .iter_mut()
        .for_each(|file| file.held = Some(Arc::default()));
    let numbers = read_from(snapshot, seed, trials.clone());
    assert_eq!(numbers, read_from(&held, seed, trials));
    numbers
}

fn read_from(snapshot: &Snapshot, seed: u64, trials: Range<u64>) -> Vec<u64> {
    let mut numbers = Vec::new();
    let visit = |found: StoredEnergies<'_>| {
        for (trial, &stored) in (found.first..).zip(found.energies) {
            assert_eq!(stored, energy(seed, trial));
            numbers.push(trial);
        }
        Ok(())
    };
    snapshot
        .read(
            [TrialRequest {
                tag: 0,
                job: job(seed),
                trials,
            }],
            visit,
        )
        .unwrap();
    numbers
}

#[test]
fn a_store_of_format_1_still_opens() {
    let store = Store::at(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1"));
    let expected = [
        record(1, 0..5, "cpu"),
        record(1, 3..8, "lab"),
        record(2, 4..6, "cpu"),
    ];
    assert_eq!(rows(&store), expected);
    assert_eq!(
        read(&store.snapshot().unwrap(), 1, 0..100),
        Vec::from_iter(0..8)
    );
}

/// Rows with the columns that format 2 added: the second is a later timing of a part of the first.
fn timed_records() -> [Record; 2] {
    [(0..8, 0, 0.5), (0..4, 1, 1.0)].map(|(trials, timing_round, cpu_seconds)| {
        let mut record = record(3, trials, "cpu");
        record.trials.cpu_seconds = Some(cpu_seconds);
        record.origin.timing_round = timing_round;
        record.origin.processor = Some("AMD EPYC".into());
        record
    })
}

#[test]
fn a_store_of_format_2_still_opens() {
    let store = Store::at(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-2"));
    assert_eq!(rows(&store), timed_records());
    let times = store.snapshot().unwrap().times().unwrap();
    let spent = &times.values().next().unwrap()[&job(3)];
    assert_eq!((spent.trials, spent.is_disturbed()), (4, false));
}

/// A row with the columns that format 3 added.
fn detailed_record(numbers: Range<u64>) -> Record {
    let mut record = record(4, numbers.clone(), "cpu");
    let each = || numbers.clone();
    record.trials = Trials {
        states: each().flat_map(|trial| [trial as u8, 2]).collect(),
        trial_seconds: each().map(|trial| trial as f64 / 8.0).collect(),
        improvements: each()
            .map(|trial| [0.25, trial as f64].repeat(trial as usize % 3))
            .collect(),
        ..record.trials
    };
    record
}

#[test]
fn a_store_of_format_3_still_opens() {
    let store = Store::at(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-3"));

    assert_eq!(
        rows(&store),
        [record(1, 0..5, "cpu"), detailed_record(2..7)]
    );
}

#[test]
fn details_stay_with_their_trials_when_rows_are_cut_and_joined() {
    let folder = tempfile::tempdir().unwrap();
    let (store, whole) = (Store::at(folder.path()), detailed_record(0..8));
    assert_eq!(whole.part(5..8), detailed_record(5..8));
    // The last has no details, and so stays a row of its own.
    write_file(
        &store,
        [whole.part(5..8), whole.part(0..5), record(4, 8..9, "cpu")],
    );
    let found = rows(&store);
    let joined = Trials {
        best_energy_elsewhere: None,
        ..found[0].trials.clone()
    };
    assert_eq!((joined, found.len()), (whole.trials, 2));
}

#[test]
fn files_of_both_formats_are_merged_without_loss() {
    let folder = tempfile::tempdir().unwrap();
    let (store, old) = (
        Store::at(folder.path()),
        Path::new("tests/fixtures/format-1"),
    );
    let old = Path::new(env!("CARGO_MANIFEST_DIR")).join(old);
    write_file(&store, timed_records());
    store.join(Source::open(&old).unwrap()).unwrap();
    assert_eq!(store.job_files().unwrap().len(), 1);
    assert_eq!(
        rows(&store),
        [rows(&Store::at(&old)), timed_records().into()].concat()
    );
}

#[test]
fn overlapping_rows_are_read_once_and_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::at(folder.path());
    for trials in [5..12, 20..22, 0..8, 2..3] {
        write_file(&store, [record(1, trials, "cpu"), record(2, 0..4, "cpu")]);
    }
    assert_eq!(
        read(&store.snapshot().unwrap(), 1, 1..21),
        (1..12).chain(20..21).collect::<Vec<_>>()
    );
}

#[test]
fn a_job_longer_than_a_window_is_read_whole() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::at(folder.path());
    let edge = read::WINDOW_TRIALS;
    write_file(
        &store,
        [record(1, edge - 3..edge + 3, "cpu"), record(1, 0..2, "cpu")],
    );
    assert_eq!(
        read(&store.snapshot().unwrap(), 1, 0..edge + 9),
        (0..2).chain(edge - 3..edge + 3).collect::<Vec<_>>()
    );
}

#[test]
fn tidying_drops_copies_and_keeps_each_runners_time() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::at(folder.path());
    for (trials, runner) in [(0..6, "cpu"), (4..10, "cpu"), (0..4, "board")] {
        write_file(&store, [record(1, trials, runner)]);
    }
    store.tidy().unwrap();
    assert_eq!(store.job_files().unwrap().len(), 1);
    assert_eq!(
        rows(&store),
        [record(1, 0..4, "board"), record(1, 0..10, "cpu")]
    );
}

#[test]
fn a_merge_that_equals_one_of_its_files_keeps_that_file() {
    // As after a kill between writing the merged file and removing its parts.
    let folder = tempfile::tempdir().unwrap();
    let store = Store::at(folder.path());
    write_file(&store, [record(1, 0..6, "cpu"), record(2, 0..6, "cpu")]);
    write_file(&store, [record(1, 0..6, "cpu")]);
    store.tidy().unwrap();
    assert_eq!(
        rows(&store),
        [record(1, 0..6, "cpu"), record(2, 0..6, "cpu")]
    );
}

#[test]
fn files_stay_few_and_a_snapshot_outlives_their_merging() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::at(folder.path());
    write_file(&store, [record(1, 0..1, "cpu")]);
    let early = store.snapshot().unwrap();
    for trial in 1..40 {
        write_file(&store, [record(1, trial..trial + 1, "cpu")]);
        store.keep_files_few().unwrap();
        assert!(store.job_files().unwrap().len() <= 16);
    }
    store.tidy().unwrap();
    assert_eq!(
        read(&store.snapshot().unwrap(), 1, 0..99),
        Vec::from_iter(0..40)
    );
    assert_eq!(read(&early, 1, 0..99), [0]);
}

#[test]
fn energies_that_never_repeat_take_under_ten_bytes_each() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::at(folder.path());
    let noisy = |seed| {
        let mut record = record(seed, 0..100, "cpu");
        record
            .trials
            .energies
            .iter_mut()
            .for_each(|energy| *energy = (*energy + seed as f64 / 997.0).sin());
        record
    };
    write_file(&store, (0..300).map(noisy));
    assert!(store.snapshot().unwrap().files[0].bytes < 10 * 100 * 300);
}

#[test]
fn a_later_format_is_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::at(folder.path());
    store.prepare().unwrap();
    let draft = folder.path().join("draft");
    let schema = columns::encode(&[]).unwrap().schema();
    let mut writer =
        parquet::arrow::ArrowWriter::try_new(File::create(&draft).unwrap(), schema, None).unwrap();
    writer.append_key_value_metadata(parquet::file::metadata::KeyValue::new(
        columns::FORMAT_KEY.into(),
        "4".to_owned(),
    ));
    writer.close().unwrap();
    let path = store.jobs_folder().join(format!(
        "{}.parquet",
        file::checksum(&File::open(&draft).unwrap()).unwrap()
    ));
    fs::rename(draft, &path).unwrap();
    assert!(
        store
            .snapshot()
            .err()
            .unwrap()
            .to_string()
            .contains("store format 4")
    );
    assert!(path.exists());
}

#[test]
fn traces_stay_with_their_trials_when_rows_are_joined_and_cut() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::at(folder.path());
    for trials in [3..9, 0..5, 9..12] {
        write_file(&store, [record(2, trials, "cpu")]);
    }
    store.tidy().unwrap();
    let mut traced = Vec::new();
    let visit = |_, trial, trace: &[f64]| {
        assert_eq!(trace, [0.0, energy(2, trial)]);
        traced.push(trial);
        Ok(())
    };
    store.snapshot().unwrap().read_traces(visit).unwrap();
    assert_eq!(traced, Vec::from_iter(0..12));
}
