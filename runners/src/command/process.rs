//! A program that is spoken to line by line, and that cannot outlive us or block us.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use spinsweep_ising::SolveError;

/// How much of the end of standard error is kept.
const STDERR_BYTES: usize = 16 << 10;
/// How long a program has to end by itself.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Clone, PartialEq)]
pub(super) struct Launch {
    pub program: PathBuf,
    pub arguments: Vec<String>,
    /// What stands for the program's files, which a running copy has read long ago.
    pub content: Option<String>,
    pub folder: PathBuf,
    /// For each answer.
    pub time_limit: Duration,
}

/// A line of output, or `None` for one that is too long.
type Line = Option<Vec<u8>>;

pub(super) struct Process {
    group: ProcessGroup,
    name: String,
    time_limit: Duration,
    /// Dropping this closes the program's input.
    questions: Option<Sender<Arc<str>>>,
    answers: Receiver<Line>,
    stderr: Arc<Mutex<Vec<u8>>>,
    stderr_reader: JoinHandle<()>,
}

impl Process {
    pub fn start(launch: &Launch, longest_line: usize) -> Result<Self, SolveError> {
        Self::try_start(launch, longest_line).map_err(|error| {
            let (program, folder) = (launch.program.display(), launch.folder.display());
            SolveError::from(format!(
                "cannot start `{program}` in {folder}: {error}; each argument is its own item of \
                 `command`, and a program beside the spec is written ./name"
            ))
        })
    }

