//! `spinsweep verify`: runs a sample of stored trials again, and compares them bit for bit.

use super::{Invocation, RunnerArguments, SpecArguments, count, print_specs};
use crate::error::{Error, Result};
use crate::execute::{Difference, Sample, Verified};
use crate::limits;
use crate::results::nothing_stored;
use crate::words::counted;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
    #[command(flatten)]
    runner: RunnerArguments,
    /// How many jobs of each spec to sample
    #[arg(long, value_name = "COUNT", default_value = "32", value_parser = |text: &str| count(text, limits::JOBS))]
    jobs: u64,
    /// How many trials of each to run again
    #[arg(long, value_name = "COUNT", default_value = "8", value_parser = |text: &str| count(text, 1_000_000))]
    trials: u64,
}

pub(super) fn execute(arguments: &Arguments, invocation: &Invocation) -> Result<()> {
    let experiment = arguments.runner.apply(arguments.specs.load(invocation)?);
    let sample = Sample {
        jobs: arguments.jobs,
        trials: arguments.trials,
    };
    let results = experiment.verify(sample, &invocation.console)?;
    let different = results
        .iter()
        .map(|result| result.differences.len() as u64)
        .sum();
    let verdict = match results
        .iter()
        .find(|result| result.jobs + result.states == 0)
    {
        _ if different > 0 => Some(Error::failed(format!(
            "{} did not give the stored results",
            counted(different, "job")
        ))),
        empty => empty.map(|result| nothing_stored(&result.spec)),
    };
    print_specs(invocation.json, &results, text, None, verdict)
}

fn text(verified: &Verified) -> String {
    let (trials, jobs) = (
        counted(verified.trials, "trial"),
        counted(verified.jobs, "job"),
    );
    let verdict = if verified.differences.is_empty() && verified.jobs > 0 {
        ": all identical"
    } else {
        ""
    };
    let mut text = format!("{}: repeated {trials} of {jobs}{verdict}.\n", verified.spec);
    if verified.states > 0 {
        text += &format!(
            "Scored the stored states of {} that do not repeat.\n",
            counted(verified.states, "trial")
        );
    }
    for Difference {
        description,
        trial,
        stored,
        repeated,
        failure,
    } in &verified.differences
    {
        let now = repeated
            .map(|energy| energy.to_string())
            .or_else(|| failure.clone())
            .unwrap_or_default();
        text += &format!("  {description}, trial {trial}: stored {stored}, now {now}\n");
    }
    text
}
