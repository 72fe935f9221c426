//! `spinsweep cancel`: ends what a spec has on a cluster, and keeps what it finished.

use serde::Serialize;
use spinsweep_runners::slurm::Mode;

use super::{SpecArguments, print_specs};
use crate::error::Result;
use crate::execute::queue;
use crate::terminal::counted;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    specs: SpecArguments,
}

#[derive(Default, Serialize)]
struct Cancelled {
    spec: String,
    tasks_cancelled: u64,
    trials_collected: u64,
}

pub(super) fn execute(arguments: &Arguments, json: bool) -> Result<()> {
    let session = arguments.specs.open()?;
    // A cluster that cannot be reached must not spare the others.
    let mut verdict = None;
    let results = session.each(|entry| {
        let mut cancelled = Cancelled {
            spec: entry.plan.spec.path.display().to_string(),
            ..Cancelled::default()
        };
        for visit in queue::visit(&entry.plan, &session.store, Mode::Cancel)? {
            cancelled.trials_collected += visit.trials_stored;
            match visit.queue {
                Ok(queue) => cancelled.tasks_cancelled += queue.tasks_cancelled as u64,
                Err(error) => verdict = Some(error),
            }
        }
        Ok(cancelled)
    })?;
    let text = |cancelled: &Cancelled| {
        format!(
            "{}: cancelled {}, and stored {} that had finished.",
            cancelled.spec,
            counted(cancelled.tasks_cancelled, "task"),
            counted(cancelled.trials_collected, "trial")
        )
    };
    print_specs(json, &results, text, verdict)
}
