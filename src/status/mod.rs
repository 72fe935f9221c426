//! Compares a plan with the store: which trials each job needs, and which of them count.
//!
//! Under a stopping rule or a reference search, what is needed depends on results. Both rules ask
//! for trials on a fixed ladder of counts, and a better reference can only make them ask for more.
//! So repeating "run what is needed" ends with the same trials in whatever order they were run.

mod counted;
mod ladder;
mod reference;
mod scope;
mod search;
mod stopping;
mod timing;

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

pub(crate) use counted::Counted;
pub(crate) use ladder::ladder;
pub(crate) use reference::{Agreement, Runs, proven_optimum, scored_instance};
pub(crate) use timing::Timing;

use crate::error::Result;
use crate::id::Id;
use crate::plan::{CellIndex, Plan, Scope};
use crate::store::{Index, Snapshot, Store, TrialRequest};

pub(crate) struct PlanStatus {
    pub snapshot: Snapshot,
    pub index: Arc<Index>,
    /// The plan's jobs, instance by instance.
    pub jobs: Vec<JobStatus>,
    /// The jobs of the reference search, instance by instance.
    pub searches: Vec<JobStatus>,
    /// What the search has found, by instance.
    pub agreements: HashMap<Id, Agreement>,
    may_repeat_jobs: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct JobStatus {
    pub cell: CellIndex,
    pub job: Id,
    /// Trials below this must be stored before more can be decided.
    pub run_to: u64,
    /// Stored trials below this count in reports and exports.
    pub count_to: u64,
    /// The most that `run_to` can become unless the reference improves.
    pub cap: u64,
}

impl JobStatus {
    pub fn is_on_same_instance(&self, other: &Self) -> bool {
        (self.cell.group, self.cell.instance) == (other.cell.group, other.cell.instance)
    }

    pub fn request(&self, tag: usize, trials: Range<u64>) -> TrialRequest {
        let job = self.job;
        TrialRequest { tag, job, trials }
    }

    /// The trials that are needed whatever their results.
    fn certain_trials(&self, plan: &Plan) -> u64 {
        let rule = plan.stop.filter(|_| !plan.is_recorded(self.cell));
        plan.trials(self.cell)
            .min(rule.map_or(u64::MAX, |rule| rule.hits))
    }
}

/// Trials to run.
#[derive(Clone)]
pub(crate) struct Demand {
    pub cell: CellIndex,
    pub trials: Range<u64>,
}

impl Demand {
    pub fn len(&self) -> u64 {
        self.trials.end - self.trials.start
    }
}

impl PlanStatus {
    pub fn of(plan: &Plan, store: &Store) -> Result<Self> {
        let mut snapshot = store.snapshot()?;
        let index = store.index_up_to(&snapshot, plan.last_release)?;
        snapshot.recorded = Arc::clone(&plan.recordings.jobs);
        let mut status = Self {
            index: index.with_recorded(&snapshot.recorded),
            snapshot,
            jobs: Vec::new(),
            searches: Vec::new(),
            agreements: HashMap::new(),
            may_repeat_jobs: plan.may_repeat_jobs(),
        };
        match plan.scope {
            Scope::Own => status.apply_rules_to_own_trials(plan)?,
            Scope::Store => status.apply_rules(plan)?,
        }
        Ok(status)
    }

    /// The same if every required job is done. A vast plan that has barely begun takes no time.
    pub fn if_complete(plan: &Plan, store: &Store) -> Result<Option<Self>> {
        let index = store.index_up_to(&store.snapshot()?, plan.last_release)?;
        let is_required =
            |&cell: &CellIndex| !plan.configuration(cell).is_optional && !plan.is_recorded(cell);
        let is_unstarted = |cell| index.coverage(plan.job_id(cell)).prefix() == 0;
        if plan.cells().filter(is_required).any(is_unstarted) {
            return Ok(None);
        }
        let status = Self::of(plan, store)?;
        Ok(status.has_all_required(plan).then_some(status))
    }

    fn apply_rules(&mut self, plan: &Plan) -> Result<()> {
        self.list_jobs(plan);
        self.apply_search(plan)?;
        if let Some(rule) = plan.stop {
            self.apply_stop(plan, rule)?;
            self.add_later_trials_to_agreements(plan)?;
        }
        Ok(())
    }

    /// Lists every job with all its trials, as if there were no rules.
    fn list_jobs(&mut self, plan: &Plan) {
        let whole = |cell| {
            let trials = plan.trials(cell);
            JobStatus {
                cell,
                job: plan.job_id(cell),
                run_to: trials,
                count_to: trials,
                cap: trials,
            }
        };
        self.jobs = plan.cells().map(whole).collect();
        self.searches = plan.search_cells().map(whole).collect();
        self.agreements.clear();
    }

    pub fn all(&self) -> impl Iterator<Item = &JobStatus> {
        self.searches.iter().chain(&self.jobs)
    }

    pub fn is_done(&self, need: &JobStatus) -> bool {
        self.index.coverage(need.job).prefix() >= need.run_to
    }

    /// The jobs that are not done.
    pub fn missing(&self) -> impl Iterator<Item = &JobStatus> {
        self.all().filter(|job| !self.is_done(job))
    }

    pub fn is_complete(&self) -> bool {
        self.missing().next().is_none()
    }

    /// Whether only jobs of optional solvers are missing, if any.
    pub fn has_all_required(&self, plan: &Plan) -> bool {
        self.missing()
            .all(|job| plan.configuration(job.cell).is_optional)
    }

    /// The trials that are not stored below each job's `end`. A job that the plan has twice, under
    /// two labels, is asked for once.
    pub fn demands(&self, end: impl Fn(&JobStatus) -> u64) -> Vec<Demand> {
        let mut asked: HashMap<Id, u64> = HashMap::new();
        let mut demands = Vec::new();
        for need in self.all() {
            let (coverage, end) = (self.index.coverage(need.job), end(need));
            if coverage.prefix() < end {
                // Most plans repeat nothing, and are spared a table with an entry for each job.
                let asked = if self.may_repeat_jobs {
                    asked.entry(need.job).or_default()
                } else {
                    &mut 0
                };
                demands.extend(
                    coverage
                        .missing((*asked).min(end)..end)
                        .map(|trials| Demand {
                            cell: need.cell,
                            trials,
                        }),
                );
                *asked = end.max(*asked);
            }
        }
        demands
    }

    /// The stored trials that count, tagged by position in [`PlanStatus::jobs`].
    pub fn counted(&self) -> impl Iterator<Item = TrialRequest> {
        self.jobs.iter().enumerate().flat_map(|(tag, need)| {
            let stored = self.index.coverage(need.job).present(0..need.count_to);
            stored.map(move |trials| need.request(tag, trials))
        })
    }
}
