//! What is left in a cluster's queue, in words.

use spinsweep_runners::queue::QueueStatus;

use super::{Invocation, SpecArguments};
use crate::error::Result;
use crate::experiment::Experiment;
use crate::words::{counted, grouped};

pub(super) fn describe(runner: &str, queue: &QueueStatus) -> String {
    let mut text = String::new();
    if !queue.arrays.is_empty() {
        text += &format!(
            "On {runner}: {} pending, {} running ({} {}).\n",
            counted(queue.tasks_pending as u64, "task"),
            grouped(queue.tasks_running as u64),
            queue.system,
            queue.arrays.join(", ")
        );
    }
    for (reason, &tasks) in &queue.pending_reasons {
        let outlook = if queue.hopeless_reasons.contains(reason) {
            "may never start"
        } else {
            "pending"
        };
        text += &format!("  {} {outlook}: {reason}\n", counted(tasks as u64, "task"));
    }
    if queue.tasks_late > 0 {
        text += &format!(
            "Not in the queue, with results that may still arrive: {}.\n",
            counted(queue.tasks_late as u64, "task")
        );
    }
    if queue.trials_unsubmitted > 0 && queue.follow_up.is_none() {
        text += &format!(
            "The queue has no room for {} more; repeat the command later to submit them.\n",
            counted(queue.trials_unsubmitted, "trial")
        );
    }
    if let Some(id) = &queue.follow_up {
        let system = queue.system;
        text += &format!(
            "{system} job {id} takes the study through its further waves, and writes the report.\n"
        );
    }
    text
}

/// What `status` and `cancel` take.
#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
    /// Follow this runner's submissions even if the results folder has been copied
    #[arg(long, value_name = "NAME")]
    runner: Option<String>,
}

impl Arguments {
    pub fn load(&self, invocation: &Invocation) -> Result<Experiment> {
        let mut experiment = self.specs.load(invocation)?;
        experiment.runner.name.clone_from(&self.runner);
        Ok(experiment)
    }
}
