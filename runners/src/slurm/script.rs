//! The batch script of an array, as text, and the settings that go into it.

use crate::remote::protocol::results_file;
use crate::{ConfigError, RunnerConfig};

/// Options that would hide the array or its results from us.
const RESERVED: [&str; 12] = [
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
    "clusters",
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

pub(super) fn cores(config: &RunnerConfig) -> usize {
    config.cores.or(config.threads).map_or(1, usize::from)
}

pub(super) fn threads(config: &RunnerConfig) -> usize {
    config.threads.map_or(cores(config), usize::from)
}

/// In seconds, if the runner sets a finite one.
pub(super) fn time_limit(config: &RunnerConfig) -> Option<f64> {
    seconds(&config.time.as_ref()?.to_string()).filter(|&seconds| seconds > 0.0)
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

pub(crate) fn validate(config: &RunnerConfig) -> Result<(), ConfigError> {
    for (key, word) in [
        ("partition", &config.partition),
        ("account", &config.account),
        ("memory", &config.memory),
    ] {
        if word
            .as_ref()
            .map(ToString::to_string)
            .is_some_and(|word| word.is_empty() || word.contains(char::is_control))
        {
            return Err(ConfigError::new(
                key,
                "this is empty or has a control character",
                "correct it, or leave it out",
            ));
        }
    }
    if config
        .time
        .as_ref()
        .is_some_and(|time| seconds(&time.to_string()).is_none())
    {
        return Err(ConfigError::new(
            "time",
            "this is not a Slurm time",
            "write minutes, \"hours:minutes:seconds\" or \"days-hours\"",
        ));
    }
    if time_limit(config)
        .zip(config.task_seconds)
        .is_some_and(|(limit, task)| task > limit)
    {
        return Err(ConfigError::new(
            "task-seconds",
            "tasks would be longer than their time limit",
            "lower it, or raise `time`",
        ));
    }
    for option in config.options.iter().flatten() {
        let refuse = |problem: &str, fix: &str| {
            Err(ConfigError::new(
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
        if let Some((_, key)) = KEYED.iter().find(|(own, _)| *own == name) {
            return refuse("has a key of its own", &format!("use `{key} = …`"));
        }
    }
    Ok(())
}

pub(super) struct Batch {
    /// Also given on the command line, where no `SBATCH_…` variable can override them.
    pub options: Vec<String>,
    command: String,
}

impl Batch {
    /// The script runs in the array's folder, so it holds no path of the user's. `folder` is the
    /// runner's, as the cluster names it.
    pub fn new(
        config: &RunnerConfig,
        name: &str,
        tasks: usize,
        worker: &str,
        folder: &str,
    ) -> Self {
        const TASK: &str = "\"$SLURM_ARRAY_TASK_ID\"";
        // Slurm reads the whole path of its output as a pattern. Where that would change it, the
        // shell opens the file instead, at the price of Slurm's own notices.
        let (output, redirection) = if folder.contains(['%', '\\']) {
            (
                "/dev/null".into(),
                format!(" >>{} 2>&1", results_file(TASK)),
            )
        } else {
            (results_file("%a"), String::new())
        };
        let mut options = vec![
            format!("--job-name={name}"),
            format!("--array=0-{}", tasks - 1),
            format!("--output={output}"),
            "--open-mode=append".into(),
            "--ntasks=1".into(),
            format!("--cpus-per-task={}", cores(config)),
        ];
        for (option, word) in [
            ("partition", &config.partition),
            ("account", &config.account),
            ("time", &config.time),
            ("mem", &config.memory),
        ] {
            options.extend(word.as_ref().map(|word| format!("--{option}={word}")));
        }
        options.extend(config.options.iter().flatten().cloned());
        let command = format!(
            "exec ../../workers/{worker} task {TASK} {}{redirection}",
            threads(config)
        );
        Self { options, command }
    }

    pub fn text(&self) -> String {
        let directive = |option: &String| match option.split_once('=') {
            Some((name, value)) if value.contains([' ', '#', '"', '\'', '\\']) => {
                format!(
                    "#SBATCH {name}=\"{}\"\n",
                    value.replace('\\', "\\\\").replace('"', "\\\"")
                )
            }
            _ => format!("#SBATCH {option}\n"),
        };
        format!(
            "#!/bin/sh\n{}{}\n",
            self.options.iter().map(directive).collect::<String>(),
            self.command
        )
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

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

    #[test]
    fn a_users_text_appears_only_in_comments() {
        let config = json!({
            "kind": "slurm", "partition": "short", "account": "lab", "time": 30,
            "cores": 8, "memory": "4G",
            "options": ["--exclusive", "--comment=a \"b\" $(c)"],
        });
        assert_eq!(
            Batch::new(
                &serde_json::from_value(config).unwrap(),
                "spinsweep-1",
                5,
                "ab",
                "/home/ada"
            )
            .text(),
            r#"#!/bin/sh
#SBATCH --job-name=spinsweep-1
#SBATCH --array=0-4
#SBATCH --output=%a.out
#SBATCH --open-mode=append
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --partition=short
#SBATCH --account=lab
#SBATCH --time=30
#SBATCH --mem=4G
#SBATCH --exclusive
#SBATCH --comment="a \"b\" $(c)"
exec ../../workers/ab task "$SLURM_ARRAY_TASK_ID" 8
"#
        );
    }
}
