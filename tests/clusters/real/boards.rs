//! An FPGA runner whose device is on another machine.

use crate::rig::{RUN, Site};

const CORES: &str = "trials = 6
    problem = [{ family = 'sk-gaussian', n = [12, 37], instances = 2 }]
    solver = [{ kind = ['emvl-hw', 'sa-hw'], sweeps = 5 }]";

fn on_node1(keys: &str) -> Site {
    let site = Site::new(CORES);
    let ssh = site.ssh_keys();
    site.with_runner(&format!("kind = 'fpga'\nhost = 'node1'\n{ssh}\n{keys}"))
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn the_worker_drives_the_device_with_the_runners_keys() {
    let site = on_node1("device = 'model'\nlanes = 4\nclock-mhz = 50");
    let checked = site.call("check --runner far", 0).result;
    assert_eq!(checked["findings"].as_array().unwrap().len(), 2);
    site.call(RUN, 0);
    site.assert_trials_are_right();
    let file = std::fs::read(&site.store_files()[0]).unwrap();
    let has = |text: &str| file.windows(text.len()).any(|part| part == text.as_bytes());
    assert!(has("4 lanes at 50 MHz") && has("node1"));
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn an_absent_board_on_a_host_stops_the_run() {
    let site = on_node1("device = 'no-such-port'");
    site.call(RUN, 1)
        .assert_says("on node1: cannot open no-such-port");
    assert_eq!(site.call("status spec.toml", 0).result["failed"], 0);
    let checked = site.call("check --runner far", 1).result;
    assert_eq!(checked["findings"][0]["subject"], "no-such-port on node1");
}
