//! Finds the worker program to send.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};

use super::{name_of, protocol};
use crate::config::WorkerChoice;
use crate::{RunnerError, lock};

const NAME: &str = "spinsweep-worker";

pub(super) struct Binary {
    pub name: String,
    pub bytes: Vec<u8>,
}

type Loaded = Result<Arc<Binary>, RunnerError>;

/// The workers of one runner, each read once.
pub(super) struct Binaries {
    choice: Option<WorkerChoice>,
    read: Mutex<HashMap<Option<PathBuf>, Loaded>>,
}

impl Binaries {
    pub fn new(choice: Option<WorkerChoice>) -> Self {
        Self {
            choice,
            read: Mutex::default(),
        }
    }

    /// The worker for a machine whose `uname -m` is `architecture`.
    pub fn get(&self, architecture: &str) -> Loaded {
        let chosen = match &self.choice {
            Some(WorkerChoice::One(path)) => Some(path.clone()),
            Some(WorkerChoice::ByArchitecture(paths)) => paths.get(architecture).cloned(),
            None => None,
        };
        let load = || {
            let path = chosen.clone().map_or_else(own, Ok)?;
            let bytes = std::fs::read(&path).map_err(|error| {
                RunnerError::new(
                    format!("cannot read the worker {}: {error}", path.display()),
                    how_to_supply(architecture),
                )
            })?;
            Ok(Arc::new(Binary {
                name: name_of(&bytes),
                bytes,
            }))
        };
        lock(&self.read)
            .entry(chosen.clone())
            .or_insert_with(load)
            .clone()
    }
}

pub(super) fn how_to_supply(architecture: &str) -> String {
    format!(
        "build a static worker on any {architecture} machine with that operating system, in the \
         source of spinsweep {}, with `cargo rustc --release -p spinsweep-runners --example worker \
         -- -C target-feature=+crt-static`. Copy target/release/examples/worker here, and add \
         `worker.{architecture} = \"PATH\"` to the runner. If the runner's `folder` is mounted \
         noexec, choose another",
        env!("CARGO_PKG_VERSION")
    )
}

/// The worker beside this program.
fn own() -> Result<PathBuf, RunnerError> {
    let program = std::env::current_exe()
        .and_then(|path| path.canonicalize())
        .unwrap_or_default();
    let path = program.with_file_name(format!("{NAME}{}", std::env::consts::EXE_SUFFIX));
    if is_current(&path) || build_with_cargo(&path).is_some() && is_current(&path) {
        return Ok(path);
    }
    let state = if path.exists() {
        "is of another version"
    } else {
        "is missing"
    };
    Err(RunnerError::new(
        format!("the worker {} {state}", path.display()),
        format!(
            "run `cargo build --release --bin {NAME}` in spinsweep's source and keep {NAME} \
             beside spinsweep, as `cargo install` does"
        ),
    ))
}

fn is_current(path: &Path) -> bool {
    let output = Command::new(path)
        .arg("--version")
        .stdin(Stdio::null())
        .output();
    output.is_ok_and(|output| output.stdout.trim_ascii() == protocol::build().as_bytes())
}

/// `cargo run` builds only the program that it runs. All that the worker needs is compiled by then,
/// so the same cargo links it in a moment.
fn build_with_cargo(worker: &Path) -> Option<()> {
    let variable = std::env::var_os;
    let (cargo, source) = (variable("CARGO")?, variable("CARGO_MANIFEST_DIR")?);
    variable("CARGO_PKG_NAME").filter(|name| name == "spinsweep")?;
    let folder = worker.parent()?;
    let profile = folder.file_name()?;
    let mut command = Command::new(cargo);
    command.args(["build", "--quiet", "--bin", NAME, "--profile"]);
    command.arg(if profile == "debug" {
        "dev".as_ref()
    } else {
        profile
    });
    command
        .arg("--manifest-path")
        .arg(Path::new(&source).join("Cargo.toml"));
    command.arg("--target-dir").arg(folder.parent()?);
    // Build scripts watch these, and would run again if they saw the values that `cargo run` set.
    for (name, _) in std::env::vars_os() {
        if ["CARGO_PKG_", "CARGO_MANIFEST_"]
            .iter()
            .any(|start| name.to_string_lossy().starts_with(start))
        {
            command.env_remove(name);
        }
    }
    tracing::info!("building {NAME}");
    command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .status()
        .ok()?
        .success()
        .then_some(())
}
