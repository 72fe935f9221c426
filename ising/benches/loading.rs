//! The time and memory that loading a file takes, at three sizes and in several layouts.
//!
//! `cargo bench -p spinsweep-ising --bench loading`. Each file is loaded by a process of its own,
//! so that the peak memory is that file's.

use std::error::Error;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use spinsweep_ising::formats::{self, Format, ReadOptions};

const CASES: [&str; 4] = [
    "edge list, ±1",
    "triples, 17 digits",
    "shuffled triples",
    "CSV triples",
];
/// Each variable is coupled to this many of those after it.
const BAND: u64 = 100;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    if let [_, flag, path] = &arguments[..]
        && flag == "--load"
    {
        return load(path.as_ref());
    }
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("instance");
    println!(
        "{:<20} {:>10} {:>8} {:>8} {:>12}",
        "file", "couplings", "seconds", "ns each", "peak memory"
    );
    for (case, name) in CASES.iter().enumerate() {
        for couplings in [1_000_000, 3_000_000, 10_000_000] {
            write(&path, case, couplings)?;
            print!("{name:<20} ");
            std::io::stdout().flush()?;
            Command::new(std::env::current_exe()?)
                .arg("--load")
                .arg(&path)
                .status()?;
        }
    }
    Ok(())
}

fn write(path: &Path, case: usize, couplings: u64) -> std::io::Result<()> {
    let mut out = BufWriter::new(std::fs::File::create(path)?);
    if case == 0 {
        writeln!(out, "{} {couplings}", couplings / BAND + BAND)?;
    }
    for line in 0..couplings {
        // Multiplying by a prime that does not divide the count permutes the lines.
        let pair = if case == 2 {
            line * 2_654_435_761 % couplings
        } else {
            line
        };
        let (i, j) = (1 + pair / BAND, 2 + pair / BAND + pair % BAND);
        let weight = (pair.wrapping_mul(0x9e37_79b9_7f4a_7c15) as i64) as f64 / i64::MAX as f64;
        match case {
            0 => writeln!(out, "{i} {j} {}", weight.signum())?,
            3 => writeln!(out, "{i},{j},{weight:.6}")?,
            _ => writeln!(out, "{i} {j} {weight}")?,
        }
    }
    out.flush()
}

/// Reading, parsing and hashing: all that is done before a job is planned.
fn load(path: &Path) -> Result<(), Box<dyn Error>> {
    let started = Instant::now();
    let options = ReadOptions {
        format: Some(Format::Spin),
        ..ReadOptions::default()
    };
    let instance = formats::read(&std::fs::read(path)?, &options)?.remove(0);
    std::hint::black_box(instance.identity());
    let (seconds, couplings) = (started.elapsed().as_secs_f64(), instance.couplings());
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .unwrap_or("unknown");
    println!(
        "{couplings:>10} {seconds:>8.2} {:>8.0} {:>12}",
        1e9 * seconds / couplings as f64,
        peak.trim()
    );
    Ok(())
}
