//! Packs jobs into tasks of a sensible length.

use crate::queue::Cost;
use crate::{Job, SlurmConfig};

/// Trials that no task has.
pub(super) struct Work {
    pub job: Job,
    /// Whether the job is suspected of ending tasks, and so must not share one.
    pub is_suspect: bool,
}

#[derive(Default)]
pub(super) struct Packed {
    pub jobs: Vec<Job>,
    /// How long the task should take, with its threads running side by side.
    pub seconds: f64,
}

fn total_seconds(work: &[Work], cost: &Cost) -> f64 {
    work.iter()
        .map(|Work { job, .. }| (job.trials.end - job.trials.start) as f64 * cost(job.tag))
        .sum()
}

/// Tasks are long enough to be worth scheduling and short enough to fill gaps in the queue, unless
/// that would make over a thousand. They stay well inside the time limit, as the estimate is rough.
pub(super) fn task_length(config: &SlurmConfig, work: &[Work], cost: &Cost, threads: usize) -> f64 {
    let seconds = total_seconds(work, cost) / threads as f64;
    let longest = config
        .time_limit()
        .map_or(4.0 * 3600.0, |limit| limit / 3.0);
    config.task_seconds.unwrap_or(
        (seconds / 200.0)
            .clamp(60.0, 1800.0)
            .max(seconds / 1000.0)
            .min(longest),
    )
}

/// Keeps the jobs' order, so that a task loads few instances.
pub(super) fn pack(work: Vec<Work>, cost: &Cost, length: f64, threads: usize) -> Vec<Packed> {
    /// With several pieces each, a task's threads end at about the same time.
    const PIECES_FOR_A_THREAD: f64 = 8.0;
    let (mut tasks, mut open, mut busy) = (Vec::new(), Packed::default(), vec![0.0f64; threads]);
    let mut close = |open: &mut Packed, busy: &mut [f64]| {
        tasks.extend(Some(std::mem::take(open)).filter(|task| !task.jobs.is_empty()));
        busy.fill(0.0);
    };
    // Work that does not fill one task is still shared among all its threads.
    let share = match threads {
        1 => length,
        _ => length.min(total_seconds(&work, cost) / threads as f64),
    };
    for Work { job, is_suspect } in work {
        if is_suspect {
            close(&mut open, &mut busy);
        }
        let trial = cost(job.tag).max(1e-9);
        let size = ((share / PIECES_FOR_A_THREAD / trial) as u64).max(1);
        // The cost is that of trials in full batches, so pieces are whole batches where those fit.
        let in_batches = size.next_multiple_of(job.solver.batch_width());
        let size = if in_batches as f64 * trial <= share {
            in_batches
        } else {
            size
        };
        for first in job.trials.clone().step_by(size as usize) {
            let trials = first..job.trials.end.min(first.saturating_add(size));
            let seconds = (trials.end - first) as f64 * trial;
            // As in the worker, the thread that is free first takes the next piece.
            let thread = (0..threads)
                .min_by(|&a, &b| busy[a].total_cmp(&busy[b]))
                .unwrap_or(0);
            if busy[thread] > 0.0 && busy[thread] + seconds > length {
                close(&mut open, &mut busy);
            }
            busy[thread] += seconds;
            open.seconds = open.seconds.max(busy[thread]);
            open.jobs.push(job.with_trials(trials));
        }
        if is_suspect {
            close(&mut open, &mut busy);
        }
    }
    close(&mut open, &mut busy);
    tasks
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::check::job_of;

    /// The tasks for `trials` of `seconds` each.
    fn tasks(config: serde_json::Value, trials: u64, seconds: f64) -> Vec<Packed> {
        let config: SlurmConfig = serde_json::from_value(config).unwrap();
        let work = vec![Work {
            job: job_of("sk-gaussian", 70, "emvl").with_trials(0..trials),
            is_suspect: false,
        }];
        let cost: Cost = Box::new(move |_| seconds);
        let length = task_length(&config, &work, &cost, config.cores());
        let tasks = pack(work, &cost, length, config.cores());
        let end = tasks
            .iter()
            .flat_map(|task| &task.jobs)
            .fold(0, |next, job| {
                assert_eq!(job.trials.start, next);
                job.trials.end
            });
        assert_eq!(end, trials);
        tasks
    }

    #[test]
    fn tasks_are_few_and_fit_their_time_limit() {
        let plain = json!({ "kind": "slurm" });
        assert_eq!(tasks(plain.clone(), 10_000, 0.001).len(), 1);
        assert_eq!(tasks(plain.clone(), 1_600_000, 0.0625).len(), 200);
        assert_eq!(tasks(plain, 8_000_000, 1.0).len(), 1000);
        let limited = tasks(
            json!({ "kind": "slurm", "time": 12, "cores": 4 }),
            960_000,
            1.0,
        );
        assert_eq!(limited.len(), 1000);
        assert!(limited.iter().all(|task| task.seconds == 240.0));
    }

    #[test]
    fn a_short_task_has_a_piece_for_each_core() {
        let tasks = tasks(json!({ "kind": "slurm", "cores": 64 }), 640, 0.125);
        assert_eq!((tasks.len(), tasks[0].seconds), (1, 1.25));
    }

    #[test]
    fn trials_longer_than_a_task_still_fill_its_cores() {
        let tasks = tasks(json!({ "kind": "slurm", "cores": 4 }), 10, 5000.0);
        assert_eq!(
            tasks.iter().map(|task| task.jobs.len()).collect::<Vec<_>>(),
            [4, 4, 2]
        );
    }
}
