//! How many cores Slurm will give each task, which may be far more than the task asks for.
//!
//! A dry run of `sbatch` knows every cause: options, `SBATCH_…` variables, the partition and the
//! site's plugins. It has no answer while the nodes are drained or the queue is full, and only then
//! are the settings read.

use super::login::Login;
use super::script::Batch;
use crate::{RunnerError, SlurmConfig};

pub(super) const EXCLUSIVE_VARIABLE: &str = "SBATCH_EXCLUSIVE";

/// Whether this value of [`EXCLUSIVE_VARIABLE`] asks for whole nodes. An empty one does.
pub(super) fn asks_for_whole_nodes(value: &str) -> bool {
    !["user", "mcs"].contains(&value.to_lowercase().as_str())
}

/// Tasks may start on any node of their partitions, so they are packed for the smallest.
pub(super) fn of_each_task(login: &mut Login, config: &SlurmConfig) -> Result<usize, RunnerError> {
    let batch = Batch::running(String::new(), config, "spinsweep-test", 1, "/dev/null");
    let mut words = vec!["sbatch".into(), "--test-only".into(), "--wrap=true".into()];
    words.extend(batch.options);
    let said = login.execute(words, String::new())?.stderr;
    let offer = offer_in(&said);
    if offer.is_some_and(|(cores, _)| cores <= config.cores()) {
        return Ok(config.cores());
    }
    let clusters = login.clusters(config)?;
    let named = match &config.partition {
        Some(names) => Some(names.to_string()),
        None => login
            .variable("SBATCH_PARTITION")?
            .filter(|names| !names.is_empty()),
    };
    let (most, partitions) = match offer {
        Some((cores, partition)) => (Some(cores), named.unwrap_or(partition.into())),
        None => {
            let variable = login.variable(EXCLUSIVE_VARIABLE)?;
            let is_asked =
                config.is_exclusive() || variable.is_some_and(|value| asks_for_whole_nodes(&value));
            let words = ["scontrol", "--all", "--oneliner", "show", "partition"];
            let shown = login.output(&words, clusters.as_deref())?.stdout;
            (None, with_whole_nodes(&shown, named.as_deref(), is_asked))
        }
    };
    if partitions.is_empty() {
        return Ok(most.unwrap_or(config.cores()));
    }
    let partitions = format!("--partition={partitions}");
    let words = ["sinfo", "--noheader", "--exact", &partitions, "--format=%c"];
    let listed = login.output(&words, clusters.as_deref());
    // A site may hide its nodes, and the dry run's answer then stands alone.
    let listed = match listed {
        Err(error) if most.is_none() => return Err(error),
        listed => listed.map(|listed| listed.stdout).unwrap_or_default(),
    };
    let sizes = listed
        .lines()
        .filter_map(|line| line.trim_end_matches('+').parse().ok());
    Ok(sizes.chain(most).min().unwrap_or(0).max(config.cores()))
}

/// The cores and the partition that `sbatch --test-only` names.
fn offer_in(said: &str) -> Option<(usize, &str)> {
    said.lines().rev().find_map(|line| {
        let (before, after) = line.split_once(" processors on nodes ")?;
        let cores = before.rsplit(' ').next()?.parse().ok()?;
        let partition = after.split_once(" in partition ").unwrap_or_default().1;
        Some((cores, partition.trim()))
    })
}

/// Those of the `named` partitions, or else the default one, in which a task gets a whole node, with
/// commas between them. `shown` has a line of `scontrol` for each partition.
fn with_whole_nodes(shown: &str, named: Option<&str>, is_asked: bool) -> String {
    // Slurm 26.05 has the last two in place of the first.
    const WHOLE: [&str; 3] = [
        "OverSubscribe=EXCLUSIVE",
        "Exclusive=NODE",
        "Exclusive=TOPO",
    ];
    let partitions = shown.lines().filter_map(|line| {
        let has = |setting: &str| line.split(' ').any(|own| own == setting);
        let name = line.strip_prefix("PartitionName=")?.split(' ').next()?;
        let is_chosen = match named {
            Some(names) => names.split(',').any(|own| own == name),
            None => has("Default=YES"),
        };
        (is_chosen && (is_asked || WHOLE.into_iter().any(has))).then_some(name)
    });
    Vec::from_iter(partitions).join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dry_run_is_read_in_each_of_its_wordings() {
        for (said, offer) in [
            // From runs of Slurm 22.05.
            (
                "sbatch: Job 5 to start at 1798217035 using 5 processors on nodes n2 in partition whole",
                Some((5, "whole")),
            ),
            (
                "allocation failure: Requested node configuration is not available",
                None,
            ),
            // From the formats of other releases, which were not run.
            (
                "sbatch: a site's notice\nsbatch: Job 5 to start at 9 on cluster far a using 128 processors on nodes n[1] in partition big",
                Some((128, "big")),
            ),
            (
                "sbatch: Job 5 to start at 9 using 16 processors on nodes n2",
                Some((16, "")),
            ),
        ] {
            assert_eq!(offer_in(said), offer);
        }
    }

    /// The lines are cut short. The first is from a run of Slurm 22.05, and the others follow
    /// `slurm_sprint_partition_info` in the source of 26.05.
    #[test]
    fn whole_nodes_are_known_in_the_words_of_old_and_new_releases() {
        let shown = "\
PartitionName=old Default=NO ExclusiveUser=NO Nodes=n2 OverSubscribe=EXCLUSIVE State=UP
PartitionName=node Default=YES Exclusive=NODE Nodes=n2 OverSubscribe=NO State=UP
PartitionName=topo Default=NO Exclusive=TOPO Nodes=n2 OverSubscribe=NO State=UP
PartitionName=user Default=NO Exclusive=USER Nodes=n2 OverSubscribe=NO State=UP
PartitionName=shared Default=NO Exclusive=NO Nodes=n2 OverSubscribe=NO State=UP";
        let all = Some("old,node,topo,user,shared");
        assert_eq!(with_whole_nodes(shown, all, false), "old,node,topo");
        assert_eq!(with_whole_nodes(shown, None, false), "node");
        assert_eq!(with_whole_nodes(shown, Some("shared"), true), "shared");
    }
}
