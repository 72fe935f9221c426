//! `spinsweep run`: runs what is missing, then reports.

use std::time::Duration;

use spinsweep_runners::queue::QueueStatus;

use super::report;
use super::{Invocation, RunnerArguments, SpecArguments, print_specs, queue};
use crate::error::Result;
use crate::experiment::Detach;
use crate::results::SpecResults;
use crate::store::Store;
use crate::words::{counted, parse_time_limit};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
    #[command(flatten)]
    runner: RunnerArguments,
    #[command(flatten)]
    figures: report::FigureArguments,
    /// Submit to a Slurm runner and return; `status` and `run` pick the submission up
    #[arg(long)]
    detach: bool,
    /// Stop within this time (90s, 20m, 2h, 1h30m), with a report in which every point has had its share
    #[arg(long = "for", value_name = "TIME", value_parser = parse_time_limit, conflicts_with = "detach")]
    time_limit: Option<Duration>,
}

pub(super) fn execute(arguments: &Arguments, invocation: &Invocation) -> Result<()> {
    let experiment = arguments.runner.apply(arguments.specs.load(invocation)?);
    let mut experiment = experiment.figures(&arguments.figures.forms);
    if let Some(limit) = arguments.time_limit {
        experiment = experiment.time_limit(limit);
    }
    let detach = arguments.detach.then(|| Detach {
        again: invocation.again(),
    });
    let results = experiment.run_or_submit(&invocation.console, detach.as_ref())?;
    let closing = detached(&results.specs, arguments).or_else(|| report::closing_words(&results));
    let verdict = results.failure();
    print_specs(invocation.json, &results.specs, text, closing, verdict)
}

fn left_in_queue(results: &SpecResults) -> Option<&QueueStatus> {
    results.work.as_ref()?.queue.as_ref()
}

fn text(results: &SpecResults) -> String {
    let (plan, spec) = (&results.plan, &results.spec);
    match left_in_queue(results) {
        None => report::text(results),
        Some(_) if plan.waiting.is_empty() => format!("{spec} is in the queue."),
        Some(_) => format!(
            "{spec}: {} must wait for the results of {}.",
            counted(plan.waiting_jobs(), "job"),
            plan.waits_for().join(", ")
        ),
    }
}

/// What the specs have in the queue together, and how the study goes on.
fn detached(specs: &[SpecResults], arguments: &Arguments) -> Option<String> {
    let left = specs.iter().find_map(left_in_queue)?;

    let next = if left.follow_up.is_some() {
        let log = Store::at(&arguments.specs.out).follow_up_log();
        format!(
            "Its output goes to {}. `status` shows how far it has come",
            log.display()
        )
    } else if specs.iter().any(|spec| spec.plan.needs_waves()) {
        "Only this wave is submitted: repeat the command for each next one and for the report, or \
         leave out --detach.\n`status` collects results"
            .into()
    } else {
        "`status` collects results, the same `run` writes the report once all are in".into()
    };
    let queue = queue::describe(&arguments.runner.runner, left);
    Some(format!("{queue}{next}, and `cancel` ends the tasks."))
}
