//! Tests of reading and writing instance files.

mod damage;
mod in_memory;
mod known_faults;
mod layouts;
mod other_tools;
mod peer;
mod problems;
mod properties;
mod public;
mod refusals;
mod signatures;

use serde_json::Value;
use spinsweep_ising::formats::{self, Contents, Conversion, Format, ReadError, ReadOptions};
use spinsweep_ising::{Instance, Isa, Kinds, State, TrialSeeds};

/// `flags` may have a format, `--maximize`, `--pairs-once`, and last `--scale=X`.
fn read_contents(bytes: impl AsRef<[u8]>, flags: &str) -> Result<Contents, ReadError> {
    let options = ReadOptions {
        format: flags
            .split_whitespace()
            .find_map(|word| Format::parse(word).ok()),
        maximize: flags.contains("--maximize"),
        pairs_once: flags.contains("--pairs-once"),
        scale: flags
            .split_once("--scale=")
            .map(|(_, scale)| scale.parse().unwrap()),
    };
    formats::read_contents(bytes.as_ref(), &options)
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>, flags: &str) -> Instance {
    let text = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    read_contents(bytes, flags)
        .unwrap_or_else(|error| panic!("{text:?}: {error}"))
        .instances
        .remove(0)
}

fn written(conversion: &Conversion) -> Vec<u8> {
    let mut bytes = Vec::new();
    conversion.write(&mut bytes).unwrap();
    bytes
}

/// Bit `i` of a state's number is spin `i`.
fn all_states(spins: usize) -> impl Iterator<Item = State> {
    (0..1u32 << spins).map(move |bits| State::from_ups((0..spins).map(|i| bits >> i & 1 == 1)))
}

fn trials(instance: &Instance, kind: &str, settings: Value, count: u64) -> Vec<State> {
    let solver = Kinds::built_in().parse(kind, &settings).unwrap();
    let seeds = TrialSeeds::new(instance.identity(), &solver, 1);
    let seeds: Vec<_> = (0..count).map(|trial| seeds.trial(trial)).collect();
    solver
        .prepare(instance, Isa::from_env().unwrap())
        .unwrap()
        .run(&seeds)
        .unwrap()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut packed, bytes).unwrap();
    packed.finish().unwrap()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        std::io::Write::write_all(&mut archive, bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn npy(kind: &str, by_column: &str, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let header =
        format!("{{'descr': '{kind}', 'fortran_order': {by_column}, 'shape': ({shape}), }}\n");
    let mut bytes = [
        b"\x93NUMPY\x01\x00",
        &[header.len() as u8, 0][..],
        header.as_bytes(),
    ]
    .concat();
    bytes.extend(data);
    bytes
}

/// Runs a script that writes files into `folder`, and gives what it printed.
fn python_writes(script: &[&str], folder: &std::path::Path) -> Vec<u8> {
    let python = std::env::var_os("SPINSWEEP_PYTHON").expect("SPINSWEEP_PYTHON is set");
    let output = std::process::Command::new(python)
        .args(script)
        .arg(folder)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    output.stdout
}
