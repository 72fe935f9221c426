//! `spinsweep plan`: the matrix, and what the rest of it will cost.

use super::terminal::{self, table};
use super::{Invocation, RunnerArguments, SpecArguments};
use crate::error::Result;
use crate::forecast::{SpecForecast, Total};
use crate::words::{counted, duration, grouped};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
    #[command(flatten)]
    runner: RunnerArguments,
    /// List the matrix even if it is long
    #[arg(long)]
    matrix: bool,
}

/// The most rows of all the matrices together that are listed unasked.
const SHORT_MATRIX: usize = 40;

pub(super) fn execute(arguments: &Arguments, invocation: &Invocation) -> Result<()> {
    let forecast = arguments
        .runner
        .apply(arguments.specs.load(invocation)?)
        .plan()?;
    terminal::print(invocation.json, &forecast, |forecast| {
        let rows: usize = forecast.specs.iter().map(|spec| spec.matrix.len()).sum();
        let with_matrix = arguments.matrix || rows <= SHORT_MATRIX;
        let specs = forecast
            .specs
            .iter()
            .map(|spec| text(spec, with_matrix).trim_end().to_owned());
        let mut parts: Vec<_> = specs.collect();
        if forecast.total.trials_to_run > 0 {
            parts.push(total(&forecast.total));
        }
        if !with_matrix {
            parts.push(format!(
                "--matrix lists the {} rows of the matrix.",
                grouped(rows as u64)
            ));
        }
        parts.join("\n\n")
    })
}

fn total(total: &Total) -> String {
    format!(
        "In all: {}, with {} to run in about {} ({} on one core), using about {} of memory.",
        counted(total.jobs, "job"),
        counted(total.trials_to_run, "trial"),
        duration(total.seconds),
        duration(total.core_seconds),
        indicatif::DecimalBytes(total.peak_bytes),
    )
}

fn text(planned: &SpecForecast, with_matrix: bool) -> String {
    let rows = planned.matrix.iter().map(|row| {
        let counts = [
            row.instances as u64,
            row.settings as u64,
            row.jobs,
            row.trials,
            row.trials_stored,
        ];
        let [instances, settings, jobs, trials, stored] = counts.map(grouped);
        [
            row.family.clone(),
            row.solver.clone(),
            row.n.to_string(),
            instances,
            settings,
            jobs,
            trials,
            stored,
        ]
    });
    let mut text = format!("{}\n", planned.spec);
    if with_matrix && !planned.matrix.is_empty() {
        text += &table(
            [
                "family",
                "solver",
                "n",
                "instances",
                "settings",
                "jobs",
                "trials",
                "stored",
            ],
            2,
            rows,
        );
    }
    if !planned.matrix.is_empty() {
        let (jobs, trials) = (
            counted(planned.jobs, "job"),
            counted(planned.trials, "trial"),
        );
        text += &format!(
            "{jobs}, {trials}, {} stored.\n",
            grouped(planned.trials_stored)
        );
    }
    if planned.trials_to_run > 0 {
        text += &format!(
            "To run: {}{}, in {} {} on {}, adding up to {} to the store.\n",
            if planned.upper_bound { "at most " } else { "" },
            counted(planned.trials_to_run, "trial"),
            if planned.partly_timed {
                "over"
            } else {
                "about"
            },
            duration(planned.seconds),
            counted(planned.threads as u64, "thread"),
            indicatif::DecimalBytes(planned.bytes),
        );
    } else if planned.jobs_waiting == 0 {
        text += "Nothing to run.\n";
    }
    if planned.partly_timed {
        text += "Some trials were too long to time, and the estimate leaves them out.\n";
    }
    if planned.jobs_waiting > 0 {
        let (jobs, specs) = (
            counted(planned.jobs_waiting, "more job"),
            planned.waits_for.join(", "),
        );
        text += &format!("{jobs} will be planned from the results of {specs}.\n");
    }
    if let Some(batch) = &planned.batch {
        text += &format!(
            "On Slurm: {} of {} and up to {}, {:.2} core-hours, without the wait in the queue.\n",
            counted(batch.tasks as u64, "task"),
            counted(batch.cores as u64, "core"),
            duration(batch.task_seconds),
            batch.core_hours
        );
        if batch.exceeds_time_limit {
            text +=
                "A single trial is likely to outlast the time limit: raise the runner's `time`.\n";
        }
        text += &format!("\n{}", batch.script);
    }
    text
}
