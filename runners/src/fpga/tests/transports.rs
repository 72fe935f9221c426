//! The runner over its three transports. The serial port is a pseudo-terminal, wired to the rx and
//! tx pins of the simulated top level.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::FromRawFd;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};
use spinsweep_hw_models::registers;
use spinsweep_ising::TimeSource;

use super::super::simulation::Process;
use super::super::verilator::{self, Top, source};
use super::*;
use crate::check::job_of;
use crate::{Cancel, Event, Job, Outcome, Runner, RunnerConfig, WorkerSetup, standard_kinds};

const UART: Top = Top {
    module: "spinsweep_uart",
    sources: &[
        source!("rtl", "spinsweep_uart.v"),
        source!("rtl", "uart_bridge.v"),
        source!("rtl", "uart_receiver.v"),
        source!("rtl", "uart_sender.v"),
        source!("sim", "uart.cpp"),
    ],
    options: &["-GBAUD=250000"],
};

/// The far end of a new pseudo-terminal, its near end, and that one's path.
fn pseudo_terminal() -> (File, File, String) {
    let (mut far, mut near, mut name) = (0, 0, [0_u8; 128]);
    let null = std::ptr::null_mut();
    // SAFETY: the calls write two descriptors, which the files then own, and at most `name.len()` bytes.
    unsafe {
        assert_eq!(
            libc::openpty(&mut far, &mut near, null, null.cast(), null.cast()),
            0
        );
        assert_eq!(
            libc::ttyname_r(near, name.as_mut_ptr().cast(), name.len()),
            0
        );
        let path = std::ffi::CStr::from_bytes_until_nul(&name)
            .unwrap()
            .to_str()
            .unwrap();
        (
            File::from_raw_fd(far),
            File::from_raw_fd(near),
            path.to_owned(),
        )
    }
}

fn at_one_megahertz(core: Core) -> Design {
    Design {
        clock_khz: 1000,
        ..small(core)
    }
}

struct Board {
    port: String,
    /// The bytes that have been damaged or dropped.
    spoiled: Arc<AtomicUsize>,
    _held: (Process, File),
}

impl Board {
    /// The line spoils the bytes at these positions: of those going to the board, and coming from it.
    fn new(core: Core, to: &'static [usize], from: &'static [usize]) -> Self {
        Self::of(&at_one_megahertz(core), to, from)
    }

    fn of(design: &Design, to: &'static [usize], from: &'static [usize]) -> Self {
        let (process, rx, tx) =
            Process::start(&verilator::simulator(&UART, design).unwrap()).unwrap();
        let ((far, near, port), spoiled) = (pseudo_terminal(), Arc::default());
        wire(far.try_clone().unwrap(), rx, to, Arc::clone(&spoiled));
        wire(tx, far, from, Arc::clone(&spoiled));
        Self {
            port,
            spoiled,
            _held: (process, near),
        }
    }
}

/// A spoiled byte is lost if its position is odd, and otherwise has a bit changed.
fn wire(
    mut from: impl Read + Send + 'static,
    mut to: impl Write + Send + 'static,
    bad: &'static [usize],
    spoiled: Arc<AtomicUsize>,
) {
    std::thread::spawn(move || {
        let (mut bytes, mut positions) = ([0; 4096], 0..);
        while let Ok(count @ 1..) = from.read(&mut bytes) {
            let pass = |(&byte, position): (&u8, usize)| {
                if !bad.contains(&position) {
                    return Some(byte);
                }
                spoiled.fetch_add(1, Ordering::Relaxed);
                position.is_multiple_of(2).then_some(byte ^ 0x10)
            };
            let passed: Vec<u8> = bytes[..count]
                .iter()
                .zip(&mut positions)
                .filter_map(pass)
                .collect();
            if to.write_all(&passed).is_err() {
                return;
            }
        }
    });
}

fn open(mut config: Value) -> Box<dyn Runner> {
    config["kind"] = "fpga".into();
    let worker = WorkerSetup {
        kinds: standard_kinds(),
        installation: crate::Installation::of_library(),
    };
    RunnerConfig::from_keys(&config)
        .unwrap()
        .open(&worker)
        .unwrap()
}

/// All the job's trials as one outcome, or why there are none.
fn run(runner: &dyn Runner, job: &Job) -> Result<Outcome, String> {
    let events = Mutex::new(Vec::new());
    let (jobs, emit) = ([job.clone()].into_iter(), |event| {
        events.lock().unwrap().push(event)
    });
    runner
        .run(Box::new(jobs), &emit, &Cancel::default())
        .map_err(|error| format!("runner: {error}"))?;
    let mut outcomes = events
        .into_inner()
        .unwrap()
        .into_iter()
        .map(|event| match event {
            Event::Finished { outcome, .. } => Ok(outcome),
            Event::Failed { failure, .. } => Err(format!("job: {}", failure.message)),
        });
    let mut all = outcomes.next().unwrap()?;
    outcomes.try_for_each(|outcome| outcome.map(|outcome| all.trials.append(outcome.trials)))?;
    Ok(all)
}

