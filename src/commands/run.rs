//! `spinsweep run`: runs what is missing, then reports.

use serde::Serialize;

use super::report::Written;
use super::{RunnerArguments, SpecArguments, print_specs};
use crate::error::{Error, Result};
use crate::execute::{self, Work};
use crate::standing::Standing;
use crate::terminal::{counted, duration};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
    #[command(flatten)]
    runner: RunnerArguments,
}

#[derive(Serialize)]
struct Ran {
    #[serde(flatten)]
    work: Work,
    #[serde(flatten)]
    written: Written,
}

pub(super) fn execute(arguments: &Arguments, json: bool) -> Result<()> {
    let session = arguments.specs.open()?;
    let runner = arguments.runner.open(&session)?;
    let runs = session.each(|entry| {
        let plan = &entry.plan;
        let work = execute::execute(plan, &session.store, &runner)?;
        match work.trials_run {
            0 if work.jobs_failed == 0 && plan.waiting.is_empty() => {
                tracing::info!("{}: every trial is already stored", plan.spec.name)
            }
            trials => tracing::info!(
                "{}: ran {} in {}",
                plan.spec.name,
                counted(trials, "trial"),
                duration(work.seconds)
            ),
        }
        let standing = Standing::of(plan, &session.store)?;
        let written = match standing.counted().next() {
            Some(_) => Written::new(&session, plan, &standing, Some(&runner.name))?,
            None => Written::nothing(plan),
        };
        Ok(Ran { work, written })
    })?;
    let failed: u64 = runs.iter().map(|ran| ran.work.jobs_failed).sum();
    let verdict = (failed > 0).then(|| {
        Error::failed(format!("{} failed", counted(failed, "job"))).fix(
            "`spinsweep status` gives the causes, and the same command retries only these jobs",
        )
    });
    print_specs(json, &runs, |ran| ran.written.text(), verdict)
}
