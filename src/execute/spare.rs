//! Trials that a queue runs ahead of a stopping rule or a search, to save waits.
//!
//! They are stored only once the rule asks for them. One that it never asks for might lower a
//! reference, and the results would then depend on the runner.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use spinsweep_runners::queue::Submission;

use super::Executor;
use super::assignment::Assignment;
use super::estimate::{Workload, estimate};
use crate::error::Result;
use crate::id::Id;
use crate::resolve::Need;
use crate::status::{Counted, Demand, JobStatus, PlanStatus, ladder};
use crate::store::{Coverage, Record, Writer};

/// How many times the trials that a rule asks for may run, from the most to the fewest.
const STRIDES: [u64; 5] = [u64::MAX, 1024, 128, 24, 4];
/// The longest stride is taken whose spare trials cost no more than this, or else the shortest.
const CHEAP_CORE_SECONDS: f64 = 600.0;
/// They are held in memory.
const MOST_SPARE_TRIALS: u64 = 50_000_000;

/// A job whose rule may yet ask for more.
struct OpenJob {
    /// Of its plan.
    position: usize,
    job: JobStatus,
    stored: Coverage,
}

/// By job and first trial.
#[derive(Default)]
pub(super) struct SpareTrials(BTreeMap<(Id, u64), Record>);

impl SpareTrials {
    pub fn keep(&mut self, record: Record) {
        self.0
            .insert((record.job, record.trials.first_trial), record);
    }

    fn of_job(&self, job: Id) -> impl Iterator<Item = &Record> {
        self.0
            .range((job, 0)..=(job, u64::MAX))
            .map(|(_, record)| record)
    }

    /// For each plan, the spare trials that are not yet here: as far as they have been `submitted`,
    /// or else up to `stride` times what the job's rule asks for.
    fn further(
        &self,
        needs: &[Need],
        open: &[OpenJob],
        first_spare: &HashMap<Id, u64>,
        submitted: &HashMap<Id, u64>,
        stride: u64,
    ) -> Vec<Workload> {
        let mut spare: Vec<Workload> = needs
            .iter()
            .map(|need| (Arc::clone(&need.plan), Vec::new()))
            .collect();
        let mut asked = Counted::default();
        for OpenJob {
            position,
            job,
            stored,
        } in open
        {
            let (plan, demands) = &mut spare[*position];
            let last = match submitted.get(&job.job) {
                Some(&end) if end >= job.run_to => end,
                // A job that only waits for others is not worth a place in the queue.
                _ if stored.prefix() >= job.run_to => 0,
                _ => job.run_to.saturating_mul(stride),
            };
            let mut known = stored.clone();
            self.of_job(job.job)
                .for_each(|record| known.insert(record.trials.numbers()));
            // A result cannot be cut, since it has only its best state. So none spans two rungs.
            let (mut next, mut pieces) = (first_spare[&job.job], Vec::new());
            for rung in ladder(plan, job).into_iter().filter(|&rung| rung <= last) {
                let missing = known.missing(next..rung.max(next));
                pieces.extend(missing.map(|trials| Demand {
                    cell: job.cell,
                    trials,
                }));
                next = rung.max(next);
            }
            demands.extend(asked.add(plan, &pieces));
        }
        spare
    }

    /// Takes out the records that lie within these trials.
    fn take(&mut self, job: Id, trials: std::ops::Range<u64>) -> Vec<Record> {
        let begun = (job, trials.start)..(job, trials.end);
        let taken = self
            .0
            .extract_if(begun, |_, record| record.trials.numbers().end <= trials.end);
        taken.map(|(_, record)| record).collect()
    }
}

