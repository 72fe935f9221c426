//! The portable workers, of which the one for aarch64 runs in an emulator on the host `arm`.
//!
//! `scripts/test-platforms` builds them and a simulated board, and runs these tests.

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use crate::lab::{TRIANGLE, distinct};
use crate::rig::{RUN, Site, files_below, wait_until};

const EVERY_KIND: &str = r#"
trials = 20

[[problem]]
family = ["sk-bimodal", "sk-gaussian"]
n = [14, 70]
instances = 1

[[problem]]
file = "*.txt"
format = "ising"

[[solver]]
kind = ["emvl", "sa", "sqa", "ma", "sb", "pt", "pa", "tabu", "cac"]
sweeps = 20

[[solver]]
kind = ["emvl-hw", "sa-hw"]
sweeps = 20

[[solver]]
kind = "exact"

[[solver]]
kind = "command"
command = ["sh", "solver.sh"]
version = "1"

[[exclude]]
kind = "exact"
n = 70

[[exclude]]
kind = "command"
n = [3, 14, 70]

[[exclude]]
kind = ["emvl-hw", "sa-hw"]
n = 8
"#;
/// Sparse, with couplings that are not whole numbers.
const RING: &str =
    "1 2 0.3\n2 3 -1.7\n3 4 0.01\n4 5 2.2\n5 6 -0.9\n6 7 1.1\n7 8 0.123456789\n1 8 -3\n4 4 0.7";

fn built(name: &str) -> PathBuf {
    let folder = std::env::var_os("SPINSWEEP_WORKERS");
    PathBuf::from(folder.expect("run these tests with scripts/test-platforms")).join(name)
}

/// Installs both workers, and gives the bytes of the one for `processor`.
fn install(site: &Site, processor: &str) -> Vec<u8> {
    let name = |processor| format!("spinsweep-worker-linux-{processor}");
    let read = |processor| fs::read(built(&name(processor))).unwrap();
    site.install(&[
        (&name("x86_64"), &read("x86_64")),
        (&name("aarch64"), &read("aarch64")),
    ]);
    read(processor)
}

#[test]
#[ignore = "needs scripts/test-platforms"]
fn each_portable_worker_gives_this_machines_trials_for_every_kind() {
    for (host, processor) in [("arm", "aarch64"), ("node1", "x86_64")] {
        let site = Site::new(EVERY_KIND).on_hosts(&[host], "");
        site.write("triangle.txt", TRIANGLE);
        site.write("ring.txt", RING);
        let worker = install(&site, processor);
        site.call(RUN, 0);
        site.assert_trials_are_right();
        let sent = files_below(&site.folder_on(host).join("workers"));
        assert!(fs::read(&sent[0]).unwrap() == worker);

        let tried = distinct(&site.rows("spec.toml"), &["solver"]);
        let mut kinds = spinsweep::standard_kinds().names();
        // Recorded trials are not run anywhere.
        kinds.retain(|kind| *kind != "recorded" && !tried.iter().any(|own| own == kind));
        assert_eq!(kinds, [""; 0]);
    }
}

/// The simulated `spinsweep_uart`, with its pins on a pseudo-terminal.
struct Board(Child);

impl Drop for Board {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
#[ignore = "needs scripts/test-platforms"]
fn the_aarch64_worker_drives_a_simulated_core_through_its_serial_port() {
    for kind in ["emvl-hw", "sa-hw"] {
        let site = Site::new(&format!(
            "trials = 6\nproblem = [{{ family = 'sk-gaussian', n = [12, 37], instances = 2 }}]
            solver = [{{ kind = '{kind}', sweeps = 5 }}]"
        ));
        let (port, ssh) = (site.path("port"), site.ssh_keys());
        let socat = Command::new("socat")
            .arg(format!("PTY,rawer,link={}", port.display()))
            .arg(format!("EXEC:./{kind}"))
            .current_dir(built("boards"))
            .stdin(Stdio::null())
            .spawn();
        let board = Board(socat.unwrap());
        wait_until("the serial port", || port.exists());
        let site = site.with_runner(&format!(
            "kind = 'fpga'\nhost = 'arm'\ndevice = {port:?}\n{ssh}"
        ));
        install(&site, "aarch64");
        let checked = site.call("check --runner far", 0).result;
        let found = checked["findings"][0]["detail"].as_str().unwrap();
        assert!(
            found.starts_with(&format!("{kind} for 75 spins")),
            "{found}"
        );
        site.call(RUN, 0);
        site.assert_trials_are_right();

        // A board that goes away stops the run, and fails no job.
        const MORE: &str = "--set problem.instances=5000";
        let stored = site.store_files();
        let run = site.start(&format!("{RUN} {MORE}"));
        wait_until("more trials", || site.store_files() != stored);
        drop(board);
        run.end(1).assert_says("on arm: ");
        let status = site.call(&format!("status spec.toml {MORE}"), 0);
        assert_eq!(status.result["failed"], 0);
    }
}
