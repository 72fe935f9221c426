//! A job that runs spinsweep again once a wave's arrays have ended, so that a detached study needs
//! no process on the login node.

use std::ffi::OsStr;

use super::SlurmRunner;
use super::cores::EXCLUSIVE_VARIABLE;
use super::login::Login;
use super::script::Batch;
use super::submit::{Answer, answer, send};
use crate::queue::{
    FOLLOW_UP_VARIABLE, FollowUp, FollowUps, Ledger, NextCommand, QueueStatus, Submission,
};
use crate::{RunnerConfig, RunnerError, lock};

impl FollowUps for SlurmRunner {
    fn can_follow_up(&self) -> bool {
        self.config.login.is_none() && self.config.follow_up != Some(false)
    }

    fn follow_up(
        &self,
        ledger: &Ledger,
        left: &QueueStatus,
        state: FollowUp,
        command: &NextCommand,
    ) -> Result<String, RunnerError> {
        let (login, config) = (&mut *lock(&self.login), &*self.config);
        let mut note = Submission::new(Some(ledger), RunnerConfig::Slurm(Box::new(config.clone())));
        note.follow_up = Some(state);
        let mut script = script(&note.name, command)?;
        // This job has no use for a whole node, but those that it submits have.
        let exclusive = self.whole_nodes_by_variable();
        if let Some(value) = &exclusive {
            let value = quoted(value.as_ref())?;
            script = format!("export {EXCLUSIVE_VARIABLE}={value}\n{script}");
        }
        let shared = config.on_shared_nodes();
        let mut batch = Batch::running(script, &shared, &note.name, 1, "/dev/null");
        batch.hidden_variable = exclusive.map(|_| EXCLUSIVE_VARIABLE);
        // Slurm lets a job depend only on jobs of its own cluster. If the follow-up job finds arrays
        // still running on another, it submits a new follow-up for those.
        match left.queued.first() {
            Some((_, cluster)) => {
                let beside = left.queued.iter().filter(|(_, other)| other == cluster);
                let ids: Vec<_> = beside.map(|(id, _)| id.as_str()).collect();
                batch
                    .options
                    .push(format!("--dependency=afterany:{}", ids.join(":")));
                batch
                    .options
                    .extend(cluster.iter().map(|name| format!("--clusters={name}")));
                note.clusters.clone_from(cluster);
            }
            // No array is known to be queued, so start after a delay: by then late files have arrived,
            // or the queue may have room for the rest.
            None => {
                let seconds = config.patience().as_secs() + 1;
                batch.options.push(format!("--begin=now+{seconds}"));
                note.clusters = login.clusters(config)?;
            }
        }
        let sbatch = send(login, Some(ledger), &mut note, batch)??;
        match answer(&sbatch) {
            Answer::Submitted(id, _) => Ok(id),
            Answer::Unclear => Err(RunnerError::new(
                format!(
                    "sbatch did not say whether it took the job ({})",
                    sbatch.stderr
                ),
                "`spinsweep status` shows whether it is there",
            )),
            _ => {
                clear(login, ledger, &note)?;
                Err(login.refusal("sbatch", &sbatch))
            }
        }
    }

    fn look_at_follow_up(
        &self,
        ledger: &Ledger,
        note: &Submission,
    ) -> Result<Option<String>, RunnerError> {
        let login = &mut *lock(&self.login);
        let listing = login.list(note.clusters.as_deref())?;
        match listing.get(&note.name).and_then(|tasks| tasks.get(&0)) {
            Some(job) if job.ended.is_none() => return Ok(Some(job.array_id.clone())),
            // `sbatch` may still be at work.
            None if note
                .created
                .elapsed()
                .is_ok_and(|age| age < login.site.patience) =>
            {
                return Ok(None);
            }
            // A follow-up job that succeeds removes its note, so this one failed.
            job if ledger.has(&note.name) => tracing::warn!(
                "the job that was to take {} further has ended ({}). follow-up.log in the results \
             folder may say why, and `run` goes on from here",
                note.spec,
                job.map_or("cause unknown", |job| &job.state)
            ),
            _ => {}
        }
        clear(login, ledger, note).map(|()| None)
    }

    fn dismiss_follow_up(&self, ledger: &Ledger, note: &Submission) -> Result<(), RunnerError> {
        let login = &mut *lock(&self.login);
        if std::env::var(FOLLOW_UP_VARIABLE).as_ref() != Ok(&note.name) {
            // A follow-up job that is already running sees this mark, and submits no successor.
            ledger.mark_cancelled(&note.name)?;
            login.cancel(note)?;
        }
        clear(login, ledger, note)
    }
}

fn script(name: &str, command: &NextCommand) -> Result<String, RunnerError> {
    let words = command.words.iter().map(|word| quoted(word));
    Ok(format!(
        "exec >>{} 2>&1\ncd {} || exit\nexport {FOLLOW_UP_VARIABLE}={name}\nexec {}",
        quoted(command.log.as_os_str())?,
        quoted(command.folder.as_os_str())?,
        words.collect::<Result<Vec<_>, _>>()?.join(" ")
    ))
}

/// A shell reads nothing between single quotes.
fn quoted(word: &OsStr) -> Result<String, RunnerError> {
    let text = word
        .to_str()
        .ok_or_else(|| RunnerError::new(format!("{} is not UTF-8", word.display()), "rename it"))?;
    Ok(format!("'{}'", text.replace('\'', r"'\''")))
}

fn clear(login: &mut Login, ledger: &Ledger, note: &Submission) -> Result<(), RunnerError> {
    ledger.remove(&note.name);
    login.remove(note.folder())
}
