//! Tests a cluster's set-up, one step after another up to the first that fails.

use super::SlurmRunner;
use super::login::Login;
use super::script::{Batch, SCRIPT};
use crate::check::test_job;
use crate::queue::Submission;
use crate::remote::protocol::Exit;
use crate::{Finding, RunnerError, SlurmConfig, check, lock};

type Step = fn(&mut Login, &SlurmConfig) -> Result<String, RunnerError>;

pub(super) fn findings(runner: &SlurmRunner) -> Vec<Finding> {
    let steps: [(&str, Step); 3] = [
        ("login node", worker),
        ("controller", controller),
        ("options", options),
    ];
    let mut findings = Vec::new();
    for (subject, step) in steps {
        findings.push(Finding::of(
            subject,
            step(&mut lock(&runner.login), &runner.config),
        ));
        if findings.iter().any(|finding| !finding.ok) {
            return findings;
        }
    }
    let patience = Some(2 * runner.config.patience());
    findings.push(check::probe(&test_job(), "compute node", runner, patience));
    findings
}

fn worker(login: &mut Login, _: &SlurmConfig) -> Result<String, RunnerError> {
    let folder = login.connect()?.1.folder.clone();
    Ok(format!(
        "the worker runs on {}, from {folder}",
        login.site.name()
    ))
}

fn controller(login: &mut Login, config: &SlurmConfig) -> Result<String, RunnerError> {
    let clusters = login.clusters(config)?;
    login.list(clusters.as_deref())?;
    match login.max_array_size(clusters.as_deref()) {
        Some(0) => Err(RunnerError::new(
            "job arrays are switched off (MaxArraySize is 0)",
            "ask the cluster's administrator to allow them",
        )),
        Some(size) => Ok(format!("squeue answers, and MaxArraySize is {size}")),
        None => Ok("squeue answers".into()),
    }
}

fn options(login: &mut Login, config: &SlurmConfig) -> Result<String, RunnerError> {
    let name = Submission::new_name();
    let (link, greeting) = login.connect()?;
    let folder = format!("arrays/{name}");
    let batch = Batch::new(config, &name, 1, &link.worker, &greeting.folder);
    login.put(format!("{folder}/{SCRIPT}"), batch.text().into_bytes())?;
    let sbatch = login.execute(batch.submission("--test-only"), folder.clone())?;
    login.remove(folder)?;
    match sbatch.exit {
        Exit::Success => Ok("sbatch accepts them".into()),
        _ => Err(login.refusal("sbatch", &sbatch)),
    }
}
