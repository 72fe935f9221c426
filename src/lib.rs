//! Reproducible benchmarks of Ising solvers.
//!
//! A spec is read (`spec`), expanded into jobs (`plan`) and compared with the store (`status`).
//! What is missing runs (`execute`) and is kept (`store`), and the trials that count become a
//! report (`study`). The interface is the command line, which [`main`] provides.

mod analyse;
mod attachment;
mod cli;
mod error;
mod execute;
mod export;
mod id;
mod instance_file;
mod limits;
mod logging;
mod plan;
mod process;
mod schema;
mod session;
mod spec;
mod status;
mod store;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

/// Runs the `spinsweep` command with this process's arguments.
///
/// The code is 0 when done, 1 if some work failed, 2 for bad input and 130 after an interrupt.
pub fn main() -> ExitCode {
    let cli = cli::Cli::parse();
    logging::start(cli.quiet);
    process::handle_signals();
    match cli.execute() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            logging::write(&error.render());
            error.exit_code().into()
        }
    }
}
