//! What sites ask for: several clusters, whole nodes, and jobs that must wait.

use serde_json::{Value, json};

use crate::rig::{DETACH, RUN, Site, files_below, scripted, shell, wait_until};

/// `--clusters` needs an accounting database, which the usual rig lacks. So these wrappers take the option,
/// and show a job only to those who name its cluster.
fn on_another_cluster(keys: &str) -> Site {
    const STRIP: &str = r#"asked=$SLURM_CLUSTERS
        for word; do
            shift
            case $word in --clusters=*) asked=${word#*=};; *) set -- "$@" "$word";; esac
        done"#;
    let site = Site::new(&scripted(3, 1)).on_slurm(keys);
    let sbatch = r#"sed -i /--clusters/d batch.sh
        [ "$asked$SBATCH_CLUSTERS" ] && id=$(unset SBATCH_CLUSTERS; "$real" "$@") && echo "$id;far""#;
    site.wrap("sbatch", &format!("{STRIP}\n{sbatch}"));
    for program in ["squeue", "scancel", "scontrol", "sinfo"] {
        let answer = r#"case $asked in *far*) echo 'CLUSTER: far'; exec "$real" "$@";; esac"#;
        site.wrap(program, &format!("{STRIP}\n{answer}"));
    }
    site
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_job_is_followed_to_the_cluster_that_sbatch_names() {
    for (keys, variables) in [
        ("options = ['--clusters=near,far']", &[][..]),
        ("", &[("SBATCH_CLUSTERS", "near,far")]),
    ] {
        let site = on_another_cluster(keys);
        site.write("hold", "1");
        site.start_with(DETACH, variables)
            .end(0)
            .assert_says("on far");
        site.held_at("");
        let status = site.call("status spec.toml", 0).result;
        assert_eq!(status["queues"][0]["tasks_running"], 1);
        assert_eq!(
            site.call("cancel spec.toml", 0).result["tasks_cancelled"],
            1
        );
        site.wait_for_empty_queue();

        site.remove("hold");
        site.start_with(RUN, variables).end(0);
        assert_eq!(site.calls("sbatch"), 2);
        site.assert_trials_are_right();
    }
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn run_and_status_say_why_tasks_are_pending() {
    for (option, reason, words) in [
        ("--hold", "JobHeldUser", "may never start: JobHeldUser"),
        ("--begin=now+1hour", "BeginTime", "pending: BeginTime"),
    ] {
        let site = Site::new(&scripted(1, 1)).on_slurm(&format!("options = ['{option}']"));
        let run = site.start(RUN);
        run.wait_to_say(words);
        let status = site.call("status spec.toml", 0).result;
        assert_eq!(status["queues"][0]["pending_reasons"], json!({ reason: 1 }));
        let printed = site.command("status spec.toml").output().unwrap().stdout;
        assert!(String::from_utf8_lossy(&printed).contains(&format!("1 task {words}")));
        site.call("cancel spec.toml", 0);
        run.end(1);
    }
}

/// The node of these partitions has five cores.
#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_task_uses_all_of_a_whole_node() {
    let exclusive = "partition = 'small'\noptions = ['--exclusive']";
    let planned = Site::new(&scripted(10, 1)).on_slurm(exclusive);
    let planned = planned.call("plan spec.toml --runner far", 0).result;
    assert_eq!([&planned["batch"]["cores"], &planned["threads"]], [5, 5]);

    for keys in [exclusive, "partition = 'whole'"] {
        // One job, which must be cut up for five threads to have work.
        let site = Site::new(&scripted(1, 10)).on_slurm(keys);
        site.write("hold", "0");
        let run = site.start(RUN);
        wait_until("five trials at once", || site.logged("held").len() == 5);
        let task = &site.queued("%i")[0];
        assert_eq!(
            shell(&format!("squeue --noheader --jobs={task} --format=%C")),
            "5"
        );
        site.remove("hold");
        run.end(0);
        site.assert_trials_are_right();
    }
}

/// Slurm 26.05 calls a partition of whole nodes `OverSubscribe=NO` and `Exclusive=NODE`. These
/// wrappers give its words, which are from its source, to the rig's older release.
fn with_the_words_of_26_05(site: &Site) {
    site.wrap("sinfo", r#""$real" "$@" | sed s/EXCLUSIVE/NO/"#);
    site.wrap(
        "scontrol",
        r#""$real" "$@" | sed '/OverSubscribe=EXCLUSIVE/s/ExclusiveUser=NO/Exclusive=NODE/
        s/ExclusiveUser=NO/Exclusive=NO/; s/OverSubscribe=EXCLUSIVE/OverSubscribe=NO/'"#,
    );
}

/// A job of five trials is cut into a piece for each thread that its task is expected to have.
#[test]
#[ignore = "needs scripts/test-clusters"]
fn whole_nodes_are_filled_however_they_come_about() {
    const DRAINED: &str =
        "echo 'allocation failure: Requested node configuration is not available' >&2; exit 1";
    for has_dry_run in [true, false] {
        for (keys, variables, threads) in [
            ("partition = 'whole'", &[][..], 5),
            ("", &[("SBATCH_PARTITION", "whole")], 5),
            ("partition = 'small'", &[("SBATCH_EXCLUSIVE", "")], 5),
            ("partition = 'small'", &[("SBATCH_EXCLUSIVE", "user")], 1),
            ("partition = 'small'", &[("SBATCH_PARTITION", "whole")], 1),
        ] {
            let keys = format!("{keys}\noptions = ['--hold']");
            let site = Site::new(&scripted(1, 5)).on_slurm(&keys);
            with_the_words_of_26_05(&site);
            if !has_dry_run {
                site.wrap_with_dry_run("sbatch", DRAINED, r#"exec "$real" "$@""#);
            }
            site.start_with(DETACH, variables).end(0);
            let files = files_below(&site.path("cluster/arrays"));
            let tasks = files.iter().find(|file| file.ends_with("tasks")).unwrap();
            let pieces: Vec<Value> =
                serde_json::from_slice(&std::fs::read(tasks).unwrap()).unwrap();
            site.call("cancel spec.toml", 0);
            assert_eq!(pieces.len(), threads, "{keys} {variables:?} {has_dry_run}");
        }
    }
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn sbatch_exclusive_counts_in_a_plan_and_for_every_wave_but_not_for_a_follow_up_job() {
    let variables = [("SBATCH_EXCLUSIVE", "")];
    let spec = format!("stop = {{ hits = 2, target = 1.0 }}\n{}", scripted(1, 3));
    let site = Site::new(&spec).on_slurm("partition = 'small'\noptions = ['--hold']");
    let planned = site
        .start_with("plan spec.toml --runner far", &variables)
        .end(0);
    assert_eq!(planned.result["batch"]["cores"], 5);

    let detached = site.start_with(DETACH, &variables).end(0);
    let queue = &detached.result["queue"];
    let [array, follow_up] =
        [&queue["arrays"][0], &queue["follow_up"]].map(|id| id.as_str().unwrap());
    let sharing = |id| shell(&format!("squeue --noheader --jobs={id} --format=%h"));
    assert_eq!([sharing(array), sharing(follow_up)], ["NO", "OK"]);
    let script = shell(&format!("scontrol write batch_script {follow_up} -"));
    assert!(script.contains("export SBATCH_EXCLUSIVE=''"));
    site.call("cancel spec.toml", 0);
}
