//! From specs and stored trials to the plans that are scored, and the trials that they still need.
//!
//! Nothing here runs a trial or stores a decision, so `run`, `plan`, `status` and `report` all
//! agree. A decision is taken from the spec's own trials, scored against references from those same
//! trials. So it is the same whatever else the store holds, and in whatever order trials ran.

mod earlier;
mod halving;
mod inquiry;
mod judge;
mod lengths;
mod racing;
mod rounds;
mod waiting;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use self::earlier::{Completed, completed_earlier};
pub(crate) use self::inquiry::Purpose;
use self::inquiry::{Analyses, Inquiry};
use crate::error::{Error, Result};
use crate::plan::{Depth, Edition, Findings, Plan, Scope};
use crate::spec::canonical;
use crate::status::{JobStatus, ladder};
use crate::store::Store;

/// Narrows a plan by the results of smaller ones, which it asks for. If they have not all run, it
/// gives the plan as far as it is known, and is asked again later.
type Rule = fn(&Arc<Plan>, &mut Inquiry) -> Result<Arc<Plan>>;

/// In the order in which they decide.
const RULES: [Rule; 2] = [racing::tune, rounds::widen];

/// How one spec stands.
#[derive(Clone)]
pub(crate) struct Entry {
    /// The jobs that are scored, as far as they are known.
    pub plan: Arc<Plan>,
    /// Whether all its solvers are known: it waits for no other spec, and for no race.
    pub has_all_solvers: bool,
    /// The stages of a race, or the rounds, that lack trials and must decide on the plan.
    pub stages: Vec<Arc<Plan>>,
    /// Whether a decision waits for trials that this run can still get.
    pub can_go_on: bool,
}

impl Entry {
    /// What can run now. Some of it may be stored already.
    pub fn needs(&self) -> impl Iterator<Item = Need> {
        let spec = &self.plan.spec;
        // Until its solvers are known, a rule may yet drop any of the plan's jobs.
        let is_certain = self.has_all_solvers || spec.tuning.is_none() && spec.rounds.is_none();
        let own = Need {
            plan: Arc::clone(&self.plan),
            is_early: !self.has_all_solvers,
        };
        let stage = |plan: &Arc<Plan>| Need {
            plan: Arc::clone(plan),
            is_early: false,
        };
        self.stages
            .iter()
            .map(stage)
            .chain(is_certain.then_some(own))
    }
}

/// A plan whose trials are wanted: a stage of a race, a round, or the jobs that are scored.
#[derive(Clone)]
pub(crate) struct Need {
    pub plan: Arc<Plan>,
    /// Whether other solvers are yet to join the plan. Their trials could end a search or change a
    /// reference, so until then a job runs only as far as it must in any case.
    is_early: bool,
}

impl PartialEq for Need {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.plan, &other.plan) && self.is_early == other.is_early
    }
}

impl Need {
    /// How far a job must run now.
    pub fn end(&self, job: &JobStatus) -> u64 {
        match self.is_early && job.run_to > 0 {
            true => ladder(&self.plan, job)[0].min(job.run_to),
            false => job.run_to,
        }
    }
}

/// Resolves some specs at one depth, as often as new trials call for it. What has been decided stays
/// so however many trials are added, and is remembered only to save time.
pub(crate) struct Resolver<'a> {
    store: &'a Store,
    /// Each comes after those that it takes values from.
    written: &'a [Arc<Plan>],
    completed: &'a [Option<Completed>],
    depth: Option<Depth>,
    /// For each spec that has its values: its plan, and how many rules have decided on it.
    decided: Vec<Option<(Arc<Plan>, usize)>>,
    findings: Findings,
    analyses: Analyses,
}

