//! Runs a program once for what it prints, within limits on its time and its output.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::locate;
use super::process::ProcessGroup;
use crate::process::{Tail, wait_until};

const MOST_BYTES: usize = 16 << 20;
/// How long the pipes have to empty, and the program has to end once it is no longer wanted.
const GRACE: Duration = Duration::from_secs(1);

/// The standard output of `command`, run in `folder`. Whatever it started ends with it. The error
/// says why there is no output, in whole sentences.
pub fn output_of(
    command: &[String],
    folder: &Path,
    time_limit: Duration,
    should_stop: &dyn Fn() -> bool,
) -> Result<Vec<u8>, String> {
    let (name, arguments) = command.split_first().ok_or("There is no program to run.")?;
    let mut program = Command::new(locate(name, folder));
    program.args(arguments).current_dir(folder);
    program
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut group = ProcessGroup::start(program).map_err(|error| {
        format!("Cannot start {name}: {error}. Install it, or correct `command`.")
    })?;
    let (Some(stdout), Some(stderr)) = (group.child.stdout.take(), group.child.stderr.take())
    else {
        unreachable!("both are piped");
    };
    let stderr = Tail::of(stderr, 4096);
    let (sender, printed) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        let read = stdout.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes);
        sender.send(read.map(|_| bytes).unwrap_or_default())
    });

    let (started, mut output) = (Instant::now(), None);
    let is_flood =
        |output: &Option<Vec<u8>>| output.as_ref().is_some_and(|all| all.len() > MOST_BYTES);
    let is_in_time = wait_until(time_limit, || {
        output = output.take().or_else(|| printed.try_recv().ok());
        group.status().is_some() || is_flood(&output) || started.elapsed() > GRACE && should_stop()
    });
    let status = group.status();
    group.kill();
    let output = output.or_else(|| printed.recv_timeout(GRACE).ok());
    match (status, output) {
        (_, output) if is_flood(&output) => Err(format!(
            "{name} printed more than {} MiB. Make it print less.",
            MOST_BYTES >> 20
        )),
        (None, _) if is_in_time => Err(format!("{name} was stopped with the run.")),
        (None, _) => Err(format!(
            "{name} did not end within {} s. Raise `time-limit`.",
            time_limit.as_secs_f64()
        )),
        (Some(status), Some(output)) if status.success() => Ok(output),
        (Some(status), None) if status.success() => Err(format!(
            "{name} left a process behind that keeps its output open."
        )),
        (Some(status), _) => {
            let stderr = stderr.text(GRACE);
            let last_line = stderr.lines().next_back().unwrap_or_default();
            Err(format!("{name} ended with {status}. {last_line}"))
        }
    }
}
