//! `spinsweep time`: times stored jobs again, or on another runner, and writes the report anew.

use super::{Invocation, RunnerArguments, SpecArguments, count, print_specs, report};
use crate::error::{Error, Result};
use crate::words::counted;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
    #[command(flatten)]
    runner: RunnerArguments,
    /// How many trials of each job to time [default: 10, or a whole batch of a kernel that has batches]
    #[arg(long, value_name = "COUNT", value_parser = |text: &str| count(text, 1_000_000))]
    trials: Option<u64>,
}

pub(super) fn execute(arguments: &Arguments, invocation: &Invocation) -> Result<()> {
    let experiment = arguments.runner.apply(arguments.specs.load(invocation)?);
    let results = experiment.retime(arguments.trials, &invocation.console)?;
    let failed = results.jobs_failed();
    let verdict = (failed > 0).then(|| {
        Error::failed(format!(
            "{} could not be timed on {}",
            counted(failed, "job"),
            arguments.runner.runner
        ))
        .fix("the causes are above, and the stored trials are unchanged")
    });
    print_specs(invocation.json, &results.specs, report::text, None, verdict)
}
