//! Why tasks wait, in the words of `squeue`.

use std::collections::BTreeMap;

use super::array::Array;

/// Parts of the reasons that time alone does not remove: a hold, or a request that no node or
/// limit allows. Slurm has some two hundred reasons, as `AssocMaxWallDurationPerJobLimit`.
const HOPELESS: [&str; 16] = [
    "Held",
    "held",
    "JobHold",
    "Partition",
    "BadConstraints",
    "Invalid",
    "NotAllowed",
    "NeverSatisfied",
    "PerJob",
    "PerNode",
    "MaxMemPerLimit",
    "QOSMin",
    "AccountingPolicy",
    "ReqNodeNotAvail",
    "ReservationDeleted",
    "DeadLine",
];

pub(super) fn is_hopeless(reason: &str) -> bool {
    HOPELESS.iter().any(|part| reason.contains(part))
}

/// How many tasks wait for each reason. Slurm says `None` until it has looked at a task.
pub(super) fn count_reasons<'a>(
    arrays: impl Iterator<Item = &'a Array>,
) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    let waiting = arrays
        .flat_map(Array::live)
        .filter(|(task, _)| task.host.is_none());
    for reason in waiting.filter_map(|(task, _)| task.pending_reason.as_ref()) {
        if reason != "None" {
            *counts.entry(reason.clone()).or_default() += 1;
        }
    }
    counts
}

/// Logs the reasons that are not among those `told` before.
pub(super) fn tell_new_reasons(arrays: &[Array], told: &mut BTreeMap<String, usize>) {
    let reasons = count_reasons(arrays.iter());
    for (reason, count) in reasons
        .iter()
        .filter(|(reason, _)| !told.contains_key(*reason))
    {
        let tasks = if *count == 1 { "task" } else { "tasks" };
        if is_hopeless(reason) {
            tracing::warn!(
                "{count} Slurm {tasks} may never start: {reason}. {}",
                advice(reason)
            );
        } else {
            tracing::info!("{count} Slurm {tasks} pending: {reason}");
        }
    }
    *told = reasons;
}

fn advice(reason: &str) -> &'static str {
    match reason {
        "JobHeldUser" => "`scontrol release` lets them run, and `spinsweep cancel` ends them",
        _ => "`scontrol show job` says more, and `spinsweep cancel` ends them",
    }
}

#[cfg(test)]
mod tests {
    use super::is_hopeless;

    #[test]
    fn holds_and_impossible_requests_are_told_from_a_busy_queue() {
        for reason in [
            "JobHeldUser",
            "JobHeldAdmin",
            "JobHoldMaxRequeue",
            "launch failed requeued held",
            "DependencyNeverSatisfied",
            "PartitionTimeLimit",
            "QOSMaxWallDurationPerJobLimit",
            "QOSMinCpuNotSatisfied",
        ] {
            assert!(is_hopeless(reason), "{reason}");
        }
        for reason in [
            "Priority",
            "Resources",
            "BeginTime",
            "Dependency",
            "QOSMaxJobsPerUserLimit",
            "Nodes required for job are DOWN, DRAINED or reserved for jobs in higher priority partitions",
        ] {
            assert!(!is_hopeless(reason), "{reason}");
        }
    }
}
