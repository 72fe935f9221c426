//! Slurm's commands and the cluster's files, through one worker on the login node.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::Duration;

use crate::queue::Submission;
use crate::remote::protocol::{Executed, Exit, Greeting, Part, Reply, Request};
use crate::remote::{Link, Outbox, Site};
use crate::{RunnerError, SlurmConfig};

const ENDED_STATES: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];

/// A task, as `squeue` lists it.
pub(super) struct Listed {
    pub array_id: String,
    pub state: String,
    pub reason: String,
    /// How long ago it ended, if it has.
    pub ended: Option<Duration>,
}

/// By job name and task.
pub(super) type Listing = HashMap<String, HashMap<usize, Listed>>;

pub(super) struct Login {
    pub site: Site,
    /// Made at first need, and again after it is lost.
    link: Option<(Link, Greeting)>,
    max_array_size: Option<usize>,
}

impl Login {
    pub fn new(site: Site) -> Self {
        Self {
            site,
            link: None,
            max_array_size: None,
        }
    }

    pub fn connect(&mut self) -> Result<&mut (Link, Greeting), RunnerError> {
        let link = match self.link.take() {
            Some(link) => link,
            None => Link::open(&self.site, 1)?,
        };
        Ok(self.link.insert(link))
    }

    fn call<T>(
        &mut self,
        send: impl FnOnce(&Outbox),
        answer: impl Fn(Reply) -> Option<T>,
    ) -> Result<T, RunnerError> {
        let (link, _) = self.connect()?;
        send(&link.outbox);
        loop {
            match link.receive().map(&answer) {
                Ok(Some(answer)) => return Ok(answer),
                Ok(None) => {}
                Err(lost) => {
                    self.link = None;
                    let problem = format!("lost {}: {}", self.site.name(), lost.describe());
                    return Err(RunnerError::new(
                        problem,
                        "what is submitted goes on; repeat the command to pick it up",
                    ));
                }
            }
        }
    }

    fn ask<T>(
        &mut self,
        request: Request,
        answer: fn(Reply) -> Option<T>,
    ) -> Result<T, RunnerError> {
        self.call(|outbox| outbox.send(&request), answer)
    }

    fn change(&mut self, send: impl FnOnce(&Outbox)) -> Result<(), RunnerError> {
        let done = self.call(send, |reply| match reply {
            Reply::Done(done) => Some(done),
            _ => None,
        })?;
        done.map_err(|problem| {
            RunnerError::new(
                format!("{}: {problem}", self.site.name()),
                "make room there, or set the runner's `folder` to one that you can write to",
            )
        })
    }

    pub fn put(&mut self, path: String, bytes: Vec<u8>) -> Result<(), RunnerError> {
        self.change(|outbox| outbox.put(path, bytes))
    }

    pub fn remove(&mut self, path: String) -> Result<(), RunnerError> {
        self.change(|outbox| outbox.send(&Request::Remove { path }))
    }

    /// The files there now: a task removes one that it finds damaged.
    pub fn files(&mut self) -> Result<HashSet<String>, RunnerError> {
        self.ask(Request::Greet, |reply| match reply {
            Reply::Hello(greeting) => Some(greeting.files.into_iter().collect()),
            _ => None,
        })
    }

    /// New lines of results, and whether they are all there is.
    pub fn read(
        &mut self,
        folder: String,
        offsets: BTreeMap<usize, u64>,
    ) -> Result<(Vec<Part>, bool), RunnerError> {
        self.ask(Request::Read { folder, offsets }, |reply| match reply {
            Reply::Read { parts, is_all } => Some((parts, is_all)),
            _ => None,
        })
    }

    pub fn execute(&mut self, words: Vec<String>, folder: String) -> Result<Executed, RunnerError> {
        self.ask(Request::Execute { words, folder }, |reply| match reply {
            Reply::Executed(executed) => Some(executed),
            _ => None,
        })
    }

