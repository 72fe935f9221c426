//! The batch script of an array, or of a follow-up job.

use crate::SlurmConfig;
use crate::remote::protocol::{WORKER_FLAG, results_file};

pub(super) const SCRIPT: &str = "batch.sh";

pub(super) struct Batch {
    /// Also given on the command line, where no `SBATCH_…` variable can override them.
    pub options: Vec<String>,
    /// A variable that `sbatch` must not see, since no option undoes it.
    pub hidden_variable: Option<&'static str>,
    command: String,
}

impl Batch {
    /// The script runs in the array's folder, so it holds no path of the user's. `folder` is the
    /// runner's, as the cluster names it.
    pub fn new(config: &SlurmConfig, name: &str, tasks: usize, worker: &str, folder: &str) -> Self {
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
        // A task may be given more than it asks for, such as a whole node.
        let threads = match config.threads {
            Some(threads) => threads.to_string(),
            None => format!("\"${{SLURM_CPUS_ON_NODE:-{}}}\"", config.cores()),
        };
        let command =
            format!("exec ../../workers/{worker} {WORKER_FLAG} task {TASK} {threads}{redirection}");
        Self::running(command, config, name, tasks, &output)
    }

    pub fn running(
        command: String,
        config: &SlurmConfig,
        name: &str,
        tasks: usize,
        output: &str,
    ) -> Self {
        let mut options = vec![
            format!("--job-name={name}"),
            format!("--array=0-{}", tasks - 1),
            format!("--output={output}"),
            "--open-mode=append".into(),
            "--ntasks=1".into(),
            format!("--cpus-per-task={}", config.cores()),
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
        Self {
            options,
            hidden_variable: None,
            command,
        }
    }

    /// The command that gives the script to `sbatch`, in the `manner` of one further option.
    pub fn submission(self, manner: &str) -> Vec<String> {
        let hiding = self.hidden_variable.map(|name| ["env", "-u", name]);
        let program = hiding.into_iter().flatten().chain(["sbatch", manner]);
        let words = program.map(String::from).chain(self.options);
        words.chain([SCRIPT.into()]).collect()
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
exec ../../workers/ab --as-worker task "$SLURM_ARRAY_TASK_ID" "${SLURM_CPUS_ON_NODE:-8}"
"#
        );
    }
}
