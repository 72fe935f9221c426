//! The keys of a runner of kind `slurm`.

use std::fmt;
use std::num::NonZeroUsize;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use spinsweep_ising::SettingError;

use super::access::{Access, check_host, check_text};
use super::{check_count, check_seconds};

/// Options that would hide the array or its results from us.
const RESERVED: [&str; 11] = [
    "array",
    "job-name",
    "output",
    "error",
    "open-mode",
    "chdir",
    "wrap",
    "wait",
    "test-only",
    "parsable",
    "quiet",
];
/// Options that have a key of their own.
const KEYED: [(&str, &str); 5] = [
    ("partition", "partition"),
    ("account", "account"),
    ("time", "time"),
    ("cpus-per-task", "cores"),
    ("mem", "memory"),
];

/// A Slurm cluster.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub struct SlurmConfig {
    /// Trials to run at once in each task; one for each of its cores if left out.
    pub(crate) threads: Option<NonZeroUsize>,
    /// The login node; left out if `sbatch` is on this machine.
    pub(crate) login: Option<String>,
    #[serde(flatten)]
    pub(crate) access: Access,
    /// For `sbatch --partition`.
    pub(crate) partition: Option<Word>,
    /// For `sbatch --account`.
    pub(crate) account: Option<Word>,
    /// Each task's time limit, for `sbatch --time`.
    pub(crate) time: Option<Word>,
    /// Each task's cores, for `sbatch --cpus-per-task`.
    cores: Option<NonZeroUsize>,
    /// Each task's memory, for `sbatch --mem`.
    pub(crate) memory: Option<Word>,
    /// Further options of `sbatch`, each as `--name=value`.
    pub(crate) options: Option<Vec<String>>,
    /// How long a task should take.
    pub(crate) task_seconds: Option<f64>,
    /// The most tasks to have in the queue at once.
    pub(crate) max_tasks: Option<NonZeroUsize>,
    /// The fewest seconds between two calls of `squeue`.
    pub(crate) poll: Option<f64>,
    /// Whether a detached study that has several waves goes through them by itself, if `sbatch` is on
    /// this machine. The default is true.
    pub(crate) follow_up: Option<bool>,
}

/// A value that Slurm interprets.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "this is neither text in quotes nor a whole number"
)]
pub(crate) enum Word {
    Text(String),
    Number(u64),
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(f),
            Self::Number(number) => number.fmt(f),
        }
    }
}

impl SlurmConfig {
    /// The cores that each task asks for.
    pub(crate) fn cores(&self) -> usize {
        self.cores.or(self.threads).map_or(1, usize::from)
    }

    /// Whether `options` ask for whole nodes. `--exclusive=user` only keeps other users off them.
    pub(crate) fn is_exclusive(&self) -> bool {
        self.options
            .iter()
            .flatten()
            .any(|option| is_exclusive(option))
    }

    /// The value of `--clusters` in `options`.
    pub(crate) fn clusters(&self) -> Option<&str> {
        self.options.iter().flatten().rev().find_map(|option| {
            let (name, value) = option.split_once('=')?;
            ["--cluster", "--clusters"].contains(&name).then_some(value)
        })
    }

    /// The same for a job that has no use for a whole node.
    pub(crate) fn on_shared_nodes(&self) -> Self {
        let mut config = self.clone();
        config
            .options
            .iter_mut()
            .for_each(|options| options.retain(|option| !is_exclusive(option)));
        config
    }

    /// In seconds, if the runner sets a finite one.
    pub(crate) fn time_limit(&self) -> Option<f64> {
        seconds(&self.time.as_ref()?.to_string()).filter(|&seconds| seconds > 0.0)
    }

    /// How long the login node may be silent, or a result file late.
    pub(crate) fn patience(&self) -> Duration {
        // An NFS client may show a stale folder or file size for a minute.
        Duration::from_secs_f64(self.access.timeout.unwrap_or(90.0))
    }

