//! What every runner must do, whatever its kind.

use crate::lab::{TRIANGLE, distinct};
use crate::rig::{RUN, Site, scripted};

const MIXED: &str = r#"
trials = 30

[[problem]]
family = ["sk-bimodal", "sk-gaussian"]
n = [12, 70]
instances = 2

[[problem]]
file = "triangle.txt"
format = "ising"

[[solver]]
kind = ["emvl", "sa", "sqa", "ma", "sb", "pt"]
sweeps = 10
"#;

type Place = fn(Site) -> Site;

fn gives_the_same_trials_and_runs_only_what_is_new(place: Place) {
    let site = place(Site::new(MIXED));
    site.write("triangle.txt", TRIANGLE);
    let jobs = 9 * 6;
    let first = site.call(&format!("{RUN} --set trials=20"), 0);
    assert_eq!(first.result["trials_run"], jobs * 20);
    assert_eq!(site.call(RUN, 0).result["trials_run"], jobs * 10);
    assert_eq!(site.call(RUN, 0).result["trials_run"], 0);
    site.assert_trials_are_right();
    let verified = site.call("verify spec.toml --runner far --jobs 6 --trials 2", 0);
    assert_eq!(verified.result["trials"], 12);
}

fn brings_back_the_same_traces(place: Place) {
    let site = place(Site::new(
        "trials = 30
        problem = [{ family = 'sk-gaussian', n = 14, instances = 1 }]
        solver = [{ kind = ['emvl', 'sa'], sweeps = 20, trace = 2 }]
        analysis = [{ kind = 'trace', trial = 'mean' }]",
    ));
    site.call(RUN, 0);
    site.assert_trials_are_right();
    let [far, local] = ["results", "local"].map(|out| {
        std::fs::read_to_string(site.path(&format!("{out}/reports/spec/tables/traces.csv")))
            .unwrap()
    });
    assert_eq!((far.lines().count(), &far), (21, &local));
}

fn stops_early_at_the_same_trial(place: Place) {
    let site = place(Site::new(
        "trials = 2000
        stop = { hits = 10, target = 1.0 }
        problem = [{ family = 'sk-gaussian', n = 14, instances = 3 }]
        solver = [{ kind = 'sa', sweeps = 3 }]",
    ));
    site.call(RUN, 0);
    assert!(site.rows("spec.toml").len() < 6000);
    site.assert_trials_are_right();
}

fn reports_a_failing_job_and_retries_only_that(place: Place, hosts: &[&str]) {
    let site = place(Site::new(
        &(scripted(1, 3) + "parameters.mode = ['a', 'fragile', 'b']"),
    ));
    site.write("fail", "");
    let failed = site.call(RUN, 1);
    assert_eq!(
        (&failed.result["jobs_failed"], &failed.result["trials_run"]),
        (&1.into(), &6.into())
    );
    assert_eq!(
        distinct(&site.rows("spec.toml"), &["parameters.mode"]),
        ["a", "b"]
    );

    let status = site.call("status spec.toml", 1).result;
    let failure = &status["failures"][0];
    let host = failure["host"].as_str().unwrap();
    assert!(hosts.contains(&host), "{host}");
    assert_eq!(failure["stderr"].as_str().unwrap().trim(), "out of luck");
    failed
        .assert_says(&format!("failed on {host}"))
        .assert_says("| out of luck");

    site.remove("fail");
    assert_eq!(site.call(RUN, 0).result["trials_run"], 3);
    assert_eq!(site.call("status spec.toml", 0).result["done"], 3);
    site.assert_trials_are_right();
}

fn passes_its_check(place: Place, subjects: &[&str]) {
    let checked = place(Site::new("")).call("check --runner far", 0).result;
    let findings = checked["findings"].as_array().unwrap();
    let found: Vec<_> = findings
        .iter()
        .map(|finding| finding["subject"].as_str().unwrap())
        .collect();
    assert_eq!(found, subjects);
    assert!(findings.iter().all(|finding| finding["ok"] == true));
}

macro_rules! suite {
    ($name:ident, $place:expr, hosts: $hosts:expr, checks: $subjects:expr) => {
        mod $name {
            #[test]
            #[ignore = "needs scripts/test-clusters"]
            fn gives_the_same_trials_and_runs_only_what_is_new() {
                super::gives_the_same_trials_and_runs_only_what_is_new($place);
            }

            #[test]
            #[ignore = "needs scripts/test-clusters"]
            fn brings_back_the_same_traces() {
                super::brings_back_the_same_traces($place);
            }

            #[test]
            #[ignore = "needs scripts/test-clusters"]
            fn stops_early_at_the_same_trial() {
                super::stops_early_at_the_same_trial($place);
            }

            #[test]
            #[ignore = "needs scripts/test-clusters"]
            fn reports_a_failing_job_and_retries_only_that() {
                super::reports_a_failing_job_and_retries_only_that($place, &$hosts);
            }

            #[test]
            #[ignore = "needs scripts/test-clusters"]
            fn passes_its_check() {
                super::passes_its_check($place, &$subjects);
            }
        }
    };
}

const SLURM_CHECKS: [&str; 4] = ["login node", "controller", "options", "compute node"];

fn this_machine() -> String {
    crate::rig::shell("hostname")
}

suite!(
    cpu,
    |site| site.with_runner("kind = 'cpu'\nthreads = 3"),
    hosts: [&*super::this_machine()],
    checks: ["this machine"]
);
suite!(
    ssh,
    |site| site.on_hosts(&["node1", "node2"], ""),
    hosts: ["node1", "node2"],
    checks: ["node1", "node1", "node2", "node2"]
);
suite!(
    slurm,
    |site| site.on_slurm("cores = 2"),
    hosts: [&*super::this_machine()],
    checks: super::SLURM_CHECKS
);
suite!(
    slurm_through_ssh,
    |site| site.on_slurm_through("node2"),
    hosts: [&*super::this_machine()],
    checks: super::SLURM_CHECKS
);
