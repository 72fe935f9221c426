//! Tasks that are cut short, and result files that are late or wrong.

use std::fs;
use std::path::PathBuf;

use crate::lab::{TRIANGLE, distinct};
use crate::rig::{RUN, Site, files_below, scripted, shell, signal, wait_for_exit, wait_until};

/// Runs 12 trials, calls `disturb` with a task and its worker once 4 have finished, and returns
/// stderr. It asserts that no finished trial ran again.
fn survive(keys: &str, disturb: impl Fn(&str, &str)) -> String {
    let site = Site::new(&scripted(12, 1)).on_slurm(keys);
    site.write("hold", "4");
    let run = site.start(RUN);
    let (task, worker) = site.held_at("");
    disturb(&task, &worker);
    wait_for_exit(&worker);
    site.remove("hold");
    let ended = run.end(0);
    assert_eq!(ended.result["trials_run"], 12);
    assert_eq!(site.logged("finished").len(), 12);
    site.assert_trials_are_right();
    site.assert_is_cleared();
    ended.stderr
}

/// This takes longest: Slurm's shortest limit is a minute.
#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_task_at_its_time_limit_keeps_its_finished_trials() {
    let said = survive("time = 1", |_, _| {});
    assert!(said.contains("(TIMEOUT)"));
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn one_cancelled_task_of_several_is_submitted_again() {
    let said = survive("task-seconds = 0.1", |task, _| {
        drop(shell(&format!("scancel {task}")))
    });
    assert_eq!(said.matches("(CANCELLED)").count(), 1);
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_requeued_task_goes_on_where_it_stopped() {
    let said = survive("", |task, _| {
        drop(shell(&format!("scontrol requeue {task}")))
    });
    assert_eq!(said.matches("submitted Slurm job").count(), 1);
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_killed_worker_keeps_its_finished_trials() {
    let said = survive("timeout = 5", |_, worker| signal("KILL", worker));
    assert!(said.contains("(FAILED)"));
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_job_that_kills_its_tasks_fails_alone() {
    let spec = scripted(1, 1) + "parameters.mode = ['a', 'fragile', 'b']";
    let site = Site::new(&spec).on_slurm("timeout = 3");
    site.write("crash", "");
    let ended = site.call(RUN, 1);
    assert_eq!(ended.result["jobs_failed"], 1);
    assert_eq!(
        distinct(&site.rows("spec.toml"), &["parameters.mode"]),
        ["a", "b"]
    );
}

fn file_named(site: &Site, name: &str) -> PathBuf {
    let files = files_below(&site.path("cluster/arrays"));
    files.into_iter().find(|path| path.ends_with(name)).unwrap()
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_result_file_that_arrives_late_and_in_parts_is_waited_for() {
    let site = Site::new(&scripted(6, 1)).on_slurm("");
    site.wrap(
        "sbatch",
        r#"for word; do
            shift
            case $word in --output=*) word=--output=unseen;; esac
            set -- "$@" "$word"
        done
        exec "$real" "$@""#,
    );
    site.count_calls_of("squeue");
    let run = site.start(RUN);
    run.wait_to_say("submitted");
    site.wait_for_empty_queue();
    let unseen = file_named(&site, "unseen");
    let (seen, whole) = (unseen.with_file_name("0.out"), fs::read(&unseen).unwrap());
    let wait_for_polls = || {
        let before = site.calls("squeue");
        wait_until("two polls", || site.calls("squeue") >= before + 2);
    };
    wait_for_polls();
    // NFS may show the whole length before the bytes.
    let mut part = whole.clone();
    part[whole.len() / 2..whole.len() - 1].fill(0);
    fs::write(&seen, part).unwrap();
    wait_for_polls();
    fs::rename(unseen, seen).unwrap();

    assert_eq!(run.end(0).result["trials_run"], 6);
    assert_eq!(site.calls("sbatch"), 1);
    site.assert_trials_are_right();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn damaged_and_false_results_are_not_stored() {
    let site = Site::new(&scripted(4, 1)).on_slurm("");
    site.call(&format!("{RUN} --detach"), 0);
    site.wait_for_empty_queue();
    let path = file_named(&site, "0.out");
    let mut lines: Vec<_> = fs::read_to_string(&path)
        .unwrap()
        .lines()
        .map(String::from)
        .collect();
    let mut results = lines.iter_mut().filter(|line| line.contains("energies"));
    let falsify = |line: &str| {
        let json = &line[line.find('{').unwrap()..];
        let mut entry: serde_json::Value = serde_json::from_str(json).unwrap();
        entry["Event"]["event"]["finished"]["outcome"]["energies"][0] = (-1000.0).into();
        entry.to_string()
    };
    // One keeps its old checksum, and one gets a true one.
    let damaged = results.next().unwrap();
    damaged.replace_range(damaged.find('{').unwrap().., &falsify(damaged));
    let wrong = results.next().unwrap();
    let json = falsify(wrong);
    *wrong = format!(
        "@spinsweep {} {json}",
        &blake3::hash(json.as_bytes()).to_hex()[..16]
    );
    fs::write(path, lines.join("\n") + "\n").unwrap();

    site.call(RUN, 0).assert_says("its best state has energy");
    assert_eq!(site.logged("finished").len(), 6);
    site.assert_trials_are_right();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_damaged_instance_file_is_sent_again() {
    let spec = "problem = [{ file = 'a.txt', format = 'ising' }]\nsolver = [{ kind = 'sa' }]";
    let site = Site::new(spec).on_slurm("");
    site.write("a.txt", TRIANGLE);
    site.call(&format!("{RUN} --set trials=10"), 0);
    let sent = files_below(&site.path("cluster/files")).remove(0);
    fs::write(&sent, "1 2 1\n").unwrap();
    site.call(RUN, 0);
    assert_eq!(fs::read_to_string(sent).unwrap(), TRIANGLE);
    site.assert_trials_are_right();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_task_runs_the_program_as_it_was_when_submitted() {
    let site = Site::new(&scripted(2, 2)).on_slurm("options = ['--hold']");
    site.call(&format!("{RUN} --detach"), 0);
    let submitted = site.read("solver.sh");
    site.write("solver.sh", "exit 1");
    shell(&format!("scontrol release {}", site.queued("%F")[0]));
    site.wait_for_empty_queue();

    site.write("solver.sh", submitted);
    assert_eq!(site.call("status spec.toml", 0).result["done"], 2);
    site.assert_trials_are_right();
    assert_eq!(distinct(&site.rows("spec.toml"), &["content"]).len(), 1);
}
