//! What can be done with an experiment: each operation opens its specs, and visits them in order.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use spinsweep_runners::queue::Mode;

use super::run::Run;
use super::time_limit::{Deadline, run_within};
use super::{Detach, Experiment};
use crate::census::{self, Census};
use crate::error::{Error, Result};
use crate::event::Observer;
use crate::execute::{Context, Executor, Sample, Verified, Visit, verify, visit};
use crate::export::{self, FileKind};
use crate::plan::Plan;
use crate::resolve::Entry;
use crate::results::{Results, SpecResults, nothing_stored};
use crate::status::PlanStatus;
use crate::words::counted;

impl Experiment {
    /// Runs what is missing and writes the reports. With `detach`, it leaves the work in the
    /// runner's queue. Failed jobs are counted in the results, and are no error here.
    pub(crate) fn run_or_submit(
        &self,
        observer: &dyn Observer,
        detach: Option<&Detach>,
    ) -> Result<Results> {
        let deadline = Deadline::after(self.time_limit, observer);
        let session = self.open()?;
        let (runner, workers) = (self.open_runner(&session)?, self.workers());
        if detach.is_some() && runner.runner.queue().is_none() {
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
        let context = Context::new(&session.store, &workers, &deadline);
        let mut run = Run::new(&session, context, &runner, detach);
        let results = match self.time_limit {
            Some(_) => run_within(&mut run, &deadline)?,
            None => {
                let plans = run.complete(session.depth)?;
                run.report(plans)?
            }
        };
        Ok(run.finish(results))
    }

    /// Analyses the named specs, including those with no stored trial.
    pub(crate) fn analyse(&self) -> Result<Results> {
        let (session, timed_on) = (self.open()?, self.runner.name.as_deref());
        let specs = SpecResults::of_named(&session.scored_plans()?, &session.store, timed_on)?;
        Ok(Results::new(specs, session.destination.clone()))
    }

    /// Writes a row for each trial that counts to a `.parquet` or `.csv` file, as the command
    /// `export` does, and returns their number. Its memory does not grow with that number.
    pub fn export(&self, file: impl AsRef<Path>) -> Result<u64> {
        self.export_columns(file.as_ref(), false)
    }

    /// The same with a column `state`, as from `export --states`. Trials whose states are not stored are run again.
    pub fn export_with_states(&self, file: impl AsRef<Path>) -> Result<u64> {
        self.export_columns(file.as_ref(), true)
    }

    pub(crate) fn export_columns(&self, file: &Path, has_states: bool) -> Result<u64> {
        let kind = FileKind::of(file)?;
        let session = self.open()?;
        let with_status = |plan: Arc<Plan>| {
            let status = PlanStatus::of(&plan, &session.store)?;
            if !status.is_complete() || !plan.waiting.is_empty() {
                let spec = plan.spec.path.display();
                tracing::warn!("{spec} has not run in full; only what is stored is exported");
            }
            Ok((plan, status))
        };
        let specs: Vec<_> = named(&session.scored_plans()?)
            .map(with_status)
            .collect::<Result<_>>()?;
        let specs: Vec<_> = specs
            .iter()
            .map(|(plan, status)| (&**plan, status))
            .collect();
        match export::to_file(file, kind, &specs, has_states)? {
            0 => Err(nothing_stored(session.first_spec().display())),
            trials => Ok(trials),
        }
    }

    /// First stores what the specs' submissions have finished.
    pub(crate) fn census(&self, observer: &dyn Observer) -> Result<Vec<Census>> {
        let (session, workers) = (self.open()?, self.workers());
        let store = &session.store;
        let context = Context::new(store, &workers, observer);
        // Read first: a run that ends meanwhile then shows as done, not as missing.
        let running = store.running()?;
        let mut entries = session.entries()?;
        let needs: Vec<_> = entries.iter().flat_map(Entry::needs).collect();
        let visits = visit(&needs, context, Mode::Collect, self.runner.name.as_deref())?;
        census::warn_of_unreached(&visits);
        if visits.iter().any(|visit| visit.trials_stored > 0) {
            entries = session.entries()?;
        }
        let take = |entry: Entry| census::take(&entry, store, &running, &visits);
        entries.into_iter().map(take).collect()
    }

    /// Ends each spec's submissions. A cluster that cannot be reached does not spare the others.
    pub(crate) fn cancel(&self, observer: &dyn Observer) -> Result<Vec<(PathBuf, Vec<Visit>)>> {
        let (session, workers) = (self.open()?, self.workers());
        let context = Context::new(&session.store, &workers, observer);
        // All are listed first, since what one spec's visit stores changes the jobs of the next.
        let cancel = |entry: Entry| {
            let needs = Vec::from_iter(entry.needs());
            let visits = visit(&needs, context, Mode::Cancel, self.runner.name.as_deref())?;
            Ok((entry.plan.spec.path.clone(), visits))
        };
        session.entries()?.into_iter().map(cancel).collect()
    }

    pub(crate) fn verify(&self, sample: Sample, observer: &dyn Observer) -> Result<Vec<Verified>> {
        let session = self.open()?;
        let runner = self.open_runner(&session)?;
        let check = |plan: &Arc<Plan>| {
            let status = PlanStatus::of(plan, &session.store)?;
            verify(plan, &status, sample, &runner, observer)
        };
        session.scored_plans()?.iter().map(check).collect()
    }

    /// Runs the first `trials` stored trials of each job again on the runner, for their times.
    pub(crate) fn retime(&self, trials: Option<u64>, observer: &dyn Observer) -> Result<Results> {
        let session = self.open()?;
        let (runner, workers) = (self.open_runner(&session)?, self.workers());
        let store = &session.store;
        let mut executor = Executor::new(Context::new(store, &workers, observer), &runner);
        let plans = session.scored_plans()?;
        let retime = |plan: Arc<Plan>| {
            if PlanStatus::of(&plan, store)?.counted().next().is_none() {
                return Err(nothing_stored(plan.spec.path.display()));
            }
            let work = executor.retime(&plan, trials)?;
            let (spec, runner) = (&plan.spec.name, &runner.name);
            if work.trials_run + work.jobs_failed == 0 {
                tracing::info!("{spec}: {runner} has already timed every job that it can run");
            } else {
                tracing::info!(
                    "{spec}: timed {} on {runner}",
                    counted(work.trials_run, "trial")
                );
            }
            Ok(work)
        };
        let work: Vec<_> = named(&plans).map(retime).collect::<Result<_>>()?;
        let specs = SpecResults::of_named(&plans, store, None)?
            .into_iter()
            .zip(work);
        let specs = specs.map(|(spec, work)| spec.with(work)).collect();
        let mut results = Results::new(specs, session.destination.clone());
        results.write_reports()?;
        Ok(results)
    }
}

/// Those of the specs that the user named.
fn named(plans: &[Arc<Plan>]) -> impl Iterator<Item = Arc<Plan>> {
    plans.iter().filter(|plan| plan.spec.is_named).cloned()
}
