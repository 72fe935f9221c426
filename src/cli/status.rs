//! `spinsweep status`: which jobs are done, running, failed and missing.

use super::{Invocation, print_specs, queue};
use crate::census::{Census, Failure};
use crate::error::{Error, Result};
use crate::words::{counted, grouped};

pub(super) fn execute(arguments: &queue::Arguments, invocation: &Invocation) -> Result<()> {
    let experiment = arguments.load(invocation)?;
    let statuses = experiment.census(&invocation.console)?;
    let failed: u64 = statuses.iter().map(|status| status.failed).sum();
    let verdict = (failed > 0).then(|| {
        Error::failed(format!("{} failed", counted(failed, "job")))
            .fix("`spinsweep run` retries them")
    });
    print_specs(invocation.json, &statuses, text, None, verdict)
}

fn text(status: &Census) -> String {
    const MOST_LISTED: usize = 20;
    let [done, running, failed, missing, stored] = [
        status.done,
        status.running,
        status.failed,
        status.missing,
        status.trials_stored,
    ]
    .map(grouped);
    let mut text = format!(
        "{}\n{}: {done} done, {running} running, {failed} failed, {missing} missing.\n{stored} of {} stored.\n",
        status.spec,
        counted(status.jobs, "job"),
        counted(status.trials, "trial"),
    );
    text.extend(
        status
            .queues
            .iter()
            .map(|named| queue::describe(&named.runner, &named.queue)),
    );
    if status.waiting > 0 {
        text += &format!(
            "Waiting for another spec's results: {}.\n",
            counted(status.waiting, "job")
        );
    }
    for Failure {
        description,
        failure,
    } in status.failures.iter().take(MOST_LISTED)
    {
        text += &format!(
            "\n{description}\n  failed on {} ({}): {}\n",
            failure.host, failure.runner, failure.message
        );
        text.extend(failure.stderr.lines().map(|line| format!("  | {line}\n")));
    }
    if status.failures.len() > MOST_LISTED {
        text += &format!(
            "\n… and {} more, which --json lists.\n",
            status.failures.len() - MOST_LISTED
        );
    }
    text
}
