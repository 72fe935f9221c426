//! How long missing trials will take on this machine, from a short measurement.
//!
//! Jobs are sorted into classes by solver label, and a few of each class are timed. They are picked
//! in proportion to their spin updates, so the mean time of an update is the one that matters.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use spinsweep_ising::{Isa, Solver, TrialSeeds};

use crate::error::{Error, Result};
use crate::plan::{CellIndex, Plan};
use crate::status::Demand;

/// Measuring stops here even if a trial is still running, once every class has had a few turns.
const DEADLINE: Duration = Duration::from_millis(1500);
const FEWEST_TURNS: usize = 3;
/// And here in any case.
const LAST_DEADLINE: Duration = Duration::from_secs(10);
/// Shared among the samples.
const TRIAL_TIME: Duration = Duration::from_millis(500);
const SAMPLES: usize = 48;
/// Longer trials are timed with fewer sweeps.
const MOST_UPDATES: f64 = 1e6;
/// Handing out and storing one job.
const JOB_SECONDS: f64 = 2e-5;

pub(crate) struct Estimate {
    /// On one core.
    pub seconds: f64,
    /// Whether some solver was too slow to time, and is left out.
    pub is_partial: bool,
    pub bytes: u64,
    /// Seconds for each spin update, preparing included, by solver label and kind.
    rates: BTreeMap<(String, &'static str), f64>,
}

impl Estimate {
    pub fn trial_seconds(&self, plan: &Plan, cell: CellIndex) -> f64 {
        const SLOW_UPDATE: f64 = 2e-8;
        let (configuration, updates) = (plan.configuration(cell), plan.updates(cell).max(1.0));
        match self
            .rates
            .get(&(configuration.label.clone(), configuration.solver.kind()))
        {
            Some(rate) => rate * updates,
            // It was not timed, so it may well take longer than measuring did.
            None => (SLOW_UPDATE * updates).max(DEADLINE.as_secs_f64()),
        }
    }
}

/// Seconds that one job was seen to take.
struct Sample {
    class: usize,
    load: f64,
    prepare: f64,
    update: f64,
}

pub(crate) fn estimate(plan: &Arc<Plan>, demands: &[Demand]) -> Result<Estimate> {
    let isa = Isa::from_env().map_err(Error::input)?;
    let updates = |demand: &Demand| demand.len() as f64 * plan.updates(demand.cell).max(1.0);
    let mut classes: BTreeMap<(&str, &str), Vec<&Demand>> = BTreeMap::new();
    for demand in demands {
        let configuration = plan.configuration(demand.cell);
        classes
            .entry((&configuration.label, configuration.solver.kind()))
            .or_default()
            .push(demand);
    }
    let classes: Vec<_> = classes.into_values().collect();
    let running_total = |class: &Vec<&Demand>| -> Vec<f64> {
        let add = |sum: &mut f64, demand: &&Demand| {
            *sum += updates(demand);
            Some(*sum)
        };
        class.iter().scan(0.0, add).collect()
    };
    let so_far: Vec<_> = classes.iter().map(running_total).collect();
    let totals: Vec<f64> = so_far.iter().map(|sums| sums[sums.len() - 1]).collect();

    // Each round picks one job of every class, at a point that fills the gaps left by earlier rounds.
    let mut picks = Vec::new();
    for round in 0..SAMPLES.div_ceil(classes.len().max(1)) {
        const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
        for (class, members) in classes.iter().enumerate() {
            let point = totals[class] * (0.5 + round as f64 * GOLDEN_RATIO).fract();
            picks.push((
                class,
                members[so_far[class].partition_point(|&sum| sum < point)].cell,
            ));
        }
    }
    // Enumeration cannot be shortened, so it must not keep the others from being timed.
    picks.sort_by_key(|&(_, cell)| plan.configuration(cell).solver.is_exhaustive());
    let can_be_shortened =
        |class: &&Vec<&Demand>| plan.configuration(class[0].cell).solver.sweeps() > 0;
    let due = FEWEST_TURNS * classes.iter().filter(can_be_shortened).count();
    let samples = measure_until_deadline(plan, picks, due, isa);

    // Loading and preparing grow with the instance, and the sample leans to large ones.
    let spins = |cell| plan.group(cell).n as f64;
    let instances: HashSet<_> = demands
        .iter()
        .map(|demand| (demand.cell.group, demand.cell.instance))
        .collect();
    let all_spins: f64 = instances
        .iter()
        .map(|&(group, _)| plan.groups[group as usize].n as f64)
        .sum();
    let mut seconds = demands.len() as f64 * JOB_SECONDS;
    seconds += all_spins * mean(samples.iter().map(|sample| sample.load)).unwrap_or(0.0);
    let (mut is_partial, mut rates) = (false, BTreeMap::new());
    for (class, members) in classes.iter().enumerate() {
        let own = || samples.iter().filter(|sample| sample.class == class);
        let class_spins: f64 = members.iter().map(|demand| spins(demand.cell)).sum();
        match mean(own().map(|sample| sample.update * totals[class] + sample.prepare * class_spins))
        {
            Some(class_seconds) => {
                seconds += class_seconds;
                let configuration = plan.configuration(members[0].cell);
                rates.insert(
                    (configuration.label.clone(), configuration.solver.kind()),
                    class_seconds / totals[class],
                );
            }
            None => is_partial = true,
        }
    }
    let bytes = demands.iter().map(|demand| {
        let energies = 1 + plan.configuration(demand.cell).solver.trace_len() as u64;
        8 * energies * demand.len() + 64 + plan.group(demand.cell).n as u64 / 8
    });
    Ok(Estimate {
        seconds,
        is_partial,
        rates,
        bytes: bytes.fold(0, u64::saturating_add),
    })
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0.0, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    (count > 0.0).then(|| sum / count)
}

/// The first `due` of the picks are waited for longer.
fn measure_until_deadline(
    plan: &Arc<Plan>,
    picks: Vec<(usize, CellIndex)>,
    due: usize,
    isa: Isa,
) -> Vec<Sample> {
    let (sender, samples) = mpsc::channel();
    let (plan, started) = (Arc::clone(plan), Instant::now());
    // A trial cannot be stopped, so the thread is left to end by itself.
    std::thread::spawn(move || {
        let time = TRIAL_TIME / picks.len().max(1) as u32;
        picks
            .into_iter()
            .all(|(class, cell)| sender.send(measure(&plan, class, cell, isa, time)).is_ok())
    });
    let receive = |pick: usize| {
        let deadline = if pick < due { LAST_DEADLINE } else { DEADLINE };
        samples
            .recv_timeout(deadline.checked_sub(started.elapsed())?)
            .ok()
    };
    (0..).map_while(receive).flatten().collect()
}

/// `load` and `prepare` are for each spin. A job that fails is not measured.
fn measure(plan: &Plan, class: usize, cell: CellIndex, isa: Isa, time: Duration) -> Option<Sample> {
    let (job, spins) = (plan.job(cell, 0..1, 0), plan.group(cell).n);
    let solver = shortened(&job.solver, plan.updates(cell));
    let mut clock = Instant::now();
    let mut lap = || {
        std::mem::replace(&mut clock, Instant::now())
            .elapsed()
            .as_secs_f64()
            / spins as f64
    };
    let instance = job.instance.load().ok()?;
    // The first solver on an instance also builds what all its solvers share.
    solver.prepare(&instance, isa).ok()?;
    let first = lap();
    let sampler = solver.prepare(&instance, isa).ok()?;
    let prepare = lap();

    let seeds = TrialSeeds::new(instance.identity(), &solver, job.seed);
    let (started, mut trials) = (Instant::now(), 0);
    while trials == 0 || started.elapsed() < time / 2 {
        let batch: Vec<_> = (trials..2 * trials + 1)
            .map(|trial| seeds.trial(trial))
            .collect();
        for state in sampler.run(&batch).ok()? {
            std::hint::black_box(instance.energy(&state));
        }
        trials += batch.len() as u64;
    }
    let updates = trials as f64 * (solver.spin_updates(spins) as f64).max(1.0);
    Some(Sample {
        class,
        load: (first - prepare).max(0.0),
        prepare,
        update: started.elapsed().as_secs_f64() / updates,
    })
}

/// The same schedule in fewer sweeps, if a trial of `updates` spin updates is too long to time.
fn shortened(solver: &Solver, updates: f64) -> Solver {
    const FEWEST_SWEEPS: f64 = 100.0;
    let sweeps = (solver.sweeps() as f64 * MOST_UPDATES / updates).max(FEWEST_SWEEPS) as u64;
    let shorter = (sweeps < solver.sweeps()).then(|| solver.with_sweeps(sweeps));
    shorter.flatten().unwrap_or_else(|| solver.clone())
}
