//! The store's times, as the analysis crate takes them.

use spinsweep_analysis::{self as analysis, CellTime, TimeSource, Timing};
use spinsweep_ising::Timer;

use crate::id::Id;
use crate::status::JobStatus;
use crate::store::{Spent, Times};

fn source(timer: &Timer) -> TimeSource {
    match timer.source.name() {
        "measured" => TimeSource::Measured,
        "rtl-sim" => TimeSource::RtlSim,
        _ => TimeSource::Model,
    }
}

fn for_one_trial(spent: &Spent) -> f64 {
    spent.seconds / spent.trials as f64
}

/// The time of one trial on one runner: the preferred one, or else the one that ran the most.
pub(super) fn usual<'a>(
    times: &'a Times,
    job: Id,
    preferred: Option<&str>,
) -> Option<(&'a Timer, Timing)> {
    let timed = times
        .iter()
        .filter_map(|(timer, jobs)| Some((timer, jobs.get(&job)?)));
    let (timer, spent) = timed
        .max_by_key(|&(timer, spent)| (Some(timer.runner.as_str()) == preferred, spent.trials))?;
    Some((
        timer,
        Timing {
            seconds: for_one_trial(spent),
            source: source(timer),
        },
    ))
}

/// Every runner's times for the `needs` that have `cells` in the study.
pub(super) fn of_each(
    times: &Times,
    needs: &[JobStatus],
    cells: &[Option<usize>],
) -> Vec<analysis::Timer> {
    let mut timers = Vec::new();
    for (timer, jobs) in times {
        let time = |(need, cell): (&JobStatus, &Option<usize>)| {
            let spent = jobs.get(&need.job)?;
            Some(CellTime {
                cell: (*cell)?,
                seconds: for_one_trial(spent),
                load_seconds: spent.load_seconds,
            })
        };
        timers.push(analysis::Timer {
            runner: timer.runner.clone(),
            core: timer.core.clone(),
            source: source(timer),
            times: needs.iter().zip(cells).filter_map(time).collect(),
        });
    }
    timers.retain(|timer| !timer.times.is_empty());
    timers
}
