//! `spinsweep time`: times stored jobs on another runner, and writes the report again.

use serde::Serialize;

use super::report::Written;
use super::{RunnerArguments, SpecArguments, count, nothing_stored, print_specs};
use crate::error::{Error, Result};
use crate::execute::{Work, retime};
use crate::status::PlanStatus;
use crate::terminal::counted;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
    #[command(flatten)]
    runner: RunnerArguments,
    /// How many trials of each job to time
    #[arg(long, value_name = "COUNT", default_value = "10", value_parser = |text: &str| count(text, 1_000_000))]
    trials: u64,
}

#[derive(Serialize)]
struct Timed {
    #[serde(flatten)]
    work: Work,
    #[serde(flatten)]
    written: Written,
}

pub(super) fn execute(arguments: &Arguments, json: bool) -> Result<()> {
    let session = arguments.specs.open()?;
    let runner = arguments.runner.open(&session)?;
    let results = session.each(|entry| {
        let (plan, store) = (&entry.plan, &session.store);
        if !entry.named {
            return Ok(None);
        }
        if PlanStatus::of(plan, store)?.counted().next().is_none() {
            return Err(nothing_stored(&plan.spec.path.display().to_string()));
        }
        let work = retime(plan, store, &runner, arguments.trials)?;
        match work.trials_run + work.jobs_failed {
            0 => tracing::info!(
                "{}: {} has already timed every job that it can run",
                plan.spec.name,
                runner.name
            ),
            _ => tracing::info!(
                "{}: timed {} on {}",
                plan.spec.name,
                counted(work.trials_run, "trial"),
                runner.name
            ),
        }
        let written = Written::new(&session, plan, &PlanStatus::of(plan, store)?, None)?;
        Ok(Some(Timed { work, written }))
    })?;
    let results: Vec<_> = results.into_iter().flatten().collect();
    let failed: u64 = results.iter().map(|timed| timed.work.jobs_failed).sum();
    let verdict = (failed > 0).then(|| {
        Error::failed(format!(
            "{} could not be timed on {}",
            counted(failed, "job"),
            runner.name
        ))
        .fix("the causes are above, and the stored trials are unchanged")
    });
    print_specs(json, &results, |timed| timed.written.text(), verdict)
}
