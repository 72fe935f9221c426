//! A lab with one runner, `far`, on the rig; and the means to disturb it at a known point.

use std::fs::{self, File};
use std::ops::Deref;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::lab::{Lab, Row, expect};

pub const RUN: &str = "run spec.toml --runner far";
pub const DETACH: &str = "run spec.toml --runner far --detach";
const INSTALLED: &str = "installed/spinsweep";

/// A spec for `solver.sh`, with one job for each instance.
pub fn scripted(instances: u64, trials: u64) -> String {
    format!(
        "trials = {trials}
        [[problem]]
        family = 'sk-gaussian'
        n = 8
        instances = {instances}
        [[solver]]
        kind = 'command'
        command = ['sh', 'solver.sh']
        version = '1'
        "
    )
}

pub fn rig() -> PathBuf {
    std::env::var_os("SPINSWEEP_RIG")
        .expect("run these tests with scripts/test-clusters")
        .into()
}

pub struct Site(Lab);

impl Deref for Site {
    type Target = Lab;

    fn deref(&self) -> &Lab {
        &self.0
    }
}

impl Site {
    pub fn new(spec: &str) -> Self {
        let lab = Lab::with(spec);
        lab.write("solver.sh", include_str!("solver.sh"));
        lab.write("log", "");
        Self(lab)
    }

    /// Makes `far` the runner with these lines of TOML.
    pub fn with_runner(self, keys: &str) -> Self {
        self.write("runners.toml", format!("[far]\n{keys}"));
        self
    }

    /// Each host runs one thread.
    pub fn on_hosts(self, hosts: &[&str], keys: &str) -> Self {
        let ssh = self.ssh_keys();
        self.with_runner(&format!(
            "kind = 'ssh'\nhosts = {hosts:?}\nthreads = 1\n{ssh}\n{keys}"
        ))
    }

    /// The controller is asked every second, unless `keys` say otherwise.
    pub fn on_slurm(self, keys: &str) -> Self {
        let poll = if keys.contains("poll") {
            ""
        } else {
            "poll = 1"
        };
        let folder = self.path("cluster");
        self.with_runner(&format!(
            "kind = 'slurm'\nfolder = {folder:?}\n{poll}\n{keys}"
        ))
    }

    pub fn on_slurm_through(self, login: &str) -> Self {
        let ssh = self.ssh_keys();
        self.with_runner(&format!(
            "kind = 'slurm'\nlogin = '{login}'\npoll = 1\n{ssh}"
        ))
    }

    pub fn ssh_keys(&self) -> String {
        let config = rig().join("ssh/config");
        format!("ssh-config = {config:?}\nfolder = {:?}", self.name())
    }

    fn name(&self) -> PathBuf {
        self.path("").file_name().unwrap().into()
    }