    /// Each pipe has a thread, so that no behaviour of the program can block the caller.
    fn try_start(launch: &Launch, longest_line: usize) -> io::Result<Self> {
        let mut command = Command::new(&launch.program);
        command.args(&launch.arguments).current_dir(&launch.folder);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut group = ProcessGroup::start(command)?;
        let child = &mut group.child;
        let (Some(mut input), Some(output), Some(errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        let (questions, to_ask) = mpsc::channel::<Arc<str>>();
        let (answered, answers) = mpsc::sync_channel(1);
        let stderr = Arc::<Mutex<Vec<u8>>>::default();
        let tail = Arc::clone(&stderr);
        thread::Builder::new()
            .spawn(move || to_ask.iter().try_for_each(|line| writeln!(input, "{line}")))?;
        thread::Builder::new().spawn(move || read_lines(output, longest_line, &answered))?;
        let stderr_reader = thread::Builder::new().spawn(move || keep_tail(errors, &tail))?;
        Ok(Self {
            group,
            name: launch.program.display().to_string(),
            time_limit: launch.time_limit,
            questions: Some(questions),
            answers,
            stderr,
            stderr_reader,
        })
    }

    /// Sends a line. A program that has stopped reading is found out by its silence.
    pub fn say(&self, question: Arc<str>) {
        if let Some(questions) = &self.questions {
            questions.send(question).ok();
        }
    }

    /// Waits for a line of JSON.
    pub fn hear<T: DeserializeOwned>(&mut self, wanted: &str) -> Result<T, SolveError> {
        let line = self.next_line()?;
        serde_json::from_slice(&line).map_err(|error| {
            let start: String = String::from_utf8_lossy(&line)
                .trim()
                .chars()
                .take(80)
                .collect();
            self.fail(format!(
                "wrote {start:?} in place of {wanted} ({error}); logs belong on standard error"
            ))
        })
    }

    fn next_line(&mut self) -> Result<Vec<u8>, SolveError> {
        const TICK: Duration = Duration::from_millis(200);
        let (deadline, mut has_ended) = (Instant::now() + self.time_limit, false);
        let fault = loop {
            let left = deadline.saturating_duration_since(Instant::now());
            match self.answers.recv_timeout(left.min(TICK)) {
                Ok(Some(line)) => return Ok(line),
                Ok(None) => break "flooded its output with a line too long to be an answer".into(),
                Err(RecvTimeoutError::Timeout) if left.is_zero() => {
                    break format!(
                        "gave no answer within the time limit of {} s; raise `time-limit`, or see \
                         that it flushes each line",
                        self.time_limit.as_secs_f64()
                    );
                }
                // A child of the program may hold the pipe open after the program has ended.
                Err(RecvTimeoutError::Timeout) if !has_ended => {
                    has_ended = self.group.status().is_some()
                }
                Err(_) => match within_grace(|| self.group.status()) {
                    Some(status) => break format!("ended before it answered ({status})"),
                    None => break "closed its output before it answered".into(),
                },
            }
        };
        Err(self.fail(fault))
    }

    /// Ends the program, and gives the error that says why, with what it wrote to standard error.
    pub fn fail(&mut self, fault: impl Display) -> SolveError {
        self.group.kill();
        within_grace(|| self.stderr_reader.is_finished().then_some(()));
        let stderr = self.stderr.lock().unwrap_or_else(PoisonError::into_inner);
        let stderr = String::from_utf8_lossy(&stderr).into_owned();
        // The last line is where most programs give the cause.
        let last_line = stderr.trim_end().lines().next_back().map(|line| {
            format!(
                ". Its last words: {}",
                &line[..line.floor_char_boundary(300)]
            )
        });
        SolveError {
            message: format!("`{}` {fault}{}", self.name, last_line.unwrap_or_default()),
            stderr,
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.questions = None;
        within_grace(|| self.group.status());
    }
}

fn within_grace<T>(mut poll: impl FnMut() -> Option<T>) -> Option<T> {
    let started = Instant::now();
    loop {
        match poll() {
            None if started.elapsed() < GRACE => thread::sleep(Duration::from_millis(1)),
            found => return found,
        }
    }
}

fn read_lines(output: impl Read, longest: usize, lines: &SyncSender<Line>) {
    let mut output = BufReader::new(output);
    loop {
        let mut line = Vec::new();
        let Ok(length @ 1..) = (&mut output)
            .take(longest as u64)
            .read_until(b'\n', &mut line)
        else {
            return;
        };
        if lines.send((length < longest).then_some(line)).is_err() {
            return;
        }
    }
}

fn keep_tail(mut errors: impl Read, tail: &Mutex<Vec<u8>>) {
    let mut buffer = [0; 8192];
    while let Ok(length @ 1..) = errors.read(&mut buffer) {
        let mut tail = tail.lock().unwrap_or_else(PoisonError::into_inner);
        tail.extend(&buffer[..length]);
        let excess = tail.len().saturating_sub(STDERR_BYTES);
        tail.drain(..excess);
    }
}

/// A program and all that it starts.
///
/// They share a process group with a guard, which kills the group when its input closes. The
/// system closes that pipe however we end, so this holds even if we are killed outright.
pub(super) struct ProcessGroup {
    pub child: Child,
    guard: Option<Child>,
}

impl ProcessGroup {
    #[cfg(unix)]
    pub fn start(mut command: Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        let mut guard = Command::new("/bin/sh")
            .args(["-c", "trap '' HUP INT TERM; read -r line; kill -s KILL 0"])
            .env_clear()
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        // Under an emulator `spawn` can return before the guard has made its group. Elsewhere this
        // fails, as the group is already there.
        let leader = Some(rustix::process::Pid::from_child(&guard));
        rustix::process::setpgid(leader, leader).ok();
        let child = command
            .process_group(guard.id() as i32)
            .spawn()
            .inspect_err(|_| drop(guard.wait()))?;
        Ok(Self {
            child,
            guard: Some(guard),
        })
    }

    #[cfg(not(unix))]
    pub fn start(mut command: Command) -> io::Result<Self> {
        Ok(Self {
            child: command.spawn()?,
            guard: None,
        })
    }

    pub fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    /// These calls fail only for a process that has already gone.
    pub fn kill(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
        if let Some(mut guard) = self.guard.take() {
            // Waiting closes the guard's input first.
            guard.wait().ok();
        }
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        self.kill();
    }
}
