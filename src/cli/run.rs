//! `spinsweep run`: runs what is missing, then reports.

use serde::Serialize;

use super::report::{Written, write_index};
use super::{RunnerArguments, SpecArguments, print_specs_and};
use crate::error::{Error, Result};
use crate::execute::{self, Work};
use crate::plan::Plan;
use crate::status::PlanStatus;
use crate::terminal::{counted, duration};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
    #[command(flatten)]
    runner: RunnerArguments,
    /// Submit to a Slurm runner and return; `status` and `run` pick the submission up
    #[arg(long)]
    detach: bool,
}

#[derive(Serialize)]
struct Ran {
    #[serde(flatten)]
    work: Work,
    #[serde(flatten)]
    written: Written,
    /// What a detached run says in place of a report.
    #[serde(skip)]
    notice: Option<String>,
}

pub(super) fn execute(arguments: &Arguments, json: bool) -> Result<()> {
    let session = arguments.specs.open()?;
    let runner = arguments.runner.open(&session)?;
    if arguments.detach && runner.runner.as_slurm().is_none() {
        return Err(Error::input(format!(
            "--detach needs a runner of kind `slurm`, and {} is not one",
            runner.name
        ))
        .fix("name one with --runner, or keep this run alive with tmux or nohup"));
    }
    let runs = session.each(|entry| {
        let plan = &entry.plan;
        let work = execute::execute(plan, &session.store, &runner, arguments.detach)?;
        if let Some(queue) = &work.queue {
            let notice = Some(detached(
                plan,
                &execute::queue::describe(&runner.name, queue),
            ));
            return Ok(Ran {
                work,
                written: Written::nothing(plan),
                notice,
            });
        }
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
        plan.spec
            .attachments
            .iter()
            .try_for_each(|attachment| attachment.make(&session.store))?;
        let status = PlanStatus::of(plan, &session.store)?;
        let written = match status.counted().next() {
            Some(_) => Written::new(&session, plan, &status, Some(&runner.name))?,
            None => Written::nothing(plan),
        };
        let notice = (arguments.detach && !plan.waiting.is_empty()).then(|| {
            format!(
                "{}: {} must wait for the results of {}; repeat the command once those are done.",
                plan.spec.path.display(),
                counted(plan.waiting_jobs(), "job"),
                plan.waits_for().join(", ")
            )
        });
        Ok(Ran {
            work,
            written,
            notice,
        })
    })?;
    let failed: u64 = runs.iter().map(|ran| ran.work.jobs_failed).sum();
    let verdict = (failed > 0).then(|| {
        Error::failed(format!("{} failed", counted(failed, "job"))).fix(
            "`spinsweep status` gives the causes, and the same command retries only these jobs",
        )
    });
    print_specs_and(
        json,
        &runs,
        |ran| ran.notice.clone().unwrap_or_else(|| ran.written.text()),
        write_index(&session, runs.iter().map(|ran| &ran.written))?,
        verdict,
    )
}

fn detached(plan: &Plan, queue: &str) -> String {
    let mut text = format!("{}\n{queue}", plan.spec.path.display());
    if plan.spec.stop.is_some() || plan.spec.search.is_some() {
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
