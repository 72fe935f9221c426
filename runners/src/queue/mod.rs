//! What a runner can do if its work outlives this process, as on a cluster with a batch system.
//!
//! Everything that is submitted is first noted in a [`Ledger`]. A later process reads those notes
//! and starts a [`Wave`] with them, to wait for the work, collect its results or cancel it.

mod ledger;

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use ledger::push_span;
pub use ledger::{FollowUp, Ledger, Span, SpecKey, Submission};
use serde::Serialize;

use crate::job::Jobs;
use crate::{Runner, RunnerError};

/// The seconds that one trial of the job with a given tag takes on one core.
pub type Cost = Box<dyn Fn(usize) -> f64 + Send + Sync>;

/// A batch system, which [`Runner::queue`] gives. It takes jobs whole, and cuts them to fit its
/// tasks by their [`Cost`].
pub trait Queue: FollowUps + Send + Sync {
    /// The batch system's name, for messages.
    fn name(&self) -> &'static str;

    /// What submitting `jobs` would ask for. It contacts the cluster only to learn the size of
    /// whole nodes.
    fn preview(&self, jobs: Jobs, cost: &Cost) -> Preview;

    /// Starts a wave that picks up the `earlier` submissions, and notes new ones in `ledger`.
    fn wave(
        &self,
        ledger: Ledger,
        earlier: Vec<Submission>,
        mode: Mode,
        cost: Cost,
    ) -> Arc<dyn Wave>;
}

/// The jobs with which a [`Queue`] takes a detached study from one wave to the next.
pub trait FollowUps {
    /// Whether a job in the queue can run a command of this machine, with this machine's files.
    fn can_follow_up(&self) -> bool;

    /// Submits a job that runs `command` once all that is `left` has ended, and gives its id.
    fn follow_up(
        &self,
        ledger: &Ledger,
        left: &QueueStatus,
        state: FollowUp,
        command: &NextCommand,
    ) -> Result<String, RunnerError>;

    /// The id of a follow-up job that has not ended. One that has is cleared.
    fn look_at_follow_up(
        &self,
        ledger: &Ledger,
        note: &Submission,
    ) -> Result<Option<String>, RunnerError>;

    /// Clears a follow-up job, and ends it unless it is this very process.
    fn dismiss_follow_up(&self, ledger: &Ledger, note: &Submission) -> Result<(), RunnerError>;
}

/// In a follow-up job, this variable has the name of its [`Submission`].
pub const FOLLOW_UP_VARIABLE: &str = "SPINSWEEP_FOLLOW_UP";

/// What a follow-up job runs.
pub struct NextCommand {
    pub words: Vec<OsString>,
    pub folder: PathBuf,
    /// The file that its output is added to.
    pub log: PathBuf,
}

/// One visit to a queue. Give [`Runner::run`] all the trials that are still missing, store what it
/// reports, and then call [`Wave::finish`].
pub trait Wave: Runner {
    /// Removes the submissions whose results are all stored, and says what is left. Spare trials
    /// need not be stored, but tasks are left to finish them if they `may_be_needed`.
    fn finish(
        &self,
        is_stored: &dyn Fn(&Span) -> bool,
        may_be_needed: bool,
    ) -> Result<QueueStatus, RunnerError>;
}

/// What a wave does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    /// Submits, and stays until every trial is reported.
    Wait,
    /// Gathers what has finished, submits the rest and returns.
    Detach,
    /// Gathers what has finished.
    Collect,
    /// Ends the submissions, and gathers what they finished.
    Cancel,
}

/// What a run would submit.
#[derive(Clone, Debug, Serialize)]
pub struct Preview {
    pub tasks: usize,
    /// How many of them may be in the queue at once.
    #[serde(skip)]
    pub tasks_at_once: usize,
    /// The cores of each task.
    pub cores: usize,
    /// The length of the longest task.
    pub task_seconds: f64,
    /// With each task charged for all its cores.
    pub core_hours: f64,
    pub exceeds_time_limit: bool,
    pub script: String,
}

/// What a wave leaves in the queue.
#[derive(Clone, Debug, Default, Serialize)]
pub struct QueueStatus {
    /// The batch system's ids for the submissions, or our names where an id is not known.
    pub arrays: Vec<String>,
    pub tasks_pending: usize,
    /// How many of those wait for each of the batch system's reasons.
    pub pending_reasons: BTreeMap<String, usize>,
    pub tasks_running: usize,
    /// Tasks that have left the queue, and whose results may still arrive.
    pub tasks_late: usize,
    /// Trials that the queue had no room for.
    pub trials_unsubmitted: u64,
    /// The id of the job that will take the study on once these tasks have ended.
    pub follow_up: Option<String>,
    /// The reasons with which a task may never start.
    #[serde(skip)]
    pub hopeless_reasons: Vec<String>,
    /// The id and the cluster of each submission that is known to be in the queue.
    #[serde(skip)]
    pub(crate) queued: Vec<(String, Option<String>)>,
    #[serde(skip)]
    pub tasks_cancelled: usize,
    /// The identities of the jobs in the pending, running and late tasks.
    #[serde(skip)]
    pub jobs: HashSet<String>,
    /// The batch system's name, as [`Queue::name`] gives it.
    #[serde(skip)]
    pub system: &'static str,
}

impl QueueStatus {
    /// Whether nothing is left to wait for or to submit.
    pub fn is_empty(&self) -> bool {
        self.arrays.is_empty() && self.trials_unsubmitted == 0 && self.follow_up.is_none()
    }
}
