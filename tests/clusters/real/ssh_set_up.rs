//! Reaching hosts, trusting them, and what is sent to them.

use std::fs;
use std::os::unix::fs::MetadataExt;

use crate::lab::{SMALL, TRIANGLE, distinct, expect};
use crate::rig::{RUN, Site, files_below, rig, scripted, shell, wait_until};

const FROM_FILES: &str = "trials = 50
    problem = [{ file = '*.txt', format = 'ising' }]
    solver = [{ kind = 'sa', sweeps = [1, 2, 3] }]";

fn worker() -> Vec<u8> {
    fs::read(env!("CARGO_BIN_EXE_spinsweep-worker")).unwrap()
}

/// The worker, with each `old` overwritten by `new`.
fn patched_worker(old: &[u8], new: &[u8]) -> Vec<u8> {
    let mut bytes = worker();
    let places: Vec<_> = (0..bytes.len())
        .filter(|&at| bytes[at] == old[0] && bytes[at..].starts_with(old))
        .collect();
    assert!(!places.is_empty());
    for at in places {
        bytes[at..at + new.len()].copy_from_slice(new);
    }
    bytes
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn banners_and_start_up_files_do_not_disturb() {
    let config = rig().join("ssh/config");
    let noise = shell(&format!("ssh -F {config:?} node2 true 2>&1"));
    assert!(noise.contains("Authorised users only") && noise.contains("and no newline"));
    let site = Site::new(SMALL).on_hosts(&["node2"], "");
    assert!(!site.call(RUN, 0).stderr.contains("node2"));
    site.assert_trials_are_right();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_host_runs_on_all_its_cores_unless_told_otherwise() {
    let config = rig().join("ssh/config");
    let site = Site::new(SMALL).with_runner(&format!(
        "kind = 'ssh'\nhosts = ['node1']\nssh-config = {config:?}"
    ));
    let cores = std::thread::available_parallelism().unwrap();
    for (option, threads) in [("", cores.get()), ("--threads 5", 5)] {
        let checked = site.call(&format!("check --runner far {option}"), 0).result;
        let detail = checked["findings"][1]["detail"].as_str().unwrap();
        assert!(
            detail.ends_with(&format!("with {threads} at a time")),
            "{detail}"
        );
    }
    assert_eq!(
        files_below(&rig().join("node1/.cache/spinsweep/workers")).len(),
        1
    );
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn users_addresses_and_jump_hosts_are_as_ssh_takes_them() {
    let hosts = ["root@node1", "ssh://root@node2", "behind-node1"];
    let checked = Site::new("")
        .on_hosts(&hosts, "")
        .call("check --runner far", 0);
    assert_eq!(checked.result["findings"].as_array().unwrap().len(), 6);
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn paths_and_labels_are_never_code() {
    const ODD: &str = r#"-a 'b' "c" $(touch ran) `touch ran`; touch ran & %j \ é"#;
    let spec = format!(
        "problem = [{{ file = {:?}, format = 'ising', label = {ODD:?} }}]
        solver = [{{ kind = 'sa', sweeps = 2, label = {ODD:?} }}]",
        format!("{ODD}.txt")
    );
    for (host, kind) in [
        ("node2", "kind = 'ssh'\nhosts = ['behind-node1']".to_owned()),
        (
            "node1",
            format!(
                "kind = 'slurm'\nlogin = 'node1'\npoll = 1\noptions = [{:?}]",
                format!("--comment={ODD}")
            ),
        ),
    ] {
        let site = Site::new(&spec)
            .with_runner(&format!("{kind}\nfolder = {ODD:?}\nssh-config = {ODD:?}"));
        site.write(ODD, fs::read(rig().join("ssh/config")).unwrap());
        site.write(&format!("{ODD}.txt"), TRIANGLE);
        site.call(RUN, 0);
        site.assert_trials_are_right();
        assert_eq!(
            distinct(&site.rows("spec.toml"), &["solver"]),
            [format!("'{ODD}")]
        );
        assert_eq!(
            files_below(&rig().join(host).join(ODD).join("files")).len(),
            1
        );
        // A shell on a host starts in the account's own home.
        let homes = [site.path(""), rig().join(host), shell("echo ~root").into()];
        assert!(homes.iter().all(|home| !home.join("ran").exists()));
    }
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_host_name_is_never_an_option_or_code() {
    for host in ["-V", "root@-V", "node1 true", "node1;true", "$(true)", ""] {
        let site = Site::new(SMALL).on_hosts(&[host], "");
        site.call(RUN, 2).assert_says("is not a host name");
    }
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn an_unknown_or_changed_host_key_is_refused_without_a_prompt() {
    let known_hosts = || fs::read(rig().join("ssh/known_hosts")).unwrap();
    let before = known_hosts();
    for (host, fix) in [
        ("stranger", "compare the host's key"),
        ("behind-stranger", "compare the host's key"),
        ("impostor", "whether its key has really changed"),
    ] {
        let site = Site::new(SMALL).on_hosts(&[host], "");
        site.write_program("ask", "touch asked; echo yes");
        let mut run = site.command(RUN);
        run.env("SSH_ASKPASS", site.path("ask"))
            .env("SSH_ASKPASS_REQUIRE", "force");
        let said = String::from_utf8(expect(&mut run, 1).stderr).unwrap();
        assert!(said.contains(fix), "{said}");
        assert!(!site.path("asked").exists() && site.store_files().is_empty());
    }
    assert_eq!(known_hosts(), before);
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn the_worker_and_each_file_are_sent_once_and_again_if_damaged() {
    let site = Site::new(FROM_FILES).on_hosts(&["node1"], "");
    site.write("a.txt", TRIANGLE);
    site.write("b.txt", format!("# {}\n1 2 1\n", "padding ".repeat(50_000)));
    site.wrap("ssh", r#"tee -a "$lab/sent" | "$real" "$@""#);
    let sent_by = |arguments: &str| {
        site.write("sent", "");
        site.call(arguments, 0);
        fs::metadata(site.path("sent")).unwrap().len() as usize
    };
    let (file, worker) = (400_000, worker().len());
    assert_eq!(
        (sent_by(&format!("{RUN} --set trials=10")) - worker) / file,
        1
    );
    assert!(sent_by(&format!("{RUN} --set trials=20")) < file);

    let kept = files_below(&site.folder_on("node1"));
    assert_eq!(kept.len(), 3);
    for path in &kept {
        let zeros = vec![0; fs::metadata(path).unwrap().len() as usize];
        wait_until("the worker's file to be free", || {
            fs::write(path, &zeros).is_ok()
        });
    }
    assert!(sent_by(RUN) > worker + file);
    site.assert_trials_are_right();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_worker_that_does_not_run_there_is_explained_and_can_be_replaced() {
    let architecture = shell("uname -m");
    let mut foreign = worker();
    // The ELF header's machine: SPARC.
    foreign[18..20].copy_from_slice(&[2, 0]);
    let site = Site::new(&scripted(1, 2)).on_hosts(&["node1"], "worker = 'worker'");
    for (bytes, cause) in [
        (foreign, "the worker does not run on node1"),
        (patched_worker(b"GLIBC_2.", b"GLIBC_9."), "GLIBC_9."),
        (
            patched_worker(b" (protocol ", b" (PROTOCOL "),
            "the worker for node1 is version",
        ),
    ] {
        site.write("worker", bytes);
        site.call(RUN, 1)
            .assert_says(cause)
            .assert_says(&format!("worker.{architecture}"));
    }
    site.write("right", worker());
    let site = site.on_hosts(
        &["node1"],
        &format!("worker = {{ sparc = 'worker', {architecture} = 'right' }}"),
    );
    site.call(RUN, 0);
    site.assert_trials_are_right();
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn check_says_what_to_mend_on_each_host() {
    let site = Site::new("").on_hosts(&["stranger", "dead", "node1", "node2"], "");
    fs::write(site.folder_on("node2"), "a file where the folder should be").unwrap();
    let checked = site.call("check --runner far", 1).result;
    let findings = checked["findings"].as_array().unwrap();
    let expected = [
        ("stranger", "compare the host's key"),
        ("dead", "gives a shell without a prompt"),
        ("node1", "null"),
        ("node1", "null"),
        ("node2", "set the runner's `folder`"),
    ];
    assert_eq!(findings.len(), expected.len());
    for (finding, (host, fix)) in findings.iter().zip(expected) {
        assert!(
            finding["subject"] == host && finding["fix"].to_string().contains(fix),
            "{finding}"
        );
    }
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn many_hosts_behind_one_jump_host_pass_their_check() {
    let hosts: Vec<_> = (0..24).map(|host| format!("behind-gate-{host}")).collect();
    let site = Site::new("").on_hosts(&["node1"], "");
    // They all share this home, so the worker is sent only once.
    site.call("check --runner far", 0);
    let site = site.on_hosts(&Vec::from_iter(hosts.iter().map(String::as_str)), "");
    let checked = site.call("check --runner far", 0);
    assert_eq!(checked.result["findings"].as_array().unwrap().len(), 48);
    let log = fs::read_to_string(rig().join("gate.log")).unwrap();
    assert!(log.contains("Accepted publickey"));
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_login_that_a_busy_host_drops_is_tried_again() {
    let site = Site::new("").on_hosts(&["node1"], "");
    // All that OpenSSH 10.5 says when an sshd is over its MaxStartups.
    site.wrap(
        "ssh",
        r#"case $* in *node1*) mkdir "$lab/dropped" 2>/dev/null &&
            echo 'Connection closed by 127.0.0.1 port 22' >&2 && exit 255;; esac
        exec "$real" "$@""#,
    );
    site.call("check --runner far", 0);
    assert!(site.path("dropped").exists());
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_client_from_before_remote_command_is_not_given_that_option() {
    let site = Site::new("").on_hosts(&["node1"], "");
    // The real client then refuses the option, as OpenSSH 7.4 does.
    site.wrap(
        "ssh",
        r#"for word; do
            shift
            case $word in RemoteCommand=*) word=Unknown$word;; esac
            set -- "$@" "$word"
        done
        exec "$real" "$@""#,
    );
    site.call("check --runner far", 0);
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_config_may_have_a_remote_command_and_options_that_it_ignores() {
    let site = Site::new("");
    let usual = fs::read_to_string(rig().join("ssh/config")).unwrap();
    let own = "IgnoreUnknown UseKeychain\nUseKeychain yes\nRemoteCommand tmux";
    site.write("ssh-config", format!("{own}\n{usual}"));
    let site = site.with_runner("kind = 'ssh'\nhosts = ['node1']\nssh-config = 'ssh-config'");
    site.call("check --runner far", 0);
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_host_that_shares_a_home_leaves_the_others_worker_in_place() {
    let site = Site::new("").on_hosts(&["node1"], "");
    let other = Site::new("").with_runner(&site.read("runners.toml").replace("[far]", ""));
    // The other has been asked for the worker, and its bytes are held up on their way.
    other.wrap(
        "ssh",
        r#"case "$*" in *-V) exec "$real" "$@" ;; esac
            { for line in 1 2 3; do IFS= read -r line; printf '%s\n' "$line"; done
            until [ -e "$lab/go" ]; do sleep 0.1; done; cat; } | "$real" "$@""#,
    );
    let workers = || files_below(&site.folder_on("node1").join("workers"));
    let slow = other.start("check --runner far");
    wait_until("the first upload to start", || workers().len() == 1);
    site.call("check --runner far", 0);
    let inode = |path: &std::path::PathBuf| fs::metadata(path).unwrap().ino();
    let first = inode(&workers()[0]);
    other.write("go", "");
    slow.end(0);
    assert_eq!(Vec::from_iter(workers().iter().map(inode)), [first]);
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn variables_in_the_folder_have_the_hosts_values() {
    let config = rig().join("ssh/config");
    let with_folder = |folder: &str| {
        Site::new(SMALL).with_runner(&format!(
            "kind = 'ssh'\nhosts = ['node2']\nssh-config = {config:?}\nfolder = '{folder}'"
        ))
    };
    // Only a login shell there has $SCRATCH.
    with_folder("$SCRATCH/of-${RIG_HOST}").call(RUN, 0);
    assert_eq!(files_below(&rig().join("node2/scratch/of-node2")).len(), 1);
    with_folder("$NO_SUCH_NAME/x")
        .call(RUN, 1)
        .assert_says("$NO_SUCH_NAME, which is not set on node2");
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_host_of_another_platform_is_not_sent_this_machines_worker() {
    let site = Site::new(SMALL).on_hosts(&["arm"], "");
    site.call(RUN, 1)
        .assert_says("there is no worker for linux-aarch64")
        .assert_says("spinsweep-worker-linux-aarch64");
    assert!(!site.folder_on("arm").exists());
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn the_portable_worker_is_preferred_unless_it_is_of_another_version() {
    let name = format!("spinsweep-worker-linux-{}", std::env::consts::ARCH);
    let marked = [worker(), b"portable".to_vec()].concat();
    let stale = patched_worker(b" (protocol ", b" (PROTOCOL ");
    for (portable, expected) in [(&marked, &marked), (&stale, &worker())] {
        let site = Site::new(SMALL).on_hosts(&["node1"], "");
        site.install(&[(&name, portable), ("spinsweep-worker", &worker())]);
        site.call(RUN, 0);
        let sent = files_below(&site.folder_on("node1"));
        assert!(fs::read(&sent[0]).unwrap() == *expected);
    }
}
