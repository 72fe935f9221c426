//! How the running spinsweep is installed: as the command, in a Python package, or as a library.

use std::ffi::OsString;
use std::path::PathBuf;

/// Where a running spinsweep finds its other parts.
#[derive(Clone, Debug)]
pub struct Installation {
    /// The folder of the workers that came with it.
    pub workers: PathBuf,
    /// The running program, if it starts with [`run_if_asked`](crate::worker::run_if_asked). It is
    /// then sent to other machines itself, unless `workers` has one that suits.
    pub own_worker: Option<PathBuf>,
    /// The program and the first arguments that start the `spinsweep` command, if there is one.
    pub command: Option<Vec<OsString>>,
}

impl Installation {
    /// The running program is the command, and is its own worker.
    pub fn of_command() -> Self {
        let program = running_program();
        Self {
            own_worker: Some(program.clone()),
            command: Some(vec![program.into()]),
            ..Self::of_library()
        }
    }

    /// The running program only calls the library. Workers may lie beside it.
    pub fn of_library() -> Self {
        Self {
            workers: running_program().with_file_name(""),
            own_worker: None,
            command: None,
        }
    }
}

fn running_program() -> PathBuf {
    std::env::current_exe()
        .and_then(|path| path.canonicalize())
        .unwrap_or_default()
}
