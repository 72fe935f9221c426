//! Runs an experiment's specs, and reports on them.

use super::Experiment;
use crate::error::{Error, Result};
use crate::event::Observer;
use crate::execute::{Context, Executor, Work};
use crate::plan::Plan;
use crate::results::{Results, SpecResults};
use crate::words::{counted, duration};

impl Experiment {
    /// Runs what is missing and writes the reports. With `detach`, it leaves the work in the
    /// runner's queue. Failed jobs are counted in the results, and are no error here.
    pub(crate) fn run_or_submit(&self, observer: &dyn Observer, detach: bool) -> Result<Results> {
        let session = self.open()?;
        let (runner, workers) = (self.open_runner(&session)?, self.workers());
        if detach && runner.runner.queue().is_none() {
            let name = &runner.name;
            let problem = format!("--detach needs a runner of kind `slurm`, and {name} is not one");
            return Err(Error::input(problem)
                .fix("name one with --runner, or keep this run alive with tmux or nohup"));
        }
        if !spinsweep_ising::KERNELS_ARE_OPTIMISED {
            tracing::warn!(
                "the solvers were compiled without optimisation, and are tens of times slower; add \
                 `[profile.dev.package.spinsweep-ising]` with `opt-level = 3` to your Cargo.toml"
            );
        }
        let store = &session.store;
        let context = Context {
            store,
            workers: &workers,
            observer,
        };
        let mut executor = Executor::new(context, &runner);
        let specs = session.each(|entry| {
            let plan = entry.plan;
            executor.complete(&plan, detach)?;
            let work = std::mem::take(&mut executor.work);
            if work.queue.is_some() {
                return Ok(SpecResults::unanalysed(plan, store)?.with(work));
            }
            log(&plan, &work);
            plan.spec
                .attachments
                .iter()
                .try_for_each(|attachment| attachment.make(store))?;
            Ok(SpecResults::analyse(plan, store, Some(&runner.name))?.with(work))
        })?;
        let mut results = Results::new(specs, session.reports_folder());
        results.write_reports()?;
        Ok(results)
    }
}

fn log(plan: &Plan, work: &Work) {
    let name = &plan.spec.name;
    if work.trials_run + work.jobs_failed == 0 && plan.waiting.is_empty() {
        tracing::info!("{name}: every trial is already stored");
    } else {
        let (trials, time) = (counted(work.trials_run, "trial"), duration(work.seconds));
        tracing::info!("{name}: ran {trials} in {time}");
    }
}