    /// Explains a command that did not succeed.
    pub fn refusal(&self, program: &str, executed: &Executed) -> RunnerError {
        let (host, said) = (self.site.name(), &executed.stderr);
        match executed.exit {
            Exit::NotStarted => RunnerError::new(
                format!("cannot start {program} on {host}: {said}"),
                "set `login` to a node that has Slurm's commands, and put them on the PATH of a \
                 shell that is not interactive",
            ),
            _ if program == "sbatch" => RunnerError::new(
                format!("sbatch on {host} refused the array: {said}"),
                "correct the runner's `partition`, `account`, `time`, `cores`, `memory` or \
                 `options`; `sinfo` lists the partitions",
            ),
            _ => RunnerError::new(
                format!("{program} failed on {host}: {said}"),
                "see whether Slurm is up, with `scontrol ping`",
            ),
        }
    }

    /// The clusters that `sbatch` will choose among, unless it just uses the login node's.
    pub fn clusters(&mut self, config: &SlurmConfig) -> Result<Option<String>, RunnerError> {
        let of_environment = self.connect()?.1.clusters.clone();
        Ok(config.clusters().map(String::from).or(of_environment))
    }

    pub fn output(
        &mut self,
        words: &[&str],
        clusters: Option<&str>,
    ) -> Result<Executed, RunnerError> {
        let mut all: Vec<String> = words.iter().map(|&word| word.into()).collect();
        all.splice(1..1, clusters.map(|names| format!("--clusters={names}")));
        let executed = self.execute(all, String::new())?;
        match executed.exit {
            Exit::Success => Ok(executed),
            _ => Err(self.refusal(words[0], &executed)),
        }
    }

    /// `None` where the site does not show it; `sbatch` will then say what is too large.
    pub fn max_array_size(&mut self, clusters: Option<&str>) -> Option<usize> {
        if self.max_array_size.is_none() {
            let config = self
                .output(&["scontrol", "show", "config"], clusters)
                .ok()?
                .stdout;
            let value = config
                .lines()
                .find_map(|line| line.strip_prefix("MaxArraySize"))?;
            self.max_array_size = value.trim_matches([' ', '=']).parse().ok();
        }
        self.max_array_size
    }

    /// The value of a variable where Slurm's commands run.
    pub fn variable(&mut self, name: &str) -> Result<Option<String>, RunnerError> {
        let printed = self.execute(vec!["printenv".into(), name.into()], String::new())?;
        Ok((printed.exit == Exit::Success).then_some(printed.stdout))
    }

    /// All the user's tasks on these clusters, in one call however many arrays there are.
    pub fn list(&mut self, clusters: Option<&str>) -> Result<Listing, RunnerError> {
        let user = format!("--user={}", self.connect()?.1.user);
        let listed = self.output(
            &[
                "squeue",
                "--noheader",
                "--all",
                "--array",
                "--states=all",
                &user,
                "--format=%j|%K|%F|%T|%e|%r",
            ],
            clusters,
        )?;
        let mut listing = Listing::new();
        for line in listed.stdout.lines() {
            if let [name, task, array_id, state, end, reason] =
                line.splitn(6, '|').collect::<Vec<_>>()[..]
                && let Ok(task) = task.parse()
            {
                let ago = Duration::from_secs(
                    end.parse()
                        .map_or(0, |end: u64| listed.now.saturating_sub(end)),
                );
                let entry = Listed {
                    array_id: array_id.into(),
                    state: state.into(),
                    reason: reason.into(),
                    ended: ENDED_STATES.contains(&state).then_some(ago),
                };
                listing.entry(name.into()).or_default().insert(task, entry);
            }
        }
        Ok(listing)
    }

    pub fn cancel(&mut self, note: &Submission) -> Result<(), RunnerError> {
        let user = format!("--user={}", self.connect()?.1.user);
        self.output(
            &["scancel", &user, &format!("--name={}", note.name)],
            note.clusters.as_deref(),
        )
        .map(drop)
    }
}
