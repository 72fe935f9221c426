//! Two real clusters that share an accounting database. Commands start on `near`, and jobs go to `far`.

use crate::rig::{DETACH, RUN, Site, rig, scripted, wait_until};

#[test]
#[ignore = "needs scripts/test-clusters --accounting"]
fn jobs_on_another_cluster_are_watched_cancelled_and_followed_up() {
    let config = rig().join("near/slurm.conf");
    let near = ("SLURM_CONF", config.to_str().unwrap());
    for (keys, variables) in [
        ("options = ['--clusters=far']", &[near][..]),
        ("", &[near, ("SBATCH_CLUSTERS", "far")]),
    ] {
        let spec = format!("stop = {{ hits = 2, target = 1.0 }}\n{}", scripted(3, 2));
        let site = Site::new(&spec).on_slurm(keys);
        site.start_with("check --runner far", variables).end(0);
        site.write("hold", "1");
        site.start_with(DETACH, variables)
            .end(0)
            .assert_says("on far");
        site.held_at("");
        let status = site.start_with("status spec.toml", &[near]).end(0).result;
        let queue = &status["queues"][0];
        assert!(queue["tasks_running"] == 1 && queue["follow_up"].is_string());
        let cancelled = site.start_with("cancel spec.toml", &[near]).end(0).result;
        assert_eq!(cancelled["tasks_cancelled"], 1);
        site.assert_is_cleared();

        site.remove("hold");
        site.start_with(DETACH, variables).end(0);
        wait_until("the report", || {
            site.read("results/follow-up.log").contains("index.html")
        });
        assert_eq!(
            site.start_with(RUN, variables).end(0).result["trials_run"],
            0
        );
        site.assert_trials_are_right();
    }
}
