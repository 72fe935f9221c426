//! A machine where a worker can be started, and the command that starts it.

#[cfg(unix)]
use std::os::unix::fs::symlink;
#[cfg(windows)]
use std::os::windows::fs::symlink_file as symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Duration;

use tempfile::TempPath;

use super::binary::{Binaries, WorkerSetup};
use crate::RunnerError;
use crate::config::{Access, FpgaConfig};

pub(super) const SHELL_MARK: &str = "@spinsweep-shell ";

/// The only shell code that a host ever runs. It is the same for everyone, and reads its values
/// from stdin as data. With no quote, backslash, `!` or newline, it passes through any login shell.
const BOOTSTRAP: &str = concat!(
    r#"say() { echo; echo "@spinsweep-shell $*"; }; "#,
    r#"say platform "$(uname -s) $(uname -m)"; read -r variables || exit; "#,
    // Sites set the likes of $SCRATCH in the profile, which only a login shell reads.
    r#"for v in $variables; do x=$(printenv $v) || "#,
    r#"x=$("${SHELL:-sh}" -lc "echo; printenv $v" </dev/null 2>/dev/null) || x=; "#,
    r#"say value "$(printf %s "$x" | tail -n 1)"; done; "#,
    r#"IFS= read -r d && read -r name size threads resend || exit; "#,
    r#"case $d in /*) ;; *) d=$HOME/$d;; esac; w=$d/workers/$name; "#,
    r#"[ "$resend" = false ] && [ -x "$w" ] && [ $(wc -c <"$w") -eq "$size" ] || { "#,
    r#"mkdir -p "$d/workers" && t=$(mktemp "$w.XXXXXX") && say send && head -c "$size" >"$t" && "#,
    r#"[ $(wc -c <"$t") -eq "$size" ] && chmod 755 "$t" && "#,
    // Hosts may share the folder. On NFS, replacing a program kills it wherever it is running.
    r#"{ ln "$t" "$w" 2>/dev/null || { [ -x "$w" ] && cmp -s "$t" "$w"; } || mv -f "$t" "$w"; } && "#,
    r#"rm -f "$t" || "#,
    r#"{ rm -f "$t"; say unwritable; exit 1; }; }; "#,
    r#"say start; "$w" --as-worker serve "$d" "$threads"; say exit $?"#,
);

const NO_REMOTE_COMMAND: [&str; 2] = ["-o", "RemoteCommand=none"];

/// Before OpenSSH 7.6 the option is an error, and no config can have set it. `IgnoreUnknown` would
/// also pass over it, but would take the place of the user's own.
static KNOWS_REMOTE_COMMAND: LazyLock<bool> = LazyLock::new(|| {
    let mut ssh = Command::new("ssh");
    let asked = ssh.args(NO_REMOTE_COMMAND).arg("-V").stdin(Stdio::null());
    asked.output().is_ok_and(|output| output.status.success())
});

#[derive(Clone)]
pub(crate) struct Site {
    /// `None` for this machine.
    host: Option<String>,
    ssh_config: Option<PathBuf>,
    config_link: Arc<OnceLock<Result<TempPath, RunnerError>>>,
    pub(super) folder: String,
    pub patience: Duration,
    pub(super) binaries: Arc<Binaries>,
    /// An FPGA core for the worker to drive, in place of the machine's processor.
    pub device: Option<FpgaConfig>,
}

impl Site {
    /// This machine. [`Site::on`] gives the same site on another.
    pub fn new(access: &Access, patience: Duration, worker: &WorkerSetup) -> Self {
        let folder = access.folder.as_deref().unwrap_or(".cache/spinsweep");
        Self {
            host: None,
            ssh_config: access.ssh_config.clone(),
            config_link: Arc::default(),
            folder: folder.strip_prefix("~/").unwrap_or(folder).into(),
            patience,
            device: None,
            binaries: Arc::new(Binaries::new(access.worker.clone(), worker)),
        }
    }

    pub fn on(&self, host: &str) -> Self {
        Self {
            host: Some(host.into()),
            ..self.clone()
        }
    }

    pub fn name(&self) -> &str {
        self.host.as_deref().unwrap_or("this machine")
    }

    /// To reach a jump host, `ssh` puts its config's path in a shell command without quoting it. So
    /// a path that a shell would read as code is replaced by a link.
    fn plain_path<'a>(&'a self, config: &'a Path) -> Result<&'a Path, RunnerError> {
        let is_plain = |letter: char| letter.is_alphanumeric() || "/._-".contains(letter);
        if cfg!(not(unix)) || config.to_string_lossy().chars().all(is_plain) {
            return Ok(config);
        }
        let link = self.config_link.get_or_init(|| {
            let made = tempfile::Builder::new().make(|link| symlink(config, link));
            made.map(|link| link.into_temp_path()).map_err(|error| {
                RunnerError::new(
                    format!("cannot make a link to {}: {error}", config.display()),
                    "set TMPDIR to a folder that you can write to",
                )
            })
        });
        link.as_deref().map_err(Clone::clone)
    }

    pub(super) fn command(&self) -> Result<Command, RunnerError> {
        // `t` is cleared so that a failure cannot remove a file that the environment names.
        let script = format!("t=; {BOOTSTRAP}");
        let Some(host) = &self.host else {
            let mut command = Command::new("sh");
            command.args(["-c", &script]);
            return Ok(command);
        };
        let mut command = Command::new("ssh");
        if let Some(config) = &self.ssh_config {
            command.arg("-F").arg(self.plain_path(config)?);
        }
        // Nothing here touches how hosts or users are authenticated.
        command.args(["-T", "-x"]);
        command.args(["-o", "BatchMode=yes", "-o", "ClearAllForwardings=yes"]);
        if *KNOWS_REMOTE_COMMAND {
            command.args(NO_REMOTE_COMMAND);
        }
        // A jump host's ssh does not inherit BatchMode. Before OpenSSH 8.4 it knows only the second of these.
        command.envs([("SSH_ASKPASS_REQUIRE", "never"), ("SSH_ASKPASS", "false")]);
        command.args(["--", host, &format!("sh -c '{script}'")]);
        Ok(command)
    }

    /// Explains a connection that did not come about, from what `ssh` said.
    pub(super) fn unreachable(&self, cause: &str) -> RunnerError {
        let config = self
            .ssh_config
            .as_ref()
            .map_or(String::new(), |path| format!("-F {} ", path.display()));
        let by_hand = format!("`ssh {config}{}`", self.name());
        let fix = if cause.contains("HAS CHANGED") {
            "ask the host's administrator whether its key has really changed before you replace \
             it in known_hosts"
                .into()
        } else if cause.contains("Host key verification failed") {
            format!("connect once with {by_hand}, and compare the host's key before you accept it")
        } else if cause.contains("Permission denied") {
            format!(
                "make {by_hand} work without a prompt: add your key with `ssh-add`, or keep a \
                 ControlMaster connection open"
            )
        } else {
            format!("see that {by_hand} gives a shell without a prompt")
        };
        RunnerError::new(format!("cannot reach {}: {cause}", self.name()), fix)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_script_has_nothing_that_a_login_shell_reads_inside_quotes() {
        assert!(!super::BOOTSTRAP.contains(['\'', '\\', '!', '\n']));
        assert!(super::BOOTSTRAP.contains(crate::remote::protocol::WORKER_FLAG));
    }
}
