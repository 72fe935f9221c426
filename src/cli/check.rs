//! `spinsweep check`: tests a runner's set-up, and says what to mend.

use std::path::PathBuf;

use serde::Serialize;
use spinsweep_runners::Finding;

use super::terminal;
use super::{Invocation, RunnerArguments};
use crate::error::{Error, Result};
use crate::named_runner::NamedRunner;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Also read the runners.toml beside this spec, or in this folder
    #[arg(value_name = "SPEC")]
    spec: Option<PathBuf>,
    #[command(flatten)]
    runner: RunnerArguments,
}

#[derive(Serialize)]
struct Checked {
    runner: String,
    ok: bool,
    findings: Vec<Finding>,
}

pub(super) fn execute(arguments: &Arguments, invocation: &Invocation) -> Result<()> {
    let spec = match &arguments.spec {
        Some(folder) if folder.is_dir() => folder.join("spec.toml"),
        Some(spec) if !spec.exists() => {
            return Err(Error::input(format!("there is no spec {}", spec.display()))
                .fix("name a runner with `--runner NAME`"));
        }
        spec => spec.clone().unwrap_or_default(),
    };
    let runner = NamedRunner::open(&arguments.runner.choice(), &spec, &invocation.workers)?;
    let findings = runner.runner.check();
    let checked = Checked {
        runner: runner.name,
        ok: findings.iter().all(|finding| finding.ok),
        findings,
    };
    let printed = terminal::print(invocation.json, &checked, text);
    if checked.ok {
        printed
    } else {
        Err(Error::failed(format!(
            "the runner {} is not ready",
            checked.runner
        )))
    }
}

fn text(checked: &Checked) -> String {
    let line = |finding: &Finding| {
        let (subject, detail) = (&finding.subject, finding.detail.replace('\n', "\n        "));
        match &finding.fix {
            None => format!("ok      {subject}: {detail}\n"),
            Some(fix) => format!("FAILED  {subject}: {detail}\n        fix: {fix}\n"),
        }
    };
    checked.findings.iter().map(line).collect()
}