fn assert_is_the_models(runner: &dyn Runner, core: Core) {
    let job = job_of("sk-gaussian", 37, core.kind());
    let model = run(
        &*open(json!({ "device": "model", "lanes": 8, "trials": 4, "clock-mhz": 1 })),
        &job,
    )
    .unwrap();
    let ran = run(runner, &job).unwrap();
    assert_eq!(
        (&ran.trials.energies, &ran.trials.best_state),
        (&model.trials.energies, &model.trials.best_state)
    );
    assert!((ran.trials.seconds / model.trials.seconds - 1.0).abs() < 1e-12);
    assert_eq!(
        (model.clock.timing, model.clock.load_seconds),
        (TimeSource::Model, None)
    );
    assert_eq!(
        (ran.clock.timing, ran.clock.core.as_deref()),
        (TimeSource::RtlSim, Some("4 trials, 8 lanes at 1 MHz"))
    );
    assert!(ran.clock.load_seconds.unwrap() > 0.0);
}

#[test]
#[ignore = "needs Verilator"]
fn a_serial_port_gives_the_models_trials() {
    for (core, other) in [(Core::Emvl, "sa-hw"), (Core::Sa, "emvl-hw")] {
        let board = Board::new(core, &[], &[]);
        let runner = open(json!({ "device": board.port }));
        assert_is_the_models(&*runner, core);
        assert!(runner.check().iter().all(|finding| finding.ok));
        let refused = |spins, kind| run(&*runner, &job_of("sk-bimodal", spins, kind)).unwrap_err();
        assert!(refused(10, other).starts_with("job: the bitstream runs"));
        assert!(refused(76, core.kind()).starts_with("job: the core holds 75 spins"));
        let second = open(json!({ "device": board.port })).check();
        assert!(second[0].detail.contains("another program"), "{second:?}");
    }
}

/// The core says that it is real, and no simulator comes near the gigahertz that the runner states.
#[test]
#[ignore = "needs Verilator"]
fn a_board_that_runs_at_another_clock_is_refused() {
    let design = Design {
        is_simulated: false,
        ..at_one_megahertz(Core::Sa)
    };
    let board = Board::of(&design, &[], &[]);
    let runner = open(json!({ "device": board.port, "clock-mhz": 1000 }));
    let error = run(&*runner, &job_of("sk-bimodal", 10, "sa-hw")).unwrap_err();
    assert!(
        error.contains("taken to run at 1000 MHz") && error.contains("clock-mhz = "),
        "{error}"
    );
}

#[test]
#[ignore = "needs Verilator"]
fn damaged_and_lost_bytes_are_sent_again() {
    // A header, the image and a seed; and a reply to a read, to a burst of the image and to a poll.
    let (to, from) = (&[0, 500, 2001, 4500], &[6, 140, 149, 400]);
    let board = Board::new(Core::Emvl, to, from);
    assert_is_the_models(&*open(json!({ "device": board.port })), Core::Emvl);
    assert_eq!(board.spoiled.load(Ordering::Relaxed), to.len() + from.len());
}

#[test]
#[ignore = "needs Verilator"]
fn a_simulation_gives_the_models_trials() {
    let runner = open(json!({ "device": "sim", "lanes": 8, "clock-mhz": 1 }));
    assert_is_the_models(&*runner, Core::Sa);
}

#[test]
fn a_silent_or_absent_board_stops_the_run() {
    let job = job_of("sk-bimodal", 10, "emvl-hw");
    let (_far, _near, port) = pseudo_terminal();
    let error = run(&*open(json!({ "device": port, "timeout": 0.05 })), &job).unwrap_err();
    assert!(
        error.starts_with("runner: ")
            && error.contains("no whole reply")
            && error.contains("`baud`"),
        "{error}"
    );
    let error = run(&*open(json!({ "device": format!("{port}-absent") })), &job).unwrap_err();
    assert!(error.starts_with("runner: cannot open"), "{error}");
}

/// A plain file stands for the mapping: it keeps what is written, and runs nothing.
#[test]
fn a_uio_device_is_read_and_written_word_by_word() {
    let folder = tempfile::tempdir().unwrap();
    let (path, job) = (
        folder.path().join("uio0"),
        job_of("sk-bimodal", 10, "sa-hw"),
    );
    let with = |words: &[u32], bytes: usize| {
        let mut content: Vec<u8> = words.iter().flat_map(|word| word.to_ne_bytes()).collect();
        content.resize(bytes, 0);
        std::fs::write(&path, content).unwrap();
        run(&*open(json!({ "device": path })), &job).unwrap_err()
    };
    assert!(with(&[], 8).contains("not a UIO device"));
    assert!(with(&[0xffff_ffff], 4096).contains("its identity is 0xffffffff"));
    let identity = [
        registers::MARK,
        registers::VERSION,
        1,
        64,
        10,
        8,
        100_000,
        0,
        2,
    ];
    assert!(with(&identity, 4096).contains("does not hold what was loaded"));
    let sizes = &std::fs::read(&path).unwrap()[0x24..0x2c];
    // The two spins and one step with which a board's clock is measured.
    assert_eq!(sizes, [1, 0].map(u32::to_ne_bytes).as_flattened());
}
