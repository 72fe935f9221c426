//! The trials that a wave still lacks, and how often each job has gone wrong.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::pack::Work;
use crate::queue::Span;
use crate::{Job, Jobs, Outcome};

/// What went wrong with a job, counted once for each array.
#[derive(Clone, Copy)]
pub(super) enum Mishap {
    /// Its solver failed, or its result was refused.
    Failed,
    /// Its task ended while it ran.
    CutShort,
    /// Its task ended before the worker started.
    NeverStarted,
}

pub(super) struct MissingJob {
    /// Its range is all possible trials, since results may come from an earlier run's arrays.
    pub job: Job,
    id: String,
    /// The end and the tag of the range that starts at each key.
    missing: BTreeMap<u64, (u64, usize)>,
    mishaps: [u32; 3],
    last_blamed: String,
}

impl MissingJob {
    /// The missing trials `within` a range, with their tags.
    pub fn missing(&self, within: &Range<u64>) -> Vec<(usize, Range<u64>)> {
        let overlapping = self
            .missing
            .range(..within.end)
            .rev()
            .take_while(|(_, (end, _))| *end > within.start);
        overlapping
            .map(|(&start, &(end, tag))| (tag, start.max(within.start)..end.min(within.end)))
            .collect()
    }

    /// Marks trials from [`MissingJob::missing`] as reported.
    pub fn remove(&mut self, trials: &Range<u64>) {
        if let Some((&start, &(end, tag))) = self.missing.range(..=trials.start).next_back() {
            self.missing.remove(&start);
            let rests = [start..trials.start, trials.end..end]
                .into_iter()
                .filter(|rest| !rest.is_empty());
            self.missing
                .extend(rests.map(|rest| (rest.start, (rest.end, tag))));
        }
    }

    /// Takes the run of missing trials in `outcome` that includes its best trial. An outcome has only
    /// that trial's state, so its other missing trials cannot be stored and must run again.
    pub fn accept(&mut self, mut outcome: Outcome) -> Option<(usize, Outcome)> {
        let all = outcome.trials.numbers();
        let (tag, part) = self
            .missing(&all)
            .into_iter()
            .find(|(_, part)| part.contains(&outcome.trials.best_trial))?;
        self.remove(&part);
        self.mishaps = [0; 3];
        outcome.trials = outcome.trials.part(part);
        Some((tag, outcome))
    }

    /// Counts a mishap in `array`, and says whether it is time to give up.
    pub fn blame(&mut self, mishap: Mishap, array: &str) -> bool {
        if self.last_blamed != array {
            array.clone_into(&mut self.last_blamed);
            self.mishaps[mishap as usize] += 1;
        }
        self.mishaps[mishap as usize]
            >= if matches!(mishap, Mishap::Failed) {
                2
            } else {
                3
            }
    }
}

pub(super) struct MissingTrials {
    jobs: Vec<MissingJob>,
    positions: HashMap<String, usize>,
}

impl MissingTrials {
    pub fn new(given: Jobs) -> Self {
        let (mut jobs, mut positions) = (Vec::new(), HashMap::new());
        for job in given.filter(|job| !job.trials.is_empty()) {
            let position = *positions.entry(job.id()).or_insert_with_key(|id: &String| {
                jobs.push(MissingJob {
                    job: job.with_trials(0..u64::MAX),
                    id: id.clone(),
                    missing: BTreeMap::new(),
                    mishaps: [0; 3],
                    last_blamed: String::new(),
                });
                jobs.len() - 1
            });
            let missing = &mut jobs[position].missing;
            match missing.values_mut().next_back() {
                Some(last) if *last == (job.trials.start, job.tag) => last.0 = job.trials.end,
                _ => drop(missing.insert(job.trials.start, (job.trials.end, job.tag))),
            }
        }
        Self { jobs, positions }
    }

    pub fn get(&mut self, id: &str) -> Option<&mut MissingJob> {
        self.positions
            .get(id)
            .map(|&position| &mut self.jobs[position])
    }

    pub fn is_empty(&self) -> bool {
        self.jobs.iter().all(|job| job.missing.is_empty())
    }

    /// The missing trials that none of `spans` has.
    pub fn outside<'a>(&self, spans: impl Iterator<Item = &'a Span>) -> Vec<Work> {
        let mut taken: HashMap<&str, Vec<&Range<u64>>> = HashMap::new();
        spans.for_each(|span| taken.entry(&span.job).or_default().push(&span.trials));
        let mut work = Vec::new();
        for job in &self.jobs {
            let mut taken = taken.remove(job.id.as_str()).unwrap_or_default();
            taken.sort_by_key(|trials| trials.start);
            let mut next = 0;
            for trials in taken.into_iter().chain([&(u64::MAX..u64::MAX)]) {
                let gap = if next < trials.start {
                    job.missing(&(next..trials.start))
                } else {
                    Vec::new()
                };
                work.extend(gap.into_iter().rev().map(|(tag, trials)| Work {
                    job: Job {
                        tag,
                        ..job.job.with_trials(trials)
                    },
                    is_suspect: job.mishaps[Mishap::CutShort as usize] >= 2,
                }));
                next = next.max(trials.end);
            }
        }
        work
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::test_job;
    use crate::{Clock, Trials};
    use spinsweep_ising::TimeSource;

    #[test]
    fn each_trial_is_accepted_once_and_the_rest_is_found() {
        let job = test_job();
        let pieces = [0..4, 4..10, 20..30].map(|trials| job.with_trials(trials));
        let mut missing = MissingTrials::new(Box::new(pieces.into_iter()));
        let mut accept = |trials: Range<u64>, best_trial| {
            let trials = Trials {
                first_trial: trials.start,
                traces: trials.clone().flat_map(|trial| [trial as f64; 2]).collect(),
                energies: trials.map(|trial| trial as f64).collect(),
                best_trial,
                ..Trials::default()
            };
            let clock = Clock {
                loaded: None,
                timing: TimeSource::Measured,
                core: None,
                batch: None,
                load_seconds: None,
            };
            let outcome = Outcome {
                trials,
                clock,
                processor: None,
                host: String::new(),
                isa: String::new(),
            };
            let part = missing.get(&job.id())?.accept(outcome)?.1.trials;
            assert!(
                part.traces
                    .chunks(2)
                    .map(|trace| trace[1])
                    .eq(part.energies.clone())
            );
            Some((part.first_trial, part.energies))
        };
        assert_eq!(accept(3..5, 3), Some((3, vec![3.0, 4.0])));
        assert_eq!(accept(3..5, 3), None);
        assert_eq!(accept(2..7, 6), Some((5, vec![5.0, 6.0])));
        assert_eq!(accept(8..12, 11), None);
        let held = [1..2, 9..22, 21..25].map(|trials| Span {
            job: job.id(),
            trials,
        });
        let rest: Vec<_> = missing
            .outside(held.iter())
            .into_iter()
            .map(|work| work.job.trials)
            .collect();
        assert_eq!(rest, [0..1, 2..3, 7..9, 25..30]);
    }
}
