//! How long missing trials will take on this machine, from a short measurement.
//!
//! Jobs are sorted into classes by solver label and problem, and a few of each class are timed. They
//! are picked in proportion to their spin updates, so the mean time of an update is the one that
//! matters.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use spinsweep_ising::{Isa, Solver, TrialSeeds};
use spinsweep_runners::Job;

use crate::error::{Error, Result};
use crate::plan::{CellIndex, Plan};
use crate::status::Demand;

/// Measuring stops here even if a trial is still running, once every class has had a few turns.
const DEADLINE: Duration = Duration::from_millis(1500);
const FEWEST_TURNS: usize = 3;
const TURNS_OF_ALL_ESTIMATES: usize = 12;

/// And here in any case.
const LAST_DEADLINE: Duration = Duration::from_secs(10);
/// Shared among the samples.
const TRIAL_TIME: Duration = Duration::from_millis(500);
const SAMPLES: usize = 48;
/// Longer trials are timed with fewer sweeps.
const MOST_UPDATES: f64 = 1e6;
const MOST_UPDATES_OF_A_BATCH: f64 = 5e6;
/// Handing out and storing one job.
const JOB_SECONDS: f64 = 2e-5;

/// A plan, and the trials of it that are to run.
pub(crate) type Workload = (Arc<Plan>, Vec<Demand>);

