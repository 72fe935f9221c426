//! Turns packed tasks into arrays, within the cluster's limits on their size and number.

use std::collections::HashSet;
use std::time::SystemTime;

use super::array::Array;
use super::login::Login;
use super::pack::Packed;
use super::script::{Batch, SCRIPT};
use crate::queue::{Ledger, Span, Submission, push_span};
use crate::remote::Files;
use crate::remote::protocol::{Executed, Exit, TASKS};
use crate::{RunnerConfig, RunnerError, SlurmConfig};

/// Bounds the files in one folder.
pub(super) const LARGEST_ARRAY: usize = 1000;

#[derive(Debug, PartialEq)]
pub(super) enum Answer {
    /// The job's id, and its cluster if `sbatch` names one.
    Submitted(String, Option<String>),
    /// The controller may have taken the array without saying so.
    Unclear,
    TooLarge,
    QueueFull,
    Refused,
}

pub(super) fn answer(sbatch: &Executed) -> Answer {
    let said = sbatch.stderr.to_lowercase();
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| said.contains(phrase));
    let mut ids = sbatch.stdout.lines().filter_map(|line| {
        let mut parts = line.split(';').map(str::trim);
        let id = parts.next()?.parse::<u64>().ok()?;
        Some((id, parts.next().filter(|name| !name.is_empty())))
    });
    match (sbatch.exit, ids.next_back()) {
        (Exit::Success, Some((id, cluster))) => {
            Answer::Submitted(id.to_string(), cluster.map(String::from))
        }
        _ if says(&[
            "maxsubmit",
            "grpsubmit",
            "sleeping and retrying",
            "temporarily unavailable",
        ]) =>
        {
            Answer::QueueFull
        }
        _ if says(&["invalid job array specification"]) => Answer::TooLarge,
        (Exit::Success | Exit::Killed, _) => Answer::Unclear,
        _ if says(&[
            "timed out",
            "zero bytes",
            "unexpected message",
            "receive failure",
            "connection reset",
        ]) =>
        {
            Answer::Unclear
        }
        _ => Answer::Refused,
    }
}

/// Puts the script in place, notes the submission, and only then calls `sbatch`. The inner error is
/// of a call that may have got through.
pub(super) fn send(
    login: &mut Login,
    ledger: Option<&Ledger>,
    note: &mut Submission,
    batch: Batch,
) -> Result<Result<Executed, RunnerError>, RunnerError> {
    let script = format!("{}/{SCRIPT}", note.folder());
    login.put(script, batch.text().into_bytes())?;
    note.created = SystemTime::now();
    ledger.map_or(Ok(()), |ledger| ledger.add(note))?;
    let sbatch = login.execute(batch.submission("--parsable"), note.folder());
    if let Ok(Answer::Submitted(_, cluster @ Some(_))) = sbatch.as_ref().map(answer)
        && cluster != note.clusters
    {
        note.clusters = cluster;
        ledger.map_or(Ok(()), |ledger| ledger.add(note))?;
    }
    Ok(sbatch)
}

pub(super) struct Submitter<'a> {
    config: &'a SlurmConfig,
    ledger: Option<&'a Ledger>,
    files: Files,
    held: HashSet<String>,
    largest: usize,
    /// How many tasks have ended since the queue was found full; `None` if it was not.
    pub freed: Option<usize>,
}

impl<'a> Submitter<'a> {
    pub fn new(config: &'a SlurmConfig, ledger: Option<&'a Ledger>) -> Self {
        Self {
            config,
            ledger,
            files: Files::default(),
            held: HashSet::new(),
            largest: LARGEST_ARRAY,
            freed: None,
        }
    }

