//! `spinsweep run`: runs what is missing, then reports.

use std::time::Duration;

use super::report;
use super::{Invocation, RunnerArguments, SpecArguments, print_specs_and, queue};
use crate::error::Result;
use crate::plan::Plan;
use crate::results::SpecResults;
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
    let results = experiment.run_or_submit(&invocation.console, arguments.detach)?;
    let (closing, verdict) = (report::closing_words(&results), results.failure());
    print_specs_and(
        invocation.json,
        &results.specs,
        |spec| text(spec, arguments),
        closing,
        verdict,
    )
}

fn text(results: &SpecResults, arguments: &Arguments) -> String {
    let plan = &results.plan;
    if let Some(left) = results.work.as_ref().and_then(|work| work.queue.as_ref()) {
        return detached(plan, &queue::describe(&arguments.runner.runner, left));
    }
    if arguments.detach && !plan.waiting.is_empty() {
        return format!(
            "{}: {} must wait for the results of {}; repeat the command once those are done.",
            results.spec,
            counted(plan.waiting_jobs(), "job"),
            plan.waits_for().join(", ")
        );
    }
    report::text(results)
}

fn detached(plan: &Plan, queue: &str) -> String {
    let mut text = format!("{}\n{queue}", plan.spec.path.display());
    let spec = &plan.spec;
    if spec.stop.is_some()
        || spec.search.is_some()
        || spec.tuning.is_some()
        || spec.rounds.is_some()
    {
        text += "This spec runs in rounds, and only this round is submitted: repeat the command \
                 for each next one, or leave out --detach.\n";
    }
    if !plan.waiting.is_empty() {
        text += &format!(
            "More jobs wait for the results of {}.\n",
            plan.waits_for().join(", ")
        );
    }
    text + "`status` collects results, the same `run` writes the report once all are in, and \
     `cancel` ends the tasks."
}
