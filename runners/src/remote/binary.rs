//! Finds the worker program to send.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};

use spinsweep_ising::Kinds;

use super::name_of;
use super::platform::Platform;
use super::protocol::{self, WORKER_FLAG};
use crate::config::WorkerChoice;
use crate::{Installation, RunnerError, lock, standard_kinds};

const NAME: &str = "spinsweep-worker";

/// What a runner needs to know to find the worker that it sends to other machines.
#[derive(Clone, Debug)]
pub struct WorkerSetup {
    /// The kinds that the worker must have, in this order.
    pub kinds: Kinds,
    pub installation: Installation,
}

pub(super) struct Binary {
    pub name: String,
    pub bytes: Vec<u8>,
}

type Loaded = Result<Arc<Binary>, RunnerError>;

/// The workers of one runner, each read once.
pub(super) struct Binaries {
    /// The version and the kinds that a worker must report.
    pub build: String,
    has_standard_kinds: bool,
    installation: Installation,
    choice: Option<WorkerChoice>,
    /// By platform.
    read: Mutex<HashMap<String, Loaded>>,
}

impl Binaries {
    pub fn new(choice: Option<WorkerChoice>, setup: &WorkerSetup) -> Self {
        let build = protocol::build(&setup.kinds);
        Self {
            has_standard_kinds: build == protocol::build(&standard_kinds()),
            build,
            installation: setup.installation.clone(),
            choice,
            read: Mutex::default(),
        }
    }

    pub fn get(&self, platform: &Platform) -> Loaded {
        let load = || {
            let path = self.find(platform)?;
            let bytes = std::fs::read(&path).map_err(|error| {
                RunnerError::new(
                    format!("cannot read the worker {}: {error}", path.display()),
                    self.how_to_supply(platform),
                )
            })?;
            Ok(Arc::new(Binary {
                name: name_of(&bytes),
                bytes,
            }))
        };
        lock(&self.read)
            .entry(platform.to_string())
            .or_insert_with(load)
            .clone()
    }

    /// A portable worker comes before this machine's own, which may need a newer glibc than the
    /// host has.
    fn find(&self, platform: &Platform) -> Result<PathBuf, RunnerError> {
        let chosen = match &self.choice {
            Some(WorkerChoice::One(path)) => Some(path),
            Some(WorkerChoice::ByPlatform(paths)) => {
                platform.keys().iter().find_map(|key| paths.get(key))
            }
            None => None,
        };
        if let Some(path) = chosen {
            return Ok(path.clone());
        }
        let portable = self.installation.workers.join(format!("{NAME}-{platform}"));
        match platform.is_ours() {
            true if self.suits(&portable) => Ok(portable),
            true => self.find_own(),
            // Another platform's worker cannot run here, so its version is checked on the host.
            false if self.has_standard_kinds && portable.is_file() => Ok(portable),
            false => Err(RunnerError::new(
                format!("there is no worker for {platform}"),
                self.how_to_supply(platform),
            )),
        }
    }

    /// The fix for a worker that is missing, or does not run on this `platform`.
    pub fn how_to_supply(&self, platform: &Platform) -> String {
        const STATIC: &str = "-- -C target-feature=+crt-static";
        let (version, machine) = (env!("CARGO_PKG_VERSION"), &platform.machine);
        let how = if !self.has_standard_kinds {
            format!(
                "on any {platform} machine, build the program that registers your solvers with \
                 `cargo rustc --release --bin NAME {STATIC}`, and copy it here"
            )
        } else if platform.has_portable_worker() {
            format!(
                "put {NAME}-{platform} in {}: a release has it, and `scripts/build-workers DIR` \
                 builds it in the source of spinsweep {version}. Or build a worker of your own",
                self.installation.workers.display()
            )
        } else {
            format!(
                "on any {platform} machine, run `cargo build --release -p spinsweep-runners \
                 --example worker` in the source of spinsweep {version}. Copy \
                 target/release/examples/worker here"
            )
        };
        format!(
            "{how}, and add `worker.{machine} = \"PATH\"` to the runner. If the runner's `folder` \
             is mounted noexec, choose another"
        )
    }

    /// The worker beside this program, which is far smaller, or else the program itself.
    fn find_own(&self) -> Result<PathBuf, RunnerError> {
        let Installation {
            workers,
            own_worker,
            ..
        } = &self.installation;
        let path = workers.join(format!("{NAME}{}", std::env::consts::EXE_SUFFIX));
        let own_name = own_worker.as_deref().and_then(Path::file_stem);
        let is_spinsweep = own_name.is_some_and(|name| name == "spinsweep");
        if self.suits(&path)
            || is_spinsweep && build_with_cargo(&path).is_some() && self.suits(&path)
        {
            return Ok(path);
        }
        if let Some(program) = own_worker {
            return Ok(program.clone());
        }
        let state = if path.exists() {
            "is of another version, or has other solvers"
        } else {
            "is missing"
        };
        let fix = if self.has_standard_kinds {
            format!(
                "run `cargo build --release --bin {NAME}` in spinsweep's source and keep {NAME} \
                 beside this program, as `cargo install` does"
            )
        } else {
            "let this program act as the worker for your solvers, or name one that does with the \
             runner's key `worker`"
                .into()
        };
        Err(RunnerError::new(
            format!("the worker {} {state}", path.display()),
            fix,
        ))
    }

    fn suits(&self, worker: &Path) -> bool {
        let output = Command::new(worker)
            .args([WORKER_FLAG, "--version"])
            .stdin(Stdio::null())
            .output();
        output.is_ok_and(|output| output.stdout.trim_ascii() == self.build.as_bytes())
    }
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