    /// The runner's folder on a host.
    pub fn folder_on(&self, host: &str) -> PathBuf {
        rig().join(host).join(self.name())
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).unwrap();
    }

    pub fn write_program(&self, name: &str, script: &str) {
        self.write(name, format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// Puts `script` in front of one of Slurm's commands. It has the real one in `$real` and this
    /// lab's folder in `$lab`. A dry run of `sbatch` submits nothing, and goes to the real one.
    pub fn wrap(&self, program: &str, script: &str) {
        self.wrap_with_dry_run(program, r#"exec "$real" "$@""#, script);
    }

    pub fn wrap_with_dry_run(&self, program: &str, dry_run: &str, script: &str) {
        let dry_run = format!("case $1 in --test-only) {dry_run};; esac");
        let real = shell(&format!("command -v {program}"));
        let lab = self.path("");
        self.write_program(
            &format!("bin/{program}"),
            &format!(
                "real={real} lab={lab:?}\n{dry_run}\necho {program} >>\"$lab/calls\"\n{script}"
            ),
        );
    }

    pub fn count_calls_of(&self, program: &str) {
        self.wrap(program, r#"exec "$real" "$@""#);
    }

    pub fn calls(&self, program: &str) -> usize {
        self.read("calls")
            .lines()
            .filter(|line| *line == program)
            .count()
    }

    /// Gives the lab its own installation of spinsweep, with these workers beside it.
    pub fn install(&self, workers: &[(&str, &[u8])]) {
        let (built, own) = (env!("CARGO_BIN_EXE_spinsweep"), self.path(INSTALLED));
        // Another process copies them, since a program cannot start while any of our threads'
        // children has it open for writing.
        for (name, bytes) in workers {
            self.write("upload", bytes);
            let (from, to) = (self.path("upload"), own.with_file_name(name));
            shell(&format!("install -D {from:?} {to:?}"));
        }
        shell(&format!("ln {built:?} {own:?} || cp {built:?} {own:?}"));
    }

    /// Starts a command, with the wrappers on its path.
    pub fn start(&self, arguments: &str) -> Running<'_> {
        self.start_with(arguments, &[])
    }

    pub fn start_with(&self, arguments: &str, variables: &[(&str, &str)]) -> Running<'_> {
        let output = tempfile::tempdir_in(self.path("")).unwrap();
        let path = format!(
            "{}:{}",
            self.path("bin").display(),
            std::env::var("PATH").unwrap()
        );
        let mut command = self.command(arguments);
        if self.path(INSTALLED).exists() {
            command = Command::new(self.path(INSTALLED));
            command
                .args(arguments.split_whitespace())
                .current_dir(self.path(""));
            command.env("XDG_CONFIG_HOME", self.path("config"));
        }
        let child = command
            .arg("--json")
            .env("PATH", path)
            .envs(variables.iter().copied())
            .stdout(File::create(output.path().join("stdout")).unwrap())
            .stderr(File::create(output.path().join("stderr")).unwrap())
            .spawn()
            .unwrap();
        Running {
            child,
            output,
            site: self,
        }
    }

    /// Runs a command that must end with `code`.
    pub fn call(&self, arguments: &str, code: i32) -> Ended {
        self.start(arguments).end(code)
    }

    /// The place and the last word of each of the solver's log lines of this kind.
    pub fn logged(&self, kind: &str) -> Vec<(String, String)> {
        let entry = |line: &str| {
            let (place, value) = line.strip_prefix(kind)?.trim().split_once(' ')?;
            Some((place.to_owned(), value.to_owned()))
        };
        self.read("log").lines().filter_map(entry).collect()
    }

    /// Waits for the solver to be held at a place that starts so. Gives the place and its worker's
    /// id.
    pub fn held_at(&self, start: &str) -> (String, String) {
        let find = || {
            self.logged("held")
                .into_iter()
                .find(|(place, _)| place.starts_with(start))
        };
        wait_until("a held trial", || find().is_some());
        find().unwrap()
    }

    /// Asserts that the store has the trials that this machine's cores give, and all from `far`.
    pub fn assert_trials_are_right(&self) {
        self.assert_trials_of("spec.toml");
    }

    pub fn assert_trials_of(&self, specs: &str) {
        let trials = |out: &str, runner: &str| -> Vec<Row> {
            let mut rows = self.rows(&format!("{specs} --out {out}"));
            for row in &mut rows {
                assert_eq!(row.remove("runner").unwrap(), runner);
            }
            rows
        };
        let ran = self.json(&format!("run {specs} --out local"));
        let ran = ran["specs"].as_array().unwrap().iter();
        let ran: i64 = ran.map(|spec| spec["trials_run"].as_i64().unwrap()).sum();
        let expected = trials("local", "cpu");
        assert!(!expected.is_empty());
        assert_eq!(trials("results", "far"), expected);
        // An export would hide copies.
        assert_eq!(self.trials_in_files(), ran);
    }

    /// Asserts that no array is left on the local cluster or in the store's notes.
    pub fn assert_is_cleared(&self) {
        assert_eq!(
            files_below(&self.path("cluster/arrays")),
            Vec::<PathBuf>::new()
        );
        let notes = files_below(&self.path("results/store/submissions"));
        assert!(
            notes
                .iter()
                .all(|note| note.extension().unwrap() == "cancelled")
        );
    }

    /// A field of `squeue` for each of this lab's tasks that has not ended.
    pub fn queued(&self, field: &str) -> Vec<String> {
        let folder = self.path("cluster");
        let listing = shell(&format!("squeue --noheader --array --format='%Z|{field}'"));
        let own = listing.lines().filter_map(|line| line.split_once('|'));
        own.filter(|(there, _)| Path::new(there).starts_with(&folder))
            .map(|(_, value)| value.to_owned())
            .collect()
    }

    pub fn wait_for_empty_queue(&self) {
        wait_until("the tasks to end", || self.queued("%i").is_empty());
    }
}

pub struct Running<'a> {
    child: Child,
    output: tempfile::TempDir,
    site: &'a Site,
}

pub struct Ended {
    /// The JSON, or that of the one spec.
    pub result: Value,
    pub stderr: String,
}

impl Running<'_> {
    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.output.path().join(name)).unwrap()
    }

    pub fn wait_to_say(&self, words: &str) {
        wait_until(words, || self.read("stderr").contains(words));
    }

    pub fn signal(&self, name: &str) {
        signal(name, &self.child.id().to_string());
    }

    pub fn kill(mut self) {
        assert!(self.child.try_wait().unwrap().is_none(), "it had ended");
    }

    pub fn end(mut self, code: i32) -> Ended {
        wait_until("spinsweep to end", || {
            self.child.try_wait().unwrap().is_some()
        });
        assert_eq!(self.child.wait().unwrap().code(), Some(code));
        let json: Value = serde_json::from_str(&self.read("stdout")).unwrap_or_default();
        Ended {
            result: json.pointer("/specs/0").unwrap_or(&json).clone(),
            stderr: self.read("stderr"),
        }
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        // Shown only if the test fails.
        eprintln!(
            "{}{}{}",
            self.read("stdout"),
            self.read("stderr"),
            self.site.read("log")
        );
    }
}

impl Ended {
    #[track_caller]
    pub fn assert_says(&self, words: &str) -> &Self {
        assert!(self.stderr.contains(words), "{words:?} was not said");
        self
    }
}

/// The deadline only turns a hang into a failure.
#[track_caller]
pub fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_so() {
        assert!(
            started.elapsed() < Duration::from_secs(180),
            "waited in vain for {what}"
        );
        std::thread::sleep(Duration::from_millis(100));
    }
}

pub fn shell(script: &str) -> String {
    let output = expect(Command::new("sh").args(["-c", script]), 0);
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}

pub fn signal(name: &str, process: &str) {
    shell(&format!("kill -{name} {process}"));
}

pub fn wait_for_exit(process: &str) {
    // A process that has ended and is not yet reaped has no program.
    wait_until("a worker to exit", || {
        fs::read_link(format!("/proc/{process}/exe")).is_err()
    });
}

pub fn files_below(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths
        .flat_map(|path| {
            if path.is_dir() {
                files_below(&path)
            } else {
                vec![path]
            }
        })
        .collect();
    files.sort();
    files
}