/// A solver's label, its kind and a problem's label.
type Class = (String, &'static str, String);

fn class_of(plan: &Plan, cell: CellIndex) -> Class {
    let (configuration, problem) = (plan.configuration(cell), plan.group(cell).label.clone());
    (
        configuration.label.clone(),
        configuration.solver.kind(),
        problem,
    )
}

/// Seconds, on one core.
#[derive(Clone, Copy, Default)]
struct Prices {
    /// Building an instance, for each of its spins.
    load: f64,
    /// Making a solver ready for an instance, for each of its spins.
    prepare: f64,
    /// What a job's first trial takes beyond the others, as when another program must start.
    start: f64,
    update: f64,
}

pub(crate) struct Estimate {
    /// `None` for a class that was too slow to time, or that failed.
    prices: BTreeMap<Class, Option<Prices>>,
}

impl Estimate {
    /// Whether some class was not timed, and is left out.
    pub fn is_partial(&self) -> bool {
        self.prices.values().any(Option::is_none)
    }

    fn prices(&self, plan: &Plan, cell: CellIndex) -> Option<Prices> {
        *self.prices.get(&class_of(plan, cell))?
    }

    /// The time for `demands` on one core.
    pub fn seconds(&self, plan: &Plan, demands: &[Demand]) -> f64 {
        let (classes, mut known) = (plan.cost_classes(), BTreeMap::new());
        let mut loaded = HashSet::new();
        let seconds = |demand: &Demand| {
            let (cell, spins) = (demand.cell, plan.group(demand.cell).n as f64);
            let prices = known
                .entry(classes.of(cell))
                .or_insert_with(|| self.prices(plan, cell));
            let Some(prices) = prices else {
                return JOB_SECONDS;
            };
            let is_first = loaded.insert((cell.group, cell.instance));
            let load = if is_first { prices.load * spins } else { 0.0 };
            JOB_SECONDS
                + load
                + prices.prepare * spins
                + prices.start
                + prices.update * updates(plan, demand)
        };
        demands.iter().map(seconds).sum()
    }

    /// The time for each trial of a demand, with its share of the job's start.
    pub fn trial_seconds(&self, plan: &Plan, demand: &Demand) -> f64 {
        const SLOW_UPDATE: f64 = 2e-8;
        match self.prices(plan, demand.cell) {
            Some(prices) => {
                let start = prices.start + prices.prepare * plan.group(demand.cell).n as f64;
                (start + prices.update * updates(plan, demand)) / demand.len() as f64
            }
            // It was not timed, so it may well take longer than measuring did.
            None => (SLOW_UPDATE * plan.updates(demand.cell)).max(DEADLINE.as_secs_f64()),
        }
    }
}

fn updates(plan: &Plan, demand: &Demand) -> f64 {
    demand.len() as f64 * plan.updates(demand.cell).max(1.0)
}

/// The demands of one class, each with the spin updates up to and including its own.
type Members<'a> = Vec<(f64, &'a Plan, &'a Demand)>;

pub(crate) fn estimate(workloads: &[Workload]) -> Result<Estimate> {
    estimate_one_of(1, workloads)
}

/// One of so many `estimates`. Each then measures less, and their errors average out in the total.
pub(crate) fn estimate_one_of(estimates: usize, workloads: &[Workload]) -> Result<Estimate> {
    let turns = (TURNS_OF_ALL_ESTIMATES / estimates).clamp(1, FEWEST_TURNS);
    let isa = Isa::from_env().map_err(Error::input)?;
    let (mut positions, mut classes) = (BTreeMap::<Class, usize>::new(), Vec::<Members>::new());
    for (plan, demands) in workloads {
        let (finer, mut known) = (plan.cost_classes(), BTreeMap::new());
        for demand in demands {
            let position = *known.entry(finer.of(demand.cell)).or_insert_with(|| {
                *positions
                    .entry(class_of(plan, demand.cell))
                    .or_insert_with(|| {
                        classes.push(Members::new());
                        classes.len() - 1
                    })
            });
            let before = classes[position].last().map_or(0.0, |member| member.0);
            classes[position].push((before + updates(plan, demand), plan, demand));
        }
    }

    // Each turn picks one job of every class, at a point that fills the gaps left by earlier turns.
    let mut picks = Vec::new();
    for turn in 0..SAMPLES.div_ceil(classes.len().max(1)).max(FEWEST_TURNS) {
        const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
        for (class, members) in classes.iter().enumerate() {
            let point = members[members.len() - 1].0 * (0.5 + turn as f64 * GOLDEN_RATIO).fract();
            let (_, plan, demand) = members[members.partition_point(|member| member.0 < point)];
            picks.push(plan.job(demand.cell, demand.trials.clone(), class));
        }
    }
    // Enumeration cannot be shortened, so it must not keep the others from being timed.
    picks.sort_by_key(|job| job.solver.is_exhaustive());
    let due = picks.iter().take(turns * classes.len());
    let due = due.filter(|job| !job.solver.is_exhaustive()).count();
    let samples = measure_until_deadline(
        picks,
        due,
        DEADLINE * turns as u32 / FEWEST_TURNS as u32,
        isa,
    );

    let mean_prices = |class: usize| {
        let own: Vec<_> = samples.iter().filter(|sample| sample.0 == class).collect();
        let mean = |part: fn(&Prices) -> f64| {
            own.iter().map(|sample| part(&sample.1)).sum::<f64>() / own.len() as f64
        };
        (!own.is_empty()).then(|| Prices {
            load: mean(|prices| prices.load),
            prepare: mean(|prices| prices.prepare),
            start: mean(|prices| prices.start),
            update: mean(|prices| prices.update),
        })
    };
    let prices = positions
        .into_iter()
        .map(|(class, position)| (class, mean_prices(position)));
    Ok(Estimate {
        prices: prices.collect(),
    })
}

/// Gives the prices of each pick with its tag. The first `due` of them are waited for longer.
fn measure_until_deadline(
    picks: Vec<Job>,
    due: usize,
    deadline: Duration,
    isa: Isa,
) -> Vec<(usize, Prices)> {
    let (sender, samples) = mpsc::channel();
    let started = Instant::now();
    // A trial cannot be stopped, so the thread is left to end by itself.
    std::thread::spawn(move || {
        let time = TRIAL_TIME / picks.len().max(1) as u32;
        let sample = |job: &Job| measure(job, isa, time).map(|prices| (job.tag, prices));
        picks.iter().all(|job| sender.send(sample(job)).is_ok())
    });
    let receive = |pick: usize| {
        let deadline = if pick < due { LAST_DEADLINE } else { deadline };
        samples
            .recv_timeout(deadline.checked_sub(started.elapsed())?)
            .ok()
    };
    (0..).map_while(receive).flatten().collect()
}

/// Times the job's solver for about half of `time`. A job that fails is not measured.
fn measure(job: &Job, isa: Isa, time: Duration) -> Option<Prices> {
    let mut clock = Instant::now();
    let mut lap = || {
        std::mem::replace(&mut clock, Instant::now())
            .elapsed()
            .as_secs_f64()
    };
    let instance = job.instance.load().ok()?;
    instance.lay_out();
    let (load, spins) = (lap(), instance.spins());
    let solver = shortened(&job.solver, spins);
    let seeds = TrialSeeds::new(instance.identity(), &solver, job.seed);
    if spinsweep_runners::is_in_python(&solver) {
        // Its start is paid once in a run, and not by every job.
        let first = solver.prepare(&instance, isa).ok()?;
        first.run(&[seeds.trial(0)]).ok()?;
        lap();
    }
    let sampler = solver.prepare(&instance, isa).ok()?;
    let prepare = lap();

    let run = |trials: std::ops::Range<u64>| {
        let batch: Vec<_> = trials.map(|trial| seeds.trial(trial)).collect();
        for state in sampler.run(&batch).ok()? {
            std::hint::black_box(instance.energy(&state));
        }
        Some(())
    };
    // Trials that run together can be much cheaper each, so they are timed as the job will run them.
    let wanted = job.trials.end - job.trials.start;
    let width = solver.batch_width().min(wanted);
    run(0..width)?;
    let first = lap();
    let (mut trials, mut seconds) = (0, 0.0);
    while !solver.is_exhaustive() && seconds <= time.as_secs_f64() / 2.0 {
        let batch = (trials + width).min(wanted);
        run(width + trials..width + trials + batch)?;
        (trials, seconds) = (trials + batch, seconds + lap());
    }
    let each = if trials > 0 {
        seconds / trials as f64
    } else {
        first
    };
    // A little more time for the first trials is only cold caches, which a real run pays once.
    let extra = first - each * width as f64;
    Some(Prices {
        load: load / spins as f64,
        prepare: prepare / spins as f64,
        start: if extra > first / 2.0 && extra > 0.01 {
            extra
        } else {
            0.0
        },
        update: each / (solver.spin_updates(spins) as f64).max(1.0),
    })
}

/// The same schedule in fewer sweeps, if a trial is too long to time.
fn shortened(solver: &Solver, spins: usize) -> Solver {
    const FEWEST_SWEEPS: f64 = 100.0;
    let most = MOST_UPDATES.min(MOST_UPDATES_OF_A_BATCH / solver.batch_width() as f64);
    let share = most / solver.spin_updates(spins) as f64;
    let sweeps = (solver.sweeps() as f64 * share).max(FEWEST_SWEEPS) as u64;
    // A trial must be long enough for the points of its trace.
    let sweeps = sweeps.next_multiple_of(solver.trace().unwrap_or(1));
    let shorter = (sweeps < solver.sweeps()).then(|| solver.with_sweeps(sweeps));
    shorter.flatten().unwrap_or_else(|| solver.clone())
}

#[cfg(test)]
mod tests {
    use spinsweep_ising::Kinds;

    use super::shortened;

    #[test]
    fn a_long_chain_with_a_sparse_trace_is_shortened_too() {
        let settings = serde_json::json!({ "sweeps": 38_400_000, "trace": 12_800 });
        let solver = Kinds::built_in().parse("sa", &settings).unwrap();
        assert_eq!(shortened(&solver, 100).sweeps(), 12_800);
    }
}
