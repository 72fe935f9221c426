//! `spinsweep cancel`: ends what a spec has on a cluster, and keeps what it finished.

use serde::Serialize;

use super::{Invocation, print_specs, queue};
use crate::error::Result;
use crate::words::counted;

#[derive(Default, Serialize)]
struct Cancelled {
    spec: String,
    tasks_cancelled: u64,
    trials_collected: u64,
}

pub(super) fn execute(arguments: &queue::Arguments, invocation: &Invocation) -> Result<()> {
    let experiment = arguments.load(invocation)?;
    let (mut results, mut verdict) = (Vec::new(), None);
    for (spec, visits) in experiment.cancel(&invocation.console)? {
        let mut cancelled = Cancelled {
            spec: spec.display().to_string(),
            ..Cancelled::default()
        };
        for visit in visits {
            cancelled.trials_collected += visit.trials_stored;
            match visit.queue {
                Ok(queue) => cancelled.tasks_cancelled += queue.tasks_cancelled as u64,
                Err(error) => verdict = Some(error),
            }
        }
        results.push(cancelled);
    }
    let text = |cancelled: &Cancelled| {
        format!(
            "{}: cancelled {}, and stored {} that had finished.",
            cancelled.spec,
            counted(cancelled.tasks_cancelled, "task"),
            counted(cancelled.trials_collected, "trial")
        )
    };
    print_specs(invocation.json, &results, text, None, verdict)
}
