//! Builds simulators of the Verilog, which this program carries, and keeps them in a cache.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::{env, fs, io};

use spinsweep_hw_models::Design;

use crate::{RunnerError, lock};

/// A file's name and text.
pub(super) type Source = (&'static str, &'static str);

macro_rules! source {
    ($folder:literal, $name:literal) => {
        (
            $name,
            include_str!(concat!(
                env!("CARGO_MANIFEST_DIR"),
                "/../hw-models/",
                $folder,
                "/",
                $name
            )),
        )
    };
}
#[cfg(test)]
pub(super) use source;

const CORE: &[Source] = &[
    source!("rtl", "adder_tree.v"),
    source!("rtl", "axi_slave.v"),
    source!("rtl", "core.v"),
    source!("rtl", "crc32.v"),
    source!("rtl", "delay.v"),
    source!("rtl", "engine.v"),
    source!("rtl", "memory.v"),
    source!("rtl", "pairs.v"),
    source!("rtl", "problem.v"),
    source!("rtl", "random.v"),
    source!("rtl", "ring.v"),
    source!("rtl", "rings.v"),
    source!("rtl", "sa_limits.v"),
    source!("rtl", "schedule.v"),
    source!("rtl", "sequencer.v"),
    source!("rtl", "shuffle.v"),
    source!("rtl", "spinsweep_axi.v"),
    source!("rtl", "tally.v"),
    source!("rtl", "votes.v"),
    source!("sim", "clocked.h"),
];

/// A top level, and what it needs beside the core.
pub(super) struct Top {
    pub module: &'static str,
    pub sources: &'static [Source],
    pub options: &'static [&'static str],
}

pub(super) const AXI: Top = Top {
    module: "spinsweep_axi",
    sources: &[source!("sim", "axi.cpp")],
    options: &[],
};

/// The simulator's program, built now unless the cache has it.
pub(super) fn simulator(top: &Top, design: &Design) -> Result<PathBuf, RunnerError> {
    static BUILDING: Mutex<()> = Mutex::new(());
    let sources = [CORE, top.sources].concat();
    let common = "--cc --exe --build -j 0 -O3 -Wno-fatal --x-initial unique --prefix Vtop --Mdir build --top-module";
    let mut arguments: Vec<String> = common
        .split(' ')
        .chain([top.module])
        .map(String::from)
        .collect();
    arguments.extend(top.options.iter().map(|&option| option.into()));
    arguments.extend(
        design
            .parameters()
            .map(|(name, value)| format!("-G{name}={value}")),
    );
    let names = sources.iter().map(|&(name, _)| name.to_owned());
    arguments.extend(names.filter(|name| !name.ends_with(".h")));

    let recipe = format!("{} {arguments:?} {sources:?}", env::consts::ARCH);
    let program = cache().join(&blake3::hash(recipe.as_bytes()).to_hex()[..32]);
    if program.exists() {
        return Ok(program);
    }
    let _one_at_a_time = lock(&BUILDING);
    if !program.exists() {
        tracing::info!(
            "building a simulator of {} for {} spins",
            design.core.kind(),
            design.max_spins
        );
        build(&sources, &arguments, &program)?;
    }
    Ok(program)
}

fn cache() -> PathBuf {
    let chosen = env::var_os("XDG_CACHE_HOME").filter(|path| !path.is_empty());
    let usual = || env::home_dir().unwrap_or_default().join(".cache");
    chosen
        .map_or_else(usual, PathBuf::from)
        .join("spinsweep/simulators")
}

fn build(sources: &[Source], arguments: &[String], program: &Path) -> Result<(), RunnerError> {
    const INSTALL: &str = "install Verilator 5, make and a C++ compiler, or use `device = \"model\"`, which needs none";
    let cannot_write = |error: io::Error| {
        RunnerError::new(
            format!("cannot write the simulator {}: {error}", program.display()),
            "make room there and in the temporary folder, or set XDG_CACHE_HOME",
        )
    };
    // Not in the cache, since make cannot work below a folder with a space in its name.
    let folder = tempfile::tempdir().map_err(cannot_write)?;
    for (name, text) in sources {
        fs::write(folder.path().join(name), text).map_err(cannot_write)?;
    }
    let output = Command::new("verilator")
        .args(arguments)
        .current_dir(&folder)
        .stdin(Stdio::null())
        .output()
        .map_err(|error| RunnerError::new(format!("cannot start verilator: {error}"), INSTALL))?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        let said: Vec<_> = said.lines().take(10).collect();
        return Err(RunnerError::new(
            format!("verilator failed:\n{}", said.join("\n")),
            INSTALL,
        ));
    }
    let keep = || {
        let cache = program.parent().unwrap_or(program);
        fs::create_dir_all(cache)?;
        let copy = tempfile::NamedTempFile::new_in(cache)?.into_temp_path();
        fs::copy(folder.path().join("build/Vtop"), &copy)?;
        fs::File::open(&copy)?.sync_all()?;
        copy.persist(program).map_err(|failure| failure.error)
    };
    keep().map_err(cannot_write)
}
