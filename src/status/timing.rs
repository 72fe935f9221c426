//! Which stored times a plan's jobs are given, and whether those can be compared.

use std::collections::{BTreeMap, BTreeSet};

use super::PlanStatus;
use crate::error::Result;
use crate::id::Id;
use crate::plan::Plan;
use crate::store::{Spent, Times};

/// Less waiting than this is what any machine does now and then: in one solver's jobs on a group,
/// and in all the disturbed ones together.
const LEAST_WAITING_SECONDS: f64 = 0.02;
const LEAST_WAITING_SECONDS_IN_ALL: f64 = 0.1;

pub(crate) struct Timing {
    pub times: Times,
    /// The positions of the timers in `times`, from the most preferred to the least.
    ranking: Vec<usize>,
}

/// What makes some times unfit to be compared.
#[derive(Default)]
pub(crate) struct Flaws {
    /// By group and label, how many times as long the clock ran as the processor.
    pub slowdowns: BTreeMap<(u32, String), f64>,
    /// The kinds of processor, if there are several.
    pub processors: BTreeSet<String>,
}

impl Timing {
    /// After the `preferred` runner come those that timed the most of the plan's jobs, and then the
    /// most trials. So as many times as can be are from one machine.
    pub fn of(status: &PlanStatus, preferred: Option<&str>) -> Result<Self> {
        let times = status.snapshot.times()?;
        let ranks = Vec::from_iter(times.iter().map(|(timer, jobs)| {
            let timed = status.jobs.iter().filter_map(|job| jobs.get(&job.job));
            let is_preferred = Some(timer.runner.as_str()) == preferred;
            let trials: u64 = timed.clone().map(|spent| spent.trials).sum();
            (is_preferred, timed.count(), trials)
        }));
        let mut ranking = Vec::from_iter(0..ranks.len());
        ranking.sort_by_key(|&timer| ranks[timer]);
        ranking.reverse();
        Ok(Self { times, ranking })
    }

    /// Each timer's position and its time for `job`. Analyses use the first.
    pub fn of_job(&self, job: Id) -> impl Iterator<Item = (usize, &Spent)> {
        let spent = move |timer: usize| self.times.values().nth(timer)?.get(&job);
        (self.ranking.iter()).filter_map(move |&timer| Some((timer, spent(timer)?)))
    }

    pub fn flaws(&self, plan: &Plan, status: &PlanStatus) -> Flaws {
        let mut points = BTreeMap::<(u32, &str), Spent>::new();
        let mut processors = BTreeSet::new();
        for job in &status.jobs {
            let Some((_, spent)) = self.of_job(job.job).next() else {
                continue;
            };
            let label = plan.configuration(job.cell).label.as_str();
            let point = points.entry((job.cell.group, label)).or_default();
            point.seconds += spent.seconds;
            point.waiting_seconds += spent.waiting_seconds;
            processors.extend(&spent.processors);
        }
        points.retain(|_, all| all.is_disturbed() && all.waiting_seconds >= LEAST_WAITING_SECONDS);
        let waiting: f64 = points.values().map(|all| all.waiting_seconds).sum();
        points.retain(|_, _| waiting >= LEAST_WAITING_SECONDS_IN_ALL);

        let models = BTreeSet::from_iter(processors.iter().filter_map(|each| each.model.as_ref()));
        let sets = BTreeSet::from_iter(processors.iter().map(|each| &each.instruction_set));
        let is_mixed = models.len() > 1 || sets.len() > 1;
        let names = processors.iter().filter(|_| is_mixed).map(|each| {
            let model = each.model.as_deref().unwrap_or("an unnamed processor");
            format!("{model} ({})", each.instruction_set)
        });
        let slowdown =
            |((group, label), all): ((_, &str), Spent)| ((group, label.into()), all.slowdown());
        Flaws {
            slowdowns: points.into_iter().map(slowdown).collect(),
            processors: names.collect(),
        }
    }
}
