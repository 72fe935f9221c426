//! What is known of one array, from `squeue` and from its result files.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::time::{Duration, SystemTime};

use super::login::Listed;
use super::missing::{Mishap, MissingJob, MissingTrials};
use crate::queue::{Span, Submission, push_span};
use crate::remote::Vet;
use crate::remote::protocol::{Entry, Part};
use crate::remote::wire::{self, Line};
use crate::{Emit, Event, Failure};

const LOG_LINES: usize = 20;

/// Where results go.
pub(super) struct Sink<'a> {
    pub missing: MissingTrials,
    pub vet: Vet,
    pub emit: Emit<'a>,
    /// Whether this process stays to try a failed job again. If not, it reports the first failure,
    /// and leaves the job to a later command.
    pub retries: bool,
}

#[derive(Default)]
pub(super) struct Task {
    offset: u64,
    /// Set once the worker has started.
    pub host: Option<String>,
    began: HashSet<String>,
    /// The last lines that were not results: the worker's stderr, and Slurm's notices.
    log: VecDeque<String>,
    /// Whether the worker finished all its jobs, once it has written its last line.
    end: Option<bool>,
    /// The last that `squeue` gave.
    pub state: Option<String>,
    pub pending_reason: Option<String>,
    last_in_queue: Option<SystemTime>,
    pub left_queue: Option<SystemTime>,
    /// Nothing more will come from it.
    pub is_over: bool,
}

pub(super) struct Array {
    pub note: Submission,
    pub tasks: Vec<Task>,
    pub slurm_id: Option<String>,
    /// Whether this wave submitted it. Only then do its mishaps count against its jobs.
    pub is_new: bool,
    pub is_cancelled: bool,
    /// What `sbatch` said, if that left it unclear whether the array was submitted.
    pub doubt: String,
    /// The results in its files, which must be stored before the files go.
    pub finished: Vec<Span>,
}

impl Array {
    pub fn new(note: Submission, is_new: bool) -> Self {
        Self {
            tasks: note.tasks.iter().map(|_| Task::default()).collect(),
            note,
            slurm_id: None,
            is_new,
            is_cancelled: false,
            doubt: String::new(),
            finished: Vec::new(),
        }
    }

    /// The tasks that are not over, with their trials.
    pub fn live(&self) -> impl Iterator<Item = (&Task, &Vec<Span>)> {
        self.tasks
            .iter()
            .zip(&self.note.tasks)
            .filter(|(task, _)| !task.is_over)
    }

    pub fn is_live(&self) -> bool {
        self.live().next().is_some()
    }

    pub fn offsets(&self) -> BTreeMap<usize, u64> {
        self.tasks
            .iter()
            .enumerate()
            .filter(|(_, task)| !task.is_over)
            .map(|(index, task)| (index, task.offset))
            .collect()
    }

    pub fn update(&mut self, listing: Option<&HashMap<usize, Listed>>) {
        let now = SystemTime::now();
        for (index, task) in self.tasks.iter_mut().enumerate() {
            let Some(listed) = listing.and_then(|listing| listing.get(&index)) else {
                // Forgotten by Slurm, or never submitted.
                task.pending_reason = None;
                task.left_queue
                    .get_or_insert(task.last_in_queue.unwrap_or(self.note.created));
                continue;
            };
            self.slurm_id = Some(listed.array_id.clone());
            task.state = Some(listed.state.clone());
            task.last_in_queue = Some(now);
            task.left_queue = listed.ended.map(|ago| task.left_queue.unwrap_or(now - ago));
            task.pending_reason = (listed.state == "PENDING").then(|| listed.reason.clone());
        }
    }

    pub fn read(&mut self, part: &Part, sink: &mut Sink) {
        let Some(task) = self.tasks.get_mut(part.task) else {
            return;
        };
        task.offset = part.end;
        for line in part.text.lines().filter(|line| !line.is_empty()) {
            let noise = match wire::decode(line.as_bytes()) {
                Line::Message(Entry::Start { host }) => {
                    (task.host, task.end) = (Some(host), None);
                    continue;
                }
                Line::Message(Entry::Began { job }) => {
                    task.began.insert(job);
                    continue;
                }
                Line::Message(Entry::End { is_whole }) => {
                    task.end = Some(is_whole);
                    continue;
                }
                Line::Message(Entry::Event { job, event }) => {
                    let array = self.is_new.then_some(self.note.name.as_str());
                    if let Some(trials) = sink.take(&job, event, array) {
                        push_span(&mut self.finished, Span { job, trials });
                    }
                    continue;
                }
                Line::Noise(text) => text.chars().take(400).collect(),
                Line::Damaged | Line::Unknown => "(a damaged result)".into(),
            };
            task.log.push_back(noise);
            task.log.drain(..task.log.len().saturating_sub(LOG_LINES));
        }
    }