impl<'a> Resolver<'a> {
    pub fn new(
        store: &'a Store,
        written: &'a [Arc<Plan>],
        completed: &'a [Option<Completed>],
        depth: Option<Depth>,
    ) -> Self {
        let (mut decided, mut findings) = (vec![None; written.len()], Findings::new());
        for (decided, completed) in decided.iter_mut().zip(completed) {
            if let (Some(Completed { plan, results }), None) = (completed, depth) {
                *decided = Some((Arc::clone(plan), RULES.len()));
                findings.extend(results.clone().map(|own| (canonical(&plan.spec.path), own)));
            }
        }
        Self {
            store,
            written,
            completed,
            depth,
            decided,
            findings,
            analyses: Analyses::new(),
        }
    }

    pub fn resolve(&mut self, purpose: Purpose) -> Result<Vec<Entry>> {
        let lenders = lenders(self.written);
        (0..self.written.len())
            .map(|position| self.entry(position, purpose, &lenders))
            .collect()
    }

    fn entry(
        &mut self,
        position: usize,
        purpose: Purpose,
        lenders: &HashSet<PathBuf>,
    ) -> Result<Entry> {
        let has_values = has_values(&self.written[position], &self.findings);
        let (mut plan, mut rules) = match self.decided[position].take() {
            Some(decided) => decided,
            None => (self.with_values(position)?, 0),
        };
        let is_forecast = matches!(purpose, Purpose::Forecast);
        if !has_values && !is_forecast {
            return Ok(Entry {
                plan,
                has_all_solvers: false,
                stages: Vec::new(),
                can_go_on: false,
            });
        }
        let mut inquiry = Inquiry::new(self.store, purpose, &mut self.analyses);
        let scored = apply_rules(&mut plan, &mut rules, &mut inquiry)?;
        self.decided[position] = has_values.then_some((plan, rules));
        let has_all_solvers = has_values && !scored.is_racing();

        let path = canonical(&scored.spec.path);
        let is_lender = lenders.contains(&path) && !self.findings.contains_key(&path);
        if is_lender && has_values && rules == RULES.len() {
            // Values must not change when other specs add trials, or their jobs would be lost.
            let decided_by = inquiry.needs.len();
            let results = inquiry.results(&scored.in_scope(Scope::Own))?;
            if is_forecast {
                // These jobs are among the scored ones.
                inquiry.needs.truncate(decided_by);
            }
            self.findings.extend(results.map(|results| (path, results)));
        }
        Ok(Entry {
            plan: scored,
            has_all_solvers,
            stages: inquiry.needs,
            can_go_on: inquiry.can_go_on,
        })
    }

    /// The spec's jobs with the values that other specs have given so far, cut to the depth.
    fn with_values(&self, position: usize) -> Result<Arc<Plan>> {
        let completed = self.completed[position].as_ref();
        let edition = completed.map_or(Edition::CURRENT, |completed| completed.plan.edition);
        let plan = self.written[position].resolved(&self.findings, edition, self.depth.is_some());
        let plan = plan.map_err(Error::after_work)?;
        Ok(self
            .depth
            .map_or(Arc::clone(&plan), |depth| Arc::new(plan.at_depth(depth))))
    }
}

/// Moves `plan` on through the rules that can decide, of which `rules` already have. Gives the plan
/// as the first undecided rule leaves it.
fn apply_rules(
    plan: &mut Arc<Plan>,
    rules: &mut usize,
    inquiry: &mut Inquiry,
) -> Result<Arc<Plan>> {
    while let Some(rule) = RULES.get(*rules) {
        let narrowed = rule(plan, inquiry)?;
        if inquiry.is_stuck() {
            return Ok(narrowed);
        }
        (*plan, *rules) = (narrowed, *rules + 1);
    }
    Ok(Arc::clone(plan))
}

/// The specs that others take values from.
fn lenders(plans: &[Arc<Plan>]) -> HashSet<PathBuf> {
    let values = plans.iter().flat_map(|plan| plan.spec.derived());
    values.map(|value| canonical(&value.spec)).collect()
}

fn has_values(plan: &Plan, findings: &Findings) -> bool {
    let mut specs: Vec<_> = plan.spec.derived().map(|value| &value.spec).collect();
    specs.dedup();
    specs
        .into_iter()
        .all(|spec| findings.contains_key(&canonical(spec)))
}
