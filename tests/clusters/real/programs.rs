//! A solver's files on machines that lack them, or that have others in their place.

use std::fs;
use std::os::unix::fs::symlink;

use crate::lab::distinct;
use crate::rig::{RUN, Site, files_below, rig, scripted, shell};

/// The solver runs in `unshared/work`, which the host `apart` does not see.
fn unshared(keys: &str) -> (Site, tempfile::TempDir) {
    let folder = tempfile::tempdir_in(rig().join("unshared")).unwrap();
    fs::create_dir(folder.path().join("work")).unwrap();
    let site = Site::new(&format!(
        "trials = 4\nproblem = [{{ family = 'sk-gaussian', n = 8, instances = 2 }}]
        [[solver]]\nkind = 'command'\nfolder = 'unshared/work'\n{}",
        keys.replace("FOLDER", folder.path().to_str().unwrap())
    ));
    symlink(folder.path(), site.path("unshared")).unwrap();
    (site.on_hosts(&["apart"], ""), folder)
}

#[test]
#[ignore = "needs scripts/test-clusters"]
fn a_host_is_sent_the_files_that_a_solver_names() {
    let (site, folder) = unshared(
        "command = ['./start', '../solver.sh', '--table=FOLDER/table']\nfiles = ['data']\nversion = '1'",
    );
    let config = rig().join("ssh/config");
    shell(&format!(
        "ssh -F {config:?} apart test ! -e {:?}",
        folder.path()
    ));
    site.write_program(
        "unshared/work/start",
        r#"cat data/deep/weights "${2#*=}" >&2 && exec sh "$1""#,
    );
    site.write("unshared/solver.sh", site.read("solver.sh"));
    site.write("unshared/table", "1");
    site.write("unshared/work/data/deep/weights", "2");
    site.call(&format!("{RUN} --set trials=2"), 0);

    // The copy is mended if anything has spoilt it.
    for path in files_below(&site.folder_on("apart").join("programs")) {
        fs::write(path, "exit 1").unwrap();
    }
    site.call(RUN, 0);
    site.assert_trials_are_right();
}

#[test]
#[ignore = "needs scripts/test-clusters and SPINSWEEP_PYTHON"]
fn dimod_samplers_run_on_a_host_that_lacks_the_specs_folder() {
    let python = std::env::var("SPINSWEEP_PYTHON").expect("set SPINSWEEP_PYTHON");
    let (site, _folder) = unshared(&format!(
        "dimod = ['dwave.samplers.SimulatedAnnealingSampler', 'mine.Mine']
        version = '1.8.0'\nsweeps = 2\npython = {python:?}"
    ));
    site.write(
        "unshared/work/mine.py",
        "from base import Base\nclass Mine(Base): pass",
    );
    let base = "from dwave.samplers import SimulatedAnnealingSampler as Base";
    site.write("unshared/work/base.py", base);
    site.call(RUN, 0);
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
