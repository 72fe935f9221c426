//! What is left in a cluster's queue, in words.

use spinsweep_runners::queue::QueueStatus;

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
    if queue.tasks_late > 0 {
        text += &format!(
            "Not in the queue, with results that may still arrive: {}.\n",
            counted(queue.tasks_late as u64, "task")
        );
    }
    if queue.trials_unsubmitted > 0 {
        text += &format!(
            "The queue has no room for {} more; repeat the command later to submit them.\n",
            counted(queue.trials_unsubmitted, "trial")
        );
    }
    text
}
