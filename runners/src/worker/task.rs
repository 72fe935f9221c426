//! A worker as one task of a Slurm array. It starts in the array's folder, and Slurm appends its
//! output to the task's one result file.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use spinsweep_ising::Kinds;

use super::inbox::Inbox;
use super::{Result, say};
use crate::remote::protocol::{Entry, SentJob, TASKS, results_file};
use crate::remote::wire::{self, Line};
use crate::{Cancel, CpuRunner, Event, Job, Outcome, host, lock, process};

/// Finished trials by tag, joined for a few seconds so that a result file stays small.
#[derive(Default)]
struct Unwritten(BTreeMap<usize, (String, Outcome)>);

impl Unwritten {
    fn add(&mut self, job: &Job, outcome: Outcome) {
        match self.0.get_mut(&job.tag) {
            Some((_, earlier)) => earlier.trials.append(outcome.trials),
            None => drop(self.0.insert(job.tag, (job.id(), outcome))),
        }
    }

    fn write(&mut self, tag: usize) {
        if let Some((job, outcome)) = self.0.remove(&tag) {
            say(&Entry::Event {
                job,
                event: Event::Finished { tag, outcome },
            });
        }
    }

    fn write_all(&mut self) {
        while let Some(&tag) = self.0.keys().next() {
            self.write(tag);
        }
    }
}

pub(super) fn run(kinds: &Kinds, index: usize, threads: Option<NonZeroUsize>) -> Result<()> {
    let terminated = Arc::new(AtomicBool::new(false));
    signal_hook::flag::register(signal_hook::consts::SIGTERM, Arc::clone(&terminated))?;
    let is_terminated = || terminated.load(Ordering::SeqCst);
    let (jobs, runner) = (remaining_jobs(index)?, CpuRunner::new(threads)?);
    say(&Entry::Start { host: host::name() });
    let folder = std::env::current_dir()?.join("../..");
    let waiting = Mutex::new((jobs.into_iter(), Inbox::new(kinds, &folder)));
    let unwritten = Mutex::new(Unwritten::default());
    let next = || {
        let (jobs, inbox) = &mut *lock(&waiting);
        jobs.find_map(|sent| {
            let job = sent.id.clone();
            say(&Entry::Began { job: job.clone() });
            // The next submission sees which files are gone, and sends them again.
            match inbox.receive(&sent, drop) {
                Ok(job) => Some((job, Cancel::default())),
                Err(message) => {
                    let event = sent.failure(message);
                    say(&Entry::Event { job, event });
                    None
                }
            }
        })
    };
    let emit = |job: &Job, event| match event {
        Event::Finished { outcome, .. } => lock(&unwritten).add(job, outcome),
        // Slurm signals every process of the task, so a solver's own program ends too.
        Event::Failed { .. } if is_terminated() => {}
        Event::Failed { .. } => {
            lock(&unwritten).write(job.tag);
            say(&Entry::Event {
                job: job.id(),
                event,
            });
        }
    };
    std::thread::scope(|scope| {
        let work =
            scope.spawn(|| runner.pull(&next, &emit, &|job| lock(&unwritten).write(job.tag)));
        let started = Instant::now();
        loop {
            let wait =
                (started.elapsed() / 10).clamp(Duration::from_millis(200), Duration::from_secs(10));
            let is_over = process::wait_until(wait, || work.is_finished() || is_terminated());
            let mut unwritten = lock(&unwritten);
            unwritten.write_all();
            if is_over {
                let is_whole = !is_terminated();
                // Held to the end, so that nothing follows the last line.
                let _stdout = std::io::stdout().lock();
                say(&Entry::End { is_whole });
                // A trial cannot be stopped, so its thread is not waited for.
                std::process::exit(if is_whole { 0 } else { 143 });
            }
        }
    })
}

/// The task's jobs, without the trials that it finished before it was requeued.
fn remaining_jobs(index: usize) -> Result<Vec<SentJob>> {
    let tasks =
        File::open(TASKS).map_err(|error| format!("cannot read the file `{TASKS}`: {error}"))?;
    let line = BufReader::new(tasks)
        .split(b'\n')
        .nth(index)
        .ok_or("the array has no such task")??;
    let mut jobs: Vec<SentJob> = serde_json::from_slice(&line)?;

    let mut ends = HashMap::new();
    if let Ok(results) = File::open(results_file(index)) {
        for line in BufReader::new(results).split(b'\n') {
            if let Line::Message(Entry::Event {
                event: Event::Finished { tag, outcome },
                ..
            }) = wire::decode(&line?)
            {
                ends.insert(
                    (tag, outcome.trials.first_trial),
                    outcome.trials.numbers().end,
                );
            }
        }
    }
    for (tag, job) in jobs.iter_mut().enumerate() {
        job.tag = tag;
        while let Some(end) = ends.remove(&(tag, job.trials.start)) {
            job.trials.start = end;
        }
    }
    jobs.retain(|job| !job.trials.is_empty());
    Ok(jobs)
}
