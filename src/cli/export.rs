//! `spinsweep export`: one flat row for each trial that counts.

use std::path::PathBuf;

use serde::Serialize;

use super::{Invocation, SpecArguments, terminal};
use crate::error::Result;
use crate::words::counted;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
    /// The file to write, ending in .parquet or .csv
    #[arg(long, value_name = "FILE")]
    to: PathBuf,
    /// Add a column `state`, with the values of the variables. Trials whose states are not stored are run again
    #[arg(long)]
    states: bool,
}

#[derive(Serialize)]
struct Exported {
    file: String,
    trials: u64,
}

pub(super) fn execute(arguments: &Arguments, invocation: &Invocation) -> Result<()> {
    let experiment = arguments.specs.load(invocation)?;
    let trials = experiment.export_columns(&arguments.to, arguments.states)?;
    let exported = Exported {
        file: arguments.to.display().to_string(),
        trials,
    };
    terminal::print(invocation.json, &exported, |exported| {
        format!(
            "Wrote {} to {}",
            counted(exported.trials, "trial"),
            exported.file
        )
    })
}