    /// Submits as many of `tasks` as the cluster takes now.
    pub fn submit(
        &mut self,
        login: &mut Login,
        mut tasks: &[Packed],
        arrays: &mut Vec<Array>,
    ) -> Result<(), RunnerError> {
        self.held = login.files()?;
        let clusters = login.clusters(self.config)?;
        self.largest = self
            .largest
            .min(
                login
                    .max_array_size(clusters.as_deref())
                    .unwrap_or(LARGEST_ARRAY),
            )
            .max(1);
        let was_full = self.freed.take();
        let (mut size, mut may_grow) = (was_full.map_or(self.largest, |freed| freed.max(1)), true);
        while !tasks.is_empty() {
            size = size.min(self.largest).min(tasks.len());
            let (mut array, sbatch) = self.offer(login, &tasks[..size])?;
            let answer = sbatch.as_ref().map_or(Answer::Unclear, answer);
            if !matches!(answer, Answer::Submitted(..) | Answer::Unclear) {
                self.ledger
                    .inspect(|ledger| ledger.remove(&array.note.name));
                login.remove(array.note.folder())?;
            }
            match (answer, sbatch) {
                (Answer::Submitted(id, cluster), _) => {
                    let place = cluster.map_or(String::new(), |name| format!(" on {name}"));
                    tracing::info!("submitted Slurm job {id}{place}, an array of {size}");
                    array.slurm_id = Some(id);
                    arrays.push(array);
                    tasks = &tasks[size..];
                    size *= if may_grow { 2 } else { 1 };
                }
                (Answer::Unclear, sbatch) | (_, sbatch @ Err(_)) => {
                    array.doubt = sbatch.map_or_else(|error| error.problem, |sbatch| sbatch.stderr);
                    tracing::warn!(
                        "sbatch did not say whether it took {} ({}); it will be looked for in \
                         the queue",
                        array.note.name,
                        array.doubt
                    );
                    arrays.push(array);
                    // The controller may be overloaded, so submit nothing more for now.
                    self.freed = Some(size);
                    break;
                }
                (Answer::TooLarge, _) if size > 1 => self.largest = size / 2,
                (Answer::QueueFull, _) if size > 1 => (size, may_grow) = (size / 2, false),
                (Answer::QueueFull, Ok(sbatch)) => {
                    if was_full.is_none() {
                        tracing::warn!(
                            "Slurm takes no more tasks for now, so {} wait for room ({})",
                            tasks.len(),
                            sbatch.stderr.lines().next().unwrap_or_default()
                        );
                    }
                    self.freed = Some(0);
                    break;
                }
                (_, Ok(sbatch)) => return Err(login.refusal("sbatch", &sbatch)),
            }
        }
        Ok(())
    }

    /// Puts an array's files in place, and calls `sbatch`.
    fn offer(
        &mut self,
        login: &mut Login,
        tasks: &[Packed],
    ) -> Result<(Array, Result<Executed, RunnerError>), RunnerError> {
        let (mut lines, mut spans) = (Vec::new(), Vec::new());
        for task in tasks {
            let (mut jobs, mut own) = (Vec::new(), Vec::new());
            for job in &task.jobs {
                push_span(
                    &mut own,
                    Span {
                        job: job.id(),
                        trials: job.trials.clone(),
                    },
                );
                let (job, files) =
                    self.files
                        .for_worker(job, &mut self.held)
                        .map_err(|problem| {
                            RunnerError::new(problem, "put the file back, and repeat the command")
                        })?;
                for (path, bytes) in files {
                    login.put(path, bytes)?;
                }
                jobs.push(job);
            }
            serde_json::to_writer(&mut lines, &jobs).expect("a job holds only text and numbers");
            lines.push(b'\n');
            spans.push(own);
        }
        let config = RunnerConfig::Slurm(Box::new(self.config.clone()));
        let mut note = Submission::new(self.ledger, config);
        let spare = |span: &Span| Some((span.job.clone(), *self.ledger?.spare.get(&span.job)?));
        note.spare = spans.iter().flatten().filter_map(spare).collect();
        (note.tasks, note.clusters) = (spans, login.clusters(self.config)?);
        let (link, greeting) = login.connect()?;
        let batch = Batch::new(
            self.config,
            &note.name,
            tasks.len(),
            &link.worker,
            &greeting.folder,
        );
        login.put(format!("{}/{TASKS}", note.folder()), lines)?;
        let sbatch = send(login, self.ledger, &mut note, batch)?;
        Ok((Array::new(note, true), sbatch))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sbatchs_answers_are_told_apart() {
        let read = |exit, stdout: &str, stderr: &str| {
            answer(&Executed {
                exit,
                stdout: stdout.into(),
                stderr: stderr.into(),
                now: 0,
            })
        };
        let policy = "sbatch: error: Batch job submission failed: Job violates accounting/QOS \
         policy (job submit limit, user's size and/or time limits)";
        assert_eq!(
            read(Exit::Success, "Billing: lab\n42;hpc", ""),
            Answer::Submitted("42".into(), Some("hpc".into()))
        );
        assert_eq!(
            read(
                Exit::Failure,
                "",
                &format!("sbatch: error: AssocMaxSubmitJobLimit\n{policy}")
            ),
            Answer::QueueFull
        );
        assert_eq!(
            read(
                Exit::Failure,
                "",
                &format!("sbatch: error: QOSMaxWallDurationPerJobLimit\n{policy}")
            ),
            Answer::Refused
        );
        assert_eq!(
            read(
                Exit::Killed,
                "",
                "sbatch: error: Slurm temporarily unable to accept job, sleeping and retrying"
            ),
            Answer::QueueFull
        );
        assert_eq!(read(Exit::Killed, "", ""), Answer::Unclear);
        assert_eq!(
            read(Exit::NotStarted, "", "No such file or directory"),
            Answer::Refused
        );
    }
}
