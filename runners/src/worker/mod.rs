//! The program that runs on other machines. It holds the solvers and nothing of specs or stores.

mod inbox;
mod login;
mod serve;
mod task;

use std::error::Error;
use std::ffi::OsString;
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::ExitCode;

use serde::Serialize;
use spinsweep_ising::Kinds;

use crate::remote::protocol::{self, WORKER_FLAG};
use crate::remote::wire;

const USAGE: &str =
    "spinsweep starts this program on other machines; use `spinsweep run --runner NAME`";

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Runs the worker with this process's arguments, for a program that is nothing else.
pub fn main(kinds: &Kinds) -> ExitCode {
    run_if_asked(kinds).unwrap_or_else(|| run(kinds, std::env::args_os().skip(1).collect()))
}

/// Runs the worker if a runner started this program as one, which it does with the first argument
/// `--as-worker`. Call it first in `main`, before anything is printed, and exit with its code.
pub fn run_if_asked(kinds: &Kinds) -> Option<ExitCode> {
    let mut arguments = std::env::args_os().skip(1);
    (arguments.next()? == WORKER_FLAG).then(|| run(kinds, arguments.collect()))
}

fn run(kinds: &Kinds, arguments: Vec<OsString>) -> ExitCode {
    let number = |text: &OsString| text.to_string_lossy().parse::<usize>();
    let run = || -> Result<()> {
        match arguments.as_slice() {
            [mode] if mode == "--version" => {
                Ok(writeln!(std::io::stdout(), "{}", protocol::build(kinds))?)
            }
            [mode, folder, threads] if mode == "serve" => serve::serve(
                kinds,
                Path::new(folder),
                NonZeroUsize::new(number(threads)?),
            ),
            [mode, index, threads] if mode == "task" => {
                task::run(kinds, number(index)?, NonZeroUsize::new(number(threads)?))
            }
            _ => Err(USAGE.into()),
        }
    };
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "spinsweep-worker: {error}");
            ExitCode::FAILURE
        }
    }
}

/// Writes a message in one piece. If it cannot be written, there is no point in working on.
fn say(message: &impl Serialize) {
    if let Err(error) = std::io::stdout().lock().write_all(&wire::encode(message)) {
        let _ = writeln!(
            std::io::stderr(),
            "spinsweep-worker: cannot write results: {error}"
        );
        std::process::exit(1);
    }
}