    /// Closes the tasks from which nothing more can come, and returns how many. A task that left
    /// the queue without its last line gets `patience` for its file to arrive.
    pub fn settle(&mut self, patience: Duration, sink: &mut Sink) -> usize {
        let mut closed = 0;
        for (index, (task, spans)) in self
            .tasks
            .iter_mut()
            .zip(&self.note.tasks)
            .enumerate()
            .filter(|(_, (task, _))| !task.is_over)
        {
            let is_complete = |left: SystemTime| {
                task.end.is_some()
                    || self.is_cancelled && task.host.is_none()
                    || left.elapsed().is_ok_and(|since| since > patience)
            };
            task.is_over = task.end == Some(true) || task.left_queue.is_some_and(is_complete);
            if !task.is_over {
                continue;
            }
            closed += 1;
            let state = task
                .state
                .as_deref()
                .filter(|state| !["PENDING", "RUNNING", "COMPLETING"].contains(state));
            let message = match (&self.slurm_id, state) {
                (None, _) if task.host.is_none() => {
                    format!("Slurm has no record of {}", self.note.name)
                }
                (id, state) => format!(
                    "task {index} of Slurm job {} ended before its work did ({})",
                    id.as_ref().unwrap_or(&self.note.name),
                    state.unwrap_or("cause unknown")
                ),
            };
            if task.end != Some(true) && !self.is_cancelled {
                tracing::warn!("{message}; the trials that it finished are kept");
            }
            let stderr = task
                .log
                .iter()
                .chain([&self.doubt])
                .map(String::as_str)
                .collect::<Vec<_>>()
                .join("\n");
            for span in spans.iter().filter(|_| self.is_new) {
                let mishap = match task.host {
                    None => Mishap::NeverStarted,
                    Some(_) if task.began.contains(&span.job) || task.end == Some(true) => {
                        Mishap::CutShort
                    }
                    Some(_) => continue,
                };
                if let Some(job) = sink.missing.get(&span.job)
                    && !job.missing(&span.trials).is_empty()
                    && job.blame(mishap, &self.note.name)
                {
                    let host = task.host.clone().unwrap_or_else(|| "the cluster".into());
                    let failure = Failure {
                        trials: span.trials.clone(),
                        message: message.clone(),
                        stderr: stderr.trim().into(),
                        host,
                    };
                    report(job, &failure, sink.emit);
                }
            }
        }
        closed
    }
}

impl Sink<'_> {
    /// Reports the trials of `event` that are still missing. `array` is the name of the array if this
    /// wave submitted it. Returns the trials that the event finished, unless they are refused.
    fn take(
        &mut self,
        id: &str,
        event: Event,
        array: Option<&str>,
    ) -> Option<std::ops::Range<u64>> {
        let job = self.missing.get(id);
        let (job, failure) = match (job, event) {
            (Some(job), Event::Finished { outcome, .. })
                if !job.missing(&outcome.trials.numbers()).is_empty() =>
            {
                let trials = outcome.trials.numbers();
                let Err(message) = self.vet.check(&job.job, &outcome) else {
                    if let Some((tag, outcome)) = job.accept(outcome) {
                        (self.emit)(Event::Finished { tag, outcome });
                    }
                    return Some(trials);
                };
                tracing::warn!("{}: {message}", outcome.host);
                (
                    job,
                    Failure {
                        trials,
                        message,
                        stderr: String::new(),
                        host: outcome.host,
                    },
                )
            }
            (_, Event::Finished { outcome, .. }) => return Some(outcome.trials.numbers()),
            (job, Event::Failed { failure, .. }) => (job?, failure),
        };
        match array {
            Some(array) if job.blame(Mishap::Failed, array) => report(job, &failure, self.emit),
            None if !self.retries => report(job, &failure, self.emit),
            _ => {}
        }
        None
    }
}

fn report(job: &mut MissingJob, failure: &Failure, emit: Emit) {
    for (tag, trials) in job
        .missing(&failure.trials)
        .into_iter()
        .filter(|(_, trials)| !trials.is_empty())
    {
        job.remove(&trials);
        emit(Event::Failed {
            tag,
            failure: Failure {
                trials,
                ..failure.clone()
            },
        });
    }
}
