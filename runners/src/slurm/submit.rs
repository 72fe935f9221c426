//! Turns packed tasks into arrays, within the cluster's limits on their size and number.

use std::collections::HashSet;
use std::time::SystemTime;

use super::array::Array;
use super::login::Login;
use super::pack::Packed;
use super::script::Batch;
use crate::queue::{Ledger, Span, Submission, push_span};
use crate::remote::Files;
use crate::remote::protocol::{Executed, Exit, TASKS};
use crate::{RunnerConfig, RunnerError, SlurmConfig};

/// Bounds the files in one folder.
pub(super) const LARGEST_ARRAY: usize = 1000;
pub(super) const SCRIPT: &str = "batch.sh";

#[derive(Debug, PartialEq)]
enum Answer {
    Submitted(String),
    /// The controller may have taken the array without saying so.
    Unclear,
    TooLarge,
    QueueFull,
    Refused,
}

fn answer(sbatch: &Executed) -> Answer {
    let said = sbatch.stderr.to_lowercase();
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| said.contains(phrase));
    let mut ids = sbatch
        .stdout
        .lines()
        .filter_map(|line| line.split(';').next()?.trim().parse::<u64>().ok());
    match (sbatch.exit, ids.next_back()) {
        (Exit::Success, Some(id)) => Answer::Submitted(id.to_string()),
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
        self.largest = self
            .largest
            .min(login.max_array_size().unwrap_or(LARGEST_ARRAY))
            .max(1);
        let was_full = self.freed.take();
        let (mut size, mut may_grow) = (was_full.map_or(self.largest, |freed| freed.max(1)), true);
        while !tasks.is_empty() {
            size = size.min(self.largest).min(tasks.len());
            let (mut array, sbatch) = self.offer(login, &tasks[..size])?;
            let answer = sbatch.as_ref().map_or(Answer::Unclear, answer);
            if !matches!(answer, Answer::Submitted(_) | Answer::Unclear) {
                self.ledger
                    .inspect(|ledger| ledger.remove(&array.note.name));
                login.remove(array.note.folder())?;
            }
            match (answer, sbatch) {
                (Answer::Submitted(id), _) => {
                    tracing::info!("submitted Slurm job {id}, an array of {size}");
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
                    // A controller in trouble is not given more at once.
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

    /// Puts an array's files in place, notes it, and only then calls `sbatch`.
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
        let (spec, runner) = self
            .ledger
            .map(|ledger| (ledger.spec.clone(), ledger.runner.clone()))
            .unwrap_or_default();
        let mut note = Submission {
            name: Submission::new_name(),
            spec,
            runner,
            config: RunnerConfig::Slurm(Box::new(self.config.clone())),
            created: SystemTime::now(),
            tasks: spans,
        };
        let (link, greeting) = login.connect()?;
        let batch = Batch::new(
            self.config,
            &note.name,
            tasks.len(),
            &link.worker,
            &greeting.folder,
        );
        login.put(format!("{}/{TASKS}", note.folder()), lines)?;
        login.put(
            format!("{}/{SCRIPT}", note.folder()),
            batch.text().into_bytes(),
        )?;
        note.created = SystemTime::now();
        self.ledger.map_or(Ok(()), |ledger| ledger.add(&note))?;
        let words = [
            vec!["sbatch".into(), "--parsable".into()],
            batch.options,
            vec![SCRIPT.into()],
        ]
        .concat();
        let sbatch = login.execute(words, note.folder());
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
            Answer::Submitted("42".into())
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