impl Executor<'_> {
    /// Stores the spare trials that the plan's rules have come to ask for. Returns whether any were.
    fn store_spare_trials(&mut self, need: &Need) -> Result<bool> {
        let (plan, store, mut has_stored) = (&need.plan, self.context.store, false);
        while !self.spare.0.is_empty() {
            let demands = PlanStatus::of(plan, store)?.demands(|job| need.end(job));
            let take = |demand: Demand| self.spare.take(plan.job_id(demand.cell), demand.trials);
            let records: Vec<_> = demands.into_iter().flat_map(take).collect();
            if records.is_empty() {
                break;
            }
            let mut writer = Writer::new(store)?;
            for record in records {
                self.account(plan).count(&record);
                writer.push(record);
                writer.flush_if_due()?;
            }
            writer.flush()?;
            has_stored = true;
        }
        Ok(has_stored)
    }

    /// The same for several plans, of which one may lower a reference of another.
    pub(super) fn store_all_spare_trials(&mut self, needs: &[Need]) -> Result<()> {
        let mut has_stored = true;
        while std::mem::take(&mut has_stored) {
            for need in needs {
                has_stored |= self.store_spare_trials(need)?;
            }
        }
        Ok(())
    }

    /// What the plans lack, with each shared job once, and spare trials: those that the `earlier`
    /// submissions have, and new ones if `may_add_spare`.
    pub(super) fn assign(
        &self,
        needs: &[Need],
        earlier: &[Submission],
        may_add_spare: bool,
    ) -> Result<Assignment> {
        let (mut asked, mut first_spare) = (Counted::default(), HashMap::<Id, u64>::new());
        let (mut workloads, mut open) = (Vec::<Workload>::new(), Vec::new());
        for (position, need) in needs.iter().enumerate() {
            let (plan, status) = (&need.plan, PlanStatus::of(&need.plan, self.context.store)?);
            let end = |job: &JobStatus| self.end(need, job);
            let mut demands = status.demands(end);
            if needs.len() > 1 {
                demands = asked.add(plan, &demands);
            }
            workloads.push((Arc::clone(plan), demands));
            for job in status.all().filter(|job| (1..job.cap).contains(&end(job))) {
                let first = first_spare.entry(job.job).or_default();
                *first = end(job).max(*first);
                let stored = status.index.coverage(job.job).clone();
                let job = JobStatus {
                    run_to: end(job),
                    ..*job
                };
                open.push(OpenJob {
                    position,
                    job,
                    stored,
                });
            }
        }
        // Another spec may need more of a job whatever its results.
        for (plan, demands) in workloads.iter().filter(|_| !open.is_empty()) {
            for demand in demands {
                let raise = |first: &mut u64| *first = demand.trials.end.max(*first);
                first_spare
                    .entry(plan.job_id(demand.cell))
                    .and_modify(raise);
            }
        }

        let submitted = submitted_ends(earlier);
        let spare_with = |stride: u64| {
            self.spare
                .further(needs, &open, &first_spare, &submitted, stride)
        };
        let spare = if may_add_spare && !open.is_empty() {
            longest_cheap_stride(spare_with)?
        } else {
            spare_with(1)
        };
        for ((_, demands), (_, spare)) in workloads.iter_mut().zip(spare) {
            demands.extend(spare);
        }
        let mut assignment = Assignment::new(workloads);
        assignment.first_spare = first_spare;
        Ok(assignment)
    }
}

fn longest_cheap_stride(spare_with: impl Fn(u64) -> Vec<Workload>) -> Result<Vec<Workload>> {
    let [longer @ .., shortest] = STRIDES;
    let fewest = spare_with(shortest);
    let fits = |spare: &[Workload]| {
        let demands = spare.iter().flat_map(|(_, demands)| demands);
        demands.map(Demand::len).fold(0, u64::saturating_add) <= MOST_SPARE_TRIALS
    };
    if !fits(&fewest) {
        return Ok(spare_with(1));
    }
    let prices = estimate(&fewest)?;
    let seconds = |(plan, demands): &Workload| {
        let seconds = |demand: &Demand| demand.len() as f64 * prices.trial_seconds(plan, demand);
        demands.iter().map(seconds).sum::<f64>()
    };
    let is_cheap = |spare: &Vec<Workload>| {
        fits(spare) && spare.iter().map(seconds).sum::<f64>() <= CHEAP_CORE_SECONDS
    };
    Ok(longer
        .into_iter()
        .map(spare_with)
        .find(is_cheap)
        .unwrap_or(fewest))
}

/// How far each job has been submitted.
fn submitted_ends(notes: &[Submission]) -> HashMap<Id, u64> {
    let mut ends = HashMap::<Id, u64>::new();
    for span in notes.iter().flat_map(|note| note.tasks.iter().flatten()) {
        if let Some(job) = Id::parse(&span.job) {
            let end = ends.entry(job).or_default();
            *end = span.trials.end.max(*end);
        }
    }
    ends
}