    pub(super) fn validate(&self) -> Result<(), SettingError> {
        self.login
            .iter()
            .try_for_each(|host| check_host("login", host))?;
        self.access.validate()?;
        check_seconds("poll", self.poll, 1.0)?;
        check_seconds("task-seconds", self.task_seconds, 0.001)?;
        check_count("cores", self.cores)?;
        for (key, word) in [
            ("partition", &self.partition),
            ("account", &self.account),
            ("memory", &self.memory),
        ] {
            let text = word.as_ref().map(Word::to_string);
            check_text(key, text.as_deref(), "correct it, or leave it out")?;
        }
        if self
            .time
            .as_ref()
            .is_some_and(|time| seconds(&time.to_string()).is_none())
        {
            let fix = "write minutes, \"hours:minutes:seconds\" or \"days-hours\"";
            return Err(SettingError::new("time", "this is not a Slurm time", fix));
        }
        if self
            .time_limit()
            .zip(self.task_seconds)
            .is_some_and(|(limit, task)| task > limit)
        {
            let problem = "tasks would be longer than their time limit";
            return Err(SettingError::new(
                "task-seconds",
                problem,
                "lower it, or raise `time`",
            ));
        }
        self.options
            .iter()
            .flatten()
            .try_for_each(|option| check_option(option))
    }
}

/// sbatch takes any unambiguous start of a name, and `--exclu` could be `--exclude`.
fn is_exclusive(option: &str) -> bool {
    option.starts_with("--exclus") && "--exclusive".starts_with(option)
}

fn check_option(option: &str) -> Result<(), SettingError> {
    let refuse = |problem: &str, fix: &str| {
        Err(SettingError::new(
            "options",
            format!("`{option}` {problem}"),
            fix,
        ))
    };
    let name = option
        .strip_prefix("--")
        .and_then(|rest| rest.split('=').next())
        .unwrap_or_default();
    if name.is_empty()
        || !name
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || letter == '-')
        || option.contains(char::is_control)
    {
        return refuse(
            "is not one long option",
            "write each as \"--name\" or \"--name=value\"",
        );
    }
    // sbatch takes any unambiguous start of a name.
    if RESERVED.iter().any(|reserved| reserved.starts_with(name)) {
        return refuse("would keep spinsweep from finding its results", "remove it");
    }
    if ["cluster", "clusters"].contains(&name)
        && option
            .split_once('=')
            .is_none_or(|(_, names)| names.is_empty())
    {
        return refuse("names no cluster", "write \"--clusters=NAME\"");
    }
    if let Some((_, key)) = KEYED.iter().find(|(own, _)| *own == name) {
        return refuse("has a key of its own", &format!("use `{key} = …`"));
    }
    Ok(())
}

/// Reads a time as `sbatch --time` does. Zero is no limit.
fn seconds(time: &str) -> Option<f64> {
    if ["unlimited", "infinite"].contains(&time.to_lowercase().as_str()) {
        return Some(0.0);
    }
    let number = |digits: &str| digits.parse::<u32>().ok().map(f64::from);
    let (days, clock) = match time.split_once('-') {
        Some((days, clock)) => (Some(number(days)?), clock),
        None => (None, time),
    };
    let fields: Vec<_> = clock.split(':').map(number).collect::<Option<_>>()?;
    let units: &[f64] = match fields.len() {
        4.. => return None,
        1 | 2 if days.is_none() => &[60.0, 1.0],
        _ => &[3600.0, 60.0, 1.0],
    };
    Some(
        days.unwrap_or(0.0) * 86_400.0
            + fields
                .iter()
                .zip(units)
                .map(|(field, unit)| field * unit)
                .sum::<f64>(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_in_each_of_slurms_forms() {
        let times = [
            "90",
            "2:30",
            "1:00:05",
            "1-2",
            "1-2:03",
            "1-2:03:04",
            "UNLIMITED",
        ];
        assert_eq!(
            times.map(seconds),
            [5400.0, 150.0, 3605.0, 93_600.0, 93_780.0, 93_784.0, 0.0].map(Some)
        );
        assert_eq!(["", "2h", "1:2:3:4", "-1", "1.5"].map(seconds), [None; 5]);
    }
}
